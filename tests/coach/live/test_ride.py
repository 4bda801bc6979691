import json
import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coach.live.ghost import Ghost, plan_ghost
from coach.live.inputs import Command, CpAdjusted
from coach.live.position import PositionRule
from coach.live.ride import LiveRide
from coach.live.update import Phase
from hardware.reading import Reading
from hardware.source import Status
from tests.coach.live.riding import CP_W, W_PRIME_J, follow, hill, pedal, started


@pytest.mark.parametrize("physics", ["road", "computrainer"])
def test_a_rider_who_follows_finishes_as_planned_level_with_the_plans_ghost(physics):
    ride, plan = started(hill(physics)), hill(physics).plan
    ride.apply(plan_ghost(plan))
    updates = follow(ride)
    summary = updates[-1].summary
    assert summary.completed and summary.distance_m == 3000
    assert summary.time_s == pytest.approx(plan.finish_time_s, rel=0.003)
    assert summary.dropout_s == 0 and not summary.overdrawn
    assert max(abs(update.gap_s) for update in updates) < 1.5
    assert max(abs(update.ghost_gap_s) for update in updates) < 1.5
    assert not any(update.offer for update in updates)


def test_a_target_is_held_to_the_end_of_its_hold():
    for before, after in pairwise(follow(started(), 0.9)):
        assert before.target_w == after.target_w or before.distance_m // 100 < after.distance_m // 100


def test_a_rider_who_starts_too_hard_gets_an_easier_climb():
    paced, rash = started(), started()
    follow(paced, until_m=1250)
    while rash.position.distance_m < 1000:
        pedal(rash, 1, 350)
    follow(rash, until_m=1250)
    assert rash.target.power_w < paced.target.power_w - 20


def test_the_next_change_is_announced_and_comes():
    updates = follow(started())
    announced = [u for u in updates if u.change_soon and u.next_change.in_m > 5]
    kept = 0
    for update in announced:
        at_m = update.distance_m + update.next_change.in_m
        assert at_m == pytest.approx(round(at_m, -2))
        kept += next(u for u in updates if u.distance_m > at_m).word == update.next_change.word
    assert len(announced) > 20 and kept > 0.8 * len(announced)


def test_the_warm_up_and_the_countdown_do_not_count():
    ride = LiveRide(hill(), PositionRule.ODOMETER)
    pedal(ride, 60, 400, distance_m=5000)
    ride.apply(Command.START)
    counting = pedal(ride, 5, 400, distance_m=5040)
    assert (counting[3].phase, counting[3].countdown_s) == (Phase.COUNTDOWN, 4)
    on_the_line = counting[-1]
    assert (on_the_line.phase, on_the_line.time_s, on_the_line.distance_m) == (Phase.RIDING, 0, 0)
    assert on_the_line.w_prime_j == W_PRIME_J
    assert pedal(ride, 1, 200, distance_m=5047)[-1].distance_m == 7


def test_the_clock_waits_for_a_source_that_is_still_connecting():
    ride = LiveRide(hill())
    ride.apply(Command.GO)
    waiting = pedal(ride, 5)[-1]
    assert (waiting.stale, waiting.time_s, waiting.message) == (True, 0, "Connecting…")
    assert pedal(ride, 1.25, 200)[-1].time_s == 1


@pytest.mark.parametrize("step_s", [0.25, 1, 4])
def test_w_prime_is_spent_by_the_second_not_by_the_sample(step_s):
    update = pedal(started(), 120, CP_W + W_PRIME_J / 240, step_s)[-1]
    assert update.w_prime_share == pytest.approx(0.5, abs=0.01)


def test_scatter_drains_the_tank_only_by_the_papers_formula():
    left = {}
    for exact in (False, True):
        ride = started(exact_w_prime=exact)
        for power_w in np.random.default_rng(1).normal(CP_W, 20, 300):
            left[exact] = pedal(ride, 1, power_w, 1)[-1].w_prime_share
    assert left[True] < 0.8 < 0.9 < left[False]


def test_an_empty_tank_stays_at_zero_keeps_the_overdraft_and_brings_an_offer():
    update = pedal(started(), 100, CP_W + 100)[-1]
    assert update.w_prime_j == 0
    assert update.overdraft_j == pytest.approx(10_000 - W_PRIME_J, abs=5)
    assert update.offer.action == "harder"


def test_easier_is_offered_to_a_rider_who_keeps_missing_and_withdrawn_when_taken():
    ride = started()
    updates = follow(ride, 0.8, until_m=900)
    assert not any(update.offer for update in updates if update.time_s < 45)
    assert updates[-1].offer.action == "easier"
    asked = ride.step(Command.EASIER)
    assert (asked.solving, asked.offer, asked.target_w) == (True, None, updates[-1].target_w)
    eased = ride.step(CpAdjusted(-1))
    assert (eased.solving, eased.offer, eased.cp_w) == (False, None, pytest.approx(0.98 * CP_W))
    assert eased.w_prime_j == asked.w_prime_j and eased.finish_s > asked.finish_s


def test_w_prime_is_tracked_against_the_new_cp():
    ride = started()
    ride.apply(CpAdjusted(-1))
    assert pedal(ride, 100, CP_W)[-1].w_prime_j == pytest.approx(W_PRIME_J - 2 * CP_W, abs=1)


def test_harder_stops_at_a_tenth():
    ride = started()
    assert [ride.step(Command.HARDER).cp_change for _ in range(7)][-3:] == [0.1] * 3


def test_a_dropout_shows_within_two_seconds_and_is_neither_rest_nor_distance():
    ride = started()
    ride.apply(plan_ghost(hill().plan))
    before = pedal(ride, 40, 340, cadence_rpm=95, heart_rate_bpm=170)[-1]
    ride.apply(Status(False, "The cable is out.", "unplugged"))
    silence = pedal(ride, 60)
    assert next(u.time_s for u in silence if u.stale) - before.time_s < 2
    last = silence[-1]
    assert {last.power_w, last.power_3s_w, last.speed_m_s, last.cadence_rpm, last.heart_rate_bpm} == {None}
    assert {last.finish_s, last.gap_s, last.ghost_gap_s, last.next_change, last.on_target} == {None}
    assert (last.w_prime_j, last.distance_m) == (before.w_prime_j, before.distance_m)
    assert last.message == "The cable is out."
    back = pedal(ride, 0.25, 340)[-1]
    assert not back.stale and before.w_prime_j - back.w_prime_j == pytest.approx(98 * 0.25)
    assert ride.step(Command.END).summary.dropout_s == 60


@pytest.mark.parametrize(("hidden_s", "spent_j"), [(5, 10 * 98 + 5 * 108 + 118), (20, 10 * 98 + 118)])
def test_a_display_that_is_hidden_briefly_loses_no_work(hidden_s, spent_j):
    ride = LiveRide(hill(), PositionRule.ODOMETER, exact_w_prime=True)
    ride.apply(Reading(0, 340))
    ride.apply(Command.GO)
    pedal(ride, 10, 340)
    pedal(ride, hidden_s)
    assert W_PRIME_J - pedal(ride, 1, 360)[-1].w_prime_j == pytest.approx(spent_j)


def test_a_lost_packet_loses_no_work():
    whole, holed = started(), started()
    pedal(whole, 12, 340)
    pedal(holed, 10, 340)
    pedal(holed, 1)
    pedal(holed, 1, 340)
    assert holed.update().w_prime_j == pytest.approx(whole.update().w_prime_j)


@pytest.mark.parametrize("power_w", [None, 0])
def test_a_pause_stops_the_clock_and_recovers_as_at_no_power(power_w):
    ride = started()
    before = pedal(ride, 60, 340)[-1]
    ride.apply(Command.START_PAUSE)
    after = pedal(ride, 100, power_w)[-1]
    assert (after.phase, after.time_s, after.distance_m) == (Phase.PAUSED, 60, before.distance_m)
    assert after.w_prime_j - before.w_prime_j == pytest.approx(100 * (CP_W - 222.5), rel=0.02)
    ride.apply(Command.START_PAUSE)
    assert pedal(ride, 1, 200)[-1].time_s == 61


def test_the_finish_is_timed_on_the_line_not_at_the_next_reading():
    ride = started(rule=PositionRule.ODOMETER, odometer_m=0)
    for second in range(1, 440):
        update = ride.step(Reading(second, 200, distance_m=7 * second))
    assert update.summary.time_s == pytest.approx(3000 / 7)
    assert update.summary.work_j == pytest.approx(200 * 3000 / 7)


def test_the_gap_to_a_ghost_is_in_seconds_and_ends_with_it():
    ride = started(rule=PositionRule.ODOMETER, odometer_m=0)
    ride.apply(Ghost("Last week", np.array([0.0, 50, 60, 110]), np.array([0.0, 500, 500, 1000])))
    gaps = [ride.step(Reading(s, 200, distance_m=8 * s)).ghost_gap_s for s in range(1, 131)]
    assert (gaps[49], gaps[99], gaps[-1]) == (pytest.approx(10), pytest.approx(10), None)


def test_a_roll_down_is_guided_but_not_while_racing():
    ride = LiveRide(hill())
    ride.apply(Status(True, calibrated=False))
    assert "40 km/h" in ride.step(Command.ROLL_DOWN).message
    assert not ride.step(Command.GO).rolling_down
    assert not ride.step(Command.ROLL_DOWN).rolling_down


values = st.none() | st.floats(0, 600) | st.floats()
happenings = st.lists(
    st.tuples(st.floats(-1, 8), values, values, values) | st.sampled_from([*Command, Command.GO]), max_size=40
)


@given(happenings, st.sampled_from(PositionRule), st.integers(0, 40))
def test_any_inputs_give_sound_updates_and_a_snapshot_goes_on_the_same(happenings, rule, cut):
    inputs, now_s = [], 0.0
    for event in happenings:
        if isinstance(event, tuple):
            now_s += event[0]
            event = Reading(now_s, *event[1:])
        inputs.append(event)
    played, sought = started(rule=rule), started(rule=rule)
    updates = [played.step(event) for event in inputs]
    for before, after in pairwise(updates):
        assert after.time_s >= before.time_s and after.distance_m >= before.distance_m
    for update in updates:
        json.dumps(update.as_json(), allow_nan=False)
        assert 0 <= update.w_prime_j <= W_PRIME_J and math.isfinite(update.target_w)
    for event in inputs[:cut]:
        sought.apply(event)
    twin = sought.snapshot()
    pedal(sought, 3, 500)
    assert [twin.step(event) for event in inputs[cut:]] == updates[cut:]
