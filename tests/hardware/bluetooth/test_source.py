import threading

import pytest
from bleak.exc import BleakBluetoothNotAvailableReason as Reason

from coach.riding.sources import SOURCES
from hardware.bluetooth import control
from hardware.bluetooth.radio import scan
from hardware.bluetooth.source import BluetoothTrainer
from hardware.bluetooth.strap import WithStrap
from hardware.load import Erg, Slope
from tests.emulators.bluetooth import EmulatedPowerMeter, EmulatedStrap, EmulatedTrainer
from tests.emulators.rig import Legs, Road
from tests.emulators.watching import reading_where, running, status_where, trouble, wait_until

HILL = Slope(0.05, 80, 0.004, 0.3)


@pytest.fixture(autouse=True)
def short_waits(monkeypatch):
    monkeypatch.setattr("hardware.bluetooth.link.SCAN_S", 0.5)
    monkeypatch.setattr("hardware.reconnecting.RETRY_S", 0.1)
    monkeypatch.setattr(control, "ASK_AGAIN_S", 0.2)


@pytest.fixture
def trainer(radio):
    return radio.add(EmulatedTrainer("KICKR 1A2B", period_s=0.1))


def warned(source, warning):
    return status_where(source, lambda status: warning in status.warnings)


def test_no_target_goes_before_a_slow_grant_and_only_the_newest(trainer):
    trainer.grant_s, trainer.waits_for_start, trainer.split = 1.1, True, True
    with running(BluetoothTrainer("kickr 1a2b")) as source:
        source.set_load(Erg(120))
        wait_until(lambda: trainer.commands)
        source.set_load(Erg(250))
        reading = reading_where(source, lambda reading: reading.power_w == 250 and reading.speed_m_s)
        assert (reading.cadence_rpm, reading.heart_rate_bpm) == (90, None)
        assert (source.status().device, source.status().controls_load) == ("KICKR 1A2B", True)
    assert [command.hex() for command in trainer.commands] == ["00", "07", "05fa00", "11000000000000"]
    assert trainer.load == Road(mass_kg=75)
    assert not trainer.violations
    wait_until(lambda: not trainer.connected)


def test_erg_follows_a_slope_on_a_trainer_that_must_be_restarted_for_it(trainer):
    trainer.erg_needs_restart = True
    with running(BluetoothTrainer(trainer.address)) as source:
        source.set_load(HILL)
        wait_until(lambda: trainer.load.grade == 0.05)
        assert trainer.load.air_kg_m == pytest.approx(0.5 * 1.2 * 0.3)
        source.set_load(Erg(1000))
        wait_until(lambda: trainer.load == 800)
    assert not trainer.violations


def test_a_bridge_that_refuses_a_second_request_for_control_gets_erg_and_its_release(trainer):
    trainer.grants_once = True
    with running(BluetoothTrainer(trainer.name)) as source:
        source.set_load(Slope(0.08, 80, 0.004, 0.3))
        wait_until(lambda: trainer.load.grade == 0.08)
        source.set_load(Erg(250))
        wait_until(lambda: trainer.load == 250)
        assert not status_where(source, lambda status: status.controls_load).warnings
    sent = " ".join(command.hex() for command in trainer.commands)
    assert sent == "00 07 11000020032824 00 05fa00 11000000000000"
    wait_until(lambda: not trainer.connected)
    # It counts us as in control on the next connection too.
    with running(BluetoothTrainer(trainer.name)) as source:
        source.set_load(Erg(180))
        wait_until(lambda: trainer.load == 180)


def test_a_bike_that_sends_no_power_is_said_to_measure_none(trainer, monkeypatch):
    monkeypatch.setattr(BluetoothTrainer, "silence_s", 0.4)
    monkeypatch.setattr("hardware.bluetooth.link.GIVE_UP_S", 1.0)
    trainer.no_power = True
    with running(BluetoothTrainer(trainer.name)) as source:
        assert "measures no power" in trouble(source, "no_power")
        assert source.read(1.0) is None
    assert trainer.connections == 1


def test_a_part_of_its_name_finds_a_trainer_that_advertises_no_service(radio, monkeypatch):
    monkeypatch.setattr("hardware.bluetooth.radio.SCAN_S", 0.7)
    console = EmulatedTrainer("iConsole+0051", period_s=0.1)
    console.advertises_services = False
    radio.add(console)
    search = SOURCES["bluetooth"].detail.search
    wait_until(lambda: search("iconsole", threading.Event()).usable == ["iConsole+0051"])
    assert "type a part of its name" in search("", threading.Event()).report
    with running(BluetoothTrainer("iconsole")) as source:
        assert reading_where(source).power_w == 200


def test_an_unknown_signal_strength_is_not_the_strongest(radio):
    for name, signal_dbm in (("Next door", 127), ("Mine", -45)):
        each = EmulatedTrainer(name, period_s=0.1)
        each.signal_dbm = signal_dbm
        radio.add(each)
    heard = wait_until(lambda: len(found := scan(0.5)) == 2 and found)
    assert [(each.name, each.signal_dbm) for each in heard] == [("Mine", -45), ("Next door", 127)]


def test_after_a_lost_link_it_waits_for_its_own_trainer_and_not_a_neighbours(radio, trainer):
    with running(BluetoothTrainer(None)) as source:
        source.set_load(Erg(180))
        wait_until(lambda: trainer.load == 180)
        neighbour = radio.add(EmulatedTrainer("KICKR 9F00"))
        trainer.leave()
        assert "KICKR 1A2B" in trouble(source, "lost")
        trainer.load = 0.0
        scans = radio.scans
        wait_until(lambda: radio.scans > scans + 1)
        trainer.come_back()
        wait_until(lambda: trainer.load == 180)
    assert (trainer.connections, neighbour.connections, trainer.violations) == (2, 0, [])


def test_control_that_another_app_takes_is_reported_and_won_back(trainer):
    with running(BluetoothTrainer("KICKR")) as source:
        source.set_load(Erg(180))
        wait_until(lambda: trainer.load == 180)
        trainer.lose_control()
        trainer.load = 90.0
        assert not warned(source, control.TAKEN).controls_load
        trainer.held_by_another_app = False
        wait_until(lambda: trainer.load == 180)
        status_where(source, lambda status: status.controls_load and not status.warnings)


def test_a_trainer_that_does_not_answer_still_gives_readings(trainer, monkeypatch):
    monkeypatch.setattr(control, "ANSWER_S", 0.2)
    trainer.answers = False
    with running(BluetoothTrainer(trainer.name)) as source:
        assert not warned(source, control.NO_ANSWER).controls_load
        assert reading_where(source).power_w == 200


def test_a_trainer_that_refuses_erg_is_released_and_the_rider_told(trainer):
    trainer.unsupported = {0x05}
    with running(BluetoothTrainer(trainer.name)) as source:
        source.set_load(Erg(250))
        warned(source, control.NO_ERG)
        wait_until(lambda: trainer.load == Road(mass_kg=75))


def test_connected_but_silent_says_so(trainer, monkeypatch):
    monkeypatch.setattr(BluetoothTrainer, "silence_s", 0.2)
    trainer.silent = True
    with running(BluetoothTrainer(trainer.name)) as source:
        assert "connected, but sends no data" in trouble(source, "silent")
        trainer.silent = False
        status_where(source, lambda status: status.connected)
    assert trainer.connections == 1


def test_a_power_meter_with_a_strap_that_comes_off(radio):
    radio.add(EmulatedPowerMeter("Assioma", period_s=0.1))
    strap = radio.add(EmulatedStrap("Polar H10", period_s=0.1))
    strap.rig.legs = Legs(heart_rate_bpm=171)
    with running(WithStrap(BluetoothTrainer(None), None)) as source:
        reading = reading_where(source, lambda reading: reading.cadence_rpm and reading.heart_rate_bpm)
        assert (reading.power_w, round(reading.cadence_rpm), reading.heart_rate_bpm) == (200, 90, 171)
        assert source.status().warnings == (control.NO_CONTROL,)
        strap.leave()
        status = status_where(source, lambda status: "Polar H10" in status.warnings[-1])
        assert status.connected
        assert not status.controls_load


def test_a_strap_is_not_a_trainer_and_a_wrong_name_is_not_found(radio):
    radio.add(EmulatedStrap("Polar H10"))
    with running(BluetoothTrainer("Polar H10")) as strap, running(BluetoothTrainer("Suito")) as absent:
        assert "Polar H10 is not a trainer" in trouble(strap, "not_a_trainer")
        assert "Suito" in trouble(absent, "not_found")


@pytest.mark.parametrize(
    ("cause", "reason"),
    [
        (Reason.POWERED_OFF, "radio_off"),
        (Reason.NO_BLUETOOTH, "no_radio"),
        (Reason.DENIED_BY_USER, "forbidden"),
        (Reason.UNKNOWN, "no_service"),
    ],
)
def test_a_radio_that_cannot_be_used_says_why(radio, cause, reason):
    radio.unavailable = cause
    with running(BluetoothTrainer(None)) as source:
        assert "Bluetooth" in trouble(source, reason)
