"""Each needed field of a recording's lines is spoilt in turn."""

import json
import math
from pathlib import Path

import pytest

from coach.recordings.format import Shown
from coach.recordings.recording import load_recording
from policies.errors import InputError

STORED = Path(__file__).parents[2] / "stored" / "recording-1.jsonl"
LINES = [json.loads(text) for text in STORED.read_text().splitlines()]
MISSING = object()
SPOILT = (MISSING, None, math.nan, math.inf, -1e6, 1e11, 10**400, "x", [], [[1, 2]], {})
READING = 60


def number_of(key):
    return next(number for number, line in enumerate(LINES) if number > 1 and key in line)


def spoilt(folder, number, keys, value):
    line = holder = json.loads(json.dumps(LINES[number]))
    for key in keys[:-1]:
        holder = holder[key]
    if value is MISSING:
        del holder[keys[-1]]
    else:
        holder[keys[-1]] = value
    path = folder / "spoilt.jsonl"
    path.write_text("".join(json.dumps(one) + "\n" for one in [*LINES[:number], line, *LINES[number + 1 :]]))
    return path


FIELDS = [
    (READING, ("t",)),
    *((READING, ("shown", column)) for column in range(len(Shown._fields))),
    *((number_of(key), (key,)) for key in ("command", "told_w", "mode", "retuned", "status", "time_s")),
    (number_of("ghost"), ("distance_m", 1)),
]


@pytest.mark.parametrize(("number", "keys"), FIELDS)
def test_an_impossible_value_is_refused_with_its_line(tmp_path, number, keys):
    for value in SPOILT:
        if value is None and keys == ("shown", Shown._fields.index("speed_m_s")):
            continue
        with pytest.raises(InputError, match=rf"spoilt.jsonl.* line {number + 1}: [^\n]*$"):
            load_recording(spoilt(tmp_path, number, keys, value))


@pytest.mark.parametrize(
    ("keys", "value", "cause"),
    [
        (("t",), 80_000, "t is"),
        (("shown", 1), 500, "time_s is 500"),
        (("shown", 1), 0, "time_s is 0"),
        (("shown", 2), 301, "distance_m is 301"),
        (("shown", 2), 0, "distance_m is 0"),
        (("shown", 4), 9000, "w_prime_j is 9000"),
    ],
)
def test_a_value_that_cannot_follow_the_one_before_is_refused(tmp_path, keys, value, cause):
    with pytest.raises(InputError, match=cause):
        load_recording(spoilt(tmp_path, READING, keys, value))


@pytest.mark.parametrize(
    "words", ["review {}", "replay {} --json", "export {} {}.fit", "ride {} --resume --json"]
)
def test_every_command_refuses_in_one_line(derny, tmp_path, words):
    path = spoilt(tmp_path, READING, ("shown", 1), 1e7)
    result = derny(*(word.format(path) for word in words.split()))
    assert (result.exit_code, result.stdout) == (2, "")
    assert len(result.stderr.splitlines()) == 1 and "spoilt.jsonl" in result.stderr


@pytest.mark.parametrize("value", [math.nan, -1e6, 1e11, None])
def test_a_sensors_nonsense_is_only_missing_power(derny, tmp_path, value):
    review = json.loads(derny("review", spoilt(tmp_path, READING, ("power_w",), value), "--json").stdout)
    assert review["completed"] and review["mean_power_w"] < 600


def test_a_crash_may_cut_the_file_anywhere_or_leave_zeros_in_it(tmp_path):
    content, path = STORED.read_bytes(), tmp_path / "crashed.jsonl"
    for at in range(4000, len(content) - 1000, 97):
        for rest in (b"", bytes(300) + content[at + 300 :]):
            path.write_bytes(content[:at] + rest)
            assert load_recording(path).ride().duration_s > 1
