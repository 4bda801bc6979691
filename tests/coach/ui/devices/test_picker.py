import pytest
from bleak.exc import BleakBluetoothNotAvailableReason
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from coach.files.folders import data_subfolder
from coach.files.preferences import Preferences
from coach.ui.devices.picker import SourcePicker
from coach.ui.screen.setup import ScreenSetup
from tests.emulators.ant import EmulatedStick, Trainer
from tests.emulators.bluetooth import EmulatedStrap, EmulatedTrainer
from tests.emulators.dashboard import box_of
from tests.emulators.display import dashboard_on
from tests.emulators.serial_ports import other_device, usb_adapter


@pytest.fixture
def open_picker(qtbot):
    def make(kind=None, **options):
        picker = SourcePicker(Preferences(), **options)
        qtbot.addWidget(picker)
        picker.show()
        if kind:
            picker.kind.setCurrentIndex(picker.kind.findData(kind))
        return picker

    return make


def search(qtbot, finder):
    finder.search.click()
    assert finder.search.text() == "Cancel"
    qtbot.waitUntil(finder.report.isVisible, timeout=30_000)
    return finder.report.text()


def test_at_first_it_offers_the_simulated_rider(open_picker):
    picker = open_picker()
    assert (picker.spec(), picker.strap(), picker.setup().trainer) == ("sim", None, "slope")
    assert picker.is_complete()


def test_each_kind_remembers_its_device_for_the_next_run(qtbot, open_picker):
    picker = open_picker("computrainer")
    assert picker.spec() == "computrainer"
    qtbot.keyClicks(picker.finders["computrainer"].name, "COM7")
    picker.kind.setCurrentIndex(picker.kind.findData("bluetooth"))
    qtbot.keyClicks(picker.finders["bluetooth"].name, "KICKR CORE 1A")
    picker.load.buttons[1].click()
    picker.wears_strap.click()

    later = open_picker()
    assert (later.spec(), later.strap(), later.setup().trainer) == ("bluetooth:KICKR CORE 1A", "", "erg")
    with qtbot.waitSignal(later.changed):
        qtbot.keyClick(later.kind, Qt.Key.Key_Up)
    assert (later.spec(), later.finders["computrainer"].name.currentText()) == ("computrainer:COM7", "COM7")
    assert (open_picker("sim").strap(), open_picker().setup().trainer) == (None, "slope")


def test_a_search_reports_on_every_port_and_picks_the_trainer(qtbot, open_picker, computrainer, usb_ports):
    picker = open_picker("computrainer")
    with other_device(b"OK") as modem:
        usb_ports += [usb_adapter(modem), usb_adapter(computrainer.port)]
        report = search(qtbot, picker.finders["computrainer"])
    assert f"{modem} is not a CompuTrainer" in report
    assert "calibrated at 2.48 lb" in report
    assert picker.spec() == f"computrainer:{computrainer.port}"


def test_a_search_of_a_mute_port_can_be_cancelled(qtbot, open_picker):
    picker = open_picker("computrainer")
    with other_device() as mute:
        picker.finders["computrainer"].name.setEditText(mute)
        picker.finders["computrainer"].search.click()
        picker.finders["computrainer"].search.click()
        assert picker.finders["computrainer"].search.text() == "Search"
        qtbot.waitUntil(lambda: not picker.finders["computrainer"]._task.busy, timeout=30_000)
    assert not picker.finders["computrainer"].report.isVisible()
    assert picker.spec() == f"computrainer:{mute}"


def test_bluetooth_searches_tell_trainers_from_straps(qtbot, open_picker, radio, monkeypatch):
    monkeypatch.setattr("hardware.bluetooth.radio.SCAN_S", 0.7)
    radio.add(EmulatedTrainer("<b>Suito"))
    radio.add(EmulatedStrap("Polar H10"))
    picker = open_picker("bluetooth")
    picker.wears_strap.click()
    assert search(qtbot, picker.finders["bluetooth"]) == "In range: <b>Suito (trainer)."
    search(qtbot, picker.strap_name)
    assert (picker.spec(), picker.strap()) == ("bluetooth:<b>Suito", "Polar H10")

    radio.unavailable = BleakBluetoothNotAvailableReason.POWERED_OFF
    assert "turned off" in search(qtbot, picker.finders["bluetooth"])
    assert picker.spec() == "bluetooth:<b>Suito"


def test_an_ant_sensor_is_picked_from_those_found_and_control_must_be_ticked(qtbot, open_picker):
    pytest.importorskip("tty")
    picker = open_picker("ant")
    with EmulatedStick(trainer := Trainer()) as stick:
        picker.finders["ant"].name.setEditText(stick.port)
        search(qtbot, picker.sensor)
    assert (picker.setup().sensors, picker.setup().control) == ((trainer.number,), False)
    assert picker.check.isVisible() and not picker.load.isVisible()
    picker.control.click()
    picker.load.buttons[1].click()
    assert (picker.setup().control, picker.setup().trainer) == (True, "erg")


def test_a_game_is_looked_for_as_soon_as_it_is_chosen(until, open_picker):
    picker = open_picker("tpv")
    until(picker.finders["tpv"].report.isVisible)
    assert "Broadcast" in picker.finders["tpv"].report.text()


def test_a_file_must_be_chosen_and_still_be_there(open_picker, tmp_path):
    (ride := tmp_path / "ride.csv").touch()
    picker = open_picker("file")
    assert not picker.is_complete()
    picker.browse.click()
    dialog = picker.findChild(QFileDialog)
    dialog.setDirectory(str(tmp_path))
    dialog.selectFile(ride.name)
    dialog.accept()
    assert (picker.spec(), picker.is_complete()) == (f"file:{ride}", True)
    ride.unlink()
    assert "ride.csv is no longer there" in open_picker().note.text()


def test_setting_up_a_screen_makes_it_the_source(qtbot, until, open_picker, x_display):
    picker = open_picker("screen")
    assert not picker.is_complete()
    with dashboard_on(x_display):
        picker.set_up.click()
        dialog = picker.findChild(ScreenSetup)
        until(lambda: dialog.view.numbers)
        qtbot.mouseClick(
            dialog.view,
            Qt.MouseButton.LeftButton,
            pos=dialog.view.on_widget(box_of("power")).toRect().center(),
        )
        dialog.proceed.click()
        until(lambda: dialog.proceed.text() == "Save" and dialog.proceed.isEnabled())
        dialog.proceed.click()
    (layout,) = data_subfolder("layouts").glob("*.toml")
    assert (picker.spec(), picker.is_complete(), picker.isVisible()) == (f"screen:{layout}", True, True)
