"""What each stretch of a ride cost, and why.

With V the policy's time to go from a state (distance, speed, W′ and any strain), a segment from state x to
state x′ that took t cost

    lost = t + V(x′) − V(x)

and these add up to the ride's time less the plan's. To tell pacing from the rest, the model rides the segment
again from x with the rider's own power, taking t̂ and reaching x̂:

    pacing = t̂ + V(x̂) − V(x)        unexplained = lost − pacing

So wind, braking or a wrong drag figure, which make x′ differ from x̂, are never counted as pacing.
"""

from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from coach.live.ghost import plan_ghost
from coach.live.tally import COASTING_W
from coach.review.budget import spending
from coach.review.cutting import STANDING_M_S, running_total, time_at
from coach.review.trace import DisplayTrace
from policies.arrays import Floats
from policies.policy import Policy
from policies.strain import Strain

SEGMENT_M = 100.0
_STOP_S = 2.0
# A segment's power is not judged if this share of it is missing, or was coasted for a reason.
_EXCUSED_SHARE = 0.1
# Losing speed this much faster than the model, a coasting rider is braking.
_BRAKING_M_S2 = 0.3
# No wind does as much as this: the heights are wrong there, and so the target is too.
_OTHER_ROAD_M_S2 = 0.7
# A corner whose limit is within this factor of the rider's speed is no place to pedal.
_CORNER_FACTOR = 1.25
# The model's ride of a segment takes at most this factor more time, even where it would stall.
_MOST_STRETCH = 1.6
_MOST_PIECES = 8
_MOST_TRIES = 6


class Cause(StrEnum):
    PACING = "pacing"
    UNEXPLAINED = "unexplained"
    # A segment with a stop or a pause in it, slowing and starting included.
    STOPS = "stops"
    # A gain: work from a tank that should have been empty, from the plan's reserve, or beyond its budget.
    OVERDRAFT = "overdraft"
    # In a ride that ends early: the W′, strain and speed, above or below the plan's,, left for the rest.
    UNFINISHED = "unfinished"


@dataclass(frozen=True, eq=False)
class Losses:
    """n segments. Distance, time, speed and W′ are at their n + 1 edges; powers are means."""

    edges_m: Floats
    time_s: Floats
    speed_m_s: Floats
    w_prime_j: Floats
    power_w: Floats
    target_w: Floats
    cp_w: Floats
    stopped_s: Floats
    # False where a stop, braking, wrong heights or missing power mean that pacing is not judged.
    judged: NDArray[np.bool_]
    braking: NDArray[np.bool_]
    measured: NDArray[np.bool_]
    by_cause_s: dict[Cause, Floats]
    # What the plan takes over the same distance.
    planned_s: float
    # The ride's strain over the plan's budget, as a ratio of powers. 1 if there is none.
    level: float = 1.0
    # For a rider who was stronger than the budget: the targets at their strength, by which pacing is judged.
    due_w: Floats | None = None

    @property
    def lost_s(self) -> Floats:
        return np.sum(list(self.by_cause_s.values()), axis=0)

    def total_s(self, cause: Cause) -> float:
        return float(self.by_cause_s[cause].sum())


def segment_edges_m(policy: Policy, reached_m: float) -> Floats:
    """The edges of holds, thinned or divided to about SEGMENT_M."""
    holds = np.arange(len(policy.hold_edges_m))
    ratio = SEGMENT_M / policy.settings.hold_m
    step = round(ratio) if ratio >= 1 else 1 / round(1 / ratio)
    edges_m = np.interp(np.arange(0, holds[-1], step), holds, policy.hold_edges_m)
    return np.append(edges_m[edges_m < reached_m - 1], reached_m)


def find_losses(policy: Policy, trace: DisplayTrace, least_cp_w: float | None = None) -> Losses:
    """`least_cp_w` is the CP that would explain the ride, if it overdrew W′."""
    edges_m = segment_edges_m(policy, float(trace.distance_m[-1]))
    time_s = time_at(trace.time_s, trace.distance_m, edges_m)
    time_s[[0, -1]] = 0, trace.time_s[-1]
    taken_s = np.diff(time_s)

    def at_edges(values: Floats) -> Floats:
        return np.interp(time_s, trace.time_s, values)

    def summed(rate: Floats | NDArray[np.bool_]) -> Floats:
        return np.diff(at_edges(running_total(trace.time_s, rate)))

    spent = spending(policy, trace, time_s, least_cp_w)
    speed_m_s, w_prime_j = at_edges(trace.speed_m_s), at_edges(spent.w_prime_j)
    # The time to go holds a fine for spending the plan's reserve, which is no time that a rider could lose.
    plan = policy.plan
    floor_j = np.minimum(
        np.interp(edges_m, plan.distance_m, plan.w_prime_j), policy.settings.reserve * policy.rider.w_prime_j
    )
    valued_j = np.maximum(w_prime_j, floor_j)
    to_go_s = np.array(
        [policy.time_to_go(*state) for state in zip(edges_m, speed_m_s, valued_j, spent.strains, strict=True)]
    )
    # The plan is the yardstick at both ends, so a flying start shows as a gain.
    planned_s = plan.finish_time_s
    if edges_m[-1] < policy.length_m:
        planned_s = plan_ghost(plan).time_at(edges_m[-1]) or planned_s
    lost_s = taken_s + np.diff(np.append(plan.finish_time_s, to_go_s[1:]))
    unfinished_s = np.zeros(len(taken_s))
    unfinished_s[-1] = plan.finish_time_s - planned_s - to_go_s[-1]

    known = ~np.isnan(trace.power_w)
    known_s, stopped_s = summed(known), summed(_standing(trace))
    stopped = (stopped_s >= _STOP_S) | (np.diff(at_edges(trace.paused_s)) > 0)
    overdraft_j = np.diff(at_edges(spent.beyond_j) + valued_j - w_prime_j)
    again = _Again(policy, trace, edges_m, time_s, speed_m_s, valued_j, spent.strains)
    as_ridden_s, model_m_s = np.array([again.ride(segment) for segment in range(len(taken_s))]).T
    within_means_s = as_ridden_s.copy()
    for segment in np.flatnonzero(overdraft_j):
        within_means_s[segment] = again.ride(int(segment), overdraft_j[segment])[0]

    coasted = summed(trace.power_w < COASTING_W) > _EXCUSED_SHARE * taken_s
    slowed_m_s2 = (model_m_s**2 - speed_m_s[1:] ** 2) / 2 / np.diff(edges_m)
    hindered = (slowed_m_s2 > _BRAKING_M_S2) | stopped | _cornering(policy, edges_m, speed_m_s)
    # Riders stop pedalling some way before they brake.
    braking = coasted & (hindered | np.append(hindered[1:], False)) & ~stopped
    measured = known_s >= (1 - _EXCUSED_SHARE) * taken_s
    judged = measured & ~stopped & ~braking & (np.abs(slowed_m_s2) < _OTHER_ROAD_M_S2)
    by_cause_s = {
        Cause.PACING: judged * (within_means_s - to_go_s[:-1]),
        Cause.STOPS: stopped * lost_s,
        Cause.OVERDRAFT: judged * (as_ridden_s - within_means_s),
    }
    by_cause_s[Cause.UNEXPLAINED] = lost_s - sum(by_cause_s.values())
    by_cause_s[Cause.UNFINISHED] = unfinished_s
    with np.errstate(invalid="ignore", divide="ignore"):
        power_w = np.where(known_s > 1e-6, summed(trace.power_w) / known_s, np.nan)
    return Losses(
        edges_m,
        time_s,
        speed_m_s,
        at_edges(trace.w_prime_j),
        power_w,
        summed(trace.target_w) / taken_s,
        summed(trace.cp_w) / taken_s,
        stopped_s * stopped,
        judged,
        braking,
        measured,
        {cause: by_cause_s[cause] for cause in Cause},
        planned_s,
        spent.level,
        again.targets_w() * spent.strength if spent.strength > 1 else None,
    )


def _standing(trace: DisplayTrace) -> NDArray[np.bool_]:
    """By both speed and distance, since either can stick. Pushing off from the line is no stop."""
    still = np.append(False, np.diff(trace.distance_m) < STANDING_M_S * np.diff(trace.time_s))
    pushing_off = (trace.distance_m < 5) & (trace.power_w > COASTING_W)
    return still & (trace.speed_m_s < STANDING_M_S) & ~np.isnan(trace.power_w) & ~pushing_off


def _cornering(policy: Policy, edges_m: Floats, speed_m_s: Floats) -> NDArray[np.bool_]:
    road = policy.road
    firsts = road.edges_m.searchsorted(edges_m[:-1], "right")
    limit_m_s = np.minimum.reduceat(road.speed_limit_m_s[: road.cell_at(edges_m[-1]) + 2], firsts)
    fastest_m_s = np.maximum(speed_m_s[:-1], speed_m_s[1:])
    return (limit_m_s < road.speed_limit_m_s.max() - 0.1) & (limit_m_s < _CORNER_FACTOR * fastest_m_s)


@dataclass
class _Again:
    """The model's ride of each segment, from the rider's state and with the rider's power."""

    policy: Policy
    trace: DisplayTrace
    edges_m: Floats
    time_s: Floats
    speed_m_s: Floats
    w_prime_j: Floats
    strains: list[Strain | None]

    def __post_init__(self) -> None:
        # A short dropout takes the power around it.
        known = ~np.isnan(self.trace.power_w)
        power_w = np.interp(self.trace.time_s, self.trace.time_s[known], self.trace.power_w[known])
        self._work_j = running_total(self.trace.time_s, power_w)

    def targets_w(self) -> Floats:
        states = zip(self.edges_m[:-1], self.speed_m_s, self.w_prime_j, self.strains, strict=False)
        return np.array([self.policy.decide(s, v, w, None, strain).power_w for s, v, w, strain in states])

    def ride(self, segment: int, less_j: float = 0.0) -> tuple[float, float]:
        """The time to the finish by way of it, and the speed at its end. `less_j` is taken off the work."""
        (from_m, to_m), (from_s, to_s) = (
            self.edges_m[segment : segment + 2],
            self.time_s[segment : segment + 2],
        )
        taken_s = float(to_s - from_s)
        pieces = min(int(taken_s) + 1, _MOST_PIECES)
        work_j = np.interp(np.linspace(from_s, to_s, pieces + 1), self.trace.time_s, self._work_j).tolist()
        powers_w = [((after - before) * pieces - less_j) / taken_s for before, after in pairwise(work_j)]
        # The same powers in the same order, for as long as the model needs to cover the same road.
        model_s = min(taken_s, (to_m - from_m) / STANDING_M_S)
        for _ in range(_MOST_TRIES):
            distance_m, speed_m_s = float(from_m), float(self.speed_m_s[segment])
            for power_w in powers_w:
                distance_m, speed_m_s = self.policy.physics.advance(
                    distance_m, speed_m_s, power_w, model_s / pieces
                )
            short_s = float(to_m - distance_m) / max(speed_m_s, STANDING_M_S)
            model_s = min(max(model_s + short_s, model_s / 3), taken_s * _MOST_STRETCH)
            if abs(short_s) < 0.002 * model_s:
                break
        before_j, after_j = self.w_prime_j[segment : segment + 2]
        w_prime_j = before_j + (after_j - before_j) * model_s / taken_s
        lowest_m_s = min(self.speed_m_s[segment + 1], (to_m - from_m) / taken_s) / _MOST_STRETCH
        before, strain = self.strains[segment : segment + 2]
        if before and strain:
            strain = Strain(
                *(one + (two - one) * model_s / taken_s for one, two in zip(before, strain, strict=True))
            )
        return model_s + self.policy.time_to_go(
            to_m, max(speed_m_s, lowest_m_s), w_prime_j, strain
        ), speed_m_s
