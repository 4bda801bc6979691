"""A ride's strain against the budget of a `race` or `triathlon` plan.

How hard a ride was is one matter, and how that effort was shared out is another. So its states are valued as
if all its power had been scaled to spend just the budget, and the scale is charged evenly along the road.
"""

from dataclasses import dataclass

import numpy as np

from coach.live.planned import cp_share_at, planned_strain
from coach.review.trace import DisplayTrace
from policies.arrays import Floats
from policies.policy import Policy
from policies.strain import Strain
from policies.w_prime import WPrimeBalance


@dataclass(frozen=True, eq=False)
class Spending:
    """`level` is the ride's strain over the budget, as a ratio of powers. The rest is scaled by it."""

    level: float
    # At each edge; None without a budget.
    strains: list[Strain | None]
    # At each row of the trace.
    w_prime_j: Floats
    overdraft_j: Floats


def spending(policy: Policy, trace: DisplayTrace, edges_s: Floats) -> Spending:
    """A ride that ends early has a level of 1: what it overspent may only have been borrowed."""
    if policy.style == "limit":
        return Spending(1.0, [None] * len(edges_s), trace.w_prime_j, trace.overdraft_j)
    strains = _strains(trace.time_s, trace.power_w, edges_s)
    level = 1.0
    if trace.distance_m[-1] >= policy.length_m:
        planned = planned_strain(policy.plan)[-1] / policy.plan.finish_time_s
        level = max(float(strains[-1].spent / strains[-1].time_s / planned) ** 0.25, 0.1)
    tank = _tank(policy, trace, level) if level > 1 else (trace.w_prime_j, trace.overdraft_j)
    return Spending(level, [strain.scaled(1 / level) for strain in strains], *tank)


def _strains(time_s: Floats, power_w: Floats, at_s: Floats) -> list[Strain]:
    """Each power covers the time since the one before. Missing power is neither work nor rest."""
    ends_s = np.union1d(time_s, at_s)
    powers_w = power_w[np.minimum(time_s.searchsorted(ends_s), len(time_s) - 1)]
    so_far = [Strain()]
    for dt_s, one_w in zip(np.diff(ends_s).tolist(), powers_w[1:].tolist(), strict=True):
        so_far.append(so_far[-1] if np.isnan(one_w) else so_far[-1].after(one_w, dt_s))
    return [so_far[end] for end in ends_s.searchsorted(at_s)]


def _tank(policy: Policy, trace: DisplayTrace, level: float) -> tuple[Floats, Floats]:
    balance = WPrimeBalance(policy.planned_rider)
    rows = [(balance.w_prime_j, 0.0)]
    columns = np.diff(trace.time_s), np.diff(trace.paused_s), trace.power_w[1:] / level, trace.distance_m[:-1]
    for dt_s, paused_s, power_w, distance_m in np.column_stack(columns).tolist():
        cp_share = cp_share_at(policy, distance_m)
        balance.step(0.0, paused_s, cp_share)
        if not np.isnan(power_w):
            balance.step(power_w, dt_s, cp_share)
        rows.append((balance.w_prime_j, balance.overdraft_j))
    w_prime_j, overdraft_j = np.array(rows).T
    return w_prime_j, overdraft_j
