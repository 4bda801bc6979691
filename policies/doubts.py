"""Stretches of a course whose heights are possible, but are more likely the land's than the road's.

Route planners take heights from a terrain model, which goes over a tunnel, under a bridge, and up and down
the mountainside beside a pass. Each shows as a hump or a dip that begins and ends abruptly. A real wall
keeps the height that it gains. Only the rider can be sure, so nothing is changed.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from policies.arrays import Floats
from policies.course import Course, between_m
from policies.runs import runs

DoubtKind = Literal["tunnel", "bridge", "noise"]

_CELL_M = 20.0
# Half of each length of stretch that is tried, in cells: 240 m to 3 km. And the road beyond either end.
_HALVES = (6, 8, 10, 12, 14, 17, 20, 24, 28, 33, 39, 46, 54, 64, 75)
_BEYOND = 6
# A false hill's flanks are this much steeper than the line between its ends, and than the road beyond them.
_FLANK, _KINK = 0.065, 0.05
_MIN_HEIGHT_M = 8.0
# The longer a hill, the steeper it must be to be doubted: lengths, and their grades.
_STEEP = (400.0, 1500.0), (0.10, 0.17)
# Roads are rarely steeper than this, and then keep it up.
_NOISY, _NOISE_LENGTH_M = 0.165, 1000.0
_RAGGED = 0.35
_MAX_WARNED = 3
_WHAT = {
    "tunnel": "rises {height} m and falls again, at up to {grade}: it may be the hill over a tunnel",
    "bridge": "dips {height} m and rises again, at up to {grade}: it may be the valley under a bridge",
    "noise": "swings to {grade} and back: it may be the hillside, not the road",
}


@dataclass(frozen=True)
class Doubt:
    """A doubtful stretch, with both ends on good road, so that a straight line between them levels it."""

    from_m: float
    to_m: float
    kind: DoubtKind
    words: str


def doubtful(course: Course) -> list[Doubt]:
    """The doubtful stretches of a cleaned course, in order. One without coordinates has none."""
    if course.latitude_deg is None or course.length_m < 20 * _CELL_M:
        return []
    grid_m = np.linspace(0, course.length_m, round(course.length_m / _CELL_M) + 1)
    height_m = np.interp(grid_m, course.distance_m, course.elevation_m)
    grade = np.diff(height_m) / grid_m[1]
    if abs(grade).max() < _STEEP[1][0]:
        return []
    ramps = [
        (max(start - _BEYOND, 0), min(end + _BEYOND, len(grade)), 0)
        for start, end in runs(abs(grade) > _NOISY)
    ]
    doubts, taken = [], np.zeros(len(grade), bool)
    for start, end, side in (*_hills(height_m), *ramps):
        span = slice(start, end + 1)
        if not taken[start:end].any() and (doubt := _judged(course, grid_m[span], height_m[span], side)):
            doubts.append(doubt)
            taken[start:end] = True
    return sorted(doubts, key=lambda doubt: doubt.from_m)


def doubt_warnings(course: Course) -> list[str]:
    doubts = doubtful(course)
    if not doubts:
        return []
    # Tunnels and bridges come first, since they cost the most time.
    told = sorted(doubts, key=lambda doubt: doubt.kind == "noise")[:_MAX_WARNED]
    more = f" In all, {len(doubts)} stretches look doubtful." if len(doubts) > len(told) else ""
    return [
        " ".join(doubt.words for doubt in sorted(told, key=lambda doubt: doubt.from_m))
        + f"{more} Check the elevation, and level what is false on the Plan page's Course tab."
    ]


def _hills(height_m: Floats) -> list[tuple[int, int, int]]:
    """The first and last cell of each abrupt hump (side 1) or dip (-1), those that stand out most first."""
    found = []
    padded_m = np.pad(height_m, _BEYOND, "edge")
    beyond = (padded_m[_BEYOND:] - padded_m[:-_BEYOND]) / (_BEYOND * _CELL_M)
    for half in (half for half in _HALVES if 2 * half < len(height_m)):
        first_m, middle_m, last_m = height_m[: -2 * half], height_m[half:-half], height_m[2 * half :]
        up, down = (middle_m - first_m) / (half * _CELL_M), (last_m - middle_m) / (half * _CELL_M)
        before, after = beyond[: len(up)], beyond[-len(up) :]
        side = np.sign(up - down)
        flank = abs(up - down) / 2
        abrupt = (flank > _FLANK) & (np.minimum(side * (up - before), side * (after - down)) > _KINK)
        # Its height, less that of the hill which the road beyond would make by itself, and a price on length.
        stands_m = half * _CELL_M * (flank - np.maximum(side * (before - after) / 2, 0) - 0.01)
        for start, end in runs(abrupt):
            best = start + int(np.argmax(stands_m[start:end]))
            found.append((-stands_m[best], best, best + 2 * half, int(side[best])))
    return [hill[1:] for hill in sorted(found)]


def _judged(course: Course, along_m: Floats, height_m: Floats, side: int) -> Doubt | None:
    """`side` is 0 for a ramp that keeps its height."""
    from_m, to_m = float(along_m[0]), float(along_m[-1])
    steepest = abs(np.diff(height_m) / np.diff(along_m)).max()
    highest_m = (side * (height_m - np.linspace(height_m[0], height_m[-1], len(height_m)))).max()
    steep = steepest > np.interp(to_m - from_m, *_STEEP)
    kind: DoubtKind
    if steep and highest_m > _MIN_HEIGHT_M and _is_straight(course, from_m, to_m):
        kind = "tunnel" if side > 0 else "bridge"
    elif steepest > _NOISY and to_m - from_m < _NOISE_LENGTH_M and (side or _is_ragged(course, along_m)):
        kind = "noise"
    else:
        return None
    what = _WHAT[kind].format(height=f"{highest_m:.0f}", grade=f"{steepest:.0%}")
    return Doubt(from_m, to_m, kind, f"From km {from_m / 1000:.1f} to {to_m / 1000:.1f} the road {what}.")


def _is_straight(course: Course, from_m: float, to_m: float) -> bool:
    """A tunnel or a bridge is; a road that turns back at the top of a hill is not."""
    assert course.latitude_deg is not None and course.longitude_deg is not None
    ends = np.searchsorted(course.distance_m, [from_m, to_m]).clip(max=len(course.distance_m) - 1)
    north, east = course.latitude_deg[ends], course.longitude_deg[ends]
    return bool(
        between_m(north[:1], east[:1], north[1:], east[1:])[0] > 0.7 * np.ptp(course.distance_m[ends])
    )


def _is_ragged(course: Course, along_m: Floats) -> bool:
    """Whether the file's own heights were steeper than any road, before they were averaged."""
    if course.raw_elevation_m is None:
        return False
    raw_m = np.interp(along_m, course.distance_m, course.raw_elevation_m)
    return bool(abs(np.diff(raw_m) / np.diff(along_m)).max() > _RAGGED)
