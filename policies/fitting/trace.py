"""A ride second by second, and the stretches of it that a fit uses."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from policies import air, runs
from policies.arrays import Floats
from policies.errors import InputError

MAX_DURATION_S = 48 * 3600
# The share of an effort's seconds that may lack power.
MAX_MISSING = 0.1
COASTING_W = 20.0
_SPIN_UP_S = 5
# A barometer in a room wanders by no more than this.
_ROOM_M = 8.0
# In a group, power is off its trend by more than this share of it.
_GROUP_CHOP = 0.22


@dataclass(frozen=True, eq=False)
class Trace:
    """Power and cadence have a mean for each of n seconds; the others have n + 1 values, at their ends.

    A column is None if the ride lacks it, and NaN where a value is missing.
    """

    name: str
    power_w: Floats
    cadence_rpm: Floats | None = None
    speed_m_s: Floats | None = None
    elevation_m: Floats | None = None
    latitude_deg: Floats | None = None
    longitude_deg: Floats | None = None
    distance_m: Floats | None = None
    # As the file says.
    indoors: bool = False
    temperature_c: float | None = None

    @property
    def duration_s(self) -> int:
        return len(self.power_w)

    @cached_property
    def made_up_speed(self) -> str:
        """Why the speed is a trainer's and not a road's, to follow the ride's name. Empty if it is real."""
        if self.speed_m_s is None:
            return ""
        if self.indoors:
            return "was ridden indoors, so its speed is made up"
        if self.latitude_deg is not None and self.longitude_deg is not None:
            wandered_deg = max(np.ptp(bridged(self.latitude_deg)), np.ptp(bridged(self.longitude_deg)))
            if wandered_deg < 0.0004 and np.nansum(self.speed_m_s) > 1000:
                return "stays in one place, so its speed is a trainer's"
        elif self.elevation_m is not None and np.ptp(bridged(self.elevation_m)) < _ROOM_M:
            return "has no position and no change of height, so its speed may be a trainer's"
        return ""

    @cached_property
    def heading(self) -> np.ndarray:
        """For each second, as north + i·east of length 1; zeros without positions."""
        if self.latitude_deg is None or self.longitude_deg is None:
            return np.zeros(self.duration_s, complex)
        latitude, longitude = np.radians(bridged(self.latitude_deg)), np.radians(bridged(self.longitude_deg))
        steps = np.diff(latitude) + 1j * np.diff(np.unwrap(longitude)) * np.cos(latitude[1:])
        # Over a few seconds, since positions jitter, and some devices store one only now and then.
        steps = np.convolve(steps, np.ones(5), "same")
        return steps / np.maximum(abs(steps), 1e-12)

    @property
    def air_c(self) -> float:
        """A head unit in the sun, or in a pocket, reads what no air was."""
        return air.MILD_C if self.temperature_c is None else min(max(self.temperature_c, -10), 40)

    @cached_property
    def altitude_m(self) -> Floats:
        """For each second; sea level indoors, and where the ride has no heights."""
        if self.elevation_m is None or self.made_up_speed:
            return np.zeros(self.duration_s)
        return bridged(self.elevation_m)[1:]

    @cached_property
    def air_density_kg_m3(self) -> Floats:
        return air.density_kg_m3(air.standard_pressure_pa(self.altitude_m), self.air_c, 0)


@dataclass(frozen=True)
class Bout:
    """A stretch of a ride: an effort, or the part that a fit may use."""

    trace: Trace
    from_s: int
    to_s: int

    def __post_init__(self) -> None:
        if not 0 <= self.from_s < self.to_s <= self.trace.duration_s:
            raise InputError(
                f"{self.trace.name}: an effort from {self.from_s} s to {self.to_s} s does not fit. It must "
                f"end after it starts, within the ride's {self.trace.duration_s} s."
            )

    @property
    def duration_s(self) -> int:
        return self.to_s - self.from_s

    @property
    def power_w(self) -> Floats:
        """With short dropouts bridged. An effort with long ones is refused."""
        power_w = self.trace.power_w[self.from_s : self.to_s]
        missing = np.isnan(power_w)
        if missing.mean() > MAX_MISSING:
            raise InputError(
                f"{self.trace.name}: power is missing for {missing.sum()} s of the effort's "
                f"{self.duration_s} s. Check the power meter's battery and repeat the test."
            )
        return bridged(power_w)

    @property
    def pedalled_w(self) -> Floats:
        """For an effort with no rests: a few seconds near 0 W are dropouts too."""
        power_w = self.power_w
        dropped = power_w < 0.25 * np.median(power_w)
        dropped[:_SPIN_UP_S] = False
        return bridged(np.where(dropped, np.nan, power_w)) if dropped.mean() < MAX_MISSING / 2 else power_w

    @property
    def mean_power_w(self) -> float:
        return float(self.power_w.mean())

    @property
    def in_a_group(self) -> bool:
        """Whether power at speed comes and goes, as it does on another rider's wheel."""
        power_w = bridged(self.trace.power_w[self.from_s : self.to_s])
        if self.trace.speed_m_s is None or len(power_w) < 120:
            return False
        now_w, trend_w = running_mean(power_w, 3)[14:-14], running_mean(power_w, 31)
        fast = (self.trace.speed_m_s[self.from_s + 15 : self.to_s - 15] > 8) & (
            trend_w > 0.7 * power_w.mean()
        )
        return bool(np.abs(now_w - trend_w)[fast].sum() > _GROUP_CHOP * trend_w[fast].sum())

    def overlaps(self, other: "Bout") -> bool:
        return self.trace is other.trace and self.from_s < other.to_s and other.from_s < self.to_s


def whole(trace: Trace) -> Bout:
    return Bout(trace, 0, trace.duration_s)


def resample(
    name: str,
    time_s: Floats,
    power_w: Floats | None,
    cadence_rpm: Floats | None = None,
    **states: Floats | None,
) -> Trace:
    """Samples at any rate, each covering the time since the one before. The work stays the same."""
    if power_w is None or not np.any(power_w[1:] > 0):
        raise InputError(f"{name} has no power. Use a ride recorded with a power meter or on a trainer.")
    if not 10 <= time_s[-1] - time_s[0] <= MAX_DURATION_S:
        raise InputError(f"{name} lasts {time_s[-1] - time_s[0]:.0f} s. Use a ride of 10 s to 48 hours.")
    ends_s = time_s[0] + np.arange(int(time_s[-1] - time_s[0] + 1e-6) + 1)

    def means(values: Floats) -> Floats:
        def per_second(rate: Floats) -> Floats:
            total = np.concatenate(([0.0], np.cumsum(rate[1:] * np.diff(time_s))))
            return np.diff(np.interp(ends_s, time_s, total))

        known_s = per_second(np.isfinite(values).astype(float))
        return per_second(np.nan_to_num(values)) / np.where(known_s > 0.25, known_s, np.nan)

    at_ends = {key: np.interp(ends_s, time_s, column) for key, column in states.items() if column is not None}
    return Trace(name, means(power_w), None if cadence_rpm is None else means(cadence_rpm), **at_ends)


def bridged(values: Floats) -> Floats:
    """Straight lines across the missing values; zeros if none is known."""
    if np.isfinite(values).all():
        return values.astype(float)
    return runs.bridged(np.arange(len(values), dtype=float), values)


def running_mean(values: Floats, seconds: int) -> Floats:
    """The mean of each run of so many seconds, by where it starts. Empty if there are fewer."""
    total = np.concatenate(([0.0], np.cumsum(values)))
    return (total[seconds:] - total[:-seconds]) / seconds


def best_means(power_w: Floats, durations_s: np.ndarray) -> tuple[Floats, np.ndarray]:
    """The best mean power for each duration, and where it starts; 0 where there is none.

    Missing seconds are neither work nor rest, and a stretch with many of them does not count.
    """
    missing = np.isnan(power_w)
    work_j, missing_s = (
        np.append(0, np.cumsum(np.where(missing, 0, power_w))),
        np.append(0, np.cumsum(missing)),
    )
    best_w, starts_s = np.zeros(len(durations_s)), np.zeros(len(durations_s), int)
    for index, seconds in enumerate(durations_s[durations_s <= len(power_w)].tolist()):
        # A long stretch is much the same a second later.
        step = 1 + seconds // 200
        done_j = work_j[seconds::step] - work_j[:-seconds:step]
        if missing_s[-1]:
            lost = (missing_s[seconds::step] - missing_s[:-seconds:step]) / seconds
            done_j /= np.where(lost <= MAX_MISSING, 1 - lost, np.inf)
        best = done_j.argmax()
        best_w[index], starts_s[index] = done_j[best] / seconds, best * step
    return best_w, starts_s


def widen(power_w: Floats, inside_s: int, threshold_w: float, first_s: int, last_s: int) -> tuple[int, int]:
    """The stretch around a moment, within limits, that does the most work above a threshold."""
    surplus_j = np.concatenate(([0.0], np.cumsum(power_w[first_s:last_s] - threshold_w)))
    split = inside_s - first_s
    return first_s + int(surplus_j[: split + 1].argmin()), inside_s + 1 + int(surplus_j[split + 1 :].argmax())


def scatter_w(power_w: Floats) -> float:
    """σ, such that the work of n seconds is uncertain by σ·√n.

    It comes from 5 s means about a smooth trend, since a power meter's errors last more than a second.
    Errors that last longer still make neighbouring means alike, and count for more.
    """
    blocks = running_mean(power_w, 5)[::5]
    index = np.arange(len(blocks))
    residuals = blocks - np.polynomial.Polynomial.fit(index, blocks, 2)(index)
    shared = max(float(residuals[1:] @ residuals[:-1]), 0)
    return float(np.sqrt(5 * (residuals @ residuals + 2 * shared) / (len(blocks) - 3)))
