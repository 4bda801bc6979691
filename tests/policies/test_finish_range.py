from dataclasses import replace

import numpy as np
import pytest

from policies.course import Course
from policies.finish_range import finish_range
from policies.rider import Origin, assumed_rider
from policies.settings import Settings
from policies.solve import solve

RIDER = assumed_rider("", 70, 280)
FLAT = Course("flat", np.array([0.0, 6000]), np.zeros(2))
CLIMB = Course("climb", np.array([0.0, 3000]), np.array([0.0, 270]))


def known(**ranges):
    values = {"cp_w": (279, 281), "w_prime_j": (16_700, 16_900), "bike.cda_m2": (0.299, 0.301)} | ranges
    return replace(RIDER, origins={key: Origin("measured", "", "", *ends) for key, ends in values.items()})


def test_a_spread_is_what_solving_again_gives():
    rider = known(**{"bike.cda_m2": (0.3 - 1.28 * 0.03, 0.3 + 1.28 * 0.03)})
    policy = solve(FLAT, rider)
    worse = solve(FLAT, replace(rider, bike=replace(rider.bike, cda_m2=0.33)))
    likely = finish_range(policy)
    assert likely.cause == "your air drag"
    assert likely.spreads_s[likely.cause] == pytest.approx(
        worse.plan.finish_time_s - policy.plan.finish_time_s, rel=0.1
    )


def test_a_climb_hangs_on_power_and_a_better_known_rider_has_a_narrower_range():
    guessed, measured = (finish_range(solve(CLIMB, rider)) for rider in (RIDER, known()))
    assert (guessed.cause, measured.cause) == ("how much power you can hold", "your form on the day")
    assert guessed.low_s < measured.low_s < measured.high_s < guessed.high_s


def test_no_range_is_wider_than_twelve_percent():
    policy = solve(CLIMB, known(cp_w=(150, 400)))
    likely = finish_range(policy)
    assert 0.11 < (likely.high_s - likely.low_s) / policy.plan.finish_time_s <= 0.12


def test_there_is_no_wind_indoors():
    assert "the wind on the day" not in finish_range(solve(FLAT, RIDER, Settings("game"))).spreads_s
