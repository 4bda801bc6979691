"""From a course and a rider to a policy."""

import time
from dataclasses import replace
from functools import cache

import numpy as np

from policies.backward import solve_four_mode, solve_held
from policies.cautions import cautions
from policies.constant import best_constant_power
from policies.course import Course
from policies.errors import InputError
from policies.intensity import default_intensity
from policies.kernels.laws import ALL_OUT_W
from policies.own_terms import OutOfReach, solve_on_terms
from policies.physics import Physics
from policies.policy import Policy
from policies.race_day import road_for
from policies.rider import Rider, assumed_rider
from policies.road import Road, lay_road
from policies.search import solve_paced
from policies.settings import Settings
from policies.steering import Steering
from policies.strain import normalized_power_w
from policies.sweep import Progress
from policies.w_prime import WPrimeBalance

_DEFAULTS = Settings()


def solve(
    course: Course, rider: Rider, settings: Settings = _DEFAULTS, progress: Progress | None = None
) -> Policy:
    """Work out the quickest way for a rider to ride a course, in the style that `settings` asks for.

    Returns the policy: its `plan` from the start line, and a target for any distance, speed and W′.
    `progress` is given 0 to 1, and may raise to cancel. Several solves may run at once.

    Raises InputError if the settings leave nothing to ride or too much, if a goal time or intensity factor
    is out of reach, or if two of the rider's terms contradict each other.
    """
    road = road_for(course, rider, settings)
    warm_up()
    progress = progress or (lambda share: None)
    if settings.plan_style == "limit":
        return _solve_limit(course, rider, settings, road, progress)
    try:
        return _solve_paced(course, rider, settings, road, progress)
    except OutOfReach:
        if road.cp_share is None:
            raise
    # The rider's own term stands above an estimate of what the day takes from them.
    policy = _solve_paced(course, rider, settings, replace(road, cp_share=None), progress)
    caution = (
        f"Altitude and heat would take about {1 - road.cp_share.mean():.0%} of CP, which puts this plan "
        "out of reach. It counts on full CP."
    )
    return replace(policy, warnings=(*policy.warnings, caution)).promising(policy.plan)


def _solve_paced(course: Course, rider: Rider, settings: Settings, road: Road, progress: Progress) -> Policy:
    intensity = settings.intensity or 1.0
    physics = Physics(rider.with_cp(rider.cp_w * intensity), road, settings.start_speed_m_s)
    started_s = time.perf_counter()
    (tables, pacing, plan), stretched = solve_on_terms(physics, rider, settings, progress)
    solve_s = time.perf_counter() - started_s
    power_w = normalized_power_w(plan.time_s, plan.target_w)
    constant = power_w, physics.ride_holds(np.full(len(plan.target_w), power_w)).finish_time_s
    warnings = (*course.warnings, *cautions(course, settings, physics), *stretched)
    policy = Policy(course, rider, settings, road, tables, intensity, *constant, solve_s, warnings, pacing)
    return policy.promising(plan)


def _solve_limit(course: Course, rider: Rider, settings: Settings, road: Road, progress: Progress) -> Policy:
    intensity = settings.intensity or default_intensity(rider, road)
    physics = Physics(rider.with_cp(rider.cp_w * intensity), road, settings.start_speed_m_s)
    physics = physics.under(settings.max_power_w or ALL_OUT_W)
    backward_pass = solve_held if settings.method == "held" else solve_four_mode
    started_s = time.perf_counter()
    tables = backward_pass(physics, settings.reserve, progress)
    solve_s = time.perf_counter() - started_s
    constant = best_constant_power(physics, settings.reserve)
    warnings = (*course.warnings, *cautions(course, settings, physics))
    policy = Policy(course, rider, settings, road, tables, intensity, *constant, solve_s, warnings)
    # Ride the plan now, so that it is not left to whichever thread first looks at it.
    _ = policy.plan
    return policy


def same_effort(policy: Policy) -> Settings:
    """The settings with which another rider, or the same on another day, would try as hard.

    A goal time becomes its intensity factor, or else every answer would be that time.
    """
    settings = replace(policy.settings, intensity=policy.intensity)
    if settings.goal_time_s is None:
        return settings
    factor = min(max(policy.cost.intensity_factor, 0.3), 2)
    return replace(settings, style=policy.style, goal_time_s=None, intensity_factor=factor)


def solve_alike(course: Course, rider: Rider, policy: Policy, progress: Progress | None = None) -> Policy:
    """Solve at the policy's effort; or, for a rider who cannot give that, at the most that they can hold."""
    settings = same_effort(policy)
    try:
        return solve(course, rider, settings, progress)
    except InputError:
        if settings.intensity_factor is None:
            raise
    return solve(course, rider, replace(settings, style="race", intensity_factor=None), progress)


def solve_again(policy: Policy, rider: Rider) -> Policy:
    """The same road on the same day, at the same effort, for another rider."""
    return solve_alike(policy.course, rider, policy)


@cache
def warm_up() -> None:
    """Compile or load the solver's kernels, so that neither a timing nor a ride waits for them."""
    course = Course("", np.array([0.0, 10.0]), np.zeros(2))
    physics = Physics(assumed_rider("", 70, 250), lay_road(course, _DEFAULTS, 20))
    physics.advance(0, 1, 100, 1)
    tables = solve_held(physics, 0, lambda share: None)
    tried = physics.try_targets(0, 10, 1, 0, np.ones(1, np.float32))
    tables.time_from_edge_s(1, tried.energy, tried.w_prime_j)
    WPrimeBalance(physics.rider).step(100, 1)
    paced = solve_paced(physics, Settings(style="race"), None, lambda share: None)
    Steering(physics, *paced, 250).target(0, 1, 0, None, 1.0)
