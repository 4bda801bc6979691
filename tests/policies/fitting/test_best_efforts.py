import numpy as np
import pytest

from policies.errors import InputError
from policies.fitting.best_efforts import fit_best_efforts
from policies.fitting.trace import whole
from tests.policies.fitting.simulated import SUBJECTS, Lab

RIDER = SUBJECTS[11]


def ride(seconds, share=1.0):
    power_w = share * (RIDER.cp_w + RIDER.w_prime_j / seconds)
    return whole(
        Lab(RIDER, seconds).easy(900, 190).hard(seconds, power_w).easy(900, 190).trace(f"{seconds} s")
    )


def test_the_model_rests_on_the_maximal_efforts_and_ignores_the_others():
    fit = fit_best_efforts([ride(130, 0.85), ride(200), ride(400, 0.9), ride(840), ride(1200, 0.9)], 95)
    assert fit.values["cp_w"].value == pytest.approx(335, rel=0.02)
    assert fit.values["w_prime_j"].value == pytest.approx(15092, rel=0.1)
    assert [test["file"] for test in fit.tests] == ["200 s", "840 s"]
    curve = fit.charts[0].series[0]
    assert np.interp(200, curve.x, curve.y) == pytest.approx(410, rel=0.02)
    assert "max_power.alpha_per_s" not in fit.values


def test_a_long_effort_that_fills_most_of_its_ride_is_not_taken_for_cruising():
    twenty_minutes = whole(Lab(RIDER).easy(600, 150).hard(1200, 347.6).easy(300, 120).trace())
    three_minutes = whole(Lab(RIDER).easy(600, 150).hard(200, 410).easy(300, 120).trace())
    assert fit_best_efforts([twenty_minutes, three_minutes]).values["cp_w"].value == pytest.approx(
        335, rel=0.02
    )


def test_a_sprint_gives_alpha():
    sprint = whole(Lab(RIDER, scatter=0).easy(100, 150).hard(6, 924).easy(100, 150).trace())
    fit = fit_best_efforts([ride(200), ride(840), sprint])
    assert fit.values["max_power.alpha_per_s"].value == pytest.approx(0.039, rel=0.1)


@pytest.mark.parametrize(
    ("rides", "reason"),
    [
        (
            [whole(Lab(RIDER, seed).easy(3000, 180).trace()) for seed in range(3)],
            "looks easy.*about 3 minutes",
        ),
        ([ride(200, 0.55), ride(840, 0.55)], "looks easy"),
        ([whole(Lab(RIDER).hard(200, 400).trace())], "No ride lasts 10 minutes"),
        ([ride(200)], "looks easy over longer times"),
        (
            [whole(Lab(RIDER).hard(200, 410).easy(900, 90).hard(840, 353).easy(900, 90).trace())],
            "One ride cannot show",
        ),
    ],
)
def test_rides_that_support_no_number_say_what_to_add(rides, reason):
    with pytest.raises(InputError, match=reason):
        fit_best_efforts(rides, 95)


def test_missing_power_is_not_rest():
    effort = ride(840)
    effort.trace.power_w[1000:1050] = np.nan
    assert fit_best_efforts([ride(200), effort]).values["cp_w"].value == pytest.approx(335, rel=0.02)
