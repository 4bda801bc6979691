import errno
import os
from itertools import pairwise
from pathlib import Path
from statistics import median

import pytest
import serial

from coach.riding.sources import open_source
from hardware.computrainer.faults import MESSAGES, NOT_CALIBRATED, why_not_opened
from hardware.computrainer.source import CompuTrainer
from hardware.load import Erg, Slope
from hardware.reading import Button
from tests.emulators.computrainer import GRADE, EmulatedCompuTrainer
from tests.emulators.rig import Legs, Road
from tests.emulators.serial_ports import other_device, usb_adapter
from tests.emulators.watching import reading_where, running, status_where, trouble, wait_until


def test_it_finds_the_unit_reads_it_sets_its_load_and_releases_it(computrainer, usb_ports):
    computrainer.calibrated = False
    with other_device(b"OK\r\n") as modem:
        usb_ports += [usb_adapter(modem, ids=(0x067B, 0x2303)), usb_adapter(computrainer.port)]
        with running(CompuTrainer(None)) as source:
            source.set_load(Slope(0.05, mass_kg=70, crr=0.004, cda_m2=0.3, headwind_m_s=4.5))
            reading = reading_where(source, lambda reading: reading.power_w == 200 and reading.cadence_rpm)
            assert (reading.cadence_rpm, reading.heart_rate_bpm) == (90, 150)
            assert status_where(source, lambda status: status.warnings).warnings == (NOT_CALIBRATED,)
            expected = Road(0.05, 70, rolling_n=2.75 + 15.5, air_kg_m=0.18, headwind_m_s=4.5)
            assert vars(computrainer.load) == pytest.approx(vars(expected), rel=0.01)

            computrainer.press("+")
            assert reading_where(source, lambda reading: reading.pressed).pressed == (Button.HARDER,)
            source.set_load(Erg(333))
            wait_until(lambda: computrainer.load == 333)
    wait_until(lambda: computrainer.load == 0 and computrainer.settings[GRADE] == 0)
    gaps_s = [after.time_s - before.time_s for before, after in pairwise(computrainer.commands)]
    assert median(gaps_s) == pytest.approx(0.1, abs=0.03)
    assert (computrainer.handshakes, computrainer.bad_commands) == (1, 0)


def test_an_adapter_that_comes_back_under_another_name_gets_the_same_load(computrainer, usb_ports):
    usb_ports.append(usb_adapter(computrainer.port, "A600XYZ"))
    with running(CompuTrainer(computrainer.port)) as source:
        source.set_load(Erg(180))
        wait_until(lambda: computrainer.load == 180)
        computrainer.unplug()
        assert "unplugged" in trouble(source, "unplugged")
        with EmulatedCompuTrainer() as again:
            usb_ports[:] = [usb_adapter(again.port, "A600XYZ")]
            wait_until(lambda: again.load == 180)


def test_a_scaled_clock_plays_a_riders_behaviour_quickly():
    pytest.importorskip("tty")
    with (
        EmulatedCompuTrainer(lambda time_s: Legs(600 - time_s), speed=20) as unit,
        running(CompuTrainer(unit.port, unit.clock)) as source,
    ):
        source.set_load(Slope(0.05, 80, 0.004, 0.3))
        first = reading_where(source, lambda reading: reading.power_w > 300)
        last = reading_where(source, lambda reading: reading.time_s > first.time_s + 10)
    assert first.power_w - last.power_w == pytest.approx(last.time_s - first.time_s, rel=0.5)


def test_a_load_lapses_unless_it_is_renewed(computrainer):
    with running(open_source(f"computrainer:{computrainer.port}")) as source:
        wait_until(lambda: source.set_load(Erg(180)) or computrainer.load == 180)
        wait_until(lambda: computrainer.load == 0)
        assert source.status().connected


def test_a_port_that_another_program_holds_is_busy_until_it_lets_go(computrainer):
    with (
        serial.Serial(computrainer.port, exclusive=True) as other,
        running(CompuTrainer(other.port)) as source,
    ):
        assert "another program" in trouble(source, "busy")
        other.close()
        wait_until(lambda: computrainer.commands)


def test_a_forbidden_port_says_how_to_get_permission():
    with other_device() as port:
        Path(port).chmod(0)
        user = os.geteuid()
        # Nothing is forbidden to root.
        os.seteuid(user or 65534)
        try:
            with running(CompuTrainer(port)) as source:
                assert "dialout" in trouble(source, "forbidden")
        finally:
            os.seteuid(user)


def test_a_port_that_takes_no_data_is_given_up_on():
    with other_device() as port, serial.Serial(port) as holder:
        holder.set_output_flow_control(False)
        with running(CompuTrainer(port)) as source:
            assert port in trouble(source, "blocked")


def test_with_no_adapter_it_says_to_plug_one_in():
    with running(CompuTrainer(None)) as source:
        assert "Plug in" in trouble(source, "no_ports")


@pytest.mark.parametrize(
    ("error", "platform", "reason"),
    [
        ("could not open port 'COM3': PermissionError(13, 'Access is denied.', None, 5)", "win32", "busy"),
        ("could not open port 'COM3': FileNotFoundError(2, 'Das System kann…', None, 2)", "win32", "missing"),
        (
            "Cannot configure port, something went wrong. Original message: "
            "PermissionError(13, 'A device attached to the system is not functioning.', None, 31)",
            "win32",
            "failing",
        ),
        ("could not open port 'COM5': OSError(22, 'The semaphore timeout…', None, 121)", "win32", "failing"),
        (errno.EPROTO, "linux", "failing"),
        (errno.EBUSY, "darwin", "busy"),
    ],
)
def test_other_systems_errors(error, platform, reason):
    arguments = [error] if isinstance(error, str) else [error, "could not open port"]
    assert why_not_opened(serial.SerialException(*arguments), platform) == reason


def test_every_fault_has_its_own_message():
    assert len(set(MESSAGES.values())) == len(MESSAGES)
