"""The one owner of the garbage collector's settings.

numba and Qt are some 200,000 objects that live for ever. A full collection walks them all while it holds the
GIL, which stalls the window for about 0.1 s, so they are set aside from the collector, and stay so.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_loaded: set[str] = set()


def set_aside(what: str) -> None:
    """After loading `what`. Only the first time counts, or each ride's garbage would be kept too."""
    if what not in _loaded:
        _loaded.add(what)
        gc.freeze()


@contextmanager
def long_lived(what: str) -> Iterator[None]:
    """Around an import that makes little garbage, so that no collection starts in the middle of it."""
    gc.disable()
    try:
        yield
        set_aside(what)
    finally:
        gc.enable()
