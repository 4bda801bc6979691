"""A plan in words: its efforts, and what it gains."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import TYPE_CHECKING

import numpy as np

from coach.units import METRIC, Units, clock
from policies.plan import Mode, Plan, Target

if TYPE_CHECKING:
    from policies.policy import Policy

# Neighbours join while that blurs the plan less than a step of this share of CP, held for this long.
_BLUR_SHARE, _BLUR_S = 0.1, 40.0
MAX_EFFORTS = 40
_MAIN_EFFORTS = 8


@dataclass(frozen=True)
class Effort:
    """A run of holds that feel alike. `grade` is their mean, as a fraction.

    `power_w` is their mean over time, except that an effort called CP is at exactly CP.
    """

    from_m: float
    to_m: float
    word: str
    mode: Mode
    power_w: float
    duration_s: float
    w_prime_after_j: float
    grade: float


def efforts(policy: "Policy") -> list[Effort]:
    """The whole plan, from start to finish, in at most MAX_EFFORTS pieces."""
    plan, road, cp_w = policy.plan, policy.road, policy.planned_rider.cp_w
    edges = _edges(plan, cp_w)
    found = []
    for start, end in pairwise(edges):
        time_s = np.diff(plan.time_s[start : end + 1])
        power_w = float(np.average(plan.target_w[start:end], weights=time_s))
        mode = Mode(int(np.bincount(plan.mode[start:end], time_s).argmax()))
        if mode is not Mode.MAX:
            # A watt or two under CP is Ease if that is what the charts and the ride will mostly call it.
            eased = (
                time_s[plan.target_w[start:end] < cp_w - 0.01].sum() > time_s.sum() / 2 and power_w < cp_w - 1
            )
            at_cp = abs(power_w - cp_w) < 0.01 * cp_w and not eased
            power_w = cp_w if at_cp else power_w
            mode = Mode.CP if at_cp else Target.held(round(power_w), cp_w).mode
        from_m, to_m = float(plan.distance_m[start]), float(plan.distance_m[end])
        grade = float(np.diff(np.interp([from_m, to_m], road.edges_m, road.elevation_m))[0]) / (to_m - from_m)
        word = Target(power_w, mode).word(cp_w)
        found.append(
            Effort(from_m, to_m, word, mode, power_w, float(time_s.sum()), float(plan.w_prime_j[end]), grade)
        )
    return found


def _edges(plan: Plan, cp_w: float) -> list[int]:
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
        if blur.min() >= allowed and len(time_s) <= MAX_EFFORTS:
            break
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
    """The few efforts that depart most from CP, in the order ridden."""
    cp_w = policy.planned_rider.cp_w
    ranked = sorted(efforts(policy), key=lambda effort: -((effort.power_w - cp_w) ** 2) * effort.duration_s)
    return sorted(ranked[:_MAIN_EFFORTS], key=lambda effort: effort.from_m)


def summary(policy: "Policy", units: Units = METRIC) -> list[str]:
    """The finish time, the gain over the best constant power, and any intensity or reserve."""
    finish_s, constant_s = policy.plan.finish_time_s, policy.constant_power_time_s
    gain_s = constant_s - finish_s
    constant = f"the best constant power, {policy.constant_power_w:.0f} W"
    lines = [
        f"Finish in {clock(finish_s, 1)} over {units.distance(policy.length_m)}, "
        f"at {units.speed(policy.length_m / finish_s)}.",
        f"That is as quick as {constant}."
        if abs(gain_s) < 0.5
        else f"That is {abs(gain_s):.1f} s ({abs(gain_s) / constant_s:.1%}) "
        f"{'quicker' if gain_s > 0 else 'slower'} than {constant}.",
    ]
    if policy.intensity != 1:
        why = ", because nobody holds CP for so long" if policy.settings.intensity is None else ""
        lines.append(
            f"The plan counts on {policy.intensity:.1%} of CP, {policy.planned_rider.cp_w:.0f} W{why}."
        )
    if policy.settings.reserve:
        lines.append(
            f"It leaves {policy.plan.w_prime_j[-1] / policy.rider.w_prime_j:.0%} of W′ at the finish."
        )
    return lines
