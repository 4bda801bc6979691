import sys

import pytest

from coach.checking.results import LOAD_QUESTION, NUMBERS_QUESTION
from coach.ui.check.dialog import CheckDialog
from hardware.reports.report import load_report
from tests.emulators.ant import EmulatedStick, Trainer

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr("coach.checking.check.LOAD_S", 0.5)


def started(shell, spec, seconds):
    dialog = CheckDialog(shell, spec, control=True, seconds=seconds)
    dialog.open()
    dialog.start.click()
    return dialog


def test_the_rider_is_asked_and_their_answers_reach_the_report(shell, until):
    with EmulatedStick(Trainer(), speed=4) as stick:
        dialog = started(shell, f"ant:{stick.port}", 1)
        until(lambda: dialog.text.text() == NUMBERS_QUESTION)
    dialog.no.click()
    assert dialog.text.text() == LOAD_QUESTION
    dialog.yes.click()
    until(lambda: dialog.report_path)
    report = load_report(dialog.report_path)
    assert (report.numbers_match, report.felt_load, dialog.title.text()) == (False, True, "The check failed")


def test_closing_under_load_releases_the_trainer(shell, until):
    trainer = Trainer()
    with EmulatedStick(trainer, speed=4) as stick:
        dialog = started(shell, f"ant:{stick.port}", 4)
        until(lambda: trainer.load == 120)
        dialog.reject()
        until(lambda: trainer.is_released and stick.radio.received[-1][0] == 0x4A)
