"""The options that say how a course is solved, for every command that solves one."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import click

from coach.cli.day_options import DAY_OPTIONS, day_settings
from coach.units import read_clock
from policies.errors import InputError
from policies.profile import DEFAULT_SMOOTH_M
from policies.settings import PHYSICS, STYLES, Settings

_DEFAULTS = Settings()
_OPTIONS = [
    click.option(
        "--style",
        type=click.Choice(STYLES, case_sensitive=False),
        help="race: as fast as a person can hold. triathlon: legs left for the run. limit: the model's "
        "optimum. [limit]",
    ),
    click.option("--goal-time", metavar="H:MM:SS", help="Make this time with the least strain. Also MM:SS."),
    click.option("--intensity-factor", metavar="X", type=float, help="Normalized power as a share of FTP."),
    click.option("--max-power", metavar="W", type=float, help="Give no target above this."),
    click.option(
        "--physics",
        type=click.Choice(PHYSICS, case_sensitive=False),
        default=_DEFAULTS.physics,
        help="Outdoors (the default); the paper's trainer, with no air or descents; or an indoor game.",
    ),
    click.option(
        "--method",
        type=click.Choice(["held", "four-mode"], case_sensitive=False),
        default=_DEFAULTS.method,
        help="Derny's own solver (the default), or the paper's.",
    ),
    click.option("--hold", metavar="M", default=_DEFAULTS.hold_m, help="Metres to a target. [100]"),
    click.option(
        "--smooth",
        metavar="M",
        type=float,
        help=f"Average heights over M metres; 0 takes them as they are. [{DEFAULT_SMOOTH_M:g}]",
    ),
    click.option("--max-speed", metavar="KMH", type=float, help="Brake above this. [the rider's own, or 72]"),
    *DAY_OPTIONS,
    click.option("--grip", metavar="G", default=_DEFAULTS.grip_g, help="In corners; 0 ignores them. [0.5]"),
    click.option("--laps", metavar="N", default=1, help="Times round the course."),
    click.option("--from-km", metavar="KM", default=0.0, help="Ride only from here."),
    click.option("--to-km", metavar="KM", type=float, help="Ride only to here."),
    click.option("--start-speed", metavar="KMH", default=3.6, help="For a rolling start."),
    click.option("--reserve", metavar="SHARE", default=0.0, help="W′ to have left at the finish, 0 to 0.95."),
    click.option(
        "--intensity", metavar="SHARE", type=float, help="Of CP to plan with. [1; less in a long limit plan]"
    ),
]


def solve_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options. The command takes `smooth`, and passes the rest to `settings_from`."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def settings_from(options: dict[str, Any]) -> Settings:
    max_speed_kmh, to_km = options["max_speed"], options["to_km"]
    return Settings(
        physics=options["physics"],
        method=options["method"],
        hold_m=options["hold"],
        max_speed_m_s=None if max_speed_kmh is None else max_speed_kmh / 3.6,
        grip_g=options["grip"],
        laps=options["laps"],
        from_m=options["from_km"] * 1000,
        to_m=None if to_km is None else to_km * 1000,
        start_speed_m_s=options["start_speed"] / 3.6,
        reserve=options["reserve"],
        intensity=options["intensity"],
        style=options["style"],
        goal_time_s=None if options["goal_time"] is None else _goal_time_s(options["goal_time"]),
        intensity_factor=options["intensity_factor"],
        max_power_w=options["max_power"],
        **day_settings(options),
    )


def _goal_time_s(text: str) -> float:
    # A bare 58 could be minutes or seconds.
    with suppress(InputError):
        if ":" in text:
            return read_clock(text)
    raise InputError(f"--goal-time is {text[:40]!r}, but must be H:MM:SS or MM:SS, as in 1:02:30 or 58:00.")
