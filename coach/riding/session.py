"""A coached ride in the ride loop: it joins the live ride, the trainer's load and the recording."""

import math
import queue
import threading
import time
from collections.abc import Callable
from dataclasses import MISSING, fields, replace
from pathlib import Path

from coach.live.ghost import Ghost
from coach.live.inputs import Command, CpAdjusted, Input, RecordedTarget
from coach.live.resistance import Resistance
from coach.live.setup import Setup
from coach.live.update import Phase, Update
from coach.riding.journal import Journal
from coach.riding.loop import FAILED, GAVE_UP, RideLoop
from coach.riding.sources import open_source
from hardware.load import Load, Released
from hardware.reading import Button, Reading
from hardware.source import Source, Status
from policies.errors import InputError
from policies.policy import Policy
from policies.solve import warm_up

# A time limit counts from the first data, and waits this long for it: longer than a source takes to say
# why there is none.
CONNECTING_S = 15.0
BUTTONS = {
    Button.START_PAUSE: Command.START_PAUSE,
    Button.EASIER: Command.EASIER,
    Button.HARDER: Command.HARDER,
    Button.CALIBRATE: Command.ROLL_DOWN,
}


class Session(RideLoop):
    """Runs one coached ride. The constructor and `open` may raise InputError or DeviceError.

    The listener is called on the ride's threads and must be quick. Its last update is a finished one, which
    lacks a summary only if the coach has failed.
    """

    def __init__(
        self, policy: Policy, setup: Setup, listener: Callable[[Update], None], source: Source | None = None
    ) -> None:
        super().__init__(
            source
            or open_source(
                setup.source, policy, setup.speed, setup.strap, setup.seed, setup.sensors, setup.control
            )
        )
        self.policy, self.setup = policy, setup
        self.last_update: Update | None = None
        self._listener = listener
        warm_up()
        self._journal = Journal(policy, setup, self._writer.later)
        self._ride = self._journal.ride
        self._first_update = self._ride.update()
        self._resistance = Resistance(setup.trainer)
        self._opening = self._journal.opening
        self._requests: queue.SimpleQueue[Command | Ghost | CpAdjusted] = queue.SimpleQueue()
        if setup.ghost:
            self._requests.put(setup.ghost)
        self._solver: threading.Thread | None = None
        self._zero_s = 0.0
        self._limit_from_s: float | None = None
        self._has_heard = self._to_resume = False

    @property
    def recording_path(self) -> Path | None:
        """None until the ride has started."""
        return self._journal.path

    @property
    def recording_warning(self) -> str:
        return self._writer.warning or self._journal.warning

    @property
    def notes(self) -> list[str]:
        return [*self._journal.notes, *(self.setup.ghost.notes if self.setup.ghost else ())]

    def open(self) -> None:
        """Connect, for the warm-up. A resumed ride is in a pause."""
        if self._playback:
            self._playback.watch(self._first_update)
        self._zero_s = (0.0 if self._playback else time.monotonic()) - self._journal.from_s
        super().open()

    def send(self, command: Command) -> None:
        """From any thread, and also before `open`."""
        self._requests.put(command)
        if command is Command.END:
            self._ending.set()

    def close(self, to_resume: bool = False) -> None:
        """End the ride, or with `to_resume` break it off. Either way, wait until all is safe."""
        self._to_resume = to_resume
        self.send(Command.PAUSE if to_resume else Command.END)
        super().close()

    def _serve_requests(self) -> None:
        ride = self._ride
        while self._opening:
            self._take(self._opening.pop(0), show=False)
        while not self._requests.empty() and ride.phase is not Phase.FINISHED:
            request = self._requests.get()
            if isinstance(request, CpAdjusted) or request is Command.KEEP_CP:
                self._solver = None
            elif self.last_update and not self._playback:
                # So that the clock starts and stops now, and not at the last reading.
                self._take(Reading(round(time.monotonic() - self._zero_s, 4)), show=False)
            # Before the first reading there is nothing to show.
            self._take(request, show=self.last_update is not None or request is Command.END)
        if ride.wanted_steps != ride.steps and self._solver is None and not self._ending.is_set():
            self._solver = threading.Thread(
                target=self._solve, args=[ride.wanted_steps], name="easier or harder", daemon=True
            )
            self._solver.start()

    def _take_reading(self, reading: Reading) -> None:
        with self._guard:
            if (status := self._status()) != self._ride.status:
                self._take(status, show=False)
        reading = replace(reading, time_s=round(reading.time_s - self._zero_s, 4))
        self._take(reading)
        for button in reading.pressed:
            if button in BUTTONS:
                self._take(BUTTONS[button])
        if self._is_past_the_limit(reading.time_s):
            self.send(Command.END)

    def _ease_in(self) -> None:
        self._resistance = Resistance(self.setup.trainer)

    def _run_out(self) -> None:
        self.send(Command.END)

    def _is_past_the_limit(self, now_s: float) -> bool:
        """By the source's clock, which goes on when the coach fails."""
        ride, limit_s = self._ride, self.setup.stop_after_s
        if limit_s is None:
            return False
        if ride.phase is Phase.RIDING and not self._has_heard:
            self._has_heard = ride.sensors.has_heard
            if self._has_heard or self._limit_from_s is None:
                self._limit_from_s = now_s
        if not (self._has_heard or ride.status.reason):
            limit_s = max(limit_s, CONNECTING_S)
        return self._limit_from_s is not None and now_s >= self._limit_from_s + limit_s

    def _take(self, event: Input, show: bool = True) -> None:
        """Each part is guarded alone, so that a fault in one stops none of the others."""
        ride = self._ride
        decisions, update = ride.decisions, None
        load: Load = Released()
        with self._guard:
            ride.apply(event)
            load, update = self._resistance.load(ride), ride.update()
        if update is None:
            self._ease_in()
        self._set_load(load)
        update = update or self._blank_update(FAILED)
        with self._guard:
            if ride.decisions != decisions:
                self._journal.write(RecordedTarget(ride.target))
            self._journal.write(event, update)
        if self._playback:
            self._playback.watch(update)
            if 1 < self.setup.speed < math.inf:
                # A moment's lag on the disk is seconds of such a ride, shown but lost in a crash.
                self._writer.catch_up()
        if show and not self.gave_up:
            self._show(update)
        if ride.phase is Phase.FINISHED:
            self._ending.set()

    def _show(self, update: Update) -> None:
        self.last_update = update
        with self._guard:
            self._listener(update)

    def _blank_update(self, fault: Status) -> Update:
        """An update with nothing measured or forecast in it, made without asking the coach."""
        last, ride = self.last_update or self._first_update, self._ride
        kept = {each.name: getattr(last, each.name) for each in fields(last) if each.default is MISSING}
        return replace(
            Update(**kept),
            phase=ride.phase,
            stale=True,
            time_s=ride.time_s,
            distance_m=ride.position.distance_m,
            message=fault.message,
            status=replace(fault, warnings=tuple(filter(None, [self._guard.warning]))),
        )

    def _show_fault(self, fault: Status) -> None:
        if self._ride.phase is not Phase.FINISHED:
            self._show(self._blank_update(fault))

    def _close_recording(self) -> None:
        broken_off = self._to_resume or self.gave_up
        self._journal.close(ended=self._ride.phase is Phase.FINISHED or not broken_off)

    def _conclude(self) -> None:
        if not (self._to_resume or (self.last_update and self.last_update.phase is Phase.FINISHED)):
            fault = replace(FAILED, message=GAVE_UP) if self.gave_up else FAILED
            self._show(replace(self._blank_update(fault), phase=Phase.FINISHED))

    def _solve(self, steps: int) -> None:
        answer: Command | CpAdjusted = Command.KEEP_CP
        with self._guard:
            try:
                self._ride.adjusted_policies.policy(steps)
                answer = CpAdjusted(steps)
            except InputError as error:
                self._guard.say(f"CP stays as it is. {error}")
        self._requests.put(answer)
