"""A rider's whole day, by clicks and keys from a fresh profile."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from coach.recordings.recording import unfinished_recording
from coach.ui.new_rider import RiderForm
from coach.ui.shell import Shell
from tests.coach.ui.plan.using import drop, enter
from tests.emulators.rig import Legs
from tests.emulators.serial_ports import usb_adapter


def click(control):
    assert control.isVisible() and control.isEnabled()
    QTest.mouseClick(control, Qt.MouseButton.LeftButton)


def test_a_rider_loses_the_trainer_gets_it_back_finishes_and_finds_the_ride_next_day(
    qtbot, shell, until, computrainer, usb_ports, tmp_path
):
    usb_ports.append(usb_adapter(computrainer.port))
    computrainer.rig.legs = Legs(600)
    (course := tmp_path / "Sprint.csv").write_text("distance_m,elevation_m\n0,10\n100,10\n")
    plan = shell.show_page("plan")
    form = plan.findChild(RiderForm)
    until(form.isVisible)
    enter(form.ftp, "250")
    enter(form.mass, "75")
    drop(shell, course)
    until(lambda: shell.state.plan and shell.state.plan.length_m == 100)
    click(plan.toolbar.ride)

    page = shell.current_page()
    picker, display = page.start_line.picker, page.riding.display
    picker.kind.setFocus()
    QTest.keyClicks(picker.kind, "Compu")
    until(picker.calibrate.isVisible)
    click(page.start_line.go)
    until(lambda: display.readout.accessibleDescription().startswith("Warm-up"))
    click(page.riding.start)
    until(lambda: display.last_update.distance_m > 3)

    computrainer.unplug()
    until(lambda: "unplugged" in display.notice.text())
    assert display.readout.accessibleDescription().startswith("No data")
    computrainer.plug_in()
    until(lambda: not display.last_update.stale and not display.notice.isVisible())
    until(lambda: page.finish.review.isVisible() and page.finish.review.isEnabled())
    assert page.finish.heading.text() == "Finished: Sprint"
    assert shell.close() and computrainer.load == 0

    next_day = Shell()
    qtbot.addWidget(next_day, before_close_func=Shell.close_now)
    next_day.show()
    next_day.show_page("plan")
    click(next_day.bar.tabs["review"])
    until(lambda: "review" in next_day.pages and next_day.pages["review"].rides.items.count())
    review = next_day.current_page()
    rides = review.rides.items
    QTest.mouseClick(
        rides.viewport(), Qt.MouseButton.LeftButton, pos=rides.visualItemRect(rides.item(0)).center()
    )
    until(lambda: review.shown and "Sprint" in review.title.text())
    assert unfinished_recording() is None
    click(next_day.bar.tabs["ride"])
    until(lambda: "ride" in next_day.pages and next_day.pages["ride"].start_line.name.text() == "Sprint")
