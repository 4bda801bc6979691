"""Putting a ride's samples in order of time, and filling its stops."""

import numpy as np

from coach.formats.readers.times import DAY_S
from coach.formats.table import counted
from coach.units import clock
from policies.arrays import Floats
from policies.errors import InputError

MAX_DURATION_S = 7 * DAY_S
# Smart recording leaves up to this long between samples.
_GAP_S = 10.0
# A step back longer than this is a change of clock, not a late sample.
_RESET_S = 60.0
# Slower than this across a gap, the rider had stopped.
RIDING_M_S = 2.0
_MAX_FILLERS = 100_000
_AT_REST = ("power_w", "speed_m_s", "cadence_rpm")


def in_time_order(columns: dict[str, Floats], notes: list[str]) -> tuple[dict[str, Floats], float]:
    """Columns whose time starts at 0 and strictly rises, and the file's own time at that start."""
    timed = ~np.isnan(columns["time_s"])
    if not timed.all():
        notes.append(f"Left out {counted(int((~timed).sum()), 'sample')} without a time.")
        columns = _rows(columns, timed)
    steps_s = np.diff(columns["time_s"])
    if (steps_s < 0).sum() > 0.9 * np.count_nonzero(steps_s):
        notes.append("The samples ran from last to first, and were turned round.")
        columns = {key: values[::-1] for key, values in columns.items()}
    time_s, first_s = _one_clock(columns["time_s"], notes)
    columns["time_s"] = time_s

    order = np.argsort(time_s, kind="stable")
    sorted_s = np.diff(time_s[order])
    # Late samples that fill holes were only stored out of turn. Those that overlap others are left out.
    if (np.diff(time_s) < 0).any() and sorted_s.min() >= 0.75 * np.median(sorted_s) > 0:
        notes.append("Some samples were stored out of order, and were sorted by time.")
        first_s, columns = first_s + time_s.min(), _rows(columns, order)
        time_s = columns["time_s"] = columns["time_s"] - time_s.min()
    on_time = time_s >= np.maximum.accumulate(time_s)
    if not on_time.all():
        notes.append(f"Time ran backwards: left out {counted(int((~on_time).sum()), 'sample')}.")
    columns = _merged(_rows(columns, on_time), notes)
    if len(columns["time_s"]) < 2:
        raise InputError("The file holds only one moment in time, so it is not a ride. Export it with times.")
    if columns["time_s"][-1] > MAX_DURATION_S:
        raise InputError(
            f"The ride lasts {columns['time_s'][-1] / DAY_S:,.1f} days, over the limit of "
            f"{MAX_DURATION_S // DAY_S}. Check the unit of its times, or export a part of it."
        )
    return columns, first_s


def _rows(columns: dict[str, Floats], keep: np.ndarray) -> dict[str, Floats]:
    return {key: values[keep] for key, values in columns.items()}


def _one_clock(time_s: Floats, notes: list[str]) -> tuple[Floats, float]:
    """Close up the steps at which the clock was set: by satellite, for summer time, or by a fault."""
    steps_s = np.diff(time_s)
    changed = (steps_s < -_RESET_S) | (steps_s > DAY_S)
    # A jump ahead that a later or earlier jump back undoes was no pause.
    ahead = np.flatnonzero(steps_s > _RESET_S)
    for back in np.flatnonzero(steps_s < -_RESET_S)[:100]:
        near = ahead[abs(ahead - back) < 100]
        changed[near[abs(steps_s[near] + steps_s[back]) < _RESET_S / 2]] = True
    if not changed.any():
        return np.round(time_s - time_s[0], 6), float(time_s[0])
    usual_s = steps_s[~changed & (steps_s > 0)]
    if len(usual_s) < changed.sum():
        raise InputError(
            "The times are in no order, or days apart. Sort the rows by time, and check its unit."
        )
    notes.append(f"The clock jumped {counted(int(changed.sum()), 'time')}, and the ride was joined up there.")
    joined_s = np.round(np.append(0, np.cumsum(np.where(changed, np.median(usual_s), steps_s))), 6)
    return joined_s, float(np.median(time_s - joined_s))


def _merged(columns: dict[str, Floats], notes: list[str]) -> dict[str, Floats]:
    """One sample for each time: the mean power, and the last known value of all else."""
    firsts = np.flatnonzero(np.diff(columns["time_s"], prepend=-1) > 0)
    extra = len(columns["time_s"]) - len(firsts)
    if not extra:
        return columns
    notes.append(f"Merged {counted(extra, 'sample')} into others at the same time.")
    merged = {}
    for key, values in columns.items():
        known = ~np.isnan(values)
        last = np.maximum.reduceat(np.where(known, np.arange(len(values)), -1), firsts)
        if key == "power_w":
            count = np.add.reduceat(known.astype(int), firsts)
            chosen = np.add.reduceat(np.nan_to_num(values), firsts) / np.maximum(count, 1)
        else:
            chosen = values[last]
        merged[key] = np.where(last < 0, np.nan, chosen)
    return merged


def longest_step_s(time_s: Floats) -> float:
    """Any longer step is a gap in the recording."""
    return max(_GAP_S, 2.5 * float(np.median(np.diff(time_s))))


def pauses_s(time_s: Floats) -> tuple[tuple[float, float], ...]:
    gaps = np.flatnonzero(np.diff(time_s) > longest_step_s(time_s))
    return tuple(zip(time_s[gaps].tolist(), time_s[gaps + 1].tolist(), strict=True))


def fill_gaps(columns: dict[str, Floats], notes: list[str]) -> dict[str, Floats]:
    """A stop becomes samples at 0 W, in which W′ recovers. A dropout on the move becomes unknown samples."""
    time_s = columns["time_s"]
    steps_s = np.diff(time_s)
    gaps = np.flatnonzero(steps_s > longest_step_s(time_s))
    if not len(gaps):
        return columns
    stopped = np.ones(len(gaps), bool)
    if "distance_m" in columns:
        stopped = np.diff(columns["distance_m"])[gaps] < RIDING_M_S * steps_s[gaps]
    for chosen, what, meaning in (
        (stopped, "stop", "counted as rest at 0 W"),
        (~stopped, "gap", "while moving, in which power is unknown"),
    ):
        if chosen.any():
            notes.append(
                f"{counted(int(chosen.sum()), what)} ({clock(steps_s[gaps[chosen]].sum())}) {meaning}."
            )

    spacing_s = max(1.0, steps_s[gaps].sum() / _MAX_FILLERS)
    counts = np.maximum(np.round(steps_s[gaps] / spacing_s).astype(int) - 1, 1)
    before = np.repeat(gaps, counts)
    order = np.arange(len(before)) - np.repeat(np.cumsum(counts) - counts, counts) + 1
    share = order / np.repeat(counts + 1, counts)
    resting = np.repeat(stopped, counts)
    filled = {}
    for key, values in columns.items():
        if key in ("time_s", "distance_m", "elevation_m"):
            fillers = values[before] + share * (values[before + 1] - values[before])
        elif key in _AT_REST:
            fillers = np.where(resting, 0.0, np.nan)
        elif key == "heart_rate_bpm":
            fillers = np.full(len(before), np.nan)
        else:
            fillers = np.where(resting, values[before], np.nan)
        filled[key] = np.insert(values, before + 1, fillers)
    return filled
