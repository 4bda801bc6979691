"""A solved policy: the best target, and the time to go, from any distance, speed and W′."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from policies.arrays import Bytes, Floats, Singles
from policies.candidate_powers import candidate_powers_w
from policies.course import Course
from policies.kernels.integrate import ALL_OUT_W, NEVER_S
from policies.physics import Outcomes, Physics
from policies.plan import Mode, Plan, Target
from policies.rider import Rider
from policies.road import Road, span_at
from policies.settings import Settings
from policies.tables import ModeTable, Tables

# With `max` and the previous target, three whole vectors of lanes.
DECISION_POWERS = 94
# A new target must save this much for each metre of a hold. Ties are everywhere, and riders hate fidgeting.
CHANGE_S_PER_M = 0.01 / 100
# A held target other than CP is offered only if the rider can give this share of it.
_DELIVERED_SHARE = 0.95


@dataclass(frozen=True, eq=False)
class Policy:
    """`rider` is as given; `planned_rider` has the CP that the plan counts on, after `intensity`."""

    course: Course
    rider: Rider
    settings: Settings
    road: Road
    tables: Tables
    intensity: float
    constant_power_w: float
    constant_power_time_s: float
    solve_s: float
    warnings: tuple[str, ...] = ()

    @cached_property
    def planned_rider(self) -> Rider:
        return self.rider.with_cp(self.rider.cp_w * self.intensity)

    @cached_property
    def physics(self) -> Physics:
        return Physics(self.planned_rider, self.road, self.settings.start_speed_m_s)

    @cached_property
    def hold_edges_m(self) -> Floats:
        return self.road.edges_m[self.road.hold_cells]

    @cached_property
    def plan(self) -> Plan:
        """What following the policy from the start line gives. Its finish time is the promise."""
        return self.plan_from(0.0, self.physics.start_speed_m_s, self.rider.w_prime_j)

    @property
    def length_m(self) -> float:
        return self.road.length_m

    def hold_at(self, distance_m: float) -> int:
        return span_at(self.hold_edges_m, distance_m)

    def decide(
        self, distance_m: float, speed_m_s: float, w_prime_j: float, previous: Target | None = None
    ) -> Target:
        """The target for the rest of the hold, decided at the rider's exact state."""
        return self._step(distance_m, speed_m_s, w_prime_j, previous)[0]

    def time_to_go(self, distance_m: float, speed_m_s: float, w_prime_j: float) -> float:
        """The least time to the finish. On the plan, it is the plan's own time left."""
        if distance_m >= self.length_m:
            return 0.0
        hold = self.hold_at(distance_m)
        start_m, end_m = self.hold_edges_m[hold : hold + 2]
        share = max(distance_m - start_m, 0) / (end_m - start_m)
        bias_s = (1 - share) * self._bias_s(hold) + share * self._bias_s(hold + 1)
        return max(float(self._look_ahead(distance_m, speed_m_s, w_prime_j)[1].min() + bias_s), 0.0)

    def plan_from(
        self,
        distance_m: float,
        speed_m_s: float,
        w_prime_j: float,
        target: Target | None = None,
        holds: int | None = None,
    ) -> Plan:
        """Follow the policy to the finish, or for some holds. `target` is kept for the current hold."""
        ends_m = self.hold_edges_m[self.hold_at(distance_m) + 1 :][:holds]
        edges_m = np.append(min(distance_m, self.length_m), ends_m)
        states, targets = [(0.0, speed_m_s, w_prime_j)], []
        if target is not None:
            states.append(self.physics.cross(edges_m[0], edges_m[1], speed_m_s, w_prime_j, target))
            targets.append(target)
        for from_m in edges_m[len(targets) : -1]:
            target, state = self._step(from_m, *states[-1][1:], target)
            states.append(state)
            targets.append(target)
        return Plan.of(edges_m, states, targets)

    def target_map(self, levels: int) -> tuple[Floats, Singles, Bytes]:
        """Levels of W′, and the stored target and mode by [hold, level], at the plan's speeds."""
        tables = self.tables
        levels_j = np.linspace(0, tables.w_prime_j[-1], levels)
        speed = np.abs(tables.speed_m_s - self.plan.speed_m_s[:-1, None]).argmin(axis=1)
        level = np.rint(np.linspace(0, len(tables.w_prime_j) - 1, levels)).astype(int)
        where = np.arange(len(speed))[:, None], speed[:, None], level
        return levels_j, tables.target_w[where], tables.mode[where]

    @cached_property
    def _choices_w(self) -> Singles:
        """CP first, then the other held powers, `max`, and a place for the previous target."""
        return np.append(candidate_powers_w(self.planned_rider, DECISION_POWERS), [ALL_OUT_W] * 2).astype(
            np.float32
        )

    @cached_property
    def _biases_s(self) -> dict[int, float]:
        return {len(self.hold_edges_m) - 1: 0.0}

    def _bias_s(self, edge: int) -> float:
        """How far the table, with its interpolation, is from the plan as ridden. Found when first needed."""
        if edge not in self._biases_s:
            plan = self.plan
            _, total_s = self._look_ahead(plan.distance_m[edge], plan.speed_m_s[edge], plan.w_prime_j[edge])
            self._biases_s[edge] = plan.finish_time_s - plan.time_s[edge] - total_s.min()
        return self._biases_s[edge]

    def _look_ahead(
        self, distance_m: float, speed_m_s: float, w_prime_j: float, previous: Target | None = None
    ) -> tuple[Outcomes, Floats]:
        """Each choice ridden to the end of the hold, and the time to the finish by way of it."""
        choices_w = self._choices_w.copy()
        if previous is not None and previous.mode is not Mode.MAX:
            choices_w[-1] = previous.power_w
        edge = self.hold_at(distance_m) + 1
        end_m = self.hold_edges_m[edge]
        tried = self.physics.try_targets(distance_m, end_m, speed_m_s, w_prime_j, choices_w, choosing=True)
        return tried, tried.time_s + self.tables.time_from_edge_s(edge, tried.energy, tried.w_prime_j)

    def _step(
        self, distance_m: float, speed_m_s: float, w_prime_j: float, previous: Target | None
    ) -> tuple[Target, tuple[float, float, float]]:
        """The target, and the time, speed and W′ that it leads to at the end of the hold."""
        if self.tables.four_mode:
            tried, best = self._look_up(self.tables.four_mode, distance_m, speed_m_s, w_prime_j)
        else:
            tried, total_s = self._look_ahead(distance_m, speed_m_s, w_prime_j, previous)
            held = (tried.target_w < ALL_OUT_W) & (tried.target_w != tried.target_w[0])
            total_s[held & (tried.work_j < _DELIVERED_SHARE * tried.target_w * tried.time_s)] = NEVER_S
            change_s = CHANGE_S_PER_M * min(self.settings.hold_m, 100)
            if previous is not None:
                total_s[-1] -= change_s
            # On an empty tank every target from CP up is the same ride, and CP is its honest name.
            if tried.work_j[-2] < 1.01 * self.planned_rider.cp_w * tried.time_s[-2]:
                total_s[0] -= 1.5 * change_s
            best = int(total_s.argmin())
        if tried.target_w[best] < ALL_OUT_W:
            return Target.held(round(float(tried.target_w[best]), 3), self.planned_rider.cp_w), tried.end(
                best
            )
        if tried.time_s[best] > 0:
            return Target(float(tried.work_j[best] / tried.time_s[best]), Mode.MAX), tried.end(best)
        return Target(self.physics.max_power_w(speed_m_s, w_prime_j), Mode.MAX), tried.end(best)

    def _look_up(
        self, table: ModeTable, distance_m: float, speed_m_s: float, w_prime_j: float
    ) -> tuple[Outcomes, int]:
        """The paper's coach: the mode at the nearest node, held. One that would stall gives way to more."""
        end_m, cp_w = self.hold_edges_m[self.hold_at(distance_m) + 1], self.planned_rider.cp_w
        steady_w = max(self.physics.steady_power_w(distance_m, end_m, speed_m_s), 0)
        powers_w = {Mode.COAST: 0, Mode.CP: cp_w, Mode.STEADY: steady_w, Mode.MAX: ALL_OUT_W}
        power_w = powers_w[table.mode(self.road.cell_at(distance_m), speed_m_s, w_prime_j)]
        if power_w > max(cp_w, self.physics.max_power_w(speed_m_s, w_prime_j)):
            power_w = ALL_OUT_W
        choices_w = np.array([power_w, max(power_w, cp_w), ALL_OUT_W], np.float32)
        tried = self.physics.try_targets(distance_m, end_m, speed_m_s, w_prime_j, choices_w, choosing=True)
        return tried, int((tried.time_s < NEVER_S).argmax())
