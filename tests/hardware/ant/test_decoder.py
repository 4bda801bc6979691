import json
from itertools import pairwise

import pytest
from pytest import approx

from hardware.ant.decoder import Decoder
from hardware.ant.sensors import GIVE_POWER, Listener, Profile
from tests.emulators.ant import PowerMeter, SpeedAndCadence, Strap, Trainer, broadcast
from tests.emulators.rig import Legs

OFFSET = "01 10 01 00 00 00 02 47"
TORQUE_FREQUENCY = ["20 D4 00 D5 FA D8 13 FD", "20 D5 00 D5 00 24 17 19"]


class Air:
    def __init__(self, *sensors, named=()):
        self.sensors, self.decoder, self.time_s = list(sensors), Decoder(named), 0.0

    def run(self, seconds):
        readings = []
        for _ in range(round(4 * seconds)):
            self.time_s += 0.25
            for sensor in self.sensors:
                data = broadcast(sensor.number, sensor.device_type, sensor.next_page())
                readings += [] if sensor.silent else self.decoder.feed(data, self.time_s)
        return readings


def last_effort(pages):
    listener = Listener(Profile.POWER_METER)
    return [listener.take(bytes.fromhex(page), index / 4) for index, page in enumerate(pages)][-1]


@pytest.mark.parametrize(
    ("pages", "power_w", "cadence_rpm"),
    [
        (["10 91 A8 4D 1C FF FB 00", "10 92 A9 49 17 00 F5 00"], 251, 73),
        (["11 E0 8E 4B FA 52 3C 9E", "11 E1 90 4B 40 56 A1 9E"], 48.5, 75),
        (["12 01 01 5A 00 10 00 10", "12 02 02 5A 55 15 51 13"], 250.11, 90.02),
        (["12 FF FF 5A 00 FF 00 FF", "12 00 00 5A 55 04 51 02"], 250.11, 90.02),
        ([OFFSET, *TORQUE_FREQUENCY], 257.2, 88.5),
        # A foot on the pedal spoilt the last offset.
        ([OFFSET, OFFSET, "01 10 01 00 00 00 07 E1", *TORQUE_FREQUENCY], 257.2, 88.5),
    ],
)
def test_published_pages(pages, power_w, cadence_rpm):
    values = last_effort(pages).values
    assert (values["power_w"], values["cadence_rpm"]) == approx((power_w, cadence_rpm), abs=0.06)


@pytest.mark.parametrize(
    "pages",
    [["10 91 A8 4D 1C FF FB 00"], TORQUE_FREQUENCY, [OFFSET, TORQUE_FREQUENCY[0], "20 00 00 D5 00 24 17 19"]],
    ids=["a baseline", "no offset", "restarted counters"],
)
def test_what_gives_no_power(pages):
    assert last_effort(pages) is None


def test_the_real_capture_sums_to_its_expected_work(shared):
    folder = shared / "files" / "ant"
    expected = json.loads((folder / "expected.json").read_text())["stick-scan-60s.txt"]
    decoder, readings, by_event = Decoder([expected["device_number"]]), [], {}
    for line in (folder / "stick-scan-60s.txt").read_text().splitlines():
        time_s, data = float(line.split()[0]), bytes.fromhex(line.partition(" ")[2])
        if (news := decoder.feed(data, time_s)) and data[4] == 0x10:
            by_event[data[5]] = news[0].power_w
        readings += news
    counts = [0x59, *by_event]
    summed_w = sum((new - old) * by_event[new] for old, new in pairwise(counts))
    assert (counts[-1] - counts[0], summed_w) == (expected["events"], approx(expected["summed_w"]))
    assert [sensor.profile for sensor in decoder.in_use] == expected["device_types"]
    assert all(227 <= reading.power_w <= 329 for reading in readings) and 8 < readings[-1].speed_m_s < 16


@pytest.mark.parametrize("kind", [0x10, 0x11, 0x12, 0x20])
def test_each_power_page_through_wraps_a_gap_and_coasting(kind):
    meter = PowerMeter(kind=kind, rider=lambda time_s: Legs(0 if time_s < 2 or time_s > 90 else 250))
    air = Air(meter)
    air.run(10)
    assert [reading.power_w for reading in air.run(70)] == approx([250] * 280, abs=2)
    meter.silent = True
    air.run(8)
    meter.silent = False
    back = air.run(1)[0]
    assert (back.power_w, back.covers_s) == (approx(250, abs=2), approx(8.2, abs=0.8))
    assert air.run(5)[-1].power_w == 0


def test_coasting_in_a_gap_is_not_counted_as_work():
    meter = PowerMeter(rider=lambda time_s: Legs(0 if 7 < time_s < 13 else 300))
    air = Air(meter)
    air.run(5)
    meter.silent = True
    air.run(10)
    meter.silent = False
    back = air.run(1)[0]
    assert back.power_w * back.covers_s == approx(300 * 4.25, abs=200)


def test_a_lone_power_sensor_is_taken_with_what_is_on_its_bike():
    meter = PowerMeter()
    air = Air(meter, Strap(5, rig=meter.rig), SpeedAndCadence(6, rig=meter.rig))
    reading = air.run(60)[-1]
    assert (reading.power_w, reading.cadence_rpm, reading.heart_rate_bpm) == (200, 90, 150)
    assert reading.speed_m_s == approx(meter.rig.speed_m_s, rel=0.01)
    # One that turns up later is someone else's.
    air.sensors.append(PowerMeter(1, lambda _: Legs(400)))
    assert {reading.power_w for reading in air.run(5)} == {200}


def test_several_power_sensors_need_a_choice_but_one_with_two_profiles_does_not():
    air = Air(PowerMeter(1), Trainer(2))
    assert not air.run(5)
    assert [sensor.label for sensor in air.decoder.rivals(GIVE_POWER)] == ["power meter 1", "trainer 2"]
    both = Air(PowerMeter(2), Trainer(2))
    assert both.run(5) and both.decoder.trainer.number == 2


@pytest.mark.parametrize(
    ("named", "power_w", "trainer"),
    [([1], 300, None), ([2], 200, 2), ([2, 1], 300, 2), ([0x30001], 300, None), ([9], None, None)],
)
def test_only_a_named_trainer_is_the_riders(named, power_w, trainer):
    air = Air(Trainer(2), PowerMeter(1, lambda _: Legs(300)), named=named)
    readings = air.run(5)
    assert (readings[-1].power_w if readings else None) == power_w
    assert (air.decoder.trainer and air.decoder.trainer.number) == trainer
