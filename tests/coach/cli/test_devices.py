import json
import sys

import pytest
from bleak.exc import BleakBluetoothNotAvailableReason

from tests.emulators.ant import Strap, Trainer
from tests.emulators.bluetooth import EmulatedPowerMeter, EmulatedStrap, EmulatedTrainer
from tests.emulators.games import EmulatedSauce
from tests.emulators.serial_ports import other_device, usb_adapter
from tests.emulators.usb_bus import Bus, UsbStick


def test_every_device_is_listed_with_how_to_use_it_or_why_not(
    derny, computrainer, radio, usb_ports, tmp_path
):
    twins = [radio.add(EmulatedTrainer("Suito")) for _ in range(2)]
    radio.add(EmulatedStrap("Polar\x1b H10"))
    radio.add(EmulatedPowerMeter("Assioma"))
    (document := tmp_path / "notes.txt").write_text("kept")
    with other_device(b"$GPGGA,,*66\r\n") as gps, other_device() as mute, other_device() as built_in:
        usb_ports += [
            *map(usb_adapter, (gps, mute, computrainer.port)),
            usb_adapter(built_in, ids=(None, None)),
        ]
        result = derny("devices", "--json", "--scan", 2, "--port", tmp_path / "gone", "--port", document)
    found = json.loads(result.stdout)
    assert {port["port"]: port["reason"] for port in found["ports"]} == {
        computrainer.port: None,
        gps: "not_a_trainer",
        mute: "no_answer",
        built_in: "not_asked",
        str(tmp_path / "gone"): "missing",
        str(document): "not_a_port",
    }
    first = found["ports"][0]
    assert (first["source"], first["unit"]["firmware"]) == (f"computrainer:{computrainer.port}", 4095)
    assert "calibrated at 2.48 lb" in first["message"]
    assert document.read_text() == "kept"
    assert {device["source"] or device["strap"] for device in found["bluetooth"]} == {
        *(f"bluetooth:{twin.address}" for twin in twins),
        "bluetooth:Assioma",
        "Polar H10",
    }


def test_with_nothing_to_find_it_says_what_to_do(derny, radio):
    radio.unavailable = BleakBluetoothNotAvailableReason.POWERED_OFF
    result = derny("devices")
    assert result.exit_code == 0
    assert "plug in its USB cable" in result.stdout
    assert "Bluetooth is turned off" in result.stdout
    assert "No ANT+ stick" in result.stdout and "Start Sauce" in result.stdout


def test_ant_sensors_and_games_are_listed(derny, radio, monkeypatch):
    radio.unavailable = BleakBluetoothNotAvailableReason.POWERED_OFF
    monkeypatch.setattr("hardware.ant.sticks.backends", lambda: [Bus(UsbStick(Trainer(2), Strap(3)))])
    monkeypatch.setattr("hardware.ant.survey.LISTEN_S", 0.3)
    with EmulatedSauce() as game:
        monkeypatch.setenv("DERNY_SAUCE", game.address)
        found = json.loads(derny("devices", "--json", "--scan", 60).stdout)
        said = derny("devices", "--scan", 60).stdout
    assert [(each["name"], each["sensor"]) for each in found["ant"]] == [("trainer 2", 2), ("strap 3", 3)]
    assert [(each["source"], each["reason"]) for each in found["games"]] == [
        ("sauce", None),
        (None, "missing"),
    ]
    assert "--source ant:usb --sensor 2" in said and "with 280 W" in said


@pytest.mark.skipif(sys.platform != "linux", reason="only there is bleak kept from the real adapter")
def test_bleaks_own_back_end_without_a_bluetooth_service_is_explained(derny):
    found = json.loads(derny("devices", "--json").stdout)
    assert (found["bluetooth"], found["bluetooth_problem"]["reason"]) == ([], "no_service")
