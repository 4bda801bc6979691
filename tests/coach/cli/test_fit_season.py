import json
import shutil
from dataclasses import replace

import pytest

from coach.fitting.values import new_rider
from coach.formats.riders import load_rider, save_rider
from policies.bike import BIKE_PRESETS
from policies.rider import OtherBike
from tests.policies.fitting.seasons import save, saved_season, short_season


@pytest.fixture(scope="module")
def rides(tmp_path_factory):
    return saved_season(tmp_path_factory.mktemp("rides"))


@pytest.fixture
def rider(tmp_path):
    save_rider(replace(new_rider("Ana", 68, 240), bike=BIKE_PRESETS["road"]), tmp_path / "ana.toml")
    return tmp_path / "ana.toml"


@pytest.fixture
def season(derny, rider):
    return lambda *words: json.loads(derny("fit", "season", *words, "--rider", rider, "--json").stdout)


def test_the_record_is_what_fitting_earlier_rides_and_solving_gives(derny, season, rides, rider, tmp_path):
    last = season(rides)["record"][-1]
    season(*sorted(rides.iterdir())[:-1], "-o", rider)
    along_m = short_season()[-1][0].distance_m
    part = "--from-km", along_m[360] / 1000, "--to-km", along_m[1660] / 1000
    plan = json.loads(
        derny("solve", rides / "ride-6.csv", "--rider", rider, "--style", "race", *part, "--json").stdout
    )
    assert (last["file"], last["real_s"]) == ("ride-6.csv", 1300)
    assert last["predicted_s"] == pytest.approx(plan["finish_time_s"], rel=0.003)
    assert plan["finish_low_s"] < 1300 < plan["finish_high_s"]
    assert plan["finish_time_s"] == pytest.approx(1300, rel=0.025)


def test_no_race_leaks_into_its_own_prediction(season, rides, rider, tmp_path):
    shutil.copytree(rides, tmp_path / "better")
    trace, started = short_season()[-1]
    save(replace(trace, power_w=1.06 * trace.power_w), started, tmp_path / "better/ride-6.csv")
    plain, better = season(rides), season(tmp_path / "better", "-o", rider)
    assert better["cp_w"] > 1.02 * plain["cp_w"]
    assert better["record"][-1]["predicted_s"] == pytest.approx(plain["record"][-1]["predicted_s"], abs=0.5)
    # Nor by way of a rider who was fitted to it.
    assert season(rides)["record"][-1]["predicted_s"] == pytest.approx(
        plain["record"][-1]["predicted_s"], rel=0.003
    )


def test_each_bike_gets_its_own_drag_with_range_and_evidence(derny, rides, rider, tmp_path):
    bikes = {
        "bike_name": "Road",
        "other_bikes": (OtherBike("Aero", replace(BIKE_PRESETS["time-trial"], cda_m2=0.21)),),
    }
    save_rider(replace(load_rider(rider), **bikes), rider)
    shutil.make_archive(tmp_path / "export", "zip", rides)
    (tmp_path / "broken.fit").write_bytes(b"half a file")
    files = tmp_path / "export.zip", tmp_path / "broken.fit", rides / "ride-0.csv"
    result = derny("fit", "season", *files, "--rider", rider, "-o", rider)
    after = load_rider(rider)
    assert (after.bike_title, after.bike.cda_m2) == ("Road", pytest.approx(0.34, rel=0.04))
    drag = after.on_bike("Aero").origin("bike.cda_m2")
    assert drag.low < 0.24 < drag.high
    assert "2 races" in drag.source
    assert "broken.fit" in result.stderr
    assert "counts once" in result.stderr


def test_faulty_rides_are_named_and_leave_a_real_season_as_it_is(season, shared):
    amateur = sorted((shared / "files/seasons/amateur").iterdir())[-6:]
    days = "06-03", "07-13", "08-11"
    faulty = [next((shared / "files/seasons/faulty-meter").glob(f"2015-{day}-*")) for day in days]
    mixed = season(*amateur, *faulty)
    assert {one["file"] for one in mixed["left_out"]} == {path.name for path in faulty}
    assert mixed["cp_w"] == season(*amateur)["cp_w"]


@pytest.mark.parametrize("kind", ["season", "rides"])
def test_a_faulty_meter_never_gives_an_impossible_rider(derny, shared, kind, tmp_path):
    folder = shared / "files/seasons/faulty-meter"
    result = derny("fit", kind, folder, "--mass", 70, "--course", "flat-4k", "--json")
    assert 270 < json.loads(result.stdout)["cp_w"] < 330
    assert "2015-08-11" in result.stderr
    refused = derny("fit", kind, *folder.glob("2015-08-11-*"), "--mass", 70, "-o", tmp_path / "never.toml")
    assert (refused.exit_code, (tmp_path / "never.toml").exists()) == (2, False)
    assert "more than any rider" in refused.stderr
