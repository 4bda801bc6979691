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
from policies.rider import assumed_rider
from policies.sensitivity import sensitivity
from policies.solve import solve
from tests.coach.ui.plan.using import cells, choose_device, choose_path

BEN = assumed_rider("Ben", 75, 290)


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


def test_the_map_shows_each_stored_mode_in_its_colour(qtbot, page, until):
    page.planner.change_settings({"style": "limit"})
    until(lambda: page.planner.bench.solved)
    view, tables = shown(page, "Target map"), page.planner.bench.policy.tables
    mode = page.planner.bench.policy.target_map(len(tables.w_prime_j))[2]
    for colour in view.image.image[mode == Mode.MAX]:
        assert QColor(*colour.tolist()).hue() == pytest.approx(QColor(theme.MODE_COLOURS["Max"]).hue(), abs=2)
    assert mode[-1, -1] == Mode.MAX
    qtbot.keyClick(view.profile, Qt.Key.Key_Right)
    assert "W′ 100%: " in view.reading.text() and "W′ 0%: " in view.reading.text()


def test_sensitivity_gives_the_commands_figures_and_tries_another_rider(qtbot, page, until):
    library.add_rider(BEN)
    page.planner.state.refresh()
    view = shown(page, "Risks")
    qtbot.keyClick(view.other, Qt.Key.Key_Down)
    until(view.following.text)
    policy = page.planner.bench.policy
    expected = sensitivity(policy, [BEN]).cases
    assert [row[:2] for row in cells(view.table)] == [
        [case.name.replace("Mass", "Weight"), gap(case.wrong_belief_s, 1)] for case in expected
    ]
    assert expected[-1].name == "Ben"


def test_a_team_is_ranked_saved_and_exported(shell, page, click, until, tmp_path):
    library.add_rider(BEN)
    shell.state.refresh()
    view, policy = shown(page, "Team"), page.planner.bench.policy
    until(lambda: len(cells(view.table)) == 2)
    times_s = {
        one.name: solve(policy.course, one, policy.settings).plan.finish_time_s
        for one in map(load_rider, view.riders.ticked)
    }
    ranked = sorted(times_s, key=times_s.get)
    assert [row[:4] for row in cells(view.table)] == [
        [name, "Bike", "Hill", clock(times_s[name], 1)] for name in ranked
    ]
    click(view.save)
    until(lambda: "2 plans in the library" in shell.banner.text())
    assert {load_policy(entry.path).rider.name for entry in library.entries("plans")} == set(times_s)
    (folder := tmp_path / "race").mkdir()
    click(view.export)
    choose_device(shell, "Printer, A4")
    choose_path(shell, folder)
    until(lambda: "race" in shell.banner.text())
    assert sorted(path.name for path in folder.iterdir()) == ["Hill, Ana.pdf", "Hill, Ben.pdf"]


def test_a_team_rides_other_courses_too_and_a_bad_one_stops_nothing(page, until):
    library.new_path("courses", "Broken", ".csv").write_text("not a course")
    library.new_path("courses", "Flat", ".csv").write_text("distance_m,elevation_m\n0,0\n500,0\n")
    view = shown(page, "Team")
    for name in ("Broken", "Flat"):
        view.courses.findItems(name, Qt.MatchFlag.MatchExactly)[0].setCheckState(Qt.CheckState.Checked)
    until(lambda: len(cells(view.table)) == 2)
    assert [row[:3:2] for row in cells(view.table)] == [["Ana", "Hill"], ["Ana", "Flat"]]
    assert "Broken.csv" in view.problems.text()
    view.table.activated.emit(view.table.model().index(1, 0))
    until(lambda: page.planner.bench.solved and page.planner.bench.policy.length_m == 500)
