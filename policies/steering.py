"""Coaching a `race` or `triathlon` plan from a state that is not the plan's.

The target is the plan's, moved by as much as the best power at the rider's state, with the strain that they
have left priced anew, differs from the best at the plan's state. On the plan, it is the plan.
"""

from functools import cached_property
from itertools import accumulate

import numpy as np

from policies.arrays import Floats, Integers
from policies.kernels import legs
from policies.kernels.lanes import LANES
from policies.physics import Physics
from policies.plan import Plan, Target
from policies.road import span_at
from policies.strain import Strain
from policies.styles import Pacing
from policies.tables import Tables

SLOWEST_PACE, _FASTEST_PACE = 0.75, 1.3
# Near the line, what is over or under the budget is spread over at least this long.
_SPREAD_S = 45.0
_LOOK_AHEAD_HOLDS = 8
# As shares of normalized power: a change too small to ask for, and the most that one hold moves by.
_SLIGHT, _STEP = 0.03, 0.06
# Only a rider under this share of the plan's speed is asked for much more at once, or for more in a rest.
_HELD_UP_SHARE, _RESTING_SHARE = 0.65, 0.6
# Nobody is eased below this share of the plan's target, or else this share of CP, at which W′ comes back.
_EASIEST_SHARE, _EASIEST_CP_SHARE = 0.75, 0.8


class Steering:
    def __init__(self, physics: Physics, tables: Tables, pacing: Pacing, plan: Plan, power_w: float) -> None:
        self._physics, self._tables, self._pacing, self._plan = physics, tables, pacing, plan
        self._power_w = max(power_w, 1.0)
        self._leg_ends = np.append(np.flatnonzero(np.diff(plan.target_w)) + 1, len(plan.target_w))
        price = float(np.mean((self._power_w / pacing.par_w) ** 4))
        # The share by which time falls for a share more of power, as the price on strain implies it.
        self._elasticity = 4 * price / (1 + price)

    def pace(self, distance_m: float, strain: Strain | None) -> float:
        """The share of the plan's power at which the rest of the ride would just spend the budget."""
        if strain is None:
            return 1.0
        plan, beyond_s = self._plan, self._beyond_s
        planned_s = np.interp(distance_m, plan.distance_m, beyond_s)
        to_go_s = plan.finish_time_s - np.interp(distance_m, plan.distance_m, plan.time_s)
        left_s = max(to_go_s + beyond_s[-1] - planned_s, 0) + _SPREAD_S
        share = 1 - (strain.beyond_s(self._power_w) - planned_s) / left_s
        return float(min(max(share, SLOWEST_PACE**4), _FASTEST_PACE**4) ** 0.25)

    def target(
        self, distance_m: float, speed_m_s: float, w_prime_j: float, previous: Target | None, pace: float
    ) -> Target:
        plan, hold = self._plan, span_at(self._plan.distance_m, distance_m)
        planned_w, cp_w = float(plan.target_w[hold]), float(self._physics.hold_cp_w[hold])
        distance_m = min(distance_m, plan.distance_m[-1] - 0.5)
        best_w = self._best_w(hold, distance_m, speed_m_s, w_prime_j, pace)
        _, planned_m_s, planned_j = self._planned(hold, distance_m)
        offset_w = best_w - self._best_w(hold, distance_m, planned_m_s, planned_j, 1.0)
        slight_w, step_w, was_w = _SLIGHT * self._power_w, _STEP * self._power_w, 0.0
        if previous is not None:
            # It was given in the hold before, or else in this one.
            was_w = min((previous.power_w - plan.target_w[at] for at in (max(hold - 1, 0), hold)), key=abs)
            offset_w = max(offset_w, min(was_w, 0) - step_w)
            if speed_m_s > _HELD_UP_SHARE * planned_m_s:
                resting = planned_w < _RESTING_SHARE * self._power_w
                offset_w = min(offset_w, 0 if resting else max(was_w, 0) + step_w)
        if abs(offset_w - was_w) < slight_w:
            offset_w = was_w
        elif abs(offset_w) < slight_w:
            offset_w = 0.0
        if abs(offset_w) < 0.5:
            return Target.held(planned_w, cp_w)
        return Target.held(float(self.moved_w(hold, offset_w)), cp_w)

    def moved_w(self, hold: int | Integers, offset_w: float | Floats) -> Floats:
        """The plan's target for a hold, moved by an offset as far as is sensible, in whole watts."""
        planned_w, lowest_w = self._plan.target_w[hold], self._pacing.lowest_w[hold]
        easiest_w = np.minimum(_EASIEST_SHARE * planned_w, _EASIEST_CP_SHARE * self._physics.hold_cp_w[hold])
        power_w = np.maximum(planned_w + offset_w, easiest_w)
        power_w = np.round(np.where(power_w < lowest_w, lowest_w * (planned_w > 0), power_w))
        return np.minimum(power_w, np.maximum(np.floor(self._pacing.ceiling_w[hold]), planned_w))

    def time_to_go(self, distance_m: float, speed_m_s: float, w_prime_j: float, pace: float) -> float:
        """The plan's time left, at a pace, and what the table gives for the difference in speed and W′."""
        plan, hold = self._plan, span_at(self._plan.distance_m, distance_m)
        taken_s, planned_m_s, planned_j = self._planned(hold, distance_m)
        to_go_s = plan.finish_time_s - plan.time_s[hold] - taken_s
        # Under the floor the table holds a penalty, which is no time. Those joules cost what they would buy.
        counted_j = max(w_prime_j, min(self._pacing.floor_j[hold], planned_j))
        ahead_s = self._value_s(hold, distance_m, speed_m_s, counted_j)
        ahead_s -= self._value_s(hold, distance_m, planned_m_s, planned_j)
        ahead_s += (counted_j - w_prime_j) * self._elasticity / self._power_w
        return max(float(to_go_s * pace**-self._elasticity + ahead_s), 0.0)

    def planned_strain(self, distance_m: float) -> Strain:
        hold = span_at(self._plan.distance_m, distance_m)
        return self._strains[hold].after(self._plan.target_w[hold], self._planned(hold, distance_m)[0])

    @cached_property
    def _strains(self) -> list[Strain]:
        holds = zip(self._plan.target_w.tolist(), np.diff(self._plan.time_s).tolist(), strict=True)
        return list(accumulate(holds, lambda strain, hold: strain.after(*hold), initial=Strain()))

    @cached_property
    def _beyond_s(self) -> Floats:
        """At the end of each hold, what the plan has spent beyond an even ride."""
        return np.array([strain.beyond_s(self._power_w) for strain in self._strains])

    def _planned(self, hold: int, distance_m: float) -> tuple[float, float, float]:
        """The plan's time into a hold, its speed and its W′."""
        plan = self._plan
        state = float(plan.speed_m_s[hold]), float(plan.w_prime_j[hold])
        if distance_m <= plan.distance_m[hold]:
            return 0.0, *state
        return self._physics.cross(plan.distance_m[hold], distance_m, *state, plan.targets[hold])

    def _best_w(self, hold: int, distance_m: float, speed_m_s: float, w_prime_j: float, pace: float) -> float:
        """The best power to hold to the end of the plan's leg, or for a good way along it."""
        physics, tables = self._physics, self._tables
        end = min(int(self._leg_ends[self._leg_ends.searchsorted(hold, "right")]), hold + _LOOK_AHEAD_HOLDS)
        terms = self._pacing.of_legs(np.array([hold, end]))[0]
        terms[[legs.PAR_W, legs.FINISH_W]] *= pace
        start = physics.start_of(distance_m, self._plan.distance_m[end], speed_m_s, w_prime_j)
        road, table = (
            (physics.body, physics.gears, physics.cells),
            (tables.time_to_go_s[end], tables.speed_m_s),
        )
        return legs.choose(*road, *start, terms, *table, 2, np.empty(LANES))[0]

    def _value_s(self, hold: int, distance_m: float, speed_m_s: float, w_prime_j: float) -> float:
        """The table's value by way of the plan's target, or of its usual power for a rider who stopped."""
        powers_w = np.array([self._plan.target_w[hold], self._power_w], np.float32)
        end_m = self._plan.distance_m[hold + 1]
        tried = self._physics.try_targets(distance_m, end_m, speed_m_s, w_prime_j, powers_w)
        priced_s = (powers_w / self._pacing.par_w[hold]) ** 4 * tried.time_s
        later_s = self._tables.time_from_edge_s(hold + 1, tried.energy, tried.w_prime_j)
        return float((tried.time_s + priced_s + later_s).min())
