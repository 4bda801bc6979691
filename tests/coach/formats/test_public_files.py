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
            # Its positions move 246 m at riding speed in a pause, of which the stored distance has 8 m.
            distance_m = 900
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


def test_a_false_ramp_goes_and_real_grades_stay(shared):
    def grade(name):
        course = load_course(shared / "files" / name)
        return abs(steepest(course.distance_m, course.elevation_m)[0]), course.warnings

    # Its planned route's steepest is 13%.
    assert grade("rides/riderman_tt_outdoor.fit")[0] < 0.15
    assert grade("courses/alpe_dhuez.gpx") == (pytest.approx(0.14, abs=0.005), ())
    assert grade("courses/mt_wachusett.3dc") == (pytest.approx(0.13), ())


def test_each_faulty_file_gives_its_expected_value(shared, derny, tmp_path):
    folder = shared / "files" / "faulty"
    wrong = []
    for case in json.loads((folder / "expected.json").read_text(encoding="utf-8")):
        words = [folder / word if (folder / word).is_file() else word for word in case["args"]]
        result = derny(*(tmp_path / word if word == "out.h5" else word for word in words))
        value = json.loads(result.stdout)[case["key"]] if result.exit_code == 0 else np.nan
        warned = any(word in result.stderr for word in case.get("or_warning_contains_any", ()))
        if not (abs(value - case["value"]) <= case.get("tolerance", 0) or warned):
            wrong.append((case["args"], value))
    assert wrong == []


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
