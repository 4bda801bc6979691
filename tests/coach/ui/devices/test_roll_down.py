from PySide6.QtWidgets import QApplication

from coach.guided.roll_down import RollDownProgress, Step
from coach.ui.devices.roll_down_dialog import RollDownDialog
from coach.ui.widgets import Banner
from coach.units import METRIC, Units
from tests.coach.live.riding import hill
from tests.emulators.computrainer import ROLL_DOWN
from tests.emulators.rig import Legs


def test_a_run_counts_only_from_25_mph_down_to_rest():
    progress, steps = RollDownProgress(), []
    for speed_m_s in (10, 0, 11.3, None, 5, 0, 11.3, 0, 12):
        progress.take_speed(speed_m_s)
        steps.append(progress.step.name)
    assert " ".join(steps) == "SPEED_UP SPEED_UP COAST COAST COAST SPEED_UP COAST STORE COAST"
    assert progress.runs == 2


def test_the_speed_to_reach_is_in_the_riders_units():
    assert "40 km/h" in RollDownProgress().words(METRIC)[0]
    assert "25 mph" in RollDownProgress().words(Units(miles=True))[0]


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
