"""`derny ride` with the sources that work beside a game."""

import json
import sys
import threading
from statistics import fmean

import pytest

from policies.policy_file import save_policy
from tests.coach.live.riding import hill
from tests.emulators.ant import EmulatedStick, PowerMeter, Strap, Trainer
from tests.emulators.games import EmulatedSauce, EmulatedTpv
from tests.emulators.rig import Legs
from tests.emulators.watching import wait_until

on_a_terminal = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


@pytest.fixture
def ride(derny, tmp_path):
    save_policy(hill(), tmp_path / "plan.h5")

    def run(source, *words, seconds=1):
        words = ("--source", source, "--no-window", "--json", "--stop-after", seconds, *words)
        result = derny("ride", tmp_path / "plan.h5", *words)
        lines = [json.loads(line) for line in result.stdout.splitlines()]
        return result, [line for line in lines if line["power_w"] is not None]

    return run


@on_a_terminal
def test_the_real_capture_from_a_stick_that_answers_nothing(shared, ride):
    folder = shared / "files" / "ant"
    expected = json.loads((folder / "expected.json").read_text())["stick-scan-60s.txt"]

    def play():
        wait_until(lambda: stick.radio.received)
        # All at once, so that a busy machine cannot cut it short.
        for line in (folder / "stick-scan-60s.txt").read_text().splitlines():
            stick.send(bytes.fromhex(line.partition(" ")[2]))

    with EmulatedStick() as stick:
        stick.silent = True
        player = threading.Thread(target=play)
        player.start()
        result, lines = ride(f"ant:{stick.port}", seconds=2)
        player.join()
    assert result.exit_code == 0 and f"power meter {expected['device_number']}" in result.stderr
    # Its lines are spread over time, where the expected mean is over turns of the cranks.
    assert fmean(line["power_w"] for line in lines) == pytest.approx(expected["mean_w"], rel=0.03)
    assert lines[-1]["speed_m_s"] > 0


@on_a_terminal
def test_several_power_sensors_are_listed_and_a_trainer_is_not_controlled_unasked(ride, monkeypatch):
    trainer = Trainer(2)
    with EmulatedStick(PowerMeter(1), trainer, Strap(3), speed=6) as stick:
        source = f"ant:{stick.port}"
        result, lines = ride(source)
        assert (result.exit_code, lines) == (2, []) and "power meter 1, trainer 2" in result.stderr
        _, lines = ride(source, "--sensor", 2)
        assert (lines[-1]["power_w"], lines[-1]["heart_rate_bpm"], trainer.commands) == (200, 150, [])
        with monkeypatch.context() as patch:
            patch.setattr("hardware.ant.source.SEARCH_S", 1.0)
            result, _ = ride(source, "--sensor", 9)
        assert result.exit_code == 2 and "No ANT+ sensor 9 is in range" in result.stderr


@on_a_terminal
def test_a_meter_that_needs_its_zero_offset_says_so_before_any_power(ride, monkeypatch):
    meter, told = PowerMeter(kind=0x20), []

    def stop_pedalling(words):
        told.append(words)
        meter.rig.legs = Legs(0)

    monkeypatch.setattr("coach.cli.terminal_ride.tell", stop_pedalling)
    with EmulatedStick(meter, speed=6) as stick:
        _, lines = ride(f"ant:{stick.port}", seconds=0.1)
    assert lines and "Stop pedalling for five seconds" in told[0]


@pytest.mark.parametrize("kind", ["sauce", "tpv"])
def test_a_games_first_reading_is_the_start_line(ride, tmp_path, kind):
    with EmulatedSauce() if kind == "sauce" else EmulatedTpv(tmp_path / "focus.json") as game:
        result, lines = ride(f"{kind}:{game.address if kind == 'sauce' else game.path}")
    assert result.exit_code == 0 and lines[0]["distance_m"] == 0
    assert {(line["power_w"], line["speed_m_s"]) for line in lines} == {(280, 11)}
    assert lines[-1]["distance_m"] == pytest.approx(11 * lines[-1]["time_s"], abs=5)


@pytest.mark.parametrize(
    ("source", "advice"),
    [
        ("ant:usb", "Plug one"),
        ("sauce", "Start Sauce"),
        ("tpv", "Turn on Broadcast"),
        ("sauce:a:b", "Write it"),
    ],
)
def test_what_is_not_there_gets_one_line(ride, monkeypatch, source, advice):
    monkeypatch.setattr("hardware.games.source.PASSING_S", 0.0)
    result, _ = ride(source)
    assert result.exit_code == 2 and advice in result.stderr and len(result.stderr.splitlines()) == 1
