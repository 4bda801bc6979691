"""A six-hour ride, from its file to its review, and a seek beside playing through to the same moment."""

import math
import tempfile
import time
from pathlib import Path

import numpy as np

from coach.cli.output import print_table
from coach.exports.rides import export_ride
from coach.live.inputs import Command
from coach.live.setup import Setup
from coach.recordings.recording import load_recording
from coach.review.opening import RideFile
from coach.riding.demo import demo_policy
from coach.riding.session import Session
from policies.settings import Settings
from policies.solve import solve

HOURS = 6
SEEKS = 200


def record(policy, path):
    session = Session(policy, Setup(speed=math.inf, record=path, stop_after_s=HOURS * 3600), lambda _: None)
    session.send(Command.GO)
    session.open()
    while session.running:
        time.sleep(0.2)


def measure(name, path, against):
    began_s = time.perf_counter()
    file = RideFile.read(path)
    read_s = time.perf_counter()
    review = file.review(against)
    reviewed_s = time.perf_counter()
    player, seeks_ms = review.player, []
    ready_s = time.perf_counter()
    for position_s in np.random.default_rng(0).uniform(0, player.duration_s, SEEKS):
        asked_s = time.perf_counter()
        player.seek(position_s)
        seeks_ms.append(1000 * (time.perf_counter() - asked_s))
    player.seek(0)
    asked_s = time.perf_counter()
    for position_s in np.arange(0, player.duration_s / 2, 10):
        player.seek(position_s)
    through_ms = 1000 * (time.perf_counter() - asked_s)
    times_s = (read_s - began_s, reviewed_s - read_s, reviewed_s - began_s, ready_s - reviewed_s)
    times_ms = (np.mean(seeks_ms), max(seeks_ms), through_ms)
    return (
        name,
        f"{review.time_s / 3600:.1f}",
        *(f"{s:.2f}" for s in times_s),
        *(f"{ms:.1f}" for ms in times_ms),
    )


def main():
    lap = demo_policy()
    policy = solve(lap.course, lap.rider, Settings(laps=12))
    rows = [
        (
            "Ride",
            "Hours",
            "Read, s",
            "Review, s",
            "Both, s",
            "Then replay, s",
            "Seek, ms",
            "Worst, ms",
            "Playing to halfway, ms",
        )
    ]
    with tempfile.TemporaryDirectory() as folder:
        recording, fit = Path(folder) / "ride.jsonl", Path(folder) / "ride.fit"
        record(policy, recording)
        export_ride(load_recording(recording).ride(), fit)
        rows.append(measure("FIT, against a policy", fit, policy))
        rows.append(measure("FIT, solving for a rider", fit, policy.rider))
        rows.append(measure("Recording at 4 Hz, solving again", recording, None))
    print_table(rows)


if __name__ == "__main__":
    main()
