"""A road seen from above."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coach.planning.efforts import word_runs
from policies.arrays import Floats
from policies.course import EARTH_RADIUS_M, Course
from policies.road import Road

_POINTS = 2000


@dataclass(frozen=True, eq=False)
class Route:
    """Metres east and north of the middle of the road's bounding box."""

    distance_m: Floats
    east_m: Floats
    north_m: Floats

    def between(self, from_m: float, to_m: float) -> tuple[Floats, Floats]:
        inside = self.distance_m[(self.distance_m > from_m) & (self.distance_m < to_m)]
        at_m: Floats = np.r_[from_m, inside, to_m]
        return np.interp(at_m, self.distance_m, self.east_m), np.interp(at_m, self.distance_m, self.north_m)

    def by_word(self, edges_m: Floats, words: Sequence[str]) -> list[tuple[str, Floats, Floats]]:
        """A piece of the route for each run of holds that have the same word."""
        return [
            (word, *self.between(edges_m[first], edges_m[last])) for word, first, last in word_runs(words)
        ]


def route_of(road: Road) -> Route | None:
    return _route(road, road.edges_m, (0, road.length_m))


def route_along(course: Course, span_m: tuple[float, float]) -> Route | None:
    return _route(course, course.distance_m, span_m)


def _route(located: Road | Course, distance_m: Floats, span_m: tuple[float, float]) -> Route | None:
    if located.latitude_deg is None or located.longitude_deg is None:
        return None
    at_m = np.linspace(*span_m, _POINTS)
    latitude = np.interp(at_m, distance_m, np.radians(located.latitude_deg))
    longitude = np.interp(at_m, distance_m, np.unwrap(np.radians(located.longitude_deg)))
    east_m, north_m = EARTH_RADIUS_M * longitude * np.cos(latitude.mean()), EARTH_RADIUS_M * latitude
    return Route(at_m, *(axis - (axis.min() + axis.max()) / 2 for axis in (east_m, north_m)))
