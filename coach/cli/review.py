"""`derny review`: where a ride lost time."""

import textwrap
from pathlib import Path

import click

from coach.cli.output import json_option, print_json, print_table, tell, warn
from coach.cli.review_options import against_from, ride_options
from coach.cli.solving import compile_notice, solve_aloud
from coach.review import words
from coach.review.advice import advice
from coach.review.comparison import Comparison, compare_with
from coach.review.opening import RideFile
from coach.review.part import Marks
from coach.review.review import Review
from coach.review.sheet import as_json as review_json
from coach.review.sheet import save_csv
from coach.units import Units
from policies.errors import InputError
from policies.settings import Style


@click.command("review")
@ride_options
@click.option("--compare", "other", type=click.Path(path_type=Path), help="Another ride to set it beside.")
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Save the review as .pdf or .csv.")
@click.option("--miles", is_flag=True, help="Distances in miles.")
@json_option
def command(
    ride: Path,
    policy: Path | None,
    rider: str | None,
    course: str | None,
    style: Style | None,
    start_s: float | None,
    end_s: float | None,
    other: Path | None,
    output: Path | None,
    miles: bool,
    as_json: bool,
) -> None:
    """Show where RIDE lost time against a plan. One of Derny's recordings holds its own plan."""
    if output:
        if output.suffix.lower() not in (".pdf", ".csv"):
            raise InputError(f"A review is saved as PDF or CSV. End {output} in .pdf or .csv.")
        for source in (ride, other, course):
            if source and output.exists() and Path(source).exists() and output.samefile(source):
                raise InputError(f"The review would overwrite {output}. Give -o another name.")
    file, units = RideFile.read(ride), Units(miles)
    if not (policy or rider or course or file.has_plan):
        raise InputError(f"{ride} does not hold a plan. Add --policy POLICY, or --rider RIDER to make one.")
    with compile_notice():
        review = file.review(
            against_from(policy, rider, course, style), Marks(start_s, end_s), solve_aloud, style
        )
    comparison = compare_with(review, RideFile.read(other), solve_aloud) if other else None
    warn(review.notes)
    if comparison:
        warn(f"{other}: {note}" for note in comparison.other.notes)
    if output:
        _save(review, output, units, comparison)
        tell(f"Saved as {output}")
    if as_json:
        print_json(review_json(review, comparison))
    else:
        _print(review, comparison, units)


def _save(review: Review, path: Path, units: Units, comparison: Comparison | None) -> None:
    if path.suffix.lower() == ".csv":
        save_csv(review, path, comparison)
        return
    from coach.ui.review.pdf import save_pdf

    save_pdf(review, path, units, comparison)


def _print(review: Review, comparison: Comparison | None, units: Units) -> None:
    click.echo(
        "\n".join([words.title(review), words.subtitle(review, units), "", words.verdict(review, units)])
    )
    print_table([[f"  {name}", lost] for name, lost in words.causes(review)])
    click.echo("\n" + textwrap.fill(advice(review), 79) + "\n")
    print_table(words.figures(review, units)[2:], text_columns=3)
    _print_stretches(*words.stretch_lines(review, units), words.NOTHING_COSTLY)
    for finding in words.remarks(review, units):
        click.echo("\n" + textwrap.fill(finding, 79))
    if comparison:
        _print_stretches(*words.stretch_lines(review, units, comparison), "No stretch sets them apart.")


def _print_stretches(heading: str, lines: list[str], otherwise: str) -> None:
    click.echo("\n  ".join([f"\n{heading}", *(lines or [otherwise])]))
