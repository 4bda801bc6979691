"""A guided test in the ride loop: it joins the guide, the trainer's load and the recording."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from coach.guided.cue import Cue
from coach.guided.guide import Guide
from coach.guided.protocols import Protocol
from coach.guided.rehearsal import Rehearsal
from coach.live.update import Phase
from coach.recordings.format import Heading
from coach.recordings.recorder import Recorder, new_recording_path
from coach.riding.loop import GAVE_UP, RideLoop
from coach.riding.sources import open_source, split_spec
from coach.riding.writer import LateRecorder
from hardware.reading import Reading
from hardware.source import Status

REHEARSAL_SPEED = 20.0


@dataclass(frozen=True)
class Outcome:
    """`path` is the recording, if the test was started. A rehearsal measures nobody."""

    protocol: Protocol
    path: Path | None
    complete: bool
    rehearsal: bool
    # Why it ended early, or what is wrong with its recording.
    problem: str
    top_w: float


class GuidedSession(RideLoop):
    """Runs one guided test. `show` and `ended` are called on the ride's threads.

    After `open` it waits for `start`, or for the handlebar's start button.
    """

    def __init__(
        self,
        protocol: Protocol,
        spec: str,
        show: Callable[[Cue, Status], object],
        ended: Callable[[Outcome], object],
        strap: str | None = None,
        sensors: tuple[int, ...] = (),
        control: bool = False,
    ) -> None:
        self._guide = Guide(protocol)
        super().__init__(
            Rehearsal(protocol.rider, self._guide.cue, REHEARSAL_SPEED)
            if split_spec(spec)[0] == "sim"
            else open_source(spec, strap=strap, sensors=sensors, control=control)
        )
        self._spec, self._strap = spec, strap
        self._show, self._ended = show, ended
        self._cue = self._guide.cue()
        self._recorder = LateRecorder(self._writer.later)
        self._zero_s = 0.0
        self._starting = threading.Event()

    @property
    def recording_warning(self) -> str:
        return self._writer.warning or self._recorder.warning

    def start(self) -> None:
        """It begins as soon as power comes."""
        self._starting.set()

    def stop(self) -> None:
        self._ending.set()

    def _serve_requests(self) -> None:
        if self._ending.is_set():
            self._guide.stop()

    def _take_reading(self, reading: Reading) -> None:
        guide = self._guide
        try:
            guide.take(reading)
            if self._starting.is_set():
                guide.start()
        finally:
            self._record(reading)
        if guide.phase is Phase.FINISHED:
            self.stop()
        self._set_load(guide.load())
        self._cue = guide.cue()
        if self._playback:
            self._playback.watch(self._cue)  # type: ignore[arg-type]  # It looks only at the phase.
        if not self.gave_up:
            self._show(self._cue, self._status())

    def _ease_in(self) -> None:
        self._guide.ease_in()

    def _show_fault(self, fault: Status) -> None:
        cue = self._cue
        self._show(Cue(cue.phase, cue.title, "", cue.all_out, stale=True), fault)

    def _record(self, reading: Reading) -> None:
        if not self._recorder.begun and self._guide.phase is Phase.RIDING:
            self._zero_s = reading.time_s
            self._recorder.begin(self._open_recorder)
        self._recorder.write(replace(reading, time_s=round(reading.time_s - self._zero_s, 4)))

    def _open_recorder(self) -> Recorder:
        protocol = self._guide.protocol
        name = f"{protocol.name} (rehearsal)" if self._playback else protocol.name
        heading = Heading(
            name, datetime.now().astimezone(), protocol.rider.name, self._spec, strap=self._strap
        )
        return Recorder(new_recording_path(heading), heading)

    def _close_recording(self) -> None:
        self._recorder.close()

    def _conclude(self) -> None:
        guide, path = self._guide, self._recorder.path
        with self._guard:
            guide.stop(GAVE_UP)
        problem = guide.stopped_because or self.recording_warning
        self._ended(Outcome(guide.protocol, path, guide.complete, bool(self._playback), problem, guide.top_w))
