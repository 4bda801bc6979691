"""A forecast along a route, hour by hour. It is part of the settings, so a plan keeps it for use offline."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from policies.arrays import Floats
from policies.course import between_m
from policies.errors import InputError, require_range

HOUR_S = 3600
CREDIT = "Weather data by Open-Meteo.com"
CREDIT_URL = "https://open-meteo.com/"
LIMITS = {
    "wind_m_s": (0, 60),
    "wind_from_deg": (0, 360),
    "temperature_c": (-50, 60),
    "humidity": (0, 1),
    "pressure_pa": (40_000, 110_000),
}


@dataclass(frozen=True)
class Place:
    """One value of each kind for each hour. The wind is at 10 m, and the rest at the place's own height."""

    latitude_deg: float
    longitude_deg: float
    elevation_m: float
    wind_m_s: tuple[float, ...]
    wind_from_deg: tuple[float, ...]
    temperature_c: tuple[float, ...]
    humidity: tuple[float, ...]
    pressure_pa: tuple[float, ...]

    def __post_init__(self) -> None:
        require_range("Place.latitude_deg", self.latitude_deg, -90, 90)
        require_range("Place.longitude_deg", self.longitude_deg, -180, 180)
        require_range("Place.elevation_m", self.elevation_m, -500, 9000)
        for key, limits in LIMITS.items():
            if not 0 < len(getattr(self, key)) == len(self.wind_m_s):
                raise InputError(f"Place.{key} must have one value for each hour.")
            for value in getattr(self, key):
                require_range(f"Place.{key}", value, *limits)


class Weather(NamedTuple):
    """At some points. `wind` is complex, north + i·east, and points to where the wind comes from."""

    wind: np.ndarray
    temperature_c: Floats
    humidity: Floats
    pressure_pa: Floats
    elevation_m: Floats


@dataclass(frozen=True)
class Forecast:
    """Times are seconds since 1970, UTC: the rider's start, and the first of the places' hours."""

    start_s: float
    first_hour_s: float
    places: tuple[Place, ...]

    def __post_init__(self) -> None:
        require_range("Forecast.start_s", self.start_s, 0, 1e10)
        require_range("Forecast.first_hour_s", self.first_hour_s, self.start_s - 24 * HOUR_S, self.start_s)
        if not self.places:
            raise InputError("Forecast.places is empty.")

    def apart_m(self, latitude_deg: Floats, longitude_deg: Floats) -> Floats:
        """By [place, point]."""
        at = np.array([(place.latitude_deg, place.longitude_deg) for place in self.places])
        return between_m(at[:, :1], at[:, 1:], latitude_deg, longitude_deg)

    def at(self, latitude_deg: Floats, longitude_deg: Floats, after_start_s: Floats) -> Weather:
        """Linear in time, and weighted toward the nearest places. Wind is mixed as a vector."""
        weights = (self.apart_m(latitude_deg, longitude_deg) + 100) ** -3.0
        weights /= weights.sum(axis=0)
        hour = (self.start_s - self.first_hour_s + after_start_s) / HOUR_S

        def mixed(series: list[np.ndarray]) -> np.ndarray:
            return (weights * [np.interp(hour, np.arange(len(one)), one) for one in series]).sum(axis=0)

        winds = [np.exp(1j * np.radians(place.wind_from_deg)) * place.wind_m_s for place in self.places]
        keys = "temperature_c", "humidity", "pressure_pa", "elevation_m"
        others = ([np.atleast_1d(getattr(place, key)) for place in self.places] for key in keys)
        return Weather(mixed(winds), *map(mixed, others))
