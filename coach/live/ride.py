"""The live ride: an input goes in, and an update comes out. It has no clock, thread or window of its own."""

import copy
import math

import numpy as np

from coach.live.adjusted_policies import CP_STEP, EASIEST_STEPS, HARDEST_STEPS, AdjustedPolicies
from coach.live.ghost import Ghost, plan_ghost
from coach.live.inputs import Command, CpAdjusted, Input, RecordedTarget
from coach.live.next_change import NextChange
from coach.live.planned import cp_share_at, strain_shares
from coach.live.position import Position, PositionRule
from coach.live.reasons import reason_for
from coach.live.sensors import HIDDEN_S, Sensors, Stamped, plausible
from coach.live.tally import OVERDRAWN_SHARE, CpAdvisor, Tally, band_w, is_on_target
from coach.live.update import Phase, Summary, Update
from hardware.reading import Reading
from hardware.source import Status
from policies.plan import Target
from policies.policy import Policy
from policies.strain import Strain
from policies.w_prime import WPrimeBalance

COUNTDOWN_S = 5.0
CHANGE_SOON_S = 5.0
LOOK_AGAIN_S = 3.0
# Of CP: easy enough to talk.
WARM_UP_SHARE = 0.55
ROLL_DOWN_GUIDE = (
    "Roll-down: speed up to 40 km/h (25 mph), stop pedalling and let the wheel stop. "
    "Repeat until the figure stays the same, then press F3."
)


class LiveRide:
    """The coach of one ride to a policy: it tracks position, W′ and strain, and decides each hold's target.

    Give `step` each input in turn: `Reading`s in SI units on any one clock, and `Command`s, of which
    `Command.GO` starts the race. It returns the `Update` to show. The same inputs give the same updates, and
    an impossible measurement counts as missing, so nothing is raised. `step` is `apply` and then `update`;
    an update changes nothing, so a seek can leave it out.

    `rule` says where the position comes from. `exact_w_prime` applies the model to raw power, whose scatter
    then drains W′. `balance` is a full tank to track in place of the usual one.
    """

    def __init__(
        self,
        policy: Policy,
        rule: PositionRule = PositionRule.ODOMETER,
        exact_w_prime: bool = False,
        balance: WPrimeBalance | None = None,
    ) -> None:
        self.rule = rule
        self.exact_w_prime = exact_w_prime
        self.adjusted_policies = AdjustedPolicies(policy)
        # The one in force. Gaps are to the plan of the first.
        self.policy = policy
        self.phase = Phase.READY
        self.time_s = 0.0
        self.steps = self.wanted_steps = 0
        self.decisions = 0
        self.status = Status(connected=False)
        self.sensors = Sensors()
        self.position = Position(float(policy.plan.speed_m_s[0]))
        self.balance = balance or WPrimeBalance(policy.planned_rider, exact_w_prime)
        # On the race clock: a pause rests the legs, but earns no more to spend.
        self.strain = Strain()
        self.target = policy.plan.targets[0]
        self._reason = ""
        self._plan = policy.plan
        self._pacer = plan_ghost(policy.plan)
        self._ghost: Ghost | None = None
        self._tally = Tally()
        self._cp_advisor = CpAdvisor()
        self._countdown_s = self._paused_at_s = 0.0
        self.rolling_down = False
        # The time since the start or the last pause: no reading reaches back beyond it.
        self._running_s = 0.0
        self._recorded_target: Target | None = None
        self._enter_hold()

    def snapshot(self) -> "LiveRide":
        """A ride of its own in the same state. It shares the policies, and so is small."""
        twin = copy.copy(self)
        for part in ("sensors", "position", "balance", "_tally", "_cp_advisor"):
            setattr(twin, part, copy.copy(getattr(self, part)))
        return twin

    def step(self, event: Input) -> Update:
        self.apply(event)
        return self.update()

    def apply(self, event: Input) -> None:
        match event:
            case Reading():
                self._read(plausible(event))
            case Command():
                self._obey(event)
            case Status():
                self.status = event
            case Ghost():
                self._ghost = event
            case CpAdjusted():
                self._adjust_cp(event.steps)
            case RecordedTarget():
                self._recorded_target = event.target

    def _obey(self, command: Command) -> None:
        phase = self.phase
        if phase is Phase.FINISHED and command is not Command.REOPEN:
            return
        if command is Command.START_PAUSE:
            command = Command.START if phase in (Phase.READY, Phase.PAUSED) else Command.PAUSE
        match command:
            case Command.START if phase is Phase.READY:
                self.phase, self._countdown_s, self.rolling_down = Phase.COUNTDOWN, COUNTDOWN_S, False
            case Command.START if phase is Phase.PAUSED:
                self._go()
            case Command.GO if phase is not Phase.RIDING:
                self._go()
            case Command.PAUSE if phase is Phase.COUNTDOWN:
                self.phase = Phase.READY
            case Command.PAUSE if phase is Phase.RIDING:
                self.phase, self._paused_at_s = Phase.PAUSED, self.sensors.now_s or 0.0
            case Command.REOPEN:
                self.phase, self.wanted_steps = Phase.PAUSED, self.steps
                self.sensors = Sensors(self.sensors.now_s)
            case Command.END:
                self.phase, self.rolling_down = Phase.FINISHED, False
            case Command.EASIER:
                self.wanted_steps = max(self.wanted_steps - 1, EASIEST_STEPS)
            case Command.HARDER:
                self.wanted_steps = min(self.wanted_steps + 1, HARDEST_STEPS)
            case Command.KEEP_CP:
                self.wanted_steps = self.steps
            case Command.ROLL_DOWN if phase in (Phase.READY, Phase.PAUSED):
                self.rolling_down = not self.rolling_down
            case Command.NO_GHOST:
                self._ghost = None

    def _go(self) -> None:
        if self.phase is not Phase.PAUSED and self.sensors.stale:
            # The clock waits for the data.
            self.sensors = Sensors(self.sensors.now_s)
        if self.phase is not Phase.PAUSED or self.position.origin_m is None:
            self.position.zero_odometer(self.sensors.now_s or 0.0, self.sensors.fresh(self.sensors.odometer))
        self.phase, self._running_s, self.rolling_down = Phase.RIDING, 0.0, False
        self._decide()

    def _adjust_cp(self, steps: int) -> None:
        before_w = self.policy.base_power_w
        self.policy, self.steps = self.adjusted_policies.policy(steps), steps
        self.balance.reassess(self.policy.planned_rider)
        # A press says that the plan was wrong, so the strain so far should not pull off the new one.
        strains = self.strain, self.strain.scaled(self.policy.base_power_w / before_w)
        self.strain = min(strains, key=lambda one: abs(self.policy.pace(self.position.distance_m, one) - 1))
        self._cp_advisor = CpAdvisor(self._overdraft_share)
        if self.phase is not Phase.FINISHED:
            self._decide()

    def _read(self, reading: Reading) -> None:
        had_heard, before = self.sensors.has_heard, self.sensors.power
        passed_s, covered_s = self.sensors.take(reading)
        if self.phase is Phase.COUNTDOWN:
            self._countdown_s -= passed_s
            if self._countdown_s <= 0:
                self._go()
        elif self.phase is Phase.PAUSED:
            self._rest(passed_s)
        elif self.phase is Phase.RIDING:
            self._fill_hidden(before, reading, passed_s, covered_s)
            self._ride(reading, passed_s if had_heard else 0.0, covered_s)

    def _fill_hidden(self, before: Stamped, reading: Reading, passed_s: float, covered_s: float) -> None:
        before_w, gap_s = before[0], reading.time_s - before[1]
        if self.rule is PositionRule.ODOMETER and before_w and reading.power_w and gap_s <= HIDDEN_S:
            hidden_s = min(gap_s, self._running_s + passed_s) - covered_s
            if hidden_s > 1e-6:
                self._work((before_w + reading.power_w) / 2, hidden_s)

    def _rest(self, passed_s: float) -> None:
        self._tally.paused_s += passed_s
        power_w, measured_s = self.sensors.power
        pedalling = measured_s > self._paused_at_s and not self.sensors.stale
        self.balance.step(power_w if power_w and pedalling else 0.0, passed_s, self._cp_share)

    def _ride(self, reading: Reading, passed_s: float, covered_s: float) -> None:
        self._running_s += passed_s
        covered_s = min(covered_s, self._running_s)
        position, length_m = self.position, self.policy.length_m
        from_m = position.distance_m
        self._move(reading, covered_s)
        finished = position.distance_m >= length_m
        # The part of this step that lies beyond the line.
        beyond = (position.distance_m - length_m) / (position.distance_m - from_m) if finished else 0.0
        self.time_s += max(passed_s - beyond * (covered_s or passed_s), 0.0)
        if reading.power_w is not None and covered_s > 0:
            self._work(reading.power_w, covered_s * (1 - beyond))
        if finished:
            position.distance_m, self.phase = length_m, Phase.FINISHED
        elif position.distance_m >= self._hold_end_m:
            self._decide(as_announced=True)
        elif self.time_s - self._next_change.time_s >= LOOK_AGAIN_S:
            self._look_ahead(self._next_change.first or self._next_change)

    def _move(self, reading: Reading, covered_s: float) -> None:
        sensors, position, now_s = self.sensors, self.position, self.sensors.now_s or 0.0
        wheel_m_s = sensors.fresh(sensors.speed)
        if self.rule is PositionRule.ODOMETER:
            if reading.distance_m is not None:
                position.believe(now_s, reading.distance_m, wheel_m_s)
            if position.has_odometer(now_s):
                return
        if reading.power_w is None or covered_s <= 0:
            return
        if self.rule is PositionRule.WHEEL and wheel_m_s is not None and not self.status.ignores_drag:
            position.roll(wheel_m_s, covered_s)
        else:
            position.coast_or_pedal(self.policy.physics, reading.power_w, covered_s)

    def _work(self, power_w: float, dt_s: float) -> None:
        sensors = self.sensors
        self.balance.step(power_w, dt_s, self._cp_share)
        self.strain = self.strain.after(power_w, dt_s)
        smooth_w = sensors.smooth_power_w() or 0.0
        on_target = is_on_target(self.target, smooth_w)
        self._tally.add(
            dt_s, power_w, on_target, sensors.fresh(sensors.cadence), sensors.fresh(sensors.heart_rate)
        )
        self._cp_advisor.watch(dt_s, not on_target and smooth_w < self.target.power_w, self._overdraft_share)

    @property
    def _overdraft_share(self) -> float:
        return self.balance.overdraft_j / self.policy.planned_rider.w_prime_j

    @property
    def _state(self) -> tuple[float, float, float]:
        return self.position.distance_m, self.position.speed_m_s, self.balance.w_prime_j

    def _decide(self, as_announced: bool = False) -> None:
        policy, distance_m = self.policy, self.position.distance_m
        previous = self.target if self.time_s > 0 else None
        target = self._recorded_target or policy.decide(*self._state, previous, self.strain)
        if as_announced and not self._recorded_target:
            target = self._next_change.as_announced(target)
        self.target, self._recorded_target = target, None
        self._reason = reason_for(
            policy, target, self._state, policy.pace(distance_m, self.strain), self._reason
        )
        self.decisions += 1
        self._enter_hold()

    def _enter_hold(self) -> None:
        policy, distance_m = self.policy, self.position.distance_m
        self._hold_end_m = float(policy.hold_edges_m[policy.hold_at(distance_m) + 1])
        self._cp_share = cp_share_at(policy, distance_m)
        self._look_ahead()

    def _look_ahead(self, first: NextChange | None = None) -> None:
        self._next_change = NextChange(
            self.policy, self.time_s, *self._state, self.target, self.strain, first
        )

    def update(self) -> Update:
        sensors, policy, target, phase = self.sensors, self.policy, self.target, self.phase
        rider, distance_m, w_prime_j = policy.planned_rider, self.position.distance_m, self.balance.w_prime_j
        stale, finished = sensors.stale, phase is Phase.FINISHED
        smooth_w = None if stale else sensors.smooth_power_w()
        finish_s = self._finish_s()
        change = None if stale or finished else self._next_change.change_from(self.time_s, distance_m)
        ghost = self._ghost
        ghost_s = ghost.time_at(distance_m) if ghost and (finished or not stale) else None
        offer = self._cp_advisor.offer if phase is Phase.RIDING and not stale else None
        spent = offer and self.steps == (HARDEST_STEPS if offer.action == "harder" else EASIEST_STEPS)
        solving = self.wanted_steps != self.steps and not finished
        plan_w_prime_j = float(np.interp(distance_m, self._plan.distance_m, self._plan.w_prime_j))
        spent_share, plan_share = strain_shares(policy, distance_m, self.strain)
        return Update(
            phase=phase,
            stale=stale,
            time_s=self.time_s,
            distance_m=distance_m,
            length_m=policy.length_m,
            target_w=target.power_w,
            mode=target.mode,
            word=policy.word(target, self._next_change.distance_m),
            band_w=band_w(target),
            w_prime_j=w_prime_j,
            w_prime_share=w_prime_j / rider.w_prime_j,
            plan_w_prime_share=plan_w_prime_j / rider.w_prime_j,
            cp_w=rider.cp_w * self._cp_share,
            overdraft_j=self.balance.overdraft_j,
            grade=float(policy.road.grade[policy.road.cell_at(distance_m)]),
            power_w=None if stale else sensors.power[0],
            power_3s_w=smooth_w,
            on_target=None if smooth_w is None else is_on_target(target, smooth_w),
            speed_m_s=None if stale else self._shown_speed_m_s(),
            cadence_rpm=None if stale else sensors.fresh(sensors.cadence),
            heart_rate_bpm=None if stale else sensors.fresh(sensors.heart_rate),
            countdown_s=self._countdown_s if phase is Phase.COUNTDOWN else None,
            next_change=change,
            change_soon=change is not None and phase is Phase.RIDING and change.in_s <= CHANGE_SOON_S,
            finish_s=finish_s,
            gap_s=None if finish_s is None else finish_s - self._plan.finish_time_s,
            ghost_name=ghost.name if ghost else None,
            ghost_gap_s=None if ghost_s is None else self.time_s - ghost_s,
            ghost_distance_m=min(ghost.distance_at(self.time_s), policy.length_m) if ghost else None,
            cp_change=CP_STEP * self.wanted_steps,
            solving=solving,
            offer=None if spent or solving else offer,
            message=self._message(),
            rolling_down=self.rolling_down,
            status=self.status,
            summary=self._summary() if finished else None,
            reason="" if finished else self._reason,
            strain_share=spent_share,
            plan_strain_share=plan_share,
            warm_up_w=5 * round(WARM_UP_SHARE * rider.cp_w / 5) if phase is Phase.READY else None,
        )

    def _shown_speed_m_s(self) -> float | None:
        if self.phase in (Phase.RIDING, Phase.FINISHED):
            return self.position.speed_m_s
        return self.sensors.fresh(self.sensors.speed)

    def _finish_s(self) -> float | None:
        position = self.position
        if self.phase is Phase.FINISHED:
            return self.time_s if position.distance_m >= self.policy.length_m else None
        if self.sensors.stale:
            return None
        to_go_s = self.policy.time_to_go(*self._state, self.strain)
        return self.time_s + to_go_s if math.isfinite(to_go_s) else None

    def _message(self) -> str:
        if self.rolling_down and self.status.connected:
            return ROLL_DOWN_GUIDE
        if not self.sensors.stale or self.phase is Phase.FINISHED:
            return ""
        if self.status.message:
            return self.status.message
        if self.sensors.has_heard:
            return "No power data. The ride goes on when it is back."
        return (
            "Connected, but no power data yet. Start pedalling." if self.status.connected else "Connecting…"
        )

    def _summary(self) -> Summary:
        tally, distance_m, balance = self._tally, self.position.distance_m, self.balance
        return Summary(
            completed=distance_m >= self.policy.length_m,
            time_s=self.time_s,
            distance_m=distance_m,
            planned_s=self._pacer.time_at(min(distance_m, self._pacer.distance_m[-1])) or 0.0,
            mean_power_w=tally.work_j / tally.measured_s if tally.measured_s else None,
            work_j=tally.work_j,
            w_prime_j=balance.w_prime_j,
            w_prime_share=balance.w_prime_j / self.policy.planned_rider.w_prime_j,
            overdraft_j=balance.overdraft_j,
            on_target_share=tally.on_target_s / tally.measured_s if tally.measured_s else 0.0,
            mean_heart_rate_bpm=60 * tally.heart_beats / tally.heart_s if tally.heart_s else None,
            mean_cadence_rpm=60 * tally.crank_turns / tally.pedalling_s if tally.pedalling_s else None,
            paused_s=tally.paused_s,
            dropout_s=round(max(self.time_s - tally.measured_s, 0.0), 3),
            overdrawn=self._overdraft_share >= OVERDRAWN_SHARE,
        )
