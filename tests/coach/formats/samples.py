"""Small files in each format, written from the formats' descriptions and not by Derny's own writers."""

import io
import math
import struct
import zipfile
from datetime import UTC, datetime, timedelta

from fitdecode.utils import compute_crc

START = datetime(2025, 3, 24, 10, 0, tzinfo=UTC)
FIT_START_S = int(START.timestamp()) - 631_065_600
DEGREE_M = math.radians(6_371_000)
# FIT's base types, by the code that `struct` has for them.
FIT_TYPES = {"B": 2, "H": 0x84, "I": 0x86, "i": 0x85, "3s": 0x0D, "8s": 2, "12s": 0x0D}


def north(distance_m):
    return 45 + distance_m / DEGREE_M


def iso(time_s):
    return f"{START + timedelta(seconds=time_s):%Y-%m-%dT%H:%M:%S}Z"


def point(distance_m, elevation_m=None, tag="trkpt", more=""):
    height = "" if elevation_m is None else f"<ele>{elevation_m}</ele>"
    return f'<{tag} lat="{north(distance_m):.9f}" lon="7.0">{height}{more}</{tag}>\n'


def track(*segments):
    return "<trk>" + "".join(f"<trkseg>{''.join(points)}</trkseg>" for points in segments) + "</trk>"


def gpx(body):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1" xmlns:t="urn:t">\n{body}</gpx>\n'
    )


def tcx(rows, when=iso):
    """Rows of time, distance, speed and power."""
    points = "".join(
        f"<Trackpoint><Time>{when(time_s)}</Time><Position><LatitudeDegrees>{north(distance_m):.8f}"
        "</LatitudeDegrees><LongitudeDegrees>7.0</LongitudeDegrees></Position><AltitudeMeters>300.0"
        f"</AltitudeMeters><DistanceMeters>{distance_m}</DistanceMeters><HeartRateBpm><Value>150</Value>"
        f"</HeartRateBpm><Cadence>90</Cadence><Extensions><ns3:TPX><ns3:Speed>{speed}</ns3:Speed>"
        f"<ns3:Watts>{power_w}</ns3:Watts></ns3:TPX></Extensions></Trackpoint>\n"
        for time_s, distance_m, speed, power_w in rows
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<TrainingCenterDatabase xmlns:ns3="urn:t"><Activities>'
        '<Activity Sport="Biking">'
        f"<Lap><DistanceMeters>1</DistanceMeters><Track>{points}</Track></Lap></Activity></Activities>"
        "</TrainingCenterDatabase>\n"
    )


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def crs(rows, units="UNITS = METRIC"):
    return f"[COURSE HEADER]\n{units}\n[END COURSE HEADER]\n[COURSE DATA]\n{rows}\n[END COURSE DATA]\n"


def fit_messages(message, fields, rows, order="<", headers=None):
    """`fields` gives each field's number and `struct` code."""
    codes = order + "".join(fields.values())
    body = struct.pack(f"{order}BBBHB", 0x40, 0, order == ">", message, len(fields))
    body += b"".join(
        bytes([number, struct.calcsize(code), FIT_TYPES[code]]) for number, code in fields.items()
    )
    headers = headers or [0] * len(rows)
    return body + b"".join(
        bytes([at]) + struct.pack(codes, *row) for at, row in zip(headers, rows, strict=True)
    )


def fit(*messages, file_type=4):
    body = fit_messages(0, {0: "B"}, [(file_type,)]) + b"".join(messages)
    content = struct.pack("<BBHI4s", 12, 16, 2100, len(body), b".FIT") + body
    return content + struct.pack("<H", compute_crc(content))


def course_3d(sections, version=6, wind_kmh=0.0):
    """Sections of type, length, grade, texture, and a last number that is negative in the lead-in."""

    def chunk(name, body):
        return name + struct.pack("<i", len(body)) + body

    count = struct.pack("<i", len(sections))
    stored = b"".join(chunk(b"sec ", struct.pack("<ifffif", *row[:3], 0, *row[3:])) for row in sections)
    wind = count + struct.pack("<f", wind_kmh) * len(sections)
    return struct.pack("<i", version) + chunk(b"C_TK", count + stored) + chunk(b"Wind", wind)


def ride_rows(seconds):
    """At 10 m/s, and from 200 to 399 W."""
    return [(time_s, 10 * time_s, 10, 200 + time_s * 37 % 200) for time_s in range(seconds + 1)]


def ride_files(seconds):
    """The same ride in each format, by file name."""
    rows = ride_rows(seconds)
    extensions = "<time>{}</time><extensions><power>{}</power><t:hr>150</t:hr><t:cad>90</t:cad></extensions>"
    points = [point(at_m, 300, more=extensions.format(iso(at_s), watts)) for at_s, at_m, _, watts in rows]
    records = [
        (
            FIT_START_S + at_s,
            round(north(at_m) * 2**31 / 180),
            83513253,
            4000,
            150,
            90,
            at_m * 100,
            10_000,
            watts,
        )
        for at_s, at_m, _, watts in rows
    ]
    fields = {253: "I", 0: "i", 1: "i", 2: "H", 3: "B", 4: "B", 5: "I", 6: "H", 7: "H"}
    header = b"\x5e\0\x02\0perf".ljust(0x64, b"\0") + struct.pack("<I4BI", 2025, 3, 24, 10, 0, len(rows))
    texts = {
        "ride.tcx": tcx(rows),
        "ride.gpx": gpx(track(points)),
        "ride.csv": "timestamp,distance_m,speed_m_s,power_w\n"
        + "".join(f"{iso(at_s)},{at_m},{speed},{watts}\n" for at_s, at_m, speed, watts in rows),
        "ride.txt": "[USER DATA]\n[END USER DATA]\nnumber of records = 9\n\nms speed watts rpm hr KM\n\n"
        + "".join(f"{at_s * 1000} 36.0 {watts} 90 150 {at_m / 1000}\n" for at_s, at_m, _, watts in rows),
    }
    return {name: text.encode() for name, text in texts.items()} | {
        "ride.fit": fit(fit_messages(20, fields, records)),
        "ride.3dp": header.ljust(0xF8, b"\0")
        + b"".join(
            struct.pack("<BBHfIhxxf28x", 150, 90, watts, speed / 71.5264, at_s * 1000, 0, at_m / 1000)
            for at_s, at_m, speed, watts in rows
        ),
    }


def course_files():
    """1750 m that climb 30 m and fall 10 m, in each format, by file name."""
    corners = [(0, 0), (1000, 0), (1500, 30), (1750, 20)]
    legs = [(1000, 0), (500, 0.06), (250, -0.04)]
    values = "".join(f'<Val Length="{length_m}" Grade="{grade}" Wind="0"/>' for length_m, grade in legs)
    trackpoints = "".join(
        f"<Trackpoint><Position><LatitudeDegrees>{north(at_m)}</LatitudeDegrees><LongitudeDegrees>7"
        f"</LongitudeDegrees></Position><AltitudeMeters>{up_m}</AltitudeMeters></Trackpoint>"
        for at_m, up_m in corners
    )
    texts = {
        "hill.gpx": gpx(track([point(*corner) for corner in corners])),
        "hill.csv": "distance_m,elevation_m\n" + "".join(f"{at_m},{up_m}\n" for at_m, up_m in corners),
        "hill.crs": crs("1.0\t0.0\t0\n0.5\t6.0\t0\n0.25\t-4.0\t0"),
        "hill.tcx": f"<TrainingCenterDatabase><Courses><Course><Name>Hill</Name><Track>{trackpoints}</Track>"
        "</Course></Courses></TrainingCenterDatabase>",
        "hill.rmc": f'<RMX><Course><Info XUnits="Distance" YUnits="Grade"/>'
        f"<DistanceType>{values}</DistanceType></Course></RMX>",
    }
    records = [(round(north(at_m) * 2**31 / 180), 83513253, (up_m + 500) * 5) for at_m, up_m in corners]
    sections = [
        (0, 6, 0.1, 0, -10),
        (2, *legs[0], 0, 0),
        (3, *legs[1], 0, 0),
        (1, *legs[2], 5, 0),
        (5, 80, 0, 0, 0),
    ]
    return {name: text.encode() for name, text in texts.items()} | {
        "hill.fit": fit(fit_messages(20, {0: "i", 1: "i", 2: "H"}, records), file_type=6),
        "hill.3dc": course_3d(sections),
    }
