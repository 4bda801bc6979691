"""The thread that joins a source, the live ride, the trainer's load and the recording."""

import queue
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from coach.live.ghost import Ghost
from coach.live.inputs import Command, CpAdjusted, Input, RecordedTarget
from coach.live.resistance import Resistance
from coach.live.setup import Setup
from coach.live.update import Phase, Update
from coach.riding.error_guard import ErrorGuard
from coach.riding.journal import Journal
from coach.riding.playback import Playback
from coach.riding.sources import open_source
from hardware.load import Load, Released
from hardware.reading import Button, Reading
from hardware.source import Source
from policies.errors import InputError
from policies.policy import Policy
from policies.solve import warm_up

# How soon a key press is noticed, and how often the clock moves when no reading comes.
POLL_S = 0.05
TICK_S = 0.25
BUTTONS = {
    Button.START_PAUSE: Command.START_PAUSE,
    Button.EASIER: Command.EASIER,
    Button.HARDER: Command.HARDER,
    Button.CALIBRATE: Command.ROLL_DOWN,
}


class Session:
    """Making one reads files. That and `open` may raise InputError or DeviceError; nothing later does.

    The listener is called on the session's thread and must be quick. Its last update is a finished one.
    """

    def __init__(
        self, policy: Policy, setup: Setup, listener: Callable[[Update], None], source: Source | None = None
    ) -> None:
        self.policy, self.setup = policy, setup
        self.last_update: Update | None = None
        self._listener = listener
        self._source = source or open_source(
            setup.source, policy, setup.speed, setup.strap, setup.seed, setup.sensors, setup.control
        )
        self._playback = self._source if isinstance(self._source, Playback) else None
        warm_up()
        self._journal = Journal(policy, setup)
        self._ride = self._journal.ride
        self._resistance = Resistance(setup.trainer)
        self._guard = ErrorGuard()
        self._requests: queue.SimpleQueue[Command | Ghost | CpAdjusted] = queue.SimpleQueue()
        if setup.ghost:
            self._requests.put(setup.ghost)
        self._thread = threading.Thread(target=self._run, name="live ride", daemon=True)
        self._solver: threading.Thread | None = None
        self._zero_s = self._ticked_s = 0.0
        self._stop_at_s: float | None = None

    @property
    def recording_path(self) -> Path | None:
        """None until the ride has started."""
        return self._journal.path

    @property
    def recording_warning(self) -> str:
        return self._journal.warning

    @property
    def notes(self) -> list[str]:
        return [*self._journal.notes, *(self.setup.ghost.notes if self.setup.ghost else ())]

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def open(self) -> None:
        """Connect, for the warm-up. A resumed ride is in a pause."""
        if self._playback:
            self._playback.watch(self._ride.update())
        self._ticked_s = time.monotonic()
        self._zero_s = (0.0 if self._playback else self._ticked_s) - self._journal.from_s
        self._source.start()
        self._thread.start()

    def send(self, command: Command) -> None:
        """From any thread, and also before `open`."""
        self._requests.put(command)

    def close(self) -> None:
        """End the ride, and wait until the load is released and the recording closed."""
        self.send(Command.END)
        if self._thread.ident is not None:
            self._thread.join()

    def _run(self) -> None:
        try:
            for event in self._journal.opening:
                self._take(event, show=False)
            while self._ride.phase is not Phase.FINISHED:
                with self._guard:
                    self._turn()
        finally:
            for step in (lambda: self._source.set_load(Released()), self._journal.close, self._source.stop):
                with self._guard:
                    step()

    def _turn(self) -> None:
        ride = self._ride
        self._serve_requests()
        if ride.phase is Phase.FINISHED:
            return
        reading = self._read()
        with self._guard:
            self._watch_status()
        if reading:
            self._take_reading(reading)
        elif getattr(self._source, "ended", False):
            self._take(Command.END)
        elif not self._playback and time.monotonic() - self._ticked_s >= TICK_S:
            self._take_reading(Reading(time.monotonic()))
        self._mind_the_limit()
        if ride.wanted_steps != ride.steps and self._solver is None:
            self._solver = threading.Thread(
                target=self._solve, args=[ride.wanted_steps], name="easier or harder", daemon=True
            )
            self._solver.start()

    def _serve_requests(self) -> None:
        while not self._requests.empty() and self._ride.phase is not Phase.FINISHED:
            request = self._requests.get()
            if isinstance(request, CpAdjusted) or request is Command.KEEP_CP:
                self._solver = None
            elif self.last_update and not self._playback:
                # So that the clock starts and stops now, and not at the last reading.
                self._take(Reading(round(time.monotonic() - self._zero_s, 4)), show=False)
            # Before the first reading there is nothing to show.
            self._take(request, show=self.last_update is not None or request is Command.END)

    def _read(self) -> Reading | None:
        with self._guard:
            return self._source.read(POLL_S)
        time.sleep(POLL_S)
        if self._playback:
            # Unlike a device, it cannot come back.
            self._playback.stop()
        return None

    def _watch_status(self) -> None:
        status = self._source.status()
        if own := tuple(filter(None, (self._journal.warning, self._guard.warning))):
            status = replace(status, warnings=(*own, *status.warnings))
        if status != self._ride.status:
            self._take(status, show=False)

    def _take_reading(self, reading: Reading) -> None:
        self._ticked_s = time.monotonic()
        self._take(replace(reading, time_s=round(reading.time_s - self._zero_s, 4)))
        for button in reading.pressed:
            if button in BUTTONS:
                self._take(BUTTONS[button])

    def _mind_the_limit(self) -> None:
        now_s, phase = self._ride.sensors.now_s, self._ride.phase
        if self.setup.stop_after_s is None or now_s is None or phase is Phase.FINISHED:
            return
        if self._stop_at_s is None and phase is Phase.RIDING:
            self._stop_at_s = now_s + self.setup.stop_after_s
        if self._stop_at_s is not None and now_s >= self._stop_at_s:
            self._take(Command.END)

    def _take(self, event: Input, show: bool = True) -> None:
        """Each part is guarded alone, so that a fault in one stops none of the others."""
        ride = self._ride
        decisions, update = ride.decisions, None
        with self._guard:
            ride.apply(event)
            update = ride.update()
        with self._guard:
            self._source.set_load(self._load(sound=update is not None))
        with self._guard:
            if ride.decisions != decisions:
                self._journal.write(RecordedTarget(ride.target))
            self._journal.write(event, update)
        if update and self._playback:
            self._playback.watch(update)
        if update and show:
            self.last_update = update
            with self._guard:
                self._listener(update)

    def _load(self, sound: bool) -> Load:
        if sound:
            with self._guard:
                return self._resistance.load(self._ride)
        self._resistance = Resistance(self.setup.trainer)
        return Released()

    def _solve(self, steps: int) -> None:
        answer: Command | CpAdjusted = Command.KEEP_CP
        with self._guard:
            try:
                self._ride.adjusted_policies.policy(steps)
                answer = CpAdjusted(steps)
            except InputError as error:
                self._guard.say(f"CP stays as it is. {error}")
        self._requests.put(answer)
