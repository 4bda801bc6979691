"""Places in a ride by time and by distance, and cutting a part out of it."""

from dataclasses import fields, replace
from datetime import timedelta

import numpy as np
from numpy.typing import NDArray

from coach.live.tally import COASTING_W
from coach.ride import Ride
from policies.arrays import Floats

# Slower than the model's walk.
STANDING_M_S = 0.3
_MEANS = ("power_w", "cadence_rpm", "heart_rate_bpm", "temperature_c")


def time_at(time_s: Floats, distance_m: Floats, at_m: Floats) -> Floats:
    """When each distance was first reached."""
    after = np.clip(distance_m.searchsorted(at_m), 1, len(time_s) - 1)
    short = (distance_m[after] - at_m) / np.maximum(distance_m[after] - distance_m[after - 1], 1e-9)
    return time_s[after] - np.clip(short, 0, 1) * (time_s[after] - time_s[after - 1])


def running_total(time_s: Floats, rate: Floats | NDArray[np.bool_]) -> Floats:
    """Work from power, or seconds from a condition. A missing value adds nothing."""
    return np.append(0, np.cumsum(np.nan_to_num(rate[1:].astype(float)) * np.diff(time_s)))


def speed_from_distance(ride: Ride) -> Floats:
    """The mean over the two seconds around each sample."""
    assert ride.distance_m is not None
    from_s, to_s = (np.clip(ride.time_s + by_s, 0, ride.duration_s) for by_s in (-1, 1))
    from_m, to_m = np.interp([from_s, to_s], ride.time_s, ride.distance_m)
    return (to_m - from_m) / (to_s - from_s)


def idle(ride: Ride) -> NDArray[np.bool_]:
    """The samples that end a moment of neither moving nor pedalling. The first counts as one."""
    assert ride.distance_m is not None and ride.power_w is not None
    # A receiver wanders while its rider waits.
    slow = np.diff(ride.distance_m) < 2 * STANDING_M_S * np.diff(ride.time_s)
    return np.append(True, slow & ~(ride.power_w[1:] > COASTING_W))


def cut(ride: Ride, from_s: float, to_s: float) -> Ride:
    """The part between two moments, as a ride of its own."""
    inside = (ride.time_s > from_s + 1e-6) & (ride.time_s < to_s - 1e-6)
    ends_s = np.array([from_s, to_s])
    covering = np.minimum(ride.time_s.searchsorted(ends_s - 1e-6), len(ride.time_s) - 1)
    columns = {}
    for field in fields(ride):
        if isinstance(values := getattr(ride, field.name), np.ndarray):
            if field.name in _MEANS:
                first, last = values[covering]
            else:
                period = 360 if field.name == "longitude_deg" else None
                first, last = (_between(ride.time_s, values, end_s, period) for end_s in ends_s)
            columns[field.name] = np.r_[first, values[inside], last]
    for key in {"time_s", "distance_m"} & columns.keys():
        columns[key] -= columns[key][0]
    started = ride.started and ride.started + timedelta(seconds=from_s)
    return replace(ride, **columns, started=started)


def _between(time_s: Floats, values: Floats, at_s: float, period: float | None) -> float:
    after = min(max(int(time_s.searchsorted(at_s)), 1), len(time_s) - 1)
    around = slice(after - 1, after + 1)
    pair = np.unwrap(values[around], period=period) if period else values[around]
    return float(np.interp(at_s, time_s[around], pair))
