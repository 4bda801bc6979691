"""Faults injected into each kind of ride, on each stand-in trainer."""

import json
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from itertools import groupby

import pytest

from coach.cli import terminal_ride
from coach.desktop import signals
from coach.guided.protocols import interval_test
from coach.guided.roll_down import RollDownSession
from coach.guided.session import GuidedSession
from coach.live.inputs import Command
from coach.live.sensors import Sensors
from coach.live.setup import Setup
from coach.live.update import Phase
from coach.recordings.recorder import Recorder
from coach.recordings.recording import list_recordings, load_recording, unfinished_recording
from coach.riding import loop, writer
from coach.riding.session import Session
from coach.riding.sources import open_source
from hardware.load import Released, Slope
from policies.policy_file import save_policy
from tests.coach.live.riding import Bench, hill
from tests.coach.riding.test_session import on_the_bench
from tests.emulators.ant import EmulatedStick, PowerMeter, Trainer
from tests.emulators.bluetooth import EmulatedTrainer
from tests.emulators.computrainer import EmulatedCompuTrainer
from tests.emulators.rig import Road
from tests.emulators.watching import wait_until


def within_3_s(condition):
    """Counted in short waits, which a loaded machine stretches as it does the ride's own."""
    assert any(time.sleep(0.05) or condition() for _ in range(60))


def is_loaded(trainer):
    return trainer.load.force_n(10) > 0 if isinstance(trainer.load, Road) else trainer.load > 0


@contextmanager
def raising(owner=Sensors, name="take"):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(owner, name, lambda *_: 1 / 0)
        yield


@contextmanager
def hanging(owner=Sensors, name="take"):
    freed, real = threading.Event(), getattr(owner, name)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(owner, name, lambda *arguments: freed.wait() and real(*arguments))
        try:
            yield
        finally:
            freed.set()


@contextmanager
def dead(*senders):
    with pytest.MonkeyPatch.context() as patch:
        for sender in senders:
            patch.setattr(sender, "silent", True)
        yield


def race(spec, said, record):
    setup = Setup(spec, control=True, record=record)
    session = Session(hill(), setup, lambda update: said.append(update.message))
    session.send(Command.GO)
    return session


def guided_test(spec, said, _):
    protocol = interval_test(hill().rider, 0, 120)
    session = GuidedSession(protocol, spec, lambda _, status: said.append(status.message), lambda _: None)
    session.start()
    return session


def roll_down(spec, said, _):
    return RollDownSession(open_source(spec), lambda _, status: said.append(status.message))


def test_each_fault_takes_the_load_off_and_is_told_and_the_ride_goes_on(computrainer, radio, tmp_path):
    """All the rides at once, since each fault takes seconds of real time."""
    suito, kickr = (radio.add(EmulatedTrainer(name, period_s=0.25)) for name in ("Suito", "KICKR"))
    with ExitStack() as stack:
        stick = stack.enter_context(EmulatedStick(on_ant := Trainer()))
        rolling = stack.enter_context(EmulatedCompuTrainer())
        rides = []
        for kind, trainer, spec in (
            (race, computrainer, f"computrainer:{computrainer.port}"),
            (race, suito, "bluetooth:Suito"),
            (race, on_ant, f"ant:{stick.port}"),
            (guided_test, kickr, "bluetooth:KICKR"),
            (roll_down, rolling, f"computrainer:{rolling.port}"),
        ):
            session = kind(spec, said := [], tmp_path / f"{len(rides)}.jsonl")
            session.open()
            stack.callback(session.close)
            rides.append((trainer, said))
        silence = dead(computrainer, suito, stick, kickr, rolling)
        for fault, words in ((raising(), "error"), (hanging(), "stalled"), (silence, "")):
            wait_until(lambda: all(said and not said[-1] and is_loaded(trainer) for trainer, said in rides))
            with fault:
                within_3_s(
                    lambda words=words: all(
                        not is_loaded(trainer) and said[-1] and words in said[-1] for trainer, said in rides
                    )
                )
    paths = [*tmp_path.glob("*.jsonl"), *(listed.path for listed in list_recordings())]
    assert len(paths) == 4
    for recording in map(load_recording, paths):
        assert (recording.ended, recording.notes) == (True, ())
        assert recording.ride().time_s[-1] > 3


def test_an_error_shows_no_numbers_and_costs_the_recording_no_power():
    with on_the_bench() as (session, _, updates):
        session.send(Command.GO)
        wait_until(lambda: session.last_update.time_s > 0.2)
        with raising(type(hill()), "time_to_go"):
            shown = wait_until(lambda: updates[-1].stale and updates[-1].time_s > 0.6 and updates[-1])
            session.close()
    assert (shown.power_w, shown.speed_m_s, shown.finish_s, shown.on_target) == (None,) * 4
    assert updates[-1].phase is Phase.FINISHED
    assert set(load_recording(session.recording_path).ride().power_w) == {200}


def test_closing_a_hung_ride_returns_and_leaves_it_to_be_resumed(data_folder):
    with on_the_bench() as (session, bench, updates):
        session.send(Command.GO)
        wait_until(lambda: session.last_update.time_s > 0.2)
        with hanging():
            wait_until(lambda: updates[-1].stale)
            session.close()
            assert not session.running and bench.stopped and bench.loads[-1] == Released()
    assert (updates[-1].phase, updates[-1].message) == (Phase.FINISHED, loop.GAVE_UP)
    assert unfinished_recording().path == session.recording_path
    assert "in _take_reading" in (data_folder / "logs" / "errors.log").read_text(encoding="utf-8")


def test_a_blocked_disk_stalls_nothing_and_loses_nothing(monkeypatch):
    monkeypatch.setattr(writer, "STUCK_S", 0.3)
    with on_the_bench() as (session, bench, updates):
        with hanging(Recorder, "write"):
            session.send(Command.GO)
            wait_until(lambda: writer.STUCK in updates[-1].status.warnings)
            wait_until(lambda: isinstance(bench.loads[-1], Slope))
            session.send(Command.PAUSE)
            wait_until(lambda: updates[-1].phase is Phase.PAUSED and bench.loads[-1] == Released())
        wait_until(lambda: not updates[-1].status.warnings)
        monkeypatch.undo()
    ridden_s = load_recording(session.recording_path).ride(pauses=False).time_s[-1]
    assert ridden_s == pytest.approx(updates[-1].time_s, abs=0.3)


def test_a_ride_played_faster_than_life_shows_nothing_before_it_is_saved(monkeypatch):
    monkeypatch.setattr(writer, "CATCH_UP_S", 60)
    saved, unsaved, write = [], [], Recorder.write

    def slowly(recorder, event, shown):
        time.sleep(0.01)
        write(recorder, event, shown)
        saved.append(shown)

    monkeypatch.setattr(Recorder, "write", slowly)
    setup = Setup("sim", speed=100, stop_after_s=3)
    session = Session(hill(), setup, lambda update: unsaved.append(update not in saved))
    session.send(Command.GO)
    session.open()
    wait_until(lambda: not session.running)
    assert len(unsaved) > 10 and not any(unsaved)


def test_closing_does_not_wait_for_a_blocked_disk(monkeypatch):
    monkeypatch.setattr(writer, "STUCK_S", 0.3)
    with hanging(Recorder, "write"), on_the_bench() as (session, bench, _):
        session.send(Command.GO)
        wait_until(lambda: session.last_update.time_s > 0.1)
        session.close()
        assert bench.stopped and not session.running and session.recording_warning == writer.STUCK


def test_the_terminal_tells_of_a_hang_and_does_not_wait_for_ever(derny, tmp_path, monkeypatch):
    monkeypatch.setattr(loop, "GIVE_UP_S", 2.0)
    save_policy(hill(), tmp_path / "plan.h5")
    with hanging():
        result = derny("ride", tmp_path / "plan.h5", "--source", "sim", "--json")
    assert result.exit_code and "stalled, so the load is off" in result.stderr


@pytest.mark.parametrize("output", ["--no-window", "--json"])
def test_the_terminal_tells_of_an_error_and_of_a_dead_source(derny, tmp_path, monkeypatch, output):
    pytest.importorskip("tty")
    save_policy(hill(), tmp_path / "plan.h5")
    told, tell, trainer = [], terminal_ride.tell, Trainer()
    monkeypatch.setattr(terminal_ride, "tell", lambda words: told.append(words) or tell(words))

    def inject():
        wait_until(lambda: told)
        try:
            for fault, words in ((raising(), "hit an error"), (dead(stick), "no longer heard")):
                wait_until(lambda: is_loaded(trainer))
                with fault:
                    wait_until(lambda words=words: words in "".join(told) and not is_loaded(trainer))
        finally:
            signal.raise_signal(signal.SIGINT)

    with EmulatedStick(PowerMeter(1), trainer, speed=6) as stick, ThreadPoolExecutor(1) as pool:
        injecting = pool.submit(inject)
        source = ("--source", f"ant:{stick.port}", "--sensor", trainer.number, "--trainer", "erg")
        result = derny("ride", tmp_path / "plan.h5", *source, output)
        injecting.result()
    assert result.exit_code == 0 and "so the load is off" in result.stderr
    assert any(page[0] == 49 and any(page[6:]) for page in trainer.commands) and trainer.is_released
    if output == "--json":
        stale = (json.loads(line)["power_w"] is None for line in result.stdout.splitlines())
        assert sum(is_stale for is_stale, _ in groupby(stale)) >= 2
    else:
        assert "no data" in result.stdout
    assert load_recording(list_recordings()[0].path).ended


def test_a_time_limit_ends_a_ride_whose_coach_keeps_failing():
    session = Session(hill(), Setup("computrainer", stop_after_s=0.5), lambda _: None, Bench())
    session.send(Command.GO)
    session.open()
    try:
        wait_until(lambda: session.last_update and session.last_update.time_s > 0)
        with raising():
            wait_until(lambda: not session.running)
    finally:
        session.close()


def test_a_closed_windows_console_is_held_until_the_ride_has_ended(monkeypatch):
    handlers, steps = [], []
    monkeypatch.setattr(signals, "_watch_console", lambda handle: handlers.append(handle) or handlers.clear)
    with signals.ending_on_signals(lambda: steps.append("asked")):
        (handle,) = handlers
        assert not handle(0)
        windows = threading.Thread(target=lambda: handle(2) and steps.append("killed"))
        windows.start()
        wait_until(lambda: steps)
        steps.append("released")
    windows.join()
    assert (steps, handlers) == (["asked", "released", "killed"], [])
