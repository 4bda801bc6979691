"""What a plan costs its rider, in the figures that coaches use."""

from dataclasses import dataclass

import numpy as np

from policies.plan import Plan
from policies.rider import Rider
from policies.strain import normalized_power_w

FINISH_S = 5 * 60


@dataclass(frozen=True)
class Cost:
    """The intensity factor is normalized power over FTP, and the variability index is that over mean power.

    An hour at FTP is 100 TSS. `lowest_early_w_prime_share` leaves out the last five minutes.
    """

    normalized_power_w: float
    intensity_factor: float
    tss: float
    variability_index: float
    mean_power_w: float
    lowest_w_prime_share: float
    lowest_early_w_prime_share: float

    @classmethod
    def of(cls, plan: Plan, rider: Rider) -> "Cost":
        normalized_w = normalized_power_w(plan.time_s, plan.target_w)
        mean_w = float(plan.target_w @ np.diff(plan.time_s) / (plan.finish_time_s or 1))
        factor, shares = normalized_w / rider.threshold_w, plan.w_prime_j / rider.w_prime_j
        return cls(
            normalized_w,
            factor,
            100 * factor**2 * plan.finish_time_s / 3600,
            normalized_w / mean_w if mean_w else 1.0,
            mean_w,
            float(shares.min()),
            float(shares[plan.time_s <= plan.finish_time_s - FINISH_S].min(initial=shares[0])),
        )
