import csv
import shutil
import subprocess
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QLabel, QLineEdit, QPushButton

from assets import built_in_courses
from coach import library
from coach.files.folders import data_subfolder
from coach.formats.riders import load_rider
from coach.live.update import Phase
from coach.ui.review.page import REPLAY
from coach.ui.tasks import Task
from coach.units import Units
from policies.solve import solve
from tests.coach.review.rides import halved, joined, planned, record, ridden, save_csv, steady

ANN = replace(load_rider("subject-14"), name="<b>Ann")


@pytest.fixture
def settled(qtbot):
    def wait(page):
        qtbot.waitUntil(lambda: not (any(task.busy for task in page.findChildren(Task))), timeout=60_000)
        return page

    return wait


@pytest.fixture
def mistaken(tmp_path):
    """A head unit's file with a warm-up, and its plan in the library."""
    policy = planned("flat-4k")
    library.add_policy(policy, "Flat")
    ride = joined(steady(300, 120, 7), steady(30, 0, 0), ridden(policy, halved(2000, 2500)))
    return save_csv(ride, tmp_path / "Sunday.csv")


def recorded(name, **options):
    return record(planned("flat-4k"), library.new_path("rides", name, ".jsonl"), **options)


def text_of(widget):
    shown = (label.text() for label in widget.findChildren(QLabel) if label.isVisibleTo(widget))
    return "\n".join(shown).replace("\N{NO-BREAK SPACE}", " ")


def pick(box, text):
    box.setCurrentIndex(box.findText(text, Qt.MatchFlag.MatchStartsWith))
    box.activated.emit(box.currentIndex())


def test_an_empty_page_says_what_to_do(shell, settled):
    page = settled(shell.show_page("review"))
    assert page.empty.isVisible() and not page.rides.isVisible()


def test_the_newest_ride_is_shown_and_any_two_can_be_compared(shell, settled):
    recorded("weak", share=0.8)
    recorded("strong")
    page = settled(shell.show_page("review"))
    assert page.rides.items.count() == 2 and page.shown.request.ride.stem == "strong"
    page.rides.items.setCurrentRow(1)
    assert settled(page).shown.request.ride.stem == "weak"
    assert "under the target" in text_of(page.report)
    pick(page.choices.other, "flat-4k")
    assert settled(page).shown.comparison.behind_s[-1] > 1
    assert "slower than flat-4k" in text_of(page.report)
    pick(page.choices.other, "No other")
    assert settled(page).shown.comparison is None


def test_a_file_is_kept_with_its_plan_start_and_end(shell, settled, qtbot, mistaken):
    shell.open_file(mistaken)
    qtbot.waitUntil(lambda: "review" in shell.pages, timeout=60_000)
    page = settled(shell.page("review"))
    assert "guess" in page.hint.text()
    pick(page.choices.plan, "Plan: Flat")
    assert "km 2.0 to 2.5" in text_of(settled(page).report) and not page.hint.text()
    assert page.choices.start.edit.placeholderText() == "5:30"
    qtbot.keyClicks(page.choices.start.edit, "1:00\r")
    qtbot.keyClicks(page.choices.end.edit, "8:00\r")
    assert settled(page).shown.review.span_s == (60, 480)

    mistaken.unlink()
    page.open_file(library.entries("rides")[0].path)
    assert settled(page).shown.review.span_s == (60, 480)
    assert page.choices.plan.currentText() == "Plan: Flat"
    assert page.rides.items.count() == 1


def test_a_course_is_planned_as_a_race_for_the_rider_and_saved_nowhere(shell, settled, mistaken):
    shell.state.add_rider(ANN)
    page = shell.show_page("review")
    page.open_file(mistaken)
    pick(settled(page).choices.plan, "Course: Two hills")
    policy = settled(page).shown.review.policy
    assert (policy.course.name, policy.rider, policy.settings.style) == ("two-hills-4k", ANN, "race")
    assert page.choices.plan.currentText().startswith("Course: Two hills")
    assert len(library.entries("plans")) == 1


def test_an_outdoor_ride_takes_the_open_course_and_follows_its_rider(shell, settled, until, tmp_path):
    shell.state.add_rider(ANN.with_cp(200))
    shell.planner.open_course(built_in_courses()["flat-4k"])
    until(lambda: shell.state.plan)
    page = shell.show_page("review")
    page.open_file(save_csv(ridden(planned("flat-4k")), tmp_path / "Sunday.csv"))
    assert settled(page).shown.review.policy is shell.state.plan
    assert "Refit" in page.hint.text() and shell.size().toTuple() == (1280, 720)
    shell.state.save_rider(ANN)
    assert settled(page).shown.review.policy.rider == ANN and not page.hint.text()


def test_a_ride_elsewhere_keeps_its_own_route(shell, settled, until, mistaken):
    shell.state.add_rider(ANN)
    shell.planner.open_course(built_in_courses()["flat-4k"])
    until(lambda: shell.state.plan)
    page = shell.show_page("review")
    page.open_file(mistaken)
    assert settled(page).shown.review.part.own_route
    assert page.choices.plan.currentText() == "The ride's own route"


def test_the_list_has_each_ride_once_under_its_rider(shell, settled, qtbot, mistaken, monkeypatch):
    shell.state.add_rider(ANN.with_cp(200))
    page = shell.show_page("review")
    again = mistaken.with_name("Again.csv")
    again.write_text(mistaken.read_text().replace(",", ";"))
    for path in (mistaken, again):
        page.open_file(path)
        settled(page)
    assert page.rides.items.count() == 1 and "<b>Ann" in text_of(page.rides)
    shell.state.add_rider(replace(ANN, name="Bo"))
    assert settled(page).shown is None and page.rides.items.count() == 0
    page.rides.everyone.click()
    qtbot.keyClicks(page.rides.search, "bo")
    assert page.rides.items.count() == 0
    page.rides.search.setText("ann")
    page.rides.items.setCurrentRow(0)
    assert settled(page).shown.review.policy.rider.name == ANN.name
    refitted = []
    monkeypatch.setattr(shell, "open_rides", lambda *asked: refitted.append(asked))
    page.hint.action.click()
    assert refitted == [([page.shown.request.ride], ANN.name)]
    pick(page.choices.rider, "Ridden by Bo")
    assert settled(page).shown.review.policy.rider.name == "Bo" == page.stored.rides[0].rider


def test_a_recording_stops_asking_for_a_refit_once_its_rider_has_changed(shell, settled):
    rider = planned().rider
    shell.state.add_rider(replace(rider, name="Cy"))
    policy = solve(planned("flat-4k").course, shell.state.rider)
    record(policy, library.new_path("rides", "hard", ".jsonl"), share=1.15, until_s=200)
    page = settled(shell.show_page("review"))
    assert "Refit" in page.hint.text()
    shell.state.save_rider(shell.state.rider.with_cp(330))
    assert "CP was 242 W and is 330 W" in settled(page).hint.text()
    page.hint.action.click()
    assert settled(page).shown.review.policy.rider.cp_w == 330 and not page.hint.text()


def test_a_mistake_leaves_the_review_as_it_was(shell, settled, qtbot, tmp_path):
    recorded("ride", until_s=60)
    page = settled(shell.show_page("review"))
    before = page.shown
    for start, message in (("soon", "is not a time"), ("9:00", "between 0:00 and 0:59")):
        page.choices.start.edit.clear()
        qtbot.keyClicks(page.choices.start.edit, f"{start}\r")
        assert message in text_of(settled(page).choices)
        assert page.choices.start.text() == start
    (tmp_path / "notes.fit").write_bytes(b"\0\1\2")
    page.open_file(tmp_path / "notes.fit")
    assert "notes.fit" in settled(page).banner.text()
    assert page.shown is before and len(library.entries("rides")) == 1


def test_replay_works_from_the_keyboard(shell, settled, qtbot):
    seen = recorded("ride")
    page = settled(shell.show_page("review"))
    shell.activateWindow()
    qtbot.waitUntil(shell.isActiveWindow)
    page.view.buttons[REPLAY].click()
    replay = settled(page).replay

    def press(key, times=1):
        for _ in range(times):
            qtbot.keyClick(QApplication.focusWidget(), key)

    assert replay.display.last_update.phase is Phase.RIDING
    press(Qt.Key.Key_Right, 12)
    press(Qt.Key.Key_Left)
    assert replay.display.last_update == seen[110 + round(2 * replay.player.start_s)]
    press(Qt.Key.Key_End)
    assert replay.display.last_update.phase is Phase.FINISHED
    press(Qt.Key.Key_Plus, 10)
    assert replay.speed.currentText() == "64×"
    press(Qt.Key.Key_Space)
    qtbot.waitUntil(lambda: 10 < replay.display.last_update.time_s < seen[-1].time_s, timeout=60_000)
    assert replay.play_button.text() == "Pause"
    press(Qt.Key.Key_Backtab, 3)
    press(Qt.Key.Key_Left)
    assert page.report.isVisible() and not replay.player.playing
    press(Qt.Key.Key_Right)
    settled(page)
    shell.show_page("ride")
    shell.show_page("review")
    assert replay.slider.hasFocus()


def test_a_click_on_a_chart_replays_from_there(shell, settled, qtbot):
    recorded("ride")
    page = settled(shell.show_page("review"))
    qtbot.mouseClick(page.report.charts.plots[0].viewport(), Qt.MouseButton.LeftButton)
    assert settled(page).replay.isVisible()
    assert 1500 < page.replay.display.last_update.distance_m < 2100


def test_a_costly_stretch_is_replayed_from_its_number(shell, settled):
    recorded("ride", share=0.8)
    page = settled(shell.show_page("review"))
    page.report.findChildren(QPushButton)[0].click()
    from_m = page.shown.review.stretches[0].from_m
    assert settled(page).replay.display.last_update.distance_m == pytest.approx(from_m, abs=10)


def test_miles_reach_every_part(shell, settled):
    recorded("ride", share=0.8)
    page = settled(shell.show_page("review"))
    shell.set_units(Units(miles=True))
    assert "2.5 mi" in text_of(page) and "mile " in text_of(page) and "km" not in text_of(page)


def test_the_review_is_saved_as_csv_and_pdf(shell, settled, tmp_path):
    recorded("ride", share=0.8)
    page = settled(shell.show_page("review"))
    for action, name in zip(page.save_button.menu().actions(), ("review.pdf", "review.csv"), strict=True):
        action.trigger()
        dialog = next(dialog for dialog in page.findChildren(QFileDialog) if dialog.isVisible())
        dialog.findChild(QLineEdit).setText(str(tmp_path / "review"))
        dialog.accept()
        assert settled(page).banner.text() == f"Saved as {tmp_path / name}"
    with (tmp_path / "review.csv").open(newline="") as file:
        lost_s = sum(float(row["lost_s"]) for row in csv.DictReader(file))
    assert lost_s == pytest.approx(page.shown.review.lost_s, abs=0.01)
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    printed = subprocess.check_output(["pdftotext", tmp_path / "review.pdf", "-"], encoding="utf-8")
    assert "under the target" in printed and "Wind, position or bike" in printed


def test_a_ride_is_deleted_only_after_asking(shell, settled):
    recorded("ride", until_s=60)
    page = settled(shell.show_page("review"))
    page.rides.remove.click()
    assert list(data_subfolder("rides").iterdir())
    page.findChild(QDialog).accept()
    assert not list(data_subfolder("rides").iterdir())
    assert settled(page).empty.isVisible()
