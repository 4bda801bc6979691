"""Times as people and programs write them: on a stopwatch, on a clock, or with a date."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone
from functools import lru_cache

import numpy as np

from coach.formats.readers.numbers import MISSING
from policies.arrays import Floats

UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
DAY_S = 86_400
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_STOPWATCH = re.compile(r"(?:0 days )?(?:(\d{1,4}):)?(\d{1,5}):(\d\d?(?:[.,]\d+)?)")
_CLOCK = re.compile(
    r"(?P<date>.*?)(?:\b|(?<=t))(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<zone>z|utc|gmt)?\s*(?:(?P<east>[-+]\d\d?):?(?P<more>\d\d)?)?"
    r"\s*(?:[a-z]{3,4})?\s*(?P<year>\d{4})?"
)


def read_times(cells: Sequence[str]) -> tuple[Floats, datetime | None, list[str]]:
    """Seconds (NaN where unreadable), the moment that they count from if there are dates, and notes."""
    if not any(cells):
        return np.full(len(cells), np.nan), UNIX_EPOCH.replace(tzinfo=None), []
    cells = [cell.strip()[:60] for cell in cells]
    first = next((cell for cell in cells if cell.lower() not in MISSING), "")
    if _STOPWATCH.fullmatch(first):
        return _over_midnight(np.array([_stopwatch_s(cell) for cell in cells])), None, []
    with suppress(ValueError, OverflowError):
        moments = [datetime.fromisoformat(cell) if cell else None for cell in cells]
        return *_from_epoch(moments), []

    # 01/02/2024 is either. The wrong reading fails on the 13th, or jumps a month at midnight.
    moments, other = ([_moment(cell, day_first) for cell in cells] for day_first in (True, False))
    if other == moments:
        seconds, epoch = _from_epoch(moments)
        undated = not any(moment and moment.year > 1900 for moment in moments)
        return (_over_midnight(seconds % DAY_S), None, []) if undated else (seconds, epoch, [])
    readings = [_from_epoch(moments), _from_epoch(other)]
    faults = [(np.isnan(seconds).sum(), np.nansum(abs(np.diff(seconds)))) for seconds, _ in readings]
    if faults[0] == faults[1]:
        # The steps are the same either way, so only the date is lost.
        return (
            readings[0][0],
            None,
            [f"In {first!r} the day and month cannot be told apart, so it has no date."],
        )
    return *readings[faults.index(min(faults))], []


def _stopwatch_s(cell: str) -> float:
    if not (match := _STOPWATCH.fullmatch(cell)):
        return np.nan
    return 3600 * int(match[1] or 0) + 60 * int(match[2]) + float(match[3].replace(",", "."))


def _over_midnight(seconds: Floats) -> Floats:
    """A clock starts again at midnight, and a spreadsheet's mm:ss after an hour."""
    known = ~np.isnan(seconds)
    if known.any():
        period_s = 3600 if seconds[known].max() < 3600 else DAY_S
        wraps = np.diff(seconds[known], prepend=0) < -0.95 * period_s
        seconds[known] += period_s * np.cumsum(wraps)
    return seconds


def _from_epoch(moments: list[datetime | None]) -> tuple[Floats, datetime]:
    """Times without a zone stay without one."""
    zone = next((moment.tzinfo for moment in moments if moment and moment.tzinfo), None)
    seconds = [
        (moment.replace(tzinfo=moment.tzinfo or UTC) - UNIX_EPOCH).total_seconds() if moment else np.nan
        for moment in moments
    ]
    return np.array(seconds), UNIX_EPOCH.astimezone(zone) if zone else UNIX_EPOCH.replace(tzinfo=None)


def _moment(cell: str, day_first: bool) -> datetime | None:
    if not (match := _CLOCK.fullmatch(cell.lower())):
        return None
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    try:
        zone = UTC if match["zone"] else None
        if east := match["east"]:
            zone = timezone(timedelta(hours=int(east), minutes=int(east[0] + (match["more"] or "0"))))
        day = _day(f"{match['date']} {match['year'] or ''}", day_first)
        second = float((match["second"] or "0").replace(",", "."))
        return day.replace(hour=hour, minute=int(match["minute"]), tzinfo=zone) + timedelta(seconds=second)
    except (ValueError, OverflowError):
        return None


@lru_cache(maxsize=64)
def _day(text: str, day_first: bool) -> datetime:
    parts = re.findall(r"\d+", text)
    if not parts:
        return datetime(1900, 1, 1)
    if len(parts) == 1 and len(parts[0]) == 8:
        return datetime.fromisoformat(parts[0])
    named = [index for index, name in enumerate(_MONTHS, 1) if name in text]
    if named:
        day, year = parts[::-1] if len(parts[0]) == 4 else parts
        month = str(named[0])
    elif len(parts[0]) == 4:
        year, month, day = parts
    else:
        day, month, year = parts
        # Nobody writes the month first with dots.
        if not day_first and "." not in text:
            day, month = month, day
    return datetime(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day))
