"""A policy for a ride that had none: on the ride's own route, or on a flat road of its length."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from coach.formats.courses import course_from_ride
from coach.live.position import modelled_m
from coach.review.by_effort import effort_s
from coach.review.cutting import cut, running_total
from coach.review.hints import least_cp_w
from coach.review.locating import Located
from coach.ride import Ride
from policies.course import MAX_LENGTH_M, Course
from policies.physics import Physics
from policies.policy import Policy
from policies.rider import ASSUMED_W_PRIME_S, Rider, assumed_rider
from policies.road import lay_road
from policies.settings import Settings, Style

Solver = Callable[[Course, Rider, Settings], Policy]
GUESSED_NAME = "A guessed rider"

# This much over a corner's limit is more than courage: the road is a game's, or the line is wrong.
_IMPOSSIBLE_SHARE = 1.25
_ROLLING_M_S = 3.0
_GUESSED_KG = 75.0
_BEST_OVER_S = 1200.0
_SHORTEST_RACE_S = 60.0


def guessed_rider(ride: Ride) -> Rider:
    """Someone who could just have done the ride, and whose best twenty minutes in it were all out."""
    assert ride.power_w is not None
    best_s, work_j = min(_BEST_OVER_S, ride.duration_s), running_total(ride.time_s, ride.power_w)
    best_j = (np.interp(ride.time_s + best_s, ride.time_s, work_j) - work_j).max()
    cp_w = min(max(round(best_j / (best_s + ASSUMED_W_PRIME_S)), 50), 600)
    rider = assumed_rider(GUESSED_NAME, _GUESSED_KG, cp_w)
    return rider.with_cp(round(least_cp_w(rider, ride.time_s, work_j) or cp_w))


def on_own_route(
    ride: Ride,
    rider: Rider,
    solver: Solver,
    start_s: float | None,
    keep_tail: bool,
    style: Style | None = None,
) -> tuple[Located, Policy]:
    """The race in the ride, without its warm-up and cool-down, and the policy for just that."""
    notes = []
    if ride.distance_m is None:
        notes.append("The file has no distance, so the model rode a flat road with its power.")
        flat = lay_road(Course("", np.array([0, 10.0]), np.zeros(2)), Settings(), rider.top_speed_m_s)
        distance_m = np.minimum(modelled_m(ride, Physics(rider, flat)), MAX_LENGTH_M)
        ride = replace(
            ride,
            distance_m=distance_m,
            speed_m_s=None,
            elevation_m=None,
            latitude_deg=None,
            longitude_deg=None,
        )
    from_s, to_s = effort_s(ride, rider.cp_w)
    from_s = from_s if start_s is None else start_s
    if keep_tail or (start_s is not None and start_s > to_s - _SHORTEST_RACE_S):
        to_s = ride.duration_s
    race = cut(ride, from_s, to_s)
    course = course_from_ride(race)
    if race.elevation_m is None:
        course = replace(course, warnings=())
        notes += [] if notes else ["The file has no heights, so the plan is for a flat road."]
    policy = solver(course, rider, replace(_settings(race, course, rider, notes), style=style))
    assert race.distance_m is not None
    race = replace(race, distance_m=race.distance_m / race.distance_m[-1] * policy.length_m)
    return Located(race, from_s, to_s, tuple(notes)), policy


def _settings(race: Ride, course: Course, rider: Rider, notes: list[str]) -> Settings:
    """The start and the corners as the ride shows them to be."""
    assert race.distance_m is not None
    speed_m_s = np.gradient(race.distance_m, race.time_s) if race.speed_m_s is None else race.speed_m_s
    settings = Settings()
    if speed_m_s[0] > _ROLLING_M_S:
        settings = replace(settings, start_speed_m_s=min(float(speed_m_s[0]), rider.top_speed_m_s))
    road = lay_road(course, settings, rider.top_speed_m_s)
    limit_m_s = road.speed_limit_m_s
    apex = np.flatnonzero((limit_m_s[1:-1] < limit_m_s[:-2]) & (limit_m_s[1:-1] <= limit_m_s[2:])) + 1
    share = np.interp(road.edges_m[apex], race.distance_m, speed_m_s) / limit_m_s[apex]
    # Of the corners that were tight enough to tell, most were taken faster than any tyre allows.
    if (share > _IMPOSSIBLE_SHARE).sum() > (share > 0.9).sum() / 4:
        notes.append("The corners were taken faster than a real road allows, so the plan ignores them.")
        return replace(settings, grip_g=0)
    return settings
