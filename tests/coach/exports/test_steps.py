from itertools import combinations

import numpy as np
import pytest

from coach.exports.steps import cost_note, merged, step_words
from coach.formats.courses import load_course
from policies.cost import Cost
from policies.settings import Settings
from policies.solve import solve


def at_mean_power(policy, edges):
    plan = policy.plan
    work_j = np.append(0, np.cumsum(plan.target_w * np.diff(plan.time_s)))
    return policy.physics.ride(plan.distance_m[edges], np.diff(work_j[edges]) / np.diff(plan.time_s[edges]))


def test_more_steps_cost_less_and_beat_even_ones(policy):
    times_s = []
    for count in (1, 6, 15, 50):
        steps = merged(policy, count)
        even = at_mean_power(policy, np.linspace(0, len(policy.plan.target_w), count + 1).astype(int))
        assert len(steps.target_w) <= count and set(steps.distance_m) <= set(policy.hold_edges_m)
        assert (steps.distance_m[0], steps.distance_m[-1]) == (0, policy.length_m)
        assert steps.finish_time_s <= even.finish_time_s + 0.3
        times_s.append(steps.finish_time_s)
    assert times_s == sorted(times_s, reverse=True)
    assert times_s[0] == pytest.approx(policy.constant_power_time_s, rel=0.002)
    assert times_s[-1] == pytest.approx(policy.plan.finish_time_s, rel=0.001)


def test_no_other_cut_into_three_is_quicker(policy):
    short = solve(load_course("two-hills-4k"), policy.rider, Settings(hold_m=200))
    cuts = combinations(range(1, 20), 2)
    best_s = min(at_mean_power(short, np.array([0, *cut, 20])).finish_time_s for cut in cuts)
    assert merged(short, 3).finish_time_s < best_s + 0.3


def test_with_room_for_every_target_none_is_changed(policy):
    steps, plan = merged(policy, 200), policy.plan
    step = np.searchsorted(steps.distance_m, plan.distance_m[:-1], "right") - 1
    assert steps.target_w[step] == pytest.approx(plan.target_w, abs=0.51)
    told = np.array([words.split()[0] for words in step_words(policy, steps)])[step]
    assert told.tolist() == [target.word(280) for target in plan.targets]


def test_the_stated_cost_is_the_ridden_one(policy):
    steps = merged(policy, 8)
    # By time steps, which share no code with the solver's steps by distance.
    time_s, at_m, speed_m_s = 0, 0, 1
    while at_m < policy.length_m:
        power_w = steps.target_w[np.searchsorted(steps.distance_m, at_m, "right") - 1]
        at_m, speed_m_s = policy.physics.advance(at_m, speed_m_s, power_w, 0.25)
        time_s += 0.25
    assert time_s == pytest.approx(steps.finish_time_s, rel=0.002)
    assert f"cost of {steps.finish_time_s - policy.plan.finish_time_s:.1f} s" in cost_note(policy, steps)


@pytest.mark.parametrize("most", [6, 50])
def test_a_race_plans_steps_ask_no_more_than_the_plan_and_can_be_pedalled(policy, most):
    race = solve(policy.course, policy.rider, Settings(style="race"))
    steps = merged(race, most)
    assert Cost.of(steps, race.rider).normalized_power_w <= race.cost.normalized_power_w + 0.5
    assert steps.finish_time_s == pytest.approx(race.plan.finish_time_s, rel=0.02)
    for powers_w in (steps.target_w, merged(policy, most).target_w):
        assert powers_w[powers_w > 0].min() >= 40
