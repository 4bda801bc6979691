import json
from datetime import UTC, date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coach.weather.reply import NoForecast, read_reply
from coach.weather.words import parse_start
from policies.errors import InputError
from policies.policy_file import load_policy
from tests.emulators.open_meteo import CALM, UNITS

TOMORROW = date.today() + timedelta(days=1)
NOON = datetime(2027, 1, 10, 12, tzinfo=UTC).timestamp()


@pytest.fixture
def solve(derny, tmp_path):
    def run(*words, course="valley-18k", start=f"{TOMORROW}T09:30+01:00"):
        asked = ["--weather-at", start] if start else []
        common = "--rider", "subject-14", "--to-km", 2, "-o", tmp_path / "plan.h5", "--json"
        result = derny("solve", course, *common, *asked, *words)
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout), result.stderr, load_policy(tmp_path / "plan.h5")

    return run


def test_the_forecast_is_fetched_only_when_asked_and_stays_in_the_plan(
    solve, weather_service, derny, tmp_path
):
    weather_service.weather = lambda _, __, time: {"wind_speed_10m": time.hour, "wind_direction_10m": 90}
    still = solve(start=None)[0]
    assert not weather_service.requests

    windy, said, policy = solve("--style", "race")
    (query,) = weather_service.requests
    assert (query["start_date"], query["wind_speed_unit"], "timezone" in query) == (
        str(TOMORROW),
        "ms",
        False,
    )
    assert "Wind 15 km/h from the east" in said and "Weather data by Open-Meteo.com" in said
    # 09:30 at UTC+1 is halfway from 8 to 9 m/s, and half of that reaches the rider.
    assert abs(policy.road.headwind_m_s[0] + 1j * policy.road.crosswind_m_s[0]) == pytest.approx(
        4.25, abs=0.01
    )
    assert windy["finish_time_s"] != still["finish_time_s"]

    record = tmp_path / "ride.jsonl"
    derny(
        "ride", tmp_path / "plan.h5", "--source", "sim", "--speed", "max", "--no-window", "--record", record
    )
    review = json.loads(derny("review", record, "--json").stdout)
    assert review["planned_s"] == pytest.approx(windy["finish_time_s"], abs=0.05)
    assert len(weather_service.requests) == 1


def test_shelter_and_the_days_air(solve, weather_service):
    weather_service.weather = lambda *_: {"wind_speed_10m": 10, "surface_pressure": 990}
    road = solve("--shelter", "town", "--altitude", 0)[2].road
    assert abs(road.headwind_m_s[0] + 1j * road.crosswind_m_s[0]) == pytest.approx(2.5)
    assert road.air_density_kg_m3[0] == pytest.approx(1.1765, abs=1e-3)


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        ((429, {"error": True, "reason": "Minutely API request limit exceeded."}), "limit of requests"),
        ((503, b""), "out of order"),
        ((200, b"Unexpected error while streaming data: timeoutReached"), "broken off"),
        ((400, {"error": True, "reason": "Latitude must be in range"}), "Latitude must be in range"),
        ("nulls", "missing values for the hours of the race: wind."),
        ("far", "16 days ahead"),
        ("offline", "could not be reached"),
        ("no map", "course with a map"),
    ],
)
def test_without_a_forecast_it_says_why_and_plans_as_typed(solve, weather_service, monkeypatch, reply, words):
    if reply == "nulls":
        weather_service.weather = lambda *_: {"wind_speed_10m": None}
    elif reply == "far":
        weather_service.today -= timedelta(days=30)
    elif reply == "offline":
        weather_service.shutdown()
        weather_service.server_close()
    elif reply != "no map":
        weather_service.reply = reply
    result, said, policy = solve("--wind", 18, course="flat-4k" if reply == "no map" else "valley-18k")
    assert words in said and any("typed in" in warning for warning in result["warnings"])
    assert (policy.settings.forecast, set(policy.road.headwind_m_s)) == (None, {5})


def reply(units=UNITS, **changes):
    hourly = {"time": [NOON + 3600 * hour for hour in range(4)]} | {
        key: [value] * 4 for key, value in CALM.items()
    }
    return {"elevation": 12, "utc_offset_seconds": 34200, "hourly_units": units, "hourly": hourly | changes}


def test_other_units_and_local_times_read_the_same():
    units = UNITS | {"wind_speed_10m": "mp/h", "temperature_2m": "°F"}
    times = ["2027-01-10T21:30", "2027-01-10T22:30", "2027-01-10T23:30", "2027-01-11T00:30"]
    odd = reply(units, time=times, wind_speed_10m=[10] * 4, temperature_2m=[68, 68, 68, None])
    forecast = read_reply(json.dumps(odd).encode(), [(0, 0)], NOON + 60, 3000, 9000)
    assert (forecast.first_hour_s, forecast.places[0].temperature_c) == (NOON, (20, 20, 20))
    assert forecast.places[0].wind_m_s[0] == pytest.approx(4.47)


@pytest.mark.parametrize(
    ("name", "words"), [("forecast-nulls", "no values"), ("archive-adelaide", "direction, air pressure")]
)
def test_real_replies_that_lack_values_say_which(shared, name, words):
    start_s = datetime(2025, 1, 10, 12, tzinfo=UTC).timestamp()
    with pytest.raises(NoForecast, match=words):
        read_reply((shared / f"files/weather/{name}.json").read_bytes(), [(0, 0)], start_s, 3600, 7200)


ANY_JSON = st.recursive(
    st.none() | st.floats() | st.text(max_size=5), lambda inner: st.lists(inner, max_size=4)
)


@given(st.sampled_from(["time", *UNITS]), ANY_JSON, st.integers(0, 600))
def test_any_reply_is_a_forecast_or_a_reason(key, value, cut):
    whole = json.dumps(reply(**{key: value})).encode()
    for content in (whole, whole[:cut]):
        try:
            assert read_reply(content, [(0, 0)], NOON, 3000, 9000).places[0].wind_m_s
        except NoForecast as error:
            assert "\n" not in str(error)


@pytest.mark.parametrize("text", ["2027-06-13T09:30", "2027-06-13 9:30:00", "Tomorrow 9:30"])
def test_a_start_is_on_the_computers_clock(text):
    assert parse_start(text, datetime(2027, 6, 12, 20)) == datetime(2027, 6, 13, 9, 30).astimezone()


@pytest.mark.parametrize("text", ["2027-06-13", "06/07/2027 9:30", "2027-13-01T09:30", "0001-01-01T00:00"])
def test_a_start_that_is_not_clear_is_refused(text):
    with pytest.raises(InputError, match="a date and a time"):
        parse_start(text)
