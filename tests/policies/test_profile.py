import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from policies.course import MAX_GRADE, Course
from policies.errors import InputError
from policies.profile import clean_profile, steepest


def cleaned(distance_m, elevation_m, smooth_m=None):
    return clean_profile(Course("", np.array(distance_m, float), np.array(elevation_m, float)), smooth_m)


def hills(spacing_m):
    distance_m = np.arange(0, 6001.0, spacing_m)
    return distance_m, 700 + 25 * np.sin(distance_m / 300)


def test_noise_goes_and_hills_stay():
    distance_m, true_m = hills(5)
    noisy_m = true_m + np.random.default_rng(0).normal(0, 1, len(true_m))
    course = cleaned(distance_m, noisy_m)
    assert abs(steepest(distance_m, noisy_m)[0]) > 0.7
    assert abs(steepest(distance_m, course.elevation_m)[0]) == pytest.approx(25 / 300, abs=0.02)
    assert np.ptp(course.elevation_m) == pytest.approx(50, abs=1)


@pytest.mark.parametrize(
    ("spacing_m", "where", "wrong_m"),
    [
        (10, slice(200, 201), 80),
        (10, slice(200, 204), -30),
        (100, slice(20, 21), 40),
        (10, slice(200, 300), -700),
        (10, slice(0, 3), -700),
        (10, slice(0, 1), 10),
        (50, slice(-1, None), 900),
        (10, slice(9, 10), 60_000),
    ],
)
def test_a_spike_leaves_no_hill(spacing_m, where, wrong_m):
    distance_m, true_m = hills(spacing_m)
    spiked_m = true_m.copy()
    spiked_m[where] += wrong_m
    course = cleaned(distance_m, spiked_m)
    # A kilometre without heights is bridged by a straight line.
    assert abs(course.elevation_m - true_m).max() < (30 if where == slice(200, 300) else 4)
    assert "Spikes" in course.warnings[0]


@pytest.mark.parametrize("spacing_m", [10, 100, 500])
def test_a_real_wall_is_no_spike(spacing_m):
    distance_m = np.arange(0, 2001, spacing_m)
    course = cleaned(distance_m, np.interp(distance_m, [500, 1000, 1500], [0, 125, 0]))
    assert abs(steepest(distance_m, course.elevation_m)[0]) == pytest.approx(0.25)
    assert (course.elevation_m.max(), course.warnings) == (pytest.approx(125, abs=8), ())


@pytest.mark.parametrize(
    ("spacing_m", "jump_m", "over_m"), [(5, 9, 5), (10, -40, 30), (25, 18, 25), (100, 150, 100)]
)
def test_a_barometers_jump_is_no_climb(spacing_m, jump_m, over_m):
    distance_m, true_m = hills(spacing_m)
    course = cleaned(distance_m, true_m + np.interp(distance_m, [4200, 4200 + over_m], [0, jump_m]))
    assert abs(course.elevation_m - true_m).max() < 2
    assert "jumps by" in course.warnings[0] and "km 4.2" in course.warnings[0]


@pytest.mark.parametrize("spacing_m", [None, 10])
def test_a_drawn_profile_keeps_its_short_steep_hill(spacing_m):
    corners_m = [0, 1000, 1100, 1200, 3000]
    distance_m = np.arange(0, 3001, spacing_m) if spacing_m else corners_m
    true_m = np.interp(distance_m, corners_m, [0, 0, 15, 0, 0])
    assert cleaned(distance_m, true_m).elevation_m == pytest.approx(true_m)
    assert cleaned(distance_m, true_m, 500).elevation_m.max() < 10


def test_heights_rounded_to_a_metre_are_not_a_drawn_profile():
    distance_m = np.arange(0, 9001, 10)
    assert steepest(distance_m, cleaned(distance_m, np.round(distance_m / 900)).elevation_m)[0] < 0.02


def test_heavy_noise_is_no_spike_and_leaves_no_ramp_at_the_ends():
    distance_m, true_m = hills(10)
    noisy_m = true_m + np.random.default_rng(0).normal(0, 3, len(true_m))
    noisy_m[[0, -1]] = true_m[[0, -1]] + 7
    course = cleaned(distance_m, noisy_m)
    assert abs(course.elevation_m - true_m).max() < 4 and not course.warnings


def test_an_even_slope_is_unchanged():
    distance_m = np.cumsum(np.random.default_rng(0).uniform(1, 60, 100))
    distance_m -= distance_m[0]
    assert cleaned(distance_m, 0.07 * distance_m).elevation_m == pytest.approx(0.07 * distance_m)


def test_a_grade_past_the_limit_is_spread_and_the_height_is_kept():
    course = cleaned([0, 1000, 1400, 2400], [0, 0, 200, 200])
    assert course.elevation_m == pytest.approx([0, 40, 160, 200], abs=0.01)
    assert "50% at km 1.0" in course.warnings[0]


def test_no_smoothing_takes_the_file_as_it_is():
    assert cleaned([0, 10, 20], [0, 3, 0], 0).elevation_m.tolist() == [0, 3, 0]
    with pytest.raises(InputError, match=r"-31\.0% at km 1\.25"):
        cleaned([0, 1250, 1350], [50, 50, 19], 0)


@pytest.mark.parametrize("smooth_m", [-1, np.nan, 1e9])
def test_impossible_smoothing(smooth_m):
    with pytest.raises(InputError, match="Smoothing"):
        cleaned([0, 100], [0, 0], smooth_m)


@given(
    legs=st.lists(st.tuples(st.floats(0.01, 3000), st.floats(-400, 2000)), min_size=1, max_size=40),
    smooth_m=st.floats(1e-9, 5000),
)
def test_any_profile_ends_within_the_limit(legs, smooth_m):
    run_m, heights_m = np.array(legs).T
    distance_m = np.append(0, np.cumsum(run_m))
    course = cleaned(distance_m, [100, *heights_m], smooth_m)
    assert (course.distance_m == distance_m).all()
    assert abs(steepest(distance_m, course.elevation_m)[0]) <= MAX_GRADE + 1e-6
