"""`derny inspect`: what Derny reads from a course or a ride, after cleaning."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click
import numpy as np

from assets import built_in_courses
from coach.cli.output import json_option, print_json, print_table, warn
from coach.files.content import SeveralFiles, blaming
from coach.formats.built_in import locate
from coach.formats.courses import course_from_table
from coach.formats.detection import read_table
from coach.formats.edited_course import is_edited_course, read_edited_course
from coach.formats.many_rides import read_rides
from coach.formats.rides import ride_from_table
from coach.formats.table import counted
from coach.ride import Ride
from coach.units import METRIC, clock
from policies.course import Course
from policies.doubts import doubtful
from policies.errors import InputError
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
    """Show what Derny reads from FILE, a course or a ride, and what its cleaning changed.

    Given a folder, or the zip of an account export, list its rides.
    """
    path = locate(file, built_in_courses(), "course")
    try:
        with blaming(path):
            kind, format_name, (facts, rows) = _about(path, kind, smooth_m)
    except SeveralFiles:
        if kind == "course" or not _list_rides(path, as_json):
            raise
        return
    warn(facts["warnings"])
    if as_json:
        print_json({"kind": kind, "format": format_name} | facts)
    else:
        print_table([(kind.capitalize(), facts["name"]), ("Format", format_name), *rows], text_columns=2)


def _about(
    path: Path, kind: str | None, smooth_m: float | None
) -> tuple[str, str, tuple[dict[str, Any], Rows]]:
    if kind != "ride" and is_edited_course(path):
        return "course", "Derny edited course", _about_course(read_edited_course(path).ridden(smooth_m))
    table = read_table(path)
    if (kind or table.kind) == "ride":
        return "ride", table.format, _about_ride(ride_from_table(table))
    return "course", table.format, _about_course(course_from_table(table, smooth_m))


def _list_rides(path: Path, as_json: bool) -> bool:
    """False, with nothing printed, if there is no ride to list."""
    rides, unread, passed_over = [], [], 0
    rows = [("File", "Started", "Sport", "Duration", "Distance", "Power")]
    for found in read_rides([path]):
        if found.name == str(path) and not found.ride:
            raise InputError(f"{path}: {found.reason}")
        name = found.name.removeprefix(str(path)).lstrip("/\\")
        if ride := found.ride:
            facts, _ = _about_ride(ride)
            rides.append({"file": name} | facts)
            distance = METRIC.distance(facts["distance_m"]) if facts["distance_m"] else ""
            power = "" if ride.mean_power_w is None else f"{ride.mean_power_w:.0f} W"
            rows.append((name, _when(ride), ride.sport or "", clock(ride.duration_s), distance, power))
        elif found.passed_over:
            passed_over += 1
        else:
            unread.append({"file": name, "reason": found.reason})
    warnings = [f"{each['file']}: {each['reason']}" for each in unread]
    warn(warnings)
    if rides and as_json:
        print_json(
            {
                "kind": "rides",
                "rides": rides,
                "unread": unread,
                "passed_over": passed_over,
                "warnings": warnings,
            }
        )
    elif rides:
        print_table(rows, text_columns=3)
        click.echo(
            f"{counted(len(rides), 'ride')}; {len(unread):,} unreadable; "
            f"{counted(passed_over, 'other file')} passed over."
        )
    return bool(rides)


def _when(ride: Ride) -> str:
    if ride.started_locally is None:
        return ""
    return f"{ride.started_locally:%Y-%m-%d %H:%M %Z}".strip()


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
        "doubtful": [asdict(doubt) for doubt in doubtful(course)],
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
        "mean_power_w": ride.mean_power_w,
        "utc_offset_s": ride.utc_offset_s,
        "sport": ride.sport,
        "indoors": ride.indoors,
    }
    rows = [("Started", _when(ride))] if ride.started else []
    rows.append(("Duration", clock(ride.duration_s)))
    if distance_m is not None:
        rows.append(("Distance", METRIC.distance(distance_m, 2)))
    if ride.work_j is not None and ride.mean_power_w is not None:
        rows.append(("Work", f"{ride.work_j / 1000:.0f} kJ"))
        rows.append(("Power", f"{ride.mean_power_w:.0f} W on average, {max_power_w:.0f} W at most"))
    held = [words for key, words in _COLUMNS.items() if getattr(ride, key) is not None]
    return facts, [*rows, ("Samples", f"{len(ride.time_s):,}, with {', '.join(held) or 'only time'}")]
