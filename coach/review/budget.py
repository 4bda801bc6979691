"""What a ride spent, in the terms in which its states are valued.

Against a `race` or `triathlon` plan, how hard a ride was is one matter, and how that effort was shared out is
another. So its strain is scaled to end on the budget, and what the scale is worth falls evenly on the road.
"""

import math
from dataclasses import dataclass

import numpy as np

from coach.live.planned import cp_share_at, planned_strain
from coach.review.cutting import running_total
from coach.review.trace import DisplayTrace
from policies.arrays import Floats
from policies.policy import Policy
from policies.strain import Strain
from policies.w_prime import WPrimeBalance

# With power missing for this long on the move, the W′ that was shown is too high to go by.
_BLIND_S = 10.0


@dataclass(frozen=True, eq=False)
class Spending:
    # At each row of the trace: W′, and the work so far that the plan says the rider did not have.
    w_prime_j: Floats
    beyond_j: Floats
    # At each edge; None without a budget.
    strains: list[Strain | None]
    # The ride's strain over the budget, as a ratio of powers.
    level: float = 1.0
    # How many times stronger than planned the rider must be, for that and for the W′ that they spent.
    strength: float = 1.0


def spending(policy: Policy, trace: DisplayTrace, edges_s: Floats, least_cp_w: float | None) -> Spending:
    """A ride that ends early is not scaled: what it overspent may only have been borrowed."""
    blind = np.isnan(trace.power_w) & np.append(False, np.diff(trace.distance_m) > 0)
    power_w, w_prime_j = trace.power_w, trace.w_prime_j
    if running_total(trace.time_s, blind)[-1] >= _BLIND_S:
        mean_w = (
            running_total(trace.time_s, power_w)[-1] / running_total(trace.time_s, ~np.isnan(power_w))[-1]
        )
        power_w = np.where(blind, mean_w, power_w)
        w_prime_j = _w_prime_j(policy, trace, power_w)
    if policy.style == "limit":
        return Spending(w_prime_j, trace.overdraft_j, [None] * len(edges_s))
    strains = _strains(trace.time_s, trace.power_w, edges_s)
    if trace.distance_m[-1] < policy.length_m or not strains[-1].spent > 0:
        return Spending(w_prime_j, trace.overdraft_j, [*strains])
    planned = planned_strain(policy.plan)[-1] / policy.plan.finish_time_s
    level = float(strains[-1].spent / strains[-1].time_s / planned) ** 0.25
    strength = max(level, (least_cp_w or 0) / policy.planned_rider.cp_w, 1.0)
    if strength > 1:
        w_prime_j = _w_prime_j(policy, trace, power_w / strength)
    beyond_j = running_total(trace.time_s, trace.power_w) * (1 - 1 / strength)
    return Spending(w_prime_j, beyond_j, [strain.scaled(1 / level) for strain in strains], level, strength)


def _strains(time_s: Floats, power_w: Floats, at_s: Floats) -> list[Strain]:
    """Each power covers the time since the one before. Missing power is neither work nor rest."""
    ends_s = np.union1d(time_s, at_s)
    powers_w = power_w[np.minimum(time_s.searchsorted(ends_s), len(time_s) - 1)]
    so_far = [Strain()]
    for dt_s, one_w in zip(np.diff(ends_s).tolist(), powers_w[1:].tolist(), strict=True):
        so_far.append(so_far[-1] if math.isnan(one_w) else so_far[-1].after(one_w, dt_s))
    return [so_far[end] for end in ends_s.searchsorted(at_s)]


def _w_prime_j(policy: Policy, trace: DisplayTrace, power_w: Floats) -> Floats:
    balance = WPrimeBalance(policy.planned_rider)
    rows = [balance.w_prime_j]
    columns = np.diff(trace.time_s), np.diff(trace.paused_s), power_w[1:], trace.distance_m[:-1]
    for dt_s, paused_s, one_w, distance_m in np.column_stack(columns).tolist():
        cp_share = cp_share_at(policy, distance_m)
        balance.step(0.0, paused_s, cp_share)
        if not math.isnan(one_w):
            balance.step(one_w, dt_s, cp_share)
        rows.append(balance.w_prime_j)
    return np.array(rows)
