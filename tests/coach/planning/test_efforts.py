from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

from coach.planning.efforts import MAX_EFFORTS, Effort, describe, efforts, main_efforts, summary
from coach.units import Units
from policies.plan import Mode
from policies.solve import solve
from tests.policies.cases import CLUB, STILL_AIR, SUBJECT_14, hills, still_air


def test_efforts_cover_a_long_plan_in_few_pieces():
    policy = solve(hills(*[(400, 0.05), (400, -0.05)] * 50), CLUB, STILL_AIR)
    found = efforts(policy)
    assert len(found) <= MAX_EFFORTS
    assert (found[0].from_m, found[-1].to_m) == (0, 40_000)
    assert all(one.to_m == other.from_m for one, other in pairwise(found))
    assert sum(effort.duration_s for effort in found) == pytest.approx(policy.plan.finish_time_s)


def test_the_climb_is_the_effort():
    found = efforts(solve(hills((3000, 0), (500, 0.08), (3000, 0)), SUBJECT_14, STILL_AIR))
    climb = next(effort for effort in found if effort.from_m <= 3200 < effort.to_m)
    assert climb.word in ("Push", "Max")
    assert (climb.from_m, climb.to_m) == pytest.approx((3000, 3500), abs=200)


def test_an_effort_called_cp_is_at_cp():
    policy = solve(hills((3000, 0)), SUBJECT_14, STILL_AIR)
    near_cp = policy.physics.ride(policy.hold_edges_m, np.repeat([242.0, 245.0], [20, 10]))
    stand_in = SimpleNamespace(plan=near_cp, road=policy.road, planned_rider=policy.planned_rider)
    assert [(effort.word, effort.power_w) for effort in efforts(stand_in)] == [("CP", 242)]


def test_an_effort_reads_as_a_sentence():
    effort = Effort(2100, 3400, "Push", Mode.STEADY, 312.4, 160, 0, 0.052)
    assert describe(effort) == "km 2.1 to 3.4: Push at 312 W for 2:40, up 5%"
    assert describe(effort, Units(miles=True)).startswith("mile 1.3 to 2.1:")


def test_the_summary_says_what_the_plan_counts_on():
    lines = summary(solve(hills((3000, 0.03)), CLUB, still_air(intensity=0.9, reserve=0.5)))
    assert lines[2:] == ["The plan counts on 90.0% of CP, 252 W.", "It leaves 50% of W′ at the finish."]


def test_a_long_race_reads_as_a_coach_would_give_it():
    course = hills(*[(1500, -0.12), (3000, 0), (1500, 0.05), (2000, 0.03)] * 8)
    policy = solve(course, CLUB, still_air(style="race", hold_m=250))
    found, few = efforts(policy), efforts(policy, most=12)
    assert {effort.word for effort in found} == {"Coast", "Ease", "Steady", "Push"}
    assert all(effort.power_w == 0 or effort.power_w > 40 for effort in found)
    assert len(few) == 12 and {effort.to_m for effort in few} <= {effort.to_m for effort in found}
    assert max(effort.to_m - effort.from_m for effort in few) <= policy.length_m / 4
    assert sum(effort.word == "Push" for effort in main_efforts(policy)) >= 6


def test_a_plan_at_a_low_intensity_names_neither_cp_nor_max_below_the_riders_own_cp():
    policy = solve(hills((3000, 0), (500, 0.08), (3000, 0)), SUBJECT_14, still_air(intensity=0.7))
    words = {effort.word for effort in efforts(policy) if effort.power_w < SUBJECT_14.cp_w}
    assert "Steady" in words and not words & {"CP", "Max"}
