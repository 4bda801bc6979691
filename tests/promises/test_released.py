"""A program written against a release keeps working."""

import importlib
import subprocess
import sys
from pathlib import Path

import pytest

from tests.promises import surface

RELEASES = sorted((Path(__file__).parents[1] / "stored").glob("released-*.txt"))


def promised(kind):
    lines = (line for path in RELEASES for line in path.read_text(encoding="utf-8").splitlines())
    found = [line.removeprefix(f"{kind} ") for line in lines if line.startswith(f"{kind} ")]
    assert found
    return found


def broken(owner, entry):
    name, call, listed = entry.removesuffix(")").partition("(")
    if not (surface.has_member(owner, name) if isinstance(owner, type) else hasattr(owner, name)):
        return "is gone"
    if not call:
        return ""
    old, new = list(filter(None, listed.split(","))), surface.parameters(getattr(owner, name))
    kept = len(new) >= len(old) and all(
        now in (then, f"{then}=") for then, now in zip(old, new, strict=False)
    )
    optional = all(added.endswith("=") or added.startswith("*") for added in new[len(old) :])
    return "" if kept and optional else f"now takes {new}"


def test_every_released_name_is_there_and_takes_its_arguments():
    faults = []
    for line in promised("name"):
        place, *entries = line.split()
        module, _, kind = place.partition(":")
        owner = importlib.import_module(module)
        owner = getattr(owner, kind, None) if kind else owner
        faults += [f"{place} {entry} {fault}" for entry in entries if (fault := broken(owner, entry))]
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    ("entry", "fault"),
    [("gone", "is gone"), ("broken(entry,owner)", "now takes"), ("broken(owner)", "now takes")],
)
def test_a_break_would_be_noticed(entry, fault):
    assert fault in broken(sys.modules[__name__], entry)


def lost(lines, found):
    pairs = (line.partition(" |") for line in lines)
    missing = {
        key: set(listed.split()) - found.get(key, set()) if key in found else {"all"}
        for key, _, listed in pairs
    }
    return {key: names for key, names in missing.items() if names}


def test_every_released_flag_is_there():
    assert lost(promised("flag"), surface.flags()) == {}


def test_every_released_json_key_is_there(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert lost(promised("json"), surface.json_keys()) == {}


def test_an_old_name_is_the_very_thing_and_takes_its_old_keywords():
    program = """
from policies.ladder import ladder_w
from policies.candidate_powers import candidate_powers_w
from policies.rider import assumed_rider
import coach.live.lines, coach.recordings.format
from coach.live import inputs, lines
assert ladder_w is candidate_powers_w and lines is coach.recordings.format
assert len(ladder_w(assumed_rider("", 70, 250), rungs=12)) == 12
assert lines.input_line(happening=inputs.Retuned(2)) == {"retuned": 2}
"""
    subprocess.run([sys.executable, "-c", program], check=True, cwd=surface.ROOT)
