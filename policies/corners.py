"""Heading and cornering speed, from coordinates that jitter by a few metres."""

import numpy as np

from policies.arrays import Floats
from policies.course import EARTH_RADIUS_M, GRAVITY_M_S2

_SPACING_M = 2.5
_SMOOTHING_M = 6.0
# A turn is the angle between the chords of this length before and after a point. Shorter ones see jitter.
_CHORD_M = 35.0
# A dead turn round a cone, on a two-lane road.
_TIGHTEST_RADIUS_M = 4.0


class GroundLine:
    """The route on the ground, smoothed, as complex points (north + i·east) at even distances."""

    def __init__(self, distance_m: Floats, latitude_deg: Floats, longitude_deg: Floats) -> None:
        latitude, longitude = np.radians(latitude_deg), np.unwrap(np.radians(longitude_deg))
        legs = np.diff(latitude) + 1j * np.diff(longitude) * np.cos(latitude[:-1])
        points = EARTH_RADIUS_M * np.concatenate([[0], np.cumsum(legs)])
        self.distance_m = np.linspace(0, distance_m[-1], max(2, round(distance_m[-1] / _SPACING_M) + 1))
        reach = round(3 * _SMOOTHING_M / _SPACING_M)
        weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) * _SPACING_M / _SMOOTHING_M) ** 2)
        even = np.pad(np.interp(self.distance_m, distance_m, points), reach, "reflect", reflect_type="odd")
        self._points = np.convolve(even, weights / weights.sum(), "valid")

    def _chord(self, from_m: Floats, to_m: Floats) -> np.ndarray:
        return np.interp(to_m, self.distance_m, self._points) - np.interp(
            from_m, self.distance_m, self._points
        )

    def heading_rad(self, at_m: Floats) -> Floats:
        """Clockwise from north."""
        return np.angle(self._chord(at_m - _CHORD_M / 2, at_m + _CHORD_M / 2))

    def cornering_m_s(self, grip_g: float) -> Floats:
        """The highest speed at each of `distance_m`, on an arc that fits between the two chords."""
        at_m = self.distance_m
        before, after = self._chord(at_m - _CHORD_M, at_m), self._chord(at_m, at_m + _CHORD_M)
        turn_rad = np.abs(np.angle(after * np.conj(before)))
        # A chord that gets nowhere is a receiver wandering while the rider stands, or the course's end.
        turn_rad[np.minimum(np.abs(before), np.abs(after)) < 0.45 * _CHORD_M] = 0
        radius_m = _CHORD_M / 2 / np.tan(np.maximum(turn_rad, 1e-3) / 2)
        return np.sqrt(grip_g * GRAVITY_M_S2 * np.maximum(radius_m, _TIGHTEST_RADIUS_M))
