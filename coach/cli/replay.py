"""`derny replay`: a ride on the Ride display."""

from pathlib import Path

import click

from coach.cli.output import json_option, print_json, warn
from coach.cli.review_options import against_from, ride_options
from coach.cli.solving import compile_notice, solve_aloud
from coach.review.opening import RideFile
from coach.review.part import Marks
from coach.review.player import SPEEDS
from coach.review.request import Answer, Request
from policies.errors import require_range
from policies.settings import Style


@click.command("replay")
@ride_options
@click.option(
    "--speed", metavar="X", default=1.0, help=f"From {SPEEDS[0]:g} to {SPEEDS[-1]:g} times life. [1]"
)
@json_option
def command(
    ride: Path,
    policy: Path | None,
    rider: str | None,
    course: str | None,
    style: Style | None,
    start_s: float | None,
    end_s: float | None,
    speed: float,
    as_json: bool,
) -> None:
    """Play RIDE in the window: a recording as the rider saw it, any other as the coach would have called it.

    With --json there is no window, and each reading gives a line, as in `derny ride`.
    """
    require_range("The speed", speed, SPEEDS[0], SPEEDS[-1])
    file = RideFile.read(ride)
    with compile_notice():
        against = against_from(policy, rider, course, style)
        review = file.review(against, Marks(start_s, end_s), solve_aloud, style)
    warn(review.notes)
    if as_json:
        for update in review.player.updates():
            print_json(update.as_json())
        return
    from coach.ui.app import run_window

    review.player.speed = speed
    shown = Answer(Request(ride, against, Marks(start_s, end_s)), file, review)
    raise SystemExit(run_window(lambda shell: shell.show_page("review").play(shown)))
