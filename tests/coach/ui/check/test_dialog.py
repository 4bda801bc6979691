import sys
from functools import partial

import pytest

from coach.checking.results import LOAD_QUESTION, NUMBERS_QUESTION
from coach.files.preferences import Preferences
from coach.ui.check.dialog import CheckDialog
from coach.ui.devices.picker import SourcePicker
from hardware.reports.report import load_report
from tests.emulators.ant import EmulatedStick, Trainer

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr("coach.checking.check.LOAD_S", 0.5)


def test_the_picker_checks_its_device_and_the_riders_answers_reach_the_report(shell, until, monkeypatch):
    monkeypatch.setattr("coach.ui.check.dialog.CheckDialog", partial(CheckDialog, seconds=1))
    picker = SourcePicker(Preferences())
    picker.setParent(shell)
    picker.show()
    with EmulatedStick(Trainer(), speed=4) as stick:
        picker.kind.setCurrentIndex(picker.kind.findData("ant"))
        picker.finders["ant"].name.setEditText(stick.port)
        picker.control.click()
        assert picker.check.isVisible()
        picker.check.click()
        dialog = picker.findChild(CheckDialog)
        dialog.start.click()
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
        dialog = CheckDialog(shell, f"ant:{stick.port}", control=True, seconds=4)
        dialog.open()
        dialog.start.click()
        until(lambda: trainer.load == 120)
        dialog.reject()
        until(lambda: trainer.is_released and stick.radio.received[-1][0] == 0x4A)
