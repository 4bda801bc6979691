from PySide6.QtWidgets import QApplication

from coach.guided.roll_down import Step
from coach.ui.devices.roll_down_dialog import RollDownDialog
from coach.ui.widgets import Banner
from coach.units import METRIC
from tests.coach.live.riding import hill
from tests.emulators.computrainer import ROLL_DOWN
from tests.emulators.rig import Legs


def test_a_rider_calibrates_from_the_saddle(until, computrainer):
    computrainer.calibrated, computrainer.speed = False, 10
    dialog = RollDownDialog(None, computrainer.port, METRIC)
    dialog.show()
    try:
        until(lambda: dialog.stroke.isVisible() and dialog.guide.figure.text() == "Not calibrated yet")
        computrainer.press("f1")
        until(lambda: computrainer.mode == ROLL_DOWN)
        for then in (Step.SPEED_UP, Step.STORE):
            computrainer.rig.legs = Legs(300)
            until(lambda: dialog.guide.order.text() == "Stop pedalling")
            computrainer.rig.legs = Legs(0)
            until(lambda then=then: dialog.progress.step is then)
        computrainer.press("f3")
        until(lambda: dialog.guide.order.text() == "Calibrated" and computrainer.load == 0)
        assert "Stored: 2.25 lb" in dialog.guide.figure.text()
    finally:
        dialog.close()


def test_the_ride_page_warns_guides_the_roll_down_and_tells_of_a_pulled_cable(until, shell, computrainer):
    computrainer.calibrated = False
    shell.ride(hill())
    page = shell.show_page("ride")
    picker, riding = page.start_line.picker, page.riding
    picker.kind.setCurrentText("CompuTrainer")
    picker.finders["computrainer"].name.setEditText(computrainer.port)
    page.start_line.go.click()

    def shown():
        return " ".join(banner.text() for banner in riding.findChildren(Banner) if banner.isVisible())

    until(lambda: "not calibrated" in shown())
    riding.roll_down.click()
    until(lambda: riding.guide.isVisible() and computrainer.mode == ROLL_DOWN)
    computrainer.press("f3")
    until(lambda: riding.display.isVisible() and not shown())
    assert riding.state.text().endswith("calibrated at 2.25 lb")
    computrainer.unplug()
    until(lambda: "unplugged" in shown())
    assert QApplication.activeModalWidget() is None
