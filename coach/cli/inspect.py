"""`derny inspect`: what Derny reads from a course or a ride, after cleaning."""

from typing import Any

import click
import numpy as np

from assets import built_in_courses
from coach.cli.output import json_option, print_json, print_table, warn
from coach.files.content import blaming
from coach.formats.built_in import locate
from coach.formats.courses import course_from_table
from coach.formats.detection import read_table
from coach.formats.rides import ride_from_table
from coach.ride import Ride
from coach.units import METRIC, clock
from policies.course import Course
from policies.profile import DEFAULT_SMOOTH_M, steepest

Rows = list[tuple[str, str]]
_COLUMNS = {
    "power_w": "power",
    "speed_m_s": "speed",
    "distance_m": "distance",
    "cadence_rpm": "cadence",
    "heart_rate_bpm": "heart rate",
    "elevation_m": "elevation",
    "latitude_deg": "position",
    "temperature_c": "temperature",
}


@click.command()
@click.argument("file")
@click.option(
    "--as",
    "kind",
    type=click.Choice(["course", "ride"], case_sensitive=False),
    help="By default, what the file is.",
)
@click.option(
    "--smooth",
    "smooth_m",
    type=float,
    metavar="M",
    help=f"Average a course's heights over M metres ({DEFAULT_SMOOTH_M:g}). 0 takes the file as it is.",
)
@json_option
def command(file: str, kind: str | None, smooth_m: float | None, as_json: bool) -> None:
    """Show what Derny reads from FILE, a course or a ride, and what its cleaning changed."""
    path = locate(file, built_in_courses(), "course")
    with blaming(path):
        table = read_table(path)
        kind = kind or table.kind
        if kind == "ride":
            facts, rows = _about_ride(ride_from_table(table))
        else:
            facts, rows = _about_course(course_from_table(table, smooth_m))
    warn(facts["warnings"])
    if as_json:
        print_json({"kind": kind, "format": table.format} | facts)
    else:
        print_table([(kind.capitalize(), facts["name"]), ("Format", table.format), *rows], text_columns=2)


def _about_course(course: Course) -> tuple[dict[str, Any], Rows]:
    grade, at_m = steepest(course.distance_m, course.elevation_m)
    low_m, high_m = float(course.elevation_m.min()), float(course.elevation_m.max())
    ascent_m = float(np.diff(course.elevation_m).clip(0).sum())
    facts = {
        "name": course.name,
        "length_m": course.length_m,
        "min_elevation_m": low_m,
        "max_elevation_m": high_m,
        "steepest_grade": abs(grade),
        "ascent_m": ascent_m,
        "points": len(course.distance_m),
        "has_coordinates": course.latitude_deg is not None,
        "warnings": course.warnings,
    }
    relative = "" if course.above_sea_level else ", not tied to sea level"
    return facts, [
        ("Length", METRIC.distance(course.length_m, 2)),
        ("Elevation", f"{round(low_m)} to {round(high_m)} m{relative}"),
        ("Climbing", f"{ascent_m:.0f} m"),
        (
            "Steepest",
            f"{abs(grade):.1%} {'down' if grade < 0 else 'up'}, at {METRIC.distance(at_m)}"
            if grade
            else "flat",
        ),
        ("Points", f"{len(course.distance_m):,}, {'with' if facts['has_coordinates'] else 'no'} coordinates"),
    ]


def _about_ride(ride: Ride) -> tuple[dict[str, Any], Rows]:
    distance_m = None if ride.distance_m is None else float(ride.distance_m[-1])
    max_power_w = None if ride.power_w is None else float(np.nanmax(ride.power_w))
    facts = {
        "name": ride.name,
        "duration_s": ride.duration_s,
        "distance_m": distance_m,
        "work_j": ride.work_j,
        "max_power_w": max_power_w,
        "started": ride.started.isoformat() if ride.started else None,
        "samples": len(ride.time_s),
        "warnings": ride.notes,
    }
    rows = [("Started", f"{ride.started:%Y-%m-%d %H:%M %Z}")] if ride.started else []
    rows.append(("Duration", clock(ride.duration_s)))
    if distance_m is not None:
        rows.append(("Distance", METRIC.distance(distance_m, 2)))
    if ride.work_j is not None:
        rows.append(("Work", f"{ride.work_j / 1000:.0f} kJ"))
        rows.append(
            ("Power", f"{ride.work_j / ride.duration_s:.0f} W on average, {max_power_w:.0f} W at most")
        )
    held = [words for key, words in _COLUMNS.items() if getattr(ride, key) is not None]
    return facts, [*rows, ("Samples", f"{len(ride.time_s):,}, with {', '.join(held) or 'only time'}")]
