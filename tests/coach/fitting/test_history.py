import shutil
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from coach.fitting.history import (
    Done,
    add_to_history,
    checklist,
    history_path,
    load_history,
    rested_at,
    to_fit,
)
from policies.errors import InputError

LAST = datetime.fromisoformat("2026-03-16T18:00:00+01:00")


@pytest.fixture
def rider_path(tmp_path):
    path = tmp_path / "Ana.toml"
    shutil.copy(Path(__file__).parents[2] / "stored/rider-tests-1.json", history_path(path))
    return path


def test_a_repeated_interval_test_replaces_the_earlier_and_old_all_out_tests_drop_out(rider_path):
    history = load_history(rider_path)
    assert list(checklist(history)) == [(0, 120)]
    assert to_fit(history, "intervals") == [Path("repeat.jsonl")]
    assert to_fit(history, "3mt") == [Path("first-3mt.jsonl"), Path("second-3mt.jsonl")]


def test_a_day_of_rest_is_asked_for(rider_path):
    history = load_history(rider_path)
    assert rested_at(history, LAST + timedelta(hours=3)) == LAST + timedelta(days=1)
    assert rested_at(history, LAST + timedelta(hours=25)) is None


def test_a_test_is_added_once(rider_path):
    test = Done("intervals", LAST, Path("new.fit"), (2, 900))
    for _ in range(2):
        add_to_history(rider_path, [test])
    assert load_history(rider_path)[5:] == [test]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ('{"version": 2}', "newer Derny"),
        ("[", "damaged"),
        ("[]", "damaged"),
        ('{"version": 1, "tests": [{}]}', "damaged"),
    ],
)
def test_a_newer_or_damaged_file_is_refused_and_kept(rider_path, text, reason):
    history_path(rider_path).write_text(text)
    with pytest.raises(InputError, match=reason):
        add_to_history(rider_path, [])
    assert history_path(rider_path).read_text() == text
