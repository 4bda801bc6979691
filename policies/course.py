"""A course: height, and perhaps position and wind, along a distance."""

from dataclasses import dataclass

import numpy as np

from policies.arrays import Floats
from policies.checks import check_array, check_axis, check_optional, check_positions
from policies.errors import InputError

MAX_GRADE = 0.30
MIN_LENGTH_M = 10.0
MAX_LENGTH_M = 1_000_000.0
# Wide enough for heights that have not been cleaned yet.
MAX_HEIGHT_M = 1e6
MAX_WIND_M_S = 70.0
EARTH_RADIUS_M = 6_371_000.0
GRAVITY_M_S2 = 9.81


def between_m(lat_from: Floats, lon_from: Floats, lat_to: Floats, lon_to: Floats) -> Floats:
    """The haversine distance, from degrees."""
    north, east = np.radians(lat_to - lat_from), np.radians(lon_to - lon_from)
    across = np.cos(np.radians(lat_from)) * np.cos(np.radians(lat_to))
    haversine = np.sin(north / 2) ** 2 + across * np.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_M * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


@dataclass(frozen=True, eq=False)
class Course:
    """Points joined by straight lines. `distance_m` starts at 0 and strictly rises.

    Distance counts as distance along the road, so a grade is sin θ. Every array has one value for each
    point. Impossible values raise InputError, which names the field. The fields' names are keys in stored
    files, so a new one goes last and has a default.
    """

    name: str
    distance_m: Floats
    elevation_m: Floats
    latitude_deg: Floats | None = None
    longitude_deg: Floats | None = None
    # The file's own wind on the leg that starts at each point.
    headwind_m_s: Floats | None = None
    # The heights at the same points before cleaning.
    raw_elevation_m: Floats | None = None
    # False where heights are only relative to the start, and so say nothing of the air.
    above_sea_level: bool = True
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        distance_m = check_axis(self, "distance_m", 0, 100 * MAX_LENGTH_M)
        if distance_m[0] != 0:
            raise InputError(f"Course.distance_m starts at {distance_m[0]:g}, but must start at 0.")
        points = len(distance_m)
        check_array(self, "elevation_m", points, -MAX_HEIGHT_M, MAX_HEIGHT_M)
        check_optional(self, "raw_elevation_m", points, -MAX_HEIGHT_M, MAX_HEIGHT_M)
        check_optional(self, "headwind_m_s", points, -MAX_WIND_M_S, MAX_WIND_M_S)
        check_positions(self, points)

    @property
    def length_m(self) -> float:
        return float(self.distance_m[-1])


def require_rideable(key: str, distance_m: Floats, elevation_m: Floats) -> None:
    """No road climbs or drops by more than its own length."""
    if (walls := np.abs(np.diff(elevation_m)) > np.diff(distance_m) + 1e-6).any():
        at_km = distance_m[walls.argmax()] / 1000
        raise InputError(f"{key} changes by more than the road's length at km {at_km:.2f}.")
