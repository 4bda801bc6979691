import json

import pytest

from tests.coach.formats.samples import course_files, ride_files, ride_rows, zipped


@pytest.fixture
def files(tmp_path):
    for name, content in (course_files() | ride_files(60)).items():
        (tmp_path / name).write_bytes(content)
    return tmp_path


def test_a_course(derny, files):
    facts = json.loads(derny("inspect", files / "hill.crs", "--json").stdout)
    keys = ("length_m", "min_elevation_m", "max_elevation_m", "steepest_grade")
    assert [facts[key] for key in keys] == pytest.approx([1750, 0, 30, 0.06])
    assert "6.0% up, at 1.0 km" in derny("inspect", files / "hill.crs").stdout
    assert "4.00 km" in derny("inspect", "flat-4k").stdout


def test_a_ride(derny, files):
    facts = json.loads(derny("inspect", files / "ride.fit", "--as", "ride", "--json").stdout)
    assert [facts[key] for key in ("duration_s", "distance_m", "work_j", "max_power_w")] == [
        60,
        600,
        sum(row[3] for row in ride_rows(60)[1:]),
        399,
    ]
    assert "0.60 km" in derny("inspect", files / "ride.3dp").stdout


def test_a_ride_as_a_course_warns_apart_from_the_json(derny, files):
    result = derny("inspect", files / "ride.csv", "--as", "course", "--json")
    assert json.loads(result.stdout)["length_m"] == 600
    assert "no elevation" in result.stderr


def test_an_account_export_is_listed(derny, tmp_path):
    rides = ride_files(60)
    export = {
        "a.fit": rides["ride.fit"],
        "b.tcx": rides["ride.tcx"][:-30],
        "c.gpx": course_files()["hill.gpx"],
    }
    (path := tmp_path / "export.zip").write_bytes(zipped(export))
    facts = json.loads(derny("inspect", path, "--json").stdout)
    assert [(ride["file"], ride["distance_m"]) for ride in facts["rides"]] == [("a.fit", 600)]
    assert (facts["unread"][0]["file"], facts["passed_over"]) == ("b.tcx", 1)
    assert "1 ride; 1 unreadable; 1 other file passed over" in derny("inspect", path).stdout
    assert "holds 3 files" in derny("inspect", path, "--as", "course").stderr


def test_a_course_is_no_ride(derny, files):
    result = derny("inspect", files / "hill.gpx", "--as", "ride", "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "hill.gpx: The file has no times" in result.stderr
