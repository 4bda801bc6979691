"""Every control of every page, empty and in use, is reached by Tab, has a name, and speaks plainly."""

import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAccessible
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QSlider,
    QStackedWidget,
    QTabBar,
    QWidget,
)

from coach import library
from coach.live.setup import Setup
from coach.ui.shell import PAGES
from coach.ui.tasks import Task
from tests.coach.live.riding import Bench, hill
from tests.coach.planning.samples import ANA, hill_gpx
from tests.coach.review.rides import planned, record

CONTROLS = QAbstractButton, QAbstractItemView, QAbstractSpinBox, QComboBox, QLineEdit, QSlider, QTabBar
# What is left of a screen of 1280 × 720 under a title bar and above a task bar.
ROOM_PX = 1280, 650
JARGON = re.compile(r"(?i)polic(y|ies)|pinned|paper's|solver|skiba|α|c_max|P_GET|unaware|wrong belief")


def controls(window):
    """Without the inner parts of other controls."""
    return [
        widget
        for widget in window.findChildren(QWidget)
        if isinstance(widget, CONTROLS)
        and widget.isVisible()
        and widget.isEnabled()
        and not isinstance(widget, QHeaderView)
        and not isinstance(widget.parent(), CONTROLS)
    ]


def name_of(widget):
    own = QAccessible.queryAccessibleInterface(widget).text(QAccessible.Text.Name)
    # On Linux a combo box gives its value for a name, and a tab bar is known by its tabs.
    return widget.accessibleName() if isinstance(widget, QComboBox) else own or isinstance(widget, QTabBar)


def tab_stops(qtbot, window):
    window.bar.rider.setFocus()
    stops = []
    while (focused := QApplication.focusWidget()) not in stops:
        stops.append(focused)
        qtbot.keyClick(focused, Qt.Key.Key_Tab)
    assert focused is window.bar.rider, f"Tab is trapped at {name_of(focused)}"
    return stops


def faults(qtbot, window):
    stops = tab_stops(qtbot, window)
    # The arrow keys reach the rest of a group of buttons.
    groups = {stop.group() for stop in stops if isinstance(stop, QAbstractButton)} - {None}
    reached = {*stops, *(button for group in groups for button in group.buttons())}
    found = [f"No name: {widget}" for widget in {*controls(window), *stops} if not name_of(widget)]
    found += [f"Not reached: {name_of(widget)}" for widget in controls(window) if widget not in reached]
    texts = [
        one.text()
        for one in window.findChildren(QWidget)
        if isinstance(one, QLabel | QAbstractButton) and one.isVisible()
    ]
    found += [f"Jargon: {text}" for text in texts if JARGON.search(text)]
    least = window.minimumSizeHint()
    return found + [f"Too big: {least}"] * (least.width() > ROOM_PX[0] or least.height() > ROOM_PX[1])


@pytest.fixture
def check(qtbot, shell, until):
    shell.activateWindow()
    until(shell.isActiveWindow)

    def walk():
        until(lambda: not any(task.busy for task in shell.findChildren(Task)))
        QApplication.processEvents()
        assert not faults(qtbot, shell)

    return walk


@pytest.mark.parametrize("name", PAGES)
def test_an_empty_page(shell, check, name):
    shell.show_page(name)
    check()


@pytest.mark.parametrize("name", ["plan", "review", "rider"])
def test_each_view_of_a_page_in_use(shell, check, until, tmp_path, name):
    library.add_rider(ANA)
    if name == "review":
        record(planned("flat-4k"), library.new_path("rides", "ride", ".jsonl"), share=0.8, until_s=90)
    page = shell.show_page(name)
    if name == "plan":
        page.open_file(hill_gpx(tmp_path))
        until(lambda: page.stage is page.working)
    check()
    if name == "review":
        page.view.buttons[1].click()
        check()
        return
    if name == "rider":
        for tab in reversed(page.tabs.buttons):
            tab.click()
    for stack in [stack for stack in page.findChildren(QStackedWidget) if stack.isVisible()]:
        before = stack.currentIndex()
        for index in range(stack.count()):
            stack.setCurrentIndex(index)
            check()
        stack.setCurrentIndex(before)


def test_the_start_line_and_a_ride(shell, check, until):
    shell.ride(hill())
    check()
    page = shell.current_page()
    page.begin(hill(), Setup("computrainer"), Bench())
    until(lambda: page.stage is page.riding)
    check()
