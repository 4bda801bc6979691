"""What is particular to KML, GeoJSON, workbooks, PWX, Polar's files and FIT's rarer fields."""

import json
from datetime import time, timedelta

import numpy as np
import pytest
from garmin_fit_sdk import Decoder, Stream
from openpyxl import Workbook

from coach.formats.courses import load_course
from coach.formats.kinds import kind_of
from coach.formats.rides import load_ride
from policies.errors import InputError
from tests.coach.formats.made import WRITERS, as_hrm, kml, made_ride, workbook
from tests.coach.formats.samples import FIT_START_S, fit, fit_messages, north, zipped

HILL = [[7.0, north(at_m), up_m] for at_m, up_m in [(0, 50), (1000, 50), (1500, 80)]]
PIN = "<Placemark><name>Café</name><Point><coordinates>9,40,0</coordinates></Point></Placemark>"


def path(points, tag="LineString", comma=",", more=""):
    text = " ".join(comma.join(map(str, point)) for point in points)
    shape = f"<{tag}>{more}<coordinates>\n\t{text}\n</coordinates></{tag}>"
    return f"<Placemark><name>Hill</name>{shape}</Placemark>"


def feature(kind, coordinates, **properties):
    return {
        "type": "Feature",
        "properties": properties or None,
        "geometry": {"type": kind, "coordinates": coordinates},
    }


HILLS = {
    "a path and a pin": kml(PIN + path(HILL)),
    "spaces after commas": kml(path(HILL, comma=", ")),
    "a path beside a shape": kml(path(HILL[:2] * 2, "LinearRing") + path(HILL)),
    "a shape": kml(path(HILL, "LinearRing")),
    "two paths": kml(path(HILL[:2]) + path(HILL[1:])),
    "kmz": zipped({"images/a.png": b"\x89PNG", "route.kml": kml(path(HILL))}),
    "a zip with a leaflet": zipped({"README.txt": "Hello", "race.pdf": "%PDF", "route.kml": kml(path(HILL))}),
    "a bare geometry": json.dumps({"type": "LineString", "coordinates": HILL}, indent=2),
    "features": json.dumps(
        {"features": [feature("Point", [9, 40]), feature("LineString", HILL, name="Hill")]}
    ),
    "two lines": json.dumps(feature("MultiLineString", [HILL[:2], HILL[1:]])).upper().replace("NULL", "null"),
    "a title and a gap": workbook(
        Notes=[["Ask Ana"]],
        Road=[
            ["Club 10"],
            [],
            [None, "km", "Height (m)"],
            *([None, *row] for row in [(0, 50), (1, 50), (1.5, 80)]),
        ],
    ),
    "numbers as text": workbook(
        Road=[["distance_km", "elevation_m"], ["0", "50"], ["1,0", "50"], ["1,5", "80"]]
    ),
}


@pytest.mark.parametrize("name", HILLS)
def test_the_same_hill(saved, name):
    course = load_course(file := saved(HILLS[name]))
    assert (*course.distance_m, *course.elevation_m) == pytest.approx((0, 1000, 1500, 50, 50, 80))
    assert kind_of(file) == "course"


@pytest.mark.parametrize(
    "content",
    [
        kml(path([point[:2] for point in HILL])),
        kml(path(HILL, more="<altitudeMode>relativeToGround</altitudeMode>")),
        json.dumps(feature("LineString", [point[:2] for point in HILL], name="Hill")),
    ],
    ids=range(3),
)
def test_a_line_without_heights_says_so(saved, content):
    course = load_course(saved(content))
    assert (course.name, round(course.length_m)) == ("Hill", 1500) and "no elevation" in course.warnings[0]


def test_a_workbooks_percentages(saved):
    book = Workbook()
    for row in (["length_km", "grade"], [1, 0.002], [2, 0.001]):
        book.active.append(row)
    for cell in book.active["B"]:
        cell.number_format = "0.0%"
    book.save(file := saved(b""))
    assert load_course(file).elevation_m[-1] == pytest.approx(4)


@pytest.mark.parametrize(
    "spelt", [lambda at: time(9, 59, 50 + at), lambda at: timedelta(seconds=at)], ids=range(2)
)
def test_a_workbooks_times(saved, spelt):
    ride = load_ride(saved(workbook(Ride=[["Time", "Watts"], *([spelt(at), 200] for at in range(10))])))
    assert (ride.duration_s, ride.work_j) == (9, 1800)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (kml(PIN), "no path and no track"),
        (kml("<NetworkLink><Link><href>map.kml</href></Link></NetworkLink>"), "only links to a map"),
        ('{"name": "Ana"}', "no GeoJSON line"),
        (json.dumps(feature("LineString", [[2600000, 1200000], [2600100, 1200000]])), "not in degrees"),
        (json.dumps(feature("LineString", [1, 2])), "not laid out"),
        ("{" + '"features":[{' * 5000 + "}", "not laid out|damaged"),
        (
            workbook(Road=[["distance_m", "elevation_m"], [0, 1], [9, "high"]]),
            "Sheet 'Road': Line 3 has 'high'",
        ),
        (workbook(Road=[]), "workbook is empty"),
        (zipped({"xl/workbook.xml": "<workbook/>"}), "workbook is damaged"),
        (zipped({"xl/workbook.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a/>'}), "declares entities"),
        ("<pwx><workout><title>Plan</title></workout></pwx>", "no samples"),
        ("[Params]\nInterval=238\n[HRData]\n800\n", "Polar HRM file has no samples"),
        ("distance_m,elevation_m\n0,1\n500,20000\n", "height of"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 35 else "",
)
def test_a_bad_file_is_named_with_its_fault(saved, content, message):
    with pytest.raises(InputError, match=rf"file\.dat: .*({message})"):
        load_course(saved(content))


@pytest.mark.parametrize("name", ["pwx", "xlsx", "kml", "kmz", "geojson", "hrm"])
def test_a_cut_off_file_is_refused(saved, name):
    with pytest.raises(InputError, match="cut off"):
        load_ride(saved(WRITERS[name](made_ride(20))[:-12]))


def test_polar_in_miles_and_feet_and_before_it_had_power(saved):
    ride = load_ride(saved(as_hrm(made_ride(20, 5)).replace("SMode=11111110", "SMode=11111111")))
    assert (ride.speed_m_s[0], ride.elevation_m[0], ride.duration_s) == pytest.approx(
        (14.48, 195.07, 20), abs=0.01
    )
    ride = load_ride(
        saved("[Params]\nVersion=102\nMode=110\nInterval=15\n[HRData]\n120 360 31\n125 360 32\n")
    )
    assert (*ride.elevation_m, *ride.distance_m, ride.power_w) == (310, 320, 0, 150, None)


def records_by_garmin(content):
    messages, errors = Decoder(Stream.from_byte_array(bytearray(content))).read()
    assert not errors
    return messages["record_mesgs"]


def test_fit_compressed_speed_and_distance_are_garmins(saved):
    made = made_ride(200)
    packed = (made["speed"] * 100).astype(int) + 4096 * ((made["dist"] * 16).astype(int) % 4096)
    rows = [(FIT_START_S + at, int(bits).to_bytes(3, "little")) for at, bits in enumerate(packed)]
    content = fit(fit_messages(20, {253: "I", 8: "3s"}, rows))
    ride, theirs = load_ride(saved(content)), records_by_garmin(content)
    assert ride.distance_m == pytest.approx(made["dist"], abs=0.07)
    assert ride.distance_m == pytest.approx([record["distance"] for record in theirs])
    assert ride.speed_m_s == pytest.approx([record["speed"] for record in theirs])


def test_fit_heart_rate_from_a_strap_is_garmins(saved):
    ticks = 5_000_000 + 450 * np.arange(161)
    bpm = (100 + np.arange(161) // 4).tolist()
    tie = fit_messages(
        132, {253: "I", 0: "H", 9: "I", 6: "B"}, [(FIT_START_S, 16_384, int(ticks[0]), bpm[0])]
    )
    packed = [int(a % 4096 + 4096 * (b % 4096)).to_bytes(3, "little") for a, b in ticks[1:].reshape(-1, 2)]
    beats = [(bytes(bpm[1 + 8 * at :][:8]), b"".join(packed[4 * at :][:4])) for at in range(20)]
    records = fit_messages(20, {253: "I", 7: "H"}, [(FIT_START_S + at, 200) for at in range(90)])
    content = fit(records, tie, fit_messages(132, {6: "8s", 10: "12s"}, beats))
    ours = load_ride(saved(content)).heart_rate_bpm
    assert ours[1:70] == pytest.approx(
        [record["heart_rate"] for record in records_by_garmin(content)[1:70]], abs=1
    )
    assert np.isnan(ours[0]) and np.isnan(ours[77:]).all()


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        ("RPM,when_recorded,Watts", "90,{ms},200"),
        ("mm-dd,hh:mm:ss,SmO2 Live,Power", "3-24,9:59:{s},61,200"),
        ("Uhr;Leistung", "24.03.2025 10:00:{s:02};200"),
        ("Row\tRide secs\tPower", "{s}\t{s}.0\t200"),
        ("Tick,Power,HR", "{s},200,140"),
    ],
)
def test_a_time_column_is_known_by_its_values(saved, headings, row):
    rows = [row.format(s=at, ms=1_742_810_400_000 + 1000 * at) for at in range(10, 51)]
    ride = load_ride(file := saved("\n".join([headings, *rows, ""])))
    assert (kind_of(file), ride.duration_s, ride.work_j) == ("ride", 40, 8000)
    assert "is taken as the time" in ride.notes[0]


def test_a_courses_row_numbers_are_no_times(saved):
    rows = "".join(f"{at},{100 * at},5,250\n" for at in range(9))
    assert kind_of(saved("index,distance_m,elevation_m,power\n" + rows)) == "course"


@pytest.mark.parametrize("padding", ["", ",,"])
def test_summaries_between_the_samples_are_skipped(saved, padding):
    summary = "".join(
        f"{line}{padding}\n" for line in ["Ride_Totals", "Time,0:00:20", "KPH_Avg,36.0", "KJ,4"]
    )
    stages = [
        "".join(f"0:{at:02},{at / 100},36.0,180\n" for at in range(first, first + 20))
        for first in (0, 20, 40)
    ]
    ride = load_ride(saved("Stages_Data\nMetric\nTime,KM,KPH,Watts\n" + summary.join([*stages, ""])))
    assert (ride.duration_s, ride.work_j, ride.distance_m[-1]) == pytest.approx((59, 59 * 180, 590))
