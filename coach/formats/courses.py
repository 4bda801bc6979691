"""Courses from files, from built-in names and from rides."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from assets import built_in_courses
from coach.files.content import blaming
from coach.formats.built_in import locate
from coach.formats.detection import read_table
from coach.formats.edited_course import is_edited_course, read_edited_course
from coach.formats.heights import clean_drift, clean_markers
from coach.formats.positions import clean_positions, travelled_m
from coach.formats.rides import account_of, heights_from_grade
from coach.formats.table import Table, counted
from coach.ride import Ride
from policies.arrays import Floats
from policies.course import MAX_HEIGHT_M, MAX_LENGTH_M, MIN_LENGTH_M, Course
from policies.errors import InputError
from policies.profile import clean_profile

# Points closer than this are one point, and a grade between them would be only rounding.
_SAME_PLACE_M = 0.01
# A straight line this long, between two tracks or within one, is unlikely to be the road.
_JOIN_M = 200.0
_JUMP_M = 2000.0
_MAX_HEADWIND_M_S = 30.0


def load_course(name_or_path: str | Path, smooth_m: float | None = None) -> Course:
    """The course in a file of any format that Derny reads, or a built-in one such as `valley-18k`.

    A recorded ride gives the road that was ridden. `smooth_m` is the length of road, in metres, over which
    heights are averaged: None for 200, and 0 to take them as they are.

    Returns a `Course` in metres and degrees, whatever the file's units. Its `warnings` say what was repaired
    and what is doubtful. Raises InputError, which names the file and the cause, if the file is missing,
    damaged, past a limit or no course.
    """
    path = locate(name_or_path, built_in_courses(), "course")
    with blaming(path):
        if is_edited_course(path):
            return read_edited_course(path).ridden(smooth_m)
        return course_from_table(read_table(path), smooth_m)


def course_from_table(table: Table, smooth_m: float | None = None) -> Course:
    if table.kind == "ride":
        ride, road_notes = account_of(table)
        course = course_from_ride(ride, smooth_m)
        return replace(course, warnings=tuple(dict.fromkeys((*table.notes, *road_notes, *course.warnings))))
    columns, notes = dict(table.columns), list(table.notes)
    clean_markers(columns)
    if wrong := clean_positions(columns):
        notes.append(f"Left out {counted(wrong, 'position')} far from the route.")
    # A planner's or a head unit's own distances are less sure than its coordinates; a typed one is meant.
    typed = table.is_sheet and "distance_m" in columns and _runs_one_way(columns["distance_m"])
    if "latitude_deg" in columns and not typed:
        columns["distance_m"] = travelled_m(columns)
    if "distance_m" not in columns and (abs(table.columns.get("latitude_deg", np.zeros(1))) > 90).any():
        raise InputError(
            "The latitudes pass 90°. Give them in degrees, and check that they are not longitudes."
        )
    if "distance_m" not in columns:
        raise InputError(
            "The file has neither distances nor coordinates, so it is not a course. "
            "A CSV course needs headings such as distance_km,elevation_m or lat,lon,ele."
        )
    if "latitude_deg" in columns:
        notes += _jumps(columns["distance_m"], table.joins)
    placed = ~np.isnan(columns["distance_m"])
    if table.is_sheet and not placed.all():
        notes.append(
            f"Left out {counted(int((~placed).sum()), 'row')} without a distance or position"
            + ("." if placed[0] and placed[-1] else ". The first or last is among them: check the length.")
        )
    columns = _in_order({key: values[placed] for key, values in columns.items()}, notes)
    # A planner's points may share a place and not a height, so only a recording can have drifted.
    if "latitude_deg" in columns and "time_s" in columns and smooth_m != 0:
        clean_drift(columns, notes)
    relative = heights_from_grade(columns)
    return _course(table.name, columns, table.above_sea_level and not relative, notes, smooth_m)


def course_from_ride(ride: Ride, smooth_m: float | None = None) -> Course:
    """The road that was ridden, along the ride's own distance."""
    if ride.distance_m is None:
        raise InputError(
            "The ride has no distance, speed or positions, so it gives no course. Choose another."
        )
    keys = ("distance_m", "elevation_m", "latitude_deg", "longitude_deg")
    columns = {key: values for key in keys if (values := getattr(ride, key)) is not None}
    notes = _jumps(ride.distance_m, ()) if ride.latitude_deg is not None else []
    # Indoors a barometer sees the weather, and a trainer's heights start from 0.
    return _course(ride.name, columns, ride.latitude_deg is not None, notes, smooth_m)


def _runs_one_way(distance_m: Floats) -> bool:
    """False for each point's distance from the one before, which some planners list."""
    known_m = distance_m[~np.isnan(distance_m)]
    return bool(abs(known_m[-1] - known_m[0]) > abs(np.diff(known_m)).sum() / 2)


def _in_order(columns: dict[str, Floats], notes: list[str]) -> dict[str, Floats]:
    distance_m = columns["distance_m"]
    step_m = np.diff(distance_m)
    if (step_m <= 0).all():
        notes.append(
            "The distance falls from row to row, so the last row is taken as the start. "
            "If it is the distance to go, give the distance from the start instead."
        )
        return {key: values[::-1] for key, values in columns.items()}
    if (step_m < -1).any():
        at = int(np.argmax(step_m < -1))
        raise InputError(
            f"The distance falls from {distance_m[at]:g} m to {distance_m[at + 1]:g} m at point {at + 2}. "
            "Each row must give the distance from the start. Correct it; or, if the rows are legs, "
            "use the headings length_km,grade_percent."
        )
    return columns | {"distance_m": np.maximum.accumulate(distance_m)}


def _jumps(distance_m: Floats, joins: tuple[int, ...]) -> list[str]:
    rows = np.flatnonzero(~np.isnan(distance_m))
    step_m = np.diff(distance_m[rows])
    if not len(step_m):
        return []
    joined = np.isin(np.arange(1, len(rows)), np.searchsorted(rows, joins))
    jumps = np.flatnonzero(step_m > np.where(joined, _JOIN_M, max(_JUMP_M, 20 * np.median(step_m))))
    if not len(jumps):
        return []
    worst = jumps[np.argmax(step_m[jumps])]
    more = f", the longest of {len(jumps)} jumps" if len(jumps) > 1 else ""
    return [
        f"At km {distance_m[rows[worst]] / 1000:.1f} the route jumps {step_m[worst] / 1000:.1f} km in a "
        f"straight line{' between tracks' if joined[worst] else ''}{more}. It counts as road. If it is not, "
        "export only the track that you want, or plan only a part of the course."
    ]


def _course(
    name: str, columns: dict[str, Floats], above_sea_level: bool, notes: list[str], smooth_m: float | None
) -> Course:
    all_m = columns["distance_m"] - columns["distance_m"][0]
    if all_m[-1] > MAX_LENGTH_M:
        raise InputError(
            f"The course is {all_m[-1] / 1000:,.1f} km long, over the limit of "
            f"{MAX_LENGTH_M / 1000:,.0f} km. Check the unit of its distances, or split it."
        )
    if all_m[-1] < MIN_LENGTH_M:
        raise InputError(
            f"The course is {all_m[-1]:.3g} m long, under the limit of {MIN_LENGTH_M:g} m. "
            "Check that it has at least two points, and the unit of its distances."
        )
    # Of points in one place the last counts, since a leg's wind is stored at its start.
    keep = np.append(np.diff(np.floor(all_m / _SAME_PLACE_M + 0.5)) > 0, True)
    distance_m = all_m[keep] - all_m[keep][0]
    kept = {key: values[keep] for key, values in columns.items()}

    def filled(key: str, period: float | None = None) -> Floats | None:
        if key not in columns or not (known := ~np.isnan(columns[key])).any():
            return None
        values = np.unwrap(columns[key][known], period=period) if period else columns[key][known]
        between = np.interp(all_m[keep], all_m[known], values)
        return np.where(np.isnan(kept[key]), (between + 180) % 360 - 180 if period else between, kept[key])

    headwind_m_s = np.nan_to_num(kept["headwind_m_s"]) if "headwind_m_s" in kept else None
    if headwind_m_s is not None and abs(headwind_m_s).max() > _MAX_HEADWIND_M_S:
        raise InputError(
            f"The course has a wind of {abs(headwind_m_s).max() * 3.6:.0f} km/h. Check its unit."
        )
    raw_m = filled("elevation_m")
    if raw_m is not None:
        if missing := np.isnan(kept["elevation_m"]).sum():
            notes = [
                *notes,
                f"Elevation is missing at {missing:,} of {len(raw_m):,} points, and was filled in.",
            ]
        if abs(raw_m).max() > MAX_HEIGHT_M:
            raise InputError(f"The course reaches a height of {abs(raw_m).max():,.0f} m. Check its units.")
        above_sea_level = above_sea_level and bool(raw_m.any())
    course = Course(
        name,
        distance_m,
        np.zeros(len(distance_m)) if raw_m is None else raw_m,
        filled("latitude_deg"),
        filled("longitude_deg", 360),
        headwind_m_s,
        above_sea_level=above_sea_level and raw_m is not None,
        warnings=tuple(notes),
    )
    # A route whose every height is 0 came from a program that had none.
    if raw_m is None or (course.latitude_deg is not None and not raw_m.any()):
        flat = "The file has no elevation, so the course is ridden as flat. Export it again with elevation."
        course = replace(course, warnings=(*notes, flat))
    return clean_profile(course, smooth_m)
