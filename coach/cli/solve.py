"""`derny solve`: the fastest way to ride a course, saved as a policy."""

from collections.abc import Iterable
from dataclasses import asdict
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from coach.cli.day_options import with_forecast
from coach.cli.output import json_option, print_json, print_table, tell, warn
from coach.cli.settings import settings_from, solve_options
from coach.exports.plans import PLAN_FORMATS
from coach.formats.courses import load_course
from coach.formats.riders import load_rider
from coach.planning.efforts import STYLE_LINES, STYLE_NAMES, cost_line, describe, main_efforts, summary
from coach.planning.team import TeamPlan, policy_stem, save_team, solve_team
from coach.units import clock
from policies.course import Course
from policies.errors import InputError
from policies.rider import Rider
from policies.settings import Settings

if TYPE_CHECKING:
    from policies.policy import Policy

_OTHER_FILES = {".gpx", ".tcx", ".toml", ".jsonl", *(known.suffix for known in PLAN_FORMATS.values())}


@click.command()
@click.argument("courses", metavar="COURSE...", nargs=-1, required=True)
@click.option(
    "--rider", "riders", metavar="RIDER", multiple=True, required=True, help="A rider file or built-in name."
)
@click.option("--bike", metavar="NAME", help="Another of the rider's bikes. [the chosen one]")
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), help="The policy file, or the folder for several."
)
@solve_options
@json_option
def command(
    courses: tuple[str, ...],
    riders: tuple[str, ...],
    bike: str | None,
    output: Path | None,
    smooth: float | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Work out the fastest way to ride COURSE, and save it as a policy.

    With several courses, or --rider given several times, it writes a policy for each pair.
    """
    solver = partial(_solve, settings=settings_from(options), start=options["weather_at"], bike=bike)
    if len(courses) * len(riders) > 1:
        entries = solve_team(courses, riders, lambda name: load_course(name, smooth), solver)
        _report_team(save_team(entries, output or Path()), as_json)
        return
    rider, course = load_rider(riders[0]), load_course(courses[0], smooth)
    if output is None or output.is_dir():
        output = (output or Path()) / f"{policy_stem(courses[0], riders[0])}.h5"
    _require_free(output, (*courses, *riders))
    policy = solver(course, rider)
    from policies.policy_file import save_policy

    save_policy(policy, output)
    warn(policy.warnings)
    if as_json:
        print_json(_figures(policy, output))
        return
    click.echo("\n".join([f"{rider.name} on {course.name}", *_description(policy), "", "The main efforts:"]))
    for effort in main_efforts(policy):
        click.echo(f"  {describe(effort)}")
    click.echo(f"\nSaved as {output}")


def _solve(
    course: Course, rider: Rider, settings: Settings, start: datetime | None, bike: str | None
) -> "Policy":
    rider = rider if bike is None else rider.on_bike(bike)
    # The solver is slow to load, and a file that is refused should not wait for it.
    from coach.cli.solving import solve_aloud

    course, settings = with_forecast(course, settings, start)
    return solve_aloud(course, rider, settings)


def _require_free(output: Path, inputs: Iterable[str]) -> None:
    """A slip of the hand must not put a policy in the place of a course, a rider or a ride."""
    if any(output.resolve() == Path(name).resolve() for name in inputs):
        raise InputError(f"The policy would overwrite {output}, which it is made from. Give -o another name.")
    if output.suffix.lower() in _OTHER_FILES:
        raise InputError(
            f"A policy is not a {output.suffix} file. End its name in .h5; `derny export` then saves the "
            "plan in other formats."
        )


def _description(policy: "Policy") -> list[str]:
    from coach.exports.description import likely_times
    from policies.finish_range import finish_range

    finish, *rest = summary(policy)
    likely = finish_range(policy)
    style = f"{STYLE_NAMES[policy.style]} plan. {STYLE_LINES[policy.style]}"
    return [
        finish,
        f"Likely {likely_times(likely)}, mostly because of {likely.cause}.",
        *rest,
        cost_line(policy),
        style + " For race day, add --style race." * (policy.style == "limit"),
    ]


def _figures(policy: "Policy", path: Path) -> dict[str, Any]:
    from policies.finish_range import finish_range

    likely = finish_range(policy)
    return {
        "finish_time_s": policy.plan.finish_time_s,
        "finish_low_s": likely.low_s,
        "finish_high_s": likely.high_s,
        "finish_range_cause": likely.cause,
        "style": policy.style,
        **asdict(policy.cost),
        "constant_power_time_s": policy.constant_power_time_s,
        "constant_power_w": policy.constant_power_w,
        "length_m": policy.length_m,
        "intensity": policy.intensity,
        "solve_s": policy.solve_s,
        "policy": str(path),
        "warnings": list(policy.warnings),
    }


def _report_team(entries: Iterable[tuple[TeamPlan, Path]], as_json: bool) -> None:
    results, rows = [], [["Course", "Rider", "Policy", "Finish", "Gain", "NP", "IF"]]
    for entry, path in entries:
        pair, policy = {"course": entry.course, "rider": entry.rider}, entry.policy
        if policy is None:
            tell(f"Error: {path.stem}: {entry.error}")
            results.append(pair | {"error": entry.error})
            rows.append([Path(entry.course).name, Path(entry.rider).name, "failed", *[""] * 4])
            continue
        warn(f"{path.stem}: {warning}" for warning in policy.warnings)
        results.append(pair | _figures(policy, path))
        finish_s = policy.plan.finish_time_s
        times = [clock(finish_s, 1), f"{policy.constant_power_time_s - finish_s:z.1f} s"]
        cost = [f"{policy.cost.normalized_power_w:.0f} W", f"{policy.cost.intensity_factor:.2f}"]
        rows.append([policy.course.name, policy.rider.name, str(path), *times, *cost])
    if as_json:
        print_json({"results": results})
    else:
        print_table(rows, text_columns=3)
    if failed := sum("error" in result for result in results):
        raise InputError(f"{failed} of {len(results)} policies could not be made, for the reasons above.")
