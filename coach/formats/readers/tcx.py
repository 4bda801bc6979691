"""Garmin's Training Center XML: activities and courses."""

import re

from coach.formats.readers.sports import says_indoors, sport_in
from coach.formats.readers.xml_points import Dialect
from coach.formats.table import Table
from policies.errors import InputError

_TCX = Dialect(
    groups=("activity", "course"),
    points=("trackpoint",),
    segment="track",
    values={
        "time": "time_s",
        "latitudedegrees": "latitude_deg",
        "longitudedegrees": "longitude_deg",
        "altitudemeters": "elevation_m",
        "distancemeters": "distance_m",
        # The first version holds the number itself, and the second wraps it in a Value.
        **dict.fromkeys(("heartratebpm", "value"), "heart_rate_bpm"),
        "cadence": "cadence_rpm",
        "speed": "speed_m_s",
        "watts": "power_w",
    },
)
_PROGRAMS = re.compile(r"(?i)<(?:creator|author)\b[^<]*<name>([^<]*)")


def read_tcx(text: str) -> Table:
    groups = _TCX.read(text)
    if not groups:
        raise InputError("The TCX file holds no track points. Choose a course or a recorded ride.")
    cycling = [group for group in groups if group.details.get("sport", "").lower() == "biking"]
    chosen = max(cycling or groups, key=lambda group: len(group.points))
    columns, epoch, notes = _TCX.columns([chosen])
    if len(groups) > 1:
        notes.append(
            f"The file holds {len(groups)} activities or courses. "
            f"Only the longest{' cycling one' if cycling else ''} is used."
        )
    is_course = chosen.tag == "course"
    name = chosen.details.get("name", "")
    return Table(
        "TCX",
        "course" if is_course else "ride",
        columns,
        name,
        epoch,
        joins=tuple(chosen.segments),
        notes=notes,
        indoors=says_indoors(*_PROGRAMS.findall(text[-5000:])),
        sport=sport_in(chosen.details.get("sport", "")),
    )
