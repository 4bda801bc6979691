"""What a change to a rider is worth in seconds on a course, with the pacing solved again."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from policies.course import Course
from policies.errors import InputError
from policies.fitting.result import Fit, value_of, with_values
from policies.rider import Rider
from policies.settings import Settings

Progress = Callable[[float], None] | None

# Where a fit's errors are priced, unless another course is chosen.
DEFAULT_COURSE = "valley-18k"
# Wide enough to drown the solver's rounding, and narrow enough for the slope to be that of the middle.
_SPREAD = 0.02


@dataclass(frozen=True)
class Gains:
    """Seconds saved by one more watt of CP, by one kilogram less, and by one m² less of CdA."""

    s_per_w: float
    s_per_kg: float
    # None where there is no air.
    s_per_m2: float | None


@dataclass(frozen=True)
class Worth:
    """`seconds` is how far the best time moves when a value is off by its error, the others being right."""

    course: str
    finish_time_s: float
    seconds: dict[str, float]


def marginal_gains(course: Course, rider: Rider, settings: Settings, progress: Progress = None) -> Gains:
    from policies.solve import solve, solve_alike

    # The two methods agree on slopes, and the paper's would take minutes.
    policy = solve(course, rider, replace(settings, method="held"), progress)

    def slope(key: str) -> float:
        sides = [_moved(rider, key, side * _SPREAD * value_of(rider, key)) or rider for side in (-1, 1)]
        low_s, high_s = (solve_alike(course, one, policy, progress).plan.finish_time_s for one in sides)
        return (high_s - low_s) / (value_of(sides[1], key) - value_of(sides[0], key))

    return Gains(
        -slope("cp_w"), slope("mass_kg"), slope("bike.cda_m2") if settings.physics != "computrainer" else None
    )


def worth_of_errors(
    fit: Fit, rider: Rider, course: Course, progress: Progress = None, settings: Settings | None = None
) -> Worth:
    """`rider` has the fit's values already."""
    from policies.solve import solve, solve_alike

    policy = solve(course, rider, replace(settings or Settings(), method="held"), progress)
    best_s = policy.plan.finish_time_s
    seconds = {}
    for key, estimate in fit.values.items():
        lower = -min(estimate.error, value_of(rider, key) / 2)
        other = _moved(rider, key, estimate.error) or _moved(rider, key, lower) or rider
        seconds[key] = abs(solve_alike(course, other, policy, progress).plan.finish_time_s - best_s)
    return Worth(course.name, best_s, seconds)


def _moved(rider: Rider, key: str, change: float) -> Rider | None:
    """None if that is past what a rider can have."""
    value = value_of(rider, key) + change
    try:
        if key in ("cp_w", "ftp_w"):
            return rider.with_cp(rider.cp_w * value / value_of(rider, key))
        return with_values(rider, {key: value})
    except InputError:
        return None
