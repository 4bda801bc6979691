import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coach.formats.courses import load_course
from coach.formats.edited_course import read_edited_course, save_edited_course
from coach.formats.kinds import kind_of
from policies.course import Course
from policies.edits import Edits, SpeedLimit, Stretch
from policies.errors import InputError
from policies.policy_file import load_policy
from policies.stored import from_plain, to_plain

STORED = Path(__file__).parents[2] / "stored" / "course-1.derny"


def test_the_stored_sample_opens_whole_and_is_written_the_same(tmp_path):
    edited = read_edited_course(STORED)
    assert edited.edits == Edits(True, (Stretch(400, 800),), (SpeedLimit(900, 950, 5),), 100, 1100, 2)
    assert (kind_of(STORED), load_course(STORED).name, load_course(STORED).length_m) == (
        "course",
        "Tunnel",
        2000,
    )
    assert load_course(STORED).elevation_m == pytest.approx(111 - 0.01 * load_course(STORED).distance_m)
    save_edited_course(edited, tmp_path / "again.derny")
    assert (tmp_path / "again.derny").read_text() == STORED.read_text()


def test_the_command_plans_it_and_its_speed_limits_are_stored(derny, tmp_path):
    result = derny("solve", STORED, "--rider", "subject-14", "-o", tmp_path / "plan.h5", "--json")
    assert json.loads(result.stdout)["length_m"] == 2000
    policy = load_policy(tmp_path / "plan.h5")
    assert policy.plan.speed_m_s[abs(policy.plan.distance_m % 1000 - 825) <= 25].max() < 5.01
    # As a recording holds it.
    recorded = from_plain(Course, json.loads(json.dumps(to_plain(policy.course))))
    assert recorded.speed_limit_m_s.tolist() == load_course(STORED).speed_limit_m_s.tolist()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1', '"version": 2', "newer Derny"),
        ('"laps"', '"detours"', "newer Derny"),
        ('"laps": 2', '"laps": 0', "number of laps is 0"),
        ('"finish_m": 1100', '"finish_m": 9100', "beyond the course's end"),
        ('"distance_m"', '"distances"', "damaged"),
    ],
)
def test_a_bad_file_is_refused_by_name(tmp_path, old, new, words):
    (tmp_path / "bad.derny").write_text(STORED.read_text().replace(old, new))
    with pytest.raises(InputError, match=rf"bad\.derny.*{words}"):
        load_course(tmp_path / "bad.derny")


JUNK = st.sampled_from([None, True, -1, 1e308, 10**400, float("nan"), "x", [], {}, [[1]], [None], [{}]])


@given(st.data())
def test_any_one_wrong_value_gives_a_course_or_a_clear_error(tmp_path, data):
    parts = json.loads(STORED.read_text())
    holder = data.draw(st.sampled_from([parts, parts["edits"], parts["course"], parts["edits"]["limits"][0]]))
    holder[data.draw(st.sampled_from(sorted(holder)))] = data.draw(JUNK)
    (tmp_path / "odd.derny").write_text(json.dumps(parts))
    try:
        assert load_course(tmp_path / "odd.derny").length_m >= 10
    except InputError as error:
        assert "odd.derny" in str(error)
