"""W′, tracked open-loop from measured power.

The model was fitted to steady efforts. It charges every joule over CP in full and may return only a tenth of
a joule under it, so on raw power, which scatters by some 20 W, it empties the tank of a rider who holds CP.
Here the ride is cut into efforts as it goes, and the model is given each effort's mean power.

Work against time is a straight line while an effort lasts. With T its duration so far, the point at t that
lies d off that line is a change of effort if

    |d| > tolerance·(surge + wander·√n),    n = t·(T − t)/T

which allows for one surge, and for scatter that adds up as a random walk. The furthest point is a corner of
the curve's convex hull, so only those few are kept. Only work and time count, so the rate of samples does
not. The tolerance shrinks with the scatter, so clean power gives the exact formula.
"""

import math
from typing import NamedTuple

import numpy as np

from policies.arrays import Floats
from policies.kernels.laws import w_prime_after_j
from policies.kernels.rider_params import params_of
from policies.rider import Rider

_SURGE_S = 20.0
_WANDER_ROOT_S = 7.5
# The tolerance is this many times the scatter. It is capped, or efforts taken for scatter would widen it.
_TOLERANCE = 3.0
_MOST_TOLERANCE_W = 20.0
# Scatter is the mean absolute deviation from the effort's power, over about this long.
_SCATTER_S = 20.0
# So that a change of effort adds little to it, a deviation counts up to a limit, and a change only briefly.
_MOST_DEVIATIONS = 4.4
_LEAST_LIMIT_W = 2.0
_CHANGE_S = 2.0
# Scatter carries the balance this many seconds of it below empty and back, which is no overdraft.
_SLACK_S = 10.0

# Seconds, and joules over CP, since the effort began.
_Point = tuple[float, float]
_ORIGIN: tuple[_Point, ...] = ((0.0, 0.0),)


class _Efforts(NamedTuple):
    """The ride so far: the tank when the present effort began, and that effort's hull."""

    # Below 0 by what scatter has borrowed.
    start_j: float
    overdraft_j: float
    scatter_w: float = 0.0
    lower: tuple[_Point, ...] = _ORIGIN
    upper: tuple[_Point, ...] = _ORIGIN


class WPrimeBalance:
    """The W′ that a rider has left, in `w_prime_j`. With `exact`, each sample is an effort of its own.

    `overdraft_j` is the work done above CP on an empty tank: a sign that the profile is too low.
    """

    def __init__(self, rider: Rider, exact: bool = False) -> None:
        self.overdraft_j = 0.0
        self._exact, self._efforts = exact, _Efforts(0.0, 0.0)
        self.w_prime_j = self._full_j = float(rider.w_prime_j)
        self.reassess(rider)

    @property
    def w_prime_j(self) -> float:
        return self._left_j

    @w_prime_j.setter
    def w_prime_j(self, left_j: float) -> None:
        self._left_j, self._over_w, self._held_s = left_j, math.nan, 0.0
        self._before = self._efforts = _Efforts(left_j, self.overdraft_j, self._efforts.scatter_w)

    def reassess(self, rider: Rider) -> None:
        """Go on from the same balance with another CP."""
        self._body = params_of(rider)
        self._cp_w, self.w_prime_j = float(self._body.cp_w), self._left_j

    def step(self, power_w: float, dt_s: float, cp_share: float = 1.0) -> None:
        """Count `dt_s` at a power, in a place where altitude and heat leave `cp_share` of CP."""
        if not dt_s > 0:
            return
        over_w, dt_s = max(float(power_w), 0.0) - self._cp_w * cp_share, float(dt_s)
        if self._exact:
            after_j = self._after_j(self._left_j, dt_s, over_w * dt_s)
            self._left_j, self.overdraft_j = max(after_j, 0.0), self.overdraft_j + max(-after_j, 0.0)
            return
        # A sample that is read several times is one long sample.
        if over_w != self._over_w:
            self._before, self._over_w, self._held_s = self._efforts, over_w, 0.0
        self._held_s += dt_s
        self._efforts, after_j = self._extended(self._before, over_w, self._held_s)
        self._left_j = max(after_j, 0.0)
        beyond_j = max(-after_j - self._efforts.scatter_w * _SLACK_S, 0.0)
        self.overdraft_j = max(self.overdraft_j, self._efforts.overdraft_j + beyond_j)

    def _extended(self, efforts: _Efforts, over_w: float, dt_s: float) -> tuple[_Efforts, float]:
        """The efforts with one more sample, and the balance after it, which may be under 0."""
        start_j, overdraft_j, scatter_w, lower, upper = efforts
        lasted_s, work_j = lower[-1]
        limit_w = _MOST_DEVIATIONS * scatter_w + _LEAST_LIMIT_W
        miss_w = min(abs(over_w - work_j / lasted_s), limit_w) if lasted_s else 0.0
        end = (lasted_s + dt_s, work_j + over_w * dt_s)
        lower, upper = _hull(lower, end, 1), _hull(upper, end, -1)
        needed_w, (at_s, at_j) = _likeliest_change(lower[1:-1] + upper[1:-1], end)
        certainty = needed_w / (min(_TOLERANCE * scatter_w, _MOST_TOLERANCE_W) + 1e-6)

        missed_s = min(dt_s, _CHANGE_S) if certainty > 1 else dt_s
        scatter_w += (miss_w - scatter_w) * -math.expm1(-missed_s / _SCATTER_S)
        scatter_w = min(scatter_w * math.exp((missed_s - dt_s) / _SCATTER_S), _MOST_TOLERANCE_W)

        if certainty > 1:
            changed_j = self._after_j(start_j, at_s, at_j)
            start_j = max(changed_j, -scatter_w * _SLACK_S)
            overdraft_j += start_j - changed_j
            lower, upper = _since(lower, at_s, at_j), _since(upper, at_s, at_j)
        after_j = self._after_j(start_j, *lower[-1])
        if certainty <= 1 and at_j * (end[1] - at_j) < 0:
            # A change across CP counts by degrees as it grows likely, so that the gauge does not jump.
            split_j = self._after_j(self._after_j(start_j, at_s, at_j), end[0] - at_s, end[1] - at_j)
            after_j += (split_j - after_j) * certainty**2
        return _Efforts(start_j, overdraft_j, scatter_w, lower, upper), after_j

    def _after_j(self, before_j: float, duration_s: float, over_j: float) -> float:
        """The balance after a steady effort."""
        if over_j >= 0:
            return before_j - over_j
        power_w, tank_j = self._cp_w + over_j / duration_s, max(before_j, 0.0)
        gained_j = w_prime_after_j(self._body, tank_j, power_w, power_w, duration_s) - tank_j
        return min(before_j + gained_j, self._full_j)


def _hull(points: tuple[_Point, ...], end: _Point, side: int) -> tuple[_Point, ...]:
    """The lower (1) or upper (−1) convex hull, with one more point."""
    kept, (end_s, end_j) = len(points), end
    while kept > 1:
        (first_s, first_j), (last_s, last_j) = points[kept - 2], points[kept - 1]
        if side * ((last_s - first_s) * (end_j - first_j) - (last_j - first_j) * (end_s - first_s)) > 0:
            break
        kept -= 1
    return (*points[:kept], end)


def _likeliest_change(corners: tuple[_Point, ...], end: _Point) -> tuple[float, _Point]:
    """The tolerance that would just allow the corner furthest off the line for its place; and the corner."""
    (end_s, end_j), best_score, best, best_w = end, 0.0, _ORIGIN[0], 0.0
    for at_s, at_j in corners:
        if (n := at_s * (end_s - at_s) / end_s) > 1e-6:
            off_j, root = abs(at_j - end_j * at_s / end_s), math.sqrt(n)
            if off_j / root > best_score:
                best_score, best, best_w = (
                    off_j / root,
                    (at_s, at_j),
                    off_j / (_SURGE_S + _WANDER_ROOT_S * root),
                )
    return best_w, best


def _since(points: tuple[_Point, ...], at_s: float, at_j: float) -> tuple[_Point, ...]:
    return _ORIGIN + tuple((time_s - at_s, work_j - at_j) for time_s, work_j in points if time_s > at_s)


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
