"""Whole courses through `derny ride`, in real time, against the emulated trainers."""

import json
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import serial

from coach.formats.riders import load_rider
from coach.recordings.recording import load_recording
from policies.course import Course
from policies.policy_file import save_policy
from policies.settings import Settings
from policies.solve import solve
from tests.emulators.bluetooth import EmulatedStrap, EmulatedTrainer
from tests.emulators.computrainer import AIR_DRAG, ERG, ERG_LOAD, GRADE, SLOPE, WEIGHT
from tests.emulators.rig import Legs, Road
from tests.emulators.serial_ports import other_device
from tests.emulators.watching import wait_until

CP_W, W_PRIME_J, MASS_LB = 242, 7841, 183


@pytest.fixture
def policy_file(tmp_path):
    """Up at 2% and down at 2%. So short a course is all max, until the tank is empty and it is CP."""

    def make(physics, length_m, w_prime_j=W_PRIME_J):
        course = Course("Bump", np.array([0, length_m / 2, length_m]), np.array([0, length_m / 100, 0]))
        settings = Settings(physics, hold_m=15, start_speed_m_s=8, air_density_kg_m3=1.2)
        rider = replace(load_rider("subject-14"), w_prime_j=w_prime_j)
        save_policy(solve(course, rider, settings), tmp_path / "bump.h5")
        return tmp_path / "bump.h5"

    return make


class Watched:
    """What a running `derny ride --json` has printed so far."""

    def __init__(self, process):
        self.process, self.updates, self.said = process, [], []
        self._readers = [
            threading.Thread(target=self.updates.extend, args=[map(json.loads, process.stdout)], daemon=True),
            threading.Thread(target=self.said.extend, args=[process.stderr], daemon=True),
        ]
        for reader in self._readers:
            reader.start()

    def shows(self, condition):
        """The first update from now on that meets the condition."""
        seen = len(self.updates)
        return wait_until(lambda: next(filter(condition, self.updates[seen:]), None))

    def says(self, words):
        wait_until(lambda: any(words in line for line in self.said))

    def finish(self):
        code = self.process.wait(60)
        for reader in self._readers:
            reader.join()
        assert code == 0, self.said


def is_live(update):
    return not update["stale"]


def assert_stale_is_honest(updates):
    """A dropout shows no numbers, and is taken neither for rest nor for progress."""
    riding = updates[next(at for at, update in enumerate(updates) if is_live(update)) :]
    dropouts = [(before, after) for before, after in pairwise(riding) if after["stale"]]
    assert dropouts
    for before, after in dropouts:
        assert (after["power_w"], after["speed_m_s"]) == (None, None)
        assert (after["w_prime_j"], after["distance_m"]) == (before["w_prime_j"], before["distance_m"])


def test_a_computrainer_in_slope_mode_through_every_fault_of_its_line(
    derny_process, computrainer, policy_file, tmp_path
):
    computrainer.rig.legs = Legs(260)
    source, record = f"computrainer:{computrainer.port}", tmp_path / "ride.jsonl"
    ride = Watched(
        derny_process(
            "ride", policy_file("computrainer", 110), "--source", source, "--json", "--record", record
        )
    )

    before = ride.shows(lambda update: update["power_w"] == 260)
    computrainer.flip_power_bit(10)
    after = ride.shows(lambda update: update["time_s"] > before["time_s"] + 1.5)
    spent_j = (260 - CP_W) * (after["time_s"] - before["time_s"])
    assert before["w_prime_j"] - after["w_prime_j"] == pytest.approx(spent_j, abs=0.01 * W_PRIME_J)
    assert after["speed_m_s"] == pytest.approx(computrainer.rig.speed_m_s, abs=1.0)

    computrainer.loss = 0.03
    ride.says("are being lost")
    computrainer.loss, computrainer.silent = 0.0, True
    ride.says("gone silent")
    wait_until(lambda: computrainer.load == 0)
    computrainer.silent = False
    ride.shows(is_live)
    assert max(update["power_w"] or 0 for update in ride.updates) == 260

    computrainer.noise = 0.04
    ride.says("noise on")
    computrainer.noise = 0.0
    computrainer.unplug()
    ride.says("unplugged")
    ride.shows(lambda update: update["stale"])
    computrainer.plug_in()
    ride.finish()

    assert (ride.updates[-1]["phase"], ride.updates[-1]["distance_m"]) == ("finished", 110)
    assert_stale_is_honest(ride.updates)
    sent = {
        kind: {c.value for c in computrainer.commands if (c.mode, c.kind) == (SLOPE, kind)}
        for kind in range(9)
    }
    assert (sent[WEIGHT], sent[AIR_DRAG], min(sent[GRADE])) == ({MASS_LB}, {0}, 0)
    assert 0 < max(sent[GRADE]) <= 20
    assert computrainer.load == 0
    assert load_recording(record).ride().distance_m[-1] == pytest.approx(110, abs=0.1)


def test_a_computrainer_in_erg_mode_with_its_buttons_and_a_rider_who_stalls(
    derny_process, computrainer, policy_file
):
    computrainer.rig.legs = Legs(700)
    source = f"computrainer:{computrainer.port}"
    ride = Watched(
        derny_process(
            "ride", policy_file("road", 130, 1000), "--source", source, "--trainer", "erg", "--json"
        )
    )

    assert ride.shows(is_live)["mode"] == "max"
    wait_until(lambda: computrainer.mode == SLOPE)
    held = ride.shows(
        lambda update: update["mode"] != "max" and update["power_w"] == round(update["target_w"])
    )
    assert computrainer.mode == ERG

    computrainer.rig.legs = Legs(700, limit_w=100)
    wait_until(lambda: computrainer.settings[ERG_LOAD] < 0.7 * min(held["target_w"], CP_W))
    computrainer.rig.legs = Legs(700)

    computrainer.press("f1")
    ride.shows(lambda update: update["phase"] == "paused")
    wait_until(lambda: computrainer.load == 0)
    computrainer.press("-")
    ride.shows(lambda update: update["cp_w"] == pytest.approx(0.98 * CP_W))
    resumed_at = len(computrainer.commands)
    computrainer.press("f1")
    ride.finish()

    assert (ride.updates[-1]["phase"], ride.updates[-1]["distance_m"]) == ("finished", 130)
    loads_w = [c.value for c in computrainer.commands[resumed_at:] if c.kind == ERG_LOAD and c.value]
    assert loads_w[0] < CP_W / 2 < max(loads_w)
    assert computrainer.load == 0


def test_an_older_computrainers_wheel_is_not_believed_and_ending_the_program_releases_the_load(
    derny_process, computrainer, policy_file
):
    computrainer.older = True
    source, policy = f"computrainer:{computrainer.port}", policy_file("computrainer", 1000)
    ride = Watched(derny_process("ride", policy, "--source", source, "--json"))
    ride.says("older CompuTrainer")
    before = ride.shows(is_live)
    computrainer.rig.speed_m_s = 25.0
    last = ride.shows(lambda update: update["time_s"] > before["time_s"] + 2 and is_live(update))
    assert last["power_w"] == 200 and last["speed_m_s"] < 10 < computrainer.rig.speed_m_s
    wait_until(lambda: computrainer.settings[GRADE] > 0)
    ride.process.send_signal(signal.SIGTERM)
    ride.finish()
    wait_until(lambda: computrainer.load == 0 and computrainer.settings[GRADE] == 0)


def test_a_port_that_cannot_be_ridden_exits_with_its_own_message(derny, policy_file, tmp_path, monkeypatch):
    monkeypatch.setattr("coach.cli.terminal_ride.PATIENCE_S", 0.0)
    policy = policy_file("road", 100)
    with other_device(b"ERROR\r\n") as modem, other_device() as held, serial.Serial(held, exclusive=True):
        for port, words in ((modem, "not a CompuTrainer"), (held, "is busy"), (tmp_path / "COM9", "no port")):
            result = derny("ride", policy, "--source", f"computrainer:{port}", "--no-window")
            assert result.exit_code == 2
            assert words in result.stderr


def ride_by_bluetooth(derny, policy, meanwhile, *options):
    """The emulated radio lives in this process, so the ride does too."""
    with ThreadPoolExecutor(1) as pool:
        event = pool.submit(meanwhile)
        result = derny("ride", policy, "--source", "bluetooth:Suito", "--json", *options)
        event.result()
    updates = [json.loads(line) for line in result.stdout.splitlines()]
    assert (result.exit_code, updates[-1]["phase"]) == (0, "finished")
    return updates, result.stderr


def test_a_bluetooth_trainer_in_slope_mode_with_a_strap_and_a_dropout(derny, radio, policy_file):
    trainer = radio.add(EmulatedTrainer("Suito", lambda time_s: Legs(280)))
    radio.add(EmulatedStrap("Polar H10"))

    def drop_out():
        wait_until(lambda: trainer.load.grade > 0)
        trainer.leave()
        time.sleep(2.5)
        trainer.come_back()

    updates, said = ride_by_bluetooth(derny, policy_file("road", 70), drop_out, "--strap", "Polar H10")
    assert "link to Suito was lost" in said
    assert_stale_is_honest(updates)
    assert (updates[-1]["distance_m"], updates[-1]["heart_rate_bpm"]) == (70, 150)
    grades = [int.from_bytes(c[3:5], "little", signed=True) for c in trainer.commands if c[0] == 0x11]
    assert -200 <= min(grades) < 0 < max(grades) <= 200
    assert (trainer.load, trainer.violations) == (Road(mass_kg=75), [])


def test_a_bluetooth_trainer_in_erg_mode(derny, radio, policy_file):
    trainer = radio.add(EmulatedTrainer("Suito", lambda time_s: Legs(700)))
    trainer.erg_needs_restart = True
    updates, _ = ride_by_bluetooth(derny, policy_file("road", 80, 1000), lambda: None, "--trainer", "erg")
    assert updates[-1]["distance_m"] == 80
    assert any(update["power_w"] == round(update["target_w"]) for update in updates)
    assert (trainer.load, trainer.violations) == (Road(mass_kg=75), [])
