"""A ride's stored distance: first made to agree with itself, and then with the positions."""

from bisect import bisect_right

import numpy as np

from coach.formats.positions import along_m, steps_m
from coach.formats.table import counted
from coach.formats.timeline import RIDING_M_S, longest_step_s
from coach.units import METRIC, clock
from policies.arrays import Floats
from policies.course import between_m
from policies.runs import Flags, around, bridged, runs

MAX_SPEED_M_S = 45.0
# A smaller step back is rounding.
_JITTER_M = 1.0
_RESET_M = 20.0
# A reading that is behind catches up within this many samples.
_CATCH_UP = 300
# The wheel is measured against the positions over straights of about this length.
_STRAIGHT_M, _MIN_STRAIGHTS = 100.0, 8
SCALE_TOLERANCE = 0.025
_STRETCH_M = 300.0
# A receiver that stands still can wander this far.
_WANDER_M = 50.0
# Through a pause, a rider who went faster was carried. One who went slower walked, unless it was far.
_CARRIED_M_S, _WALK_M = 25.0, 1000.0


def as_total(time_s: Floats, stored_m: Floats, expected_m: float | None, notes: list[str]) -> Floats:
    """Some programs store each sample's own step. `expected_m` is what positions or speed give."""
    known = ~np.isnan(stored_m)
    values_m, step_s = stored_m[known][1:], np.diff(time_s[known])
    if len(values_m) < 10 or np.quantile(values_m / step_s, 0.95) > MAX_SPEED_M_S:
        return stored_m
    if values_m.sum() < 10 * np.ptp(values_m):
        return stored_m
    wavers = (np.diff(values_m) < 0).mean() > 0.1
    if not (0.7 < values_m.sum() / expected_m < 1.4 if expected_m else wavers):
        return stored_m
    notes.append("The distance is stored for each sample, not from the start, and was added up.")
    total_m = stored_m.copy()
    total_m[known] = np.append(0, np.cumsum(values_m))
    return total_m


def joined_up(columns: dict[str, Floats], stored_m: Floats, notes: list[str]) -> Floats:
    """From 0 and never falling, at every sample. Positions that are as out of order are blanked."""
    time_s = columns["time_s"]
    rows = np.flatnonzero(~np.isnan(stored_m))
    rows = rows[~_lost(stored_m[rows])]
    values_m, resets = _without_resets(time_s[rows], stored_m[rows])
    if (back_m := -np.diff(values_m).clip(max=0)).max(initial=0) > _JITTER_M:
        in_order = _longest_rise(values_m)
        notes.append(f"The distance steps back: left out {counted(int((~in_order).sum()), 'reading')}.")
        _blank_zigzags(columns, rows[~in_order], back_m.sum())
        rows, values_m = rows[in_order], values_m[in_order]

    step_m, step_s = np.diff(values_m), np.diff(time_s[rows])
    # One that is stored coarsely, or catches up after a tunnel, has had all the time since it last moved.
    moved_s = np.maximum.accumulate(np.where(step_m > 0, time_s[rows][1:], 0))
    leaps = step_m > 200 + MAX_SPEED_M_S * (time_s[rows][1:] - np.append(0, moved_s[:-1]))
    if jumps := resets + int(leaps.sum()):
        notes.append(f"The distance jumped {counted(jumps, 'time')}, and was joined up there.")
    distance_m = np.maximum.accumulate(np.append(0, np.cumsum(_at_usual_speed(step_m, step_s, leaps))))
    return np.interp(time_s, time_s[rows], distance_m)


def to_scale(columns: dict[str, Floats], distance_m: Floats, notes: list[str]) -> Floats:
    """A head unit set to the wrong wheel is out by the same share on every straight."""
    rows = np.flatnonzero(~np.isnan(columns["latitude_deg"]))
    north, east = columns["latitude_deg"][rows], columns["longitude_deg"][rows]
    path_m = along_m(north, east)
    marks = np.flatnonzero(np.diff(path_m // _STRAIGHT_M, prepend=-1))
    # A distance that is stored coarsely is right only at the moments when it changes.
    time_s, changed = columns["time_s"], np.diff(distance_m, prepend=-1) > 0
    claimed_m = np.diff(np.interp(time_s[rows[marks]], time_s[changed], distance_m[changed]))
    true_m = steps_m(north[marks], east[marks])
    # On a bend, or at a crawl, the positions are the less sure of the two.
    usable = (true_m > 0.985 * np.diff(path_m[marks])) & (claimed_m > true_m / 2) & (claimed_m < 4 * true_m)
    usable &= true_m > RIDING_M_S * np.diff(time_s[rows[marks]])
    if usable.sum() < _MIN_STRAIGHTS:
        return distance_m
    ratios = claimed_m[usable] / true_m[usable]
    ratio = float(np.median(ratios))
    # The median must stand clear of its own scatter.
    if abs(ratio - 1) < max(SCALE_TOLERANCE, 3 * np.median(abs(ratios - ratio)) / np.sqrt(len(ratios))):
        return distance_m
    notes.append(
        f"The stored distance is {abs(ratio - 1):.0%} {'longer' if ratio > 1 else 'shorter'} than the "
        "positions give, and was scaled to them. Check the wheel size in the head unit."
    )
    return distance_m / ratio


def filled_from_positions(columns: dict[str, Floats], distance_m: Floats, notes: list[str]) -> Floats:
    """Where the distance stands while the positions move on, as when a sensor or the timer is off."""
    rows = np.flatnonzero(~np.isnan(columns["latitude_deg"]))
    # A receiver that has lost its fix repeats the last one.
    rows = rows[np.append(True, steps_m(columns["latitude_deg"][rows], columns["longitude_deg"][rows]) > 0)]
    north, east, time_s = (columns[key][rows] for key in ("latitude_deg", "longitude_deg", "time_s"))
    true_m, step_s, claimed_m = steps_m(north, east), np.diff(time_s), np.diff(distance_m[rows])
    paused = step_s > longest_step_s(columns["time_s"])
    # Over a few seconds, in which a standing receiver's wandering comes to little.
    early = np.searchsorted(time_s, time_s[:-1] - 2)
    late = np.searchsorted(time_s, time_s[1:] + 2, "right") - 1
    speed_m_s = between_m(north[early], east[early], north[late], east[late]) / (time_s[late] - time_s[early])
    moving = (speed_m_s > RIDING_M_S) | (true_m > _WALK_M)
    moving &= true_m < np.where(paused, _CARRIED_M_S, MAX_SPEED_M_S) * step_s
    behind = claimed_m < np.where(paused, 0.7, 0.25) * true_m

    added_m, filled = _made_good(claimed_m, true_m, step_s, behind & moving)
    for chosen, what in ((~paused, "The stored distance stood still"), (paused, "The timer was off")):
        if (chosen := chosen & filled).any():
            notes.append(
                f"{what} for {clock(step_s[chosen].sum())} while the positions moved on. "
                f"{METRIC.distance(added_m[chosen].sum(), 2)} was filled in from them."
            )
    if (carried_m := true_m[paused & behind & ~moving].max(initial=0)) > _WALK_M:
        notes.append(
            f"The positions leap {METRIC.distance(carried_m)} in a pause, which is not counted as ridden."
        )
    added_so_far_m = np.interp(columns["time_s"], time_s, np.append(0, np.cumsum(added_m)))
    return np.maximum.accumulate(distance_m + added_so_far_m)


def without_pauses(time_s: Floats, distance_m: Floats) -> Floats:
    """A distance from positions as a head unit would store it, so that a pause is judged the same in both."""
    step_m = np.diff(distance_m)
    paused = (np.diff(time_s) > longest_step_s(time_s)) & (step_m > _WANDER_M)
    return np.append(0, np.cumsum(np.where(paused, 0, step_m)))


def filled_from_speed(time_s: Floats, distance_m: Floats, by_speed_m: Floats, notes: list[str]) -> Floats:
    """The same without positions. A trainer's wheel also turns before the start and after the finish."""
    claimed_m, step_s = np.diff(distance_m), np.diff(time_s)
    true_m = np.diff(by_speed_m) / speed_ratio(np.diff(by_speed_m), claimed_m)
    under_way = (distance_m[1:] > 0) & (distance_m[1:] < distance_m[-1])
    stalled = under_way & (claimed_m == 0) & (true_m > RIDING_M_S * step_s)
    added_m, filled = _made_good(claimed_m, true_m, step_s, stalled)
    if filled.any():
        notes.append(
            f"The stored distance stood still for {clock(step_s[filled].sum())} while the speed went on. "
            f"{METRIC.distance(added_m[filled].sum(), 2)} was filled in from it."
        )
    return np.maximum.accumulate(distance_m + np.append(0, np.cumsum(added_m)))


def speed_ratio(by_speed_m: Floats, true_m: Floats) -> float:
    """Of each step by speed to its true length: the median over stretches, which a lapse does not move."""
    if min(true_m.sum(), by_speed_m.sum()) <= _WANDER_M:
        return 1.0
    starts = np.flatnonzero(np.diff(np.cumsum(true_m) // _STRETCH_M, prepend=-1))
    by_speed_m, true_m = np.add.reduceat(by_speed_m, starts), np.add.reduceat(true_m, starts)
    if len(starts) >= 5:
        return float(np.median(by_speed_m / np.maximum(true_m, 1))) or 1.0
    # A short ride shows only another unit.
    ratio = float(by_speed_m.sum() / true_m.sum())
    return 1.0 if 0.8 < ratio < 1.25 else ratio


def _made_good(claimed_m: Floats, true_m: Floats, step_s: Floats, stalled: Flags) -> tuple[Floats, Flags]:
    """What to add to each step, and which steps had been lost for good."""
    added_m, filled = np.zeros(len(step_s)), np.zeros(len(step_s), bool)
    for start, end in runs(stalled):
        if true_m[start:end].sum() < _WANDER_M or step_s[start:end].sum() < 4:
            continue
        # Many units catch up by themselves just afterwards, which must not count twice.
        after = slice(end, end + 3)
        lacking_m, ahead_m = true_m[start:end] - claimed_m[start:end], claimed_m[after] - true_m[after]
        ahead_m = np.where(ahead_m > true_m[after], ahead_m, 0)
        filled[start:end] = lost = ahead_m.sum() < 0.7 * lacking_m.sum()
        added_m[start:end] += lacking_m * (1 if lost else ahead_m.sum() / lacking_m.sum())
        added_m[after] -= ahead_m
    return added_m, filled


def _lost(stored_m: Floats) -> Flags:
    """The zeros that a lost sensor wrote, after which the distance goes on from where it was."""
    rows = np.flatnonzero(stored_m > 0)
    after = np.searchsorted(rows, np.arange(len(stored_m)))
    inside = (stored_m == 0) & (after > 0) & (after < len(rows))
    inside[inside] = stored_m[rows[after[inside]]] >= stored_m[rows[after[inside] - 1]]
    return inside


def _without_resets(time_s: Floats, stored_m: Floats) -> tuple[Floats, int]:
    """A fall with no leap near it to match is a reset, as by a lap button. Also their number."""
    step_m, step_s = np.diff(stored_m), np.diff(time_s)
    resets = step_m < -_RESET_M
    if not resets.any():
        return stored_m, 0
    gained_m = step_m - max(0, np.median(step_m / step_s)) * step_s
    # Across a pause, any step may be true.
    gained_m[step_s > longest_step_s(time_s)] = 0
    nearby_m = around(gained_m, _CATCH_UP)
    for fall in np.flatnonzero(resets):
        resets[fall] = nearby_m[fall].max() < -step_m[fall] / 2
    return np.append(0, np.cumsum(_at_usual_speed(step_m, step_s, resets))), int(resets.sum())


def _at_usual_speed(step_m: Floats, step_s: Floats, wrong: Flags) -> Floats:
    speed_m_s = bridged(np.cumsum(step_s), np.where(wrong, np.nan, step_m / step_s))
    return np.where(wrong, speed_m_s.clip(0, MAX_SPEED_M_S) * np.minimum(step_s, 10), step_m)


def _longest_rise(values: Floats) -> Flags:
    """The most values that can be kept so that none falls, by patience sorting."""
    tops: list[float] = []
    piles = []
    for value in values.tolist():
        piles.append(pile := bisect_right(tops, value))
        tops[pile : pile + 1] = [value]
    kept, wanted = np.zeros(len(values), bool), len(tops) - 1
    for row in reversed(range(len(values))):
        if piles[row] == wanted:
            kept[row], wanted = True, wanted - 1
    return kept


def _blank_zigzags(columns: dict[str, Floats], rows: np.ndarray, back_m: float) -> None:
    if "latitude_deg" not in columns:
        return
    north, east = columns["latitude_deg"].copy(), columns["longitude_deg"].copy()
    zigzag_m = np.nansum(steps_m(north, east))
    north[rows] = east[rows] = np.nan
    if (~np.isnan(north)).sum() > 1 and zigzag_m - np.nanmax(along_m(north, east)) > back_m:
        columns["latitude_deg"], columns["longitude_deg"] = north, east
