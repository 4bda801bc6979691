"""Telling a power meter's silence from a rider's freewheeling, since meters write 0 W for both."""

import numpy as np

from policies.arrays import Floats
from policies.course import GRAVITY_M_S2
from policies.runs import Flags, runs

# A dropout cuts into real work, and the same work goes on afterwards.
_WORKING_W = 100.0
_PEDALLING_RPM = 40.0
# A cadence sensor holds its last value about this long after the pedals stop.
_BRIEF_S = 4.0
_EDGE = 3
# With no work after it, a run of zeros must last this long to be a flat battery.
_FOR_GOOD_S = 60.0
# A light, slippery rider: the least that holding a speed can take.
_MASS_KG, _DRAG_KG_M, _CRR = 70.0, 0.11, 0.003


def dropouts(columns: dict[str, Floats]) -> Flags:
    """The samples of 0 W in which the rider was still working."""
    time_s, power_w = columns["time_s"], columns["power_w"]
    dropped = np.zeros(len(time_s), bool)
    for start, end in runs(~(power_w > 0)):
        if start < _EDGE or not power_w[start - 1] >= _WORKING_W:
            continue
        edges_w = np.append(power_w[start - _EDGE : start], power_w[end : end + _EDGE])
        edges_w = edges_w[edges_w > 0]
        lasted_s = time_s[end - 1] - time_s[start - 1]
        # A rider eases off before freewheeling, and picks up again after it.
        evenness = power_w[[start - 1, end if end < len(time_s) else start - 1]].min() / edges_w.max()
        cadence = _cadence_kept(columns, start, end)
        if end == len(time_s):
            working = lasted_s >= _FOR_GOOD_S and evenness > 0.5 and _speed_kept(columns, start, end, edges_w)
        elif lasted_s <= _BRIEF_S:
            working = (
                evenness > (0.6 if cadence else 0.75) and len(edges_w) > _EDGE + 1 and cadence is not False
            )
        else:
            working = evenness > 0.5 and (cadence or _speed_kept(columns, start, end, edges_w))
        dropped[start:end] = working
    return dropped & (power_w == 0) & ~standing(columns)


def standing(columns: dict[str, Floats]) -> Flags:
    """The samples at which the bike is known to stand. A cadence sensor may hold its value through them."""
    if "distance_m" not in columns:
        return np.zeros(len(columns["time_s"]), bool)
    return (np.diff(columns["distance_m"], prepend=0) == 0) & ~(columns["speed_m_s"] > 0)


def _cadence_kept(columns: dict[str, Floats], start: int, end: int) -> bool | None:
    """None where there is no cadence to tell by."""
    if "cadence_rpm" not in columns or np.isnan(during := columns["cadence_rpm"][start:end]).all():
        return None
    return bool(np.nanmin(during) >= np.fmax(_PEDALLING_RPM, 0.8 * columns["cadence_rpm"][start - 1]))


def _speed_kept(columns: dict[str, Floats], start: int, end: int, edges_w: Floats) -> bool:
    """Whether the speed and the road took much of the power on either side, and so it was no coasting."""
    if "speed_m_s" not in columns or ("latitude_deg" in columns and "elevation_m" not in columns):
        return False
    span = slice(start - 1, end)
    time_s, speed_m_s = columns["time_s"][span], columns["speed_m_s"][span]
    rise_m = np.diff(columns["elevation_m"][[start - 1, end - 1]])[0] if "elevation_m" in columns else 0
    # A tailwind, a wheel to follow or a barometer's lag can hide a few seconds of coasting.
    if time_s[-1] - time_s[0] < 10 or not speed_m_s.min() > speed_m_s[0] / 3:
        return False
    resisted_w = _DRAG_KG_M * speed_m_s**3 + _CRR * _MASS_KG * GRAVITY_M_S2 * speed_m_s
    gained_j = _MASS_KG * (GRAVITY_M_S2 * rise_m + (speed_m_s[-1] ** 2 - speed_m_s[0] ** 2) / 2)
    # On a descent drag is large and unsure, so only half of it is counted on.
    sure = 0.5 if rise_m < -0.01 * speed_m_s.mean() * (time_s[-1] - time_s[0]) else 1
    return bool(
        sure * resisted_w.mean() + gained_j / (time_s[-1] - time_s[0]) > max(_WORKING_W, edges_w.mean() / 2)
    )
