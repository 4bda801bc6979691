import threading
from dataclasses import replace

import pytest
from numba.core import event
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QWidget

from coach import library
from coach.planning.what_if import DRAG, WIND
from coach.recordings.recording import list_recordings
from coach.ui.plan.board import VIEWS
from coach.ui.plan.page import COMPILING
from coach.ui.shell import Shell
from coach.units import Units, clock
from policies import solve as solving
from policies.bike import BIKE_PRESETS
from policies.settings import Settings
from tests.coach.planning.samples import ANA, hill_gpx
from tests.coach.ui.plan.using import cells, choose, dialog, drop


def test_from_a_dropped_file_to_a_finished_ride_by_clicks_alone(qtbot, shell, click, until, tmp_path):
    page = shell.show_page("plan")
    drop(shell, hill_gpx(tmp_path))
    until(lambda: page.stage is page.asking)
    click(page.form.bike.buttons[1])
    click(page.form.done)
    until(lambda: page.stage is page.working)
    planned_s = page.planner.bench.policy.plan.finish_time_s
    assert page.board.finish.value.text() == clock(planned_s, 1)
    assert library.riders()[0][0].rider.bike == BIKE_PRESETS["road"]

    click(page.toolbar.ride)
    ride = shell.current_page()
    click(kinds := ride.start_line.picker.kind)
    simulated = kinds.view().visualRect(kinds.model().index(kinds.findData("sim"), 0))
    qtbot.mouseClick(kinds.view().viewport(), Qt.MouseButton.LeftButton, pos=simulated.center())
    click(ride.start_line.speed.buttons[-1])
    click(ride.start_line.go)
    until(lambda: ride.stage is ride.finish and [one for one in list_recordings() if one.ended])
    [recording] = list_recordings()
    assert recording.completed and recording.time_s == pytest.approx(planned_s, rel=0.05)


def test_the_first_start_offers_the_demo(shell, click, until):
    page = shell.show_page("plan")
    assert page.stage is page.empty
    click(page.demo)
    until(lambda: shell.current_page().stage is shell.page("ride").riding)


def test_it_says_when_the_solver_is_compiling(shell, until, monkeypatch):
    compiled, warm_up = threading.Event(), solving.warm_up

    def compile_slowly():
        with event.trigger_event("numba:compile"):
            compiled.wait(60)
        warm_up()

    monkeypatch.setattr(solving, "warm_up", compile_slowly)
    library.add_rider(ANA)
    page = shell.show_page("plan")
    choose(page.samples.menu(), "Flat")
    until(lambda: page.waiting.text.text() == COMPILING and page.waiting.isVisible())
    compiled.set()
    until(lambda: page.stage is page.working and not page.planner.compiling)


def test_the_plan_follows_a_slider_and_is_measured_against_the_pin(qtbot, page, click, until):
    bench, board = page.planner.bench, page.board
    first = bench.policy
    for _ in range(4):
        qtbot.keyClick(page.sliders.rows["cp_w"].slider, Qt.Key.Key_PageUp)
    until(lambda: bench.solved)
    saved_s = first.plan.finish_time_s - bench.policy.plan.finish_time_s
    assert bench.policy.rider.cp_w == page.sliders.rows["cp_w"].number.value() == 270
    assert board.against.value.text() == f"{saved_s:.1f} s faster"
    click(board.pin)
    click(page.sliders.reset)
    until(lambda: bench.solved)
    assert board.against.value.text() == f"{saved_s:.1f} s slower"
    assert library.riders()[0][0].rider == ANA
    until(lambda: page.worth.values[0].isEnabled())
    assert float(page.worth.values[0].text().split()[1]) == pytest.approx(saved_s / 20, rel=0.2)


def test_ride_this_waits_for_the_plan_that_the_sliders_show(shell, page, click, until):
    page.sliders.rows["mass_kg"].number.setValue(91.3)
    click(page.toolbar.ride)
    until(lambda: shell.current_page() is not page)
    assert shell.current_page().policy.rider.mass_kg == 91.3


def test_the_wind_comes_from_where_it_is_told(qtbot, page, until):
    bench = page.planner.bench
    page.sliders.rows[WIND].slider.setValue(20)
    until(lambda: bench.solved)
    assert "slower" in page.board.against.value.text() and not page.warning.isVisible()
    for _ in range(5):
        qtbot.keyClick(page.sliders.direction, Qt.Key.Key_Down)
    until(lambda: bench.solved and bench.settings.wind_from_deg == 180)
    assert "faster" in page.board.against.value.text()


def test_settings_are_checked_applied_shown_and_remembered(qtbot, shell, page, click, until):
    click(page.toolbar.settings)
    sheet = dialog(shell)
    sheet.fields["laps"].setText("0")
    click(sheet.apply)
    assert "between 1 and 1000" in sheet.problem.text()
    for key, text in {"laps": "2", "reserve": "25", "smooth_m": "60"}.items():
        sheet.fields[key].setText(text)
    sheet.choices["physics"].setCurrentIndex(1)
    click(sheet.apply)
    wanted = Settings(physics="computrainer", laps=2, reserve=0.25)
    until(lambda: page.planner.bench.policy.settings == wanted)
    assert "Laps: 2" in page.toolbar.departures.text() and not page.sliders.rows[DRAG].isEnabled()
    finish = page.board.finish.value.text()
    shell.close()

    qtbot.addWidget(again := Shell())
    again.show()
    page = again.show_page("plan")
    until(lambda: page.stage is page.working)
    assert (page.board.finish.value.text(), page.planner.bench.smooth_m) == (finish, 60)


def test_settings_that_cannot_be_solved_say_so_and_stop_the_ride(shell, page, until):
    page.planner.apply_settings(Settings(from_m=5000), None)
    until(lambda: "Choose a longer part" in shell.banner.text())
    assert not page.toolbar.ride.isEnabled() and "last plan" in page.board.status.text()
    page.planner.apply_settings(Settings(hold_m=50), None)
    until(lambda: page.planner.bench.solved)
    assert page.toolbar.ride.isEnabled() and not shell.banner.text() and not page.board.status.text()


def test_a_bad_file_leaves_the_plan_as_it_was(shell, page, until, tmp_path):
    (tmp_path / "short.csv").write_text("distance_m,elevation_m\n0,0\n2,0\n")
    drop(shell, tmp_path / "short.csv")
    until(lambda: "short.csv" in shell.banner.text())
    assert page.stage is page.working and page.toolbar.ride.isEnabled()


def test_a_warning_leads_to_the_raw_and_the_cleaned_heights(shell, page, click, until, tmp_path):
    drop(shell, hill_gpx(tmp_path, "<b>R&D</b>", spike_m=80))
    until(lambda: "Spikes" in page.warning.text())
    assert page.toolbar.course.text().strip() == "<b>R&&D</b>"
    click(page.warning.action)
    view = page.board.view("Course")
    assert view.isVisible() and "80 m" in view.warnings.text()
    until(lambda: view.editing)
    assert (view.charts.in_file.yData.max(), view.charts.ridden.yData.max()) == pytest.approx((180, 130))


def test_a_plan_follows_its_riders_file(shell, page, until):
    library.add_rider(replace(ANA, mass_kg=55), page.planner.bench.rider_path)
    shell.show_page("ride")
    shell.show_page("plan")
    until(lambda: page.planner.bench.policy.rider.mass_kg == 55)


def test_a_second_rider_is_made_in_pounds(qtbot, shell, page, until):
    shell.set_units(Units(miles=True, pounds=True))
    assert "mph" in page.board.finish.note.text() and page.sliders.rows["mass_kg"].number.text() == "132.3 lb"
    assert cells(page.board.view("Plan").table)[-1][0].endswith(("–0.7", "–0.75"))
    choose(page.toolbar.rider_menu, "New rider")
    form = dialog(shell).form
    form.name.setText("../=Ben")
    form.mass.setValue(176.4)
    qtbot.keyClick(form.mass, Qt.Key.Key_Return)
    until(lambda: shell.state.plan and shell.state.plan.rider.name == "../=Ben")
    assert page.planner.bench.policy.rider.mass_kg == pytest.approx(80, abs=0.05)
    assert page.planner.bench.rider_path.name == "Ben.toml" and len(library.entries("riders")) == 2


def test_every_tab_fits_the_smallest_screen_and_its_controls_have_names(shell, page):
    for name in VIEWS:
        page.board.show_view(name)
        for part in page.findChildren(QWidget):
            if part.isVisible() and part.focusPolicy() & Qt.FocusPolicy.TabFocus and not part.focusProxy():
                assert part.accessibleName() or (isinstance(part, QAbstractButton) and part.text()), part
    least = shell.minimumSizeHint()
    assert least.width() <= 1280 and least.height() <= 680
