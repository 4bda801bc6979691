import gzip

import pytest

from coach.files.content import SeveralFiles
from coach.formats.kinds import kind_of
from coach.formats.many_rides import read_rides
from tests.coach.formats.samples import course_files, fit, ride_files, zipped

RIDES = ride_files(20)
STRAVA = {
    "activities.csv": "Activity ID,Activity Date,Elapsed Time,Distance\n1,2025-03-24 10:00:00,20,0.2\n",
    "bikes.csv": "Bike Name\nBlue\n",
    "routes/1.gpx": course_files()["hill.gpx"],
    "media/1.jpg": b"\xff\xd8",
    "activities/1.fit.gz": gzip.compress(RIDES["ride.fit"]),
    "activities/2.tcx.gz": gzip.compress(b"          " + RIDES["ride.tcx"]),
    "activities/3.GPX": RIDES["ride.gpx"],
    "activities/4.fit.gz": gzip.compress(RIDES["ride.fit"])[:-30],
}


def durations(found):
    return [each.ride and each.ride.duration_s for each in found]


def test_a_strava_export_packed_or_not(saved, tmp_path):
    for name, content in STRAVA.items():
        (tmp_path / "export" / name).parent.mkdir(parents=True, exist_ok=True)
        saved(content, f"export/{name}")
    for path in (tmp_path / "export", saved(zipped(STRAVA), "export.zip")):
        found = list(read_rides([path]))
        assert durations(found) == [20, 20, 20, None]
        assert [(each.number, each.total) for each in found] == [(1, 4), (2, 4), (3, 4), (4, 4)]
        assert found[3].name.endswith("4.fit.gz") and "cut off" in found[3].reason
        with pytest.raises(SeveralFiles):
            kind_of(path)


def test_a_garmin_export_is_a_zip_of_zips_with_much_that_is_no_ride(saved):
    uploads = {"a.fit": RIDES["ride.fit"], "b.fit": fit(file_type=32), "c.fit": course_files()["hill.fit"]}
    export = {
        "DI_CONNECT/Part1.zip": zipped(uploads | {"d.zip": zipped(uploads)}),
        "DI_CONNECT/user.json": "{}",
    }
    found = list(read_rides([saved(zipped(export), "export.zip")]))
    assert durations(found) == [20, None, None, None]
    assert [each.passed_over for each in found] == [False, True, True, False]


def test_a_file_that_is_missing_or_broken_stops_no_other(saved, tmp_path):
    paths = [tmp_path / "gone.fit", saved(zipped(STRAVA)[:-40], "cut.zip"), saved(RIDES["ride.csv"])]
    found = list(read_rides(paths))
    assert durations(found) == [None, None, 20]
    assert "no such file" in found[0].reason and "cut off" in found[1].reason


def test_names_in_a_zip_never_become_paths(saved, tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    names = ["../up.fit", f"{tmp_path}/whole.fit", "line\nbreak.fit"]
    inner = zipped(dict.fromkeys(names, RIDES["ride.fit"]))
    path = saved(zipped({"../inner.zip": inner}), "export.zip")
    found = list(read_rides([path]))
    assert durations(found) == [20] * 3 and not any("\n" in each.name for each in found)
    assert set(tmp_path.rglob("*")) == {path, tmp_path / "here"}
