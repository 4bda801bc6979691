import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from coach import library
from coach.formats.riders import load_rider
from coach.planning.efforts import efforts
from coach.ui import theme
from coach.units import clock, gap
from policies.plan import Mode
from policies.policy_file import load_policy
from policies.sensitivity import sensitivity
from policies.solve import solve
from tests.coach.ui.plan.using import cells, choose_device, choose_path


def shown(page, name):
    page.board.show_view(name)
    return page.board.view(name)


def test_the_cursor_reads_the_plan_and_picks_its_efforts(qtbot, page, click):
    view, policy = shown(page, "Plan"), page.planner.bench.policy
    assert len(cells(view.table)) == len(efforts(policy)) and view.outline.isVisible()
    for _ in range(54):
        qtbot.keyClick(view.charts.profile, Qt.Key.Key_Right)
    assert (
        view.reading.text().startswith("0.65 km")
        and f" {policy.plan.target_w[6]:.0f} W" in view.reading.text()
    )
    qtbot.keyClick(view.charts.profile, Qt.Key.Key_Return)
    chosen = efforts(policy)[view.table.currentRow()]
    assert chosen.from_m < 650 < chosen.to_m
    view.table.selectRow(0)
    click(view.zoom)
    assert view.zoom.text() == "Whole course"


def test_the_map_shows_each_stored_mode_in_its_colour(qtbot, page):
    view, tables = shown(page, "Policy map"), page.planner.bench.policy.tables
    mode = page.planner.bench.policy.target_map(len(tables.w_prime_j))[2]
    for colour in view.image.image[mode == Mode.MAX]:
        assert QColor(*colour.tolist()).hue() == pytest.approx(QColor(theme.MODE_COLOURS["Max"]).hue(), abs=2)
    assert mode[-1, -1] == Mode.MAX
    qtbot.keyClick(view.profile, Qt.Key.Key_Right)
    assert "W′ 100%: " in view.reading.text() and "W′ 0%: " in view.reading.text()


def test_sensitivity_gives_the_commands_figures_and_tries_another_rider(qtbot, page, until):
    view = shown(page, "Sensitivity")
    qtbot.keyClick(view.other, Qt.Key.Key_Down)
    until(view.following.text)
    policy = page.planner.bench.policy
    expected = sensitivity(policy, [page.planner.riders[1].rider]).cases
    assert [row[:2] for row in cells(view.table)] == [
        [case.name, gap(case.wrong_belief_s, 1)] for case in expected
    ]
    assert expected[-1].name == "Subject 6"


def test_a_team_is_ranked_saved_and_exported(shell, page, click, until, tmp_path):
    view, policy = shown(page, "Team"), page.planner.bench.policy
    view.riders.item(1).setCheckState(Qt.CheckState.Checked)
    until(lambda: len(cells(view.table)) == 2)
    times_s = {
        one.name: solve(policy.course, one).plan.finish_time_s for one in map(load_rider, view.riders.ticked)
    }
    ranked = sorted(times_s, key=times_s.get)
    assert [row[:3] for row in cells(view.table)] == [
        [name, "Hill", clock(times_s[name], 1)] for name in ranked
    ]
    click(view.save)
    until(lambda: "2 plans in the library" in shell.banner.text())
    assert {load_policy(entry.path).rider.name for entry in library.entries("plans")} == set(times_s)
    (folder := tmp_path / "race").mkdir()
    click(view.export)
    choose_device(shell, "Printer, A4")
    choose_path(shell, folder)
    until(lambda: "race" in shell.banner.text())
    assert sorted(path.name for path in folder.iterdir()) == ["Hill, Ana.pdf", "Hill, Subject 6.pdf"]


def test_a_team_rides_other_courses_too_and_a_bad_one_stops_nothing(page, until):
    library.new_path("courses", "Broken", ".csv").write_text("not a course")
    library.new_path("courses", "Flat", ".csv").write_text("distance_m,elevation_m\n0,0\n500,0\n")
    view = shown(page, "Team")
    for name in ("Broken", "Flat"):
        view.courses.findItems(name, Qt.MatchFlag.MatchExactly)[0].setCheckState(Qt.CheckState.Checked)
    until(lambda: len(cells(view.table)) == 2)
    assert [row[:2] for row in cells(view.table)] == [["Ana", "Hill"], ["Ana", "Flat"]]
    assert "Broken.csv" in view.problems.text()
    view.table.activated.emit(view.table.model().index(1, 0))
    until(lambda: page.planner.bench.solved and page.planner.bench.policy.length_m == 500)
