import os
from dataclasses import replace
from pathlib import PureWindowsPath

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coach import library
from coach.files.folders import data_subfolder
from coach.files.names import safe_stem
from coach.units import Units
from policies.errors import InputError
from policies.rider import assumed_rider

ANA = assumed_rider("Ana", 60, 250, 16_000)


@given(
    st.text(max_size=400) | st.sampled_from(["../../x", "CON", "nul", "a:b", "=1+1", "-rf", ".", "字" * 300])
)
def test_any_name_makes_one_plain_file_name(name):
    stem = safe_stem(name)
    assert 0 < len(stem.encode()) < 200
    assert not set(stem) & set('<>:"/\\|?*.=\0\n')
    assert stem[0] not in "- " and not PureWindowsPath(f"{stem}.toml").is_reserved()


@pytest.mark.parametrize("name", ["Zoë Müller", "山田 太郎", "Мария", "प्रिया"])
def test_other_scripts_are_kept(name):
    assert safe_stem(name) == name


def test_riders_keep_their_names_and_never_overwrite_each_other():
    names = ["../<b>Ana</b>", "=Ana", "Ana", "Ana"]
    paths = {library.add_rider(replace(ANA, name=name)) for name in names}
    assert {path.parent for path in paths} == {data_subfolder("riders")}
    stored, problems = library.riders(built_in=False)
    assert [one.rider.name for one in stored] == names and not problems


def test_a_built_in_rider_is_copied_and_never_replaced():
    built_in = library.riders()[0][0]
    before = built_in.path.read_bytes()
    path = library.add_rider(built_in.rider.with_cp(300), built_in.path)
    assert (
        built_in.built_in and path.parent == data_subfolder("riders") and built_in.path.read_bytes() == before
    )


def test_a_damaged_rider_is_reported_and_hides_no_other():
    library.add_rider(ANA)
    (data_subfolder("riders") / "bad.toml").write_text("mass_kg = 70")
    stored, problems = library.riders(built_in=False)
    assert [one.rider for one in stored] == [ANA]
    assert "bad.toml" in problems[0]


def test_a_file_is_shelved_once_and_a_namesake_beside_it(tmp_path):
    source = tmp_path / "hill.gpx.gz"
    source.write_bytes(b"one")
    first = library.add_file("courses", source)
    assert library.add_file("courses", source) == first == data_subfolder("courses") / "hill.gpx.gz"
    os.utime(first, (1e9, 1e9))
    source.write_bytes(b"other")
    second = library.add_file("courses", source)
    assert [entry.path.read_bytes() for entry in library.entries("courses")] == [b"other", b"one"]
    library.remove(second)
    assert [entry.name for entry in library.entries("courses")] == ["hill"]


def test_a_data_folder_that_cannot_be_made_is_named(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("DERNY_DATA", str(tmp_path / "file"))
    assert library.entries("plans") == []
    with pytest.raises(InputError, match="DERNY_DATA"):
        library.add_rider(ANA)


def test_a_changed_rider_is_described():
    assert library.rider_change(ANA) is None
    path = library.add_rider(ANA)
    assert library.rider_change(ANA) is None
    library.add_rider(replace(ANA.with_cp(262), mass_kg=59, bike=replace(ANA.bike, crr=0.003)), path)
    change = library.rider_change(ANA, Units(pounds=True))
    assert change.now.path == path
    assert change.message == (
        "Ana has changed since this plan was made: CP was 250 W and is 262 W; "
        "mass was 132.3 lb and is 130.1 lb; the bike differs."
    )


def test_a_value_that_was_only_tried_is_no_change_in_the_rider():
    library.add_rider(ANA)
    assert library.rider_change(replace(ANA.with_cp(280), origins={"cp_w": library.WHAT_IF})) is None
