"""A solved policy: the best target, and the time to go, from any distance, speed and W′."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from policies.arrays import Bytes, Floats, Singles
from policies.candidate_powers import candidate_powers_w
from policies.cost import Cost
from policies.course import Course
from policies.kernels.integrate import NEVER_S
from policies.kernels.laws import ALL_OUT_W
from policies.physics import Outcomes, Physics
from policies.plan import Mode, Plan, Target, held_modes
from policies.rider import Rider
from policies.road import Road, span_at
from policies.settings import Settings, Style
from policies.steering import Steering
from policies.strain import Strain
from policies.styles import Pacing
from policies.tables import ModeTable, Tables

# With `max` and the previous target, three whole vectors of lanes.
DECISION_POWERS = 94
# A new target must save this much for each metre of a hold. Ties are everywhere, and riders hate fidgeting.
CHANGE_S_PER_M = 0.01 / 100
# A held target other than CP is offered only if the rider can give this share of it.
_DELIVERED_SHARE = 0.95
# A target within this share of the plan's normalized power is Steady.
STEADY_SHARE = 0.06


@dataclass(frozen=True, eq=False)
class Policy:
    """How one rider should ride one course from any state. `solve` and `load_policy` make one.

    Distances are metres from the start line, speeds are m/s, and W′ is the joules left. Where a method takes
    `strain`, that is what the rider has spent so far; without it they have spent what the plan has. A `limit`
    plan has no budget of strain, and ignores it. A state that is not finite raises ValueError.

    `rider` is as given; `planned_rider` has the CP that the plan counts on, after `intensity`. The constant
    power is the yardstick: the best one for `limit`, and else the plan's normalized power.
    """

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
    # None for `limit`.
    pacing: Pacing | None = None

    def promising(self, plan: Plan) -> "Policy":
        """The policy itself, with the plan that was found or stored with it."""
        vars(self)["plan"] = plan
        return self

    @property
    def style(self) -> Style:
        """`race`, `triathlon` or `limit`."""
        return self.settings.plan_style

    @cached_property
    def cost(self) -> Cost:
        """The plan's normalized power, intensity factor, TSS, variability index and lowest W′."""
        return Cost.of(self.plan, self.rider)

    @property
    def base_power_w(self) -> float:
        """The power that the words turn about: CP for `limit`, and else the plan's normalized power."""
        return self.cost.normalized_power_w if self.pacing else self.planned_rider.cp_w

    @cached_property
    def planned_rider(self) -> Rider:
        """The rider with CP scaled by `intensity`. `rider_at` also allows for altitude and heat."""
        return self.rider.with_cp(self.rider.cp_w * self.intensity)

    @cached_property
    def physics(self) -> Physics:
        """The planned rider on the road."""
        ceiling_w = self.pacing.ceiling_w.min() if self.pacing else self.settings.max_power_w or ALL_OUT_W
        return Physics(self.planned_rider, self.road, self.settings.start_speed_m_s).under(ceiling_w)

    @cached_property
    def hold_edges_m(self) -> Floats:
        """The distance at which each hold starts, and the finish line."""
        return self.road.edges_m[self.road.hold_cells]

    @cached_property
    def plan(self) -> Plan:
        """What following the policy from the start line gives. Its finish time is the promise."""
        return self.plan_from(0.0, self.physics.start_speed_m_s, self.rider.w_prime_j)

    @property
    def length_m(self) -> float:
        """The distance ridden, after laps and any part."""
        return self.road.length_m

    def hold_at(self, distance_m: float) -> int:
        """The number of the hold at a distance, from 0; the nearest, for a distance off the course."""
        return span_at(self.hold_edges_m, distance_m)

    def cp_at(self, distance_m: float) -> float:
        """The CP that the plan counts on at a distance, in watts, after intensity, altitude and heat."""
        return float(self.physics.hold_cp_w[self.hold_at(distance_m)])

    def rider_at(self, distance_m: float) -> Rider:
        """The planned rider, with the CP at a distance."""
        if self.road.cp_share is None:
            return self.planned_rider
        return self.planned_rider.with_cp(max(self.cp_at(distance_m), 20))

    def floor_j(self, distance_m: float) -> float:
        """The W′ that the plan wants in hand at a distance. It is 0 for `limit`."""
        return float(self.pacing.floor_j[self.hold_at(distance_m)]) if self.pacing else 0.0

    def pace(self, distance_m: float, strain: Strain | None) -> float:
        """The share of the plan's power that the strain left allows from here: under 1 after a hard start."""
        return self._steering.pace(distance_m, strain) if self._steering else 1.0

    def word(self, target: Target, distance_m: float) -> str:
        """What a rider is told: Coast, Ease, Steady or Push; and in a `limit` plan also CP or Max."""
        if self.pacing and target.mode not in (Mode.COAST, Mode.MAX):
            over = target.power_w / self.base_power_w - 1
            return "Push" if over > STEADY_SHARE else "Ease" if over < -STEADY_SHARE else "Steady"
        cp_w = self.cp_at(distance_m)
        word = target.word(cp_w)
        if cp_w < (1 - STEADY_SHARE) * self.rider.cp_w and target.power_w < self.rider.cp_w:
            # The plan counts on far less than the rider's own CP, so this is neither that nor all out.
            return {"CP": "Steady", "Max": "Push"}.get(word, word)
        return word

    @cached_property
    def words(self) -> list[str]:
        """The word for each hold of the plan."""
        return [self.word(*hold) for hold in zip(self.plan.targets, self.plan.distance_m, strict=False)]

    def decide(
        self,
        distance_m: float,
        speed_m_s: float,
        w_prime_j: float,
        previous: Target | None = None,
        strain: Strain | None = None,
    ) -> Target:
        """The target for the rest of the hold, decided at the rider's exact state.

        `previous` is the target that they have now. It is kept unless a change is worth asking for.
        """
        return self._step(distance_m, speed_m_s, w_prime_j, previous, self.pace(distance_m, strain))[0]

    def time_to_go(
        self, distance_m: float, speed_m_s: float, w_prime_j: float, strain: Strain | None = None
    ) -> float:
        """The seconds to the finish, following the policy. On the plan, it is the plan's own time left."""
        if distance_m >= self.length_m:
            return 0.0
        if self._steering:
            return self._steering.time_to_go(distance_m, speed_m_s, w_prime_j, self.pace(distance_m, strain))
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
        strain: Strain | None = None,
    ) -> Plan:
        """The plan that following the policy from a state gives, to the finish or for some holds.

        Its time counts from 0. `target` is kept for the current hold.
        """
        ends_m = self.hold_edges_m[self.hold_at(distance_m) + 1 :][:holds]
        edges_m = np.append(min(distance_m, self.length_m), ends_m)
        states, targets = [(0.0, speed_m_s, w_prime_j)], []
        if target is not None:
            states.append(self.physics.cross(edges_m[0], edges_m[1], speed_m_s, w_prime_j, target))
            targets.append(target)
        strain = (strain or self._steering.planned_strain(distance_m)) if self._steering else None
        for from_m in edges_m[len(targets) : -1]:
            if strain and target:
                strain = strain.after(target.power_w, states[-1][0])
            target, state = self._step(from_m, *states[-1][1:], target, self.pace(from_m, strain))
            states.append(state)
            targets.append(target)
        return Plan.of(edges_m, states, targets)

    def target_map(self, levels: int) -> tuple[Floats, Singles, Bytes]:
        """Levels of W′, and the target in watts and its mode by [hold, level], at the plan's speeds."""
        tables = self.tables
        levels_j = np.linspace(0, tables.w_prime_j[-1], levels)
        speed = np.abs(tables.speed_m_s - self.plan.speed_m_s[:-1, None]).argmin(axis=1)
        level = np.rint(np.linspace(0, len(tables.w_prime_j) - 1, levels)).astype(int)
        where = np.arange(len(speed))[:, None], speed[:, None], level
        if self._steering is None:
            ceiling_w = np.float32(self.settings.max_power_w or np.inf)
            return levels_j, np.minimum(tables.target_w[where], ceiling_w), tables.mode[where]
        holds = where[0]
        planned = np.abs(tables.w_prime_j - self.plan.w_prime_j[:-1, None]).argmin(axis=1)[:, None]
        offset_w = tables.target_w[where] - tables.target_w[holds, where[1], planned]
        target_w = self._steering.moved_w(holds, offset_w.astype(float))
        return levels_j, target_w.astype(np.float32), held_modes(target_w, self.physics.hold_cp_w[holds])

    @cached_property
    def _choices_w(self) -> Singles:
        """CP first, then the other held powers, `max`, and a place for the previous target."""
        powers_w = candidate_powers_w(self.planned_rider, DECISION_POWERS)
        return np.append(powers_w, [ALL_OUT_W] * 2).astype(np.float32)

    @cached_property
    def _steering(self) -> Steering | None:
        if self.pacing is None:
            return None
        return Steering(self.physics, self.tables, self.pacing, self.plan, self.base_power_w)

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
        choices_w, edge = self._choices_w.copy(), self.hold_at(distance_m) + 1
        if self.road.cp_share is not None:
            cp_w = self.physics.hold_cp_w[edge - 1]
            choices_w[:-2] = np.round(choices_w[:-2] * cp_w / self.planned_rider.cp_w)
            choices_w[0] = cp_w
        if previous is not None and previous.mode is not Mode.MAX:
            choices_w[-1] = (
                choices_w[0]
                if previous.mode is Mode.CP and self.road.cp_share is not None
                else previous.power_w
            )
        if self.settings.max_power_w:
            choices_w = np.minimum(choices_w, np.float32(self.settings.max_power_w))
        end_m = self.hold_edges_m[edge]
        tried = self.physics.try_targets(distance_m, end_m, speed_m_s, w_prime_j, choices_w, choosing=True)
        return tried, tried.time_s + self.tables.time_from_edge_s(edge, tried.energy, tried.w_prime_j)

    def _step(
        self, distance_m: float, speed_m_s: float, w_prime_j: float, previous: Target | None, pace: float
    ) -> tuple[Target, tuple[float, float, float]]:
        """The target, and the time, speed and W′ that it leads to at the end of the hold."""
        if self._steering:
            target = self._steering.target(distance_m, speed_m_s, w_prime_j, previous, pace)
            end_m = self.hold_edges_m[self.hold_at(distance_m) + 1]
            return target, self.physics.cross(distance_m, end_m, speed_m_s, w_prime_j, target)
        cp_w = self.cp_at(distance_m)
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
            if tried.work_j[-2] < 1.01 * cp_w * tried.time_s[-2]:
                total_s[0] -= 1.5 * change_s
            best = int(total_s.argmin())
        if tried.target_w[best] < ALL_OUT_W:
            return Target.held(round(float(tried.target_w[best]), 3), cp_w), tried.end(best)
        if tried.time_s[best] > 0:
            return Target(float(tried.work_j[best] / tried.time_s[best]), Mode.MAX), tried.end(best)
        return Target(self.physics.max_power_w(speed_m_s, w_prime_j), Mode.MAX), tried.end(best)

    def _look_up(
        self, table: ModeTable, distance_m: float, speed_m_s: float, w_prime_j: float
    ) -> tuple[Outcomes, int]:
        """The paper's coach: the mode at the nearest node, held. One that would stall gives way to more."""
        end_m, cp_w = self.hold_edges_m[self.hold_at(distance_m) + 1], self.cp_at(distance_m)
        steady_w = max(self.physics.steady_power_w(distance_m, end_m, speed_m_s), 0)
        powers_w = {Mode.COAST: 0, Mode.CP: cp_w, Mode.STEADY: steady_w, Mode.MAX: ALL_OUT_W}
        power_w = powers_w[table.mode(self.road.cell_at(distance_m), speed_m_s, w_prime_j)]
        if power_w > max(cp_w, self.physics.max_power_w(speed_m_s, w_prime_j)):
            power_w = ALL_OUT_W
        choices_w = np.array([power_w, max(power_w, cp_w), ALL_OUT_W], np.float32)
        tried = self.physics.try_targets(distance_m, end_m, speed_m_s, w_prime_j, choices_w, choosing=True)
        return tried, int((tried.time_s < NEVER_S).argmax())
