"""Stretches of a course whose heights are possible, but are more likely the land's than the road's.

Route planners take heights from a terrain model, which goes over a tunnel, under a bridge, and up and down
the mountainside beside a pass. Each shows as a grade far from that of the road around it, which is soon
given back. A real wall keeps the height that it gains. Only the rider can be sure, so nothing is changed.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from policies.arrays import Floats
from policies.course import Course, between_m
from policies.runs import around, runs

DoubtKind = Literal["tunnel", "bridge", "noise"]

_CELL_M = 20.0
# The road's own grade is the median of this much road on either side.
_TREND_M = 1500.0
# A flank is this far off the road's own grade at its steepest, and ends where it is back within _CALM.
_FLANK, _CALM = 0.09, 0.02
# The longer a hill, the steeper it must be to be doubted: lengths, and their grades.
_STEEP = (400.0, 1500.0), (0.10, 0.17)
# Roads are rarely steeper than this, and then keep it up.
_NOISY, _NOISE_LENGTH_M = 0.165, 1000.0
_RAGGED = 0.35
_MIN_HEIGHT_M = 8.0
_MAX_FLANKS = 6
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
    if abs(grade).max() < _FLANK:
        return []
    # Every fifth cell is enough for the trend.
    trend = np.median(around(grade[::5], round(_TREND_M / 5 / _CELL_M)), axis=1)
    off = grade - np.interp(np.arange(len(grade)), np.arange(0, len(grade), 5), trend)
    flanks = sorted(
        (start, end)
        for side in (off, -off)
        for start, end in runs(side > _CALM)
        if side[start:end].max() > _FLANK
    )
    doubts: list[Doubt] = []
    for place, (start, first_end) in enumerate(flanks):
        if doubts and grid_m[start] < doubts[-1].to_m:
            continue
        # The nearest flank that gives the height back closes the stretch; else the first stands alone.
        ends = (end for _, end in flanks[place + 1 : place + _MAX_FLANKS])
        end = next((end for end in ends if _is_given_back(off[start:end])), first_end)
        if doubt := _judged(course, grid_m[start : end + 1], height_m[start : end + 1], end > first_end):
            doubts.append(doubt)
    return doubts


def doubt_warnings(course: Course) -> list[str]:
    doubts = doubtful(course)
    if not doubts:
        return []
    # Tunnels and bridges come first, since they cost the most time.
    told = sorted(doubts, key=lambda doubt: doubt.kind == "noise")[:_MAX_WARNED]
    more = f" {len(doubts) - len(told)} more stretches look doubtful." if len(doubts) > len(told) else ""
    return [
        " ".join(doubt.words for doubt in sorted(told, key=lambda doubt: doubt.from_m))
        + f"{more} Check the elevation, and level what is false on the Plan page's Course tab."
    ]


def _is_given_back(off: Floats) -> bool:
    gained = np.cumsum(off)
    return bool(len(off) * _CELL_M <= 2 * _TREND_M and abs(gained[-1]) < 0.35 * abs(gained).max())


def _judged(course: Course, along_m: Floats, height_m: Floats, given_back: bool) -> Doubt | None:
    from_m, to_m = float(along_m[0]), float(along_m[-1])
    steepest = abs(np.diff(height_m) / np.diff(along_m)).max()
    above_m = height_m - np.linspace(height_m[0], height_m[-1], len(height_m))
    highest_m = abs(above_m).max()
    one_sided = min(above_m.max(), -above_m.min()) < highest_m / 3
    kind: DoubtKind
    if (
        given_back
        and one_sided
        and steepest > np.interp(to_m - from_m, *_STEEP)
        and highest_m > _MIN_HEIGHT_M
        and _is_straight(course, from_m, to_m)
    ):
        kind = "tunnel" if above_m.max() == highest_m else "bridge"
    elif (
        steepest > _NOISY and to_m - from_m < _NOISE_LENGTH_M and (given_back or _is_ragged(course, along_m))
    ):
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
