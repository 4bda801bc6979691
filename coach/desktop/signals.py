"""Ending in good order on Ctrl+C, a closed terminal or a shutdown: a trainer's load must be released."""

import _thread
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Windows' events for a closed console, a log-off and a shutdown. It ends the process 5 s after one.
CLOSING_EVENTS = (2, 5, 6)
GRACE_S = 4.8


@contextmanager
def ending_on_signals(end: Callable[[], object]) -> Iterator[None]:
    """`end` is called on the main thread."""
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    # `nohup` asks for SIGHUP to be ignored.
    numbers = [n for n in numbers if n.name != "SIGHUP" or signal.getsignal(n) != signal.SIG_IGN]
    before = {number: signal.signal(number, lambda *_: end()) for number in numbers}
    ended = threading.Event()
    stop_watching = _watch_console(lambda event: _hold_closing(event, ended))
    try:
        yield
    finally:
        ended.set()
        stop_watching()
        for number, handler in before.items():
            signal.signal(number, handler)


def _hold_closing(event: int, ended: threading.Event) -> bool:
    """Windows ends the process as soon as its handler returns, which Python's own does at once."""
    if event not in CLOSING_EVENTS:
        return False
    _thread.interrupt_main(signal.SIGTERM)
    ended.wait(GRACE_S)
    return True


def _watch_console(handle: Callable[[int], bool]) -> Callable[[], object]:
    """Returns what stops the watching."""
    if sys.platform == "win32":
        import ctypes

        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)(handle)
        set_handler = ctypes.windll.kernel32.SetConsoleCtrlHandler
        set_handler(handler, True)
        return lambda: set_handler(handler, False)
    return lambda: None
