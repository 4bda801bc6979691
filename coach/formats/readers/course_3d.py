"""The 3D course (.3dc) of RacerMate and PerfPro, version 6, and its XML form (.rmc)."""

import struct
from collections.abc import Iterator

import numpy as np

from coach.files.content import cut_off
from coach.files.limits import require_points
from coach.formats.readers.xml_points import Dialect
from coach.formats.table import Table, legs_as_columns
from policies.errors import InputError

_VERSION = 6
_FORMAT = "RacerMate 3D course"
_TRACKS = (b"C_TK", b"CTK2")
_CHUNKS = (*_TRACKS, b"LAPS", b"Wind", b"Name", b"Desc", b"CRTR", b"OFST", b"SSTR")
_SECTION = np.dtype(
    [
        ("type", "<i4"),
        ("length_m", "<f4"),
        ("grade", "<f4"),
        ("turn", "<f4"),
        ("texture", "<i4"),
        ("at", "<f4"),
    ]
)
_FINISH = 1
_RMC = Dialect(
    groups=("distancetype", "threedtype"),
    points=("val",),
    values={"length": "length_m", "grade": "grade", "wind": "headwind_m_s"},
)


def is_3dc(content: bytes) -> bool:
    """It has no mark of its own, only a small version number."""
    return 1 <= content[0] <= 9 and content[1:4] == b"\0\0\0" and content[4:8] != b"perf"


def read_3dc(content: bytes) -> Table:
    if content[0] != _VERSION or content[4:8] not in _CHUNKS:
        raise InputError(
            f"If this is a 3D course, it is of version {content[0]} or encrypted, and Derny reads only plain "
            f"version {_VERSION}. Save the course as .crs or .rmc."
        )
    chunks = dict(_chunks(content[4:]))
    track = next((chunks[name] for name in _TRACKS if name in chunks), b"")
    # The track states its number of sections, which is believed as far as they would fit.
    require_points(min(int.from_bytes(track[:4], "little"), len(track) // (8 + _SECTION.itemsize)))
    stored = [body[: _SECTION.itemsize] for name, body in _chunks(track[4:]) if name in (b"sec ", b"sec2")]
    if not stored or any(len(body) < _SECTION.itemsize for body in stored):
        raise InputError("The 3D course holds no road, or is damaged. Save it again, or as .crs.")
    sections = np.frombuffer(b"".join(stored), _SECTION)
    wind = chunks.get(b"Wind", b"")[4:][: 4 * len(sections)].ljust(4 * len(sections), b"\0")

    # Scenery lies before the start line and after the finish.
    first = int(np.argmin(sections["at"] < 0))
    finishes = np.flatnonzero((sections["type"] == _FINISH) & (sections["texture"] != 0))
    ridden = slice(first, next((index + 1 for index in finishes if index >= first), None))
    with np.errstate(invalid="ignore"):
        length_m, grade = sections["length_m"][ridden].astype(float), sections["grade"][ridden].astype(float)
        columns = legs_as_columns(length_m, grade, np.frombuffer(wind, "<f4")[ridden].astype(float) / 3.6)
    laps = int.from_bytes(chunks.get(b"LAPS", b"")[:4], "little")
    notes = [f"The file asks for {laps} laps. One is read: set the laps when you plan."] if laps > 1 else []
    name = chunks.get(b"Name", b"")[1:].partition(b"\0")[0].decode("cp1252", errors="replace")
    # Some editors store the path that they saved to.
    name = "" if name.lower().endswith((".3dc", ".crs")) else name
    return Table(_FORMAT, "course", columns, name, above_sea_level=False, notes=notes)


def read_rmc(text: str) -> Table:
    # Workouts share the extension and the tags.
    head = text[:100_000].lower().replace("'", '"')
    groups = _RMC.read(text)
    if not groups or 'xunits="distance"' not in head or 'yunits="grade"' not in head:
        raise InputError("This RacerMate file does not give grade by distance. Choose a course.")
    legs, _, _ = _RMC.columns(groups[:1])
    columns = legs_as_columns(legs["length_m"], legs["grade"], np.nan_to_num(legs["headwind_m_s"]))
    return Table(_FORMAT, "course", columns, above_sea_level=False)


def _chunks(content: bytes) -> Iterator[tuple[bytes, bytes]]:
    position = count = 0
    while position < len(content):
        if position + 8 > len(content):
            raise cut_off("3D course")
        name, size = struct.unpack_from("<4sI", content, position)
        position += 8 + size
        if position > len(content):
            raise cut_off("3D course")
        require_points(count := count + 1)
        yield name, content[position - size : position]
