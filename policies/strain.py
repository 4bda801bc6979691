"""Strain: the fourth power of smoothed power, summed over time. Normalized power is the root of its mean."""

import math
from typing import NamedTuple

import numpy as np

from policies.arrays import Floats
from policies.rider import Rider

# Up to this long, W′ adds to what a rider can hold. Beyond it, they fade.
UNFADED_S = 45 * 60
_WINDOW_S = 30
# An exponential mean with this time constant lets as much scatter through as the 30 s window does.
_LAG_S = 15.0


def holdable_power_w(rider: Rider, duration_s: float) -> float:
    """The normalized power that a rider can hold for a duration. docs/model.md gives the sources."""
    fade = max(duration_s / UNFADED_S, 1) ** -rider.endurance_exponent
    return float((rider.cp_w + rider.w_prime_j / min(duration_s, UNFADED_S)) * fade)


def normalized_power_w(time_s: Floats, power_w: Floats) -> float:
    """Of n powers, held between n + 1 times: the fourth root of the mean fourth power of the 30 s mean.

    It is the mean power of a ride shorter than that.
    """
    work_j = np.append(0, np.cumsum(power_w * np.diff(time_s)))
    duration_s = time_s[-1] - time_s[0]
    if duration_s <= _WINDOW_S:
        return float(work_j[-1] / duration_s) if duration_s else 0.0
    each_second_j = np.interp(time_s[0] + np.arange(math.floor(duration_s) + 1), time_s, work_j)
    squares = np.square((each_second_j[_WINDOW_S:] - each_second_j[:-_WINDOW_S]) / _WINDOW_S)
    return float(np.square(squares).mean() ** 0.25)


class Strain(NamedTuple):
    """The strain spent so far in a ride. `spent` is in W⁴·s, and `mean_w` is the smoothed power."""

    time_s: float = 0.0
    spent: float = 0.0
    mean_w: float = 0.0

    def after(self, power_w: float, dt_s: float) -> "Strain":
        """With `dt_s` more at a power. It is the exact integral, so the rate of samples does not matter."""
        if not dt_s > 0:
            return self
        power_w = max(float(power_w), 0.0)
        gap_w, left = self.mean_w - power_w, math.exp(-dt_s / _LAG_S)
        lagging = sum(
            weight * power_w ** (4 - n) * gap_w**n * (1 - left**n)
            for n, weight in ((1, 4), (2, 3), (3, 4 / 3), (4, 1 / 4))
        )
        spent = self.spent + power_w**4 * dt_s + _LAG_S * lagging
        return Strain(self.time_s + dt_s, spent, power_w + gap_w * left)

    def scaled(self, factor: float) -> "Strain":
        """As if every power had been this many times as high: for going on under a harder or easier plan."""
        return Strain(self.time_s, self.spent * factor**4, self.mean_w * factor)

    def beyond_s(self, power_w: float) -> float:
        """How many seconds' worth more has been spent than by riding evenly at a power."""
        return self.spent / power_w**4 - self.time_s
