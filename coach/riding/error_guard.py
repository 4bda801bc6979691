"""Errors that nobody foresaw. They are logged and mentioned, and the ride goes on."""

import logging
import time
import traceback
from types import TracebackType

from coach.files.logs import error_log_path, start_logging
from coach.riding.writer import Later, at_once

MENTION_FOR_S = 15.0

log = logging.getLogger(__name__)


class ErrorGuard:
    """`with guard:` guards a block. The log is written through `later`."""

    def __init__(self, later: Later = at_once) -> None:
        start_logging()
        self._later = later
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
        *_, (frame, line) = traceback.walk_tb(trace)
        # Once for each place, or a fault at every reading would fill the disk.
        if (place := (frame.f_code.co_filename, line)) not in self._logged:
            self._logged.add(place)
            self._later(lambda: log.error("An error in a ride", exc_info=error))
        return True
