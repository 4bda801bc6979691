"""Positions on the Earth, and the distance along them."""

import numpy as np

from policies.arrays import Floats
from policies.course import between_m
from policies.runs import Flags, around

# A fix this far from both its neighbours, and far further than they are from each other, is a glitch.
_GLITCH_M = 500.0
_GLITCH_RATIO = 10.0
_GLITCH_RUN, _RUN_GLITCH_M = 5, 50_000.0
# A first or last fix has only one neighbour to tell by, so it must be further off.
_END_GLITCH_M = 2000.0
# Nearer than a glitch, a stray fix is told by the even road around it, or by the clock.
_STRAY_M = 60.0
_STRAY_M_S = 35.0
# A rider who gets no further than this in twice this time is standing, whatever the fixes do.
_STANDING_M, _STANDING_S = 8.0, 10.0


def steps_m(latitude_deg: Floats, longitude_deg: Floats) -> Floats:
    return between_m(latitude_deg[:-1], longitude_deg[:-1], latitude_deg[1:], longitude_deg[1:])


def along_m(latitude_deg: Floats, longitude_deg: Floats) -> Floats:
    """The distance so far at each point, and NaN where the point has no position."""
    known = ~np.isnan(latitude_deg)
    distance_m = np.full(len(known), np.nan)
    distance_m[known] = np.append(0, np.cumsum(steps_m(latitude_deg[known], longitude_deg[known])))
    return distance_m


def travelled_m(columns: dict[str, Floats]) -> Floats:
    """`along_m`, without the wandering of a receiver that stands still, if there are times to tell it by."""
    distance_m = along_m(columns["latitude_deg"], columns["longitude_deg"])
    known = ~np.isnan(distance_m)
    if (time_s := _clock(columns, known)) is None:
        return distance_m
    north, east = columns["latitude_deg"][known], columns["longitude_deg"][known]
    early = np.searchsorted(time_s, time_s[:-1] - _STANDING_S)
    late = np.searchsorted(time_s, time_s[1:] + _STANDING_S, "right") - 1
    step_m = np.diff(distance_m[known])
    standing = between_m(north[early], east[early], north[late], east[late]) < _STANDING_M
    # A turn in the road comes back to the same place too, but briskly.
    standing &= (step_m < 2 * np.diff(time_s)) & (time_s[late] - time_s[early] >= _STANDING_S)
    if step_m[standing].sum() < distance_m[known][-1] / 2:
        distance_m[known] = np.append(0, np.cumsum(np.where(standing, 0, step_m)))
    return distance_m


def _clock(columns: dict[str, Floats], rows: Flags) -> Floats | None:
    """The times of some rows, if they all have one and it never runs back. Planners write all sorts."""
    if "time_s" not in columns or not (np.diff(time_s := columns["time_s"][rows]) >= 0).all():
        return None
    return time_s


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
    # A fix that is repeated shares the fate of its first.
    fresh = good.copy()
    fresh[good] = (np.diff(latitude_deg[good], prepend=99) != 0) | (
        np.diff(longitude_deg[good], prepend=0) != 0
    )
    stray = _strays(latitude_deg[fresh], longitude_deg[fresh], _clock(columns, fresh))
    good[good] = ~stray[np.cumsum(fresh[good]) - 1]
    good[good] = ~_stray_ends(latitude_deg[good], longitude_deg[good])
    if good.sum() < 2:
        return 0
    longitude_deg = np.where(
        abs(longitude_deg) > 180, longitude_deg - np.sign(longitude_deg) * 360, longitude_deg
    )
    columns["latitude_deg"] = np.where(good, latitude_deg, np.nan)
    columns["longitude_deg"] = np.where(good, longitude_deg, np.nan)
    return int((~np.isnan(latitude_deg) & ~good).sum())


def _glitches(latitude_deg: Floats, longitude_deg: Floats) -> Flags:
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


def _strays(latitude_deg: Floats, longitude_deg: Floats, time_s: Floats | None) -> Flags:
    """Fixes that leave the road and come straight back, where the road itself goes on as it was."""
    stray = np.zeros(len(latitude_deg), bool)
    if len(stray) < 8 or (step_m := steps_m(latitude_deg, longitude_deg)).max() < _STRAY_M:
        return stray
    # Each step as a complex number, east and north, so that the angle between two is a product.
    turn_deg = (np.diff(longitude_deg) + 180) % 360 - 180
    heading = np.exp(1j * np.arctan2(np.diff(latitude_deg), turn_deg * np.cos(np.radians(latitude_deg[1:]))))
    step = step_m * heading
    usual_m = np.median(around(step_m, 5), axis=1)

    out, back = step[:-1], step[1:]
    past_m, leg_m, spacing_m = abs(out + back), np.minimum(abs(out), abs(back)), usual_m[1:]
    before, after = np.append(out[0] + back[0], step[:-2]), np.append(step[2:], out[-1] + back[-1])
    goes_on = np.minimum((before * np.conj(out + back)).real, (after * np.conj(out + back)).real) > 0
    even = np.minimum(abs(before), abs(after)) > spacing_m / 2
    detour = (leg_m > _STRAY_M) & (abs(out) + abs(back) > 1.8 * past_m)
    long_m = np.quantile(step_m, 0.95)
    # On a bend the road turns by itself, so for a very long leg it is enough that it does not turn back.
    goes_on |= (leg_m > 2.5 * long_m) & ((before * np.conj(after)).real > -0.7 * abs(before * after))
    # A planned spur to a turn comes back to the point that it left, and a hairpin does not go on as it was.
    on_the_move = goes_on & (past_m > spacing_m / 4) & (past_m < np.maximum(3 * spacing_m, 2 * long_m))
    on_the_move &= leg_m > np.minimum(
        np.where(even, 1.5, 4) * np.maximum(spacing_m, past_m / 2), 1.2 * long_m
    )
    stray[1:-1] = detour & on_the_move

    if time_s is not None:
        leaps = (step_m > _STRAY_M) & (step_m > _STRAY_M_S * np.diff(time_s).clip(1))
        # Where leaps are the rule, either the times are made up or the fixes are out of order.
        leaps &= leaps.mean() < 0.1 or ((step[1:] * np.conj(step[:-1])).real < 0).mean() > 0.2
        rows = np.flatnonzero(leaps)
        for first, last in zip(rows[:-1].tolist(), rows[1:].tolist(), strict=True):
            across_m = abs(step[first : last + 1].sum()) if last - first <= _GLITCH_RUN else np.inf
            if not stray[first] and across_m < min(
                _STRAY_M_S * (time_s[last + 1] - time_s[first]), max(step_m[[first, last]])
            ):
                stray[first + 1 : last + 1] = True
    return stray


def _stray_ends(latitude_deg: Floats, longitude_deg: Floats) -> Flags:
    """A receiver may begin where it was last switched off, or end with a wild guess."""
    stray = np.zeros(len(latitude_deg), bool)
    if len(stray) < 8:
        return stray
    step_m = steps_m(latitude_deg, longitude_deg)
    reach = min(_GLITCH_RUN, len(stray) // 4)
    # A planned route may begin with a long straight, but it then has others like it.
    inner_m = step_m[reach:-reach]
    far_m = max(2 * _GLITCH_RATIO * np.median(inner_m), min(_GLITCH_RATIO * inner_m.max(), _RUN_GLITCH_M))
    for way in (1, -1):
        end, end_m = stray[::way], step_m[::way]
        for run in range(1, reach + 1):
            if end_m[run - 1] > max(far_m, _END_GLITCH_M if run == 1 else _RUN_GLITCH_M):
                end[:run] = True
        # Nearer, it stands out only from a track of short, even steps, and only if it is out of line.
        chord_m = steps_m(latitude_deg[::way][:3:2], longitude_deg[::way][:3:2])[0]
        if len(inner_m) >= 50 and chord_m < end_m[0] + 0.9 * end_m[1]:
            end[0] |= end_m[0] > max(_STRAY_M, 5 * np.quantile(inner_m, 0.99))
    return stray
