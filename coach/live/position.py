"""Where the rider is on the course, and how fast they go."""

from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING

import numpy as np

from coach.ride import Ride
from policies.arrays import Floats

if TYPE_CHECKING:
    from policies.physics import Physics

# A display's distance moves in steps, so its speed is taken over this long.
SPEED_WINDOW_S = 3.0
# With no distance for this long, the model carries the rider until it is back.
ODOMETER_LOST_S = 3.0
TOP_SPEED_M_S = 45.0


class PositionRule(StrEnum):
    # The source's own distance; the model, while it gives none.
    ODOMETER = "odometer"
    WHEEL = "wheel"
    # Speed from power, so that a trainer rehearses the real race.
    MODEL = "model"


@dataclass(slots=True)
class Position:
    speed_m_s: float
    distance_m: float = 0.0
    # What the odometer would read on the start line.
    origin_m: float | None = None
    # (time, distance) of recent odometer readings, oldest first.
    _trail: tuple[tuple[float, float], ...] = ()

    def coast_or_pedal(self, physics: "Physics", power_w: float, dt_s: float) -> None:
        self.distance_m, self.speed_m_s = physics.advance(self.distance_m, self.speed_m_s, power_w, dt_s)

    def roll(self, speed_m_s: float, dt_s: float) -> None:
        self.speed_m_s = speed_m_s
        self.distance_m += speed_m_s * dt_s

    def zero_odometer(self, time_s: float, odometer_m: float | None) -> None:
        """Take this reading, or else the next, to mean where the rider is now."""
        self.origin_m = None if odometer_m is None else odometer_m - self.distance_m
        self._trail = () if odometer_m is None else ((time_s, self.distance_m),)

    def believe(self, time_s: float, odometer_m: float, speed_m_s: float | None) -> None:
        if speed_m_s is not None:
            self.speed_m_s = speed_m_s
        if self.origin_m is None or (self._trail and odometer_m - self.origin_m < self._trail[-1][1] - 1):
            self.zero_odometer(time_s, odometer_m)
            return
        reached_m = odometer_m - self.origin_m
        trail = self._trail
        while len(trail) > 1 and trail[1][0] <= time_s - SPEED_WINDOW_S:
            trail = trail[1:]
        if speed_m_s is None and time_s > trail[0][0]:
            self.speed_m_s = min(max(reached_m - trail[0][1], 0) / (time_s - trail[0][0]), TOP_SPEED_M_S)
        self._trail = (*trail, (time_s, reached_m))
        self.distance_m = max(self.distance_m, reached_m)

    def has_odometer(self, time_s: float) -> bool:
        return bool(self._trail) and time_s - self._trail[-1][0] <= ODOMETER_LOST_S


def modelled_m(ride: Ride, physics: "Physics") -> Floats:
    """How far the ride's power alone has carried the rider, at each sample."""
    assert ride.power_w is not None
    reached_m, speed_m_s = [0.0], physics.start_speed_m_s
    for dt_s, power_w in zip(np.diff(ride.time_s), np.nan_to_num(ride.power_w[1:]), strict=True):
        distance_m, speed_m_s = physics.advance(reached_m[-1], speed_m_s, power_w, dt_s)
        reached_m.append(distance_m)
    return np.array(reached_m)
