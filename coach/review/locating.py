"""Cutting the course out of a longer ride, and putting the ride's distances on the course's."""

from dataclasses import dataclass, fields, replace

import numpy as np

from coach.live.ghost import plan_ghost
from coach.live.position import modelled_m
from coach.review.by_effort import effort_s, likeliest_start_m
from coach.review.by_position import NEAR_M, Match, match_by_position
from coach.review.cutting import cut, idle, time_at
from coach.ride import Ride
from policies.errors import InputError
from policies.policy import Policy
from policies.problem import Problem
from policies.road import lay_road

# A ride that falls this little short of the line did finish: its wheel size or its last sample is to blame.
_SHORT_SHARE = 0.01
# With no map, a ride this much longer than a course is still taken to be on it.
_LONG_SHARE = 0.05
# A standstill this close to the line is the start.
_ON_THE_LINE_M = 30.0
ELSEWHERE = (
    "The ride does not follow the course on the map, so it is matched by distance alone. "
    "Check that this is the right plan."
)


@dataclass(frozen=True, eq=False)
class Located:
    """`ride` runs from the start line, in the course's metres. The times are on the file's clock."""

    ride: Ride
    from_s: float
    to_s: float
    notes: tuple[str, ...] = ()


def locate(ride: Ride, policy: Policy, start_s: float | None = None) -> Located:
    """`start_s` is when the user says that the rider crossed the start line."""
    if ride.distance_m is None:
        return _modelled(ride, policy, start_s)
    notes = []
    start_m = None if start_s is None else float(np.interp(start_s, ride.time_s, ride.distance_m))
    match = match_by_position(ride, policy.road, start_m)
    if match is None:
        if ride.latitude_deg is not None and policy.road.latitude_deg is not None:
            notes.append(ELSEWHERE)
        start_m = likeliest_start_m(ride, policy) if start_m is None else start_m
        match = _by_distance(ride, start_m, policy.length_m, notes)
    else:
        match = _to_the_end(match, ride.distance_m[-1], policy.length_m, notes)

    from_s = _start_s(ride, match.ride_m[0]) if start_s is None else start_s
    end_m = min(match.ride_m[-1], ride.distance_m[-1])
    to_s = float(time_at(ride.time_s, ride.distance_m, np.array([end_m]))[0])
    if match.course_m[-1] < 10 or to_s <= from_s:
        raise InputError(
            "The ride covers under 10 m of the course. Choose another ride, or an earlier start."
        )
    return Located(_on_course(ride, match, from_s, to_s, policy, notes), from_s, to_s, tuple(notes))


def is_on_course(ride: Ride, problem: Problem) -> bool:
    """Whether it follows half of the course on the map or, with no map to go by, is about as long."""
    if ride.distance_m is None:
        return False
    road = lay_road(problem.course, problem.settings, problem.rider.top_speed_m_s)
    if ride.latitude_deg is None or road.latitude_deg is None:
        return bool(1 - _SHORT_SHARE <= ride.distance_m[-1] / road.length_m <= 1 + _LONG_SHARE)
    match = match_by_position(ride, road)
    return match is not None and bool(np.ptp(match.course_m) >= road.length_m / 2)


def _modelled(ride: Ride, policy: Policy, start_s: float | None) -> Located:
    assert ride.power_w is not None

    def moved(part: Ride) -> Ride:
        return replace(part, distance_m=modelled_m(part, policy.physics), speed_m_s=None, latitude_deg=None)

    if start_s is None:
        first_stroke_s = ride.time_s[(ride.power_w[1:] > 0).argmax()]
        start_s = max(effort_s(moved(ride), policy.rider.cp_w)[0], float(first_stroke_s))
    found = locate(moved(cut(ride, start_s, ride.duration_s)), policy, 0.0)
    note = "The file has no distance, so the model rode the course with its power."
    return Located(found.ride, start_s, start_s + found.to_s, (note, *found.notes))


def _by_distance(ride: Ride, start_m: float, length_m: float, notes: list[str]) -> Match:
    assert ride.distance_m is not None
    ridden_m = min(ride.distance_m[-1] - start_m, length_m)
    if ridden_m < (1 - _SHORT_SHARE) * length_m:
        return Match(np.array([start_m, start_m + ridden_m]), np.array([0.0, ridden_m]))
    if length_m - ridden_m > _ON_THE_LINE_M:
        notes.append(f"The ride measures {1 - ridden_m / length_m:.1%} short, and was stretched to the line.")
    return Match(np.array([start_m, start_m + ridden_m]), np.array([0.0, length_m]))


def _to_the_end(match: Match, end_m: float, length_m: float, notes: list[str]) -> Match:
    """A ride that ends between two checkpoints gets the metres since the last."""
    ride_m, course_m = match.ride_m, match.course_m
    beyond_m = end_m - ride_m[-1]
    if course_m[-1] >= length_m or beyond_m <= 0:
        return match
    if beyond_m > 3 * NEAR_M:
        notes.append("The ride leaves the course before the line, and is reviewed as far as it follows it.")
        return match
    return Match(np.append(ride_m, end_m), np.append(course_m, min(course_m[-1] + beyond_m, length_m)))


def _start_s(ride: Ride, line_m: float) -> float:
    """The moment of moving off, if the rider waited by the line, or else of rolling over it."""
    assert ride.distance_m is not None
    resting = idle(ride)
    waits = np.flatnonzero(resting & (np.abs(ride.distance_m - line_m) <= _ON_THE_LINE_M))
    rolling = ride.distance_m[1] > 3 * ride.time_s[1]
    if len(waits) and (waits[-1] > 0 or not rolling or line_m < 1):
        return float(ride.time_s[waits[-1]])
    return float(time_at(ride.time_s, ride.distance_m, np.array([line_m]))[0])


def _on_course(
    ride: Ride, match: Match, from_s: float, to_s: float, policy: Policy, notes: list[str]
) -> Ride:
    assert ride.distance_m is not None
    first_m, last_m = np.interp([from_s, to_s], ride.time_s, ride.distance_m)
    between = (match.ride_m > first_m) & (match.ride_m < last_m)
    between[[0, -1]] = False
    part = cut(ride, from_s, to_s)
    assert part.distance_m is not None
    distance_m = np.interp(
        part.distance_m,
        np.r_[first_m, match.ride_m[between], last_m] - first_m,
        np.r_[match.course_m[0], match.course_m[between], match.course_m[-1]],
    )
    distance_m[-1] = match.course_m[-1]
    # Speed is in the course's metres too. The median leaves out a detour.
    scale = np.median(np.diff(match.course_m) / np.diff(match.ride_m))
    speed_m_s = None if part.speed_m_s is None else part.speed_m_s * scale
    part = replace(part, distance_m=distance_m, speed_m_s=speed_m_s)
    if distance_m[0] > 0:
        notes.append(
            f"The file begins {distance_m[0]:.0f} m into the course. The plan stands in up to there."
        )
        return _led_in(part, policy)
    return part


def _led_in(ride: Ride, policy: Policy) -> Ride:
    assert ride.distance_m is not None
    plan, pacer = policy.plan, plan_ghost(policy.plan)
    joins_s = pacer.time_at(float(ride.distance_m[0])) or 0.0
    time_s = np.linspace(0, joins_s, int(joins_s) + 2)[:-1]
    distance_m = np.interp(time_s, pacer.time_s, pacer.distance_m)
    planned = {
        "time_s": time_s,
        "distance_m": distance_m,
        "speed_m_s": np.interp(time_s, plan.time_s, plan.speed_m_s),
        "power_w": plan.target_w[np.maximum(plan.time_s.searchsorted(time_s) - 1, 0)],
    }
    later = replace(ride, time_s=ride.time_s + joins_s)
    columns = {
        field.name: np.append(planned.get(field.name, np.full(len(time_s), np.nan)), values)
        for field in fields(later)
        if isinstance(values := getattr(later, field.name), np.ndarray)
    }
    return replace(ride, **columns)  # type: ignore[arg-type]
