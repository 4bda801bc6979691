"""Open-Meteo's reply as a forecast. Its units and times are read, not assumed."""

import json
import math
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from policies.errors import InputError
from policies.forecast import HOUR_S, Forecast, Place

# For each field of a Place: the service's name, a rider's word, and each unit's scale and offset.
VARIABLES: dict[str, tuple[str, str, dict[str, tuple[float, float]]]] = {
    "wind_m_s": (
        "wind_speed_10m",
        "wind",
        {"m/s": (1, 0), "km/h": (1 / 3.6, 0), "mp/h": (0.44704, 0), "mph": (0.44704, 0), "kn": (0.51444, 0)},
    ),
    "wind_from_deg": ("wind_direction_10m", "wind direction", {"°": (1, 0)}),
    "temperature_c": ("temperature_2m", "temperature", {"°C": (1, 0), "°F": (5 / 9, -160 / 9)}),
    "humidity": ("relative_humidity_2m", "humidity", {"%": (0.01, 0)}),
    "pressure_pa": ("surface_pressure", "air pressure", {"hPa": (100, 0)}),
}


class NoForecast(InputError):
    """Why there is none. A plan can still be made, with the weather that was typed in."""


def read_reply(
    content: bytes, points: Sequence[tuple[float, float]], start_s: float, needed_s: float, kept_s: float
) -> Forecast:
    """`points` are the coordinates that were asked for. Hours must be whole for `needed_s` after the start,
    and are kept for up to `kept_s`."""
    try:
        reply = json.loads(content)
        # Each answer has its grid cell's coordinates, so only their order says whose it is.
        answers = reply if isinstance(reply, list) else [reply]
        hours = [_hours(answer) for answer in answers]
        first_s = max((time_s for time_s in hours[0] if start_s - HOUR_S < time_s <= start_s), default=None)
        if first_s is None:
            raise NoForecast("The weather service's forecast does not cover the time of the start.")
        times_s = [first_s + HOUR_S * hour for hour in range(math.ceil(kept_s / HOUR_S) + 2)]
        needed = 1 + math.ceil((start_s + needed_s - first_s) / HOUR_S)
        places = (
            Place(
                point[0],
                point[1],
                float(answer["elevation"]),
                **_series(answer, [at.get(t) for t in times_s], needed),
            )
            for point, answer, at in zip(points, answers, hours, strict=False)
        )
        return Forecast(start_s, first_s, tuple(places))
    except NoForecast:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        raise NoForecast(
            "The weather service's answer was broken off, or makes no sense. Try again later."
        ) from error


def _hours(answer: dict[str, Any]) -> dict[float, int]:
    """The index of each hour, by its time in UTC."""
    if "hourly" not in answer:
        raise NoForecast("The weather service has no values for that place and time.")

    def utc_s(time: Any) -> float:
        if not isinstance(time, str):
            return float(time)
        return datetime.fromisoformat(time).replace(tzinfo=UTC).timestamp() - answer.get(
            "utc_offset_seconds", 0
        )

    return {utc_s(time): index for index, time in enumerate(answer["hourly"]["time"])}


def _series(answer: dict[str, Any], indices: list[int | None], needed: int) -> dict[str, tuple[float, ...]]:
    found, missing = {}, []
    for key, (name, word, units) in VARIABLES.items():
        column = answer["hourly"].get(name)
        values = [None if index is None or not column else column[index] for index in indices]
        whole: list[Any] = values[: [*values, None].index(None)]
        if len(whole) < needed:
            missing.append(word)
            continue
        scale, offset = units[answer["hourly_units"][name]]
        found[key] = [round(value * scale + offset, 3) for value in whole]
    if missing:
        raise NoForecast(f"The forecast is missing values for the hours of the race: {', '.join(missing)}.")
    hours = min(map(len, found.values()))
    return {key: tuple(values[:hours]) for key, values in found.items()}
