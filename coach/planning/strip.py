"""The few orders that fit on a stem: by distance, or by grade where a course has too many hills for that."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from coach.exports.steps import most_w, pedalled_w
from coach.planning.efforts import efforts
from policies.arrays import Floats
from policies.plan import Target

if TYPE_CHECKING:
    from policies.policy import Policy

_GRADE_EDGES = np.array([-0.05, -0.03, -0.01, 0.01, 0.03, 0.05])
_GRADES = ("−6%", "−4%", "−2%", "Flat", "+2%", "+4%", "+6%")
# A rider reads distance more surely than grade, so grades must stray this much less from the plan. In a
# ride this long, a line by distance spans many hills, and any gain will do.
_BETTER, _LONG_S = 0.7, 90 * 60


@dataclass(frozen=True)
class Order:
    """It holds from `from_m` on, or else, on a strip by grade, wherever the road is as `ground` says."""

    word: str
    power_w: float
    from_m: float = 0.0
    ground: str = ""


@dataclass(frozen=True)
class Strip:
    """`cost_s` is the time lost by riding the orders in place of the plan."""

    orders: list[Order]
    cost_s: float

    @property
    def by_grade(self) -> bool:
        return bool(self.orders[0].ground)


def stem_strip(policy: "Policy", most: int) -> Strip:
    """By distance, its orders are the plan's efforts, joined until there are at most `most`."""
    plan = policy.plan
    taken_s, found = np.diff(plan.time_s), efforts(policy, most)
    orders = [
        Order(effort.word, min(round(effort.power_w), most_w(policy)), effort.from_m) for effort in found
    ]
    order = np.searchsorted([effort.to_m for effort in found], plan.distance_m[:-1], "right")
    targets_w = np.array([one.power_w for one in orders], float)[order]

    def stray_w(powers_w: Floats) -> float:
        return float(np.sqrt(np.average((powers_w - plan.target_w) ** 2, weights=taken_s)))

    if len(efforts(policy)) > most:
        graded, graded_w = _by_grade(policy)
        if stray_w(graded_w) < (1 if plan.finish_time_s > _LONG_S else _BETTER) * stray_w(targets_w):
            orders, targets_w = graded, graded_w
    return Strip(orders, policy.physics.ride(plan.distance_m, targets_w).finish_time_s - plan.finish_time_s)


def _by_grade(policy: "Policy") -> tuple[list[Order], Floats]:
    """The plan's mean power on each kind of ground, steepest first, and that power for each hold."""
    plan, road, cp_w = policy.plan, policy.road, policy.planned_rider.cp_w
    grade = np.diff(np.interp(plan.distance_m, road.edges_m, road.elevation_m)) / np.diff(plan.distance_m)
    kind, targets_w, orders = _GRADE_EDGES.searchsorted(grade), np.zeros(len(grade)), []
    for number in np.unique(kind)[::-1]:
        holds = kind == number
        power_w = round(np.average(plan.target_w[holds], weights=np.diff(plan.time_s)[holds]))
        targets_w[holds] = power_w = float(pedalled_w(policy, np.array(power_w)))
        word = policy.word(Target.held(power_w, cp_w), policy.length_m / 2)
        orders.append(Order(word, power_w, ground=_GRADES[number]))
    return orders, targets_w
