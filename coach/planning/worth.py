"""What another bike, ten watts, a kilogram or less drag would change on this course."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from coach.fitting.bikes import alternatives
from coach.units import Units, gap
from policies.marginal_gains import Gains, marginal_gains

if TYPE_CHECKING:
    from policies.policy import Policy

MOST_BIKES = 2


@dataclass(frozen=True)
class Changes:
    """`bikes` has the seconds that each saves."""

    gains: Gains
    bikes: dict[str, float]


def changes(policy: "Policy", progress: Callable[[float], None] | None = None) -> Changes:
    """Each with the pacing planned again, at the same effort."""
    from policies.solve import same_effort, solve_alike

    settings, now_s = same_effort(policy), policy.plan.finish_time_s
    bikes = {
        name: now_s - solve_alike(policy.course, rider, policy, progress).plan.finish_time_s
        for name, rider in list(alternatives(policy.rider).items())[:MOST_BIKES]
    }
    return Changes(marginal_gains(policy.course, policy.rider, settings, progress), bikes)


def in_lines(found: Changes | None, units: Units) -> list[tuple[str, str]]:
    """A change, and what it saves or costs."""
    names = "10 W more", f"1 {units.mass_unit} less", "0.01 m² less drag"
    if found is None:
        return [(name, "…") for name in ("Another bike", *names)]
    gains = found.gains
    drag = "no air" if gains.s_per_m2 is None else _saved(gains.s_per_m2 / 100)
    figures = _saved(10 * gains.s_per_w), _saved(gains.s_per_kg * units.mass_unit_kg), drag
    return [(name, _saved(saved_s)) for name, saved_s in found.bikes.items()] + list(
        zip(names, figures, strict=True)
    )


def _saved(saved_s: float) -> str:
    size = gap(abs(saved_s), int(abs(saved_s) < 10)).removeprefix("+")
    return f"saves {size}" if saved_s > -0.05 else f"costs {size}"
