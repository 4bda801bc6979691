"""Each kind of fault in a ride, put into a ride whose truth is known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coach.formats.courses import load_course
from coach.formats.rides import load_ride
from policies.profile import steepest
from tests.coach.formats.made import WRITERS, as_csv, as_fit, as_gpx, fit_records, made_ride, only, without
from tests.coach.formats.samples import DEGREE_M, FIT_START_S, START, fit, fit_messages

TRUE = made_ride()
LENGTH_M, WORK_J = TRUE["dist"][-1], TRUE["power"][1:].sum()


@pytest.fixture
def ride():
    return made_ride()


@pytest.fixture
def read(saved):
    """The ride, once its course is seen to agree with it."""

    def read(ride, write=as_fit):
        path = saved(write(ride))
        account = load_ride(path)
        assert load_course(path).length_m == pytest.approx(account.distance_m[-1], rel=0.001)
        return account

    return read


def assert_true_motion(account, within_m=25):
    assert account.distance_m == pytest.approx(
        np.interp(account.time_s, TRUE["time"], TRUE["dist"]), abs=within_m
    )
    assert np.nanmean(abs(account.speed_m_s - np.interp(account.time_s, TRUE["time"], TRUE["speed"]))) < 0.3


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_one_account(read, name):
    account = read(TRUE, WRITERS[name])
    assert_true_motion(account, 0.005 * LENGTH_M)
    assert (account.duration_s, account.work_j) == (500, WORK_J)
    assert account.elevation_m == pytest.approx(TRUE["ele"], abs=0.5)
    assert account.started.replace(tzinfo=START.tzinfo) == START
    assert len(account.notes) == (name == "hrm")


@pytest.mark.parametrize("name", ["fit", "tcx", "gpx", "csv"])
def test_a_stop_with_a_wandering_receiver_and_a_pause_read_alike(read, ride, name):
    ride = only(ride, np.r_[:150, [150] * 200, 151:501])
    ride["time"] = np.arange(len(ride["time"]), dtype=float)
    ride["lat"][151:350] += np.random.default_rng(2).normal(0, 0.4, 199) / DEGREE_M
    ride["power"][151:350] = ride["speed"][151:350] = ride["cad"][151:350] = 0
    ride["dist"][560:] -= ride["dist"][560] - ride["dist"][519]
    account = read(only(ride, np.r_[:520, 560:700]), WRITERS[name])
    assert account.distance_m[-1] == pytest.approx(LENGTH_M, rel=0.005)
    assert account.work_j == ride["power"][1:520].sum() + ride["power"][560:].sum()
    assert account.pauses_s == ((519, 560),) and np.isnan(account.power_w[520:560]).all()


@pytest.mark.parametrize(("start", "end"), [(0, 90), (310, 325), (140, 501)])
@pytest.mark.parametrize("catches_up", [False, True])
def test_positions_fill_in_for_a_stalled_wheel_sensor(read, ride, start, end, catches_up):
    ride["speed"][start:end] = 0
    if not catches_up:
        ride["dist"][end:] -= ride["dist"][end - 1] - ride["dist"][start]
    ride["dist"][start:end] = ride["dist"][start]
    account = read(ride)
    assert_true_motion(account)
    assert ("stood still" in " ".join(account.notes)) == (not catches_up or end == 501)


def test_speed_fills_in_for_a_stalled_distance_where_there_are_no_positions(read, ride):
    ride["dist"][260:] -= ride["dist"][259] - ride["dist"][200]
    ride["dist"][200:260] = ride["dist"][200]
    assert_true_motion(read(without(ride, "lat", "lon")))


@pytest.mark.parametrize("lacking", [(), ("lat", "lon")], ids=len)
def test_a_distance_in_tenths_of_a_mile_is_no_stall(read, ride, lacking):
    ride["dist"] = ride["dist"] // 160.9 * 160.9
    account = read(without(ride, *lacking))
    assert (account.distance_m[-1], account.notes) == (pytest.approx(ride["dist"][-1]), ())


def test_a_receiver_that_freezes_or_leaps_adds_no_distance(read, ride):
    for key in ("lat", "lon"):
        ride[key][100:160] = ride[key][100]
    ride["lat"][300:] += 150 / DEGREE_M
    account = read(ride)
    assert (account.distance_m == pytest.approx(TRUE["dist"])) and account.notes == ()


@pytest.mark.parametrize("paused_s", [20, 200])
def test_a_timer_that_is_off_on_the_move_is_a_dropout(read, ride, paused_s):
    ride["dist"][70 + paused_s :] -= ride["dist"][70 + paused_s] - ride["dist"][70]
    account = read(only(ride, np.r_[:71, 70 + paused_s : 501]))
    # The road in the pause is taken as straight.
    assert account.distance_m[-1] == pytest.approx(LENGTH_M, abs=5 + paused_s / 2)
    assert np.isnan(account.power_w[71 : 70 + paused_s]).all() and "timer was off" in account.notes[0]


@pytest.mark.parametrize("write", [as_fit, as_gpx])
def test_a_lift_in_a_car_is_not_ridden(read, ride, write):
    ride["time"][250:] += 600
    ride["lat"][250:] += 20_000 / DEGREE_M
    account = read(ride, write)
    assert (
        account.distance_m[-1] == pytest.approx(LENGTH_M, rel=0.005)
        and "not counted as ridden" in account.notes[0]
    )


@pytest.mark.parametrize("lag", [1, 3, 12])
@pytest.mark.parametrize("what", [("dist",), ("dist", "lat", "lon"), tuple(TRUE)], ids=len)
def test_readings_out_of_order(read, ride, lag, what):
    swapped = np.arange(20, 470, 2 * lag + 2)
    for key in what:
        ride[key][[swapped, swapped + lag]] = ride[key][[swapped + lag, swapped]]
    account = read(ride)
    # Of two neighbours that changed places, either may be the one that is wrong.
    assert_true_motion(account, 12 if lag == 1 else 2)
    assert (account.work_j, len(account.time_s)) == (WORK_J, 501)


def test_single_readings_far_behind_and_a_lap_reset(read, ride):
    ride["dist"][30:90:7] -= 150
    ride["dist"][420:] -= ride["dist"][419]
    assert_true_motion(read(without(ride, "lat", "lon")), 2)


@pytest.mark.parametrize("lacking", [(), ("lat", "lon"), ("lat", "lon", "speed")], ids=len)
@pytest.mark.parametrize("step_s", [1, 4])
def test_a_distance_for_each_sample_is_added_up(read, lacking, step_s):
    ride = made_ride(step_s=step_s)
    ride["dist"] = np.diff(ride["dist"], prepend=0)
    assert_true_motion(read(without(ride, *lacking), as_csv), 1)


@pytest.mark.parametrize("share", [0.7, 0.95, 1.05, 1.3])
@pytest.mark.parametrize("what", [("dist", "speed"), ("dist",), ("speed",)], ids="+".join)
def test_a_wrong_wheel_size(read, ride, share, what):
    account = read(ride | {key: ride[key] * share for key in what})
    assert_true_motion(account)
    assert account.speed_m_s == pytest.approx(TRUE["speed"], rel=0.01)


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize(("step_s", "off_m"), [(1, 90), (1, -90j), (2, 200), (4, 120), (4, 450j)])
def test_stray_fixes_are_left_out(saved, timed, step_s, off_m):
    ride = without(made_ride(step_s=step_s, noise_m=0), "power", "cad", *([] if timed else ["time"]))
    rows = [1, 40, 44, 90, -2]
    ride["lat"][rows] += np.real(off_m) / DEGREE_M
    ride["lon"][rows] += np.imag(off_m) / DEGREE_M / np.cos(np.radians(33))
    course = load_course(saved(as_gpx(ride)))
    assert course.length_m == pytest.approx(LENGTH_M, rel=0.002)
    assert "positions far from the route" in course.warnings[0]


def test_a_run_of_stray_fixes_and_a_stray_first_one_in_a_ride(read, ride):
    ride["lat"][[0, 200, 201, 202]] += 300 / DEGREE_M
    assert_true_motion(read(ride, as_gpx))


@pytest.mark.parametrize(
    "corners",
    [
        [*range(0, 201, 20), 350, *range(200, -1, -20)],
        [*range(0, 201, 20), 200 + 150j, *range(200, 401, 20)],
        [*range(0, 201, 20), 400, *(220 + 30j - at for at in range(0, 201, 20))],
        [at % 2 * 300 + 40j * at for at in range(12)],
        [0, *range(400, 1700, 20)],
    ],
    ids=["a turn", "a spur", "a hairpin", "switchbacks", "a first straight"],
)
def test_a_planned_route_keeps_its_sharp_turns(saved, corners):
    place = np.array(corners, complex) / DEGREE_M
    course = load_course(saved(as_gpx({"lat": place.real + 0.1, "lon": place.imag + 30})))
    assert course.length_m == pytest.approx(abs(np.diff(corners)).sum(), rel=0.001)


@pytest.mark.parametrize("cadence", ["goes on", "drops too", "none"])
def test_zeros_while_the_rider_works_on_are_unknown(read, ride, cadence):
    ride["power"][35:80] = 0
    ride["cad"][35:80] *= cadence == "goes on"
    account = read(without(ride, "cad") if cadence == "none" else ride)
    assert np.isnan(account.power_w[35:80]).all() and "dropped out 1 time" in account.notes[0]
    assert account.mean_power_w == pytest.approx(240, abs=1)


def test_brief_zeros_are_bridged_and_a_flat_battery_is_unknown(read, ride):
    ride["power"][20:300:25] = ride["power"][21:300:25] = ride["power"][400:] = 0
    account = read(ride)
    assert account.power_w[:400] == pytest.approx(TRUE["power"][:400], abs=2)
    assert np.isnan(account.power_w[400:]).all()


@pytest.mark.parametrize("how", ["slowing", "descending", "a breath"])
def test_freewheeling_stays_at_zero(read, ride, how):
    rows = np.arange(200, 202 if how == "a breath" else 230)
    ride["power"][rows] = ride["cad"][rows] = 0
    if how == "slowing":
        ride["speed"][rows] = ride["speed"][199] / (1 + 0.025 * (rows - 199))
        ride["dist"] = np.cumsum(ride["speed"])
    ride["ele"] = 640 - 0.03 * ride["dist"] * (how == "descending")
    account = read(without(ride, "lat", "lon"))
    assert not account.power_w[rows].any() and account.notes == ()


@pytest.mark.parametrize("every", [2, 3, 8])
def test_blank_power_among_good_samples_is_bridged(read, ride, every):
    ride["power"][np.arange(501) % every != 0] = ride["power"][300:400] = np.nan
    account = read(ride)
    assert account.mean_power_w == pytest.approx(240, abs=1.5)
    assert not np.isnan(account.power_w[:290]).any() and np.isnan(account.power_w[300:400]).all()


@pytest.mark.parametrize("drift_m", [-40, 7])
@pytest.mark.parametrize("form", ["paused", "recorded", "bare gpx"])
def test_a_barometers_drift_at_a_stop_is_no_road(saved, ride, drift_m, form):
    ride = only(ride, np.r_[:380, [380] * 300, 381:501])
    ride["time"] = np.arange(len(ride["time"]), dtype=float)
    ride["ele"] += np.interp(ride["time"], [380, 679], [0, drift_m])
    if form == "paused":
        ride = only(ride, np.r_[:381, 680:800])
    course = load_course(saved(as_gpx(without(ride, "power", "cad")) if form == "bare gpx" else as_fit(ride)))
    assert abs(steepest(course.distance_m, course.elevation_m)[0]) < 0.02
    assert course.elevation_m[0] == pytest.approx(640, abs=0.5) and "during a stop" in course.warnings[0]


def test_the_ride_and_its_course_lose_the_same_jump_and_zeros(saved, ride):
    ride["ele"][400:] += 22
    ride["ele"][50:80] = 0
    path = saved(as_fit(ride))
    account, course = load_ride(path), load_course(path)
    assert account.elevation_m == pytest.approx(TRUE["ele"], abs=0.7)
    assert course.warnings == account.notes and "jumps by 22 m" in account.notes[1]


@pytest.mark.parametrize("marker", [-500, -32_768, 65_535, 0])
@pytest.mark.parametrize("rows", [np.r_[:200], np.r_[440:501], np.r_[:3, 100:300, 499:501]], ids=len)
def test_markers_and_zeros_are_no_heights(saved, ride, marker, rows):
    ride["ele"] = np.where(np.isin(ride["time"], rows), marker, 9.0)
    assert load_course(saved(as_gpx(without(ride, "time")))).elevation_m == pytest.approx(9)


def test_a_road_may_rise_from_sea_level_and_a_profile_may_fall_to_a_marker(saved, ride):
    ride["ele"] = (0.1 * (ride["dist"] - 2000)).clip(0, 60)
    course = load_course(saved(as_gpx(without(ride, "time"))))
    assert (course.elevation_m[0], course.warnings) == (pytest.approx(0), ())
    assert load_course(saved("distance_m,elevation_m\n0,0\n9000,-500\n")).elevation_m[-1] == -500


@pytest.mark.parametrize("leftovers", ["part", "padding", "old memory", "old records"])
def test_stray_bytes_after_the_last_message_of_a_fit_file(saved, leftovers):
    records = fit_records(TRUE)
    summary = fit_messages(18, {253: "I", 5: "B"}, [(FIT_START_S + 500, 2)])
    rest = {
        "part": b"\0\1\2",
        "padding": b"\xff" * 4000,
        "old memory": summary + b"\x09" + records[700:5000],
        "old records": summary + fit_records(only(TRUE, np.r_[100:200])),
    }
    account = load_ride(saved(fit(records, rest[leftovers])))
    assert (account.duration_s, account.work_j) == (500, WORK_J) and "stray" in account.notes[0]


@settings(max_examples=40)
@given(
    faults=st.lists(
        st.tuples(
            st.sampled_from(list(TRUE)), st.integers(0, 150), st.integers(1, 60), st.sampled_from("0?=+<")
        ),
        max_size=5,
    )
)
@pytest.mark.filterwarnings("error")
def test_any_mix_of_faults_gives_a_sound_account(saved, faults):
    ride = made_ride(150)
    for key, start, count, how in faults:
        values = ride[key][start : start + count]
        spoilt = {
            "0": 0,
            "?": np.nan,
            "=": values[0],
            "+": values + ride[key].std(),
            "<": values[::-1].copy(),
        }
        values[:] = np.nan_to_num(spoilt[how]) if key == "time" else spoilt[how]
    if len(set(ride["time"])) > 60:
        account = load_ride(saved(as_csv(ride)))
        assert account.time_s[0] == account.distance_m[0] == 0
        assert (np.diff(account.time_s) > 0).all() and (np.diff(account.distance_m) >= 0).all()
        assert account.distance_m[-1] < 3 * made_ride(150)["dist"][-1]
