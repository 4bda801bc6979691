"""What the charts of a review show, by distance, on the page and on paper alike."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from coach.review.comparison import Comparison
from coach.review.cutting import running_total, time_at
from coach.review.losses import Cause
from coach.review.review import Review
from coach.units import Units
from policies.arrays import Floats

Role = Literal["plan", "other", "pacing", "ride", "target"]
ROLE_NAMES: dict[Role, str] = {
    "ride": "Ride",
    "plan": "Plan",
    "target": "Live target",
    "other": "Other ride",
    "pacing": "Pacing alone",
}
# More than this across a chart is scatter, and hides the shape.
_MOST_POINTS = 240


@dataclass(frozen=True, eq=False)
class Panel:
    """`curves` are distances and values in SI, back to front. `unit_si` is the shown unit."""

    name: str
    unit: str
    unit_si: float
    curves: dict[Role, tuple[Floats, Floats]]

    @property
    def span(self) -> tuple[float, float]:
        """The values to make room for, from 0."""
        values = np.concatenate([values for _, values in self.curves.values()])
        return 1.05 * min(np.nanmin(values), 0), 1.05 * max(np.nanmax(values), self.unit_si)


def panels(review: Review, units: Units, comparison: Comparison | None = None) -> list[Panel]:
    """Power, W′, speed and the running loss. Beside another ride, that takes the plan's place."""
    plan, losses = review.policy.plan, review.losses
    edges_m = np.linspace(0, losses.edges_m[-1], _MOST_POINTS + 1)
    lost: dict[Role, tuple[Floats, Floats]]
    role: Role
    if comparison:
        role, against = "other", _ridden(comparison.other, edges_m[edges_m <= comparison.edges_m[-1]])
        lost = {"ride": (comparison.edges_m, comparison.behind_s)}
    else:
        thin = np.unique(np.linspace(0, len(plan.target_w), 2 * _MOST_POINTS).round().astype(int))
        at_m, work_j = plan.distance_m[thin], running_total(plan.time_s, np.append(0, plan.target_w))[thin]
        steps = np.repeat(at_m, 2)[1:-1], np.repeat(np.diff(work_j) / np.diff(plan.time_s[thin]), 2)
        role, against = "plan", [steps, (at_m, plan.w_prime_j[thin]), (at_m, plan.speed_m_s[thin])]
        lost = {
            "pacing": (losses.edges_m, np.append(0, losses.by_cause_s[Cause.PACING].cumsum())),
            "ride": (losses.edges_m, np.append(0, losses.lost_s.cumsum())),
        }
    headings = ("Power", "W", 1.0), ("W′", "kJ", 1000.0), ("Speed", units.speed_unit, units.speed_unit_m_s)
    found = [
        Panel(*heading, {role: theirs, "ride": ours})
        for heading, theirs, ours in zip(headings, against, _ridden(review, edges_m), strict=True)
    ]
    # Drawn wherever the words may speak of it.
    if not comparison and (review.coached or any(one.due_w is None for one in review.stretches)):
        at_m = np.minimum(edges_m.searchsorted(losses.edges_m[:-1]), _MOST_POINTS)
        first = np.unique(at_m, return_index=True)[1]
        taken_s = np.diff(losses.time_s)
        target_w = np.add.reduceat(losses.target_w * taken_s, first) / np.add.reduceat(taken_s, first)
        steps_m = np.repeat(losses.edges_m[[*first, -1]], 2)[1:-1]
        found[0] = replace(found[0], curves={"target": (steps_m, np.repeat(target_w, 2)), **found[0].curves})
    long = np.abs(lost["ride"][1]).max() >= 100
    return [*found, Panel("Behind" if comparison else "Lost", *(("min", 60.0) if long else ("s", 1.0)), lost)]


def _ridden(review: Review, edges_m: Floats) -> list[tuple[Floats, Floats]]:
    """Power and speed are means over the time spent moving."""
    trace = review.trace
    edges_m = edges_m if len(edges_m) > 1 else np.array([0, trace.distance_m[-1]])
    time_s = time_at(trace.time_s, trace.distance_m, edges_m)
    moving = np.append(False, np.diff(trace.distance_m) > 0) | (trace.speed_m_s > 0)

    def mean(values: Floats) -> Floats:
        counted = moving & ~np.isnan(values)
        total, seconds = (
            np.diff(np.interp(time_s, trace.time_s, running_total(trace.time_s, rate)))
            for rate in (values * counted, counted)
        )
        return np.where(seconds > 1e-9, total / np.maximum(seconds, 1e-9), np.nan)

    middles_m = (edges_m[:-1] + edges_m[1:]) / 2
    w_prime_j = np.interp(time_s, trace.time_s, trace.w_prime_j)
    return [(middles_m, mean(trace.power_w)), (edges_m, w_prime_j), (middles_m, mean(trace.speed_m_s))]
