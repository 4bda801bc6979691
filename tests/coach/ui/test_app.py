"""The window as a program of its own."""

import signal
import subprocess
import sys

import pytest

from coach.recordings.recording import list_recordings
from policies.policy_file import save_policy
from tests.coach.live.riding import hill
from tests.emulators.display import has_xvfb, virtual_display
from tests.emulators.watching import wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")

NO_DISPLAY = {"QT_QPA_PLATFORM": "", "DISPLAY": "", "WAYLAND_DISPLAY": ""}


def test_with_no_display_it_says_what_works(derny, monkeypatch):
    for name, value in NO_DISPLAY.items():
        monkeypatch.setenv(name, value)
    result = derny()
    assert (result.exit_code, "no display" in result.stderr) == (2, True)


def test_a_missing_file_is_refused_before_the_window_opens(derny):
    result = derny("nowhere.gpx")
    assert (result.exit_code, "nowhere.gpx" in result.stderr) == (2, True)


def test_the_first_page_loads_no_heavy_library():
    script = """
import sys
from PySide6.QtWidgets import QApplication
from coach.ui import app
qt = QApplication([])
shell = app.Shell()
shell.show_page("plan")
print(*{"numba", "h5py", "cv2", "bleak"} & set(sys.modules), end="checked")
shell.close()
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "checked"


@pytest.fixture
def ride(derny_process, tmp_path):
    """Start `derny ride` in a real window."""
    if not has_xvfb():
        pytest.skip("Xvfb is not installed")
    save_policy(hill(), tmp_path / "hill.h5")
    with virtual_display() as display:
        env = NO_DISPLAY | {"DISPLAY": display, "QT_QPA_PLATFORM": "xcb"}
        yield lambda *words: derny_process("ride", tmp_path / "hill.h5", *words, env=env)


def test_a_signal_closes_the_window_and_keeps_the_ride(ride):
    process = ride("--source", "sim", "--speed", "10")
    wait_until(lambda: process.poll() is not None or any(listed.time_s for listed in list_recordings()))
    process.send_signal(signal.SIGTERM)
    assert (process.communicate(timeout=60)[1], process.returncode) == ("", 0)
    assert [listed.ended for listed in list_recordings()] == [True]


def test_a_time_limit_closes_the_window(ride):
    assert ride("--source", "sim", "--speed", "max", "--stop-after", "20").wait(timeout=60) == 0
    assert list_recordings()[0].time_s == pytest.approx(20, abs=1)


def test_a_missing_ride_file_is_bad_input(ride):
    process = ride("--source", "file:gone.fit")
    assert ("gone.fit" in process.communicate(timeout=60)[1], process.returncode) == (True, 2)
