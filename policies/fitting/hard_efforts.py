"""The hardest steady effort of a ride, which may have been a race."""

from dataclasses import dataclass

import numpy as np

from policies import air
from policies.arrays import Floats, Singles
from policies.course import GRAVITY_M_S2, Course
from policies.fitting.drag import Work
from policies.fitting.trace import COASTING_W, MAX_MISSING, Bout, Trace, bridged, running_mean, widen
from policies.profile import clean_profile
from policies.rider import Rider
from policies.strain import normalized_power_w

_SHORTEST_S = 100
# Riding alone against the clock, nobody is more uneven than this, or coasts for more of the time.
_MOST_VARIABILITY, _MOST_COASTING = 1.13, 0.15
# A race plan's normalized power is about this much over its mean. Unevenness beyond that buys no speed.
PLAN_VARIABILITY = 1.02
_WAIT_S, _GETTING_GOING_S = 8, 25
_LONGEST_WARM_UP_S = 2 * 3600
_COURSE_STEP_M = 8.0
_CLIMB_GRADE = 0.03


@dataclass(frozen=True, eq=False)
class Ridden:
    """The road of an outdoor effort, and where the work went."""

    # Rows of distance, height and, if the ride has them, latitude and longitude.
    points: Singles
    work: Work
    # The straight line from start to finish, as a share of the length. A wind along it does not cancel.
    one_way: float
    start_speed_m_s: float
    temperature_c: float

    def course(self, name: str) -> Course:
        """As the ride's own file gives it."""
        distance_m, height_m, *position = self.points.astype(float)
        latitude_deg, longitude_deg = position or (None, None)
        return clean_profile(
            Course(name, distance_m, height_m, latitude_deg, longitude_deg, above_sea_level=bool(position))
        )


@dataclass(frozen=True, eq=False)
class HardEffort:
    """`steady_w` is the normalized power of a plan as quick, at sea level on a mild day."""

    from_s: int
    to_s: int
    mean_w: float
    steady_w: float
    # It began from a standstill and ended in easy riding or a stop, as a race does.
    from_the_line: bool
    # None indoors, in a group, or without speed and either heights or positions.
    ridden: Ridden | None

    @property
    def duration_s(self) -> int:
        return self.to_s - self.from_s


def cp_shares(trace: Trace, from_s: int, to_s: int, used_to_heat: bool) -> Floats:
    """The share of CP that a plan would count on in each second. Without positions, heights are relative."""
    mapped = trace.latitude_deg is not None
    heat = air.heat_share(
        trace.air_c, np.arange(to_s - from_s, dtype=float), used_to_heat or bool(trace.made_up_speed)
    )
    return air.altitude_share(trace.altitude_m[from_s:to_s] * mapped, False) * heat


def hard_effort(
    trace: Trace, seed_s: int, seconds: int, rider: Rider, wind_m_s: complex
) -> HardEffort | None:
    """The effort round the ride's hardest `seconds`, which start at `seed_s`. None if it was not steady."""
    power_w, middle_s = bridged(trace.power_w), seed_s + seconds // 2
    standing = power_w < COASTING_W
    if trace.speed_m_s is not None and not trace.made_up_speed:
        standing = np.nan_to_num(trace.speed_m_s[1:], nan=9) < 1
    waits = np.flatnonzero(running_mean(standing.astype(float), _WAIT_S) == 1)
    first_s = int(max(waits[waits + _WAIT_S <= middle_s] + _WAIT_S, default=0))
    last_s = int(min(waits[waits > middle_s], default=len(power_w)))

    def around(share: float) -> tuple[int, int]:
        span_s = seed_s, seed_s + seconds
        for _ in range(2):
            span_s = widen(power_w, middle_s, share * power_w[slice(*span_s)].mean(), first_s, last_s)
        return span_s

    # A race takes in its descents and turns. An effort in training must be told from the riding round it.
    from_s, to_s = around(0.72)
    after_w = power_w[to_s : to_s + 120]
    from_the_line = (
        from_s - first_s <= _GETTING_GOING_S and after_w.sum() < 0.65 * 120 * power_w[from_s:to_s].mean()
    )
    from_the_line = from_the_line and _stands_alone(power_w, from_s, to_s)
    if from_the_line:
        from_s = first_s + int(standing[first_s : from_s + 1].argmin())
    else:
        from_s, to_s = around(0.82)
    effort_w = power_w[from_s:to_s]
    mean_w, normalized_w = (
        float(effort_w.mean()),
        normalized_power_w(np.arange(len(effort_w) + 1.0), effort_w),
    )
    if (
        len(effort_w) < _SHORTEST_S
        or normalized_w > _MOST_VARIABILITY * mean_w
        or np.mean(effort_w < COASTING_W) > _MOST_COASTING
        or np.isnan(trace.power_w[from_s:to_s]).mean() > MAX_MISSING
    ):
        return None
    steady_w = (
        min(max(normalized_w, mean_w), PLAN_VARIABILITY * mean_w)
        / cp_shares(trace, from_s, to_s, False).mean()
    )
    ridden = _ridden(Bout(trace, from_s, to_s), rider, wind_m_s)
    return HardEffort(from_s, to_s, mean_w, float(steady_w), bool(from_the_line), ridden)


def _stands_alone(power_w: Floats, from_s: int, to_s: int) -> bool:
    """A race follows only a warm-up, and nothing else in its ride comes near it."""
    others_w = np.concatenate((power_w[:from_s], power_w[to_s:]))
    second_w = running_mean(others_w, to_s - from_s).max(initial=0)
    warm_up_s = (power_w[:from_s] > COASTING_W).sum()
    return bool(second_w < 0.85 * power_w[from_s:to_s].mean() and warm_up_s < _LONGEST_WARM_UP_S)


def _ridden(bout: Bout, rider: Rider, wind_m_s: complex) -> Ridden | None:
    trace, seconds, ends = bout.trace, slice(bout.from_s, bout.to_s), slice(bout.from_s, bout.to_s + 1)
    if trace.speed_m_s is None or trace.distance_m is None or trace.made_up_speed or bout.in_a_group:
        return None
    if trace.elevation_m is None and trace.latitude_deg is None:
        return None
    distance_m, speed_m_s = (
        trace.distance_m[ends] - trace.distance_m[bout.from_s],
        bridged(trace.speed_m_s)[ends],
    )
    if not 2 < distance_m[-1] / bout.duration_s < 20:
        return None
    height_m = np.zeros(len(distance_m)) if trace.elevation_m is None else bridged(trace.elevation_m)[ends]
    # By the distance, which is what a plan is timed over, though a speed sensor may differ from it a little.
    step_m = (speed_m_s[1:] + speed_m_s[:-1]) / 2
    step_m *= distance_m[-1] / max(step_m.sum(), 1)
    # On one long climb, a wind cannot be told from weight.
    if height_m[-1] - height_m[0] > _CLIMB_GRADE * distance_m[-1]:
        wind_m_s = 0j
    air_m_s = step_m + (trace.heading[seconds] * wind_m_s.conjugate()).real
    work = Work(
        rider.bike.drivetrain_efficiency * bout.power_w.sum(),
        height_m[-1] - height_m[0] + (speed_m_s[-1] ** 2 - speed_m_s[0] ** 2) / (2 * GRAVITY_M_S2),
        distance_m[-1],
        trace.air_density_kg_m3[seconds] * air_m_s * np.abs(air_m_s) @ step_m / 2,
    )
    columns = [distance_m, height_m]
    one_way = 0.5
    if trace.latitude_deg is not None and trace.longitude_deg is not None:
        columns += [bridged(trace.latitude_deg)[ends], bridged(trace.longitude_deg)[ends]]
        one_way = float(abs(trace.heading[seconds] @ step_m) / distance_m[-1])
    kept = np.unique(np.ceil((distance_m - distance_m[-1]) / _COURSE_STEP_M), return_index=True)[1]
    kept[-1] = len(distance_m) - 1
    return Ridden(np.array(columns, np.float32)[:, kept], work, one_way, float(speed_m_s[0]), trace.air_c)
