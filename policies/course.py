"""A course: height, and perhaps position and wind, along a distance."""

from dataclasses import dataclass

import numpy as np

from policies.arrays import Floats

MAX_GRADE = 0.30
MIN_LENGTH_M = 10.0
MAX_LENGTH_M = 1_000_000.0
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

    Distance counts as distance along the road, so a grade is sin θ.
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

    @property
    def length_m(self) -> float:
        return float(self.distance_m[-1])
