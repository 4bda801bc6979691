import math
from contextlib import contextmanager
from itertools import pairwise

import numpy as np
import pytest

from coach.live import adjusted_policies
from coach.live.inputs import Command
from coach.live.setup import Setup
from coach.live.update import Phase
from coach.recordings.recording import list_recordings, load_recording
from coach.ride import Ride
from coach.riding.playback import RidePlayback, ride_readings
from coach.riding.session import Session
from hardware.load import Released, Slope
from hardware.reading import Button, Reading
from hardware.source import Status
from policies.errors import InputError
from tests.coach.live.riding import CP_W, Bench, hill, whole_ride
from tests.emulators.watching import wait_until


@contextmanager
def on_the_bench(listener=None):
    bench, updates = Bench(), []
    session = Session(hill(), Setup("computrainer:COM5"), listener or updates.append, bench)
    session.open()
    try:
        wait_until(lambda: session.last_update)
        yield session, bench, updates
    finally:
        session.close()


def test_the_simulated_rider_is_seeded_human_and_within_their_limits():
    updates, _ = whole_ride()
    assert updates == whole_ride()[0] != whole_ride(seed=1)[0]
    assert 0 < updates[-1].summary.gap_s < 0.01 * hill().plan.finish_time_s
    assert 3 < np.std([u.power_w - u.target_w for u in updates if u.word == "Push" and u.on_target]) < 25
    for before, after in pairwise(updates[1:]):
        assert after.power_w <= hill().physics.max_power_w(before.speed_m_s, before.w_prime_j)


def test_a_slow_file_gives_quick_readings_with_the_same_work():
    time_s, power_w = np.array([0.0, 1, 8, 8.1, 12]), np.array([0, 200, 300, 900, np.nan])
    readings = list(ride_readings(Ride("Smart", time_s, power_w, distance_m=time_s * 10)))
    steps_s = np.diff([reading.time_s for reading in readings])
    assert steps_s.max() <= 0.27
    assert sum(
        dt_s * (r.power_w or 0) for dt_s, r in zip(steps_s, readings[1:], strict=True)
    ) == pytest.approx(2390)
    assert readings[2] == Reading(0.5, 200, distance_m=5) and readings[-1] == Reading(12, distance_m=120)


def test_a_file_waits_for_the_start_and_its_end_ends_the_ride():
    time_s = np.arange(61.0)
    source, updates = (
        RidePlayback(Ride("Short", time_s, np.full(61, 200.0), distance_m=8 * time_s), math.inf),
        [],
    )
    session = Session(hill(), Setup("file:short.csv"), updates.append, source)
    session.open()
    wait_until(lambda: len(updates) > 1)
    session.send(Command.GO)
    wait_until(lambda: not session.running)
    summary = updates[-1].summary
    assert (summary.completed, summary.distance_m, summary.work_j) == (False, 480, 12_000)


def test_the_handlebar_buttons_run_the_ride_and_the_recording_replays_it():
    with on_the_bench() as (session, bench, updates):
        bench.buttons.put(Button.START_PAUSE)
        wait_until(lambda: session.last_update.phase is Phase.COUNTDOWN)
        session.send(Command.GO)
        wait_until(lambda: session.last_update.time_s > 0.2)
        for button in (Button.HARDER, Button.EASIER, Button.EASIER, Button.EASIER):
            bench.buttons.put(button)
        wait_until(lambda: session.last_update.cp_w == pytest.approx(0.96 * CP_W))
        assert isinstance(bench.loads[-1], Slope)
        bench.buttons.put(Button.START_PAUSE)
        wait_until(lambda: session.last_update.phase is Phase.PAUSED)
        assert bench.loads[-1] == Released()
    assert bench.stopped
    recording = load_recording(session.recording_path)
    for inputs in (recording.inputs, recording.inputs_without_targets):
        ride = recording.live_ride()
        replayed = [ride.step(event) for event in inputs]
        remaining = iter(replayed)
        assert all(update in remaining for update in updates)


def test_silence_shows_releases_the_load_and_the_ride_goes_on():
    with on_the_bench() as (session, bench, _):
        session.send(Command.GO)
        wait_until(lambda: isinstance(bench.loads[-1], Slope))
        bench.power_w, bench.state = None, Status(False, "Check the cable.", "silent")
        wait_until(lambda: session.last_update.stale)
        assert (session.last_update.message, bench.loads[-1]) == ("Check the cable.", Released())
        bench.power_w = 200
        wait_until(lambda: isinstance(bench.loads[-1], Slope))
        assert session.last_update.phase is Phase.RIDING
    assert bench.loads[-1] == Released()


def test_a_warm_up_alone_leaves_no_recording():
    with on_the_bench() as (session, _, updates):
        pass
    assert updates[-1].phase is Phase.FINISHED and session.recording_path is None and not list_recordings()


def test_errors_in_a_driver_and_in_the_display_are_logged_once_and_end_nothing(data_folder):
    with on_the_bench(listener=lambda update: 1 / 0) as (session, bench, _):
        session.send(Command.GO)
        bench.faults = 3
        wait_until(lambda: not bench.faults and session.last_update.distance_m > 1)
        assert "the ride goes on" in session.last_update.status.warnings[0]
    log = (data_folder / "logs" / "errors.log").read_text(encoding="utf-8")
    assert log.count("ZeroDivisionError") == log.count("RuntimeError: a fault in a driver") == 1


def test_an_error_in_the_ride_itself_releases_the_load(monkeypatch):
    with on_the_bench() as (session, bench, _):
        session.send(Command.GO)
        wait_until(lambda: isinstance(bench.loads[-1], Slope))
        with monkeypatch.context() as broken:
            broken.setattr(type(hill()), "time_to_go", lambda *_: 1 / 0)
            wait_until(lambda: bench.loads[-1] == Released())
        wait_until(lambda: isinstance(bench.loads[-1], Slope))


def test_a_re_solve_that_fails_leaves_the_plan_in_force(monkeypatch):
    def refuse(policy, rider):
        raise InputError("That is too little.")

    monkeypatch.setattr(adjusted_policies, "solve_again", refuse)
    with on_the_bench() as (session, _, _):
        session.send(Command.EASIER)
        wait_until(lambda: session.last_update.status.warnings and not session.last_update.solving)
        assert session.last_update.cp_w == CP_W
        assert session.last_update.status.warnings == ("CP stays as it is. That is too little.",)
