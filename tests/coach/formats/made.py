"""A ride whose truth is known, to be spoilt by a test and then written in any format."""

import io
import json
from datetime import timedelta

import numpy as np
from openpyxl import Workbook

from tests.coach.formats.samples import DEGREE_M, FIT_START_S, START, fit, fit_messages, iso, zipped

SEMICIRCLES = 2**31 / 180


def made_ride(seconds=500, step_s=1, noise_m=0.5):
    """On a bending, rolling road in Chile, with positions that wander as a receiver's do."""
    time_s = np.arange(0, seconds + 1, step_s, dtype=float)
    distance_m = 9 * time_s - 120 * np.cos(time_s / 60) + 120
    heading = 0.8 + np.sin(distance_m[1:] / 900)
    place = np.append(0, np.cumsum(np.diff(distance_m) * np.exp(1j * heading)))
    wander = np.random.default_rng(7).normal(0, noise_m, (len(time_s), 2)) @ [1, 1j]
    place += np.convolve(wander, np.ones(5) / 5**0.5, "same")
    return {
        "time": time_s,
        "lat": -33 + place.imag / DEGREE_M,
        "lon": -70 + place.real / DEGREE_M / np.cos(np.radians(33)),
        "ele": np.round(5 * (640 + 6 * np.sin(distance_m / 500))) / 5,
        "dist": distance_m.round(2),
        "speed": (9 + 2 * np.sin(time_s / 60)).round(3),
        "power": (240 + 20 * np.sin(time_s / 7)).round(),
        "cad": np.full(len(time_s), 88.0),
    }


def only(ride, rows):
    return {key: values[rows] for key, values in ride.items()}


def without(ride, *keys):
    return {key: values for key, values in ride.items() if key not in keys}


def _rows(ride):
    return [
        {key: value for key, value in zip(ride, row, strict=True) if value == value}
        for row in zip(*(values.tolist() for values in ride.values()), strict=True)
    ]


def _filled(row, parts):
    return "".join(part.format(**row) for key, part in parts.items() if key in row)


def fit_records(ride):
    # Each column's field, type, scale, offset and marker for "none".
    fields = {
        "time": (253, "I", 1, FIT_START_S, 0),
        "lat": (0, "i", SEMICIRCLES, 0, 2**31 - 1),
        "lon": (1, "i", SEMICIRCLES, 0, 2**31 - 1),
        "ele": (2, "H", 5, 500, 0xFFFF),
        "dist": (5, "I", 100, 0, 2**32 - 1),
        "speed": (6, "H", 1000, 0, 0xFFFF),
        "power": (7, "H", 1, 0, 0xFFFF),
        "cad": (4, "B", 1, 0, 0xFF),
    }
    stored = [
        np.nan_to_num(((values + fields[key][3]) * fields[key][2]).round(), nan=fields[key][4]).astype(int)
        for key, values in ride.items()
    ]
    return fit_messages(20, dict(fields[key][:2] for key in ride), np.column_stack(stored).tolist())


def as_fit(ride):
    return fit(fit_records(ride))


def as_tcx(ride):
    parts = {
        "lat": "<Position><LatitudeDegrees>{lat:.8f}</LatitudeDegrees>"
        "<LongitudeDegrees>{lon:.8f}</LongitudeDegrees></Position>",
        "ele": "<AltitudeMeters>{ele}</AltitudeMeters>",
        "dist": "<DistanceMeters>{dist}</DistanceMeters>",
        "cad": "<Cadence>{cad:.0f}</Cadence>",
        "speed": "<Extensions><TPX><Speed>{speed}</Speed></TPX></Extensions>",
        "power": "<Extensions><TPX><Watts>{power:.0f}</Watts></TPX></Extensions>",
    }
    points = "".join(
        f"<Trackpoint><Time>{iso(row['time'])}</Time>{_filled(row, parts)}</Trackpoint>\n"
        for row in _rows(ride)
    )
    return (
        f'<TrainingCenterDatabase><Activities><Activity Sport="Biking"><Lap><Track>\n{points}'
        "</Track></Lap></Activity></Activities></TrainingCenterDatabase>\n"
    )


def as_gpx(ride):
    parts = {
        "ele": "<ele>{ele}</ele>",
        "power": "<extensions><power>{power:.0f}</power></extensions>",
        "cad": "<extensions><cad>{cad:.0f}</cad></extensions>",
    }
    points = "".join(
        f'<trkpt lat="{row["lat"]:.8f}" lon="{row["lon"]:.8f}">{_filled(row, parts)}'
        + (f"<time>{iso(row['time'])}</time></trkpt>\n" if "time" in row else "</trkpt>\n")
        for row in _rows(ride)
    )
    return f"<gpx><trk><trkseg>\n{points}</trkseg></trk></gpx>\n"


def as_pwx(ride):
    tags = {"time": "timeoffset", "speed": "spd", "power": "pwr", "ele": "alt"}
    parts = {key: f"<{tags.get(key, key)}>{{{key}}}</{tags.get(key, key)}>" for key in ride}
    samples = "".join(f"<sample>{_filled(row, parts)}</sample>\n" for row in _rows(ride))
    return (
        '<?xml version="1.0"?>\n<pwx xmlns="http://www.peaksware.com/PWX/1/0" version="1.0"><workout>\n'
        f"<sportType>Bike</sportType><time>{iso(0)}</time>\n"
        f"<summarydata><dist>1</dist><pwr avg='1'/></summarydata>\n{samples}</workout></pwx>\n"
    )


HEADINGS = {"dist": "distance_m", "speed": "speed_m_s"}


def as_csv(ride):
    rows = [row | {"time": iso(row["time"])} for row in _rows(ride)]
    lines = [[HEADINGS.get(key, key) for key in ride], *([row.get(key, "") for key in ride] for row in rows)]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


def workbook(**sheets):
    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def as_xlsx(ride):
    start = START.replace(tzinfo=None)
    rows = [row | {"time": start + timedelta(seconds=row["time"])} for row in _rows(ride)]
    headings = [HEADINGS.get(key, key) for key in ride]
    return workbook(Ride=[headings, *([row.get(key) for key in ride] for row in rows)])


def as_fit_dump(ride):
    parts = {
        "time": 'timestamp,"{time:.0f}",s,',
        "lat": 'position_lat,"{lat:.0f}",semicircles,position_long,"{lon:.0f}",semicircles,',
        "dist": 'distance,"{dist}",m,',
        "ele": 'enhanced_altitude,"{ele}",m,',
        "speed": 'speed,"{speed}",m/s,',
        "power": 'power,"{power:.0f}",watts,',
        "cad": 'cadence,"{cad:.0f}",rpm,',
    }
    stored = {"time": ride["time"] + FIT_START_S} | {key: ride[key] * SEMICIRCLES for key in ("lat", "lon")}
    return (
        "Type,Local Number,Message,Field 1,Value 1,Units 1,Field 2,Value 2,Units 2,\n"
        'Data,0,file_id,type,"4",,\nDefinition,1,record,timestamp,1,,power,1,,\n'
    ) + "".join(f"Data,1,record,{_filled(row, parts)}\n" for row in _rows(ride | stored))


def kml(body):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2" '
        f'xmlns:gx="http://www.google.com/kml/ext/2.2"><Document>\n{body}</Document></kml>\n'
    )


def as_kml(ride):
    rows = _rows(ride)
    if "time" not in ride:
        points = "\n".join("{lon:.8f},{lat:.8f},{ele}".format(**row) for row in rows)
        return kml(f"<Placemark><LineString><coordinates>{points}</coordinates></LineString></Placemark>")
    times = "".join(f"<when>{iso(row['time'])}</when>\n" for row in rows)
    points = "".join("<gx:coord>{lon:.8f} {lat:.8f} {ele}</gx:coord>\n".format(**row) for row in rows)
    watts = "".join("<gx:value>{power}</gx:value>\n".format(**row) for row in rows)
    power = f'<ExtendedData><gx:SimpleArrayData name="power">{watts}</gx:SimpleArrayData></ExtendedData>'
    return kml(f"<Placemark><gx:Track>{times}{points}{power}</gx:Track></Placemark>")


def as_kmz(ride):
    return zipped({"doc.kml": as_kml(ride), "files/pin.png": b"\x89PNG"})


def as_geojson(ride):
    line = {
        "type": "LineString",
        "coordinates": np.column_stack([ride["lon"], ride["lat"], ride["ele"]]).tolist(),
    }
    lists = (
        {"times": [iso(at) for at in ride["time"]], "power": ride["power"].tolist()} if "time" in ride else {}
    )
    feature = {"type": "Feature", "properties": {"coordinateProperties": lists}, "geometry": line}
    return json.dumps({"type": "FeatureCollection", "features": [feature]})


def as_hrm(ride):
    rows = "".join(
        f"150\t{row['speed'] * 36:.0f}\t{row['cad']:.0f}\t{row['ele']:.0f}\t{row['power']:.0f}\t12850\n"
        for row in _rows(ride)
    )
    return (
        "[Params]\nVersion=106\nSMode=11111110\nDate=20250324\nStartTime=10:00:00.0\n"
        f"Interval={ride['time'][1]:.0f}\n\n[Note]\n\n[HRData]\n{rows}"
    )


WRITERS = {
    "fit": as_fit,
    "tcx": as_tcx,
    "gpx": as_gpx,
    "csv": as_csv,
    "pwx": as_pwx,
    "xlsx": as_xlsx,
    "fit.csv": as_fit_dump,
    "kml": as_kml,
    "kmz": as_kmz,
    "geojson": as_geojson,
    "hrm": as_hrm,
}
