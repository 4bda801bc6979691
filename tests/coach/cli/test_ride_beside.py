"""`derny ride` with the sources that work beside a game."""

import json
import sys
import threading
import time
from statistics import fmean

import pytest

from policies.policy_file import save_policy
from tests.coach.live.riding import hill
from tests.emulators.ant import EmulatedStick, PowerMeter, Strap, Trainer
from tests.emulators.games import EmulatedSauce, EmulatedTpv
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
        for line in (folder / "stick-scan-60s.txt").read_text().splitlines():
            stick.send(bytes.fromhex(line.partition(" ")[2]))
            time.sleep(0.005)

    with EmulatedStick() as stick:
        stick.silent = True
        player = threading.Thread(target=play)
        player.start()
        result, lines = ride(f"ant:{stick.port}", seconds=3)
        player.join()
    assert result.exit_code == 0 and f"power meter {expected['device_number']}" in result.stderr
    # Its lines are spread over time, where the expected mean is over turns of the cranks.
    assert fmean(line["power_w"] for line in lines) == pytest.approx(expected["mean_w"], rel=0.03)
    assert lines[-1]["speed_m_s"] > 0


@on_a_terminal
def test_several_power_sensors_are_listed_and_a_trainer_is_controlled_only_when_asked(ride):
    trainer = Trainer(2)
    with EmulatedStick(PowerMeter(1), trainer, Strap(3), speed=6) as stick:
        source = f"ant:{stick.port}"
        result, lines = ride(source)
        assert (result.exit_code, lines) == (2, []) and "power meter 1, trainer 2" in result.stderr
        _, lines = ride(source, "--sensor", 2)
        assert (lines[-1]["power_w"], lines[-1]["heart_rate_bpm"], trainer.commands) == (200, 150, [])
        ride(source, "--sensor", 2, "--trainer", "erg")
        assert any(page[0] == 49 and any(page[6:]) for page in trainer.commands) and trainer.is_released


@pytest.mark.parametrize("kind", ["sauce", "tpv"])
def test_a_games_first_reading_is_the_start_line(ride, tmp_path, kind):
    with EmulatedSauce() if kind == "sauce" else EmulatedTpv(tmp_path / "focus.json") as game:
        result, lines = ride(f"{kind}:{game.address if kind == 'sauce' else game.path}")
    assert result.exit_code == 0 and lines[0]["distance_m"] == 0
    assert (lines[-1]["power_w"], lines[-1]["speed_m_s"]) == (280, pytest.approx(11))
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
