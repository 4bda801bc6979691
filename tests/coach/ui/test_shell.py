import re
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

import coach.ui
from assets import built_in_courses
from coach.files.logs import error_log_path
from coach.files.version import version
from coach.ui.shell import Shell
from coach.units import Units
from policies.policy_file import save_policy
from tests.coach.live.riding import hill
from tests.coach.planning.samples import hill_gpx
from tests.coach.ui.plan.using import choose, dialog, drop


def test_a_dropped_policy_goes_to_the_start_line(shell, until, tmp_path):
    save_policy(hill(), tmp_path / "Côte &amp; co.h5")
    drop(shell, tmp_path / "Côte &amp; co.h5")
    until(lambda: "ride" in shell.pages and shell.current_page().policy)
    assert shell.current_page().stage.length.value.text() == "3.0 km"


def test_a_dropped_file_of_no_known_kind_is_named_in_a_message(shell, until, tmp_path):
    (tmp_path / "photo.jpg").write_bytes(b"\xff\xd8\xff\xe0" + bytes(500))
    drop(shell, tmp_path / "photo.jpg")
    until(lambda: "photo.jpg" in shell.banner.text())
    assert not shell.pages


def test_units_and_size_are_remembered(qtbot, shell):
    with qtbot.waitSignal(shell.units_changed):
        choose(shell.menus.view, "Miles")
    shell.resize(shell.width(), 555)
    shell.close()
    again = Shell()
    qtbot.addWidget(again)
    again.menus.view.aboutToShow.emit()
    assert (again.units, again.menus.miles.isChecked(), again.height()) == (Units(miles=True), True, 555)


def test_the_keys_reach_a_page_and_full_screen(qtbot, shell, until):
    shell.activateWindow()
    until(shell.isActiveWindow)
    qtbot.keyClick(shell, Qt.Key.Key_2, Qt.KeyboardModifier.ControlModifier)
    until(lambda: "ride" in shell.pages)
    assert shell.current_page() is shell.pages["ride"]
    qtbot.keyClick(shell, Qt.Key.Key_F11)
    assert shell.isFullScreen() and shell.bar.isHidden()
    qtbot.keyClick(shell, Qt.Key.Key_Escape)
    assert not shell.isFullScreen() and shell.bar.isVisible()


def test_the_arrow_keys_move_through_a_group_of_buttons_and_enter_presses_one(qtbot, shell, until):
    form = shell.show_page("plan").form
    shell.activateWindow()
    until(shell.isActiveWindow)
    form.unit.buttons[0].setFocus()
    qtbot.keyClick(form.unit.buttons[0], Qt.Key.Key_Right)
    assert form.mass.edit.accessibleName() == "Weight, lb"
    qtbot.keyClick(shell.focusWidget(), Qt.Key.Key_Tab)
    assert form.bike.buttons[0].hasFocus()
    qtbot.keyClick(form.bike.buttons[1], Qt.Key.Key_Return)
    assert form.bike.current() == 1


def test_a_message_moves_no_control(shell):
    page = shell.show_page("plan")
    before = page.geometry()
    shell.show_error("The disk is full. " * 20)
    shell.layout().activate()
    assert page.geometry() == before and shell.centralWidget().rect().contains(shell.banner.geometry())


def test_an_opened_file_is_offered_again(shell, until, tmp_path):
    shell.open_file(hill_gpx(tmp_path))
    until(lambda: shell.state.course)
    shell.planner.open_course(built_in_courses()["flat-4k"])
    until(lambda: shell.state.course.name != "Hill")
    choose(shell.menus.recent, "hill.gpx")
    until(lambda: shell.state.course.name == "Hill")


def test_help_explains_the_words_and_leads_to_the_log(shell):
    choose(shell.menus.help, "How Derny works")
    assert {"W′", "CP", "TSS"} <= {part.text() for part in dialog(shell).findChildren(QLabel)}
    choose(shell.menus.help, "About")
    assert version() in dialog(shell).about.title.text()
    choose(shell.menus.help, "Show the log")
    assert str(error_log_path()) in shell.banner.text()


def test_a_page_with_something_to_lose_is_asked_about_and_keeps_its_rider(shell):
    shell.show_page("plan").close_question = lambda: ("End this ride?", "It is kept.", "End ride")
    shell.bar.rider.items.aboutToShow.emit()
    assert not any(action.isEnabled() for action in shell.bar.rider.items.actions())
    assert not shell.close() and shell.isVisible()
    dialog(shell).accept()
    assert not shell.isVisible()


def test_a_window_too_tall_for_the_screen_fills_it(shell):
    shell.resize(shell.screen().availableGeometry().size())
    shell.show_on_screen()
    assert shell.isMaximized()


def test_good_news_stays_on_its_page_and_a_problem_follows(shell):
    shell.show_page("review")
    shell.tell("Saved.", "good")
    shell.show_page("ride")
    assert not shell.banner.text()
    shell.tell("The disk is full.", "warning")
    shell.show_page("review")
    assert shell.banner.text() == "The disk is full."


def test_every_handler_that_qt_calls_from_inside_another_call_is_guarded():
    sources = [path.read_text(encoding="utf-8") for path in Path(coach.ui.__file__).parent.rglob("*.py")]
    above = re.findall(r"(\S*)\n +def (?:resize|show|hide|change|close)Event", "".join(sources))
    assert set(above) == {"@guarded"}
