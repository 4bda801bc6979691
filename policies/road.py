"""What is ridden: a course after its laps and its part, on the day, cut into holds and short cells."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from policies.arrays import Floats, Integers
from policies.checks import check_array, check_axis, check_optional, check_positions
from policies.corners import GroundLine, is_velodrome
from policies.course import (
    LOOP_GAP_M,
    MAX_HEIGHT_M,
    MAX_LENGTH_M,
    MAX_WIND_M_S,
    MIN_LENGTH_M,
    NO_LIMIT_M_S,
    Course,
    ends_apart_m,
    require_rideable,
)
from policies.day import day_along
from policies.errors import InputError, require_choice
from policies.settings import PHYSICS, Settings

CELL_M = 10.0
MAX_HOLDS = 20_000
# Firm braking on a dry road.
BRAKING_M_S2 = 3.5
_SLOW_CORNER_M_S = 12.0
_RUN_IN_M = 50.0
_USUAL_M_S = 10.0
_LIMIT_SPACING_M = 2.5


@dataclass(frozen=True, eq=False)
class Road:
    """n cells from 0. Heights, positions and speed limits are at their n + 1 edges.

    Impossible values raise InputError. The fields' names are keys in stored files: add a new one last.
    """

    physics: Literal["road", "computrainer", "game"]
    edges_m: Floats
    # The edge at which each hold starts, and the last edge.
    hold_cells: Integers
    elevation_m: Floats
    headwind_m_s: Floats
    air_density_kg_m3: Floats
    speed_limit_m_s: Floats
    latitude_deg: Floats | None = None
    longitude_deg: Floats | None = None
    # The wind across each cell, from either side. None: there is none.
    crosswind_m_s: Floats | None = None
    # The share of the rider's CP that altitude and heat leave in each cell. None: all of it.
    cp_share: Floats | None = None

    def __post_init__(self) -> None:
        require_choice("Road.physics", self.physics, PHYSICS)
        edges_m = check_axis(self, "edges_m", 0, MAX_LENGTH_M + 1)
        cells, lengths_m = len(edges_m) - 1, np.diff(edges_m)
        if edges_m[0] != 0 or not 1e-3 < lengths_m.min() <= lengths_m.max() < CELL_M + 1:
            raise InputError(f"Road.edges_m must start at 0, with cells of 1 mm to {CELL_M:g} m.")
        hold_cells = check_axis(self, "hold_cells", 0, cells, np.int64)
        if (hold_cells[0], hold_cells[-1]) != (0, cells):
            raise InputError(f"Road.hold_cells must run from 0 to the last edge, {cells}.")
        elevation_m = check_array(self, "elevation_m", cells + 1, -MAX_HEIGHT_M, MAX_HEIGHT_M)
        require_rideable("Road.elevation_m", edges_m, elevation_m)
        check_array(self, "headwind_m_s", cells, -100, 100)
        check_array(self, "air_density_kg_m3", cells, 0.3, 1.7)
        check_array(self, "speed_limit_m_s", cells + 1, 1, 40)
        check_positions(self, cells + 1)
        check_optional(self, "crosswind_m_s", cells, -MAX_WIND_M_S, MAX_WIND_M_S)
        check_optional(self, "cp_share", cells, 0.3, 1.5)

    @cached_property
    def grade(self) -> Floats:
        return np.diff(self.elevation_m) / np.diff(self.edges_m)

    @property
    def length_m(self) -> float:
        return float(self.edges_m[-1])

    def cell_at(self, distance_m: float) -> int:
        return span_at(self.edges_m, distance_m)


def span_at(edges_m: Floats, distance_m: float) -> int:
    """Which span between rising edges holds a distance; the nearest, for one outside them."""
    return min(max(int(edges_m.searchsorted(distance_m, "right")) - 1, 0), len(edges_m) - 2)


def lay_road(
    course: Course,
    settings: Settings,
    top_speed_m_s: float,
    arrival_s: Callable[[Floats], Floats] | None = None,
) -> Road:
    """`arrival_s` gives the time at which the rider passes each distance, for the weather there and then."""
    length_m = _ridden_length_m(course, settings)
    outdoors = settings.physics == "road"
    line = None
    if outdoors and course.latitude_deg is not None and course.longitude_deg is not None:
        laps = min(int(settings.laps), int((settings.from_m + length_m) // course.length_m) + 1)
        joined = laps if ends_apart_m(course) <= LOOP_GAP_M else 1
        line = GroundLine(course.distance_m, course.latitude_deg, course.longitude_deg, joined)

    at_m, cornering_m_s = _limits(course, line, settings, length_m) if outdoors else np.empty((2, 0))
    hold_edges_m = _meet_corners(
        _hold_edges_m(length_m, settings.hold_m), settings.hold_m, at_m, cornering_m_s
    )
    edges_m, hold_cells = _cut(hold_edges_m)
    lap, on_lap_m = _lap_and_place(course, settings, edges_m)
    middles_m = (edges_m[:-1] + edges_m[1:]) / 2
    times_s = arrival_s(middles_m) if arrival_s else middles_m / _USUAL_M_S
    day = day_along(course, settings, line, _lap_and_place(course, settings, middles_m)[1], times_s)

    def along(values: Floats) -> Floats:
        return np.interp(on_lap_m, course.distance_m, values)

    # Each edge takes the lowest limit of the points nearest to it, so no apex falls between two.
    limit_m_s = np.full(len(edges_m), float(top_speed_m_s))
    np.minimum.at(limit_m_s, middles_m.searchsorted(at_m), cornering_m_s)
    latitude_deg = longitude_deg = None
    if course.latitude_deg is not None and course.longitude_deg is not None:
        latitude_deg = along(course.latitude_deg)
        longitude_deg = (along(np.unwrap(course.longitude_deg, period=360)) + 180) % 360 - 180
    return Road(
        settings.physics,
        edges_m,
        hold_cells,
        # Each lap starts at the height where the last one ended, so that there is no step between them.
        along(course.elevation_m) + lap * (course.elevation_m[-1] - course.elevation_m[0]),
        day.headwind_m_s,
        day.air_density_kg_m3,
        _with_braking(edges_m, limit_m_s),
        latitude_deg,
        longitude_deg,
        day.crosswind_m_s,
        day.cp_share,
    )


def _ridden_length_m(course: Course, settings: Settings) -> float:
    whole_m = course.length_m * settings.laps
    length_m = min(settings.to_m or whole_m, whole_m) - settings.from_m
    if length_m < MIN_LENGTH_M:
        raise InputError(
            f"{course.name} is {whole_m / 1000:.2f} km long, which leaves under {MIN_LENGTH_M:g} m to ride "
            f"from km {settings.from_m / 1000:g}. Choose a longer part or a longer course."
        )
    if length_m > MAX_LENGTH_M:
        raise InputError(
            f"{settings.laps} laps of {course.name} make {length_m / 1000:,.0f} km, and the limit is "
            f"{MAX_LENGTH_M / 1000:,.0f} km. Plan fewer laps."
        )
    if length_m / settings.hold_m > MAX_HOLDS:
        raise InputError(
            f"{length_m / 1000:.0f} km of {course.name} in holds of {settings.hold_m:g} m is more than "
            f"{MAX_HOLDS:,} holds. Use a hold of at least {np.ceil(length_m / MAX_HOLDS):.0f} m."
        )
    return length_m


def _hold_edges_m(length_m: float, hold_m: float) -> Floats:
    # A last scrap of under a metre joins the hold before it.
    return np.append(np.arange(0, length_m - 1, hold_m, dtype=float), length_m)


def _cut(hold_edges_m: Floats) -> tuple[Floats, Integers]:
    counts = np.ceil(np.diff(hold_edges_m) / CELL_M - 1e-6).astype(np.int64)
    hold_cells = np.concatenate([[0], np.cumsum(counts)])
    return np.interp(np.arange(hold_cells[-1] + 1), hold_cells, hold_edges_m), hold_cells


def _lap_and_place(course: Course, settings: Settings, at_m: Floats) -> tuple[Floats, Floats]:
    lap = np.minimum((at_m + settings.from_m) // course.length_m, settings.laps - 1)
    return lap, at_m + settings.from_m - lap * course.length_m


def _limits(
    course: Course, line: GroundLine | None, settings: Settings, length_m: float
) -> tuple[Floats, Floats]:
    """Points along the ride, lap after lap, and the speed that corners and speed limits allow there."""
    if line and settings.grip_g and not is_velodrome(course):
        along_m, limit_m_s = line.distance_m, line.cornering_m_s(settings.grip_g)
    else:
        along_m = np.linspace(0, course.length_m, round(course.length_m / _LIMIT_SPACING_M) + 1)
        limit_m_s = np.full(len(along_m), NO_LIMIT_M_S)
    if course.speed_limit_m_s is not None:
        # The very end belongs to the last leg, not to the next lap's first.
        on_lap_m = np.maximum(along_m - 1e-6, 0) % course.length_m
        leg = course.distance_m.searchsorted(on_lap_m, "right") - 1
        limit_m_s = np.minimum(limit_m_s, course.speed_limit_m_s[leg])
    period_m = along_m[-1]
    # A ride that ends where a period does must not meet the start of the next.
    periods = np.arange(settings.from_m // period_m, np.ceil((settings.from_m + length_m) / period_m - 1e-9))
    at_m = (along_m + period_m * periods[:, None] - settings.from_m).ravel()
    ridden = (at_m >= 0) & (at_m <= length_m)
    return at_m[ridden], np.tile(limit_m_s, len(periods))[ridden]


def _meet_corners(edges_m: Floats, hold_m: float, at_m: Floats, cornering_m_s: Floats) -> Floats:
    """Move the two edges nearest each slow corner, so that one hold runs into it and the next drives out."""
    slow = np.flatnonzero(cornering_m_s < _SLOW_CORNER_M_S)
    if hold_m < _RUN_IN_M or not len(slow):
        return edges_m
    edges_m, fixed = edges_m.copy(), {0, len(edges_m) - 1}
    corners = np.split(slow, np.flatnonzero(np.diff(slow) > 1) + 1)
    for corner in sorted(corners, key=lambda corner: cornering_m_s[corner].min()):
        apex_m = CELL_M * round(at_m[corner[::-1][cornering_m_s[corner][::-1].argmin()]] / CELL_M)
        edge = round(apex_m / hold_m)
        for moved, to_m in ((edge, apex_m), (edge - 1, apex_m - max(_RUN_IN_M, hold_m / 2))):
            if moved in fixed or not 0 < moved < len(edges_m):
                break
            if not edges_m[moved - 1] + _RUN_IN_M / 2 <= to_m <= edges_m[moved + 1] - _RUN_IN_M / 2:
                break
            edges_m[moved] = to_m
            fixed.add(moved)
    return edges_m


def _with_braking(edges_m: Floats, limit_m_s: Floats) -> Floats:
    """Lower each limit to a speed from which every later one can be met."""
    slack = 2 * BRAKING_M_S2 * edges_m
    reachable = np.minimum.accumulate((limit_m_s**2 + slack)[::-1])[::-1] - slack
    return np.minimum(limit_m_s, np.sqrt(reachable) + 1e-9)
