from dataclasses import replace

import numpy as np
import pytest

from policies import air
from policies.course import Course
from policies.forecast import Forecast, Place
from policies.physics import Physics
from policies.race_day import road_for
from policies.settings import Settings
from policies.solve import solve
from tests.policies.cases import CLUB, route

CLIMB = Course("Climb", np.array([0, 5000.0]), np.array([0, 350.0]))
FLAT = Course("Flat", np.array([0, 43_400.0]), np.zeros(2))


def heading(north_m, east_m):
    distance_m = np.array([0, np.hypot(north_m, east_m)])
    return Course(
        "", distance_m, np.zeros(2), np.array([0, north_m]) / 111_195, np.array([0, east_m]) / 111_195
    )


def forecast(*places, start_s=0.0):
    """Each place is a longitude, and the wind's speed and direction for each hour."""

    def place(longitude, winds):
        hours = len(winds)
        return Place(
            0, longitude, 0, *zip(*winds, strict=True), (20,) * hours, (0,) * hours, (101_325,) * hours
        )

    return Forecast(start_s, 0.0, tuple(place(*one) for one in places))


@pytest.mark.parametrize(
    ("c", "hpa", "humidity", "kg_m3"),
    [(15, 1013.25, 0, 1.2250), (20, 1013.25, 0.5, 1.1988), (30, 1013.25, 0.8, 1.1496), (20, 990, 0, 1.1765)],
)
def test_air_density(c, hpa, humidity, kg_m3):
    assert air.density_kg_m3(100 * hpa, c, humidity) == pytest.approx(kg_m3, abs=2e-4)


def test_altitude_takes_what_townsend_measured():
    shares = air.altitude_share(np.array([250, 1250, 2250, 3250, 4250.0]), acclimatised=False)
    assert shares[1:] / shares[0] == pytest.approx([0.95, 0.87, 0.81, 0.73], abs=0.016)


def test_heat_takes_the_published_shares_once_the_rider_is_heated_through():
    assert air.heat_share(np.array([15, 30, 36, 40]), 3600, False) == pytest.approx(
        [1, 0.94, 0.84, 0.75], abs=0.005
    )
    assert air.heat_share(36, 3600, True) == pytest.approx(0.98)
    assert air.heat_share(36, 60, False) > 0.99


@pytest.mark.parametrize(("from_deg", "headwind_m_s"), [(90, 5), (270, -5), (0, 0)])
def test_a_rider_going_east_meets_an_east_wind(from_deg, headwind_m_s):
    road = road_for(heading(0, 1000), CLUB, Settings(wind_m_s=5, wind_from_deg=from_deg))
    assert road.headwind_m_s == pytest.approx(headwind_m_s, abs=0.01)


def test_a_crosswind_costs_what_the_whole_air_speed_says():
    def drag_w(**day):
        road = road_for(heading(1000, 0), CLUB, Settings(style="race", **day))
        physics = Physics(replace(CLUB, bike=replace(CLUB.bike, crr=0.0005)), road)
        return physics.steady_power_w(0, 100, 12) - 0.0005 * 9.81 * (CLUB.mass_kg + CLUB.bike.mass_kg) * 12

    assert drag_w(wind_m_s=3, wind_from_deg=90) / drag_w() == pytest.approx(np.hypot(12, 3) / 12, abs=0.002)


def test_a_forecast_is_met_where_and_when_the_rider_is():
    course = heading(0, 36_000)
    by_place = forecast((0, [(8, 90)] * 3), (course.longitude_deg[-1], [(8, 270)] * 3))
    road = road_for(course, CLUB, Settings(forecast=by_place))
    assert road.headwind_m_s[[0, -1]] == pytest.approx([4, -4], abs=0.01)

    rising = forecast((0, [(0, 90), (4, 90), (8, 90), (12, 90)]), start_s=1800)
    policy = solve(course, CLUB, Settings(forecast=rising, shelter=1, style="race", hold_m=500))
    met_m_s = 2 + 4 * policy.plan.finish_time_s / 3600
    assert policy.road.headwind_m_s[[0, -1]] == pytest.approx([2, met_m_s], abs=0.15)


def test_a_wind_that_veers_through_north_never_blows_from_the_south():
    veering = forecast((0, [(6, 350), (6, 10)]), start_s=1800)
    assert road_for(heading(500, 0), CLUB, Settings(forecast=veering)).headwind_m_s.min() > 2.9


def test_a_limit_plan_feels_altitude_and_heat_only_when_asked():
    assert road_for(CLIMB, CLUB, Settings(altitude_m=2500, temperature_c=35)).cp_share is None
    assert road_for(CLIMB, CLUB, Settings(altitude_m=2500, acclimatised=True)).cp_share[0] == pytest.approx(
        0.8825, abs=1e-3
    )


def test_a_game_has_its_own_air_and_no_wind_corners_or_altitude():
    corner = replace(route([0, 200, 200], [0, 0, 150]), above_sea_level=True)
    high = replace(corner, elevation_m=corner.elevation_m + 2000)
    road = road_for(high, CLUB, Settings(physics="game", wind_m_s=5, style="race"))
    assert (set(road.air_density_kg_m3), set(road.headwind_m_s), road.cp_share) == ({1.225}, {0}, None)
    assert road.speed_limit_m_s.min() == pytest.approx(25)


def mean_w(course, **day):
    plan = solve(course, CLUB, Settings(style="race", hold_m=course.length_m / 100, **day)).plan
    return plan.target_w @ np.diff(plan.time_s) / plan.finish_time_s, plan.finish_time_s


def test_a_climb_at_2500_m_is_slower_by_the_published_loss():
    (low_w, low_s), (high_w, high_s) = mean_w(CLIMB), mean_w(CLIMB, altitude_m=2500)
    settled_s = mean_w(CLIMB, altitude_m=2500, acclimatised=True)[1]
    assert 0.83 < high_w / low_w < 0.89
    assert low_s * 1.07 < settled_s < high_s


def test_a_long_race_at_35_degrees_is_slower_by_the_published_loss():
    (cool_w, cool_s), (hot_w, hot_s) = mean_w(FLAT, temperature_c=15), mean_w(FLAT, temperature_c=35)
    assert 0.84 < hot_w / cool_w < 0.91
    assert hot_s > 1.015 * cool_s


def test_an_out_and_back_with_no_map_has_the_wind_behind_it_after_the_turn():
    road = road_for(CLIMB, CLUB, Settings(wind_m_s=4, out_and_back=True, laps=2))
    assert list(road.headwind_m_s[[100, 400, 600, 900]]) == [4, -4, 4, -4]
