"""Cleaning a course's heights. Distances and coordinates are never changed, so neither is the length.

Heights from a satellite, a barometer or a terrain model are a few metres out, and a few metres between close
points is a wall. Four steps make grades believable: spikes are cut out, a lone step is closed up, what is
left is averaged along the road, and any grade still past the limit is spread over the road either side.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from policies.arrays import Floats
from policies.course import MAX_GRADE, Course
from policies.doubts import doubt_warnings
from policies.errors import InputError, require_range
from policies.runs import runs

DEFAULT_SMOOTH_M = 200.0
MAX_SMOOTH_M = 5000.0
_LOWEST_M, _HIGHEST_M = -5000.0, 9000.0
# A leg is a jump if it rises by this much more than any road could.
_NOISE_M = 3.0
_MANY_LEGS = 30
# Roads this steep exist, but not straight up and down again on legs this short.
_SUSPECT_GRADE, _SUSPECT_LEG_M = 0.2, 150.0
# A spike is no wider than this. Between two cliffs, as where a sensor wrote 0, it may be far wider.
_SPIKE_M = 100.0
_DROPOUT_RATIO = 10.0
_UNMEASURED_M = 20.0
# A step is steeper than any street, this short, and this many times the unevenness of the road beside it.
_STEP_GRADE, _STEP_M, _STEP_RATIO = 0.4, 60.0, 5.0
_BESIDE_M = 200.0
# A point this near to the line between its neighbours is no corner.
_STRAIGHT_M = 0.011
_DRAWN_LEG_M = 40.0
_MAX_GRID_POINTS = 200_000


def clean_profile(course: Course, smooth_m: float | None = None) -> Course:
    """Average over `smooth_m` of road. 0 changes nothing, and refuses a grade past the limit."""
    smooth_m = DEFAULT_SMOOTH_M if smooth_m is None else smooth_m
    require_range("Smoothing", smooth_m, 0, MAX_SMOOTH_M, "m")
    distance_m, raw_m = course.distance_m, course.elevation_m
    if smooth_m == 0:
        _require_rideable(distance_m, raw_m)
        return replace(course, raw_elevation_m=raw_m)

    elevation_m, warnings = repaired(distance_m, raw_m, recorded=course.latitude_deg is not None)
    _require_on_earth(elevation_m)
    exact = (
        course.latitude_deg is None and smooth_m <= DEFAULT_SMOOTH_M and _is_drawn(distance_m, elevation_m)
    )
    smoothed_m = elevation_m if exact else _smoothed(distance_m, elevation_m, smooth_m)
    elevation_m = _limited(distance_m, smoothed_m)
    grade, at_m = steepest(distance_m, smoothed_m)
    if abs(grade) > MAX_GRADE + 1e-9:
        warnings.append(
            f"Even after smoothing the grade is {grade:.0%} at km {at_m / 1000:.1f}, so it is limited to "
            f"{MAX_GRADE:.0%}. Check the elevation there."
        )
    course = replace(course, elevation_m=elevation_m, raw_elevation_m=raw_m)
    return replace(course, warnings=(*course.warnings, *warnings, *doubt_warnings(course)))


def repaired(distance_m: Floats, raw_m: Floats, recorded: bool) -> tuple[Floats, list[str]]:
    """The heights without what no road could do, and warnings. `recorded` heights may have false zeros."""
    warnings = []
    spiked = _spikes(distance_m, raw_m)
    if recorded:
        spiked |= _unmeasured(distance_m, raw_m)
    spiked &= not spiked.all()
    elevation_m = np.interp(distance_m, distance_m[~spiked], raw_m[~spiked])
    if spiked.any():
        worst = np.argmax(abs(elevation_m - raw_m))
        warnings.append(
            f"Spikes were removed from the elevation. The largest was "
            f"{abs(elevation_m - raw_m)[worst]:.0f} m, at km {distance_m[worst] / 1000:.1f}."
        )
    steps_m = _steps_m(distance_m, elevation_m)
    if steps_m.any() and _is_road(distance_m, without_rises(distance_m, elevation_m, steps_m)):
        worst = np.argmax(abs(steps_m))
        height_m = abs(steps_m[abs(distance_m[:-1] - distance_m[worst]) <= _STEP_M].sum())
        warnings.append(
            f"The elevation jumps by {height_m:.0f} m at km {distance_m[worst] / 1000:.1f}, as a barometer's "
            "may and no road does. Such jumps are left out. Check the elevation near there."
        )
        elevation_m = without_rises(distance_m, elevation_m, steps_m)
    return elevation_m, warnings


def without_rises(distance_m: Floats, elevation_m: Floats, false_m: Floats) -> Floats:
    """The heights less each leg's false rise. The middle one of the shifts, by distance, is taken as none."""
    shift_m = np.append(0, np.cumsum(false_m))
    kept_m = np.quantile(shift_m[1:], 0.5, weights=np.diff(distance_m) + 1e-9, method="inverted_cdf")
    return elevation_m - shift_m + kept_m


def steepest(distance_m: Floats, elevation_m: Floats) -> tuple[float, float]:
    """The steepest leg's grade, with its sign, and where it starts."""
    grades = np.diff(elevation_m) / np.diff(distance_m)
    leg = np.argmax(abs(grades))
    return float(grades[leg]), float(distance_m[leg])


def _require_rideable(distance_m: Floats, elevation_m: Floats) -> None:
    grade, at_m = steepest(distance_m, elevation_m)
    if abs(grade) > MAX_GRADE + 1e-6:
        raise InputError(
            f"The grade is {grade:.1%} at km {at_m / 1000:.2f}, past the limit of ±{MAX_GRADE:.0%}. "
            "Turn smoothing on (leave out --smooth 0), or correct the elevation there."
        )
    _require_on_earth(elevation_m)


def _require_on_earth(elevation_m: Floats) -> None:
    for height_m in (elevation_m.min(), elevation_m.max()):
        if not _LOWEST_M <= height_m <= _HIGHEST_M:
            raise InputError(f"The course reaches a height of {height_m:,.0f} m. Check the elevation's unit.")


def _spikes(distance_m: Floats, elevation_m: Floats) -> NDArray[np.bool_]:
    """The points between a jump and a jump back, and those before or after a jump at either end."""
    run_m, rise_m = np.diff(distance_m), np.diff(elevation_m)
    # In a noisy file, cutting out the larger noise would leave a line between two wrong heights.
    noise_m = _NOISE_M
    if len(run_m) >= _MANY_LEGS:
        noise_m += 4 * float(np.median(_off_line_m(distance_m, elevation_m)))
    possible_m = np.where(run_m <= _SUSPECT_LEG_M, _SUSPECT_GRADE, MAX_GRADE) * run_m + noise_m
    direction = np.where(abs(rise_m) > possible_m, np.sign(rise_m), 0)
    # Neighbouring legs that jump the same way are one jump, from one point to another.
    edges = np.flatnonzero(np.diff(direction, prepend=0, append=0))
    jumps = [(start, end) for start, end in pairwise(edges) if direction[start]]

    spiked = np.zeros(len(distance_m), bool)
    while jumps:
        start, end = jumps.pop()
        height_m = elevation_m[end] - elevation_m[start]
        is_cliff = abs(height_m) > distance_m[end] - distance_m[start]
        if jumps:
            out_start, out_end = jumps[-1]
            comes_back = -2 <= (elevation_m[out_end] - elevation_m[out_start]) / height_m <= -0.5
            one_point = end - out_start == 2 and distance_m[end] - distance_m[out_start] <= 2 * _SUSPECT_LEG_M
            narrow = distance_m[end] - distance_m[out_start] <= _SPIKE_M
            dropout = is_cliff and distance_m[start] - distance_m[out_end] <= _DROPOUT_RATIO * abs(height_m)
            if comes_back and (one_point or narrow or dropout):
                spiked[out_start + 1 : end] = True
                jumps.pop()
                continue
        # A course may well start on a steep ramp, but not on a cliff, nor with one step that no road has.
        leg_m = distance_m[end] - distance_m[start]
        one_step = end - start == 1 and (start == 0 or end == len(distance_m) - 1) and leg_m <= _SPIKE_M
        if is_cliff or (one_step and abs(height_m) > MAX_GRADE * leg_m + noise_m):
            reach_m = min(max(_SPIKE_M, abs(height_m)), distance_m[-1] / 4)
            if distance_m[start] <= reach_m:
                spiked[:end] = True
            elif distance_m[-1] - distance_m[end] <= reach_m:
                spiked[start + 1 :] = True
    return spiked


def _unmeasured(distance_m: Floats, elevation_m: Floats) -> NDArray[np.bool_]:
    """Heights of exactly 0, however many, that end abruptly: a receiver writes them while it has no height.

    A road that is truly at sea level leaves it about as steeply as it then goes on.
    """
    run_m, rise_m = np.diff(distance_m), abs(np.diff(elevation_m))
    grade = rise_m / run_m
    beside = np.maximum(np.append(0, grade[:-1]), np.append(grade[1:], 0))
    abrupt = (run_m <= _SUSPECT_LEG_M) & (rise_m > 2) & (grade > 0.04 + 3 * beside)
    unmeasured = np.zeros(len(distance_m), bool)
    for start, end in runs(elevation_m == 0):
        edges = [leg for leg in (start - 1, end - 1) if 0 <= leg < len(run_m)]
        cliff = (rise_m[edges] > run_m[edges] + _UNMEASURED_M).any()
        unmeasured[start:end] = cliff or (bool(edges) and abrupt[edges].all())
    return unmeasured


def _steps_m(distance_m: Floats, elevation_m: Floats) -> Floats:
    """Each leg's false rise, where the heights leap amid even road and stay there.

    A cliff in a terrain model has uneven ground beside it. Its height is true, so it is left to be averaged.
    """
    run_m, rise_m = np.diff(distance_m), np.diff(elevation_m)
    false_m = np.zeros(len(run_m))
    for start, end in (span for sign in (1, -1) for span in runs(sign * rise_m > _STEP_GRADE * run_m)):
        length_m, height_m = distance_m[end] - distance_m[start], abs(elevation_m[end] - elevation_m[start])
        if (
            length_m > max(_STEP_M, min(height_m, _SUSPECT_LEG_M))
            or height_m < _NOISE_M + MAX_GRADE * length_m
        ):
            continue
        beside = np.diff(np.searchsorted(distance_m, distance_m[[start, end]] + [-_BESIDE_M, _BESIDE_M]))[0]
        # Between a planner's few points, any road looks even.
        if beside < 10 and height_m < _UNMEASURED_M:
            continue
        reach_m = np.linspace(0, _BESIDE_M, 11)
        before_m = np.diff(np.interp(distance_m[start] - reach_m[::-1], distance_m, elevation_m))
        after_m = np.diff(np.interp(distance_m[end] + reach_m, distance_m, elevation_m))
        grade = np.median([before_m, after_m]) / reach_m[1]
        if height_m > _STEP_RATIO * max(np.ptp(before_m), np.ptp(after_m)):
            false_m[start:end] = rise_m[start:end] - grade * run_m[start:end]
    return false_m


def _is_road(distance_m: Floats, elevation_m: Floats) -> bool:
    """On a mountain path, which is too steep for a road elsewhere too, a step may be real."""
    return abs(steepest(distance_m, _smoothed(distance_m, elevation_m, DEFAULT_SMOOTH_M))[0]) <= MAX_GRADE


def _off_line_m(distance_m: Floats, elevation_m: Floats) -> Floats:
    """How far each inner point is from the line between its neighbours."""
    run_m = np.diff(distance_m)
    return abs(np.diff(np.diff(elevation_m) / run_m)) * run_m[1:] * run_m[:-1] / (run_m[1:] + run_m[:-1])


def _is_drawn(distance_m: Floats, elevation_m: Floats) -> bool:
    """Whether the profile is a few long straight legs, as one that is typed is, and so has no noise."""
    corners = np.concatenate([[True], _off_line_m(distance_m, elevation_m) > _STRAIGHT_M, [True]])
    corner_m, height_m = distance_m[corners], elevation_m[corners]
    leg_m = np.diff(corner_m)
    # Where points are evenly sampled, and not just the corners, a leg of one step is short too.
    short = (leg_m < _DRAWN_LEG_M) | ((np.diff(np.flatnonzero(corners)) == 1) & (corners.mean() < 0.5))
    # A short leg that is steeper than both its neighbours is a step of rounding, or noise.
    bend = np.diff(np.diff(height_m) / leg_m)
    kinked = short[1:-1] & (bend[1:] * bend[:-1] < 0)
    straight = abs(np.interp(distance_m, corner_m, height_m) - elevation_m).max() < 5 * _STRAIGHT_M
    return bool(straight and leg_m.mean() >= DEFAULT_SMOOTH_M and not kinked.any())


def _smoothed(distance_m: Floats, elevation_m: Floats, smooth_m: float) -> Floats:
    """A bell-shaped average by distance. It keeps an even slope, up to both ends."""
    length_m = distance_m[-1]
    cells = int(min(np.ceil(length_m / min(2.0, smooth_m / 10) + 1e-9), _MAX_GRID_POINTS))
    grid_m = np.linspace(0, length_m, cells + 1)
    reach = min(round(smooth_m / 2 / grid_m[1]), cells)
    bell = np.hanning(2 * reach + 3)[1:-1]
    even_m = np.interp(grid_m, distance_m, elevation_m)
    # The road is mirrored about each end, so the end must lie on the trend, or its noise would stay.
    if reach > 1:
        even_m[[0, -1]] = [np.polyfit(np.arange(reach), end[:reach], 1)[1] for end in (even_m, even_m[::-1])]
    mirrored_m = np.pad(even_m, reach, "reflect", reflect_type="odd")
    averaged_m = np.interp(distance_m, grid_m, np.convolve(mirrored_m, bell / bell.sum(), "valid"))
    # A point far from both its neighbours is a summit or a valley floor, not noise.
    run_m = np.diff(distance_m)
    nearest_m = np.minimum(np.append(np.inf, run_m), np.append(run_m, np.inf))
    share = np.clip(2 - 2 * nearest_m / smooth_m, 0, 1)
    return elevation_m + share * (averaged_m - elevation_m)


def _limited(distance_m: Floats, elevation_m: Floats) -> Floats:
    """Midway between the best road that only cuts and the best that only fills."""
    if abs(steepest(distance_m, elevation_m)[0]) <= MAX_GRADE:
        return elevation_m
    # A hair under the limit, so that rounding never takes a grade over it.
    ramp_m = (MAX_GRADE - 1e-6) * distance_m

    def cut(heights_m: Floats) -> Floats:
        from_behind_m = np.minimum.accumulate(heights_m - ramp_m) + ramp_m
        from_ahead_m = np.minimum.accumulate((heights_m + ramp_m)[::-1])[::-1] - ramp_m
        return np.minimum(from_behind_m, from_ahead_m)

    return (cut(elevation_m) - cut(-elevation_m)) / 2
