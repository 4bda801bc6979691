import sys

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QDialog, QWidget

from coach.files.folders import data_subfolder
from coach.ui.screen.draft import Snapshot
from coach.ui.screen.setup import COVERED, ScreenSetup
from hardware.screen.box import Box, Picture
from hardware.screen.layout_file import load_layout
from tests.emulators.dashboard import EXAMPLE, box_of, desktop, panel
from tests.emulators.display import dashboard_on

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def main_window(qtbot):
    window = QWidget()
    qtbot.addWidget(window)
    window.show()
    return window


@pytest.fixture
def dialog(until, x_display, main_window):
    """Open over a real screen, with its numbers found."""
    with dashboard_on(x_display) as tell:
        setup = ScreenSetup(main_window)
        setup.tell_dashboard = tell
        setup.open()
        until(lambda: setup.view.numbers)
        yield setup
        setup.reject()


def place(dialog, name):
    return dialog.view.on_widget(box_of(name)).toRect()


def test_three_clicks_and_a_live_check_make_a_layout(qtbot, until, dialog, main_window):
    assert not main_window.isVisible()
    assert not dialog.proceed.isEnabled()
    for name in ("power", "speed", "distance"):
        assert name in dialog.heading.text()
        qtbot.mouseClick(dialog.view, LEFT, pos=place(dialog, name).center())
        assert dialog.rows[name].value.text() == EXAMPLE[name]
    dialog.proceed.click()
    assert dialog.banner.text() == "Is the speed in km/h or mph? Choose its unit."
    qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Right)
    qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Space)
    dialog.tell_dashboard("move 60 420")
    qtbot.keyClick(dialog.view, Qt.Key.Key_Return)
    until(lambda: dialog.proceed.text() == "Save" and dialog.proceed.isEnabled())

    dialog.move(100, 440)
    until(lambda: dialog.banner.text() == COVERED)
    dialog.banner.action.click()
    until(lambda: not dialog.banner.text())
    dialog.title.setText("../Studio: <b>1")
    dialog.proceed.click()

    assert dialog.result() == QDialog.DialogCode.Accepted
    assert main_window.isVisible()
    assert dialog.layout_path.parent == data_subfolder("layouts")
    layout = load_layout(dialog.layout_path)
    assert [(field.unit, field.decimals) for field in layout.values()] == [("W", 0), ("mph", 1), ("mi", 2)]
    for name, field in layout.items():
        assert field.box.overlap(box_of(name, (60, 420))).area > 0.6 * field.box.area
        assert field.landmark is not None


def test_a_number_can_be_boxed_or_taken_with_the_keyboard(qtbot, until, dialog):
    qtbot.mouseClick(dialog.view, LEFT, pos=dialog.view.rect().bottomRight() - QPoint(5, 5))
    assert "Drag a box" in dialog.banner.text()
    qtbot.mousePress(dialog.view, LEFT, pos=place(dialog, "load").bottomRight())
    qtbot.mouseRelease(dialog.view, LEFT, pos=place(dialog, "load").topLeft())
    until(lambda: dialog.rows["power"].value.text() == "250")

    for key in [Qt.Key.Key_Down] * 3 + [Qt.Key.Key_Left] * 3 + [Qt.Key.Key_Space]:
        qtbot.keyClick(dialog.view, key)
    assert dialog.rows["speed"].value.text() == "22.4"
    dialog.rows["power"].clear.click()
    assert not dialog.proceed.isEnabled()


def test_a_second_monitor_left_of_the_first(qtbot, until):
    picture = Picture(desktop((panel(), (40, 40)), size=(2560, 720)), -1280, 0)
    setup = ScreenSetup()
    qtbot.addWidget(setup)
    setup.show_snapshot(Snapshot(picture, [Box(0, 0, 1280, 720), Box(-1280, 0, 1280, 720)]))
    until(lambda: "another monitor" in setup.banner.text())
    qtbot.keyClick(setup.monitor, Qt.Key.Key_Down)
    until(lambda: setup.view.numbers)
    assert not setup.banner.text()
    power = box_of("power", (-1240, 40))
    qtbot.mouseClick(setup.view, LEFT, pos=setup.view.on_widget(power).center().toPoint())
    assert setup.rows["power"].value.text() == "243"
    assert power.holds(setup.draft.boxes["power"])


@pytest.mark.skipif(sys.platform != "linux", reason="Wayland is on Linux")
def test_it_says_why_it_cannot_see_and_gives_the_window_back(until, main_window, monkeypatch):
    monkeypatch.setenv("XDG_SESSION_TYPE", "wayland")
    monkeypatch.delenv("DISPLAY", raising=False)
    setup = ScreenSetup(main_window)
    setup.open()
    until(lambda: "Wayland" in setup.banner.text())
    setup.reject()
    assert setup.layout_path is None
    assert main_window.isVisible()
