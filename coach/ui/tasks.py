"""Work that must not block the window."""

import logging
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

from PySide6.QtCore import QMetaMethod, QObject, Qt, Signal
from shiboken6 import isValid

from coach.ui.error_log import told_in_place
from hardware.errors import DeviceError
from policies.errors import InputError

Result = TypeVar("Result")


class Cancelled(Exception):
    """Raised inside work whose result nobody wants any more."""


@dataclass(eq=False)
class _Job:
    work: Callable[[], Any]
    done: Callable[[Any], object]
    wanted: bool = True


class _Relay(QObject):
    """Carries calls to the GUI thread.

    A task may be deleted with its dialog at any moment, and a thread that emits one of its signals just then
    crashes the process. The relay is never deleted.
    """

    _posted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def post(self, task: QObject, call: Callable[[], object]) -> None:
        with suppress(RuntimeError):  # Python is shutting down.
            self._posted.emit((task, call))

    def _call(self, posted: tuple[QObject, Callable[[], object]]) -> None:
        if isValid(posted[0]):
            posted[1]()


_relay = cache(_Relay)


class Task(QObject):
    """Runs one function at a time on a thread, and hands its result to the GUI thread. The newest wins.

        self.solving = Task(self)
        self.solving.failed.connect(lambda message: self.banner.tell(message, "error"))
        self.solving.run(lambda: solve(course, rider, progress=self.solving.progress), self.show_policy)

    Closing the shell cancels every task that has a parent in it.
    """

    busy_changed = Signal(bool)
    progressed = Signal(float)
    # Words for the user. An unexpected error is also logged. With no listener, the shell shows the error.
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._running: _Job | None = None
        self._waiting: _Job | None = None
        self._relay = _relay()

    @property
    def busy(self) -> bool:
        return self._running is not None

    def run(
        self, work: Callable[[], Result], done: Callable[[Result], object], interrupt: bool = True
    ) -> None:
        """With `interrupt` off, work under way is still delivered first: a dragged slider keeps drawing."""
        if interrupt:
            self.cancel()
        self._waiting = _Job(work, done)
        if not self.busy:
            self._start_next()
            self.busy_changed.emit(True)

    def cancel(self) -> None:
        self._waiting = None
        if self._running:
            self._running.wanted = False

    def progress(self, share: float) -> None:
        """For the work to call, with 0 to 1. It ends work that has been cancelled."""
        if not isValid(self) or (self._running and not self._running.wanted):
            raise Cancelled
        self._relay.post(self, lambda: self.progressed.emit(share))

    def _start_next(self) -> None:
        self._running, self._waiting = self._waiting, None
        if self._running:
            threading.Thread(target=self._work, args=(self._running,), name="task").start()

    def _work(self, job: _Job) -> None:
        result, error = None, None
        try:
            result = job.work()
        except Exception as caught:
            error = caught
        self._relay.post(self, lambda: self._deliver(job, result, error))

    def _deliver(self, job: _Job, result: Any, error: Exception | None) -> None:
        self._start_next()
        if not self.busy:
            self.busy_changed.emit(False)
        if not job.wanted:
            return
        if error is None:
            job.done(result)
        elif not self.isSignalConnected(QMetaMethod.fromSignal(self.failed)):
            sys.excepthook(type(error), error, error.__traceback__)
        elif isinstance(error, InputError | DeviceError):
            self.failed.emit(str(error))
        else:
            self.failed.emit(told_in_place(error))
            sys.excepthook(type(error), error, error.__traceback__)


def save_in_background(
    parent: QObject,
    work: Callable[[], Result],
    done: Callable[[Result], object],
    failed: Callable[[str], object],
) -> None:
    """Write a file on a thread of its own. No newer work cancels it, and a failure is told and logged."""

    def logged() -> Result:
        try:
            return work()
        except (InputError, OSError) as error:
            # The window may have closed by now.
            logging.getLogger(__name__).warning("A save failed: %s", error)
            raise

    task = Task(parent)
    task.failed.connect(failed)
    task.busy_changed.connect(lambda busy: None if busy else task.deleteLater())
    task.run(logged, done)
