"""Telling a ride that is still under way from one that crashed.

Its recording is locked while it is written, and the system drops the lock however the program ends.
"""

import sys
from contextlib import suppress
from pathlib import Path

from policies.errors import InputError

if sys.platform == "win32":
    import msvcrt
    import os

    # Windows lets nobody read a locked byte, so it is one that no recording reaches.
    _FAR_BYTE = 2**31 - 2

    def _lock(descriptor: int, shared: bool) -> None:
        os.lseek(descriptor, _FAR_BYTE, os.SEEK_SET)
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        if shared:
            msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)

    _HELD = PermissionError
else:
    import fcntl

    def _lock(descriptor: int, shared: bool) -> None:
        fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)

    _HELD = BlockingIOError


def lock(descriptor: int) -> None:
    """Until the file, opened for appending, is closed. A disk without locks still takes the ride."""
    with suppress(OSError):
        _lock(descriptor, shared=False)


def is_locked(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        try:
            _lock(file.fileno(), shared=True)
        except _HELD:
            return True
    return False


def require_unlocked(path: Path) -> None:
    if is_locked(path):
        raise InputError(f"The ride in {path} is still under way in another Derny. End it there first.")
