import ctypes
import sys

import pytest

from coach.desktop.display import why_no_window

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")


@pytest.fixture
def lacking(monkeypatch):
    """Make one of Qt's platform plugins fail to load, as the system's loader would."""
    monkeypatch.setenv("QT_QPA_PLATFORM", "")
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    real = ctypes.CDLL

    def lack(plugin, library):
        def load(path):
            if plugin in path:
                raise OSError(f"{library}: cannot open shared object file: No such file or directory")
            return real(path)

        monkeypatch.setattr(ctypes, "CDLL", load)

    return lack


def test_a_desktop_without_one_of_qts_libraries_is_told_which(x_display, lacking):
    assert why_no_window() == ""
    lacking("libqxcb", "libxcb-cursor.so.0")
    assert "libxcb-cursor.so.0" in why_no_window()


def test_x11_stands_in_for_wayland(x_display, lacking, monkeypatch):
    monkeypatch.setenv("WAYLAND_DISPLAY", "wayland-0")
    lacking("libqwayland", "libwayland-cursor.so.0")
    assert why_no_window() == ""
    monkeypatch.delenv("DISPLAY")
    assert "libwayland-cursor.so.0" in why_no_window()
