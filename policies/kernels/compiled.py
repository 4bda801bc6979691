"""How the kernels are compiled, and where the machine code is kept."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_folder() -> Path | None:
    """A folder for these very sources: numba would not notice a change in a kernel's callee."""
    sources = sorted(Path(__file__).parent.glob("*.py"))
    key = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]
    base = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("Derny", appauthor=False)
    folder = Path(base) / f"kernels-{key}"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return folder
    return None


_FOLDER = _cache_folder()


def kernel(function: Function) -> Function:
    """A loop that frees the GIL. No value in it may be infinite or NaN."""
    # numba reads its folder as a function is declared. Other users of numba in the process keep theirs.
    config: Any = numba.config
    theirs, config.CACHE_DIR = config.CACHE_DIR, str(_FOLDER or "")
    try:
        return numba.njit(function, nogil=True, cache=_FOLDER is not None, error_model="numpy")  # type: ignore[return-value]
    finally:
        config.CACHE_DIR = theirs


def inlined(function: Function) -> Function:
    """A part of kernels, merged into them so that lanes stay in registers."""
    return numba.njit(function, forceinline=True, error_model="numpy")  # type: ignore[return-value]


class _FirstCompile(event.Listener):
    def __init__(self, callback: Callable[[], None]) -> None:
        self._waiting = [callback]

    def on_start(self, event: event.Event) -> None:
        while self._waiting:
            self._waiting.pop()()

    def on_end(self, event: event.Event) -> None:
        pass


@contextmanager
def on_compile(callback: Callable[[], None]) -> Iterator[None]:
    """Call back, once and from any thread, if a kernel in the block is not in the cache."""
    with event.install_listener("numba:compile", _FirstCompile(callback)):
        yield
