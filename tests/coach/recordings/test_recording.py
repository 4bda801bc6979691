import errno
import json
import os
import shutil
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from io import FileIO
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coach.formats.rides import load_ride
from coach.live.ghost import plan_ghost
from coach.recordings import recorder
from coach.recordings.format import Heading, problem_line, read_problem
from coach.recordings.recorder import Recorder, new_recording_path
from coach.recordings.recording import (
    decline_resuming,
    list_recordings,
    load_recording,
    parse_recording,
    resumed,
    unfinished_recording,
)
from coach.review.opening import RideFile
from hardware.reading import Reading
from policies.errors import InputError
from policies.settings import Settings
from tests.coach.live.riding import hill, whole_ride
from tests.coach.review.rides import record

STORED = Path(__file__).parents[2] / "stored" / "recording-1.jsonl"
HEADING = Heading("3-minute test", datetime(2026, 5, 1, 9, 30, tzinfo=UTC))


def crash(path, keep=0.5):
    content = path.read_bytes()
    path.write_bytes(content[: int(len(content) * keep)])


def test_a_recording_stands_alone_and_replays_reading_for_reading():
    updates, session = whole_ride(ghost=plan_ghost(hill().plan))
    recording = load_recording(session.recording_path)
    assert recording.ended and not recording.notes
    for inputs in (recording.inputs, recording.inputs_without_targets):
        ride = recording.live_ride()
        replayed = [(event, ride.step(event)) for event in inputs]
        assert [update for event, update in replayed if isinstance(event, Reading)] == updates
    assert [shown.target_w for shown in recording.shown if shown] == [round(u.target_w, 3) for u in updates]


def test_a_recording_opens_as_a_ride_on_its_course():
    updates, session = whole_ride()
    ride, summary = load_ride(session.recording_path), updates[-1].summary
    assert ride.duration_s == pytest.approx(summary.time_s, abs=0.001)
    assert ride.work_j == pytest.approx(summary.work_j, abs=1)
    assert (ride.distance_m[0], ride.distance_m[-1], ride.indoors) == (0, 3000, True)
    assert ride.elevation_m.max() == pytest.approx(30, abs=0.2)
    assert ride.latitude_deg[-1] == pytest.approx(48 + 3000 / 111_195)


def test_the_stored_recording_still_opens_and_shows_what_it_showed():
    recording = load_recording(STORED)
    ride = recording.live_ride()
    for event, shown in zip(recording.inputs, recording.shown, strict=True):
        update = ride.step(event)
        if shown:
            assert (update.phase, update.mode.key, update.stale) == (shown.phase, shown.mode, shown.stale)
            assert update.target_w == pytest.approx(shown.target_w, abs=0.001)
            assert update.w_prime_j == pytest.approx(shown.w_prime_j, abs=0.001)
    assert update.summary.completed and update.cp_change == -0.02
    with_stop, on_the_clock = recording.ride(), recording.ride(pauses=False)
    assert on_the_clock.duration_s == pytest.approx(update.summary.time_s, abs=0.01)
    assert with_stop.duration_s - on_the_clock.duration_s == pytest.approx(5)
    assert np.isnan(with_stop.power_w).any() and "paused for 0:05" in with_stop.notes[0]


def test_a_guided_test_is_recorded_with_no_policy():
    path = new_recording_path(HEADING)
    writer = Recorder(path, HEADING)
    for second in range(11):
        writer.write(Reading(100 + second, None if 4 <= second <= 7 else 300, cadence_rpm=90))
    writer.close()
    recording = load_recording(path)
    ride = recording.ride()
    assert (ride.duration_s, ride.work_j, ride.distance_m, ride.started) == (10, 1800, None, HEADING.started)
    assert new_recording_path(HEADING) != path and unfinished_recording() is None
    with pytest.raises(InputError, match="not ridden to a plan"):
        recording.live_ride()


def test_after_a_crash_the_ride_is_offered_and_goes_on_in_the_same_file():
    path = whole_ride()[1].recording_path
    assert unfinished_recording() is None
    crash(path)
    os.utime(path, (path.stat().st_mtime - 60,) * 2)
    last = [shown for shown in load_recording(path).shown if shown][-1]
    assert (unfinished_recording().path, unfinished_recording().distance_m) == (path, last.distance_m)

    policy, setup = resumed(path)
    updates, _ = whole_ride(policy, resume=setup.resume)
    assert (updates[0].time_s, updates[0].distance_m) == pytest.approx(
        (last.time_s, last.distance_m), abs=0.01
    )
    assert updates[0].w_prime_j - last.w_prime_j == pytest.approx(60 * 19.5, rel=0.3)
    assert [(listed.path, listed.completed) for listed in list_recordings()] == [(path, True)]
    recording = load_recording(path)
    ride = recording.live_ride()
    assert [ride.step(event) for event in recording.inputs][-1] == updates[-1]
    with pytest.raises(InputError, match="nothing to resume"):
        whole_ride(resume=path)


def test_a_ride_that_is_under_way_is_not_offered_resumed_or_recorded_over():
    path = whole_ride()[1].recording_path
    crash(path)
    with closing(Recorder(path, None)):
        assert unfinished_recording() is None
        for use in ("resume", "record"):
            with pytest.raises(InputError, match="still under way"):
                whole_ride(**{use: path})


def test_a_ride_from_a_file_resumes_at_its_place_in_the_file(tmp_path):
    file = tmp_path / "ride.csv"
    file.write_text("time_s,power_w,distance_m\n" + "".join(f"{s},200,{500 + 10 * s}\n" for s in range(400)))
    path = whole_ride(source=f"file:{file}", stop_after_s=100)[1].recording_path
    with pytest.raises(InputError, match="finds the position in another way"):
        whole_ride(resume=path)
    updates, _ = whole_ride(source=resumed(path)[1].source, resume=path)
    assert (updates[0].time_s, updates[-1].summary.time_s) == pytest.approx((100, 300))


def test_zeros_left_by_a_power_cut_cost_nothing_else(tmp_path):
    path = tmp_path / "ride.jsonl"
    path.write_bytes(STORED.read_bytes()[:9000] + bytes(4096) + b"\n")
    assert load_ride(path).duration_s == load_recording(path).ride().duration_s > 20


def test_reading_and_listing_recordings_does_not_load_the_solver():
    program = "import sys, coach.formats.rides, coach.recordings.recorder"
    program += "; print({'numba', 'h5py'} & set(sys.modules))"
    root = Path(__file__).parents[3]
    assert subprocess.check_output([sys.executable, "-c", program], cwd=root, text=True).strip() == "set()"


def test_a_declined_offer_is_not_made_again():
    path = whole_ride()[1].recording_path
    crash(path)
    decline_resuming(path)
    assert unfinished_recording() is None and load_recording(path).ride().duration_s > 100


def test_a_full_disk_warns_and_all_is_saved_once_there_is_room(tmp_path, monkeypatch):
    class SmallDisk(FileIO):
        room = 500

        def write(self, content):
            if not SmallDisk.room:
                raise OSError(errno.ENOSPC, "No space left on device")
            written = super().write(content[: SmallDisk.room])
            SmallDisk.room -= written
            return written

    monkeypatch.setattr(recorder, "FileIO", SmallDisk)
    writer, readings = Recorder(tmp_path / "ride.jsonl", HEADING), [Reading(s, 250) for s in range(60)]
    for reading in readings:
        writer.write(reading)
    assert "the disk is full" in writer.warning
    SmallDisk.room = 10**6
    writer.close()
    assert not writer.warning and load_recording(writer.path).inputs == readings


def test_recording_over_a_file_loses_nothing(tmp_path):
    path = Path(shutil.copy(STORED, tmp_path / "ride.jsonl"))
    whole_ride(record=path, stop_after_s=1)
    assert (tmp_path / "ride-2.jsonl").read_bytes() == STORED.read_bytes()
    path.write_text("my notes")
    with pytest.raises(InputError, match="is not a recording"):
        whole_ride(record=path)
    assert path.read_text() == "my notes"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not one of Derny's recordings"),
        (STORED.read_bytes()[:60], "damaged in its first line"),
        (json.dumps({"format": "derny-recording", "version": 2}).encode(), "newer Derny"),
    ],
)
def test_what_cannot_be_read_says_why(content, cause):
    with pytest.raises(InputError, match=cause):
        parse_recording(content.decode(), Path("ride.jsonl"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_recording_saved_again_by_an_editor_reads_the_same(tmp_path, encoding):
    path = tmp_path / "ride.txt"
    path.write_text(STORED.read_text(), encoding=encoding, newline="\r\n")
    assert load_recording(path).shown == load_recording(STORED).shown


@given(
    st.integers(1500, 10_000), st.integers(0, 300), st.binary(max_size=8) | st.sampled_from([b"NaN", b"null"])
)
def test_damage_costs_only_its_lines(at, length, junk):
    content = STORED.read_bytes()
    recording = parse_recording((content[:at] + junk + content[at + length :]).decode("latin-1"), STORED)
    assert len(recording.inputs) >= len(load_recording(STORED).inputs) - 10
    ride = recording.ride()
    assert (np.diff(ride.time_s) > 0).all() and (np.diff(ride.distance_m) >= 0).all()


def test_a_recording_gives_its_pauses_and_its_local_time(tmp_path):
    path = tmp_path / "ride.jsonl"
    path.write_text(STORED.read_text().replace("09:30:00Z", "09:30:00+02:00"))
    ride = load_ride(path)
    ((from_s, to_s),) = ride.pauses_s
    assert (
        to_s - from_s == pytest.approx(5)
        and np.ptp(np.interp([from_s, to_s], ride.time_s, ride.distance_m)) == 0
    )
    assert (ride.started.hour, ride.started_locally.hour) == (7, 9)


def test_work_that_a_meter_vouches_for_across_a_gap_counts_live_and_afterwards(tmp_path):
    gap = dict.fromkeys(range(60, 76)) | {76: [Reading(38.0, 300.0, covers_s=8.5)]}
    record(hill(), tmp_path / "ride.jsonl", gap, until_s=60)
    recording = load_recording(tmp_path / "ride.jsonl")
    live = recording.live_ride()
    ended = [live.step(event) for event in recording.inputs][-1].summary
    assert ended.dropout_s == 0 == RideFile.read(recording.path).review().summary.dropout_s
    assert recording.ride().work_j == pytest.approx(ended.work_j, abs=1)


def test_a_recording_that_has_lost_its_style_is_not_taken_for_a_limit_plan():
    recording = load_recording(Path(__file__).parents[2] / "stored" / "recording-1.jsonl")
    line = problem_line(replace(recording.problem, settings=Settings(style="race")))
    assert read_problem(line).settings.style == "race"
    del line["settings"]["style"]
    with pytest.raises(InputError, match=r"settings\.style is missing"):
        read_problem(line)
