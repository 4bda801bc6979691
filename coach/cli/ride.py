"""`derny ride`: be coached through a policy."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from coach.cli.output import json_option, tell
from coach.cli.ride_options import no_window_option, sensor_option, speed_option, stop_after_option
from coach.desktop.display import why_no_window
from coach.live.setup import Setup, TrainerMode
from coach.riding.sources import CHOICES, SOURCES, kind_of
from policies.errors import InputError

if TYPE_CHECKING:
    from coach.live.ghost import Ghost
    from policies.policy import Policy


class WithSources(click.Command):
    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Sources"):
            formatter.write_dl([(kind.usage, kind.about) for kind in SOURCES.values()])


@click.command("ride", cls=WithSources)
@click.argument("file", metavar="POLICY", type=click.Path(path_type=Path), required=False)
@click.option("--source", metavar="SOURCE", help="Where readings come from: one of the sources below.")
@sensor_option
@click.option(
    "--trainer",
    type=click.Choice(["slope", "erg"], case_sensitive=False),
    help="slope (the default) gives the road's resistance; erg holds the target. "
    "Without this, ANT+ only listens.",
)
@click.option(
    "--strap", is_flag=False, flag_value="", metavar="[NAME]", help="Add a Bluetooth heart-rate strap."
)
@click.option("--ghost", metavar="plan|RIDE", help="Race the plan or an earlier ride.")
@click.option(
    "--record", type=click.Path(path_type=Path), metavar="FILE", help="Save here, not in the data folder."
)
@click.option(
    "--resume",
    is_flag=True,
    help="Go on with the ride that a crash cut short, or with the recording named in place of POLICY.",
)
@click.option("--exact-w-prime", is_flag=True, help="Track W′ by the paper's formula on raw power.")
@click.option("--seed", type=int, default=0, help="Another simulated rider's scatter.")
@speed_option("Play sim or a file this many times faster than life.")
@stop_after_option
@no_window_option
@json_option
def command(
    file: Path | None,
    source: str | None,
    sensors: tuple[int, ...],
    trainer: TrainerMode | None,
    strap: str | None,
    ghost: str | None,
    record: Path | None,
    resume: bool,
    exact_w_prime: bool,
    seed: int,
    speed: float | None,
    stop_after_s: float | None,
    no_window: bool,
    as_json: bool,
) -> None:
    """Be coached through POLICY, a file from `derny solve`. With --json there is no window."""
    if source:
        kind_of(source)
    if resume and (record or exact_w_prime):
        raise InputError("A resumed ride keeps its file and its W′ formula. Leave out the options for them.")
    policy, setup = _resumed(file) if resume else _fresh(file, source)
    setup = replace(
        setup,
        source=source or setup.source,
        trainer=trainer or setup.trainer,
        strap=setup.strap if strap is None else strap,
        speed=speed or 1.0,
        exact_w_prime=exact_w_prime,
        ghost=_ghost(ghost, policy) if ghost else None,
        record=record,
        stop_after_s=stop_after_s,
        seed=seed,
        sensors=sensors or setup.sensors,
        control=trainer is not None or setup.control,
    )
    coach_ride(policy, setup, no_window, as_json)


def coach_ride(policy: "Policy", setup: Setup, no_window: bool, as_json: bool) -> None:
    if not (no_window or as_json):
        if not (reason := why_no_window()):
            from coach.ui.app import run_ride

            raise SystemExit(run_ride(policy, setup))
        tell(f"{reason}\nThe ride is shown here instead of in a window.")
    from coach.cli.terminal_ride import ride_in_terminal

    ride_in_terminal(policy, setup, as_json)


def _ghost(name: str, policy: "Policy") -> "Ghost":
    from coach.review.ghosts import load_ghost

    return load_ghost(name, policy)


def _fresh(file: Path | None, source: str | None) -> "tuple[Policy, Setup]":
    from policies.policy_file import load_policy

    if file is None:
        raise InputError("Name a policy to ride. `derny solve` makes one.")
    policy = load_policy(file)
    if not source:
        raise InputError(f"Say where readings come from, with --source: {CHOICES}.")
    return policy, Setup(source)


def _resumed(file: Path | None) -> "tuple[Policy, Setup]":
    from coach.recordings.recording import resumed, unfinished_recording
    from policies.policy_signature import is_policy

    if file is None or is_policy(file):
        unfinished = unfinished_recording()
        if unfinished is None:
            raise InputError("The latest ride was not cut short. To go on with another, name its recording.")
        file = unfinished.path
    return resumed(file)
