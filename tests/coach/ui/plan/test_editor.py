import json

import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt

from coach import library
from coach.ui.shell import Shell
from policies.edits import Edits
from tests.coach.planning.samples import ANA
from tests.coach.ui.plan.using import choose_path, drop, enter

LEFT = Qt.MouseButton.LeftButton


def tunnel_gpx(folder):
    """4 km due north at 1%, with a hill of 45 m drawn over a tunnel from km 2 to 2.5."""
    at_m = np.arange(0, 4001, 20)
    heights_m = 100 + 0.01 * at_m + np.interp(at_m, [2000, 2250, 2500], [0, 45, 0])
    points = "".join(
        f'<trkpt lat="{50 + along / 111_195:.7f}" lon="8"><ele>{height:.1f}</ele></trkpt>'
        for along, height in zip(at_m, heights_m, strict=True)
    )
    (folder / "race.gpx").write_text(f"<gpx><trk><name>Race</name><trkseg>{points}</trkseg></trk></gpx>")
    return folder / "race.gpx"


def editor_of(shell, until, path=None):
    page = shell.show_page("plan")
    if path:
        drop(shell, path)
    until(lambda: shell.state.plan and not shell.planner.loading.busy and page.board.isVisible())
    page.board.show_view("Course")
    view = page.board.view("Course")
    until(lambda: view.editing)
    return view


@pytest.fixture
def view(shell, until, tmp_path):
    shell.state.choose_rider(library.add_rider(ANA))
    return editor_of(shell, until, tunnel_gpx(tmp_path))


@pytest.fixture
def planned(shell, until):
    """Do something, and wait for the plan that follows."""

    def after(action):
        before = shell.state.course
        action()
        until(lambda: shell.state.plan and shell.state.course is not before)
        return shell.state.plan

    return after


def drag(qtbot, widget, start, end):
    qtbot.mousePress(widget, LEFT, pos=start)
    qtbot.mouseMove(widget, end)
    qtbot.mouseRelease(widget, LEFT, pos=end)


def on_profile(view, at_m):
    return view.charts.heights.getViewBox().mapViewToScene(QPointF(at_m, 120)).toPoint()


def test_a_tunnel_is_levelled_a_start_cut_and_both_are_there_next_time(
    qtbot, shell, view, planned, click, until, derny, tmp_path
):
    original, profile = (tmp_path / "race.gpx").read_bytes(), view.charts.heights.viewport()
    assert [mark.word for mark in view.charts.marks] == [
        "Tunnel?"
    ] and shell.state.plan.road.grade.max() > 0.15
    assert not any("lower gear" in warning for warning in shell.state.plan.warnings)
    levelled = planned(lambda: qtbot.mouseClick(profile, LEFT, pos=on_profile(view, 2250)))
    assert abs(levelled.road.grade - 0.01).max() < 0.005 and not levelled.warnings
    drag(qtbot, profile, on_profile(view, 0), on_profile(view, 800))
    plan = planned(lambda: click(view.tools.cut_start))
    assert plan.length_m == pytest.approx(3200, abs=15)
    edits = view.editing.edits
    shell.close()

    # The next start returns to it, and so does opening the rider's own file again.
    for path in (None, tmp_path / "race.gpx"):
        qtbot.addWidget(again := Shell())
        again.show()
        reopened = editor_of(again, until, path)
        assert (
            reopened.editing.edits == edits and again.state.plan.plan.finish_time_s == plan.plan.finish_time_s
        )
        if path:
            click(reopened.copy)
            choose_path(again, tmp_path / "copy.gpx")
            until(lambda again=again: "copy.gpx.derny" in again.banner.text())
        again.close()
    assert (tmp_path / "race.gpx").read_bytes() == original
    result = derny(
        "solve", tmp_path / "copy.gpx.derny", "--rider", "subject-14", "-o", tmp_path / "a.h5", "--json"
    )
    assert json.loads(result.stdout)["length_m"] == plan.length_m


def test_a_limit_is_drawn_on_the_map_and_stays_in_place_when_reversed(qtbot, view, planned, click):
    ends = (view.map.to_screen().map(QPointF(0, north_m)).toPoint() for north_m in (-1500, -1000))
    drag(qtbot, view.map, *ends)
    assert view.tools.chosen == pytest.approx((500, 1000), abs=30)
    enter(view.tools.speed, "18")
    road = planned(lambda: click(view.tools.limit)).road
    assert road.speed_limit_m_s[[road.cell_at(750), road.cell_at(3250)]].tolist() == [5, 20]
    road = planned(view.reverse.click).road
    assert road.speed_limit_m_s[[road.cell_at(750), road.cell_at(3250)]].tolist() == [20, 5]
    assert planned(lambda: click(view.list.buttons[-1])).course.speed_limit_m_s is None


def test_the_keyboard_is_enough_and_every_edit_is_undone(qtbot, shell, view, planned, click, until):
    click(view.tools.level)
    assert "First choose a stretch" in shell.banner.text()
    for modifier in [Qt.KeyboardModifier.NoModifier] * 90 + [Qt.KeyboardModifier.ShiftModifier] * 10:
        qtbot.keyClick(view.charts.heights, Qt.Key.Key_Right, modifier)
    assert planned(lambda: qtbot.keyClick(view.tools.cut_end, Qt.Key.Key_Space)).length_m == pytest.approx(
        3600, abs=1
    )
    assert planned(lambda: enter(view.laps, "2")).length_m == pytest.approx(7200, abs=2)
    assert planned(lambda: enter(view.laps, "900")).length_m == pytest.approx(7200, abs=2)
    assert "Set at most 277" in shell.banner.text() and view.laps.text() == "2"
    planned(lambda: click(view.undo))
    planned(lambda: qtbot.keyClick(view.charts.heights, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier))
    assert view.editing.edits == Edits() and not view.undo.isEnabled()
    assert planned(lambda: click(view.redo)).length_m == pytest.approx(3600, abs=1)
