"""When a coached ride's recording begins, and how it goes on after a crash."""

import time
from collections import deque
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from coach.live.inputs import Command, Input
from coach.live.ride import COUNTDOWN_S, LiveRide
from coach.live.sensors import KEEP_S
from coach.live.setup import Setup
from coach.live.update import Phase, Update
from coach.recordings.format import Heading
from coach.recordings.lock import require_unlocked
from coach.recordings.recorder import Recorder, make_room, new_recording_path
from coach.recordings.recording import load_recording
from coach.riding.sources import SOURCES, position_rule, split_spec
from coach.riding.writer import Later, LateRecorder, at_once
from hardware.reading import Reading
from policies.errors import InputError
from policies.policy import Policy
from policies.problem import Problem

# Nothing older than this bears on the state at the start.
WARM_UP_KEPT_S = COUNTDOWN_S + 2 * KEEP_S
# The time away counts as rest, up to this long: by then the tank is full.
LONGEST_AWAY_S = 1800.0


class Journal:
    """It makes the ride, and records it from the start line. A warm-up alone leaves no file.

    Once it is made, it touches the disk only through `later`.
    """

    def __init__(self, policy: Policy, setup: Setup, later: Later = at_once) -> None:
        self.notes: list[str] = []
        # Where the source's clock begins on the recording's.
        self.from_s = 0.0
        self._setup = setup
        self._recorder = LateRecorder(later)
        self._before: deque[tuple[Input, Update | None]] = deque()
        self._settled: list[tuple[Input, Update | None]] = []
        rule = position_rule(split_spec(setup.source)[0], setup.trainer, policy.settings.physics)
        self.ride = LiveRide(policy, rule, setup.exact_w_prime)
        if setup.resume:
            self._catch_up(policy, setup.resume)
        elif setup.record and (kept := make_room(setup.record)):
            self.notes.append(f"The earlier {setup.record.name} is kept as {kept.name}.")

    def _catch_up(self, policy: Policy, path: Path) -> None:
        require_unlocked(path)
        recording = load_recording(path)
        if abs((recording.heading.length_m or 0) - policy.length_m) > 1:
            raise InputError(f"{path} was not ridden on this policy's course, so it cannot go on with it.")
        if recording.heading.position is not self.ride.rule:
            raise InputError(
                f"{path} was ridden from {recording.heading.source} in {recording.heading.trainer} mode, "
                "which finds the position in another way. Resume it with those."
            )
        self.ride = recording.live_ride(policy)
        for event in recording.inputs:
            self.ride.apply(event)
        if self.ride.position.distance_m >= policy.length_m:
            raise InputError(f"The ride in {path} reached the finish. There is nothing to resume.")
        away_s = min(max(time.time() - path.stat().st_mtime, 0.0), LONGEST_AWAY_S)
        self.from_s = round((self.ride.sensors.now_s or 0.0) + away_s, 3)

    @property
    def opening(self) -> list[Input]:
        """The inputs that come before any from the source."""
        return [Command.REOPEN, Reading(self.from_s)] if self._setup.resume else []

    @property
    def path(self) -> Path | None:
        return self._recorder.path

    @property
    def warning(self) -> str:
        return self._recorder.warning

    def write(self, event: Input, shown: Update | None = None) -> None:
        if self._recorder.begun:
            self._recorder.write(event, shown)
            return
        self._before.append((event, shown))
        if self._setup.resume or (self.ride.phase is Phase.RIDING and self.ride.sensors.has_heard):
            self._recorder.begin(self._open_recorder)
            for earlier in (*self._settled, *self._before):
                self._recorder.write(*earlier)
        elif isinstance(event, Reading):
            self._forget_before(event.time_s - WARM_UP_KEPT_S)

    def _forget_before(self, time_s: float) -> None:
        while not (isinstance(oldest := self._before[0][0], Reading) and oldest.time_s >= time_s):
            entry = self._before.popleft()
            if not isinstance(oldest, Reading):
                self._settled.append(entry)

    def _open_recorder(self) -> Recorder:
        setup, ride = self._setup, self.ride
        if setup.resume:
            return Recorder(setup.resume, None)
        policy = ride.adjusted_policies.policy(0)
        kind, detail = split_spec(setup.source)
        is_file = detail and (about := SOURCES[kind].detail) and about.file_filters
        heading = Heading(
            name=policy.course.name,
            started=datetime.now().astimezone(),
            rider=policy.rider.name,
            # A resumed ride may be started from another folder.
            source=f"{kind}:{Path(detail).expanduser().absolute()}" if is_file else setup.source,
            trainer=setup.trainer,
            strap=setup.strap,
            sensors=setup.sensors,
            control=setup.control and SOURCES[kind].load == "on request",
            position=ride.rule,
            exact_w_prime=ride.exact_w_prime,
            length_m=policy.length_m,
            planned_s=policy.plan.finish_time_s,
        )
        problem = Problem(policy.course, policy.rider, replace(policy.settings, intensity=policy.intensity))
        return Recorder(setup.record or new_recording_path(heading), heading, problem)

    def close(self, ended: bool = True) -> None:
        """Unless it has `ended`, the ride can be resumed."""
        self._recorder.close(ended)
