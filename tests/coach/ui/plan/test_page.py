import threading
from dataclasses import replace
from pathlib import Path

import pytest
from numba.core import event
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QWidget

from coach import library
from coach.planning.what_if import DRAG
from coach.ui.plan.board import VIEWS
from coach.ui.plan.page import COMPILING
from coach.ui.shell import Shell
from coach.units import Units, clock
from policies import solve as solving
from tests.coach.planning.samples import ANA, hill_gpx
from tests.coach.ui.plan.using import cells, choose, dialog, drop, enter


def test_a_course_that_is_dropped_at_the_first_start_is_the_first_plan(shell, click, until, tmp_path):
    page = shell.show_page("plan")
    drop(shell, hill_gpx(tmp_path))
    until(lambda: shell.state.course)
    enter(page.form.ftp, "2500")
    click(page.form.unit.buttons[1])
    enter(page.form.mass, "132")
    assert (page.form.ftp.text(), page.form.ftp.wrong, shell.state.rider) == ("2500", True, None)
    enter(page.form.ftp, "250")
    until(lambda: page.stage is page.working)
    assert (shell.state.plan.course.name, shell.state.rider.mass_kg, shell.units.pounds) == (
        "Hill",
        59.87,
        True,
    )
    assert "critical power, reserve and drag" in page.side.effort.estimated.text()


def test_the_first_start_offers_the_demo(shell, click, until):
    click(shell.show_page("plan").demo)
    until(lambda: shell.current_page().stage is shell.page("ride").riding)


def test_the_riders_terms_are_met_or_marked(shell, page, click, until):
    effort, state = page.side.effort, shell.state
    goal_s = round(1.1 * state.plan.plan.finish_time_s)
    enter(effort.fields["goal_time_s"], clock(goal_s))
    until(lambda: state.plan)
    assert state.plan.plan.finish_time_s == pytest.approx(goal_s, abs=3)
    enter(effort.fields["goal_time_s"], "1:30")
    until(lambda: effort.fields["goal_time_s"].wrong)
    assert effort.fields["goal_time_s"].text() == "1:30" and not page.toolbar.ride.isEnabled()
    click(page.stale.action)
    assert effort.fields["goal_time_s"].text() == clock(goal_s) and page.toolbar.ride.isEnabled()
    click(effort.styles.buttons[2])
    enter(effort.fields["intensity_factor"], "0,8")
    until(lambda: state.plan)
    assert (state.plan.style, state.settings.goal_time_s) == ("race", None)
    assert page.board.headline.costs[0][1].text() == "0.80"


def test_planning_can_be_cancelled_and_taken_up_again(shell, page, click, until, monkeypatch):
    going_on, solve = threading.Event(), solving.solve
    monkeypatch.setattr(solving, "solve", lambda *given: going_on.wait(60) and solve(*given))
    click(page.side.effort.styles.buttons[1])
    until(page.board.progress.isVisible)
    click(page.board.progress.cancel)
    going_on.set()
    until(lambda: not page.planner.solving.busy)
    assert shell.state.plan is None and "before the last change" in page.stale.text()
    click(page.stale.action)
    until(lambda: shell.state.plan and not page.stale.isVisible())


def test_reading_a_course_can_be_cancelled_and_leaves_the_plan(shell, page, click, until, monkeypatch):
    going_on, read, before = threading.Event(), shell.state.read_course, shell.state.plan
    monkeypatch.setattr(shell.state, "read_course", lambda *given: going_on.wait(60) and read(*given))
    page.planner.open_course(Path("flat-4k"), shelve=False)
    until(page.board.progress.isVisible)
    click(page.board.progress.cancel)
    going_on.set()
    until(lambda: not page.planner.loading.busy)
    assert shell.state.plan is before and not page.stale.isVisible()


def test_the_other_bike_is_worth_what_choosing_it_gains(shell, page, until):
    before_s = shell.state.plan.plan.finish_time_s
    worth = page.side.worth
    until(worth.values[0].isEnabled)
    name, promised = worth.names[0].text(), worth.values[0].text()
    choose(shell.bar.bike.items, f"Add a typical {name.removeprefix('A ')}")
    until(lambda: shell.state.plan)
    gained_s = abs(before_s - shell.state.plan.plan.finish_time_s)
    assert float(promised.split()[1]) == pytest.approx(gained_s, abs=0.5)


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


def test_the_plan_follows_a_slider_is_measured_against_the_baseline_and_can_be_kept(
    qtbot, page, click, until
):
    bench, board, sliders = page.planner.bench, page.board, page.side.sliders
    first = bench.policy
    until(page.side.worth.values[1].isEnabled)
    ten_watts_s = float(page.side.worth.values[1].text().split()[1])
    page.side.tabs.setCurrentIndex(2)
    for _ in range(4):
        qtbot.keyClick(sliders.rows["cp_w"].slider, Qt.Key.Key_PageUp)
    until(lambda: bench.solved)
    saved_s = first.plan.finish_time_s - bench.policy.plan.finish_time_s
    assert (bench.policy.rider.cp_w, sliders.rows["cp_w"].number.text()) == (270, "270")
    assert board.status.text().startswith(f"{saved_s:.1f} s faster")
    assert ten_watts_s == pytest.approx(saved_s / 2, rel=0.3)
    click(board.pin)
    click(sliders.reset)
    until(lambda: bench.solved)
    assert board.status.text().startswith(f"{saved_s:.1f} s slower")
    assert library.riders()[0][0].rider == ANA
    enter(sliders.rows["mass_kg"].number, "58")
    click(sliders.keep)
    kept = library.riders()[0][0].rider
    assert (kept.mass_kg, kept.origin("mass_kg").kind, bench.tried) == (58, "entered", {})


def test_ride_this_waits_for_the_plan_that_the_sliders_show(shell, page, click, until):
    page.side.tabs.setCurrentIndex(2)
    enter(page.side.sliders.rows["mass_kg"].number, "91.3")
    click(page.toolbar.ride)
    until(lambda: shell.current_page() is not page)
    assert shell.current_page().policy.rider.mass_kg == 91.3


def test_the_wind_comes_from_where_it_is_told(qtbot, page, until):
    bench, weather = page.planner.bench, page.side.weather
    weather.wind.slider.setValue(20)
    assert weather.direction.currentText() == "From the west"
    for steps, from_deg, result in ((2, 180, "faster"), (4, 0, "slower")):
        for _ in range(steps):
            qtbot.keyClick(weather.direction, Qt.Key.Key_Up)
        until(lambda: bench.solved)
        assert bench.settings.wind_from_deg == from_deg and result in page.board.status.text()


def test_a_course_with_no_map_can_be_out_and_back(qtbot, shell, page, until):
    choose(page.toolbar.course.items, "Flat")
    until(lambda: shell.state.course.name == "Flat 4 km")
    page.side.weather.wind.slider.setValue(20)
    qtbot.keyClick(page.side.weather.direction, Qt.Key.Key_Down)
    until(lambda: shell.state.plan)
    assert shell.state.plan.road.headwind_m_s[[0, -1]] == pytest.approx([20 / 3.6, -20 / 3.6])
    assert page.toolbar.departures.text() == "Wind: 20 km/h out and back"


def test_settings_are_checked_applied_shown_and_remembered(qtbot, shell, page, click, until):
    click(page.toolbar.settings)
    sheet = dialog(shell)
    enter(sheet.fields["laps"], "0")
    assert (sheet.fields["laps"].text(), sheet.isVisible()) == ("0", True)
    assert "between 1 and 1000" in sheet.fields["laps"].problem.text()
    for key, text in {"laps": "2", "reserve": "25", "smooth_m": "60", "humidity": "80"}.items():
        sheet.fields[key].edit.setText(text)
    sheet.choices["physics"].setCurrentText("CompuTrainer")
    wanted = replace(shell.state.settings, physics="computrainer", laps=2, reserve=0.25, humidity=0.8)
    click(sheet.apply)
    until(lambda: page.planner.bench.policy.settings == wanted)
    assert "Laps: 2" in page.toolbar.departures.text() and not page.side.sliders.rows[DRAG].isEnabled()
    finish = page.board.headline.finish.value.text()
    shell.close()

    qtbot.addWidget(again := Shell())
    again.show()
    page = again.show_page("plan")
    until(lambda: page.stage is page.working)
    assert (page.board.headline.finish.value.text(), page.planner.bench.smooth_m) == (finish, 60)


def test_settings_that_cannot_be_solved_say_so_and_stop_the_ride(shell, page, until):
    page.planner.change_settings({"from_m": 5000})
    until(lambda: "Choose a longer part" in page.stale.text())
    assert not page.toolbar.ride.isEnabled() and not page.board.headline.isEnabled()
    page.planner.change_settings({"from_m": 100})
    until(lambda: page.planner.bench.solved)
    assert page.toolbar.ride.isEnabled() and not page.stale.isVisible()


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


def test_a_second_rider_is_made_in_pounds(shell, page, until):
    shell.set_units(Units(miles=True, pounds=True))
    assert "mph" in page.board.headline.finish.note.text()
    assert page.side.sliders.rows["mass_kg"].number.text() == "132.3"
    assert cells(page.board.view("Plan").table)[-1][0].endswith(("–0.7", "–0.75"))
    choose(shell.bar.rider.items, "New rider")
    form = dialog(shell).form
    form.name.edit.setText("../=Ben")
    enter(form.ftp, "300")
    enter(form.mass, "176.4")
    until(lambda: shell.state.plan and shell.state.plan.rider.name == "../=Ben")
    assert shell.state.plan.rider.mass_kg == pytest.approx(80, abs=0.05)
    assert shell.state.rider_path.name == "Ben.toml" and len(library.entries("riders")) == 2


def test_every_tab_fits_the_smallest_screen_and_its_controls_have_names(shell, page):
    for name in VIEWS:
        page.board.show_view(name)
        for part in page.findChildren(QWidget):
            if part.isVisible() and part.focusPolicy() & Qt.FocusPolicy.TabFocus and not part.focusProxy():
                assert part.accessibleName() or (isinstance(part, QAbstractButton) and part.text()), part
    least = shell.minimumSizeHint()
    assert least.width() <= 1280 and least.height() <= 680
