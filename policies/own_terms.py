"""Holding a plan to the rider's own terms, and saying why where that cannot be done."""

import math
from dataclasses import replace

import numpy as np

from policies.cost import Cost
from policies.errors import InputError
from policies.kernels.lanes import LANES
from policies.physics import Physics
from policies.plan import Plan
from policies.rider import Rider
from policies.search import Paced, solve_paced
from policies.settings import Settings
from policies.strain import normalized_power_w
from policies.styles import budget_w
from policies.sweep import Progress

_GOAL_S, _FACTOR_SHARE = 1.0, 0.004
# What a rider can hold is a rule of thumb. Up to this share over it, a goal is a stretch and not a dream.
_STRETCH = 1.05
_IN_HAND_SHARE = 0.245
# A goal that is missed at under this share of CP is not missed for want of power.
_IDLE_SHARE = 0.15
_STRONGEST_W = 800


def solve_on_terms(
    physics: Physics, rider: Rider, settings: Settings, progress: Progress
) -> tuple[Paced, list[str]]:
    """The plan, and cautions about it. `rider` is as given, before any intensity.

    Raises InputError for a term that is out of reach, or for two that contradict each other.
    """
    goal_s, factor = settings.goal_time_s, settings.intensity_factor
    wanted_w = factor and factor * rider.threshold_w
    paced = solve_paced(physics, settings, wanted_w, progress)
    power_w, finish_s = _normalized_w(paced.plan), paced.plan.finish_time_s
    if goal_s:
        most_w = _STRETCH * budget_w(physics.rider, replace(settings, style="race"), goal_s)
        late = finish_s > goal_s + _GOAL_S
        idling = power_w < _IDLE_SHARE * physics.rider.cp_w and not _capped(settings, paced.plan)
        if finish_s < goal_s - _GOAL_S or (late and idling):
            raise InputError(
                f"The goal time of {_clock(goal_s)} is too slow to plan: it takes only soft pedalling, at "
                f"about {power_w:.0f} W. Check that it is H:MM:SS or MM:SS."
            )
        if late or (power_w > most_w and not wanted_w):
            raise OutOfReach(_too_quick(physics, rider, settings))
    if wanted_w and abs(power_w / wanted_w - 1) > _FACTOR_SHARE:
        asked, reached = f"The intensity factor of {factor:g}", f"{power_w / rider.threshold_w:.2f}"
        if goal_s:
            raise InputError(
                f"{asked} ({wanted_w:.0f} W) contradicts the goal time of {_clock(goal_s)}, which takes "
                f"{reached} ({power_w:.0f} W). Give only one of the two."
            )
        if _capped(settings, paced.plan):
            raise InputError(
                f"{asked} ({wanted_w:.0f} W) contradicts the max power of {settings.max_power_w:g} W, which "
                f"allows {reached}. Lower the one or raise the other."
            )
        raise OutOfReach(
            f"{asked} ({wanted_w:.0f} W) is out of reach for {rider.name} on this course"
            f"{_held_back(settings)}, where the nearest is {reached} ({power_w:.0f} W). Ask for that, or "
            "leave it out."
        )
    cp_share = np.average(physics.hold_cp_w, weights=np.diff(paced.plan.time_s)) / physics.rider.cp_w
    allowed_w = cp_share * budget_w(physics.rider, settings, finish_s)
    found, lowest = [], Cost.of(paced.plan, rider).lowest_early_w_prime_share
    if (goal_s or factor) and lowest < _IN_HAND_SHARE:
        found.append(
            f"This plan lets W′ fall to {lowest:.0%} before the finish, which leaves little in hand."
        )
    if (goal_s or factor) and power_w > 1.01 * allowed_w:
        limit = "and still run well" if settings.plan_style == "triathlon" else f"for {_clock(finish_s)}"
        found.append(
            f"This plan takes {power_w:.0f} W normalized, and {rider.name} can expect to hold about "
            f"{allowed_w:.0f} W {limit}."
        )
    return paced, found


class OutOfReach(InputError):
    """A goal time or intensity factor that the rider is not strong enough for."""


def _too_quick(physics: Physics, rider: Rider, settings: Settings) -> str:
    goal_s = settings.goal_time_s or 0.0
    goal, needed_w = f"The goal time of {_clock(goal_s)}", _needed_w(physics, settings)
    if needed_w is None:
        return (
            f"{goal} is out of reach: it would take more than {_STRONGEST_W} W. "
            "Check that it is H:MM:SS or MM:SS."
        )
    takes = f"it would take about {needed_w:.0f} W normalized ({needed_w / rider.threshold_w:.2f} of FTP)"
    holds_w = budget_w(physics.rider, replace(settings, style="race"), goal_s)
    if settings.intensity_factor:
        factor = f"the intensity factor of {settings.intensity_factor:g}"
        return f"{goal} contradicts {factor}: {takes}. Give only one of the two."
    if settings.max_power_w and settings.max_power_w < 1.3 * needed_w:
        return (
            f"{goal} is out of reach with the max power of {settings.max_power_w:g} W: {takes}, and more "
            "than that on climbs. Choose a slower goal or a higher max power."
        )
    short = f"can hold about {holds_w:.0f} W for that long" if needed_w > holds_w else "would run out of W′"
    short += _held_back(settings)
    return f"{goal} is out of reach: {takes}, and {rider.name} {short}. Choose a slower goal."


def _held_back(settings: Settings) -> str:
    """The settings that make the rider weaker than they are, to end a clause with."""
    terms = [f"an intensity of {settings.intensity:g}"] if (settings.intensity or 1) < 1 else []
    terms += [f"a reserve of {settings.reserve:g}"] if settings.reserve else []
    return f" with {' and '.join(terms)}" if terms else ""


def _needed_w(physics: Physics, settings: Settings) -> float | None:
    """The normalized power with which a stronger rider of the same build would make the goal."""
    powers_w = np.linspace(_STRONGEST_W, 20, LANES, dtype=np.float32)
    times_s, goal_s = physics.tireless_times_s(powers_w), settings.goal_time_s or 0.0
    if goal_s < times_s[0]:
        return None
    cp_w = min(1.2 * float(np.interp(goal_s, times_s, powers_w)), _STRONGEST_W)
    strong = Physics(
        physics.rider.with_cp(cp_w), replace(physics.road, cp_share=None), physics.start_speed_m_s
    )
    return _normalized_w(solve_paced(strong, replace(settings, max_power_w=None), None, lambda _: None).plan)


def _capped(settings: Settings, plan: Plan) -> bool:
    return bool(np.median(plan.target_w) > 0.9 * (settings.max_power_w or math.inf))


def _normalized_w(plan: Plan) -> float:
    return normalized_power_w(plan.time_s, plan.target_w)


def _clock(seconds: float) -> str:
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}" if minutes >= 60 else f"{minutes}:{second:02}"
