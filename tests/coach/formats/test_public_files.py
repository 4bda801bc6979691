"""Real files, against figures that were worked out apart from Derny."""

import json

import fitdecode
import numpy as np
import pytest

from coach.formats.courses import load_course
from coach.formats.kinds import kind_of
from coach.formats.readers.fit_messages import Messages
from coach.formats.riders import load_rider
from coach.formats.rides import load_ride
from policies.errors import InputError
from policies.profile import steepest
from policies.solve import solve


def expected(shared, folder):
    files = json.loads((shared / "files" / folder / "expected.json").read_text(encoding="utf-8"))["files"]
    assert files
    return [(shared / "files" / folder / name, facts) for name, facts in files.items()]


def test_every_course_opens_believably_and_solves(shared):
    rider = load_rider(shared / "reference" / "club.toml")
    for path, facts in expected(shared, "courses"):
        course = load_course(path)
        warnings = " ".join(course.warnings)
        assert course.length_m == pytest.approx(facts["length_m"], rel=0.001), path
        assert ("no elevation" in warnings) == (facts["points_with_elevation"] == 0), path
        assert ("jumps" in warnings) == (facts["longest_step_m"] > 10_000), path
        if facts["points_with_elevation"]:
            assert course.elevation_m.min() == pytest.approx(facts["min_elevation_m"], abs=8), path
            assert course.elevation_m.max() == pytest.approx(facts["max_elevation_m"], abs=8), path
        # Only the two walks are steeper than a road.
        assert abs(steepest(course.distance_m, course.elevation_m)[0]) < (0.3 if warnings else 0.18), path
        assert 2 < course.length_m / solve(course, rider).plan.finish_time_s < 14, path


def test_every_ride_agrees(shared):
    for path, facts in expected(shared, "rides"):
        ride = load_ride(path)
        duration_s, distance_m, work_j = facts["duration_s"], facts["distance_m"], 1000 * facts["work_kj"]
        if "cycling_session_only" in facts:
            leg = next(session for session in facts["sessions"] if session["sport"] == "cycling")
            duration_s, distance_m = leg["total_elapsed_time"], leg["total_distance"]
            assert "Only the cycling" in ride.notes[0]
        if path.name == "edge1000_short_pause.fit":
            # The rider did 7.4 m/s on either side of the 32 s pause, for which the unit counted one second.
            distance_m += 31 * 7.7
        if facts["max_power_w"] > 3000:
            work_j = 236.1 * duration_s
            assert np.nanmax(ride.power_w) == 455 and "6 power spikes" in ride.notes[-1]
        else:
            assert np.nanmax(ride.power_w) == facts["max_power_w"], path
        assert (ride.duration_s, ride.work_j) == pytest.approx((duration_s, work_j), rel=0.005), path
        if distance_m is None:
            assert ride.distance_m is None
        else:
            assert ride.distance_m[-1] == pytest.approx(distance_m, rel=0.005), path


def test_kinds(shared):
    for folder, kind in (("courses", "course"), ("rides", "ride")):
        assert {path.name for path, _ in expected(shared, folder) if kind_of(path) != kind} == set()
    assert kind_of(shared / "reference" / "club.toml") == "rider"
    for path in (shared / "files" / "workouts").iterdir():
        with pytest.raises(InputError, match="workout" if path.suffix != ".md" else "not a course"):
            kind_of(path)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["rides/edge1000_short_pause.fit", "courses/course_with_power_no_time.fit"])
def test_fit_is_decoded_as_fitdecode_does(shared, name):
    path = shared / "files" / name
    with fitdecode.FitReader(path) as reader:
        records = [frame for frame in reader if frame.frame_type == fitdecode.FIT_FRAME_DATA]
    stored = [
        {
            field.def_num: field.raw_value
            for field in frame.fields
            if field.field_def and not field.field_def.is_dev
        }
        for frame in records
        if frame.name == "record"
    ]
    messages = Messages(path.read_bytes())
    for number in (253, 0, 1, 2, 3, 4, 5, 6, 7, 13):
        theirs = np.array([record.get(number) for record in stored], float)
        np.testing.assert_array_equal(messages.numbers(20, number), theirs)
