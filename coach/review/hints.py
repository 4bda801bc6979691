"""What a ride says about the rider's profile: a CP that is too low, or a drag figure that is off."""

from dataclasses import replace

import numpy as np

from coach.review.losses import Losses
from policies.arrays import Floats
from policies.physics import Physics
from policies.policy import Policy
from policies.rider import Rider
from policies.w_prime import w_prime_trace

# The ride is tried several times over, and a few seconds make no effort of their own.
_STEP_S = 4.0
_MOST_SAMPLES = 2000
_HIGHEST_CP_W = 800.0
_TOLERATED_SHARE = 0.01
_OTHER_M2 = 0.05


def least_cp_w(rider: Rider, time_s: Floats, work_j: Floats) -> float | None:
    """The lowest CP, from the rider's own up to double, at which this work does not overdraw the tank."""
    steps = min(int((time_s[-1] - time_s[0]) / _STEP_S) + 1, _MOST_SAMPLES)
    rows = np.unique(np.linspace(0, len(time_s) - 1, steps + 1).round().astype(int))
    power_w = np.append(0, np.diff(work_j[rows]) / np.diff(time_s[rows]))
    low_w, high_w = rider.cp_w, (most_w := min(2 * rider.cp_w, _HIGHEST_CP_W))
    while high_w - low_w > 1:
        cp_w = (low_w + high_w) / 2
        overdraft_j = w_prime_trace(rider.with_cp(cp_w), time_s[rows], power_w)[1][-1]
        low_w, high_w = (cp_w, high_w) if overdraft_j > _TOLERATED_SHARE * rider.w_prime_j else (low_w, cp_w)
    return high_w if high_w < most_w else None


def apparent_cda_m2(policy: Policy, losses: Losses) -> float | None:
    """The drag figure that balances the energy of the freely ridden segments. Wind is in it too."""
    physics, road, rider = policy.physics, policy.road, policy.planned_rider
    bike = rider.bike
    # Power is linear in the drag figure, so any second one gives the slope.
    more_m2 = _OTHER_M2 if bike.cda_m2 < 0.3 else -_OTHER_M2
    other = Physics(replace(rider, bike=replace(bike, cda_m2=bike.cda_m2 + more_m2)), road)
    missing_j = per_m2_j = 0.0
    for segment in np.flatnonzero(losses.judged):
        span = slice(segment, segment + 2)
        (from_m, to_m), (entry_m_s, exit_m_s) = losses.edges_m[span], losses.speed_m_s[span]
        cells = slice(road.cell_at(from_m), road.cell_at(to_m) + 2)
        if max(entry_m_s, exit_m_s) > 0.95 * road.speed_limit_m_s[cells].min():
            continue
        taken_s = np.ptp(losses.time_s[span])
        steady_w, other_w = (
            one.steady_power_w(from_m, to_m, (to_m - from_m) / taken_s) for one in (physics, other)
        )
        speeding_j = (exit_m_s**2 - entry_m_s**2) / 2 / physics.body.per_kg / bike.drivetrain_efficiency
        missing_j += (losses.power_w[segment] - steady_w) * taken_s - speeding_j
        per_m2_j += (other_w - steady_w) / more_m2 * taken_s
    return float(bike.cda_m2 + missing_j / per_m2_j) if per_m2_j > 0 else None
