import pytest

from coach.ui.shell import Shell


@pytest.fixture(autouse=True)
def no_desktop(monkeypatch):
    """A test must not reach the screen saver of whoever runs it."""
    monkeypatch.delenv("DBUS_SESSION_BUS_ADDRESS", raising=False)


@pytest.fixture
def until(qtbot):
    """Wait for a condition, for as long as a slow machine may need."""
    return lambda condition: qtbot.waitUntil(lambda: bool(condition()), timeout=45_000)


@pytest.fixture
def shell(qtbot):
    """The real window, shown at 1280 × 720 and closed afterwards."""
    window = Shell()
    qtbot.addWidget(window, before_close_func=Shell.close_now)
    window.show()
    qtbot.waitExposed(window)
    return window
