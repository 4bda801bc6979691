import json
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coach.files.preferences import Preferences
from coach.units import Units

STORED = Path(__file__).parents[2] / "stored"
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text(),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(["version", "values", "miles"]), inner),
)


def test_the_first_format_still_opens(data_folder):
    shutil.copy(STORED / "preferences-1.json", data_folder / "preferences.json")
    preferences = Preferences()
    assert (preferences.units, preferences.get("sound", True)) == (Units(miles=True), False)
    assert preferences.problem == ""


def test_two_windows_keep_each_others_values():
    first, second = Preferences(), Preferences()
    first.set("port", "COM3")
    second.set("strap", "Polar Ø")
    assert (Preferences().get("port", ""), Preferences().get("strap", "")) == ("COM3", "Polar Ø")


def test_a_value_of_the_wrong_type_gives_the_default():
    preferences = Preferences()
    preferences.set("size", 3)
    assert [preferences.get("size", default) for default in ("", True, 0.5, None)] == ["", True, 3.0, 3]


def test_a_newer_file_is_left_as_it_is(data_folder):
    path, newer = data_folder / "preferences.json", '{"version": 2, "values": {"miles": true}}'
    path.write_text(newer)
    preferences = Preferences()
    preferences.set("sound", False)
    assert "newer Derny" in preferences.problem
    assert (path.read_text(), preferences.get("sound", True)) == (newer, False)


@pytest.mark.parametrize("content", [b"", b'{"version": 1, "val', b"\xff\x00\x01", b"[" * 100_000])
def test_a_damaged_file_is_reported(data_folder, content):
    (data_folder / "preferences.json").write_bytes(content)
    assert "could not be read" in Preferences().problem


@given(JSON)
def test_any_json_gives_units(data_folder, stored):
    (data_folder / "preferences.json").write_text(json.dumps(stored))
    assert isinstance(Preferences().units.miles, bool)


def test_values_last_for_the_run_where_nothing_can_be_written(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("DERNY_DATA", str(tmp_path / "file" / "data"))
    preferences = Preferences()
    preferences.units = Units(miles=True, pounds=True)
    assert preferences.units == Units(miles=True, pounds=True)
    assert preferences.problem
