"""The options for the air, the wind and the forecast, for every command that solves a course."""

from typing import Any

import click

from policies.settings import Settings

_DEFAULTS = Settings()
DAY_OPTIONS = [
    click.option("--air-density", metavar="KG/M3", type=float, help="[from altitude and temperature]"),
    click.option("--temperature", metavar="C", default=_DEFAULTS.temperature_c, help="Of the air. [20]"),
    click.option("--humidity", metavar="PERCENT", default=0.0, help="Relative, from 0 to 100. [0]"),
    click.option("--altitude", metavar="M", type=float, help="Of the start. [the course's own]"),
    click.option(
        "--acclimatised",
        type=click.Choice(["yes", "no"], case_sensitive=False),
        help="To altitude and heat, which lower CP. [no; in a limit plan they change only the air]",
    ),
    click.option("--wind", metavar="KMH", default=0.0, help="Wind speed at the rider's height."),
    click.option("--wind-from", metavar="DEG", type=float, help="0 is north, 90 east. [a headwind]"),
]


def day_settings(options: dict[str, Any]) -> dict[str, Any]:
    """Fields of Settings."""
    return {
        "air_density_kg_m3": options["air_density"],
        "temperature_c": options["temperature"],
        "humidity": options["humidity"] / 100,
        "altitude_m": options["altitude"],
        "acclimatised": {"yes": True, "no": False}.get(options["acclimatised"]),
        "wind_m_s": options["wind"] / 3.6,
        "wind_from_deg": options["wind_from"],
    }
