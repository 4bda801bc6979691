from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from policies.course import Course
from policies.edits import Edits, SpeedLimit, Stretch, apply_edits
from policies.errors import InputError
from policies.road import lay_road
from policies.settings import Settings
from tests.policies.cases import route

AT_M = np.arange(0, 3001, 20.0)
# A 2% road, with a hill of 40 m drawn over its tunnel.
TUNNEL = replace(
    route(AT_M, 0 * AT_M),
    elevation_m=100 + 0.02 * AT_M + np.interp(AT_M, [1000, 1300, 1600], [0, 40, 0]),
    headwind_m_s=np.where(AT_M < 500, 3.0, 0),
)


def test_a_levelled_hill_leaves_no_trace_beside_it():
    course = apply_edits(TUNNEL, Edits(levelled=(Stretch(995, 1605),)))
    assert course.elevation_m == pytest.approx(100 + 0.02 * course.distance_m, abs=0.01)
    assert course.warnings == ()


def test_cuts_and_laps_keep_the_grades_the_wind_and_the_place():
    course = apply_edits(TUNNEL, Edits(start_m=250, finish_m=910, laps=3))
    assert course.length_m == 3 * 660
    assert course.elevation_m == pytest.approx(105 + 0.02 * course.distance_m, abs=0.01)
    assert course.latitude_deg[0] == pytest.approx(np.interp(250, AT_M, TUNNEL.latitude_deg), abs=1e-9)
    assert (course.headwind_m_s[:-1] == 3) @ np.diff(course.distance_m) == 3 * 250
    assert "no loop" in course.warnings[-1]


def test_reversing_leaves_each_edit_where_it_was_on_the_ground():
    edits = Edits(False, (Stretch(1000, 1600),), (SpeedLimit(400, 450, 5),), start_m=100)
    course = apply_edits(TUNNEL, edits.turned_round(3000))
    assert course.elevation_m == pytest.approx(160 - 0.02 * course.distance_m, abs=0.01)
    assert course.length_m == 2900 and edits.turned_round(3000).turned_round(3000) == edits
    assert course.distance_m[course.speed_limit_m_s == 5][0] == 2550
    assert course.distance_m[course.headwind_m_s == -3][0] == 2500


@pytest.mark.parametrize("located", [True, False])
@pytest.mark.parametrize("grip_g", [0, 0.5])
def test_a_speed_limit_is_braked_for_on_every_lap(located, grip_g):
    course = TUNNEL if located else Course("Typed", np.array([0, 3000.0]), np.zeros(2))
    edited = apply_edits(course, Edits(limits=(SpeedLimit(2003, 2100, 5),), start_m=1000))
    road = lay_road(edited, Settings(laps=2, grip_g=grip_g), 20)
    slow_m = road.edges_m[road.speed_limit_m_s < 5.01]
    assert slow_m == pytest.approx([*range(1000, 1101, 10), *range(3000, 3101, 10)])
    assert 5 < road.speed_limit_m_s[99] < 10
    assert (lay_road(edited, Settings(physics="computrainer"), 20).speed_limit_m_s == 20).all()


def test_overlapping_stretches_join_and_a_limit_replaces_those_within_it():
    edits = Edits().with_levelled(Stretch(100, 300)).with_levelled(Stretch(600, 700))
    assert edits.with_levelled(Stretch(250, 400)).levelled == (Stretch(100, 400), Stretch(600, 700))
    assert edits.without(Stretch(100, 300)).levelled == (Stretch(600, 700),)
    faster = SpeedLimit(100, 300, 9)
    assert edits.with_limit(SpeedLimit(100, 300, 5)).with_limit(faster).limits == (faster,)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Edits(levelled=(Stretch(50, 40),)), "length of a stretch"),
        (lambda: Edits(limits=(SpeedLimit(0, 40, np.nan),)), "speed limit"),
        (lambda: Edits(start_m=500, finish_m=505), "after the start"),
        (lambda: Edits(laps=1.5), "whole"),
        (lambda: Edits(start_m=2995), "beyond the course's end"),
        (lambda: Edits(laps=400), "at most 333"),
    ],
)
def test_impossible_edits_are_refused(make, words):
    with pytest.raises(InputError, match=words):
        apply_edits(TUNNEL, make())


stretches = st.tuples(st.floats(0, 2400), st.floats(5, 600)).map(lambda both: (both[0], sum(both)))


@given(st.lists(stretches, max_size=3), stretches, st.floats(0, 1400), st.integers(1, 3), st.booleans())
def test_any_edits_give_a_road_of_the_right_length(levelled, slow, start_m, laps, turn):
    edits = Edits(limits=(SpeedLimit(*slow, 6),), start_m=start_m, finish_m=2900, laps=laps)
    for ends in levelled:
        edits = edits.with_levelled(Stretch(*ends))
    road = lay_road(apply_edits(TUNNEL, edits.turned_round(3000) if turn else edits), Settings(), 20)
    assert road.length_m == pytest.approx(laps * (2900 - start_m), abs=0.1)
    assert abs(road.grade).max() < 0.17
