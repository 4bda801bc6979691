"""From a course and a rider to a policy."""

import time
from dataclasses import replace
from functools import cache

import numpy as np

from policies.backward import solve_four_mode, solve_held
from policies.cautions import cautions
from policies.constant import best_constant_power
from policies.course import Course
from policies.intensity import default_intensity
from policies.physics import Physics
from policies.policy import Policy
from policies.race_day import road_for
from policies.rider import Rider, assumed_rider
from policies.road import lay_road
from policies.settings import Settings
from policies.sweep import Progress
from policies.w_prime import WPrimeBalance

_DEFAULTS = Settings()


def solve(
    course: Course, rider: Rider, settings: Settings = _DEFAULTS, progress: Progress | None = None
) -> Policy:
    """`progress` is given 0 to 1, and may raise to cancel. Several solves may run at once."""
    road = road_for(course, rider, settings)
    warm_up()
    intensity = settings.intensity or default_intensity(rider, road)
    physics = Physics(rider.with_cp(rider.cp_w * intensity), road, settings.start_speed_m_s)
    backward_pass = solve_held if settings.method == "held" else solve_four_mode
    started_s = time.perf_counter()
    tables = backward_pass(physics, settings.reserve, progress or (lambda share: None))
    solve_s = time.perf_counter() - started_s
    constant = best_constant_power(physics, settings.reserve)
    warnings = (*course.warnings, *cautions(course, settings, physics))
    policy = Policy(course, rider, settings, road, tables, intensity, *constant, solve_s, warnings)
    # Ride the plan now, so that it is not left to whichever thread first looks at it.
    _ = policy.plan
    return policy


def solve_again(policy: Policy, rider: Rider) -> Policy:
    """The same road on the same day, at the same intensity, for another rider."""
    return solve(policy.course, rider, replace(policy.settings, intensity=policy.intensity))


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
