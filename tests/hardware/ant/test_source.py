import errno
import sys
import threading

import pytest
from pytest import approx

from hardware.ant import control, source, sticks, survey
from hardware.ant.source import AntSource
from hardware.load import Erg, Slope
from tests.emulators.ant import EmulatedStick, PowerMeter, Strap, Trainer
from tests.emulators.usb_bus import Bus, UsbStick
from tests.emulators.watching import reading_where, running, status_where, trouble, wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr("hardware.reconnecting.RETRY_S", 0.05)
    monkeypatch.setattr(source, "SEARCH_S", 0.5)


def controlling(stick, *numbers):
    return running(AntSource(stick.port, numbers, control=True, lapse_s=600))


def test_it_only_listens_and_is_back_after_the_stick_is_pulled_out():
    trainer = Trainer()
    with EmulatedStick(trainer, speed=5) as stick, running(AntSource(stick.port)) as ant:
        stick.stray = b"\xa4\x14\x4e\x00\xa4"
        ant.set_load(Erg(300))
        assert reading_where(ant).power_w == 200
        assert ant.status().device == "ANT+ trainer 4711" and not ant.status().controls_load
        stick.unplug()
        assert "pulled out" in trouble(ant, "unplugged")
        stick.radio.sensors.insert(0, PowerMeter(1))
        stick.plug_in()
        assert reading_where(ant) and ant.status().device == "ANT+ trainer 4711"
    assert 0x4F not in dict(stick.radio.received)


def test_a_trainer_gets_each_load_though_commands_are_lost_and_none_at_the_end():
    trainer = Trainer()
    with EmulatedStick(trainer, speed=8) as stick:
        with controlling(stick) as ant:
            trainer.misses = 3
            ant.set_load(Slope(0.06, 80, 0.005, 0.3, 1.2, 5))
            wait_until(lambda: trainer.mass_kg == 80 and trainer.load.headwind_m_s == 5)
            assert (trainer.load.grade, trainer.load.air_kg_m) == approx((0.06, 0.18))
            ant.set_load(Erg(262.5))
            reading_where(ant, lambda reading: reading.power_w == 262)
            # A strap that is put on after the scan has ended.
            stick.radio.sensors.append(Strap(5))
            reading_where(ant, lambda reading: reading.heart_rate_bpm == 150)
        assert trainer.is_released


def test_a_load_that_is_not_renewed_lapses():
    trainer = Trainer()
    with EmulatedStick(trainer, speed=8) as stick, running(AntSource(stick.port, (), True, 0.3)) as ant:
        wait_until(lambda: ant.set_load(Erg(300)) or trainer.load == 300)
        wait_until(lambda: trainer.is_released)


def test_the_rider_is_told_what_the_trainer_does_not_do(monkeypatch):
    monkeypatch.setattr(control, "UNANSWERED_S", 0.3)
    trainer = Trainer()
    trainer.capabilities = 3
    with EmulatedStick(trainer, speed=8) as stick, controlling(stick) as ant:
        status_where(ant, lambda _: any(page[0] == 70 for page in trainer.commands))
        ant.set_load(Slope(0.06, 80, 0.005, 0.3))
        status_where(ant, lambda status: control.NO_SLOPE in status.warnings and trainer.is_released)
        trainer.misses = 1000
        ant.set_load(Erg(200))
        status_where(ant, lambda status: control.NO_ANSWER in status.warnings)
        stick.unplug()
        assert "keeps its load" in trouble(ant, "unplugged")


def test_a_neighbours_trainer_is_left_alone():
    trainer = Trainer()
    with EmulatedStick(PowerMeter(1), trainer, speed=8) as stick, controlling(stick, 1) as ant:
        ant.set_load(Erg(300))
        status_where(ant, lambda status: any("In range: trainer 4711" in w for w in status.warnings))
    assert not trainer.commands


def test_each_fault_says_what_to_do(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "QUIET_S", 0.3)
    (tmp_path / "notes.txt").touch()
    for port, reason in (("none", "missing"), ("notes.txt", "not_a_port")):
        with running(AntSource(str(tmp_path / port))) as ant:
            assert port in trouble(ant, reason)
    with EmulatedStick(Strap(5), speed=8) as stick, running(AntSource(stick.port)) as ant:
        assert "In range: strap 5" in trouble(ant, "not_found")
        with running(AntSource(stick.port)) as second:
            assert "second stick" in trouble(second, "busy")
        stick.radio.can_scan = False
        stick.radio.reset()
        trouble(ant, "refused")
        stick.silent = True
        stick.radio.can_scan = True
        stick.unplug()
        stick.plug_in()
        trouble(ant, "no_answer")


def test_the_survey_lists_all_in_range(monkeypatch):
    monkeypatch.setattr(survey, "LISTEN_S", 0.2)
    with EmulatedStick(Strap(5), Trainer(2), PowerMeter(1), speed=8) as stick:
        found = survey.survey(stick.port, threading.Event())
    assert [sensor.label for sensor in found] == ["power meter 1", "trainer 2", "strap 5"]


def test_on_usb_it_skips_a_busy_stick_and_gives_its_own_back(monkeypatch):
    trainer = Trainer()
    busy, free = UsbStick(refusal=errno.EBUSY), UsbStick(trainer, product=0x1009)
    monkeypatch.setattr(sticks, "backends", lambda: [Bus(), Bus(busy, free)])
    with running(AntSource("usb", control=True, lapse_s=600)) as ant:
        ant.set_load(Erg(150))
        reading_where(ant, lambda reading: reading.power_w == 150)
        free.plugged_in = busy.plugged_in = False
        trouble(ant, "unplugged")
        free.plugged_in = True
        reading_where(ant)
    assert trainer.is_released and free.kernel_driver and not free.claimed and not busy.radio.received


@pytest.mark.parametrize(
    ("buses", "advice"),
    [
        ([], "libusb"),
        ([Bus()], "No ANT+ stick is plugged in"),
        ([Bus(UsbStick(refusal=errno.EBUSY))], "second stick"),
        (
            [Bus(UsbStick(refusal=errno.EACCES))],
            'ATTR{idVendor}=="0fcf"' if sys.platform == "linux" else "busy",
        ),
    ],
)
def test_on_usb_each_fault_says_what_to_do(monkeypatch, buses, advice):
    monkeypatch.setattr(sticks, "backends", lambda: buses)
    with running(AntSource(None)) as ant:
        assert advice in status_where(ant, lambda status: status.reason).message
