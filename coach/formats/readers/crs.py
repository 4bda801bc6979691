"""CompuTrainer's text course: a header, then a row for each leg with its own length, grade and wind."""

import re

import numpy as np

from coach.files.content import cut_off
from coach.files.text import one_line
from coach.formats.readers.numbers import number
from coach.formats.table import Table, legs_as_columns
from coach.units import MILE_M
from policies.errors import InputError

_DATA = re.compile(r"(?i)\[\s*course\s+data\s*\]")
_END = re.compile(r"(?i)\[\s*end\s+course\s+data\s*\]")
_UNITS = re.compile(r'(?im)^[ \t"]*units[ \t]*=[ \t]*([a-z]+)')
_DESCRIPTION = re.compile(r"(?im)^[ \t]*description[ \t]*=(.*)")
_WORKOUT = re.compile(r"(?im)^[ \t;]*(minutes|distance)[ \t]+(watts|percent|ftp)\b|^[ \t]*minutes\b")
# Half the legs of a course are never this steep, in percent, and those of a workout are this hard.
_WORKOUT_VALUE = 50
_UNIT_M = {"metric": 1000.0, "km": 1000.0, "english": MILE_M, "imperial": MILE_M, "miles": MILE_M}
# What course editors write when nobody names the course.
_NO_NAMES = ("new course", "computer generated course")


def is_crs(text: str) -> bool:
    return re.search(r"(?i)\[\s*course\s+(header|data)\s*\]", text[:100_000]) is not None


def read_crs(text: str) -> Table:
    start = _DATA.search(text)
    end = _END.search(text, start.end()) if start else None
    if not start or not end:
        raise cut_off("course")
    header = text[: start.start()]
    if _WORKOUT.search(header):
        raise InputError("This is a workout: it lists power, not grades. Choose a course or a recorded ride.")
    notes: list[str] = []
    unit_m = _unit_m(header, notes)
    legs = []
    for line_number, line in enumerate(text[start.end() : end.start()].split("\n"), header.count("\n") + 1):
        if leg := _leg(line, line_number):
            legs.append(leg)
    if not legs:
        raise InputError("The course has no legs. Add a row of length and grade for each.")
    length, grade_percent, wind = np.array(legs).T

    if np.median(grade_percent) >= _WORKOUT_VALUE:
        raise InputError("Its grades are so steep that they must be a workout's targets. Choose a course.")
    if len(length) >= 6 and (np.diff(length) > 0).all():
        notes.append(
            "Every leg is longer than the one before, so the first column may hold the distance so far. "
            "A .crs gives each leg's own length, and it is read so: check the course's length."
        )
    description = _DESCRIPTION.search(header)
    name = one_line(description[1]) if description else ""
    columns = legs_as_columns(length * unit_m, grade_percent / 100, wind * unit_m / 3600)
    name = "" if name.lower() in _NO_NAMES else name
    return Table("CompuTrainer course", "course", columns, name, above_sea_level=False, notes=notes)


def _unit_m(header: str, notes: list[str]) -> float:
    units = _UNITS.search(header)
    way_out = "Put UNITS = METRIC or UNITS = ENGLISH on a line below [COURSE HEADER]."
    if not units:
        notes.append(
            "The header does not say whether lengths are kilometres or miles, and programs differ. "
            f"They are taken as miles, as RacerMate does. {way_out}"
        )
        return MILE_M
    if units[1].lower() not in _UNIT_M:
        raise InputError(f"The units {one_line(units[1])!r} could be kilometres or miles. {way_out}")
    return _UNIT_M[units[1].lower()]


def _leg(line: str, line_number: int) -> list[float]:
    """Length, grade and wind, or nothing for a line that holds no leg."""
    line = line.strip().replace('"', "")
    # A semicolon starts a comment, unless a spreadsheet has put it between the columns.
    cells = line.partition(";")[0].split()
    if len(cells) == 1:
        cells = line.split(";" if ";" in line else ",")
    cells = [cell.strip().strip(",%") for cell in cells if cell.strip()][:3]
    if not cells or cells[0].lower().startswith(("lap", "distance")):
        return []
    try:
        leg = [number(cell) for cell in cells]
    except ValueError:
        leg = []
    if len(leg) < 2 or not np.isfinite(leg).all() or leg[0] < 0:
        raise InputError(
            f"Line {line_number} is {one_line(line)!r}, but should be a leg's length, its grade in percent, "
            "and perhaps the wind. Correct it or remove it."
        )
    return [*leg, 0.0][:3]
