import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coach.formats.riders import load_rider
from policies.w_prime import WPrimeBalance, w_prime_trace
from tests.policies.cases import CLUB, SUBJECT_14, riders

CP_W, FULL_J = SUBJECT_14.cp_w, SUBJECT_14.w_prime_j


def after(rider, efforts, dt_s=1.0, scatter_w=0, seed=0, exact=False):
    balance, random = WPrimeBalance(rider, exact), np.random.default_rng(seed)
    for power_w, duration_s in efforts:
        for noise_w in random.normal(0, scatter_w / dt_s**0.5, round(duration_s / dt_s)):
            balance.step(power_w + noise_w, dt_s)
    return balance


def mean_share(efforts, **options):
    return (
        np.mean([after(SUBJECT_14, efforts, seed=seed, **options).w_prime_j for seed in range(30)]) / FULL_J
    )


def test_scatter_at_cp_does_not_drain_the_tank():
    assert mean_share([(CP_W, 1500)], scatter_w=20) > 0.8


def test_the_exact_formula_is_drained_by_the_same_scatter():
    assert mean_share([(CP_W, 1500)], scatter_w=20, exact=True) < 0.02


@pytest.mark.parametrize("scatter_w", [0, 20])
@pytest.mark.parametrize("dt_s", [0.25, 1, 4])
def test_two_minutes_at_cp4_leave_half(dt_s, scatter_w):
    share = mean_share([(100, 60), (CP_W + FULL_J / 240, 120)], dt_s=dt_s, scatter_w=scatter_w)
    assert share == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize("scatter_w", [0, 20])
def test_ten_minutes_just_over_cp_count(scatter_w):
    assert mean_share([(CP_W + 10, 600)], scatter_w=scatter_w) == pytest.approx(0.23, abs=0.03)


@pytest.mark.parametrize(
    ("name", "rest_w", "rate_w"),
    [
        ("subject-14", 100, 242 - (0.08 * 100 + 222.5)),
        # The line would tire this rider just under CP, and give that one more than was spared.
        ("subject-12", 210, 0),
        ("subject-9", 231, 2),
    ],
)
@pytest.mark.parametrize("exact", [False, True])
def test_linear_recovery_follows_the_line_within_its_bounds(name, rest_w, rate_w, exact):
    rider = load_rider(name)
    balance = after(rider, [(rider.cp_w + 100, 50), (rest_w, 100)], exact=exact)
    assert balance.w_prime_j == pytest.approx(rider.w_prime_j - 5000 + 100 * rate_w, abs=0.1)


@pytest.mark.parametrize("dt_s", [0.25, 1, 60])
def test_skibas_recovery_is_exponential_at_any_step(dt_s):
    balance = after(CLUB, [(480, 60), (80, 120)], dt_s)
    assert balance.w_prime_j == pytest.approx(20_000 - 12_000 * math.exp(-200 * 120 / 20_000), abs=0.1)


def test_work_on_an_empty_tank_is_kept_as_an_overdraft():
    balance = after(SUBJECT_14, [(CP_W + 100, 100)])
    assert (balance.w_prime_j, balance.overdraft_j) == (0, pytest.approx(10_000 - FULL_J))


def test_missing_power_is_neither_work_nor_rest():
    w_prime_j, _ = w_prime_trace(CLUB, np.array([0, 10, 500, 510.0]), np.array([900, 380, np.nan, 380]))
    assert w_prime_j.tolist() == [20_000, 19_000, 19_000, 18_000]


@given(riders, st.lists(st.tuples(st.floats(0, 2000), st.floats(0, 60)), max_size=60), st.booleans())
def test_w_prime_stays_in_bounds_and_the_overdraft_never_falls(rider, samples, exact):
    balance = WPrimeBalance(rider, exact)
    for power_w, dt_s in samples:
        before_j = balance.overdraft_j
        balance.step(power_w, dt_s)
        assert 0 <= balance.w_prime_j <= rider.w_prime_j
        assert balance.overdraft_j >= before_j


def wandering_w(seed, seconds, kept):
    """Scatter of 20 W about 0, of which each second keeps a share of the one before."""
    scatter_w = np.random.default_rng(seed).normal(0, 1, seconds)
    for second in range(1, seconds):
        scatter_w[second] += kept * scatter_w[second - 1]
    return 20 * (scatter_w - scatter_w.mean()) / scatter_w.std()


def share_after(power_w, dt_s=1.0):
    return w_prime_trace(SUBJECT_14, dt_s * np.arange(len(power_w)), power_w)[0][-1] / FULL_J


@pytest.mark.parametrize(("dt_s", "kept"), [(0.25, 0), (1, 0), (1, 0.7), (4, 0)])
def test_scatter_costs_little_at_any_rate_and_if_it_wanders(dt_s, kept):
    assert min(share_after(CP_W + wandering_w(seed, int(1500 / dt_s), kept), dt_s) for seed in range(3)) > 0.8


@pytest.mark.parametrize(("swing_w", "each_s"), [(20, 90), (40, 30)])
def test_going_over_and_under_cp_is_not_taken_for_scatter(swing_w, each_s):
    clean_w = CP_W + np.tile(np.repeat([swing_w, -swing_w], each_s), 4)
    shares = [share_after(clean_w + wandering_w(seed, len(clean_w), 0)) for seed in range(5)]
    assert np.mean(shares) == pytest.approx(share_after(clean_w), abs=0.06)
    assert share_after(clean_w) < 0.5


@given(riders, st.lists(st.tuples(st.integers(0, 600), st.integers(20, 300)), max_size=8))
def test_steady_efforts_come_out_exact(rider, efforts):
    tracked, exact = after(rider, efforts, 5), after(rider, efforts, 5, exact=True)
    assert tracked.w_prime_j == pytest.approx(exact.w_prime_j, abs=0.002 * rider.w_prime_j)


@given(st.lists(st.tuples(st.integers(150, 350), st.integers(1, 6)), max_size=60))
def test_reading_a_sample_several_times_changes_nothing(samples):
    once, often = after(SUBJECT_14, samples), after(SUBJECT_14, samples, 0.25)
    assert often.w_prime_j == once.w_prime_j


def test_thin_air_lowers_the_cp_that_power_counts_against():
    balance = WPrimeBalance(SUBJECT_14)
    balance.step(CP_W, 100, cp_share=0.9)
    assert balance.w_prime_j == pytest.approx(FULL_J - 10 * CP_W)
