"""Errors that nobody foresaw. They are logged and mentioned, and the ride goes on."""

import time
import traceback
from contextlib import suppress
from types import TracebackType

from coach.files.logs import error_log_path, log_error

MENTION_FOR_S = 15.0


class ErrorGuard:
    """`with guard:` guards a block."""

    def __init__(self) -> None:
        self._logged: set[tuple[str, int | None]] = set()
        self._warning = ""
        self._until_s = 0.0

    @property
    def warning(self) -> str:
        return self._warning if time.monotonic() < self._until_s else ""

    def say(self, warning: str) -> None:
        self._warning, self._until_s = warning, time.monotonic() + MENTION_FOR_S

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> bool:
        if not isinstance(error, Exception):
            return False
        self.say(f"Something went wrong, but the ride goes on. The details are in {error_log_path()}.")
        frame = traceback.extract_tb(trace)[-1]
        # Once for each place, or a fault at every reading would fill the disk.
        if (frame.filename, frame.lineno) not in self._logged:
            self._logged.add((frame.filename, frame.lineno))
            with suppress(OSError):
                log_error("".join(traceback.format_exception(error)))
        return True
