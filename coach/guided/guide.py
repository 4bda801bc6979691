"""A test under way. A reading goes in, and a cue and a load come out: it has no clock or thread."""

from coach.guided.cue import Cue
from coach.guided.protocols import Protocol, Step, fixed_resistance
from coach.live.resistance import COLLAPSED_RPM, PEDALLING_W, RAMP_S, ROLLING_M_S
from coach.live.sensors import Sensors, plausible
from coach.live.update import Phase
from hardware.load import Erg, Load, Released
from hardware.reading import Button, Reading

# A ramp ends when the rider has been this far under its power for this long.
EXHAUSTED_SHARE = 0.75
EXHAUSTED_S = 8.0
GIVE_UP_S = 30.0


class Guide:
    def __init__(self, protocol: Protocol) -> None:
        self.protocol = protocol
        self.phase = Phase.READY
        # Why it ended before its cool-down. Empty for a test that was ridden through.
        self.stopped_because = ""
        self.sensors = Sensors()
        # The highest target so far: where a ramp ended.
        self.top_w = 0.0
        self._index = 0
        self._into_step_s = 0.0
        self._faltering_s = self._silent_s = 0.0
        # How much of an ERG load is on, and whether cadence can be told from a missing sensor.
        self._share = 0.0
        self._has_cadence = False

    @property
    def step(self) -> Step:
        return self.protocol.steps[self._index]

    @property
    def complete(self) -> bool:
        """Whether the part that is measured has been ridden."""
        return self._index == len(self.protocol.steps) - 1

    def start(self) -> None:
        if self.phase is Phase.READY and not self.sensors.stale:
            self.phase = Phase.RIDING

    def stop(self, because: str = "You stopped the test.") -> None:
        if self.phase is Phase.FINISHED:
            return
        # Stopping is how a ramp is meant to end.
        if self.phase is Phase.RIDING and self.step.rise_w_per_min:
            self._next_step()
        self.phase = Phase.FINISHED
        self.stopped_because = "" if self.complete else because

    def ease_in(self) -> None:
        """After the load was taken off from outside, bring it back gently."""
        self._share = 0.0

    def take(self, reading: Reading) -> None:
        passed_s, _ = self.sensors.take(plausible(reading))
        self._has_cadence |= bool(reading.cadence_rpm)
        if self.phase is Phase.READY and Button.START_PAUSE in reading.pressed:
            self.start()
        elif self.phase is Phase.RIDING and reading.pressed:
            self.stop()
        elif self.phase is Phase.RIDING:
            self._ride(passed_s)

    def _ride(self, passed_s: float) -> None:
        self._into_step_s += passed_s
        self._silent_s = self._silent_s + passed_s if self.sensors.stale else 0.0
        # ERG answers slower legs with more force, so it must give way first; and it comes back gently.
        change = passed_s / RAMP_S if self._turning() else -passed_s
        self._share = min(max(self._share + change, 0.0), 1.0)
        self.top_w = max(self.top_w, self._target_w() or 0)
        if self._silent_s > GIVE_UP_S:
            self.stop(f"No power came from the trainer for {GIVE_UP_S:.0f} s.")
        elif self._exhausted(passed_s):
            self._next_step()
        while self.phase is Phase.RIDING and self._into_step_s >= self.step.duration_s:
            if self.complete:
                self.stop()
            else:
                self._next_step(self._into_step_s - self.step.duration_s)

    def _next_step(self, into_s: float = 0.0) -> None:
        self._index += 1
        self._into_step_s = into_s

    def _turning(self) -> bool:
        sensors = self.sensors
        if self._has_cadence and (cadence_rpm := sensors.fresh(sensors.cadence)) is not None:
            return cadence_rpm >= COLLAPSED_RPM
        # With the load off, power can read 0, and then only the wheel tells.
        return (sensors.fresh(sensors.power) or 0) >= PEDALLING_W or (
            sensors.fresh(sensors.speed) or 0
        ) > ROLLING_M_S

    def _exhausted(self, passed_s: float) -> bool:
        if not self.step.rise_w_per_min or self.sensors.stale or self._into_step_s < 60:
            return False
        short = (self.sensors.smooth_power_w() or 0) < EXHAUSTED_SHARE * (self._target_w() or 0)
        # A spent rider's power comes back for a moment each time that the load gives way.
        self._faltering_s = max(self._faltering_s + (passed_s if short else -passed_s / 4), 0.0)
        return self._faltering_s > EXHAUSTED_S

    def _target_w(self) -> float | None:
        step = self.step
        return None if step.target_w is None else step.target_w + step.rise_w_per_min * self._into_step_s / 60

    def load(self) -> Load:
        if self.phase is not Phase.RIDING or self.sensors.stale:
            return Released()
        if not self.step.erg:
            return fixed_resistance(self.protocol.rider)
        return Erg(self._share * (self._target_w() or 0)) if self._share else Released()

    def cue(self) -> Cue:
        sensors, step = self.sensors, self.step
        power_w = None if sensors.stale else sensors.smooth_power_w()
        cadence_rpm = sensors.fresh(sensors.cadence)
        if self.phase is not Phase.RIDING:
            prompt = "Pedal, so that power shows." if sensors.stale else "Start when you are ready."
            title = self.protocol.name
            return Cue(
                self.phase, title, prompt, power_w=power_w, cadence_rpm=cadence_rpm, stale=sensors.stale
            )
        if step.target_w is None:
            return Cue(self.phase, step.title, step.prompt, all_out=True, stale=sensors.stale)
        return Cue(
            self.phase,
            step.title,
            step.prompt,
            left_s=None if step.rise_w_per_min else step.duration_s - self._into_step_s,
            target_w=self._target_w(),
            power_w=power_w,
            cadence_rpm=cadence_rpm,
            next_title="" if self.complete else self.protocol.steps[self._index + 1].title,
            stale=sensors.stale,
        )
