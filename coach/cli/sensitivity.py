"""`derny sensitivity`: what each wrong parameter costs."""

from dataclasses import asdict
from typing import Any

import click

from coach.cli.day_options import with_forecast
from coach.cli.output import json_option, print_json, print_table, warn
from coach.cli.settings import settings_from, solve_options
from coach.cli.solving import progress_bar, solve_aloud
from coach.formats.courses import load_course
from coach.formats.riders import load_rider
from coach.units import clock, gap
from policies.sensitivity import sensitivity

_LEGEND = """
Wrong belief: the plan assumes the change, but the rider and the day are as given.
Real change:  it is true, and the plan knows. No pacing wins this back.
Unaware:      lost on top of that when it is true and the plan does not know."""
_MARGIN = "\nA wrong plan that is quicker gets there by using up what the right one keeps in hand."


@click.command()
@click.argument("course_name", metavar="COURSE")
@click.option("--rider", "rider_name", metavar="RIDER", required=True, help="A rider file or built-in name.")
@click.option("--other", "other_names", metavar="RIDER", multiple=True, help="Try their policy. [subject-6]")
@solve_options
@json_option
def command(
    course_name: str,
    rider_name: str,
    other_names: tuple[str, ...],
    smooth: float | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Show what a wrong CP, W′, mass, drag or wind costs on COURSE."""
    rider = load_rider(rider_name)
    others = [load_rider(name) for name in other_names or ["subject-6"]]
    if not other_names and others == [rider]:
        others = [load_rider("subject-14")]
    settings = settings_from(options)
    course, settings = with_forecast(load_course(course_name, smooth), settings, options["weather_at"])
    policy = solve_aloud(course, rider, settings)
    warn(policy.warnings)
    with progress_bar("Riding", delay_s=1) as progress:
        result = sensitivity(policy, others, progress)
    if as_json:
        print_json(asdict(result))
        return
    click.echo(
        f"{rider.name} on {policy.course.name}: {clock(result.finish_time_s, 1)} with the right plan.\n"
    )
    rows = [["", "Finish", "Wrong belief", "", "Real change", "Unaware"]]
    for case in result.cases:
        belief = [gap(case.wrong_belief_s, 1), f"{case.wrong_belief_s / result.finish_time_s:z.1%}"]
        real = [gap(case.real_change_s, 1), gap(case.unaware_s, 1)]
        rows.append([case.name, clock(case.finish_time_s, 1), *belief, *real])
    print_table(rows)
    click.echo(_LEGEND + _MARGIN * bool(policy.pacing))
