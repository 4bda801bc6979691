"""The options that `derny ride` shares with `derny demo` and `derny check`."""

import math
from collections.abc import Callable
from typing import Any

import click


class Speed(click.ParamType):
    name = "X|max"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        text = str(value).strip().lower()
        try:
            speed = math.inf if text == "max" else float(text.rstrip("x×").replace(",", "."))
        except ValueError:
            speed = math.nan
        if not speed >= 0.01:
            self.fail(f"{value!r} is not a speed. Give a number from 0.01 up, or max.", param, ctx)
        return speed


def _a_number(ctx: click.Context, param: click.Parameter, value: float | None) -> float | None:
    if value is not None and math.isnan(value):
        raise click.BadParameter("Give a number of seconds.")
    return value


def speed_option(description: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    return click.option("--speed", type=Speed(), metavar="X|max", help=description)


sensor_option = click.option(
    "--sensor",
    "sensors",
    multiple=True,
    type=click.IntRange(1, 2**20 - 1),
    metavar="NUMBER",
    help="The ANT+ sensor to use. Repeat it for a strap or a trainer.",
)
no_window_option = click.option("--no-window", is_flag=True, help="Ride in the terminal, starting at once.")
stop_after_option = click.option(
    "--stop-after",
    "stop_after_s",
    type=click.FloatRange(0, min_open=True),
    metavar="SECONDS",
    callback=_a_number,
    help="End the ride this long after its first data.",
)
