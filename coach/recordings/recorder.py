"""Writing a ride as it happens, so that no crash and no full disk loses it."""

import errno
import os
import re
import threading
import time
from contextlib import suppress
from io import FileIO
from pathlib import Path

from coach.files.folders import data_subfolder
from coach.files.names import unused_path
from coach.live.inputs import Input
from coach.live.update import Update
from coach.recordings import format as line_format
from coach.recordings.format import Heading, JsonLine
from coach.recordings.lock import lock, require_unlocked
from policies.errors import InputError
from policies.problem import Problem

SYNC_EVERY_S = 1.0
RETRY_EVERY_S = 1.0


def new_recording_path(heading: Heading) -> Path:
    """A name in the data folder that no file has."""
    name = "-".join(re.findall(r"[^\W_]+", heading.name))[:40] or "ride"
    return unused_path(
        data_subfolder("rides") / f"{heading.started:%Y-%m-%d-%H%M%S}-{name}{line_format.SUFFIX}"
    )


def make_room(path: Path) -> Path | None:
    """Check a path that the user chose. An earlier recording there is kept, under the name returned."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file to record to.")
        if not path.parent.is_dir():
            raise InputError(
                f"Cannot record to {path}: the folder {path.parent} does not exist. Make it first."
            )
        if not path.is_file() or path.stat().st_size == 0:
            return None
        if not line_format.is_recording(path):
            raise InputError(f"{path} is there already, and is not a recording. Choose another name.")
        require_unlocked(path)
        return path.rename(unused_path(path))
    except OSError as error:
        raise InputError(f"Cannot record to {path}: {error.strerror}. Choose another place.") from error


class Recorder:
    """Each line goes to the system at once. What cannot be written waits in memory, and `warning` says so.

    With no heading it goes on with the recording at `path`.
    """

    def __init__(self, path: Path, heading: Heading | None, problem: Problem | None = None) -> None:
        self.path = path
        self.warning = ""
        self._file: FileIO | None = None
        # A crash may have cut the last line short.
        self._waiting = bytearray(line_format.encode(line_format.heading_line(heading)) if heading else b"\n")
        if problem:
            self._waiting += line_format.encode(line_format.problem_line(problem))
        self._retry_at = 0.0
        self._closed = threading.Event()
        self._flush()
        # A slow disk must not hold up the display.
        self._syncer = threading.Thread(target=self._keep_syncing, name="recording sync", daemon=True)
        self._syncer.start()

    def write(self, event: Input, shown: Update | None = None) -> None:
        self._add(line_format.input_line(event, shown))

    def close(self, ended: bool = True) -> None:
        """Unless `ended`, the ride can be resumed. If `warning` is still set, its end is not on the disk."""
        if self._closed.is_set():
            return
        self._retry_at = 0.0
        if ended:
            self._add(line_format.END)
        self._flush()
        self._closed.set()
        self._syncer.join()
        if self._file:
            self._sync()
            with suppress(OSError):
                self._file.close()

    def _add(self, line: JsonLine) -> None:
        self._waiting += line_format.encode(line)
        if time.monotonic() >= self._retry_at:
            self._flush()

    def _flush(self) -> None:
        try:
            if self._file is None:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                self._file = FileIO(self.path, "a")
                lock(self._file.fileno())
            while self._waiting:
                del self._waiting[: self._file.write(self._waiting)]
            self.warning = ""
        except OSError as error:
            self._retry_at = time.monotonic() + RETRY_EVERY_S
            cause = "the disk is full" if error.errno == errno.ENOSPC else error.strerror
            self.warning = (
                f"The ride is not being saved to {self.path}: {cause}. "
                "Put that right before the finish, and all of it will be."
            )

    def _keep_syncing(self) -> None:
        while not self._closed.wait(SYNC_EVERY_S):
            self._sync()

    def _sync(self) -> None:
        if self._file:
            with suppress(OSError):
                os.fsync(self._file.fileno())
