"""Asking Open-Meteo for a forecast. A request tells where the rider will be, so only the user starts one."""

import http.client
import json
import logging
import os
import ssl
import time
import urllib.error
import urllib.parse
import urllib.request
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import numpy as np
import truststore

from coach.files.text import one_line
from coach.weather.reply import VARIABLES, NoForecast, read_reply
from policies.course import Course, between_m
from policies.forecast import Forecast
from policies.settings import Settings

ADDRESS = "https://api.open-meteo.com/v1/forecast"
TIMEOUT_S = 15.0
# The service's grid is some kilometres wide, and it counts each place as a call.
SPACING_M = 4000.0
MOST_PLACES = 20
_MAX_REPLY_BYTES = 4_000_000
# The hours that a ride at the first speed takes must be there. Those at the second are kept if they are.
_BRISK_M_S, _SLOW_M_S = 8.0, 3.0
_LONGEST_S = 72 * 3600

log = logging.getLogger(__name__)


def fetch_forecast(course: Course, settings: Settings, start: datetime) -> Forecast:
    """The forecast along a course, for `Settings.forecast`. A `start` with no zone is in the computer's.

    Raises NoForecast, an InputError, with the reason in a rider's words.
    """
    if settings.physics != "road":
        raise NoForecast("There is no weather indoors, so no forecast was asked for.")
    if course.latitude_deg is None or course.longitude_deg is None:
        raise NoForecast("A forecast needs a course with a map, such as a GPX, TCX or FIT file.")
    points = _points(course.distance_m, course.latitude_deg, course.longitude_deg)
    length_m = min(course.length_m * settings.laps, settings.to_m or np.inf) - settings.from_m
    needed_s, kept_s = (
        min(max(length_m, 0) / speed_m_s, _LONGEST_S) for speed_m_s in (_BRISK_M_S, _SLOW_M_S)
    )
    start = start.astimezone(UTC)
    query = {
        "latitude": ",".join(str(point[0]) for point in points),
        "longitude": ",".join(str(point[1]) for point in points),
        "hourly": ",".join(name for name, _, _ in VARIABLES.values()),
        "wind_speed_unit": "ms",
        # With no time zone: the service would take a zone's offset of today, whatever the date asked for.
        "timeformat": "unixtime",
        "start_date": start.date().isoformat(),
        "end_date": (start + timedelta(seconds=kept_s, hours=1)).date().isoformat(),
    }
    address = os.environ.get("DERNY_WEATHER_URL") or ADDRESS
    content = _get(f"{address}?{urllib.parse.urlencode(query, safe=',')}")
    return read_reply(content, points, start.timestamp(), needed_s, kept_s)


def _points(
    distance_m: np.ndarray, latitude_deg: np.ndarray, longitude_deg: np.ndarray
) -> list[tuple[float, float]]:
    """Evenly along the course, leaving out those where it comes back on itself."""
    count = int(min(distance_m[-1] // SPACING_M + 2, MOST_PLACES))
    points: list[tuple[float, float]] = []
    for index in distance_m.searchsorted(np.linspace(0, distance_m[-1], count)):
        here = latitude_deg[index], longitude_deg[index]
        taken = np.array(points).reshape(-1, 2)
        if (between_m(taken[:, 0], taken[:, 1], *here) > SPACING_M / 2).all():
            points.append((round(float(here[0]), 3), round((float(here[1]) + 180) % 360 - 180, 3)))
    return points


def _get(url: str) -> bytes:
    # The system's own certificates: a packaged Python has none.
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    content, deadline_s = b"", time.monotonic() + TIMEOUT_S
    try:
        request = urllib.request.Request(url, headers={"User-Agent": "Derny"})
        with urllib.request.urlopen(request, timeout=TIMEOUT_S, context=context) as reply:
            while len(content) < _MAX_REPLY_BYTES and (part := reply.read1(65_536)):
                content += part
                if time.monotonic() > deadline_s:
                    raise TimeoutError
        return content
    except urllib.error.HTTPError as error:
        with error:
            raise NoForecast(_refusal(error)) from error
    except (OSError, ValueError, http.client.HTTPException) as error:
        log.warning("No forecast: %r", error)
        raise NoForecast(
            "The weather service could not be reached. Check the network, and try again."
        ) from error


def _refusal(error: urllib.error.HTTPError) -> str:
    if error.code == http.HTTPStatus.TOO_MANY_REQUESTS:
        return "The weather service's limit of requests is reached. Try again in a few minutes."
    reason = ""
    with suppress(OSError, ValueError, LookupError, TypeError, http.client.HTTPException):
        reason = str(json.loads(error.read(10_000))["reason"])
    log.warning("No forecast: status %s, %s", error.code, reason)
    if error.code != http.HTTPStatus.BAD_REQUEST:
        return f"The weather service is out of order (status {error.code}). Try again later."
    if "date" in reason:
        return "That date is out of the forecast's range, which is from 92 days back to 16 days ahead."
    return f"The weather service refused the request: {one_line(reason) or 'it gave no reason'}."
