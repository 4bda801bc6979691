"""Positions on the Earth, and the distance along them."""

import numpy as np
from numpy.typing import NDArray

from policies.arrays import Floats
from policies.course import between_m

# A fix this far from both its neighbours, and far further than they are from each other, is a glitch.
_GLITCH_M = 500.0
_GLITCH_RATIO = 10.0
_GLITCH_RUN, _RUN_GLITCH_M = 5, 50_000.0
# A first or last fix has only one neighbour to tell by, so it must be further off.
_END_GLITCH_M = 2000.0


def steps_m(latitude_deg: Floats, longitude_deg: Floats) -> Floats:
    return between_m(latitude_deg[:-1], longitude_deg[:-1], latitude_deg[1:], longitude_deg[1:])


def along_m(latitude_deg: Floats, longitude_deg: Floats) -> Floats:
    """The distance so far at each point, and NaN where the point has no position."""
    known = ~np.isnan(latitude_deg)
    distance_m = np.full(len(known), np.nan)
    distance_m[known] = np.append(0, np.cumsum(steps_m(latitude_deg[known], longitude_deg[known])))
    return distance_m


def in_a_game(columns: dict[str, Floats]) -> bool:
    """Zwift lays Watopia over an island of the Solomons that has no roads."""
    if "latitude_deg" not in columns:
        return False
    north, east = np.nanmedian(columns["latitude_deg"]), np.nanmedian(columns["longitude_deg"])
    return bool(-11.8 < north < -11.55 and 166.8 < east < 167.1)


def clean_positions(columns: dict[str, Floats]) -> int:
    """Blank the positions that cannot be right, and count them. Fewer than two are as good as none."""
    latitude_deg, longitude_deg = columns.pop("latitude_deg", None), columns.pop("longitude_deg", None)
    if latitude_deg is None or longitude_deg is None:
        return 0
    good = (abs(latitude_deg) <= 90) & (abs(longitude_deg) <= 360)
    # Receivers write 0°, 0° until they have a fix.
    near_origin = (abs(latitude_deg) < 1) & (abs(longitude_deg) < 1)
    at_origin = (latitude_deg == 0) & (longitude_deg == 0)
    if not (near_origin & ~at_origin).any():
        good &= ~at_origin
    good[good] = ~_glitches(latitude_deg[good], longitude_deg[good])
    good[good] = ~_stray_ends(latitude_deg[good], longitude_deg[good])
    if good.sum() < 2:
        return 0
    longitude_deg = np.where(longitude_deg > 180, longitude_deg - 360, longitude_deg)
    columns["latitude_deg"] = np.where(good, latitude_deg, np.nan)
    columns["longitude_deg"] = np.where(good, longitude_deg, np.nan)
    return int((~np.isnan(latitude_deg) & ~good).sum())


def _glitches(latitude_deg: Floats, longitude_deg: Floats) -> NDArray[np.bool_]:
    glitch = np.zeros(len(latitude_deg), bool)
    if len(glitch) < 8:
        return glitch
    step_m = steps_m(latitude_deg, longitude_deg)
    if step_m.max() <= _GLITCH_M:
        return glitch
    usual_m = np.median(step_m)
    for run in range(1, min(_GLITCH_RUN, len(glitch) // 4) + 1):
        out_m, back_m = step_m[:-run], step_m[run:]
        ends = slice(None, -run - 1), slice(run + 1, None)
        past_m = between_m(*(degrees[end] for end in ends for degrees in (latitude_deg, longitude_deg)))
        # In a sparse out-and-back route such a point is the turn, so the steps around it must be short.
        around_m = np.maximum(np.append(0, out_m[:-1]), np.append(back_m[1:], 0))
        near_m = np.maximum(np.maximum(past_m, around_m), usual_m)
        # A straight road to a turn of a few points looks the same, so a run must be much further off.
        far_m = np.maximum(_GLITCH_M if run == 1 else _RUN_GLITCH_M, _GLITCH_RATIO * near_m)
        for before in np.flatnonzero(np.minimum(out_m, back_m) > far_m):
            glitch[before + 1 : before + 1 + run] = True
    return glitch


def _stray_ends(latitude_deg: Floats, longitude_deg: Floats) -> NDArray[np.bool_]:
    """A receiver may begin where it was last switched off, or end with a wild guess."""
    stray = np.zeros(len(latitude_deg), bool)
    if len(stray) < 8:
        return stray
    step_m = steps_m(latitude_deg, longitude_deg)
    reach = min(_GLITCH_RUN, len(stray) // 4)
    # A planned route may begin with a long straight, but it then has others like it.
    inner_m = step_m[reach:-reach]
    far_m = max(2 * _GLITCH_RATIO * np.median(inner_m), min(_GLITCH_RATIO * inner_m.max(), _RUN_GLITCH_M))
    for end, end_m in ((stray, step_m), (stray[::-1], step_m[::-1])):
        for run in range(1, reach + 1):
            if end_m[run - 1] > max(far_m, _END_GLITCH_M if run == 1 else _RUN_GLITCH_M):
                end[:run] = True
    return stray
