from dataclasses import replace

import numpy as np
import pytest

from policies.corners import is_velodrome
from policies.errors import InputError
from policies.road import BRAKING_M_S2, lay_road
from policies.settings import Settings
from tests.policies.cases import hills, route

OUT_AND_BACK = route([0, 1000, 0], [0, 0, 3])


def laid(course, **settings):
    return lay_road(course, Settings(**settings), 20)


def test_holds_start_at_multiples_of_the_hold_in_cells_of_at_most_ten_metres():
    road = laid(hills((640, 0.02)), hold_m=255)
    assert road.edges_m[road.hold_cells].tolist() == [0, 255, 510, 640]
    assert np.diff(road.edges_m).max() <= 10
    assert road.grade == pytest.approx(0.02)


def test_laps_and_a_part_repeat_the_grades_without_a_step():
    road = laid(hills((500, 0.04), (500, -0.02)), laps=3, from_m=700, to_m=2200)
    assert road.length_m == 1500
    assert road.grade[[0, 29, 30, 79, 80, 129, 130]] == pytest.approx(
        [-0.02, -0.02, 0.04, 0.04, -0.02, -0.02, 0.04]
    )


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"from_m": 5000}, "Choose a longer part"),
        ({"laps": 1000}, "limit is 1,000 km"),
        ({"laps": 200, "hold_m": 10}, "hold of at least 20 m"),
    ],
)
def test_a_ride_past_a_limit_is_refused(settings, words):
    with pytest.raises(InputError, match=words):
        laid(hills((2000, 0)), **settings)


@pytest.mark.parametrize(("from_deg", "out", "back"), [(0, 5, -5), (180, -5, 5), (90, 0, 0), (None, 5, 5)])
def test_wind_is_set_against_the_heading(from_deg, out, back):
    road = laid(OUT_AND_BACK, wind_m_s=5, wind_from_deg=from_deg)
    assert road.headwind_m_s[[50, 150]] == pytest.approx([out, back], abs=0.05)


def test_without_coordinates_wind_is_a_headwind_on_top_of_the_files_own():
    course = replace(hills((100, 0), (100, 0)), headwind_m_s=np.array([1.0, -2, 0]))
    assert laid(course, wind_m_s=5, wind_from_deg=180).headwind_m_s[[0, -1]].tolist() == [6, 3]


@pytest.mark.parametrize(("altitude_m", "temperature_c", "density"), [(0, 15, 1.225), (2000, 2, 1.0066)])
def test_air_density_is_that_of_the_standard_atmosphere(altitude_m, temperature_c, density):
    flat = hills((100, 0))
    high = replace(flat, elevation_m=flat.elevation_m + altitude_m)
    for road in (
        laid(high, temperature_c=temperature_c),
        laid(flat, temperature_c=temperature_c, altitude_m=altitude_m),
    ):
        assert road.air_density_kg_m3 == pytest.approx(density, abs=5e-4)


@pytest.mark.parametrize("radius_m", [30, 60])
def test_a_bend_limits_speed_by_its_radius_and_the_grip(radius_m):
    angle = np.linspace(0, 5, 200)
    road = laid(route(radius_m * np.sin(angle), radius_m * np.cos(angle)), grip_g=0.4)
    middle = len(road.edges_m) // 2
    assert road.speed_limit_m_s[middle] == pytest.approx((0.4 * 9.81 * radius_m) ** 0.5, rel=0.08)


def test_a_dead_turn_is_slow_on_every_lap_and_braked_for():
    road = laid(OUT_AND_BACK, laps=2)
    limit_m_s = road.speed_limit_m_s
    assert road.edges_m[limit_m_s < 5].tolist() == [
        at + by for at in (1000, 2000, 3000) for by in (-10, 0, 10)
    ]
    assert (-np.diff(limit_m_s**2) / 2 / np.diff(road.edges_m)).max() == pytest.approx(BRAKING_M_S2)
    assert limit_m_s[110] == 20


def test_holds_meet_at_a_slow_corner():
    road = laid(route([0, 330, 330], [0, 0, 270]))
    assert road.edges_m[road.hold_cells] == pytest.approx([0, 100, 280, 330, 400, 500, 600], abs=0.1)


def test_corners_do_not_count_on_a_trainer_or_with_no_grip_given():
    for road in (laid(OUT_AND_BACK, physics="computrainer"), laid(OUT_AND_BACK, grip_g=0)):
        assert (road.speed_limit_m_s == 20).all()


@pytest.mark.parametrize("spacing_m", [3, 10, 25])
def test_gps_jitter_makes_no_corners_on_a_straight_road(spacing_m):
    along_m = np.arange(0, 10_000, spacing_m, dtype=float)
    north_m, east_m = np.random.default_rng(1).normal(0, 2, (2, len(along_m)))
    assert laid(route(along_m + north_m, east_m, along_m)).speed_limit_m_s.min() > 16


def test_laps_turn_where_they_meet_as_if_they_were_written_out():
    north_m, east_m = [0, 400, 400, 0], [0, 0, 300, 300]
    lapped = laid(route([*north_m, 0], [*east_m, 0]), laps=3)
    written_out = laid(route([*north_m * 3, 0], [*east_m * 3, 0]))
    assert lapped.speed_limit_m_s == pytest.approx(written_out.speed_limit_m_s, abs=0.01)
    assert lapped.speed_limit_m_s[lapped.cell_at(1400)] < 11 and lapped.speed_limit_m_s[-1] == 20


def oval(lap_m, radius_m, laps, jitter_m=0):
    along_m = np.arange(0, laps * lap_m + 1, 5.0)
    bending = (along_m + 20) % (lap_m / 2) < np.pi * radius_m
    points = np.cumsum(5 * np.exp(-1j * (1 + np.pi * np.cumsum(bending) * 2 * laps / bending.sum())))
    north_m, east_m = np.random.default_rng(1).normal(0, jitter_m, (2, len(points)))
    return route(points.real + north_m, points.imag + east_m, along_m)


@pytest.mark.parametrize("track", [oval(250, 23, 1), oval(250, 21, 16, 2), oval(400, 36, 5, 3)])
def test_a_velodrome_has_no_corners(track):
    assert is_velodrome(track) and (laid(track, laps=2).speed_limit_m_s == 20).all()


@pytest.mark.parametrize(
    "course",
    [
        oval(1000, 25, 2),
        route([0, 100, 100, 0, 0], [0, 0, 100, 100, 0]),
        route([0, 140, 140, 0, 0], [0, 0, 60, 60, 0]),
        route([0, 200, 0], [0, 0, 3]),
    ],
)
def test_a_small_circuit_is_no_velodrome(course):
    assert laid(course).speed_limit_m_s.min() < 12
