from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from coach.exports.rides import export_ride
from coach.formats.rides import load_ride
from coach.ride import Ride
from policies.errors import InputError
from tests.coach.exports.decoded import by_garmin, decoded

TIME_S = np.arange(0, 100.1, 0.25)
RIDE = Ride(
    "Club ten",
    TIME_S,
    power_w=np.where((TIME_S > 40) & (TIME_S <= 50), np.nan, 200 + 100 * (TIME_S % 1)),
    speed_m_s=np.full(len(TIME_S), 10.0),
    distance_m=10 * TIME_S,
    heart_rate_bpm=np.full(len(TIME_S), 160.0),
    elevation_m=-20 + TIME_S,
    latitude_deg=-33.9 + TIME_S * 9e-5,
    longitude_deg=np.full(len(TIME_S), -70.6),
    started=datetime(2025, 3, 24, 10, tzinfo=UTC),
    indoors=True,
)


def test_fit_activity(tmp_path):
    assert export_ride(RIDE, tmp_path / "ride.fit") == []
    file = decoded(tmp_path / "ride.fit")
    records, (session,) = file["record"], file["session"]
    assert (len(records), records[0]["timestamp"]) == (101, RIDE.started)
    assert [record["power"] for record in records[39:52]] == [238, 238, *[None] * 10, 238]
    assert (records[-1]["distance"], records[0]["altitude"], records[0]["heart_rate"]) == (1000, -20, 160)
    assert records[0]["position_long"] * 180 / 2**31 == pytest.approx(-70.6)
    assert (session["sport"], session["sub_sport"]) == ("cycling", "virtual_activity")
    assert (session["total_work"], session["total_timer_time"]) == (RIDE.work_j, 100)
    assert (len(file["lap"]), file["activity"][0]["num_sessions"]) == (1, 1)


def test_an_activity_keeps_its_pauses_and_its_local_time(tmp_path):
    paused = (TIME_S > 20) & (TIME_S <= 50)
    ride = replace(
        RIDE,
        power_w=np.where(paused, 30, np.where(TIME_S > 90, np.nan, 340)),
        distance_m=np.cumsum(2.5 * ~paused) - 2.5,
        latitude_deg=None,
        longitude_deg=None,
        pauses_s=((20, 50),),
        utc_offset_s=-3.5 * 3600,
    )
    export_ride(ride, tmp_path / "ride.fit")
    file = by_garmin(tmp_path / "ride.fit")
    (session,), (activity,) = file["session"], file["activity"]
    events = [((one["timestamp"] - RIDE.started).seconds, one["event_type"]) for one in file["event"]]
    assert events == [(0, "start"), (20, "stop_all"), (50, "start"), (100, "stop_all")]
    assert (session["total_elapsed_time"], session["total_timer_time"], activity["total_timer_time"]) == (
        100,
        70,
        70,
    )
    assert (session["avg_power"], len(file["record"])) == (340, 72)
    assert activity["local_timestamp"] + 631_065_600 - activity["timestamp"].timestamp() == -3.5 * 3600
    again = load_ride(tmp_path / "ride.fit")
    assert (again.pauses_s, again.utc_offset_s) == (ride.pauses_s, ride.utc_offset_s)


@pytest.mark.parametrize("suffix", [".fit", ".csv"])
def test_derny_reads_its_own_export(tmp_path, suffix):
    export_ride(RIDE, tmp_path / f"ride{suffix}")
    ride = load_ride(tmp_path / f"ride{suffix}")
    assert (ride.duration_s, ride.distance_m[-1], ride.cadence_rpm) == (100, 1000, None)
    assert ride.work_j == pytest.approx(RIDE.work_j, rel=0.003)
    assert ride.latitude_deg[-1] == pytest.approx(RIDE.latitude_deg[-1])


def test_a_ride_of_only_times_and_no_date(tmp_path):
    assert "no date" in export_ride(Ride("", TIME_S), tmp_path / "ride.fit")[0]
    with pytest.raises(InputError, match=r"\.fit or \.csv"):
        export_ride(RIDE, tmp_path / "ride.zwo")
