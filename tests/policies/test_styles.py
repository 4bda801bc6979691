from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coach.formats.courses import load_course
from policies.cost import Cost
from policies.plan import Mode
from policies.policy_file import load_policy, save_policy
from policies.rider import assumed_rider
from policies.settings import Settings
from policies.simulation import Habits, blind_coach, simulate
from policies.solve import solve, solve_again
from policies.strain import Strain, holdable_power_w
from tests.peers import integrator, ipopt
from tests.policies.cases import CLUB, courses, hills, peak_target_w, riders, still_air

ROLLING = hills(*[(2000, 0), (1200, 0.05), (1200, -0.05)] * 4)


def race(**terms):
    return still_air(**{"style": "race", "intensity": None} | terms)


@pytest.fixture(scope="module")
def policy():
    return solve(ROLLING, CLUB, race())


def assert_rideable(policy):
    plan, cost = policy.plan, policy.cost
    assert cost.lowest_early_w_prime_share >= 0.25
    assert peak_target_w(plan) <= 1.35 * cost.normalized_power_w
    assert np.count_nonzero(np.diff(plan.target_w)) <= max(1.5 * plan.finish_time_s / 60, 3)
    assert ((plan.target_w == 0) | (plan.target_w > 0.3 * cost.normalized_power_w)).all()
    assert integrator.ride_plan(policy).time_s == pytest.approx(plan.finish_time_s, rel=0.003)


@settings(max_examples=12)
@given(courses(), riders, st.sampled_from(["race", "triathlon"]))
def test_any_plan_can_be_ridden_and_is_what_following_the_policy_gives(course, rider, style):
    policy = solve(course, rider, race(style=style))
    assert_rideable(policy)
    assert np.array_equal(policy.plan_from(0, 1, rider.w_prime_j).target_w, policy.plan.target_w)


@pytest.mark.parametrize("name", ["riderman_tt.gpx", "gravenhurst_40k.3dc"])
def test_a_race_on_a_real_course_is_even_and_ends_with_an_effort(shared, name):
    policy = solve(load_course(str(shared / "files" / "courses" / name)), CLUB, Settings(style="race"))
    assert_rideable(policy)
    assert policy.cost.variability_index <= 1.07
    assert policy.plan.target_w[-1] > 1.1 * policy.cost.normalized_power_w


def test_a_race_spends_the_budget_and_beats_the_same_strain_held_constant(policy):
    finish_s = policy.plan.finish_time_s
    assert policy.cost.normalized_power_w == pytest.approx(holdable_power_w(CLUB, finish_s), rel=0.01)
    assert policy.constant_power_w == policy.cost.normalized_power_w
    assert finish_s < 0.99 * policy.constant_power_time_s


@pytest.mark.parametrize("terms", [{}, {"intensity_factor": 0.8}])
def test_a_ramp_that_must_be_walked_is_not_paid_for_on_the_flat(terms):
    rider = assumed_rider("Weak", 110, 120)
    policy = solve(hills((2000, 0), (300, 0.25), (1700, 0)), rider, race(style="triathlon", **terms))
    assert policy.plan.finish_time_s < 1.002 * policy.constant_power_time_s
    assert policy.cost.intensity_factor == pytest.approx(terms.get("intensity_factor", 0.92), abs=0.005)


def test_a_race_is_near_the_optimum_of_another_solver():
    policy = solve(ROLLING, CLUB, race(to_m=5400))
    best = ipopt.optimum(CLUB, policy.road, race=ipopt.Race(policy.cost.normalized_power_w, policy.plan))
    assert policy.plan.finish_time_s == pytest.approx(best.finish_time_s, rel=0.004)


@pytest.mark.parametrize(("km", "factor"), [(36, 0.87), (90, 0.78), (180, 0.72)])
def test_a_triathlon_leaves_legs_for_the_run(km, factor):
    policy = solve(hills((1000 * km, 0)), CLUB, race(style="triathlon", hold_m=2000))
    assert policy.cost.intensity_factor == pytest.approx(factor, abs=0.015)


def test_the_budget_replaces_the_automatic_intensity_and_a_typed_one_scales_cp():
    course = hills((80_000, 0))
    whole, typed = (solve(course, CLUB, race(hold_m=2000, intensity=share)) for share in (None, 0.8))
    for policy, cp_w in ((whole, 280), (typed, 224)):
        budget_w = holdable_power_w(CLUB.with_cp(cp_w), policy.plan.finish_time_s)
        assert policy.cost.normalized_power_w == pytest.approx(budget_w, rel=0.005)


def test_a_reserve_is_never_touched():
    plan = solve(ROLLING, CLUB, race(reserve=0.4, to_m=8000)).plan
    assert 0.39 < plan.w_prime_j.min() / CLUB.w_prime_j < 0.55


def test_thin_air_lowers_a_race_but_not_the_riders_own_terms():
    course = hills((15_000, 0))
    low, high = (solve(course, CLUB, race(altitude_m=height_m, hold_m=500)) for height_m in (0, 2000))
    assert high.cp_at(0) == high.rider_at(0).cp_w == 252
    assert high.cost.normalized_power_w / low.cost.normalized_power_w == pytest.approx(0.9, abs=0.015)
    asked = solve(course, CLUB, race(altitude_m=2000, hold_m=500, intensity_factor=1))
    assert asked.cost.intensity_factor == pytest.approx(1, rel=0.002)
    assert "It counts on full CP" in asked.warnings[-1]


def test_a_limit_plan_in_thin_air_rides_at_the_cp_that_is_left():
    policy = solve(hills((6000, 0)), CLUB, still_air(altitude_m=2000, acclimatised=False))
    assert integrator.ride_plan(policy).time_s == pytest.approx(policy.plan.finish_time_s, rel=0.002)
    assert policy.cost.mean_power_w == pytest.approx(252 + 20_000 / policy.plan.finish_time_s, rel=0.01)


@pytest.mark.parametrize("style", ["race", "triathlon", "limit"])
def test_no_target_passes_the_max_power_from_any_state(style):
    policy = solve(ROLLING, CLUB, race(style=style, max_power_w=271.5, to_m=4400))
    assert 271 <= policy.plan.target_w.max() <= 271.5 and Mode.MAX not in policy.plan.mode
    assert policy.plan_from(2000, 0, 20_000, strain=Strain(600)).target_w.max() <= 271.5
    assert policy.target_map(9)[1].max() <= 271.5


@settings(max_examples=12)
@given(courses(0.07), riders, st.floats(0.55, 0.9), st.sampled_from([100, 500]))
def test_any_intensity_factor_within_reach_is_met_and_so_is_its_time_as_a_goal(course, rider, factor, hold_m):
    policy = solve(course, rider, race(intensity_factor=factor, hold_m=hold_m))
    assert policy.cost.intensity_factor == pytest.approx(factor, rel=0.004)
    goal_s = policy.plan.finish_time_s
    by_goal = solve(course, rider, race(goal_time_s=goal_s, hold_m=hold_m))
    assert by_goal.plan.finish_time_s == pytest.approx(goal_s, abs=1)


def test_a_goal_is_met_to_the_second_and_easier_then_means_slower():
    policy = solve(ROLLING, CLUB, race(goal_time_s=1000, to_m=8800))
    assert policy.plan.finish_time_s == pytest.approx(1000, abs=0.5)
    easier = solve_again(policy, CLUB.with_cp(0.96 * 280))
    assert easier.cost.normalized_power_w == pytest.approx(0.96 * policy.cost.normalized_power_w, rel=0.002)


def test_the_time_to_go_is_a_time(policy):
    plan = policy.plan
    for edge in (0, 50, 175):
        state = plan.distance_m[edge], plan.speed_m_s[edge], plan.w_prime_j[edge]
        assert policy.time_to_go(*state) == pytest.approx(plan.finish_time_s - plan.time_s[edge], abs=0.01)
    assert policy.tables.time_to_go_s[0, 1, -1] == pytest.approx(plan.finish_time_s, rel=0.002)
    for state in ((5000, 0, 12_000), (5000, 10, 0), (5000, 10, 20_000)):
        assert policy.time_to_go(*state) == pytest.approx(policy.plan_from(*state).finish_time_s, rel=0.015)


def test_an_empty_rider_on_the_flat_is_eased_step_by_step_and_never_told_to_coast(policy):
    planned = policy.plan.targets[2]
    targets_w = policy.plan_from(200, 10, 0, planned, holds=10).target_w
    assert 0.75 * planned.power_w <= targets_w.min() + 1 < 0.9 * planned.power_w
    assert np.diff(targets_w).min() > -20
    assert policy.target_map(5)[1][2:12].min() > 0.7 * planned.power_w


@pytest.mark.parametrize("share", [0.15, -0.15])
def test_a_wrong_start_is_made_up_for(share):
    policy = solve(hills((30_000, 0)), CLUB, race(style="triathlon", hold_m=250))
    habits = Habits(eager_s=400, eager_share=share)
    coached, blind = (simulate(policy, CLUB, None, coach, habits) for coach in (None, blind_coach(policy)))
    assert Cost.of(coached, CLUB).normalized_power_w == pytest.approx(policy.base_power_w, rel=0.005)
    assert coached.finish_time_s < blind.finish_time_s - 5


def test_a_weaker_rider_who_follows_the_plan_fades_and_loses_to_their_own_plan(policy):
    weaker = CLUB.with_cp(260)
    assert simulate(policy, weaker).finish_time_s > solve_again(policy, weaker).plan.finish_time_s + 10


def test_a_race_comes_back_from_its_file_and_from_its_problem(policy, tmp_path):
    save_policy(policy, tmp_path / "plan.h5")
    again = solve(policy.course, policy.rider, replace(policy.settings, intensity=policy.intensity))
    state = 3050, 4, 2000, None, Strain(400, 400 * 320**4, 320)
    for other in (load_policy(tmp_path / "plan.h5"), again):
        assert (other.style, other.cost) == ("race", policy.cost)
        assert other.decide(*state) == policy.decide(*state)
