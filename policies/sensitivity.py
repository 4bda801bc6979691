"""What each wrong parameter costs, kept apart from what a worse day costs anyway."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from policies.course import Course
from policies.errors import InputError
from policies.policy import Policy
from policies.rider import Rider
from policies.simulation import simulate
from policies.solve import solve_alike
from policies.sweep import Progress

ERROR_SHARE = 0.05
WIND_ERROR_KMH = 10


@dataclass(frozen=True)
class Case:
    """One parameter, moved. Each figure is in seconds, and positive is slower."""

    name: str
    # The finish when the plan assumes the change and the rider is as before: the paper's table.
    finish_time_s: float
    wrong_belief_s: float
    # The change is real and the plan knows it. No pacing wins this back.
    real_change_s: float
    # What is lost on top of that when the change is real and the plan does not know it.
    unaware_s: float


@dataclass(frozen=True)
class Sensitivity:
    finish_time_s: float
    cases: list[Case]


def sensitivity(
    policy: Policy, others: Sequence[Rider] = (), progress: Progress | None = None
) -> Sensitivity:
    """Move CP, W′, mass, drag and wind both ways, and try the policies of `others`."""
    right_s = simulate(policy, policy.rider).finish_time_s
    changes = list(_changes(policy, others))
    cases = []
    for name, course, rider in changes:
        changed = solve_alike(course, rider, policy)
        believed_s = simulate(changed, policy.rider, policy.road).finish_time_s
        aware_s = simulate(changed, rider).finish_time_s
        unaware_s = simulate(policy, rider, changed.road).finish_time_s
        cases.append(Case(name, believed_s, believed_s - right_s, aware_s - right_s, unaware_s - aware_s))
        if progress:
            progress(len(cases) / len(changes))
    return Sensitivity(right_s, cases)


def with_headwind(course: Course, headwind_m_s: float) -> Course:
    """The course with that much more wind against the rider all the way."""
    before_m_s = np.zeros(len(course.distance_m)) if course.headwind_m_s is None else course.headwind_m_s
    return replace(course, headwind_m_s=before_m_s + headwind_m_s)


def _changes(policy: Policy, others: Sequence[Rider]) -> Iterator[tuple[str, Course, Rider]]:
    course, rider, outdoors = policy.course, policy.rider, policy.settings.physics == "road"
    scaled = {
        "CP": lambda by: rider.with_cp(rider.cp_w * by),
        "W′": lambda by: replace(rider, w_prime_j=rider.w_prime_j * by),
        "Mass": lambda by: replace(rider, mass_kg=rider.mass_kg * by),
    }
    if outdoors:
        scaled["Drag"] = lambda by: replace(rider, bike=replace(rider.bike, cda_m2=rider.bike.cda_m2 * by))
    for name, change in scaled.items():
        for sign, by in (("+", 1 + ERROR_SHARE), ("−", 1 - ERROR_SHARE)):
            # A rider at the edge of a value's range has no case beyond it.
            with suppress(InputError):
                yield f"{name} {sign}{ERROR_SHARE:.0%}", course, change(by)
    if outdoors:
        yield f"Headwind {WIND_ERROR_KMH} km/h", with_headwind(course, WIND_ERROR_KMH / 3.6), rider
        yield f"Tailwind {WIND_ERROR_KMH} km/h", with_headwind(course, -WIND_ERROR_KMH / 3.6), rider
    for other in others:
        yield other.name, course, replace(other, top_speed_m_s=rider.top_speed_m_s)
