"""A start time as a rider types it, and a forecast as they read it."""

import re
from datetime import datetime, timedelta

import numpy as np

from coach.units import METRIC, Units
from policies.course import Course
from policies.errors import InputError
from policies.forecast import CREDIT, CREDIT_URL, Forecast
from policies.settings import Settings

# The share of the wind at 10 m that is left at the rider's height, by the ground.
SHELTERS = {"water": 0.8, "open": 0.6, "farmland": 0.5, "hedges": 0.4, "town": 0.25}
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_START = re.compile(
    r"(?:(today|tomorrow|\d{4}-\d\d-\d\d)[ t]+)?(\d{1,2})(:\d\d(?::\d\d)?) ?(z|utc|[+-][\d:]+)?"
)
# A zone is seldom further than this from the sun's time.
_ZONE_SLACK_H = 2.5


def parse_start(text: str, now: datetime | None = None) -> datetime:
    """With its time zone, which is the computer's unless the text has one."""
    now, typed = now or datetime.now(), text.strip().lower()
    try:
        if typed == "now":
            return now.astimezone()
        if found := _START.fullmatch(typed):
            day, hour, rest, zone = found.groups("")
            if day in ("", "today", "tomorrow"):
                day = (now + timedelta(days=day == "tomorrow")).date().isoformat()
            start = datetime.fromisoformat(f"{day}T{hour:0>2}{rest}{'Z' if zone.isalpha() else zone}")
            if 1971 <= start.year <= 2200:
                return start if zone else start.astimezone()
    except (ValueError, OverflowError, OSError):
        pass
    raise InputError(
        f"The start is {text[:40]!r}, but must be a date and a time, as in 2027-06-13T09:30, or "
        "'tomorrow 9:30'. For a race in another time zone, add its offset: 2027-06-13T09:30+02:00."
    )


def zone_warning(course: Course, start: datetime) -> str:
    """For a start that was typed for the clock at home, on a course far away."""
    if course.longitude_deg is None:
        return ""
    offset_h = (start.utcoffset() or timedelta()).total_seconds() / 3600
    if abs((offset_h - course.longitude_deg[0] / 15 + 12) % 24 - 12) <= _ZONE_SLACK_H:
        return ""
    return (
        f"The start is taken as {start:%H:%M} at UTC{offset_h:+g}, but the course seems to lie near "
        f"UTC{round(course.longitude_deg[0] / 15):+d}. If you meant the time there, add its offset."
    )


def forecast_words(forecast: Forecast, settings: Settings, units: Units = METRIC) -> str:
    """The weather at the start line."""
    first = forecast.places[0]
    weather = forecast.at(np.array([first.latitude_deg]), np.array([first.longitude_deg]), np.zeros(1))
    felt = settings.shelter * abs(weather.wind[0]) / units.speed_unit_m_s
    point = _COMPASS[round(np.degrees(np.angle(weather.wind[0])) / 45) % 8]
    wind = f"Wind {felt:.0f} {units.speed_unit} from the {point} at the rider" if felt >= 0.5 else "No wind"
    return f"{wind}, {weather.temperature_c[0]:z.0f} °C, {weather.humidity[0]:.0%} humidity"


def forecast_line(forecast: Forecast, settings: Settings, start: datetime) -> str:
    when = f"{start:%a %d %b %H:%M} (UTC{start:%z})"
    return f"Forecast for {when}. {forecast_words(forecast, settings)}. {CREDIT} ({CREDIT_URL})."
