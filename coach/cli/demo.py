"""`derny demo`: the main job from end to end, with nothing to set up."""

from dataclasses import replace

import click

from coach.cli.output import json_option
from coach.cli.ride import coach_ride
from coach.cli.ride_options import no_window_option, speed_option, stop_after_option
from coach.desktop.display import has_display
from coach.live.setup import Setup
from coach.riding.demo import TERMINAL_SPEED, WINDOW_SPEED, demo_policy, window_setup
from coach.units import METRIC


@click.command("demo")
@speed_option(f"Times faster than life: {WINDOW_SPEED:g} in the window, {TERMINAL_SPEED:g} in a terminal.")
@stop_after_option
@no_window_option
@json_option
def command(speed: float | None, stop_after_s: float | None, no_window: bool, as_json: bool) -> None:
    """Solve a built-in course and coach a simulated rider over it."""
    from coach.cli.solving import compile_notice
    from coach.planning.efforts import summary

    with compile_notice():
        policy = demo_policy()
    for line in (*summary(policy, METRIC), ""):
        click.echo(line, err=as_json)
    in_window = has_display() and not (no_window or as_json)
    setup = window_setup(policy) if in_window else Setup("sim", speed=TERMINAL_SPEED)
    setup = replace(setup, speed=speed or setup.speed, stop_after_s=stop_after_s)
    coach_ride(policy, setup, no_window, as_json)
