"""Whether a window can be shown here. Asking Qt would end the program when it cannot."""

import ctypes
import os
import re
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import assets

NO_DISPLAY = "There is no display."


def draws_unseen() -> bool:
    """Qt is told to draw in memory, as in tests: a window works, but nobody sees it."""
    return os.environ.get("QT_QPA_PLATFORM", "").startswith(("offscreen", "minimal"))


def has_display() -> bool:
    return not why_no_window()


def why_no_window() -> str:
    """Empty if one can be shown."""
    if draws_unseen():
        return NO_DISPLAY
    if sys.platform in ("win32", "darwin"):
        return ""
    platforms = ["wayland"] if os.environ.get("WAYLAND_DISPLAY") else []
    if (name := os.environ.get("DISPLAY")) and _x_server_answers(name):
        platforms.append("xcb")
    # Qt takes the first that loads.
    lack = NO_DISPLAY
    for platform in platforms:
        if not (lack := _what_qt_lacks(platform)):
            break
    return lack


def missing_library(error: Exception) -> str:
    """What to tell the user if Linux could not find a library, and otherwise nothing."""
    if not (found := re.match(r"(lib\S+\.so\S*): ", str(error))):
        return ""
    return (
        f"Derny needs the system library {found[1]}, which is not installed. On Debian and Ubuntu, run:\n\n"
        f"    sudo apt-get install {' '.join(assets.qt_packages())}\n"
    )


def _what_qt_lacks(platform: str) -> str:
    spec = find_spec("PySide6")
    assert spec and spec.origin
    for plugin in Path(spec.origin).parent.glob(f"Qt/plugins/platforms/libq{platform}*.so"):
        try:
            ctypes.CDLL(str(plugin))
        except OSError as error:
            return missing_library(error)
    return ""


@cache
def _x_server_answers(name: str) -> bool:
    """DISPLAY often outlives its server. The connection stays: a server resets when it has no client."""
    try:
        xcb = ctypes.CDLL("libxcb.so.1")
    except OSError:
        return False
    xcb.xcb_connect.restype = ctypes.c_void_p
    return not xcb.xcb_connection_has_error(ctypes.c_void_p(xcb.xcb_connect(os.fsencode(name), None)))
