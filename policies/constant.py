"""The best constant power: the yardstick for what pacing gains."""

import numpy as np

from policies.kernels.lanes import LANES
from policies.kernels.laws import ALL_OUT_W
from policies.physics import Physics

# A target that empties the tank sooner than this far into the ride is an all-out start, not a constant power.
_HELD_SHARE = 2 / 3


def best_constant_power(physics: Physics, reserve: float = 0.0) -> tuple[float, float]:
    """The quickest single target, clipped at the rider's maximum, that keeps the reserve; and its time."""
    rider = physics.rider
    start = 0, physics.road.length_m, physics.start_speed_m_s, rider.w_prime_j
    about_s = physics.try_targets(*start, np.array([rider.cp_w, ALL_OUT_W], np.float32)).time_s.min()
    high_w = rider.cp_w + rider.w_prime_j * min(1 / (_HELD_SHARE * about_s), rider.max_power.alpha_per_s)
    high_w = min(high_w, physics.body.ceiling_w)
    low_w = min(float(physics.hold_cp_w.min()), high_w)
    for _ in range(2):
        targets_w = np.linspace(low_w, high_w, LANES, dtype=np.float32)
        tried = physics.try_targets(*start, targets_w)
        short_j = np.maximum(reserve * rider.w_prime_j - tried.w_prime_j, 0)
        best = int(np.lexsort((tried.time_s, short_j))[0])
        low_w, high_w = targets_w[max(best - 1, 0)], targets_w[min(best + 1, LANES - 1)]
    return float(tried.target_w[best]), float(tried.time_s[best])
