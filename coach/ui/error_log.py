"""Errors that nothing caught: each goes to a file and is shown once, and the app carries on."""

import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from types import TracebackType
from typing import ParamSpec

from PySide6.QtCore import QObject, Signal

from coach.files.logs import error_log_path, log_error
from hardware.errors import DeviceError
from policies.errors import InputError

Arguments = ParamSpec("Arguments")

_TOLD = "A page has told the user of this."


def told_in_place(error: Exception) -> str:
    """Words for a page to show of an unexpected error, which ErrorLog then logs without a second message."""
    error.add_note(_TOLD)
    return f"That did not work, because of an error in Derny. The details are in {error_log_path()}."


def guarded(handler: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """For the events that Qt sends from inside another call: resize, show, hide, change and close.

    On Python 3.11, PySide 6.12 crashes if one of those lets out an error such as a division by zero.
    """

    @wraps(handler)
    def handle(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> None:
        try:
            handler(*arguments, **keywords)
        except Exception as error:
            sys.excepthook(type(error), error, error.__traceback__)

    return handle


class ErrorLog(QObject):
    """`happened` gives words for the user, on the GUI thread whichever thread failed."""

    happened = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.path = error_log_path()
        self._seen: set[str] = set()

    @contextmanager
    def catching(self) -> Iterator[None]:
        before = sys.excepthook, threading.excepthook
        sys.excepthook = self._report
        threading.excepthook = lambda failure: self._report(*failure[:3])
        try:
            yield
        finally:
            sys.excepthook, threading.excepthook = before

    def _report(
        self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if isinstance(error, InputError | DeviceError):
            self.happened.emit(str(error))
            return
        # By place, not by message: an error in painting comes back many times a second.
        place = kind.__name__ + "".join(traceback.format_tb(trace))
        if place in self._seen:
            return
        self._seen.add(place)
        details = "".join(traceback.format_exception(kind, error, trace))
        where = ""
        with suppress(OSError):
            log_error(details)
            where = f" The details are in {self.path}."
        if _TOLD not in getattr(error, "__notes__", ()):
            self.happened.emit(f"Derny met an unexpected error ({kind.__name__}), and carries on.{where}")
