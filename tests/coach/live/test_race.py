"""Riders who depart from a `race` plan, and what they are told."""

from itertools import pairwise

import numpy as np
import pytest

from coach.live import reasons
from coach.live.inputs import CpAdjusted
from coach.live.update import Phase
from coach.live.words import describe_update
from coach.units import METRIC
from policies.course import Course
from policies.settings import Settings
from policies.solve import solve
from policies.strain import normalized_power_w
from tests.coach.live.riding import RIDER, follow, hill, pedal, race, started

OPENING_S = 240


def ridden(policy, power):
    """The update of every other second. `power` is given the last update, and the plan's watts there."""
    ride = started(policy)
    updates = [ride.update()]
    while (shown := updates[-1]).phase is not Phase.FINISHED:
        updates += pedal(ride, 2, power(shown, policy.plan.target_w[policy.hold_at(shown.distance_m)]), 2)
    return updates


def opening_at(share):
    return lambda shown, plan_w: share * plan_w if shown.time_s < OPENING_S else shown.target_w


def stopping(shown, _plan_w):
    return 0 if 400 <= shown.time_s < 460 else shown.target_w


def departures(policy, updates):
    """Each target less the plan's, as a share of normalized power."""
    planned_w = policy.plan.target_w[[policy.hold_at(update.distance_m) for update in updates]]
    return (np.array([update.target_w for update in updates]) - planned_w) / policy.base_power_w


def assert_sensible(policy, updates):
    base_w, finish_s = policy.base_power_w, updates[-1].time_s
    assert updates[-1].summary.completed and not updates[-1].summary.overdrawn
    assert np.diff(np.minimum(departures(policy, updates[:-1]), 0)).min() > -0.07
    for update in updates[:-1]:
        assert update.target_w <= (1.35 if 30 < update.time_s < finish_s - 60 else 1.65) * base_w
        assert update.target_w > 0.6 * base_w or (update.reason and update.grade < 0.01)
        assert len(update.reason) <= 24 and len(describe_update(update, METRIC)) <= 79
    assert sum(one.target_w != two.target_w for one, two in pairwise(updates)) < 2 * finish_s / 60
    assert np.mean([update.target_w for update in updates[-15:]]) > base_w
    time_s, power_w = np.array([(update.time_s, update.power_w) for update in updates]).T
    assert normalized_power_w(time_s, power_w[1:]) == pytest.approx(base_w, rel=0.02)
    # From when the rider does as told, the forecast is the time that they finish in.
    assert max(abs(update.finish_s - finish_s) for update in updates[240:]) < 0.005 * finish_s


@pytest.mark.parametrize("course", ["flat", "valley-18k"])
class TestRiders:
    def test_one_who_follows_gets_the_plan_and_spends_its_budget(self, course):
        updates = ridden(race(course), opening_at(1))
        assert_sensible(race(course), updates)
        assert np.abs(departures(race(course), updates)).mean() < 0.005
        assert updates[-1].time_s == pytest.approx(race(course).plan.finish_time_s, rel=0.003)
        assert updates[-1].strain_share == pytest.approx(1, abs=0.02)
        assert updates[-5].reason == reasons.FINISH

    def test_one_who_starts_too_hard_is_eased_back_and_told_why(self, course):
        updates = ridden(race(course), opening_at(1.15))
        assert_sensible(race(course), updates)
        eased = [u for u, off in zip(updates, departures(race(course), updates), strict=True) if off < -0.03]
        assert eased[0].time_s < OPENING_S and eased[0].reason == reasons.HARD_START
        assert all(update.reason for update in eased[:-1])

    def test_one_who_starts_too_easy_is_asked_to_spend_it(self, course):
        updates = ridden(race(course), opening_at(0.85))
        assert_sensible(race(course), updates)
        assert departures(race(course), updates)[OPENING_S // 2 :].mean() > 0.005
        assert reasons.IN_HAND in {update.reason for update in updates}

    def test_one_who_stops_for_a_minute_goes_on(self, course):
        updates = ridden(race(course), stopping)
        assert_sensible(race(course), updates)
        assert updates[-1].time_s - race(course).plan.finish_time_s < 60


def test_strain_and_w_prime_left_near_the_line_are_spent():
    policy = race("flat")
    updates = ridden(
        policy, lambda shown, plan_w: 0.95 * plan_w if shown.distance_m < 13e3 else shown.target_w
    )
    assert departures(policy, updates)[-75:-30].min() > 0.1
    assert updates[-1].w_prime_share < 0.3 < 0.7 < updates[-90].w_prime_share


def test_easier_lowers_the_target_of_a_rider_who_is_falling_short():
    ride = started(race("flat"))
    before = pedal(ride, 600, 0.96 * race("flat").base_power_w, 1)[-1]
    ride.apply(CpAdjusted(-2))
    assert pedal(ride, 30, before.power_w, 1)[-1].target_w < 0.96 * before.target_w


def test_w_prime_counts_against_the_cp_at_the_riders_height():
    course = Course("High", np.array([0, 3000.0]), np.full(2, 2500.0))
    policy = solve(course, RIDER, Settings(style="race"))
    update = pedal(started(policy), 100, RIDER.cp_w, 1)[-1]
    assert update.cp_w == policy.cp_at(0) < 0.9 * RIDER.cp_w
    assert RIDER.w_prime_j - update.w_prime_j == pytest.approx(100 * (RIDER.cp_w - update.cp_w))


def test_a_limit_plans_rest_after_a_hard_start_has_a_reason():
    policy = solve(hill().course, RIDER)
    ride = started(policy)
    updates = pedal(ride, 60, 550) + follow(ride)[:-1]
    rests = [update for update in updates if update.target_w < 0.5 * RIDER.cp_w]
    assert rests and all(update.reason for update in rests)
    assert reasons.HARD_START in {update.reason for update in updates}


@pytest.mark.parametrize("share", [0.9, 1, 1.05])
def test_the_change_that_is_announced_is_the_one_that_comes(share):
    updates = follow(started(solve(hill().course, RIDER)), share)
    announced = [u for u in updates if u.next_change and u.next_change.in_m < 95 and u.distance_m > 100]
    kept = [
        next(later for later in updates if later.distance_m >= u.distance_m + u.next_change.in_m).target_w
        == u.next_change.target_w
        for u in announced[::8]
    ]
    assert len(kept) > 10 and np.mean(kept) > 0.8
