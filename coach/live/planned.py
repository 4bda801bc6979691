"""What a policy counts on along the road, to set the rider against."""

from functools import lru_cache
from itertools import accumulate

import numpy as np

from policies.arrays import Floats
from policies.plan import Plan
from policies.policy import Policy
from policies.strain import Strain


def cp_share_at(policy: Policy, distance_m: float) -> float:
    """The share of the planned CP that altitude and heat leave at a distance."""
    return 1.0 if policy.road.cp_share is None else policy.cp_at(distance_m) / policy.planned_rider.cp_w


@lru_cache(maxsize=4)
def planned_strain(plan: Plan) -> Floats:
    """What the plan has spent at each of its distances."""
    holds = zip(plan.target_w.tolist(), np.diff(plan.time_s).tolist(), strict=True)
    return np.array(
        [one.spent for one in accumulate(holds, lambda was, hold: was.after(*hold), initial=Strain())]
    )


def strain_shares(policy: Policy, distance_m: float, strain: Strain) -> tuple[float | None, float | None]:
    """The shares of the budget that the rider and the plan have spent by here, if there is a budget."""
    if policy.style == "limit":
        return None, None
    spent = planned_strain(policy.plan)
    return float(strain.spent / spent[-1]), float(
        np.interp(distance_m, policy.plan.distance_m, spent) / spent[-1]
    )
