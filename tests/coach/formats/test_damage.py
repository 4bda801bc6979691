"""Whatever a file holds, the result is a sound course or ride, or a message."""

import gzip
import re
import struct
import tracemalloc
from contextlib import contextmanager, suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coach.formats.courses import load_course
from coach.formats.kinds import kind_of
from coach.formats.riders import load_rider
from coach.formats.rides import load_ride
from policies.course import MAX_GRADE
from policies.errors import InputError
from tests.coach.formats.made import WRITERS, made_ride
from tests.coach.formats.samples import FIT_START_S, course_files, fit, fit_messages, gpx, ride_files, zipped

pytestmark = pytest.mark.filterwarnings("error")
RIDER = b'name = "A"\nmass_kg = 72\ncp_w = 280\nsprint_w = 900\n[bike]\nchainrings = [39, 53]\ncrr = 0.004\n'
FILES = course_files() | ride_files(12) | {"rider.toml": RIDER}
FILES["hill.gz"] = gzip.compress(FILES["hill.gpx"], mtime=0)
NEWER = ("pwx", "xlsx", "fit.csv", "kml", "kmz", "geojson", "hrm")
for suffix in NEWER:
    made = WRITERS[suffix](made_ride(12))
    FILES[f"made.{suffix}"] = made if isinstance(made, bytes) else made.encode()
FILES["packed.fit"] = fit(
    fit_messages(20, {253: "I", 8: "3s"}, [(FIT_START_S + at, bytes([9, 3, at])) for at in range(12)]),
    fit_messages(132, {253: "I", 9: "I", 6: "B"}, [(FIT_START_S, 0, 99)]),
    fit_messages(132, {6: "8s", 10: "12s"}, [(b"d" * 8, bytes(range(12)))]),
)
ODD = ["", "0", "-1", "1e308", "1e-300", "nan", "inf", "9" * 400, "1,5", "0.001", "99999", "12:30", '"', "²"]
HEADINGS = [
    "time",
    "time_s",
    "date",
    "distance",
    "km",
    "length",
    "elevation",
    "grade",
    "lat",
    "lon",
    "power",
    "speed",
    "headwind",
    "hr",
    "temp",
    "x",
]


@contextmanager
def or_a_message_for_riders():
    try:
        yield
    except InputError as error:
        assert "Course." not in str(error)


def check(path):
    with or_a_message_for_riders():
        course = load_course(path)
        assert course.distance_m[0] == 0 and (np.diff(course.distance_m) > 0).all()
        assert (abs(np.diff(course.elevation_m)) <= MAX_GRADE * np.diff(course.distance_m) + 1e-6).all()
        for values in vars(course).values():
            assert not isinstance(values, np.ndarray) or np.isfinite(values).all()
    with suppress(InputError):
        ride = load_ride(path)
        assert ride.time_s[0] == 0 and (np.diff(ride.time_s) > 0).all()
        assert ride.distance_m is None or (ride.distance_m[0] == 0 and (np.diff(ride.distance_m) >= 0).all())
        assert ride.power_w is None or 0 <= np.nanmin(ride.power_w) <= np.nanmax(ride.power_w) <= 3000
    for read in (load_rider, kind_of):
        with suppress(InputError):
            read(path)


@pytest.mark.parametrize("name", FILES)
@settings(max_examples=25)
@given(edits=st.lists(st.tuples(st.floats(0, 1), st.integers(0, 4), st.binary(max_size=4)), max_size=4))
def test_damaged_bytes(saved, name, edits):
    content = bytearray(FILES[name])
    for share, removed, added in edits:
        at = int(share * len(content))
        content[at : at + removed] = added[:removed].ljust(removed, b"\xff") if removed % 2 == 0 else added
    check(saved(bytes(content)))


@pytest.mark.parametrize("name", [name for name in FILES if FILES[name].isascii() and 0 not in FILES[name]])
@given(edits=st.dictionaries(st.integers(0, 200), st.sampled_from(ODD), max_size=4))
def test_odd_numbers(saved, name, edits):
    parts = re.split(r"(-?\d+\.?\d*)", FILES[name].decode())
    for place, odd in edits.items():
        parts[1 + 2 * (place % (len(parts) // 2))] = odd
    check(saved("".join(parts)))


@settings(max_examples=200)
@given(
    headings=st.lists(st.sampled_from(HEADINGS), min_size=2, max_size=5, unique=True),
    cells=st.lists(
        st.integers(0, 2000).map(str) | st.integers(0, 40).map(str) | st.sampled_from(ODD), max_size=40
    ),
    separator=st.sampled_from(",;\t "),
    rising=st.booleans(),
)
def test_any_sheet(saved, headings, cells, separator, rising):
    rows = [cells[at : at + len(headings)] for at in range(0, len(cells), len(headings))]
    if rising:
        rows = [[str(20 * at), *row[1:]] for at, row in enumerate(rows)]
    check(saved("".join(separator.join(row) + "\n" for row in [headings, *rows])))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("padding", [0, 200_000])
@pytest.mark.parametrize(
    "entity", ['<!ENTITY a "ha"><!ENTITY b "&a;&a;&a;">', '<!ENTITY b SYSTEM "other.txt">']
)
def test_xml_entities_are_refused(saved, entity, padding, encoding):
    text = f"<!DOCTYPE gpx [{' ' * padding}{entity}]><gpx><trk><name>&b;</name></trk></gpx>"
    with pytest.raises(InputError, match="declares entities"):
        load_course(saved(text, encoding=encoding))


@pytest.mark.parametrize(
    ("start", "piece", "times"), [("", "<a>", 100_000), ("", "&", 1_100_000), ("<!--", "< ", 6_000_000)]
)
def test_endless_xml_is_refused(saved, start, piece, times):
    with pytest.raises(InputError, match="not laid out like a course"):
        load_course(saved(gpx(start + piece * times)))


@pytest.mark.parametrize(
    ("start", "repeated", "message"),
    [
        (b"", b" ", "limit of 200 MB"),
        (b"<gpx>", b'<trkpt lat="45" lon="7"/>', "limit of 500,000 points"),
        (b"distance_m,elevation_m", b"\n1,1", "limit of 500,000 points"),
        ("x".encode("utf-16"), "\r\n".encode("utf-16-le"), "limit of 500,000 points"),
        (b"[COURSE HEADER]\n", b"1 ", "line is over 20,000"),
        (b"<kml><LineString><coordinates>", b"7,45,9 ", "limit of 500,000 points"),
        (b'{"coordinates":[', b"[7,45],", "limit of 500,000 points"),
        (b"<pwx>", b"<sample></sample>", "limit of 500,000 points"),
    ],
)
def test_a_file_past_a_limit_is_refused_without_being_held(saved, start, repeated, message):
    packed = gzip.compress(start) + gzip.compress(repeated * (2_000_000 // len(repeated))) * 110
    assert_refused_lightly(saved(packed), message)


def claiming(name, size):
    """A zip whose listing gives its one file that size, which is all that a reader may unpack of it."""
    content = bytearray(zipped({name: "<a/>"}))
    struct.pack_into("<I", content, content.rindex(b"PK\1\2") + 24, size)
    return bytes(content)


def listing(count):
    """A zip that lists its one file `count` times, and claims to list it once."""
    body, mark, rest = zipped({"a.fit": "x"}).partition(b"PK\1\2")
    entry, end = mark + rest[:-22], bytearray(rest[-22:])
    struct.pack_into("<I", end, 12, len(entry) * count)
    return body + entry * count + end


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: claiming("doc.kml", 200_000_001), "limit of 200 MB"),
        (lambda: claiming("xl/workbook.xml", 100_000_001), "limit of 100 MB"),
        (lambda: claiming("xl/workbook.xml", 4_000_000), "over the limit of size"),
        (lambda: listing(100_001), "limit of 100,000 files"),
        (lambda: listing(500_000), "limit of 100,000 files"),
        (lambda: zipped({"a.fit.gz": gzip.compress(b"\1" * 2_000_000) * 101}), "limit of 200 MB"),
        (
            lambda: zipped({"xl/workbook.xml": "", "xl/worksheets/a.xml": "<row/>" * 501_000}),
            "500,000 points",
        ),
        (
            lambda: zipped({"xl/workbook.xml": "", "xl/worksheets/a.xml": "<c/>" * 600_000}),
            "row .* is endless",
        ),
    ],
    ids=range(8),
)
def test_an_archive_past_a_limit_is_refused_without_being_held(saved, make, message):
    assert_refused_lightly(saved(make()), message)


def assert_refused_lightly(path, message):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            load_course(path)
        assert tracemalloc.get_traced_memory()[1] < 20_000_000
    finally:
        tracemalloc.stop()
