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
# Faster than any top speed, so that it limits nothing.
NO_LIMIT_M_S = 40.0
EARTH_RADIUS_M = 6_371_000.0
GRAVITY_M_S2 = 9.81
# A loop finishes this near to its start.
LOOP_GAP_M, _LOOP_RISE_M = 500.0, 20.0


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
    # The most that the rider will do on the leg that starts at each point, or NO_LIMIT_M_S.
    speed_limit_m_s: Floats | None = None

    def __post_init__(self) -> None:
        distance_m = check_axis(self, "distance_m", 0, 100 * MAX_LENGTH_M)
        if distance_m[0] != 0:
            raise InputError(f"Course.distance_m starts at {distance_m[0]:g}, but must start at 0.")
        points = len(distance_m)
        check_array(self, "elevation_m", points, -MAX_HEIGHT_M, MAX_HEIGHT_M)
        check_optional(self, "raw_elevation_m", points, -MAX_HEIGHT_M, MAX_HEIGHT_M)
        check_optional(self, "headwind_m_s", points, -MAX_WIND_M_S, MAX_WIND_M_S)
        check_optional(self, "speed_limit_m_s", points, 1, NO_LIMIT_M_S)
        check_positions(self, points)

    @property
    def length_m(self) -> float:
        return float(self.distance_m[-1])


def ends_apart_m(course: Course) -> float:
    """From the finish to the start, as the crow flies; 0 with no coordinates."""
    if course.latitude_deg is None or course.longitude_deg is None:
        return 0.0
    start = course.latitude_deg[0], course.longitude_deg[0]
    return float(between_m(*start, course.latitude_deg[-1], course.longitude_deg[-1]))


def no_loop_warning(course: Course) -> list[str]:
    """For a course that is ridden in laps: why it is no loop, or nothing."""
    rise_m = course.elevation_m[-1] - course.elevation_m[0]
    if (apart_m := ends_apart_m(course)) > LOOP_GAP_M:
        apart = f"{apart_m / 1000:.1f} km from"
    elif abs(rise_m) > _LOOP_RISE_M:
        apart = f"{abs(rise_m):.0f} m {'above' if rise_m > 0 else 'below'}"
    else:
        return []
    return [f"The course finishes {apart} its start, so it is no loop. Each lap repeats its grades."]


def require_rideable(key: str, distance_m: Floats, elevation_m: Floats) -> None:
    """No road climbs or drops by more than its own length."""
    if (walls := np.abs(np.diff(elevation_m)) > np.diff(distance_m) + 1e-6).any():
        at_km = distance_m[walls.argmax()] / 1000
        raise InputError(f"{key} changes by more than the road's length at km {at_km:.2f}.")
