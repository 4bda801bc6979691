from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from PySide6.QtGui import QColor, QImage

from coach.live.update import Change, Phase
from coach.ui import theme
from coach.ui.ride.sounds import cue_between
from coach.units import Units
from hardware.source import Status
from policies.plan import Mode
from tests.coach.live.riding import follow, hill, pedal, started


@pytest.fixture
def update():
    """Half-way up the hill, told to push 312 W and giving 305 W."""
    shown = follow(started(), until_m=1300)[-1]
    return replace(
        shown,
        target_w=312.0,
        mode=Mode.STEADY,
        word="Push",
        power_3s_w=305.0,
        on_target=True,
        next_change=Change("CP", 242.0, Mode.CP, 236.0, 30.0),
        change_soon=False,
        w_prime_share=0.58,
        plan_w_prime_share=0.61,
        time_s=842.9,
        reason="",
        finish_s=1918.0,
        gap_s=4.2,
    )


@pytest.fixture
def display(shell):
    page = shell.show_page("ride")
    page.riding.begin(hill(), "")
    page.riding.parentWidget().setCurrentWidget(page.riding)
    return page.riding.display


def tallest_run_px(widget, colour):
    """The height of the tallest band of rows that hold this colour."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
    pixels = np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), -1)
    rows = np.r_[False, (pixels == QColor(colour).rgb()).any(axis=1), False]
    return np.diff(np.flatnonzero(np.diff(rows)))[::2].max(initial=0)


def test_it_says_what_the_design_draws(display, update):
    display.show_update(update)
    assert (
        display.readout.accessibleDescription() == "Push. Target 312 W. you, 3 s: 305. Steady 242 W in 240 m"
    )
    assert display.tank.accessibleDescription() == "58%, plan 61%"
    figures = display.figures.accessibleDescription()
    assert figures.startswith("1.3 of 3.0 km, 14:02 time") and "5% gradient, 31:58 finish, +4 s" in figures


def test_it_gives_the_reason_for_a_target_and_the_warm_up_one_of_its_own(display, update):
    display.show_update(replace(update, reason="Corner ahead", strain_share=0.4, plan_strain_share=0.38))
    assert display.readout.accessibleDescription().startswith("Push. Target 312 W. Corner ahead.")
    assert display.tank.accessibleDescription().endswith("Effort used 40%, plan 38%")
    display.show_update(replace(update, phase=Phase.READY, warm_up_w=130.0))
    assert "Target 130 W. To warm up. The race starts at 312 W." in display.readout.accessibleDescription()


def test_miles_reach_the_display_at_once(shell, display, update):
    display.show_update(update)
    shell.set_units(Units(miles=True))
    assert display.readout.accessibleDescription().endswith("in 780 ft")
    assert display.figures.accessibleDescription().startswith("0.8 of 1.9 mi")


@pytest.mark.parametrize("size", [(1280, 720), (1280, 1024), (1920, 1080), (3840, 2160)])
@pytest.mark.parametrize("focus", [False, True])
def test_the_targets_digits_are_a_fifth_of_the_window(qtbot, shell, display, update, size, focus):
    shell.resize(*size)
    display.set_focus_view(focus)
    display.show_update(replace(update, status=Status(True, warnings=("The trainer is not calibrated.",))))
    qtbot.waitUntil(lambda: display.width() > 0.9 * size[0])
    assert shell.size().toTuple() == size
    assert tallest_run_px(display.readout, theme.MODE_COLOURS["Push"]) >= size[1] / 5


def test_without_data_no_number_is_confident(display):
    ride = started()
    display.show_update(pedal(ride, 5, 250)[-1])
    place = display.readout.geometry()
    display.show_update(pedal(ride, 2)[-1])
    assert display.readout.accessibleDescription().startswith("No data.")
    assert "you, 3 s: –" in display.readout.accessibleDescription()
    assert "– finish" in display.figures.accessibleDescription()
    assert display.notice.isVisible() and "No power data" in display.notice.text()
    assert not any(tallest_run_px(display.readout, colour) for colour in theme.MODE_COLOURS.values())
    assert display.readout.geometry() == place


def test_the_focus_view_keeps_to_target_mode_and_power(display, update):
    display.set_focus_view(True)
    display.show_update(update)
    assert display.readout.accessibleDescription() == "Push. Target 312 W. you, 3 s: 305."
    assert not any(part.isVisible() for part in (display.tank, display.course, display.figures))


def test_a_change_is_sounded_once_and_in_its_direction():
    updates = follow(started())
    cues = [(now, cue_between(before, now)) for before, now in pairwise(updates)]
    sounded = [(now, cue) for now, cue in cues if cue in ("up", "down")]
    assert {cue for _, cue in sounded} == {"up", "down"}
    assert all((cue == "up") == (now.next_change.target_w > now.target_w) for now, cue in sounded)
    assert len({now.distance_m // 100 for now, _ in sounded}) == len(sounded)
    assert cues[-1][1] == "finish"


def test_the_countdown_sounds_three_two_one_go(update):
    counting = [replace(update, phase=Phase.COUNTDOWN, countdown_s=left / 4) for left in range(20, 0, -1)]
    cues = [cue_between(before, now) for before, now in pairwise([*counting, update])]
    assert list(filter(None, cues)) == ["count", "count", "count", "go"]
