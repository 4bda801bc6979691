import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of public files beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("the public files in ../shared are absent")
    return SHARED


@pytest.fixture(autouse=True)
def data_folder(tmp_path_factory, monkeypatch):
    """Each test has an empty data folder, and never sees the user's."""
    folder = tmp_path_factory.mktemp("data")
    monkeypatch.setenv("DERNY_DATA", str(folder))
    return folder


@pytest.fixture(autouse=True)
def no_thread_left_behind():
    before = set(threading.enumerate())
    yield
    started = [
        thread
        for thread in set(threading.enumerate()) - before
        if not isinstance(thread, threading._DummyThread) and not thread.name.startswith("pytest_timeout")
    ]
    # One that is only now being started, by work that has been cancelled, cannot be joined yet.
    for thread in filter(threading.Thread.is_alive, started * 2):
        thread.join(timeout=30)
    assert not [thread.name for thread in started if thread.is_alive()]


@pytest.fixture
def derny():
    """Run the command line in this process. The result has exit_code, stdout and stderr."""
    from click.testing import CliRunner

    from coach.cli.main import derny as group

    return lambda *words: CliRunner().invoke(group, [str(word) for word in words], catch_exceptions=False)


@pytest.fixture
def derny_process():
    """Start the command line as a program of its own. It is killed when the test ends."""
    processes = []

    def start(*words, env=None, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"} | options
        env = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"} | (env or {})
        processes.append(
            subprocess.Popen([sys.executable, "-m", "coach", *map(str, words)], env=env, **options)
        )
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture(autouse=True)
def no_real_bluetooth(data_folder, monkeypatch):
    """On Linux, bleak finds no system bus, and so cannot reach the machine's own adapter."""
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={data_folder / 'no-bus'}")


@pytest.fixture(autouse=True)
def usb_ports(monkeypatch):
    """The serial ports that Derny finds, at first none: no test may write to a real device."""
    ports = []
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: ports)
    return ports


@pytest.fixture(autouse=True)
def no_real_service_stick_or_game(data_folder, monkeypatch):
    """No test reaches the weather service, a USB device, or a game at its usual place."""
    monkeypatch.setenv("DERNY_USB", "off")
    monkeypatch.setenv("DERNY_SAUCE", "off")
    monkeypatch.setenv("DERNY_TPV", str(data_folder / "focus.json"))
    monkeypatch.setenv("DERNY_WEATHER_URL", "nowhere")


@pytest.fixture
def weather_service(monkeypatch):
    """A stand-in for Open-Meteo, on the loopback address."""
    from tests.emulators.open_meteo import OpenMeteo

    with OpenMeteo() as service:
        monkeypatch.setenv("DERNY_WEATHER_URL", service.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield service


@pytest.fixture
def radio():
    """Bluetooth, with nothing in range until an emulator is added."""
    from tests.emulators.radio import Radio

    with Radio() as air:
        yield air


@pytest.fixture
def computrainer():
    """An emulated CompuTrainer, whose rider gives 200 W."""
    from tests.emulators.computrainer import EmulatedCompuTrainer

    if sys.platform == "win32":
        pytest.skip("Windows has no pseudo-terminals")
    with EmulatedCompuTrainer() as unit:
        yield unit


@pytest.fixture
def x_display(monkeypatch):
    """A virtual screen of the test's own, which DISPLAY names."""
    from tests.emulators.display import has_xvfb, virtual_display

    if not has_xvfb():
        pytest.skip("Xvfb is not installed")
    with virtual_display() as display:
        monkeypatch.setenv("DISPLAY", display)
        yield display
