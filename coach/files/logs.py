"""The log of errors that nobody foresaw."""

from datetime import datetime
from pathlib import Path

from coach.files.folders import data_subfolder

MAX_LOG_BYTES = 1_000_000


def error_log_path() -> Path:
    return data_subfolder("logs") / "errors.log"


def log_error(details: str) -> None:
    """Raises OSError if it cannot."""
    path = error_log_path()
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.exists() and path.stat().st_size > MAX_LOG_BYTES:
        path.replace(path.with_suffix(".old.log"))
    with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
        log.write(f"{datetime.now().isoformat(timespec='seconds')}\n{details}\n")
