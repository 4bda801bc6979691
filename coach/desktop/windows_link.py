"""A Windows shortcut, written through IShellLinkW. WScript.Shell would lose letters outside the code page."""

import ctypes
import sys
import uuid
from pathlib import Path
from typing import Any

_SHELL_LINK, _I_SHELL_LINK_W, _I_PERSIST_FILE = (
    uuid.UUID(f"{first:08x}-0000-0000-c000-000000000046").bytes_le for first in (0x21401, 0x214F9, 0x10B)
)
# Places in the interfaces' tables of methods.
_QUERY_INTERFACE, _RELEASE, _SAVE, _SET_ARGUMENTS, _SET_ICON_LOCATION, _SET_PATH = 0, 2, 6, 11, 17, 20
_IN_PROCESS = 1


def write_link(path: Path, program: Path, arguments: str, icon: Path) -> None:
    """Raises OSError."""
    if sys.platform != "win32":
        raise OSError(0, "only Windows can write a Start menu link")

    def call(interface: ctypes.c_void_p, method: int, *values: Any) -> None:
        table = ctypes.cast(interface, ctypes.POINTER(ctypes.POINTER(ctypes.c_void_p)))[0]
        # Each is passed as a word: a number, or the address of UTF-16 text or of a buffer.
        words = [ctypes.c_void_p] * (1 + len(values))
        ctypes.WINFUNCTYPE(ctypes.HRESULT, *words)(table[method])(interface, *values)

    link, file = ctypes.c_void_p(), ctypes.c_void_p()
    # It fails where Qt has started COM on this thread in another mode, which will do as well.
    started = ctypes.windll.ole32.CoInitialize(None) >= 0
    try:
        ctypes.oledll.ole32.CoCreateInstance(
            _SHELL_LINK, None, _IN_PROCESS, _I_SHELL_LINK_W, ctypes.byref(link)
        )
        call(link, _SET_PATH, str(program))
        call(link, _SET_ARGUMENTS, arguments)
        call(link, _SET_ICON_LOCATION, str(icon), 0)
        call(link, _QUERY_INTERFACE, _I_PERSIST_FILE, ctypes.byref(file))
        call(file, _SAVE, str(path), 1)
    finally:
        for interface in filter(None, (file, link)):
            call(interface, _RELEASE)
        if started:
            ctypes.windll.ole32.CoUninitialize()
