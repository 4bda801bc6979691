import json
import random
import signal
import sys
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from coach.formats.courses import load_course
from coach.formats.riders import load_rider
from coach.formats.rides import load_ride
from coach.recordings.recording import list_recordings, load_recording
from policies.policy_file import save_policy
from policies.solve import solve
from tests.coach.live.riding import hill
from tests.emulators.watching import wait_until

KEYS = {"time_s", "distance_m", "speed_m_s", "power_w", "w_prime_j", "target_w", "mode", "stale"}
AT_ONCE = ("--no-window", "--speed", "max")


@pytest.fixture(scope="module")
def policy(tmp_path_factory):
    path = tmp_path_factory.mktemp("policy") / "hill.h5"
    save_policy(hill(), path)
    return path


def lines_of(result):
    assert result.exit_code == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_a_simulated_ride_prints_only_json_up_to_the_line(derny, policy):
    result = derny("ride", policy, "--source", "sim", *AT_ONCE, "--json")
    lines = lines_of(result)
    assert all(set(line) >= KEYS and not line["stale"] for line in lines)
    assert all(0 < after["time_s"] - before["time_s"] <= 0.5 for before, after in pairwise(lines))
    assert lines[-1]["distance_m"] == 3000 and "Finished 3.00 km" in result.stderr
    assert str(list_recordings()[0].path) in result.stderr


def test_a_file_with_no_distance_is_ridden_through_the_model(derny, policy, tmp_path):
    ride = tmp_path / "steady.csv"
    ride.write_text("time_s,power_w\n" + "".join(f"{second},200\n" for second in range(600)))
    lines = lines_of(
        derny("ride", policy, "--source", f"file:{ride}", *AT_ONCE, "--json", "--stop-after", 90)
    )
    assert len(lines) == 361 and lines[-1]["time_s"] == 90
    assert lines[-1]["speed_m_s"] == pytest.approx(9.77, abs=0.03)


def test_a_real_time_trial_is_coached_by_its_own_distance(derny, shared, tmp_path):
    files, policy = shared / "files", tmp_path / "tt.h5"
    course, rider = load_course(files / "courses/riderman_tt.gpx"), load_rider(shared / "reference/club.toml")
    save_policy(solve(course, rider), policy)
    path = files / "rides/riderman_tt_outdoor.fit"
    lines, ride = (
        lines_of(derny("ride", policy, "--source", f"file:{path}", *AT_ONCE, "--json")),
        load_ride(path),
    )
    ridden_m = np.interp([line["time_s"] for line in lines], ride.time_s, ride.distance_m)
    assert np.abs(ridden_m - [line["distance_m"] for line in lines]).max() < 0.1
    assert lines[-1]["distance_m"] == pytest.approx(course.length_m, abs=0.001)
    assert len({line["mode"] for line in lines}) >= 3


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ((), "--source"),
        (("--source", "zwift"), "is not a source"),
        (("--source", "file:"), "needs a file"),
        (("--source", "file:nowhere.fit"), "nowhere.fit"),
        (("--source", "sim", "--speed", "nan"), "is not a speed"),
        (("--source", "sim", "--stop-after", "-1"), "--stop-after"),
        (("--source", "bluetooth", "--speed", "2"), "Only the sources sim and file"),
        (("--source", "sim", "--record", "no/such/folder.jsonl"), "does not exist"),
        (("--source", "sim", "--ghost", "nobody.fit"), "nobody.fit"),
        (("--resume",), "was not cut short"),
    ],
)
def test_bad_input_is_explained(derny, policy, words, cause):
    result = derny("ride", policy, "--no-window", *words)
    assert (result.exit_code, result.stdout) == (2, "") and cause in result.stderr


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no always-full device")
def test_a_full_disk_warns_and_the_ride_goes_on(derny, policy):
    result = derny("ride", policy, "--source", "sim", *AT_ONCE, "--json", "--record", "/dev/full")
    assert lines_of(result)[-1]["distance_m"] == 3000
    assert result.stderr.count("the disk is full") == 1 and "is saved" not in result.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these to another program")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_ride_cleanly(derny_process, policy, number):
    process = derny_process("ride", policy, "--source", "sim", "--no-window", "--json")
    assert [process.stdout.readline() for _ in range(2)][-1]
    process.send_signal(number)
    _, said = process.communicate()
    assert process.returncode == 0 and "Ended short of the line" in said
    assert list_recordings()[0].ended


def test_killed_twenty_times_the_ride_loses_under_a_second_and_is_resumed(derny, policy, tmp_path):
    from tests.coach.cli.forked import killed_afterwards

    moments, words = random.Random(3), ("--source", "sim")
    for attempt in range(20):
        output = tmp_path / f"printed-{attempt}.jsonl"
        with killed_afterwards(output, "ride", policy, *words, "--speed", "20", "--json"):
            wait_until(lambda output=output: output.read_text().count("\n") >= 2)
            time.sleep(moments.uniform(0, 0.2))
        shown_s = max(json.loads(line)["time_s"] for line in output.read_text().split("\n")[:-1])
        (listed,) = list_recordings()
        assert load_recording(listed.path).ride(pauses=False).duration_s >= shown_s - 1
        words = ("--resume",)
    lines = lines_of(derny("ride", "--resume", *AT_ONCE, "--json"))
    assert lines[0]["time_s"] >= shown_s and lines[-1]["distance_m"] == 3000


def test_with_no_display_the_demo_rides_in_the_terminal(derny, monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    result = derny("demo", "--speed", "max")
    assert result.exit_code == 0 and "no display" in result.stderr
    assert "PUSH" in result.stdout and "Finished 18.0" in result.stdout
