"""The few stretches of road where most of the time went."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from coach.review.cutting import running_total
from coach.review.losses import Cause, Losses
from policies.arrays import Floats
from policies.policy import Policy
from policies.road import Road

COUNT = 3
# Less than this is within the error of the time to go.
WORTH_SAYING_S = 0.5
# A stretch must be short enough to recognise on the road.
_LONGEST_SHARE = 0.2
_LONGEST_AT_LEAST = 10
# Each segment of a stretch must pay this share of what a typical lost second's segment cost.
_TOLL_SHARE = 0.45
# Next to a stretch, this share of the toll is enough: one mistake costs more in some places than in others.
_EDGE_SHARE = 0.3
# So is being off the target the same way, by this share of what the stretch is.
_ALIKE_SHARE = 0.6
ON_TARGET_W = 5.0
_DRIFT_SHARE = 0.1
# The least grade that riders call a climb or a descent.
SLOPE = 0.015


@dataclass(frozen=True)
class Stretch:
    from_m: float
    to_m: float
    lost_s: float
    power_w: float
    # What the power is set against: the target, or the other ride's.
    against_w: float
    grade: float
    # After easier and harder, as a share: −0.04 is 4% off CP.
    cp_change: float = 0.0
    # Between two rides: most of the difference is one of them standing still.
    stop: bool = False
    # What suited the W′ and strain that the rider had left, where that is not `against_w`.
    due_w: float | None = None


def dearest_runs(cost_s: Floats, side: Floats) -> list[slice]:
    """Up to COUNT runs of segments, dearest first. None mixes segments whose `side` has opposite signs."""
    worth_s = np.array([np.where(side * sign < 0, -np.abs(cost_s), cost_s) for sign in (1, -1)])
    longest = min(max(round(_LONGEST_SHARE * len(cost_s)), _LONGEST_AT_LEAST), len(cost_s))
    runs: list[slice] = []
    while len(runs) < COUNT and (left_s := np.maximum(worth_s.max(axis=0), 0)).any():
        toll_s = _TOLL_SHARE * (left_s**2).sum() / left_s.sum()
        so_far_s = np.pad((worth_s - toll_s).cumsum(axis=1), ((0, 0), (1, 0)))
        best_s, best = -np.inf, slice(0)
        for width in range(1, longest + 1):
            sums_s = (so_far_s[:, width:] - so_far_s[:, :-width]).max(axis=0)
            if sums_s.max() > best_s:
                best_s, best = sums_s.max(), slice(int(sums_s.argmax()), int(sums_s.argmax()) + width)
        its_s, off = worth_s[worth_s[:, best].sum(axis=1).argmax()], side[best].mean()
        alike = (its_s > 0) & (side * off > _ALIKE_SHARE * off**2)
        best = _widened(best, alike | (its_s > _EDGE_SHARE * toll_s), longest)
        # No later run can afford to cross this one.
        worth_s[:, best] = -np.abs(cost_s).sum() - 1
        runs.append(best)
    runs.sort(key=lambda run: -cost_s[run].sum())
    return [run for run in runs if cost_s[run].sum() >= WORTH_SAYING_S]


def _widened(run: slice, joins: NDArray[np.bool_], longest: int) -> slice:
    start, stop = run.start, run.stop
    longest = min(longest, 2 * (stop - start) + 2)
    while start > 0 and joins[start - 1] and stop - start < longest:
        start -= 1
    while stop < len(joins) and joins[stop] and stop - start < longest:
        stop += 1
    return slice(start, stop)


def grade_between(road: Road, from_m: float, to_m: float) -> float:
    low_m, high_m = np.interp([from_m, to_m], road.edges_m, road.elevation_m)
    return float((high_m - low_m) / (to_m - from_m))


def off_target_w(losses: Losses) -> Floats:
    """For each segment; 0 if it was on target, or is not judged."""
    off_w = losses.power_w - _due_w(losses)
    return np.where(losses.judged & (np.abs(off_w) > ON_TARGET_W), off_w, 0)


def _due_w(losses: Losses) -> Floats:
    return losses.target_w if losses.due_w is None else losses.due_w


def costliest(losses: Losses, policy: Policy, coached: bool = True) -> list[Stretch]:
    """By pacing alone: what the rider could have done otherwise. Unless `coached`, they saw no targets."""
    pacing_s, plan = losses.by_cause_s[Cause.PACING], policy.plan
    runs = dearest_runs(pacing_s, off_target_w(losses))
    # Other segments may have won a little back, and the parts must not cost more than the whole.
    kept = min(pacing_s.sum() / sum(pacing_s[run].sum() for run in runs), 1) if runs else 0
    at_s = np.interp(losses.edges_m, plan.distance_m, plan.time_s)
    work_j = np.interp(at_s, plan.time_s, running_total(plan.time_s, np.append(0, plan.target_w)))
    columns = np.nan_to_num(
        [losses.power_w, losses.target_w, np.diff(work_j) / np.diff(at_s), losses.cp_w, _due_w(losses)]
    )
    weights_s = np.diff(losses.time_s) * losses.judged
    means_w = [np.average(columns[:, run], 1, weights_s[run]).tolist() for run in runs]
    # Targets that nobody saw, and that have moved away from the plan's, would only puzzle the rider.
    by_plan = not coached and (
        policy.settings.plan_style != "limit"
        or any(abs(target_w - plan_w) > _DRIFT_SHARE * plan_w for _, target_w, plan_w, *_ in means_w)
    )
    found = []
    for run, (power_w, target_w, plan_w, cp_w, due_w) in zip(runs, means_w, strict=True):
        from_m, to_m = float(losses.edges_m[run.start]), float(losses.edges_m[run.stop])
        grade, cp_change = grade_between(policy.road, from_m, to_m), cp_w / policy.planned_rider.cp_w - 1
        against_w = plan_w if by_plan else target_w
        due_w = due_w if by_plan or losses.due_w is not None else None
        if (cost_s := float(kept * pacing_s[run].sum())) >= WORTH_SAYING_S:
            found.append(Stretch(from_m, to_m, cost_s, power_w, against_w, grade, cp_change, due_w=due_w))
    return found
