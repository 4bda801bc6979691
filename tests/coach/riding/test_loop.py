"""Faults injected into each kind of ride, on each stand-in trainer."""

import threading
import time
from contextlib import contextmanager

import pytest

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
from tests.coach.live.riding import hill
from tests.coach.riding.test_session import on_the_bench
from tests.emulators.ant import EmulatedStick, Trainer
from tests.emulators.bluetooth import EmulatedTrainer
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
def dead(trainer):
    trainer.silent = True
    yield
    trainer.silent = False


def race(spec, said):
    session = Session(hill(), Setup(spec, control=True), lambda update: said.append(update.message))
    session.send(Command.GO)
    return session


def guided_test(spec, said):
    protocol = interval_test(hill().rider, 0, 120)
    session = GuidedSession(protocol, spec, lambda _, status: said.append(status.message), lambda _: None)
    session.start()
    return session


def roll_down(spec, said):
    return RollDownSession(open_source(spec), lambda _, status: said.append(status.message))


@pytest.fixture
def stand_in(request):
    """The trainer, what falls silent when the data dies, and the source."""
    if request.param == "computrainer":
        trainer = request.getfixturevalue("computrainer")
        yield trainer, trainer, f"computrainer:{trainer.port}"
    elif request.param == "bluetooth":
        trainer = request.getfixturevalue("radio").add(EmulatedTrainer("Suito", period_s=0.25))
        yield trainer, trainer, "bluetooth:Suito"
    else:
        pytest.importorskip("tty")
        with EmulatedStick(trainer := Trainer()) as stick:
            yield trainer, stick, f"ant:{stick.port}"


@pytest.mark.parametrize(
    ("kind", "stand_in"),
    [
        (race, "computrainer"),
        (race, "bluetooth"),
        (race, "ant"),
        (guided_test, "bluetooth"),
        (roll_down, "computrainer"),
    ],
    indirect=["stand_in"],
)
def test_each_fault_takes_the_load_off_and_is_told_and_the_ride_goes_on(kind, stand_in):
    (trainer, sender, spec), said = stand_in, []
    session = kind(spec, said)
    session.open()
    try:
        for fault, words in ((raising(), "error"), (hanging(), "stalled"), (dead(sender), "")):
            wait_until(lambda: said and not said[-1] and is_loaded(trainer))
            with fault:
                within_3_s(lambda words=words: not is_loaded(trainer) and said[-1] and words in said[-1])
    finally:
        session.close()
    if kind is not roll_down:
        recording = load_recording(list_recordings()[0].path)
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
