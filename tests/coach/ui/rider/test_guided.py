import math
import sys

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog

from coach.guided import session
from coach.live.update import Phase
from coach.recordings.recording import list_recordings
from coach.ui.rider.page import GUIDED
from hardware.computrainer.source import CompuTrainer
from tests.coach.ui.plan.using import enter
from tests.emulators.computrainer import SLOPE, EmulatedCompuTrainer
from tests.emulators.rig import Legs

needs_a_terminal = pytest.mark.skipif(sys.platform == "win32", reason="the emulator needs a pseudo-terminal")


@pytest.fixture
def begin(page, until):
    def choose_and_start(test, kind, port=""):
        picker = page.guided.picker
        page.show_tab(GUIDED)
        picker.kind.setCurrentIndex(picker.kind.findData(kind))
        picker.finders["computrainer"].named.emit(port)
        page.guided.warm_up.buttons[-1].click()
        test.click()
        until(page.prompter.start.isEnabled)
        page.prompter.start.click()
        until(lambda: page.prompter.display.cue.phase is Phase.RIDING)

    return choose_and_start


class Subject14:
    """She does what the screen says."""

    def __init__(self, display):
        self.display, self.from_s = display, None

    def __call__(self, time_s):
        cue = self.display.cue
        if not (cue and cue.all_out):
            return Legs((cue and cue.target_w) or 100)
        self.from_s = self.from_s or time_s
        left_j = 7841 * math.exp(-0.044 * (time_s - self.from_s))
        return Legs(242 + 0.044 * left_j, (164 + 0.008 * left_j) / 2)


@needs_a_terminal
def test_a_guided_all_out_test_on_a_computrainer_ends_in_a_saved_rider(
    page, begin, until, saved, qtbot, monkeypatch
):
    display = page.prompter.display
    with EmulatedCompuTrainer(Subject14(display), speed=15) as unit:
        monkeypatch.setattr(session, "open_source", lambda spec, **_: CompuTrainer(unit.port, unit.clock))
        begin(page.guided.all_out, "computrainer", unit.port)
        until(lambda: display.cue.all_out)
        first_command = len(unit.commands)
        assert not any(letter.isdigit() for letter in display.accessibleDescription())
        until(lambda: display.cue.title == "Cool down")
        assert {command.mode for command in unit.commands[first_command:]} == {SLOPE}
        qtbot.keyClick(page, Qt.Key.Key_Space)
        until(page.fits.save.isEnabled)
        until(lambda: unit.load == 0)
    assert saved().cp_w == 250
    page.fits.save.click()
    rider = saved()
    assert (rider.cp_w, rider.origin("cp_w").kind) == (pytest.approx(242, rel=0.03), "measured")
    assert rider.w_prime_j == pytest.approx(7841, rel=0.1)
    assert list(vars(rider.max_power).values()) == pytest.approx([0.044, 0.008, 164], rel=0.15)
    assert [(one.heading.name, one.ended) for one in list_recordings()] == [("3-minute all-out test", True)]

    assert "Rest a day" in page.guided.rest.text()
    page.guided.cells[0, 120].click()
    assert page.findChild(QDialog).isVisible()
    assert page.prompter.session is None


@needs_a_terminal
@pytest.mark.parametrize("way", ["key", "handlebar", "closing"])
def test_a_stopped_test_releases_the_trainer_and_counts_for_nothing(page, shell, begin, until, qtbot, way):
    with EmulatedCompuTrainer() as unit:
        begin(page.guided.cells[0, 120], "computrainer", unit.port)
        until(lambda: unit.load > 0)
        if way == "key":
            qtbot.keyClick(page, Qt.Key.Key_1, Qt.KeyboardModifier.ControlModifier)
        elif way == "handlebar":
            unit.press("+")
        else:
            shell.close_now()
        until(lambda: "You stopped the test" in page.banner.text())
        until(lambda: unit.load == 0)
    assert shell.current_page() is page
    assert page.guided.count.text() == "0 of 9 done"
    assert list_recordings()[0].ended


def test_a_rehearsed_interval_test_ends_in_a_fit_that_cannot_be_saved(page, begin, until, qtbot, monkeypatch):
    monkeypatch.setattr(session, "REHEARSAL_SPEED", 300)
    begin(page.guided.cells[2, 120], "sim")
    until(lambda: page.fits.fit)
    # Half of W′ is spent, and Skiba's form then returns a share of it: 25 W under CP, for 2 minutes.
    assert page.fits.fit.tests[0]["recovered_j"] == pytest.approx(
        -7500 * math.expm1(-25 * 120 / 15_000), abs=300
    )
    assert not page.fits.save.isEnabled()
    assert (page.guided.count.text(), page.guided.rest.text()) == ("0 of 9 done", "")


def test_a_rehearsed_20_minute_test_ends_in_the_riders_own_ftp(page, begin, until, monkeypatch):
    monkeypatch.setattr(session, "REHEARSAL_SPEED", 3000)
    begin(page.guided.twenty_minutes, "sim")
    until(lambda: page.fits.fit)
    assert page.fits.fit.values["ftp_w"].value == pytest.approx(0.95 * 255, rel=0.02)


def test_a_ramp_ends_in_the_labs_p_get_which_sets_the_recovery_powers(
    page, begin, until, saved, qtbot, monkeypatch
):
    monkeypatch.setattr(session, "REHEARSAL_SPEED", 600)
    begin(page.guided.ramp, "sim")
    until(lambda: "The ramp ended at 36" in page.banner.text())
    enter(page.guided.p_get, "180")
    page.guided.keep_p_get.click()
    assert (saved().p_get_w, saved().origin("p_get_w").kind) == (180, "measured")
    assert "recovery at 162 W" in page.guided.cells[1, 120].accessibleName()
