"""The rules of thumb that make a plan one that a person can ride. docs/model.md gives their sources."""

from dataclasses import dataclass, replace

import numpy as np

from policies.arrays import Floats, Integers
from policies.checks import check_array
from policies.kernels import legs
from policies.rider import Rider
from policies.settings import Settings
from policies.strain import UNFADED_S, holdable_power_w

_TRIATHLON_HOURS, _TRIATHLON_FACTORS = (0.5, 1, 2.6, 5, 7, 12), (0.92, 0.87, 0.78, 0.73, 0.70, 0.62)
# However short their endurance, a triathlete stays this far under a race.
_TRIATHLON_SHARE = 0.95
# The share of W′ to keep in hand. In a race it is let go over the run-in, and then the last effort.
_FLOOR_SHARE, _TRIATHLON_FLOOR_SHARE = 0.275, 0.5
RUN_IN_S, _LAST_S = 240.0, 50.0
# Targets, as shares of normalized power: the lowest but coasting, the highest, and that at the two ends.
_LOWEST, _CEILING, _END_CEILING = 0.4, 1.3, 1.6
# How far over normalized power the last effort is, by the race's minutes: a long race has more W′ left for
# it, and loses a smaller share of its time to the strain. The shortest end in hanging on.
# The run-in is lifted by a share of that.
_LIFT_MINUTES, _LIFTS = (2, 6, 10, 20, 45, 60, 120), (-0.15, 0.02, 0.08, 0.12, 0.12, 0.24, 0.5)
_TRIATHLON_LIFT, _RUN_IN_SHARE = -0.05, 0.35
# Beyond these, terms are damaged. Along a course, par moves only with the day and the run-in.
_MOST_W, _MOST_PAR_SPREAD = 50_000, 10


def budget_w(rider: Rider, settings: Settings, duration_s: float) -> float:
    """The normalized power that the style allows a rider for a duration."""
    race_w = holdable_power_w(rider, duration_s)
    # A reserve takes its share of what W′ adds.
    race_w *= 1 - settings.reserve * (1 - rider.cp_w / holdable_power_w(rider, min(duration_s, UNFADED_S)))
    # In a sprint it is peak power that runs out, and not W′.
    race_w = min(race_w, rider.cp_w + rider.max_power.alpha_per_s * rider.w_prime_j)
    if settings.plan_style != "triathlon":
        return race_w
    factor = np.interp(np.log(duration_s / 3600), np.log(_TRIATHLON_HOURS), _TRIATHLON_FACTORS)
    return min(float(factor) * rider.threshold_w, _TRIATHLON_SHARE * race_w)


@dataclass(frozen=True, eq=False)
class Pacing:
    """The terms on which each hold of a `race` or `triathlon` plan is ridden.

    A second at power P costs 1 + (P / `par_w`)⁴. `floor_j` is the W′ to have in hand at the hold's end.
    A target is 0, or from `lowest_w` to `ceiling_w`. `finish_w` is the last effort, and 0 before it.
    """

    par_w: Floats
    floor_j: Floats
    lowest_w: Floats
    ceiling_w: Floats
    finish_w: Floats

    def check(self, holds: int, w_prime_j: float, max_power_w: float | None) -> None:
        """For terms from a file, which the kernels take on trust. Raises InputError."""
        par_w = check_array(self, "par_w", holds, 1, 1e5)
        check_array(self, "par_w", holds, 1, _MOST_PAR_SPREAD * par_w.min())
        check_array(self, "floor_j", holds, 0, w_prime_j)
        ceiling_w = check_array(self, "ceiling_w", holds, 1, max_power_w or _MOST_W)
        check_array(self, "lowest_w", holds, 1, ceiling_w.min())
        check_array(self, "finish_w", holds, 0, ceiling_w.max())

    def scaled(self, factor: float) -> "Pacing":
        """With strain priced so that a rider would give about this many times the power."""
        return replace(self, par_w=self.par_w * factor)

    def of_legs(self, edges: Integers) -> Floats:
        """The terms, as the kernels take them, of the legs between these holds."""
        first, stop = edges[0], edges[-1]
        terms, starts = np.empty((len(edges) - 1, legs.TERMS)), edges[:-1] - first
        terms[:, legs.PAR_W] = np.add.reduceat(self.par_w[first:stop], starts) / np.diff(edges)
        terms[:, legs.FLOOR_J] = self.floor_j[edges[1:] - 1]
        terms[:, legs.LOWEST_W] = self.lowest_w[edges[:-1]]
        terms[:, legs.CEILING_W] = np.minimum.reduceat(self.ceiling_w[first:stop], starts)
        terms[:, legs.FINISH_W] = self.finish_w[edges[:-1]]
        return terms


def pacing_for(rider: Rider, settings: Settings, time_s: Floats, power_w: float, par_w: Floats) -> Pacing:
    """The style's terms for a ride at a normalized power, which passes the ends of the holds at `time_s`."""
    to_go_s, holds, racing = time_s[-1] - time_s, len(time_s) - 1, settings.plan_style == "race"
    # Left to itself the optimum fades at the line, beyond which speed is worth nothing.
    last = min(int((to_go_s <= min(_LAST_S, time_s[-1] / 5)).argmax()), holds - 1)
    lift = float(np.interp(time_s[-1] / 60, _LIFT_MINUTES, _LIFTS)) if racing else _TRIATHLON_LIFT
    lift *= min(_LAST_S / to_go_s[last], 1)
    finish_w = np.where(np.arange(holds) >= last, (1 + lift) * power_w, 0)
    ceiling_w, floor = np.full(holds, _CEILING * power_w), np.full(holds, _TRIATHLON_FLOOR_SHARE)
    ceiling_w[0] = _END_CEILING * power_w
    if racing:
        ceiling_w[last:][to_go_s[last:-1] <= _LAST_S] = _END_CEILING * power_w
        par_w = par_w * np.where(to_go_s[:-1] <= RUN_IN_S, 1 + _RUN_IN_SHARE * max(lift, 0), 1)
        # The last effort needs its own joules, and those that keep the rider's maximum above it.
        needed_j = (finish_w[-1] - rider.cp_w) * (to_go_s[last] + 1 / rider.max_power.alpha_per_s)
        kept = min(max(needed_j / rider.w_prime_j, 0), _FLOOR_SHARE)
        floor = np.interp(to_go_s[1:], [0, min(to_go_s[last], _LAST_S), RUN_IN_S], [0, kept, _FLOOR_SHARE])
    ceiling_w = np.minimum(ceiling_w, settings.max_power_w or np.inf)
    floor_j = (settings.reserve + (1 - settings.reserve) * floor) * rider.w_prime_j
    return Pacing(
        par_w, floor_j, np.full(holds, _LOWEST * power_w), ceiling_w, np.minimum(finish_w, ceiling_w)
    )
