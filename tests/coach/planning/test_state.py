from dataclasses import replace

import pytest

from assets import built_in_courses
from coach import library
from coach.files.preferences import Preferences
from coach.fitting.bikes import with_new_bike
from coach.fitting.values import entered, rider_from_ftp
from coach.planning.state import State
from policies.errors import InputError
from policies.forecast import Forecast, Place
from policies.settings import Settings
from tests.coach.planning.samples import ANA, hill_policy

FLAT, CLIMB = built_in_courses()["flat-4k"], built_in_courses()["climb-4k"]


def window():
    state = State(Preferences())
    if path := state.memory.course_path:
        open_course(state, path)
    return state


def open_course(state, path):
    state.set_course(*state.read_course(path, shelve=False))


def change(state, **settings):
    state.bench.settings = replace(state.settings, **settings)
    state.remember()


def edit(state, key, value):
    state.save_rider(entered(state.rider, key, value))


@pytest.fixture
def state():
    state = window()
    state.add_rider(with_new_bike(rider_from_ftp("Ana", 60, 250, "road"), "time-trial"))
    open_course(state, FLAT)
    state.remember()
    return state


def test_two_windows_keep_each_others_edits_and_undo_only_their_own(state):
    other = window()
    edit(state, "cp_w", 270)
    edit(other, "mass_kg", 58)
    change(state, laps=2)
    change(other, temperature_c=5)
    state.remember()
    third = window()
    assert (third.rider.cp_w, third.rider.mass_kg) == (270, 58)
    assert (third.settings.laps, third.settings.temperature_c) == (2, 5)
    state.undo()
    assert (state.bench.problem.rider.cp_w, state.rider.mass_kg) == (250, 58)


def test_an_edit_lands_on_its_own_bike_when_another_window_has_chosen_the_other(state):
    window().choose_bike("Road bike")
    edit(state, "bike.mass_kg", 7)
    assert {name: bike.mass_kg for name, bike in window().rider.bikes.items()} == {
        "Road bike": 8.5,
        "Time-trial bike": 7,
    }


def test_settings_stay_with_their_course_and_only_the_style_follows(state):
    place = Place(50, 8, 100, (3.0,), (90.0,), (12.0,), (0.5,), (100_000.0,))
    change(state, style="triathlon", wind_m_s=5, reserve=0.3, forecast=Forecast(7200, 7200, (place,)))
    state.bench.try_value("mass_kg", 57)
    flat = state.settings
    open_course(state, CLIMB)
    assert (state.settings, state.bench.tried) == (Settings(style="triathlon"), {})
    open_course(again := window(), FLAT)
    assert (again.settings, again.bench.problem.rider.mass_kg) == (flat, 57)


def test_a_goal_stays_with_its_rider(state):
    ana = state.rider_path
    change(state, goal_time_s=400, wind_m_s=2)
    state.add_rider(rider_from_ftp("Ben", 80, 300, "road"))
    assert (state.settings.goal_time_s, state.settings.wind_m_s) == (None, 2)
    hers = state.problems_of(None, ana, every_bike=True)
    assert [(one.rider.bike_title, one.settings.goal_time_s) for one in hers] == [
        ("Road bike", 400),
        ("Time-trial bike", 400),
    ]
    state.choose_rider(ana)
    assert state.bench.problem == hers[1]


def test_a_deleted_rider_leaves_no_plan_and_nothing_for_a_namesake(state):
    change(state, goal_time_s=400)
    state.delete(state.rider_path)
    assert (state.rider, state.bench.problem, state.plan) == (None, None, None)
    state.add_rider(ANA)
    assert state.bench.problem.settings.goal_time_s is None


def test_a_rider_who_is_deleted_by_hand_gives_way_to_the_next(state):
    state.add_rider(replace(ANA, name="Ben"))
    switches = []
    state.rider_switched.connect(lambda: switches.append(state.rider.name))
    state.rider_path.unlink()
    state.refresh()
    assert (switches, state.bench.problem.rider.name) == (["Ana"], "Ana")


def test_names_are_unique_and_a_renamed_rider_keeps_their_plans(state):
    edit(state, "name", "Ana Lee")
    assert state.owns("ana")
    state.add_rider(replace(ANA, name="ana lee"))
    assert state.rider.name == "ana lee 2" and not state.owns("Ana")
    with pytest.raises(InputError, match="already"):
        edit(state, "name", "Ana Lee")


def test_a_saved_plan_stays_as_it_was_says_why_it_is_stale_and_is_one_step_from_fresh():
    state = window()
    state.add_rider(ANA)
    state.add_rider(replace(ANA, name="Ben"))
    state.open_plan(hill_policy())
    assert (state.rider.name, state.plan, state.stale) == ("Ana", hill_policy(), "")
    edit(state, "cp_w", 262)
    assert state.plan is hill_policy() and "CP was 250 W and is 262 W" in state.stale
    state.plan_again()
    assert (state.plan, state.stale, state.bench.problem.rider) == (None, "", state.rider)


def test_a_strangers_plan_brings_a_guest_who_is_saved_only_when_changed():
    state = window()
    state.open_plan(hill_policy())
    assert state.rider == ANA and not library.entries("riders")
    edit(state, "mass_kg", 59)
    assert library.riders()[0][0].rider == state.bench.problem.rider == replace(ANA, mass_kg=59)


def test_the_first_releases_settings_come_back_with_their_course():
    Preferences().set("plan", {"course": str(FLAT), "settings": {"laps": 3, "smooth_m": 40.0}})
    state = window()
    assert (state.settings, state.bench.smooth_m) == (Settings(laps=3, style="race"), 40)
    open_course(state, CLIMB)
    state.remember()
    assert window().settings.laps == 1


@pytest.mark.parametrize(
    "junk", [3, {"laps": []}, {"forecast": 7}, {"tried": {"wings": 2}}, {"goal_time_s": "x"}]
)
def test_damaged_memories_give_a_clean_start(state, junk):
    for key in (f"day {FLAT}", f"terms {state.rider_path} on {FLAT}"):
        Preferences().set(key, junk)
    assert window().bench.problem.settings == Settings(style="race")
