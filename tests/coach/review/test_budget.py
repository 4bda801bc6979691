"""Reviews against a plan with a budget of strain."""

import numpy as np
import pytest

from coach.review import words
from coach.review.advice import advice
from coach.review.curves import panels
from coach.review.losses import Cause
from coach.review.opening import review_ride
from coach.units import METRIC
from tests.coach.live.riding import race
from tests.coach.review.rides import ridden


def reviewed(share, style="race"):
    """A rider who saw no coach, and gave a share of the plan's power that depends on the distance."""
    policy = race("valley-18k", style)
    ride = ridden(policy, lambda at_m, _: share(at_m) * policy.plan.target_w[policy.hold_at(at_m)], step_s=1)
    review = review_ride(ride, policy)
    assert review.losses.lost_s.sum() == pytest.approx(review.lost_s, abs=0.01)
    assert abs(review.losses.total_s(Cause.UNEXPLAINED)) < 0.003 * review.planned_s
    assert sum(one.lost_s for one in review.stretches) <= max(review.losses.total_s(Cause.PACING), 0) + 1e-6
    return review


def test_the_plan_itself_is_well_paced():
    review = reviewed(lambda _: 1)
    assert "Well paced" in advice(review) and not words.remarks(review, METRIC)


def test_a_hard_start_costs_time_where_it_happens_and_is_told_as_the_chart_shows_it():
    review = reviewed(lambda at_m: 1.2 if at_m < 2500 else 0.96)
    worst = review.stretches[0]
    assert worst.from_m < 500 < worst.to_m < 3500 and "over the target" in words.describe(worst, METRIC)
    curves = panels(review, METRIC)[0].curves
    at_m = np.linspace(worst.from_m, worst.to_m)
    drawn_w = np.mean(np.interp(at_m, *curves["ride"]) - np.interp(at_m, *curves["plan"]))
    assert worst.power_w - worst.against_w == pytest.approx(drawn_w, rel=0.1)


def test_riding_under_the_plan_all_the_way_costs_time_all_the_way():
    review = reviewed(lambda _: 0.92)
    pacing_s = review.losses.by_cause_s[Cause.PACING]
    assert pacing_s.sum() == pytest.approx(review.lost_s, rel=0.1)
    assert 0.3 < pacing_s[: len(pacing_s) // 2].sum() / pacing_s.sum() < 0.7
    assert advice(review).startswith("Next time, push harder")
    assert "8% under the plan's" in words.findings(review, METRIC)[0]


def test_a_stronger_rider_with_the_plans_shape_is_well_paced_and_asked_to_refit():
    review = reviewed(lambda _: 1.08)
    assert review.losses.total_s(Cause.OVERDRAFT) == pytest.approx(review.lost_s, rel=0.1)
    assert "Well paced" in advice(review) and "Refit" in words.refit_hint(review)


def test_a_triathlete_over_the_budget_is_told_of_the_run_and_not_to_refit():
    review = reviewed(lambda _: 1.06, "triathlon")
    assert words.causes(review)[2][0] == "Borrowed from the run"
    assert "the run pays" in advice(review) and not words.refit_hint(review)
