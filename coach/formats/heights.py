"""Heights that were never those of the road: markers for "none", and a barometer's drift and jumps."""

import numpy as np

from policies.arrays import Floats
from policies.profile import repaired, without_rises
from policies.runs import runs

# FIT's least and greatest heights, and the limits of 16-bit numbers, in metres and scaled.
_MARKERS_M = (-500, 12_607, -999, -1000, -9999, 9999, -32_768, -32_767, 32_767, 65_535, -99_999, 99_999)
# A stop may creep this far, and a barometer that lags may gain this much in one.
_CREEP_M, _LAG_M = 0.3, 4.0


def clean_markers(columns: dict[str, Floats]) -> None:
    """A profile typed from 0 may truly reach −500 m, but not from one point to the next."""
    if "elevation_m" not in columns:
        return
    elevation_m = columns["elevation_m"]
    marked = np.isin(np.round(elevation_m), _MARKERS_M)
    # Wild values are markers too, unless they are the rule, as in another unit.
    if (wild := abs(elevation_m) > 1e5).mean() < 0.5:
        marked |= wild
    if "latitude_deg" not in columns:
        for start, end in runs(marked & (abs(elevation_m) < 5000)):
            marked[start:end] = end - start > 1 and (elevation_m[start:end] == elevation_m[start]).all()
    columns["elevation_m"] = np.where(marked, np.nan, elevation_m)


def clean_drift(columns: dict[str, Floats], notes: list[str]) -> None:
    """Height that was gained or lost at no distance is not road."""
    if "elevation_m" not in columns or "distance_m" not in columns:
        return
    rows = np.flatnonzero(~np.isnan(columns["elevation_m"]))
    distance_m, elevation_m = columns["distance_m"][rows], columns["elevation_m"][rows]
    run_m, rise_m = np.diff(distance_m), np.diff(elevation_m)
    standing = run_m < _CREEP_M
    if "time_s" in columns:
        # The step across a pause includes a second or two of riding.
        step_s = np.diff(columns["time_s"][rows])
        standing = (run_m < _CREEP_M * step_s.clip(max=1)) | (
            (step_s > 10) & (run_m < np.minimum(step_s, 30))
        )
    drifted = np.zeros(len(run_m), bool)
    largest_m = at_m = 0.0
    for start, end in runs(standing):
        drift_m = abs(elevation_m[end] - elevation_m[start])
        # One that comes straight back is a spike, which the profile's cleaning cuts out.
        lasting_m = abs(elevation_m[min(end + 3, len(rows) - 1)] - elevation_m[max(start - 3, 0)])
        if min(drift_m, 2 * lasting_m) > _LAG_M + 0.2 * (distance_m[end] - distance_m[start]):
            drifted[start:end] = True
            largest_m, at_m = max((largest_m, at_m), (drift_m, distance_m[start] - distance_m[0]))
    if drifted.any():
        notes.append(
            f"The elevation changed by {largest_m:.0f} m during a stop at km {at_m / 1000:.1f}, as a "
            "barometer's does. Such changes are not counted as road."
        )
        columns["elevation_m"] = columns["elevation_m"].copy()
        columns["elevation_m"][rows] = without_rises(distance_m, elevation_m, np.where(drifted, rise_m, 0))


def clean_jumps(columns: dict[str, Floats], notes: list[str]) -> None:
    """A ride's heights get the repairs that a course's do, so that a fit climbs no more than a plan."""
    if "elevation_m" not in columns or "distance_m" not in columns:
        return
    distance_m, elevation_m = columns["distance_m"], columns["elevation_m"]
    rows = np.flatnonzero(~np.isnan(elevation_m))
    rows = rows[np.diff(distance_m[rows], append=np.inf) > _CREEP_M / 10]
    if len(rows) < 2:
        return
    repaired_m, warnings = repaired(distance_m[rows], elevation_m[rows], "latitude_deg" in columns)
    if warnings:
        notes += warnings
        columns["elevation_m"] = np.where(
            np.isnan(elevation_m), np.nan, np.interp(distance_m, distance_m[rows], repaired_m)
        )
