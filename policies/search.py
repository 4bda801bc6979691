"""Solving a `race` or `triathlon` plan: the search for the price on strain that spends the budget.

A backward pass at one price gives a table. Riding forwards on it is far cheaper than the pass, and holds
for prices nearby, so the pass is made again only if the price has moved far. The forward ride also joins
holds into legs, so that the target seldom changes.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from policies.arrays import Floats, Integers
from policies.backward import solve_held
from policies.kernels.lanes import LANES
from policies.kernels.legs import cheapest_choices, choose_legs
from policies.physics import Physics
from policies.plan import Plan
from policies.settings import Settings
from policies.strain import normalized_power_w
from policies.styles import RUN_IN_S, Pacing, budget_w, pacing_for
from policies.sweep import Progress
from policies.tables import Tables

# A change of target must save this much, or more where they would come too thick.
_CHANGE_S, _MOST_CHANGES_PER_S = 0.06, 1.4 / 60
# Legs whose powers are within this share are one.
_ALIKE = 0.03
# A table serves for powers within this share of those that it was solved for.
_TABLE_REACH = 0.04
# How far par may rise from the first guess. Where W′ runs out before the budget, it would rise for ever.
_MOST_PAR, _MOST_PAR_ON_OWN_TERMS = 1.3, 4.0
# A miss that counts as none, a dip under the floor that does, and the rise in par that W′ answers to.
_MET, _USUAL_DIP, _LEAP = 1e-4, 0.025, 0.4
# How far par is moved on one table, and the miss at which that stops; and the same for scaling the targets.
_NUDGE, _NUDGED, _TRIM, _TRIMMED = 0.1, 1.5e-3, 0.03, 3e-5
_LEAST_POWER_W = 20.0
# A plan gives way to a steady ride that is quicker by this share, or if it is this far over its aim.
_BEATEN, _OVERSPENT = 0.001, 0.015


class Paced(NamedTuple):
    tables: Tables
    pacing: Pacing
    plan: Plan


def solve_paced(physics: Physics, settings: Settings, wanted_w: float | None, progress: Progress) -> Paced:
    """The plan that comes nearest to the goal time, or else to `wanted_w`, or else to the style's budget."""
    return _Search(physics, settings, wanted_w).run(progress)


class _Search:
    def __init__(self, physics: Physics, settings: Settings, wanted_w: float | None) -> None:
        self._physics, self._settings, self._wanted_w = physics, settings, wanted_w
        self._own_terms = bool(wanted_w or settings.goal_time_s)
        self._holds = len(physics.hold_cp_w)
        self._rider = physics.rider
        # By distance, until there is a ride to weigh it by time.
        self._cp_share = float(physics.hold_cp_w.mean() / physics.rider.cp_w)
        self._power_w, self._elasticity = self._first_guess()
        self._time_s = physics.ride_holds(np.full(self._holds, self._power_w)).time_s
        mean_cp_w = float(np.average(physics.hold_cp_w, weights=np.diff(self._time_s)))
        self._cp_share = mean_cp_w / physics.rider.cp_w
        # Where time goes as power to the −e, a steady P is cheapest when (P / par)⁴ = e / (4 − e).
        self._par_w = self._power_w * (4 / self._elasticity - 1) ** 0.25 * physics.hold_cp_w / mean_cp_w

    def run(self, progress: Progress) -> Paced:
        """`scale` is the logarithm of par over the first guess. `misses` holds that of each one tried."""
        passes, most = (6, _MOST_PAR_ON_OWN_TERMS) if self._own_terms else (2, _MOST_PAR)
        scale, misses, found = 0.0, dict[float, float](), []
        for done in range(passes):
            tables = self._backward(scale, partial(_report, progress, done))
            free, costs_s = self._ride(tables, self._pacing(scale), np.arange(self._holds + 1), 1)
            misses[scale] = self._miss(free)
            self._follow(free, misses[scale])
            then = min(_next_scale(misses), math.log(most))
            if abs(then - scale) < _TABLE_REACH or done == passes - 1:
                pacing, plan = self._in_legs(tables, self._pacing(scale), free, costs_s)
                found.append(Paced(tables, pacing, self._finished(plan, pacing)))
                misses[scale] = self._miss(plan)
                # If W′ is what holds the plan back, only a far lower price on strain will move it.
                then = min(_next_scale(misses, _LEAP), math.log(most))
                settled = not self._own_terms or self._faults(found[-1]) == (_MET, 0)
                if settled or misses[scale] < 0 or then - scale < _TABLE_REACH:
                    break
            scale = then
        tables, pacing, plan = self._or_steady(min(found, key=self._faults))
        progress(1.0)
        return Paced(_unpriced(tables, plan), pacing, plan)

    def _or_steady(self, paced: Paced) -> Paced:
        """One power all the way, where the plan is slower than that or spends more than its aim.

        It is so where a ramp must be walked: the search lets a rider walk only at the highest target.
        """
        pacing, over = paced.pacing, -self._miss(paced.plan) if self._physics.too_steep.any() else 0.0
        power_w = _normalized_w(paced.plan) * math.exp(-over if over > _OVERSPENT else 0)

        def ride(by: float) -> Plan:
            powers_w = np.maximum(max(by * power_w, _LEAST_POWER_W), pacing.finish_w)
            return self._physics.ride_holds(np.minimum(powers_w, pacing.ceiling_w))

        if over <= _OVERSPENT and ride(1).finish_time_s > (1 - _BEATEN) * paced.plan.finish_time_s:
            return paced
        steady = paced._replace(plan=self._finished(self._tune(ride, _NUDGE, _NUDGED)[0][1], pacing))
        (miss, dip), (plans_miss, plans_dip) = self._faults(steady), self._faults(paced)
        # Whole watts cannot come nearer to the budget than half a watt.
        near = max(plans_miss, 0 if self._own_terms else _NUDGED + 0.5 / power_w)
        return steady if miss <= near and dip <= plans_dip else paced

    def _faults(self, paced: Paced) -> tuple[float, float]:
        """How far a plan misses its aim, and how much further than usual its W′ dips under the floor."""
        floor_j, plan = paced.pacing.floor_j, paced.plan
        dip = (floor_j - plan.w_prime_j[1:]).max() / self._rider.w_prime_j - _USUAL_DIP
        return max(abs(self._miss(plan)), _MET), max(float(dip), 0)

    def _backward(self, scale: float, progress: Progress) -> Tables:
        pacing = self._pacing(scale)
        physics = self._physics.under(pacing.ceiling_w.min())
        return solve_held(physics, self._settings.reserve, progress, pacing, np.diff(self._time_s))

    def _in_legs(self, tables: Tables, pacing: Pacing, free: Plan, costs_s: Floats) -> tuple[Pacing, Plan]:
        """The plan with few changes that best meets the aim on one table, and the terms that give it."""
        edges = self._legs(tables, pacing, free, costs_s)
        tried = self._tune(lambda by: self._ride(tables, pacing.scaled(by), edges, 2)[0], _NUDGE, _NUDGED)
        return pacing.scaled(tried[0][0]), tried[0][1]

    def _finished(self, plan: Plan, pacing: Pacing) -> Plan:
        """In whole watts; or scaled to meet the rider's own terms, for which a watt is too coarse."""
        ride, powers_w = self._physics.ride_holds, plan.target_w
        if not self._own_terms:
            return ride(np.minimum(np.round(powers_w), self._settings.max_power_w or np.inf))
        ceiling_w = np.minimum(np.round(pacing.ceiling_w, 2), self._settings.max_power_w or np.inf)
        tried = self._tune(
            lambda by: ride(np.minimum(np.round(powers_w * by, 2), ceiling_w)), _TRIM, _TRIMMED
        )
        # Targets beyond an empty tank would meet the terms only on paper.
        before = np.flatnonzero(pacing.finish_w == 0)
        return next(
            plan
            for by, plan in tried
            if by <= 1 or (plan.w_prime_j[before] > pacing.floor_j[before] / 2).all()
        )

    def _first_guess(self) -> tuple[float, float]:
        """The steady power that meets the aim, and the share by which time falls for a share more of it."""
        physics, rider = self._physics, self._rider
        top_w = rider.cp_w + rider.max_power.alpha_per_s * rider.w_prime_j
        powers_w = np.geomspace(_LEAST_POWER_W, 1.01 * top_w, LANES, dtype=np.float32)
        log_w, log_s = np.log(powers_w), np.log(physics.tireless_times_s(powers_w))
        power_w = rider.cp_w
        if goal_s := self._settings.goal_time_s:
            power_w = math.exp(np.interp(-math.log(goal_s), -np.minimum.accumulate(log_s), log_w))
        for _ in range(0 if goal_s else 8):
            power_w = self._aim_w(math.exp(np.interp(math.log(power_w), log_w, log_s)))
        power_w = min(power_w, top_w, self._settings.max_power_w or math.inf)
        elasticity = -np.interp(math.log(power_w), log_w, np.gradient(log_s, log_w))
        return power_w, min(max(float(elasticity), 0.02), 1.0)

    def _aim_w(self, duration_s: float) -> float:
        return self._wanted_w or self._cp_share * budget_w(self._rider, self._settings, duration_s)

    def _miss(self, plan: Plan) -> float:
        """About the share by which the plan's powers should rise."""
        if self._settings.goal_time_s:
            return math.log(plan.finish_time_s / self._settings.goal_time_s) / self._elasticity
        return math.log(self._aim_w(plan.finish_time_s) / _normalized_w(plan))

    def _follow(self, plan: Plan, miss: float) -> None:
        """Keep the ceiling and the last effort in step with the normalized power that the plan will have."""
        rise = min(miss, 0.3 if self._own_terms else 0.02)
        power_w = max(_normalized_w(plan) * math.exp(max(rise, -0.7)), _LEAST_POWER_W)
        self._power_w = min(power_w, self._settings.max_power_w or math.inf)

    def _pacing(self, scale: float) -> Pacing:
        return pacing_for(
            self._rider, self._settings, self._time_s, self._power_w, self._par_w * math.exp(scale)
        )

    def _ride(self, tables: Tables, pacing: Pacing, edges: Integers, rounds: int) -> tuple[Plan, Floats]:
        """The plan with the best power for each leg, and what each power would have cost there."""
        physics = self._physics.under(pacing.ceiling_w.min())
        costs_s, powers_w = np.empty((len(edges) - 1, LANES)), np.empty(len(edges) - 1)
        road = physics.body, physics.gears, physics.cells, physics.road.hold_cells
        values = pacing.of_legs(edges), tables.time_to_go_s, tables.speed_m_s
        choose_legs(*road, edges, float(physics.start_speed_m_s), *values, rounds, costs_s, powers_w)
        return physics.ride_holds(np.repeat(powers_w, np.diff(edges))), costs_s

    def _legs(self, tables: Tables, pacing: Pacing, free: Plan, costs_s: Floats) -> Integers:
        """The holds at which the target changes, given a plan in which it is free to change at each."""
        last = self._holds - int(np.count_nonzero(pacing.finish_w))
        fixed = {0, last, self._holds}
        # One power across the place where the floor starts to fall could cut the corner.
        run_in = int(self._time_s.searchsorted(self._time_s[-1] - RUN_IN_S)) - 1
        if run_in > 0 and free.w_prime_j[run_in] < pacing.floor_j[0] + 0.1 * self._rider.w_prime_j:
            fixed.add(run_in)
        choices, change_s = np.empty(max(last - 1, 0), np.int64), _CHANGE_S
        while True:
            cheapest_choices(costs_s[1:last], change_s, choices)
            edges = np.union1d(np.flatnonzero(np.diff(choices)) + 2, [1, *fixed])
            if (
                len(edges) - 2 <= max(_MOST_CHANGES_PER_S * free.finish_time_s, len(fixed) - 1)
                or change_s > 60
            ):
                break
            change_s *= 1.3
        while True:
            powers_w = self._ride(tables, pacing, edges, 2)[0].target_w[edges[:-1]]
            alike = (np.abs(np.diff(powers_w)) < _ALIKE * self._power_w) & ~np.isin(edges[1:-1], list(fixed))
            if not alike.any():
                return edges
            edges = np.delete(edges, np.flatnonzero(alike) + 1)

    def _tune(self, ride: Callable[[float], Plan], reach: float, close: float) -> list[tuple[float, Plan]]:
        """Factors within `reach` of 1, by the secant method, each with its ride: nearest to the aim first."""
        tried: list[tuple[float, float, Plan]] = []
        at, slope = 0.0, 1.2
        for _ in range(5):
            plan = ride(math.exp(at))
            miss = self._miss(plan)
            if tried:
                slope = min(max((tried[-1][1] - miss) / (at - tried[-1][0]), 0.3), 3.0)
            tried.append((at, miss, plan))
            at = min(max(at + miss / slope, -reach), reach)
            if abs(miss) < close or at == tried[-1][0]:
                break
        return [(math.exp(at), plan) for at, _, plan in sorted(tried, key=lambda one: abs(one[1]))]


def _next_scale(misses: dict[float, float], least_rise: float = -0.7) -> float:
    """Between the nearest scales that fell short and went over; or, until there are both, by the secant."""
    *earlier, (scale, miss) = misses.items()
    low = max((at for at in misses if misses[at] > 0), default=None)
    high = min((at for at in misses if misses[at] <= 0), default=None)
    slope = (earlier[-1][1] - miss) / (scale - earlier[-1][0]) if earlier else 1.0
    then = scale + min(max(miss / min(max(slope, 0.05), 1.5), least_rise), 0.7)
    if low is None or high is None or low < then < high:
        return then
    return (low + high) / 2


def _report(progress: Progress, done: int, share: float) -> None:
    """Each pass takes half of what is left, since more may follow."""
    progress(1 - (1 - share / 2) / 2**done)


def _normalized_w(plan: Plan) -> float:
    return max(normalized_power_w(plan.time_s, plan.target_w), 1.0)


def _unpriced(tables: Tables, plan: Plan) -> Tables:
    """The tables less the price of the strain that the plan has left at each hold, which leaves a time."""
    values_s = tables.time_to_go_s
    values_s -= (tables.along_s(plan) - (plan.finish_time_s - plan.time_s))[:, None, None]
    return replace(tables, time_to_go_s=np.maximum(values_s, 0, out=values_s))
