"""The held powers that a solver chooses from."""

import numpy as np

from policies.arrays import Singles
from policies.rider import Rider


def candidate_powers_w(rider: Rider, count: int) -> Singles:
    """At most `count` powers from 0 to near the rider's peak, CP first, in whole watts.

    They are dense on both sides of CP, where a long ride is decided. CP itself is exact, and so is the
    corner of a recovery line, below which rest stops paying in full.
    """
    cp_w, recovery = rider.cp_w, rider.recovery
    exact_w = [cp_w, 0.0]
    if recovery.model == "linear" and recovery.a is not None and recovery.b_w is not None and recovery.a < 1:
        corner_w = recovery.b_w / (1 - recovery.a)
        if 0 < corner_w < cp_w - 0.5:
            exact_w.append(corner_w)
    below = (count - len(exact_w)) * 2 // 5
    above = count - len(exact_w) - below

    def offsets_w(steps: int, reach_w: float) -> np.ndarray:
        return reach_w * np.expm1(3.5 * np.arange(1, steps + 1) / steps) / np.expm1(3.5)

    burst_w = 0.9 * rider.max_power.alpha_per_s * rider.w_prime_j
    powers_w = np.unique(np.round(cp_w + np.append(-offsets_w(below, 0.8 * cp_w), offsets_w(above, burst_w))))
    return np.append(exact_w, powers_w[np.abs(powers_w - cp_w) > 0.5]).astype(np.float32)
