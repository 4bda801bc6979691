"""The log file that a rider can send. Every module writes to it through `logging`."""

import logging
import sys
from logging.handlers import RotatingFileHandler
from pathlib import Path

from coach.files.folders import data_subfolder

MAX_LOG_BYTES = 1_000_000
_PACKAGES = ("coach", "hardware", "policies")


def error_log_path() -> Path:
    return data_subfolder("logs") / "errors.log"


class _LogFile(RotatingFileHandler):
    """Open only while it writes, so that it follows the data folder and two Dernys can share it."""

    def __init__(self) -> None:
        super().__init__("errors.log", "a", MAX_LOG_BYTES, 1, "utf-8", delay=True, errors="backslashreplace")
        self.namer = lambda name: str(error_log_path().with_suffix(".old.log"))
        self.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
        self.failure: BaseException | None = None

    def emit(self, record: logging.LogRecord) -> None:
        path, self.failure = error_log_path(), None
        self.baseFilename = str(path)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            super().emit(record)
            stream, self.stream = self.stream, None  # type: ignore[assignment]
            if stream:
                stream.close()
        except OSError:
            self.handleError(record)

    def handleError(self, record: logging.LogRecord) -> None:
        self.failure = sys.exception()
        if sys.stderr and record.levelno >= logging.ERROR:
            sys.stderr.write(f"{self.format(record)}\n")


_FILE = _LogFile()


def start_logging() -> None:
    """Send Derny's messages to the file. Errors that it cannot take go to standard error."""
    for package in _PACKAGES:
        logging.getLogger(package).setLevel(logging.INFO)
        logging.getLogger(package).addHandler(_FILE)


def log_error(details: str) -> None:
    """Raises OSError if it cannot."""
    start_logging()
    logging.getLogger("coach").error("%s", details)
    if isinstance(_FILE.failure, OSError):
        raise _FILE.failure
