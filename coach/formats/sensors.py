"""Cleaning what a ride's sensors measured."""

import numpy as np

from coach.formats.dropouts import dropouts, standing
from coach.formats.odometer import (
    MAX_SPEED_M_S,
    SCALE_TOLERANCE,
    as_total,
    filled_from_positions,
    filled_from_speed,
    joined_up,
    speed_ratio,
    to_scale,
    without_pauses,
)
from coach.formats.positions import travelled_m
from coach.formats.table import counted
from coach.formats.timeline import RIDING_M_S, longest_step_s
from coach.units import clock
from policies.arrays import Floats
from policies.runs import bridged, runs

# The best track sprinters reach about 2600 W.
MAX_POWER_W = 3000.0
# Above this, a sample several times both its neighbours is no sprint.
_SUSPECT_W = 1500.0
_SPIKE_RATIO = 3.0
_NO_POWER_W = 0xFFFF
# A speed of 0 for this long, on the move, is a sensor that has stopped.
_STALL_S = 3.0
# Values outside these are devices' ways to say "none".
_RANGES = {
    "power_w": (0, _NO_POWER_W - 1),
    "distance_m": (0, 1e9),
    "speed_m_s": (0, 4 * MAX_SPEED_M_S),
    "heart_rate_bpm": (20, 254),
    "cadence_rpm": (0, 254),
    "elevation_m": (-499, 9000),
    "temperature_c": (-60, 70),
    "grade": (-1, 1),
}


def clean_ranges(columns: dict[str, Floats]) -> None:
    for key in _RANGES.keys() & columns.keys():
        low, high = _RANGES[key]
        columns[key] = np.where((columns[key] >= low) & (columns[key] <= high), columns[key], np.nan)
        # A sensor that is not there often reads 0 from start to finish.
        absent = np.isnan(columns[key]) if key == "power_w" else np.nan_to_num(columns[key]) == 0
        if absent.all():
            del columns[key]


def clean_power(columns: dict[str, Floats], notes: list[str]) -> None:
    if "power_w" not in columns:
        notes.append("The file has no power.")
        return
    time_s, power_w = columns["time_s"], columns["power_w"]
    beside_w = np.fmax(np.append(np.nan, power_w[:-1]), np.append(power_w[1:], np.nan))
    spikes = (power_w > MAX_POWER_W) | ((power_w > _SUSPECT_W) & (power_w > _SPIKE_RATIO * beside_w))
    good = ~spikes & ~np.isnan(power_w)
    repaired_w = np.interp(time_s, time_s[good], power_w[good]) if good.any() else np.nan
    columns["power_w"] = np.where(spikes, repaired_w, power_w)
    _fill_power(columns, notes)
    if spikes.any():
        notes.append(
            f"Replaced {counted(int(spikes.sum()), 'power spike')} of up to {power_w[spikes].max():,.0f} W "
            "with the power on either side."
        )


def _fill_power(columns: dict[str, Floats], notes: list[str]) -> None:
    """A dropout's zeros become unknown, and what is unknown for only a few seconds is bridged."""
    time_s, dropped = columns["time_s"], dropouts(columns)
    power_w = np.where(dropped, np.nan, columns["power_w"])
    between_w, longest_s = bridged(time_s, power_w), longest_step_s(time_s)
    brief = np.zeros(len(time_s), bool)
    for start, end in runs(np.isnan(power_w)):
        brief[start:end] = start > 0 and end < len(time_s) and time_s[end] - time_s[start - 1] <= longest_s
    brief &= ~standing(columns)
    if dropped.any():
        lost_s = np.diff(time_s)[dropped[1:]].clip(max=longest_s).sum()
        notes.append(
            f"The power meter dropped out {counted(len(runs(dropped)), 'time')}, writing 0 W for "
            f"{clock(lost_s)} in all while the rider worked on. "
            + ("Each dropout is bridged." if brief[dropped].all() else "Power is unknown in a long dropout.")
        )
    if (missing := np.isnan(columns["power_w"])).any():
        filled = int((missing & brief).sum())
        notes.append(
            f"Power is missing in {missing.sum():,} of {len(power_w):,} samples."
            + (f" {filled:,} in short gaps {'was' if filled == 1 else 'were'} bridged." if filled else "")
        )
    columns["power_w"] = np.where(brief, between_w, power_w)


def clean_distance(columns: dict[str, Floats], notes: list[str]) -> None:
    """A distance that starts at 0 and never falls: the file's own, or else from positions or speed."""
    time_s, placed = columns["time_s"], "latitude_deg" in columns
    other_m = travelled_m(columns) if placed else None
    if other_m is None or not _moves(other_m):
        other_m, placed = _from_speed_m(columns) if "speed_m_s" in columns else None, False
    stored_m = columns.pop("distance_m", np.full(len(time_s), np.nan))
    stored_m = as_total(time_s, stored_m, None if other_m is None else float(np.nanmax(other_m)), notes)
    if _moves(stored_m):
        distance_m = joined_up(columns, stored_m, notes)
        if placed:
            distance_m = filled_from_positions(columns, to_scale(columns, distance_m, notes), notes)
        elif other_m is not None:
            distance_m = filled_from_speed(time_s, distance_m, other_m, notes)
    elif other_m is None:
        return
    elif placed:
        distance_m = joined_up(columns, other_m, notes)
        # Without a sensor the file also opens as a route, whose every step counts.
        if columns.keys() & {"power_w", "heart_rate_bpm", "cadence_rpm"}:
            distance_m = filled_from_positions(columns, without_pauses(time_s, distance_m), notes)
    else:
        notes.append("The file has no distance, so it is added up from speed.")
        distance_m = other_m
    if distance_m[-1] > 0:
        columns["distance_m"] = distance_m


def clean_speed(columns: dict[str, Floats], notes: list[str]) -> None:
    """Where speed and distance disagree, as when km/h is written for m/s, distance is right."""
    if "distance_m" not in columns:
        return
    time_s, distance_m = columns["time_s"], columns["distance_m"]
    # Distance is stored too coarsely for less than two seconds, and a receiver's fixes come too unevenly.
    true_m_s = _mean_speed_m_s(time_s, distance_m, 1)
    if "latitude_deg" in columns:
        true_m_s = np.where(true_m_s > 0, _mean_speed_m_s(time_s, distance_m, 3), 0)
    speed_m_s = columns.get("speed_m_s", true_m_s)

    steps_s = np.diff(time_s)
    stalled = np.zeros(len(time_s), bool)
    for start, end in runs(~(speed_m_s > 0) & (true_m_s > RIDING_M_S)):
        stalled[start:end] = time_s[end - 1] - time_s[start] >= _STALL_S
    usable = (steps_s <= longest_step_s(time_s)) & ~np.isnan(speed_m_s[1:]) & ~stalled[1:]
    ratio = speed_ratio((speed_m_s[1:] * steps_s)[usable], np.diff(distance_m)[usable])
    if abs(ratio - 1) > SCALE_TOLERANCE:
        notes.append(
            f"The stored speed is {ratio:.2f} times what distance and time give, "
            "and was scaled to match the distance."
        )
        speed_m_s = speed_m_s / ratio
    speed_m_s = np.where(stalled, true_m_s, speed_m_s)
    if too_fast := int((speed_m_s > MAX_SPEED_M_S).sum()):
        notes.append(f"Left out {counted(too_fast, 'speed')} above {MAX_SPEED_M_S * 3.6:.0f} km/h.")
    columns["speed_m_s"] = np.where(speed_m_s > MAX_SPEED_M_S, np.nan, speed_m_s)


def _mean_speed_m_s(time_s: Floats, distance_m: Floats, reach_s: float) -> Floats:
    early_s, late_s = np.maximum(time_s - reach_s, 0), np.minimum(time_s + reach_s, time_s[-1])
    return (np.interp(late_s, time_s, distance_m) - np.interp(early_s, time_s, distance_m)) / (
        late_s - early_s
    )


def _moves(distance_m: Floats) -> bool:
    return len(np.unique(distance_m[~np.isnan(distance_m)])) > 1


def _from_speed_m(columns: dict[str, Floats]) -> Floats:
    time_s = columns["time_s"]
    steps_s = np.diff(time_s)
    steps_s[steps_s > longest_step_s(time_s)] = 0
    speed_m_s = np.minimum(bridged(time_s, columns["speed_m_s"]), MAX_SPEED_M_S)
    return np.append(0, np.cumsum(speed_m_s[1:] * steps_s))
