"""The thread that joins a source, the guide, the trainer's load and the recording."""

import threading
import time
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
from coach.riding.session import POLL_S, TICK_S
from coach.riding.sources import open_source, split_spec
from hardware.load import Released
from hardware.reading import Reading
from hardware.source import Source, Status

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


class GuidedSession:
    """`show` and `ended` are called on the session's thread."""

    def __init__(
        self,
        protocol: Protocol,
        spec: str,
        show: Callable[[Cue, Status], object],
        ended: Callable[[Outcome], object],
        strap: str | None = None,
    ) -> None:
        self._guide = Guide(protocol)
        self._spec, self._strap = spec, strap
        self._show, self._ended = show, ended
        simulated = split_spec(spec)[0] == "sim"
        self._rehearsal = Rehearsal(protocol.rider, self._guide.cue, REHEARSAL_SPEED) if simulated else None
        self._source: Source = self._rehearsal or open_source(spec, strap=strap)
        self._recorder: Recorder | None = None
        self._zero_s = self._heard_s = 0.0
        self._starting, self._stopping = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="guided test", daemon=True)

    def open(self) -> None:
        """Connect. The test waits for `start`, or for the handlebar's start button."""
        self._source.start()
        self._heard_s = time.monotonic()
        self._thread.start()

    def start(self) -> None:
        """It begins as soon as power comes."""
        self._starting.set()

    def stop(self) -> None:
        self._stopping.set()

    def close(self) -> None:
        """Stop, and wait until the load is released and the recording closed."""
        self.stop()
        if self._thread.ident is not None:
            self._thread.join()

    def _run(self) -> None:
        guide = self._guide
        try:
            while guide.phase is not Phase.FINISHED:
                self._turn()
        finally:
            guide.stop("An error in Derny stopped the test.")
            self._source.set_load(Released())
            recorder = self._recorder
            if recorder:
                recorder.close()
            self._source.stop()
            problem = guide.stopped_because or (recorder.warning if recorder else "")
            path = recorder.path if recorder else None
            self._ended(
                Outcome(guide.protocol, path, guide.complete, bool(self._rehearsal), problem, guide.top_w)
            )

    def _turn(self) -> None:
        guide = self._guide
        reading = self._source.read(POLL_S)
        if self._stopping.is_set():
            guide.stop()
        if reading is None and not self._rehearsal and time.monotonic() - self._heard_s >= TICK_S:
            reading = Reading(time.monotonic())
        if reading is None:
            return
        self._heard_s = time.monotonic()
        guide.take(reading)
        if self._starting.is_set():
            guide.start()
        self._source.set_load(guide.load())
        self._record(reading)
        cue, status = guide.cue(), self._source.status()
        if self._rehearsal:
            self._rehearsal.watch(cue)  # type: ignore[arg-type]  # It looks only at the phase.
        if self._recorder and self._recorder.warning:
            status = replace(status, warnings=(self._recorder.warning, *status.warnings))
        self._show(cue, status)

    def _record(self, reading: Reading) -> None:
        if self._recorder is None and self._guide.phase is Phase.RIDING:
            protocol = self._guide.protocol
            name = f"{protocol.name} (rehearsal)" if self._rehearsal else protocol.name
            heading = Heading(
                name, datetime.now().astimezone(), protocol.rider.name, self._spec, strap=self._strap
            )
            self._recorder, self._zero_s = Recorder(new_recording_path(heading), heading), reading.time_s
        if self._recorder:
            self._recorder.write(replace(reading, time_s=round(reading.time_s - self._zero_s, 4)))
