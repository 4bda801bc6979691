"""W′ as it was tracked in a recording whose heading names no method, so that it replays as it was shown."""

import math

from policies.kernels.laws import w_prime_after_j
from policies.w_prime import WPrimeBalance

_MEAN_S = 10.0
_SCATTER_S = 20.0
_JUMP = 4.4
_LEAST_JUMP_W = 2.0


class SampledBalance(WPrimeBalance):
    """The mean of the earlier samples chooses between fatigue and recovery. Each gives its amount."""

    _mean_w = _scatter_w = _effort_s = _beyond_j = 0.0

    def step(self, power_w: float, dt_s: float, cp_share: float = 1.0) -> None:
        if not dt_s > 0:
            return
        power_w, dt_s = max(float(power_w), 0.0), float(dt_s)
        deciding_w = self._effort_w(power_w, dt_s)
        after_j = w_prime_after_j(self._body, self.w_prime_j, deciding_w, power_w, dt_s) + self._beyond_j
        self.w_prime_j = min(max(after_j, 0.0), self._full_j)
        slack_j = self._scatter_w * _MEAN_S
        self._beyond_j = min(max(after_j, -slack_j), 0.0)
        self.overdraft_j += max(-slack_j - after_j, 0.0)

    def _effort_w(self, power_w: float, dt_s: float) -> float:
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
