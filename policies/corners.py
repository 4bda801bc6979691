"""Heading and cornering speed, from coordinates that jitter by a few metres."""

import numpy as np

from policies.arrays import Floats
from policies.course import EARTH_RADIUS_M, GRAVITY_M_S2, Course

_SPACING_M = 2.5
_SMOOTHING_M = 6.0
# A turn is the angle between the chords of this length before and after a point. Shorter ones see jitter.
_CHORD_M = 35.0
# A dead turn round a cone, on a two-lane road.
_TIGHTEST_RADIUS_M = 4.0
# Tracks are level, and 133 to 500 m round. A rider strays from the oval by this share of its radius.
_TRACK_LAP_M, _TRACK_RISE_M, _OFF_OVAL = (120.0, 560.0), 10.0, 0.15


class GroundLine:
    """The route on the ground, smoothed, as complex points (north + i·east) at even distances."""

    def __init__(
        self, distance_m: Floats, latitude_deg: Floats, longitude_deg: Floats, laps: int = 1
    ) -> None:
        """Each lap goes on from where the last one ended, so the line turns where they meet."""
        latitude, longitude = np.radians(latitude_deg), np.unwrap(np.radians(longitude_deg))
        legs = np.diff(latitude) + 1j * np.diff(longitude) * np.cos(latitude[:-1])
        points = EARTH_RADIUS_M * np.concatenate([[0], np.cumsum(legs)])
        steps = max(1, round(distance_m[-1] / _SPACING_M))
        lap = np.interp(np.linspace(0, distance_m[-1], steps + 1), distance_m, points)
        self.distance_m = np.linspace(0, laps * distance_m[-1], laps * steps + 1)
        reach = round(3 * _SMOOTHING_M / _SPACING_M)
        weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) * _SPACING_M / _SMOOTHING_M) ** 2)
        even = np.pad(
            np.append(0, np.cumsum(np.tile(np.diff(lap), laps))), reach, "reflect", reflect_type="odd"
        )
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

    def is_track(self) -> bool:
        """Whether it goes round and round two straights and two half circles, of the size of a velodrome."""
        points = self._points - self._points.mean()
        if abs(points).max() > _TRACK_LAP_M[1]:
            return False
        # Turned to lie along the real axis, and centred on its extremes, since it may end in mid-lap.
        points = points * np.exp(-0.5j * np.angle(np.mean(points**2)))
        (left, right), (low, high) = np.percentile([points.real, points.imag], [1, 99], axis=1).T
        points -= complex(left + right, low + high) / 2
        half_straight_m = max((right - left) - (high - low), 0) / 2
        out_m = abs(points - points.real.clip(-half_straight_m, half_straight_m))
        radius_m = np.median(out_m)
        turns = abs(np.diff(np.unwrap(np.angle(points))).sum()) / (2 * np.pi)
        return bool(
            turns > 0.9
            and _TRACK_LAP_M[0] <= 4 * half_straight_m + 2 * np.pi * radius_m <= _TRACK_LAP_M[1]
            and np.percentile(abs(out_m - radius_m), 90) < _OFF_OVAL * radius_m
        )


def is_velodrome(course: Course) -> bool:
    if (
        course.latitude_deg is None
        or course.longitude_deg is None
        or np.ptp(course.elevation_m) > _TRACK_RISE_M
    ):
        return False
    return GroundLine(course.distance_m, course.latitude_deg, course.longitude_deg).is_track()
