"""Knowing a column of times by its values, where its heading is no name that Derny knows."""

import re

import numpy as np

from coach.formats.readers.headings import UNITS, ColumnHeading, unit_in
from coach.formats.readers.numbers import numbers
from coach.formats.readers.times import read_times

_TIME_WORD = re.compile(r"(?i)time|epoch|stamp|clock|elapsed|sec|zeit|temps|tiempo")
_COUNTER = re.compile(r"(?i)\W*(|n|nr|no|id|index|row|point|unnamed.*)\W*")
# Smaller numbers are no dates, in seconds from 1970 or 1989.
_FIRST_DATE = 6e8
_MAX_STEP_S = 60


def as_time(title: str, cells: list[str], beside_power: bool) -> ColumnHeading | None:
    """A heading for `cells`, the column's first, if they run like a clock. The surest has the lowest rank."""
    if len(cells) < 3:
        return None
    on_a_clock = all(":" in cell for cell in cells)
    values = read_times(cells)[0] if on_a_clock else numbers(cells)
    steps = np.diff(values)
    if not ((steps >= 0).all() and steps.any()):
        return None
    if on_a_clock:
        return ColumnHeading("time_s", "", 0) if np.median(steps) <= _MAX_STEP_S else None
    if _TIME_WORD.search(title):
        unit = unit_in(re.split(r"[\s_(\[]", title.strip())[-1])
        return ColumnHeading("time_s", unit if unit in UNITS["time_s"] else "", 1)
    if values[0] > _FIRST_DATE and np.median(steps) <= _MAX_STEP_S * (1000 if values[0] > 1e11 else 1):
        return ColumnHeading("time_s", "", 2)
    # Power is nearly always sampled each second, but a course's rows may be numbered too.
    counts_seconds = beside_power and (steps == 1).all() and not _COUNTER.fullmatch(title)
    return ColumnHeading("time_s", "s", 3) if counts_seconds else None
