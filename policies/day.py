"""The day along a road: the wind, the air, and the share of CP that they leave, in each cell."""

from typing import NamedTuple

import numpy as np

from policies import air
from policies.arrays import Floats
from policies.corners import GroundLine
from policies.course import Course
from policies.forecast import Weather
from policies.settings import Settings

GAME_AIR_KG_M3 = 1.225
# A forecast changes over kilometres, so it is looked up in one cell of this many.
_FORECAST_CELLS = 20


class Day(NamedTuple):
    headwind_m_s: Floats
    crosswind_m_s: Floats | None
    air_density_kg_m3: Floats
    cp_share: Floats | None


def day_along(
    course: Course, settings: Settings, line: GroundLine | None, at_m: Floats, arrival_s: Floats
) -> Day:
    """`at_m` are places on the course, and `arrival_s` when the rider is there, counted from the start."""
    outdoors, weather = settings.physics == "road", _forecast(course, settings, at_m, arrival_s)
    altitude_m = np.interp(at_m, course.distance_m, course.elevation_m)
    if settings.altitude_m is not None or not course.above_sea_level:
        start_m = weather.elevation_m[0] if weather and settings.altitude_m is None else settings.altitude_m
        altitude_m = altitude_m - course.elevation_m[0] + (start_m or 0)

    pressure_pa = air.standard_pressure_pa(altitude_m)
    temperature_c: Floats | float = settings.temperature_c
    if weather:
        pressure_pa *= weather.pressure_pa / air.standard_pressure_pa(weather.elevation_m)
        temperature_c = weather.temperature_c - air.LAPSE_C_PER_M * (altitude_m - weather.elevation_m)
    density = air.density_kg_m3(
        pressure_pa, temperature_c, weather.humidity if weather else settings.humidity
    )
    if fixed := settings.air_density_kg_m3 or (GAME_AIR_KG_M3 if settings.physics == "game" else None):
        density = np.full(len(at_m), float(fixed))

    cp_share = None
    if settings.plan_style != "limit" or settings.acclimatised is not None:
        # Indoors, the rider is wherever the trainer is.
        breathed_m = altitude_m if outdoors else np.full(len(at_m), settings.altitude_m or 0.0)
        used_to_it = bool(settings.acclimatised)
        share = air.altitude_share(breathed_m, used_to_it) * air.heat_share(
            temperature_c, arrival_s, used_to_it
        )
        cp_share = share if share.min() < 1 else None
    if not outdoors:
        return Day(np.zeros(len(at_m)), None, density, cp_share)
    return Day(*_wind_m_s(course, settings, line, at_m, weather), density, cp_share)


def _forecast(course: Course, settings: Settings, at_m: Floats, arrival_s: Floats) -> Weather | None:
    if settings.forecast is None or settings.physics != "road":
        return None
    if course.latitude_deg is None or course.longitude_deg is None:
        return None
    cells = np.arange(len(at_m))
    some = np.append(cells[:-1:_FORECAST_CELLS], cells[-1])
    latitude_deg = np.interp(at_m[some], course.distance_m, course.latitude_deg)
    longitude_deg = np.interp(at_m[some], course.distance_m, np.unwrap(course.longitude_deg, period=360))
    weather = settings.forecast.at(latitude_deg, longitude_deg, arrival_s[some])
    return Weather(*(np.interp(cells, some, values) for values in weather))


def _wind_m_s(
    course: Course, settings: Settings, line: GroundLine | None, at_m: Floats, weather: Weather | None
) -> tuple[Floats, Floats | None]:
    headwind_m_s, crosswind_m_s = np.full(len(at_m), float(settings.wind_m_s)), None
    if line and weather:
        wind = settings.shelter * weather.wind * np.exp(-1j * line.heading_rad(at_m))
        headwind_m_s, crosswind_m_s = wind.real, np.abs(wind.imag)
    elif line and settings.wind_from_deg is not None:
        angle_rad = line.heading_rad(at_m) - np.radians(settings.wind_from_deg)
        # The paper's model has no crosswind, and programs rely on its plans.
        if settings.wind_m_s and settings.plan_style != "limit":
            crosswind_m_s = np.abs(headwind_m_s * np.sin(angle_rad))
        headwind_m_s *= np.cos(angle_rad)
    elif line is None and settings.out_and_back:
        headwind_m_s[at_m > course.length_m / 2] *= -1
    if course.headwind_m_s is not None:
        headwind_m_s += course.headwind_m_s[course.distance_m.searchsorted(at_m, "right") - 1]
    return headwind_m_s, crosswind_m_s
