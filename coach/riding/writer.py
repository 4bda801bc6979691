"""The thread that does a ride's disk work, so that a disk that has stopped answering stalls nothing."""

import logging
import queue
import threading
import time
from collections.abc import Callable
from pathlib import Path

from coach.live.inputs import Input
from coach.live.update import Update
from coach.recordings.recorder import Recorder

STUCK_S = 2.0
CATCH_UP_S = 0.5
# A ride played at full speed gives way to the disk when it is this many jobs ahead.
BACKLOG = 500
STUCK = "The disk does not answer, so the ride is not being saved. It is kept in memory until it can be."

Job = Callable[[], object]
# It has a job done, in its turn.
Later = Callable[[Job], object]

log = logging.getLogger(__name__)


def at_once(job: Job) -> None:
    job()


class Writer:
    """Does jobs in the order given."""

    def __init__(self) -> None:
        self._jobs: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
        self._busy_since_s: float | None = None
        self._failure = ""
        self._thread = threading.Thread(target=self._work, name="ride writer", daemon=True)

    @property
    def warning(self) -> str:
        return STUCK if self._is_stuck() else self._failure

    def start(self) -> None:
        self._thread.start()

    def later(self, job: Job) -> None:
        self._jobs.put(job)
        if self._jobs.qsize() > BACKLOG and not self._is_stuck():
            time.sleep(0.002)

    def catch_up(self) -> None:
        """Wait for the jobs given so far, but too briefly to stall a ride."""
        if not self._is_stuck():
            self._jobs.put((done := threading.Event()).set)
            done.wait(CATCH_UP_S)

    def finish(self) -> None:
        """Wait for the jobs that are left, for as long as they keep moving."""
        self._jobs.put(None)
        while self._thread.is_alive() and not self._is_stuck():
            self._thread.join(0.1)

    def _is_stuck(self) -> bool:
        since_s = self._busy_since_s
        return since_s is not None and time.monotonic() - since_s > STUCK_S

    def _work(self) -> None:
        while job := self._jobs.get():
            self._busy_since_s = time.monotonic()
            try:
                job()
            except Exception as error:
                if not self._failure:
                    self._failure = f"Part of the ride could not be saved ({error!r})."
                    log.exception("Saving the ride failed")
            self._busy_since_s = None


class LateRecorder:
    """A Recorder that is made, written and closed through `later`. It keeps nothing before `begin`."""

    def __init__(self, later: Later) -> None:
        self.begun = False
        self._later = later
        self._recorder: Recorder | None = None

    @property
    def path(self) -> Path | None:
        return self._recorder.path if self._recorder else None

    @property
    def warning(self) -> str:
        return self._recorder.warning if self._recorder else ""

    def begin(self, make: Callable[[], Recorder]) -> None:
        self.begun = True
        self._later(lambda: setattr(self, "_recorder", make()))

    def write(self, event: Input, shown: Update | None = None) -> None:
        self._later(lambda: self._recorder.write(event, shown) if self._recorder else None)

    def close(self, ended: bool = True) -> None:
        self._later(lambda: self._recorder.close(ended) if self._recorder else None)
