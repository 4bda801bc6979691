"""W′, tracked open-loop from measured power.

The model charges every joule over CP in full, and may return only a tenth of a joule under it. Real power
scatters by some 20 W from second to second, so the formula on raw power empties the tank of a rider who is
holding CP. Here the smoothed power of the *earlier* samples chooses between fatigue and recovery, and the raw
sample gives the amount: being independent of that choice, scatter then cancels. A sample far outside the
recent scatter is a real change of effort and decides for itself, so clean power gives the exact formula.
"""

import math

import numpy as np

from policies.arrays import Floats
from policies.kernels.laws import w_prime_after_j
from policies.kernels.rider_params import params_of
from policies.rider import Rider

_MEAN_S = 10.0
_SCATTER_S = 20.0
# A change of effort, in mean absolute deviations: about 3.5 standard deviations.
_JUMP = 4.4
_LEAST_JUMP_W = 2.0


class WPrimeBalance:
    """`overdraft_j` is the work done above CP on an empty tank: a sign that the profile is too low."""

    def __init__(self, rider: Rider, exact: bool = False) -> None:
        self.w_prime_j = float(rider.w_prime_j)
        self.overdraft_j = 0.0
        self._body, self._full_j, self._exact = params_of(rider), float(rider.w_prime_j), exact
        self._mean_w = self._scatter_w = self._effort_s = 0.0
        # Scatter carries the balance a little below empty and back, which is no overdraft.
        self._beyond_j = 0.0

    def reassess(self, rider: Rider) -> None:
        """Go on from the same balance with another CP."""
        self._body = params_of(rider)

    def step(self, power_w: float, dt_s: float) -> None:
        """Count `dt_s` at a power."""
        if not dt_s > 0:
            return
        power_w, dt_s = max(float(power_w), 0.0), float(dt_s)
        deciding_w = power_w if self._exact else self._effort_w(power_w, dt_s)
        after_j = w_prime_after_j(self._body, self.w_prime_j, deciding_w, power_w, dt_s) + self._beyond_j
        self.w_prime_j = min(max(after_j, 0.0), self._full_j)
        slack_j = self._scatter_w * _MEAN_S
        self._beyond_j = min(max(after_j, -slack_j), 0.0)
        self.overdraft_j += max(-slack_j - after_j, 0.0)

    def _effort_w(self, power_w: float, dt_s: float) -> float:
        """The power that the rider seems to be holding, before this sample joins the mean."""
        jump_w = _JUMP * self._scatter_w + _LEAST_JUMP_W
        miss_w = abs(power_w - self._mean_w)
        if self._effort_s:
            self._scatter_w += (min(miss_w, jump_w) - self._scatter_w) * -math.expm1(-dt_s / _SCATTER_S)
        if miss_w > jump_w or not self._effort_s:
            self._mean_w, self._effort_s = power_w, 0.0
        effort_w = self._mean_w
        self._effort_s = min(self._effort_s + dt_s, max(_MEAN_S, dt_s))
        self._mean_w += (power_w - self._mean_w) * dt_s / self._effort_s
        return effort_w


def w_prime_trace(
    rider: Rider, time_s: Floats, power_w: Floats, exact: bool = False
) -> tuple[Floats, Floats]:
    """W′ and the overdraft at each sample, whose power covers the time since the one before.

    Missing power is neither work nor rest.
    """
    balance = WPrimeBalance(rider, exact)
    trace = []
    for dt_s, power in zip(np.diff(time_s, prepend=time_s[:1]).tolist(), power_w.tolist(), strict=True):
        if not math.isnan(power):
            balance.step(power, dt_s)
        trace.append((balance.w_prime_j, balance.overdraft_j))
    w_prime_j, overdraft_j = np.array(trace).reshape(-1, 2).T
    return w_prime_j, overdraft_j
