"""A plan in words: its efforts, and what it gains."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import TYPE_CHECKING

import numpy as np

from coach.units import METRIC, Units, clock
from policies.cost import FINISH_S
from policies.plan import Mode, Plan, Target

if TYPE_CHECKING:
    from policies.policy import Policy

# Neighbours join while that blurs the plan less than a step of this share of CP, held for this long.
_BLUR_SHARE, _BLUR_S = 0.1, 40.0
# A rest this short and this soft is braking for a corner, which needs no order.
_BRAKING_S, _BRAKING_SHARE = 10.0, 0.7
MAX_EFFORTS = 40
_MAIN_EFFORTS, _MAIN_RESTS = 8, 2
# Under this share of CP the pedals are only turning, and a rider is told to coast.
_COASTING_SHARE = 0.15
# On an even road, a finishing effort loses up to this share of the time to a constant power.
_KICK_SHARE = 0.002

STYLE_NAMES = {"race": "Race", "triathlon": "Triathlon", "limit": "Limit"}
STYLE_LINES = {
    "race": "As fast as you can hold for this long, with something in hand for the finish.",
    "triathlon": "Steady, and easy enough to leave legs for the run.",
    "limit": "The fastest ride in theory, with surge after surge. Few people can ride it.",
}


@dataclass(frozen=True)
class Effort:
    """A run of holds that feel alike. `grade` is their mean, as a fraction.

    `power_w` is their mean over time, except that an effort called CP is at exactly CP, and Coast at 0.
    """

    from_m: float
    to_m: float
    word: str
    mode: Mode
    power_w: float
    duration_s: float
    w_prime_after_j: float
    grade: float


def efforts(policy: "Policy", most: int = MAX_EFFORTS) -> list[Effort]:
    """The whole plan, from start to finish, in at most `most` pieces. Fewer are unions of more."""
    plan, road, cp_w = policy.plan, policy.road, policy.planned_rider.cp_w
    # A plan with its road and rider, and no policy behind it, is worded about CP.
    word = getattr(policy, "word", lambda target, _: target.word(cp_w))
    found = []
    for start, end in pairwise(_edges(plan, cp_w, most)):
        from_m, to_m = float(plan.distance_m[start]), float(plan.distance_m[end])
        share = 1 if road.cp_share is None else policy.cp_at(from_m) / cp_w
        target = _one_target(plan, slice(start, end), share * cp_w, bool(getattr(policy, "pacing", None)))
        grade = float(np.diff(np.interp([from_m, to_m], road.edges_m, road.elevation_m))[0]) / (to_m - from_m)
        after = float(plan.time_s[end] - plan.time_s[start]), float(plan.w_prime_j[end])
        found.append(Effort(from_m, to_m, word(target, from_m), target.mode, target.power_w, *after, grade))
    return found


def _one_target(plan: Plan, holds: slice, cp_w: float, paced: bool) -> Target:
    """The order that stands for some holds."""
    time_s, powers_w = np.diff(plan.time_s)[holds], plan.target_w[holds]
    power_w = float(np.average(powers_w, weights=time_s))
    if np.bincount(plan.mode[holds], time_s).argmax() == Mode.MAX:
        return Target(power_w, Mode.MAX)
    if power_w < _COASTING_SHARE * cp_w:
        return Target(0.0, Mode.COAST)
    # A watt or two under CP is Ease if that is what the charts and the ride will mostly call it.
    eased = time_s[powers_w < cp_w - 0.01].sum() > time_s.sum() / 2 and power_w < cp_w - 1
    if abs(power_w - cp_w) < 0.01 * cp_w and not eased and not paced:
        return Target(cp_w, Mode.CP)
    return Target(power_w, Mode.STEADY)


def _edges(plan: Plan, cp_w: float, most: int) -> list[int]:
    """Join the most alike neighbours first (Ward's rule), keeping `max` apart for as long as possible."""
    changes = (np.diff(plan.target_w) != 0) & ~((plan.mode[1:] == Mode.MAX) & (plan.mode[:-1] == Mode.MAX))
    edges = np.flatnonzero(np.concatenate([[True], changes, [True]]))
    taken_s = np.diff(plan.time_s)
    work_j = np.append(0, np.cumsum(plan.target_w * taken_s))
    all_out_s = np.append(0, np.cumsum((plan.mode == Mode.MAX) * taken_s))
    allowed = (_BLUR_SHARE * cp_w) ** 2 * _BLUR_S
    while len(edges) > 2:
        time_s = np.diff(plan.time_s[edges])
        power_w, all_out = np.diff(work_j[edges]) / time_s, np.diff(all_out_s[edges]) > time_s / 2
        blur = np.diff(power_w) ** 2 / (1 / time_s[1:] + 1 / time_s[:-1]) + allowed * np.diff(all_out)
        braking = (time_s < _BRAKING_S) & (power_w < _BRAKING_SHARE * cp_w)
        blur[braking[1:] | braking[:-1]] /= 100
        if blur.min() >= allowed:
            if len(time_s) <= most:
                break
            # What must be blurred is spread along the course, or one line would swallow half of it.
            blur *= np.maximum(time_s[1:] + time_s[:-1], plan.finish_time_s / MAX_EFFORTS) ** 2
        edges = np.delete(edges, blur.argmin() + 1)
    return edges.tolist()


def word_runs(words: Sequence[str]) -> list[tuple[str, int, int]]:
    """Each run of holds with the same word: the word, and the edges at which it starts and ends."""
    runs, first = [], 0
    for word, same in groupby(words):
        runs.append((word, first, first + len(list(same))))
        first = runs[-1][2]
    return runs


def describe(effort: Effort, units: Units = METRIC) -> str:
    """km 2.1 to 3.4: Push at 312 W for 2:40, up 5%."""
    action = {Mode.COAST: "Coast", Mode.MAX: f"Max, about {effort.power_w:.0f} W,"}.get(
        effort.mode, f"{effort.word} at {effort.power_w:.0f} W"
    )
    way = "up" if effort.grade > 0 else "down"
    ground = f", {way} {abs(effort.grade):.0%}" if abs(effort.grade) >= 0.01 else ""
    return f"{units.stretch(effort.from_m, effort.to_m)}: {action} for {clock(effort.duration_s)}{ground}"


def main_efforts(policy: "Policy") -> list[Effort]:
    """The few efforts that matter most, in the order ridden: the hardest, and then the chief rests."""
    base_w = policy.base_power_w
    ranked = sorted(efforts(policy), key=lambda effort: -((effort.power_w - base_w) ** 2) * effort.duration_s)
    hard = [effort for effort in ranked if effort.power_w > base_w][: _MAIN_EFFORTS - _MAIN_RESTS]
    chosen = hard + [effort for effort in ranked if effort not in hard]
    return sorted(chosen[:_MAIN_EFFORTS], key=lambda effort: effort.from_m)


def cost_line(policy: "Policy") -> str:
    """Normalized power, intensity factor, TSS, variability index and the lowest W′, in one line."""
    cost = policy.cost
    early = cost.lowest_early_w_prime_share
    before = f" ({early:z.0%} before the last five minutes)" if lowest_at_finish(policy) else ""
    return (
        f"Normalized power {cost.normalized_power_w:.0f} W, intensity factor {cost.intensity_factor:.2f}, "
        f"TSS {cost.tss:.0f}, variability index {cost.variability_index:.2f}, "
        f"lowest W′ {cost.lowest_w_prime_share:z.0%}{before}."
    )


def lowest_at_finish(policy: "Policy") -> bool:
    """Whether W′ is lowest only in the last five minutes, of a ride long enough for that to be news."""
    cost = policy.cost
    dips = cost.lowest_w_prime_share < cost.lowest_early_w_prime_share - 0.01
    return dips and policy.plan.finish_time_s > 2 * FINISH_S


def summary(policy: "Policy", units: Units = METRIC) -> list[str]:
    """The finish time, the gain over constant power, and any intensity, loss of CP or reserve."""
    finish_s, constant_s = policy.plan.finish_time_s, policy.constant_power_time_s
    gain_s = constant_s - finish_s
    constant = f"the best constant power, {policy.constant_power_w:.0f} W"
    if policy.pacing:
        constant = f"a constant {policy.constant_power_w:.0f} W, which is the same strain"
    lines = [
        f"Finish in {clock(finish_s, 1)} over {units.distance(policy.length_m)}, "
        f"at {units.speed(policy.length_m / finish_s)}.",
        f"That is as quick as {constant}."
        if abs(gain_s) < 0.5 or (policy.pacing and -_KICK_SHARE * constant_s < gain_s < 0)
        else f"That is {abs(gain_s):.1f} s ({abs(gain_s) / constant_s:.1%}) "
        f"{'quicker' if gain_s > 0 else 'slower'} than {constant}.",
    ]
    if policy.intensity != 1:
        why = ", because nobody holds CP for so long" if policy.settings.intensity is None else ""
        lines.append(
            f"The plan counts on {policy.intensity:.1%} of CP, {policy.planned_rider.cp_w:.0f} W{why}."
        )
    if policy.road.cp_share is not None and (lost := 1 - policy.road.cp_share.mean()) >= 0.005:
        lines.append(f"It allows for altitude and heat, which take about {lost:.0%} of CP.")
    if policy.settings.reserve:
        lines.append(
            f"It leaves {policy.plan.w_prime_j[-1] / policy.rider.w_prime_j:.0%} of W′ at the finish."
        )
    return lines
