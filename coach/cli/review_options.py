"""What `derny review` and `derny replay` share: the ride, and the plan to set it against."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from coach.units import read_clock
from policies.errors import InputError
from policies.settings import STYLES, Settings, Style

if TYPE_CHECKING:
    from coach.review.opening import Against

_OPTIONS = [
    click.argument("ride", type=click.Path(path_type=Path)),
    click.option("--policy", type=click.Path(path_type=Path), help="The plan. [a recording's own]"),
    click.option("--rider", metavar="RIDER", help="Make a plan for this rider, on the ride's own route."),
    click.option("--course", metavar="COURSE", help="With --rider: make the plan on this course."),
    click.option(
        "--style",
        type=click.Choice(STYLES),
        help="Of a plan that is made here. [a recording's own, or limit]",
    ),
    *(
        click.option(
            f"--{mark}",
            f"{mark}_s",
            metavar="TIME",
            callback=lambda _context, _option, text: None if text is None else read_clock(text),
            help=f"When in the file the race {mark}s: 12:30, or seconds. [found]",
        )
        for mark in ("start", "end")
    ),
]


def ride_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def against_from(
    policy: Path | None, rider: str | None, course: str | None, style: Style | None
) -> "Against":
    from coach.cli.solving import solve_aloud
    from coach.formats.courses import load_course
    from coach.formats.riders import load_rider
    from policies.policy_file import load_policy

    if policy and (rider or course):
        raise InputError("A policy holds its own rider and course. Give either --policy or --rider.")
    if policy:
        plan = load_policy(policy)
        if style not in (None, plan.style):
            raise InputError(
                f"{policy} is a {plan.style} plan. Leave out --style, or use --rider to make a {style} one."
            )
        return plan
    if course:
        if not rider:
            raise InputError("A plan for --course needs a rider. Add --rider.")
        return solve_aloud(load_course(course), load_rider(rider), Settings(style=style))
    return load_rider(rider) if rider else None
