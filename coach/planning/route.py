"""A road seen from above."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coach.planning.efforts import word_runs
from policies.arrays import Floats
from policies.course import EARTH_RADIUS_M
from policies.road import Road

_MAX_POINTS = 2000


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
    if road.latitude_deg is None or road.longitude_deg is None:
        return None
    kept = np.unique(np.linspace(0, len(road.edges_m) - 1, _MAX_POINTS).astype(int))
    latitude, longitude = np.radians(road.latitude_deg[kept]), np.unwrap(np.radians(road.longitude_deg[kept]))
    east_m, north_m = EARTH_RADIUS_M * longitude * np.cos(latitude.mean()), EARTH_RADIUS_M * latitude
    return Route(road.edges_m[kept], *(axis - (axis.min() + axis.max()) / 2 for axis in (east_m, north_m)))
