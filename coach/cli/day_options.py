"""The options for the air, the wind and the forecast, for every command that solves a course."""

from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from typing import Any

import click

from coach.cli.output import tell
from coach.weather.reply import NoForecast
from coach.weather.words import SHELTERS, forecast_line, parse_start, zone_warning
from policies.course import Course
from policies.settings import Settings

_DEFAULTS = Settings()


def _shelter(text: str) -> float:
    try:
        return SHELTERS.get(text.lower()) or float(text)
    except ValueError:
        raise ValueError(f"Give a share from 0 to 1, or one of {', '.join(SHELTERS)}.") from None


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
    click.option("--out-and-back", is_flag=True, help="With no map: the wind is behind you after halfway."),
    click.option(
        "--weather-at",
        metavar="START",
        type=parse_start,
        help="Fetch the forecast along the route from Open-Meteo, for a start such as 2027-06-13T09:30.",
    ),
    click.option(
        "--shelter",
        metavar="SHARE",
        type=_shelter,
        default=str(_DEFAULTS.shelter),
        help=f"Of the forecast's wind that reaches the rider; or {', '.join(SHELTERS)}. [0.5]",
    ),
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
        "out_and_back": options["out_and_back"],
        "shelter": options["shelter"],
    }


# A team on one course asks once.
@lru_cache(maxsize=1)
def with_forecast(course: Course, settings: Settings, start: datetime | None) -> tuple[Course, Settings]:
    """For --weather-at. Without a forecast, the course carries a warning and the settings are as typed."""
    if start is None:
        return course, settings
    from coach.weather.service import fetch_forecast

    try:
        forecast = fetch_forecast(course, settings, start)
    except NoForecast as error:
        warning = f"No forecast. {error} The plan uses the weather that was typed in."
    else:
        tell(forecast_line(forecast, settings, start))
        settings, warning = replace(settings, forecast=forecast), zone_warning(course, start)
    return replace(course, warnings=(*course.warnings, *filter(None, [warning]))), settings
