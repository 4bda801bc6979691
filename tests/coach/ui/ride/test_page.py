import itertools
import json
import shutil
import sys
import wave

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialog, QFileDialog, QLineEdit

from assets import built_in_courses
from coach.formats.rides import load_ride
from coach.live.inputs import Command
from coach.live.setup import Setup
from coach.live.update import Phase
from coach.recordings.recording import list_recordings, load_recording, unfinished_recording
from coach.riding.demo import window_setup
from coach.riding.sources import SOURCES
from coach.ui.error_log import ErrorLog
from coach.ui.ride.resume import offer_resume
from coach.ui.ride.sounds import Speaker
from coach.ui.screen.covering import covers
from hardware.load import Released
from hardware.screen.box import Box
from hardware.source import Status
from tests.coach.live.riding import Bench, hill, whole_ride
from tests.coach.riding.test_loop import hanging, raising, within_3_s
from tests.coach.ui.plan.using import dialog


@pytest.fixture
def page(shell):
    return shell.show_page("ride")


@pytest.fixture
def bench(page, until):
    """A real rider's source, in the warm-up."""
    source = Bench()
    page.begin(hill(), Setup("computrainer"), source)
    until(lambda: page.stage is page.riding and not shown(page).stale)
    return source


def shown(page):
    return page.riding.display.last_update


def set_off(page, until):
    page.link.send(Command.GO)
    until(lambda: shown(page).distance_m > 0)


def test_only_the_demo_leaves_the_current_plan_alone(shell, page, until):
    page.begin(hill(), window_setup(hill()))
    assert shell.state.plan is not hill()
    page.begin(hill(), Setup("sim"))
    until(lambda: shell.state.plan is hill())


def test_the_keys_start_pause_and_adapt_the_ride(qtbot, page, bench, until):
    assert shown(page).phase is Phase.READY
    qtbot.keyClick(page.riding, Qt.Key.Key_Space)
    until(lambda: "get ready" in page.riding.display.readout.accessibleDescription())
    set_off(page, until)
    qtbot.keyClick(page.riding, Qt.Key.Key_Down)
    until(lambda: page.riding.state.text().startswith("CP 237 W (−2%)"))
    qtbot.keyClick(page.riding, Qt.Key.Key_Space)
    until(lambda: page.riding.start.text() == "Resume")
    assert bench.loads[-1] == Released()


def test_a_fault_is_told_without_a_dialog_in_both_windows(qtbot, shell, page, bench, until):
    set_off(page, until)
    qtbot.keyClick(page.riding, Qt.Key.Key_T)
    small = page.riding.small_window
    assert small.isVisible() and small.windowFlags() & Qt.WindowType.WindowStaysOnTopHint
    bench.power_w, bench.state = None, Status(False, "The cable is unplugged.", "unplugged")
    until(lambda: page.riding.display.notice.text() == small.notice.text() == "The cable is unplugged.")
    assert not shell.findChildren(QDialog)
    bench.power_w, bench.state = 200.0, Status(True, warnings=("Reading the screen at 1.1 Hz.",))
    until(lambda: page.riding.display.notice.text() == "Reading the screen at 1.1 Hz.")


def test_the_small_window_gets_both_windows_off_a_dashboards_numbers(shell, page, bench, until):
    box = (60, 60, 200, 80)
    bench.state = Status(True, watching=(box,))
    until(lambda: shown(page).status.watching)
    page.riding.small_window.move(50, 50)
    page.riding.small.click()
    assert shell.isMinimized() and not covers([page.riding.small_window], [Box(*box)])
    page.riding.small_window.start.click()
    until(lambda: shown(page).phase is not Phase.READY)
    assert page.riding.small_window.start.isHidden()
    page.riding.small_window.close()
    assert not shell.isMinimized()


def test_a_real_ride_ends_only_after_a_question(qtbot, page, bench, until):
    set_off(page, until)
    page.set_policy(hill("computrainer"))
    page.findChild(QDialog).reject()
    assert page.policy is hill() and page.link.session.running
    page.riding.end.click()
    page.findChildren(QDialog)[-1].accept()
    until(lambda: page.stage is page.finish and page.finish.review.isEnabled())
    assert page.finish.heading.text().startswith("Ended after")
    assert bench.stopped and load_recording(page.recording_path).ended


def test_closing_in_mid_ride_asks_then_releases_the_load_and_leaves_the_ride_to_resume(
    shell, page, bench, until
):
    set_off(page, until)
    shell.close()
    assert shell.isVisible() and page.link.session.running
    dialog(shell).accept()
    assert bench.stopped and bench.loads[-1] == Released()
    assert unfinished_recording().distance_m > 0


@pytest.mark.parametrize(("fault", "words"), [(raising, "hit an error"), (hanging, "stalled")])
def test_a_coach_that_fails_shows_no_numbers_and_says_why(page, bench, until, fault, words):
    set_off(page, until)
    with fault():
        until(lambda: words in page.riding.display.notice.text() and bench.loads[-1] == Released())
        assert page.riding.display.readout.accessibleDescription().startswith("No data.")
    until(lambda: not shown(page).stale)


def test_a_frozen_window_takes_the_load_off(page, bench, until):
    set_off(page, until)
    until(lambda: bench.loads[-1] != Released())
    # This wait serves no events.
    within_3_s(lambda: bench.loads[-1] == Released())
    until(lambda: "froze" in page.riding.display.notice.text() and bench.loads[-1] != Released())


def test_the_page_follows_the_current_plan_but_never_ends_a_real_ride(shell, page, bench, until):
    set_off(page, until)
    shell.planner.open_course(built_in_courses()["flat-4k"], shelve=False)
    until(lambda: shell.state.plan and shell.state.plan is not hill())
    assert page.stage is page.riding and page.policy is hill()
    page.link.send(Command.END)
    until(lambda: page.stage is page.finish and page.finish.review.isEnabled())
    assert shell.state.ride == page.recording_path
    shell.planner.open_course(built_in_courses()["climb-4k"], shelve=False)
    until(lambda: page.stage is page.start_line and "climb" in page.start_line.name.text().lower())
    assert page.policy is shell.state.plan


def test_beside_a_game_the_rider_plans_for_it_and_marks_the_start_line(qtbot, shell, page, until, tmp_path):
    def broadcast():
        rider = {"name": "Me", "power": 250, "speed": 10_000, "distance": distance_m, "time": next(seconds)}
        (tmp_path / "focus.json").write_text(json.dumps([rider]), encoding="utf-8-sig")
        return shown(page)

    distance_m, seconds = 5000, itertools.count()
    broadcast()
    shell.ride(hill())
    shell.preferences.set("last_tpv", str(tmp_path / "focus.json"))
    page.start_line.picker.kind.setCurrentText(SOURCES["tpv"].title)
    page.start_line.game.action.click()
    until(lambda: page.stage is page.start_line and page.policy.settings.physics == "game")
    assert not page.start_line.game.text()
    page.start_line.go.click()
    until(lambda: broadcast() and not shown(page).stale)
    page.riding.small.click()
    small = page.riding.small_window
    until(lambda: broadcast() and small.start.isEnabled())
    assert small.start.text() == "Mark the start line" and small.tank.accessibleDescription().startswith(
        "100%"
    )
    small.start.click()
    until(lambda: broadcast().phase is not Phase.READY)
    assert shown(page).phase is Phase.RIDING
    distance_m = 5012
    until(lambda: broadcast().distance_m == 12)


def test_an_error_in_the_display_does_not_end_the_ride(shell, page, bench, until, monkeypatch):
    set_off(page, until)
    errors, from_s = ErrorLog(), shown(page).time_s
    errors.happened.connect(shell.show_error)
    with errors.catching(), monkeypatch.context() as patch:
        patch.setattr(page.riding.display.tank, "show_update", lambda _: 1 / 0)
        until(lambda: shown(page).time_s > from_s + 0.3)
        shell.resize(1300, 800)
    assert "ZeroDivisionError" in shell.banner.text() and page.link.session.running


def ride_by_clicks(page, until):
    page.start_line.speed.buttons[-1].click()
    QTest.keyClick(page.start_line.go, Qt.Key.Key_Return)
    until(lambda: page.stage is page.finish and page.finish.review.isEnabled())


def test_a_ride_is_summed_up_saved_as_fit_and_raced_as_a_ghost(shell, page, until, tmp_path):
    shell.ride(hill())
    ride_by_clicks(page, until)
    minutes, seconds = page.finish.time.text().split(":")
    assert 60 * int(minutes) + float(seconds) == pytest.approx(list_recordings()[0].time_s, abs=0.06)
    assert page.finish.heading.text() == "Finished: Test hill"
    until(lambda: len(page.finish.lines[1].xData) > 100)
    (_, target_w), (along_m, power_w) = (line.getData() for line in page.finish.lines)
    assert along_m[-1] > 2950 and power_w.mean() == pytest.approx(target_w.mean(), rel=0.05)

    page.finish.export.click()
    dialog = page.findChild(QFileDialog)
    dialog.findChild(QLineEdit).setText(str(tmp_path / "race"))
    dialog.accept()
    until(lambda: "Saved" in shell.banner.text())
    assert load_ride(tmp_path / "race.fit").distance_m[-1] == pytest.approx(3000, abs=20)

    page.finish.again.click()
    until(lambda: page.start_line.ghost.count() == 3)
    page.start_line.ghost.setCurrentIndex(2)
    ride_by_clicks(page, until)
    assert shown(page).ghost_name.startswith("Ride of") and abs(shown(page).ghost_gap_s) < 5


def test_a_source_that_cannot_be_opened_leads_back_to_the_start_line(shell, page, until, tmp_path):
    page.begin(hill(), Setup(f"file:{tmp_path / 'gone.fit'}"))
    until(lambda: "gone.fit" in shell.banner.text())
    assert page.stage is page.start_line


def test_leaving_the_warm_up_frees_the_trainer_and_records_nothing(page, bench, until):
    page.riding.end.click()
    until(lambda: page.stage is page.start_line)
    assert bench.stopped and not list_recordings()


@pytest.fixture
def cut_short():
    path = whole_ride(source="sim")[1].recording_path
    lines = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join(lines[: len(lines) // 2]))
    return unfinished_recording()


def test_a_crashed_ride_is_offered_and_resumed_where_it_stopped(shell, page, cut_short, until):
    offer_resume(shell)
    until(lambda: "cut short" in shell.banner.text())
    shell.banner.action.click()
    until(lambda: page.stage is page.riding)
    assert shown(page).distance_m == pytest.approx(cut_short.distance_m, abs=20)


def test_a_dismissed_offer_is_not_made_again(shell, cut_short, until):
    offer_resume(shell)
    until(shell.banner.isVisible)
    shell.banner.dismiss()
    assert unfinished_recording() is None and len(list_recordings()) == 1


@pytest.mark.skipif(sys.platform == "win32", reason="Windows plays sounds itself")
def test_a_tune_goes_to_the_systems_player(qapp, tmp_path, monkeypatch, until):
    heard, player = tmp_path / "heard.wav", tmp_path / "aplay"
    player.write_text(f'#!/bin/sh\n{shutil.which("mv")} "$1" "{heard}"\n')
    player.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    Speaker().play("up")
    until(heard.exists)
    with wave.open(str(heard)) as sound:
        assert sound.getnframes() / sound.getframerate() == pytest.approx(0.38, abs=0.01)
