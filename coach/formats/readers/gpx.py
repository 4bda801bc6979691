"""GPX 1.0 and 1.1: tracks, or else routes. Waypoints are never part of the line."""

import re
from itertools import pairwise

import numpy as np

from coach.formats.positions import steps_m
from coach.formats.readers.lines import SENSORS, table_of_lines
from coach.formats.readers.sports import says_indoors, sport_in
from coach.formats.readers.xml_points import Dialect
from coach.formats.table import Table
from policies.course import MAX_LENGTH_M
from policies.errors import InputError

_GPX = Dialect(
    groups=("trk", "rte"),
    # Garmin keeps the road between a route's points in an extension, as rpt.
    points=("trkpt", "rtept", "rpt"),
    segment="trkseg",
    values={
        "lat": "latitude_deg",
        "lon": "longitude_deg",
        "ele": "elevation_m",
        "time": "time_s",
        "speed": "speed_m_s",
        **SENSORS,
    },
)
_PROGRAM = re.compile(r"""(?i)\bcreator=["']([^"']*)""")
# Reading more points than this takes seconds, so the length is first judged from a sample of them.
_MANY_POINTS = 100_000
_SAMPLES = 5000
_FIX = re.compile(r"""<trkpt(?=[^>]*lat=["'](-?\d+\.\d+))(?=[^>]*lon=["'](-?\d+\.\d+))""")


def _refuse_a_long_track(text: str) -> None:
    """Chords are shorter than the road, and each counts for little more than the usual one, so a glitch
    cannot make a track too long."""
    spacing = len(text) // _SAMPLES
    found = (_FIX.search(text, at, at + spacing) for at in range(0, len(text), spacing))
    fixes = np.array([match.groups() for match in found if match], float)
    if len(fixes) < 2:
        return
    chords_m = steps_m(*fixes.T)
    if (length_m := np.minimum(chords_m, 1.5 * np.median(chords_m)).sum()) > MAX_LENGTH_M:
        raise InputError(
            f"The track is at least {length_m / 1000:,.0f} km long, over the limit of "
            f"{MAX_LENGTH_M / 1000:,.0f} km. Split it."
        )


def read_gpx(text: str) -> Table:
    if text.count("<trkpt") > _MANY_POINTS:
        _refuse_a_long_track(text)
    groups = _GPX.read(text)
    # A file with both holds the same line twice.
    tracks = [group for group in groups if group.tag == "trk"]
    lines = tracks if sum(len(track.points) for track in tracks) > 1 else groups
    if not lines:
        raise InputError("The GPX file holds no track and no route. Export the route, not only waypoints.")
    columns, epoch, notes = _GPX.columns(lines)
    starts = np.cumsum([0, *(len(line.points) for line in lines)]).tolist()
    parts = [{key: values[start:end] for key, values in columns.items()} for start, end in pairwise(starts)]
    table = table_of_lines(
        "GPX", parts, lines[0].details.get("name", "") if len(lines) == 1 else "", epoch, notes
    )
    table.joins += tuple(
        start + within for line, start in zip(lines, starts, strict=False) for within in line.segments
    )
    activity = lines[0].details.get("type", "")
    table.sport, table.indoors = sport_in(activity), says_indoors(activity, *_PROGRAM.findall(text[:5000]))
    return table
