from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coach import library
from coach.files.preferences import Preferences
from coach.formats.riders import load_rider
from coach.planning.what_if import WIND, dials, tried
from coach.planning.workbench import Workbench, recalled, remembered, resmoothed, shelved_course
from coach.units import METRIC, Units
from policies.errors import InputError
from policies.rider import assumed_rider
from policies.settings import Settings
from policies.solve import solve
from tests.coach.planning.samples import ANA, HILL, hill_gpx, hill_policy


def solved(bench):
    problem = bench.problem
    bench.accept(solve(problem.course, problem.rider, problem.settings))
    return bench.policy


@pytest.fixture
def bench():
    bench = Workbench()
    bench.open_policy(hill_policy())
    return bench


def test_a_slider_leaves_the_rider_and_the_pin_as_they_were(bench):
    bench.try_value("cp_w", 270)
    assert bench.trying and not bench.solved
    assert solved(bench).rider.cp_w == 270
    assert bench.solved and bench.rider == ANA and bench.pinned is hill_policy()
    bench.reset_sliders()
    assert bench.problem.rider == ANA and not bench.trying


def test_only_a_chosen_pin_outlasts_its_rider_and_none_its_distance(bench):
    bench.set_rider(ANA.with_cp(300), None)
    chosen = solved(bench)
    assert bench.pinned is chosen
    bench.pin(chosen)
    bench.set_rider(ANA, None)
    solved(bench)
    assert bench.pinned is chosen
    bench.set_settings(Settings(laps=2), None, HILL)
    assert solved(bench) is bench.pinned
    with pytest.raises(InputError, match=r"2\.05 km and this one 4\.10 km"):
        bench.pin(chosen)


def test_a_new_course_keeps_the_day_but_not_the_laps(bench):
    bench.set_settings(Settings(laps=2, from_m=500, temperature_c=5), 50, HILL)
    bench.set_course(HILL, None)
    assert (bench.settings, bench.smooth_m, bench.policy) == (Settings(temperature_c=5), None, None)


@given(st.booleans(), st.sampled_from([(20, 20, 1000), (250, 800, 80_000), (61.37, 250, 7841)]), st.data())
def test_any_notch_of_any_slider_can_be_planned_for(imperial, numbers, data):
    bench = Workbench()
    bench.set_course(HILL, None)
    bench.set_rider(assumed_rider("", *numbers), None)
    for key, dial in dials(Units(imperial, imperial)).items():
        notch, own = data.draw(st.integers(-dial.notches, dial.notches)), bench.own_value(key)
        bench.try_value(key, dial.at_notch(own, notch))
        assert bench.value(key) in dial.limits or dial.notch_of(own, bench.value(key)) == notch
    assert (bench.problem.rider.cp_w, bench.problem.settings.wind_m_s) == (
        bench.value("cp_w"),
        bench.value(WIND),
    )


def test_a_recovery_line_follows_a_tried_cp_and_the_rider_has_not_changed():
    rider = load_rider("subject-14")
    library.add_rider(rider)
    stronger = tried(rider, {"cp_w": 1.1 * rider.cp_w, "w_prime_j": 9000})
    assert stronger.recovery.b_w == pytest.approx(1.1 * rider.recovery.b_w)
    assert library.rider_change(stronger) is None


def test_the_next_run_starts_where_this_one_ended(tmp_path):
    bench, original = Workbench(), hill_gpx(tmp_path)
    bench.set_course(*shelved_course(original))
    library.add_rider(replace(ANA, name="Aa"))
    bench.set_rider(ANA, library.add_rider(ANA))
    bench.set_settings(Settings(laps=2, wind_m_s=3), 40.0, bench.course)
    bench.remember(Preferences())
    original.unlink()
    again = recalled(remembered(Preferences()), library.riders()[0])
    assert (again.rider, again.settings, again.smooth_m) == (ANA, bench.settings, 40)
    assert again.course.length_m == pytest.approx(1200, abs=1)


@pytest.mark.parametrize("settings", [3, {"laps": 1.5}, {"hold_m": "far"}, {"physics": []}, {"smooth_m": -1}])
def test_damaged_memories_give_a_clean_start(settings):
    bench = recalled({"course": "/gone.gpx", "rider": 7, "settings": settings}, library.riders()[0])
    assert (bench.course, bench.rider, bench.settings, bench.smooth_m) == (None, None, Settings(), None)


def test_a_file_that_is_no_course_stays_out_of_the_library(tmp_path):
    (tmp_path / "notes.gpx").write_text("hello")
    with pytest.raises(InputError, match=r"notes\.gpx"):
        shelved_course(tmp_path / "notes.gpx")
    assert library.entries("courses") == []


def test_a_saved_policys_course_is_smoothed_again_from_its_raw_heights(tmp_path):
    course, path = shelved_course(hill_gpx(tmp_path, spike_m=80))
    from_file, from_policy = resmoothed(course, path, 40), resmoothed(course, None, 40)
    assert from_policy.elevation_m == pytest.approx(from_file.elevation_m)
    assert from_policy.warnings == from_file.warnings and len(from_file.warnings) == 1
    assert abs(from_file.elevation_m - course.elevation_m).max() > 0.5


def test_the_winds_slider_is_in_the_users_unit():
    assert dials(METRIC)[WIND].at_notch(0, 18) == pytest.approx(5)
    assert dials(Units(miles=True))[WIND].at_notch(0, 10) == pytest.approx(4.4704)
