"""The one account of a ride, the same for every format, with a note of each thing that was changed."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np

from coach.files.content import blaming
from coach.formats.detection import read_table
from coach.formats.heights import clean_drift, clean_jumps
from coach.formats.positions import clean_positions, in_a_game
from coach.formats.sensors import clean_distance, clean_power, clean_ranges, clean_speed
from coach.formats.table import Table, counted
from coach.formats.timeline import fill_gaps, in_time_order, pauses_s
from coach.ride import Ride
from policies.arrays import Floats
from policies.errors import InputError

_NOT_RIDDEN = {"running": "a run", "swimming": "a swim", "other": "another sport"}


def load_ride(path: str | Path) -> Ride:
    """The ride in a file of any format that Derny reads, with its sensors reconciled.

    Returns a `Ride` in seconds, metres, m/s and watts, whatever the file's units. Its `notes` say what was
    repaired or left out. Raises InputError, which names the file and the cause, if the file is missing,
    damaged, past a limit or no ride; for a folder or an account export, see `many_rides.read_rides`.
    """
    with blaming(path):
        return ride_from_table(read_table(Path(path)))


def ride_from_table(table: Table) -> Ride:
    return account_of(table)[0]


def account_of(table: Table) -> tuple[Ride, list[str]]:
    """The ride, and those of its notes that bear on the road, for a course that is made from it."""
    if table.ride:
        return table.ride, []
    if "time_s" not in table.columns:
        raise InputError(
            "The file has no times, so it is not a recorded ride. "
            + ("It needs headings such as time_s,power_w." if table.is_sheet else "Open it as a course.")
        )
    columns, notes = dict(table.columns), list(table.notes)
    columns.pop("headwind_m_s", None)
    # Before samples are merged, so that a marker for "no value" is never averaged in.
    clean_ranges(columns)
    columns, first_s = in_time_order(columns, notes)
    road_notes: list[str] = []
    if wrong := clean_positions(columns):
        road_notes.append(f"Left out {counted(wrong, 'position')} far from the route.")
    clean_distance(columns, road_notes)
    clean_drift(columns, road_notes)
    clean_jumps(columns, road_notes)
    heights_from_grade(columns)
    notes += road_notes
    clean_speed(columns, notes)
    clean_power(columns, notes)
    pauses = pauses_s(columns["time_s"])
    columns = fill_gaps(columns, notes)
    known = {key: values for key, values in columns.items() if not np.isnan(values).all()}
    started, utc_offset_s = _start(table.epoch, first_s)
    if table.sport in _NOT_RIDDEN:
        notes.insert(0, f"The file records {_NOT_RIDDEN[table.sport]}, not a ride.")
    ride = Ride(
        table.name,
        **known,
        started=started,
        indoors=table.indoors or in_a_game(known),
        notes=tuple(notes),
        utc_offset_s=utc_offset_s,
        sport=table.sport,
        pauses_s=pauses,
    )
    return ride, road_notes


def _start(epoch: datetime | None, first_s: float) -> tuple[datetime | None, float | None]:
    """When the ride began, and how far the rider's clock was ahead of UTC."""
    started = None
    with suppress(OverflowError):
        started = epoch and epoch + timedelta(seconds=first_s)
    # A clock that was never set says 1970 or earlier, which Windows cannot turn into local time.
    if not started or not 1970 < started.year < 3000:
        return None, None
    if started.tzinfo is UTC or (offset := started.utcoffset()) is None:
        return started, None
    return started.astimezone(UTC), offset.total_seconds()


def heights_from_grade(columns: dict[str, Floats]) -> bool:
    """Use up the grade column. True if the heights were made from it, and so start at 0."""
    grade = columns.pop("grade", None)
    if grade is None or "elevation_m" in columns or "distance_m" not in columns:
        return False
    rise_m = np.nan_to_num(grade[:-1]) * np.diff(columns["distance_m"])
    columns["elevation_m"] = np.append(0, np.cumsum(rise_m))
    return True
