"""Height, target, W′ and speed on one distance axis."""

from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QWidget

from coach.ui import theme
from coach.ui.plots import LinkedCursor, Plot
from coach.ui.widgets import column
from coach.units import Units, clock, effort_word
from policies.arrays import Floats
from policies.plan import Plan

if TYPE_CHECKING:
    from policies.policy import Policy

_MANY_HOLDS = 400


def height_range(elevation_m: Floats) -> tuple[float, float]:
    """At least 20 m, so that a flat road looks flat, and with some ground under its lowest point."""
    low_m = float(elevation_m.min())
    span_m = max(float(elevation_m.max()) - low_m, 20)
    return low_m - 0.18 * span_m, low_m + 1.05 * span_m


def draw_along(line: pg.PlotCurveItem, plan: Plan, values: Floats) -> None:
    """A value for each edge of the plan's holds."""
    line.setData(plan.distance_m, values)
    # Joining a wide line's corners is slow, and on a long course cannot be seen.
    line.setSegmentedLineMode("on" if len(values) > _MANY_HOLDS else "off")


class Profile(Plot):
    """The road's heights, coloured by the plan's modes."""

    def __init__(self) -> None:
        super().__init__("Height, coloured by effort", x_axis=False)
        self._area = self.mode_area()

    def show_policy(self, policy: "Policy", units: Units) -> None:
        road, (floor_m, top_m) = policy.road, height_range(policy.road.elevation_m)
        words = policy.words
        self._area.set_profile(road.edges_m, road.elevation_m, policy.plan.distance_m, words, floor_m)
        self.set_axis("left", f"Height, {units.height_unit}", units.height_unit_m)
        self.setYRange(floor_m, top_m, padding=0)


class Charts(QWidget):
    """The pinned plan is the grey line behind each."""

    def __init__(self) -> None:
        super().__init__()
        self.profile = Profile()
        self.target = Plot("Target power", x_axis=False)
        self.tank, self.speed = Plot("W′ left", x_axis=False), Plot("Speed")
        self._plots = self.profile, self.target, self.tank, self.speed
        self._targets = self.target.mode_area()
        self._pinned = [plot.line(theme.faded(theme.TEXT, 0.5), 1) for plot in self._plots[1:]]
        self._w_prime = self.tank.line(theme.W_PRIME, fill=True)
        self._speed = self.speed.line(theme.SPEED)
        self._marks = [pg.LinearRegionItem(movable=False, pen=pg.mkPen(None)) for _ in self._plots]
        layout = column(*self._plots, gap=4)
        for plot, mark, share in zip(self._plots, self._marks, (26, 28, 19, 27), strict=True):
            mark.setBrush(theme.faded(theme.TEXT, 0.1))
            plot.addItem(mark, ignoreBounds=True)
            layout.setStretchFactor(plot, share)
        self.setLayout(layout)
        self.linked = LinkedCursor(self._plots)
        self.mark(None)

    def show_policy(self, policy: "Policy", pinned: "Policy | None", units: Units) -> None:
        plan = policy.plan
        plans = [plan] if pinned is None or pinned is policy else [plan, pinned.plan]
        self.profile.show_policy(policy, units)
        self._targets.set_steps(plan.distance_m, plan.target_w, policy.words)
        draw_along(self._w_prime, plan, plan.w_prime_j)
        draw_along(self._speed, plan, plan.speed_m_s)
        other = plans[-1]
        self._pinned[0].setData(np.repeat(other.distance_m, 2)[1:-1], np.repeat(other.target_w, 2))
        self._pinned[1].setData(other.distance_m, other.w_prime_j)
        self._pinned[2].setData(other.distance_m, other.speed_m_s)
        for line in self._pinned:
            line.setVisible(len(plans) > 1)
        self.target.setYRange(0, 1.05 * max(1, *(one.target_w.max() for one in plans)), padding=0)
        self.tank.setYRange(0, max(one.w_prime_j[0] for one in plans), padding=0.06)
        self.speed.setYRange(0, 1.08 * max(one.speed_m_s.max() for one in plans), padding=0)
        self.target.set_axis("left", "Target, W")
        self.tank.set_axis("left", "W′ left, kJ", 1000)
        self.speed.set_axis("left", units.speed_unit, units.speed_unit_m_s)
        self.speed.set_axis("bottom", "", units.distance_unit_m)

    def mark(self, stretch_m: tuple[float, float] | None) -> None:
        for mark in self._marks:
            mark.setVisible(stretch_m is not None)
            if stretch_m:
                mark.setRegion(stretch_m)


def reading_at(policy: "Policy", distance_m: float, units: Units) -> str:
    """All that the charts show at one place."""
    plan, road = policy.plan, policy.road
    target = plan.targets[hold := policy.hold_at(distance_m)]
    time_s, w_prime_j, speed_m_s = (
        float(np.interp(distance_m, plan.distance_m, values))
        for values in (plan.time_s, plan.w_prime_j, plan.speed_m_s)
    )
    height_m = np.interp(distance_m, road.edges_m, road.elevation_m)
    parts = [
        f"{units.distance(distance_m, 2)} at {clock(time_s)}",
        f"{effort_word(policy.words[hold])} {target.power_w:.0f} W",
        f"W′ {w_prime_j / policy.rider.w_prime_j:z.0%}",
        units.speed(speed_m_s),
        f"{height_m / units.height_unit_m:z.0f} {units.height_unit}",
        f"{road.grade[road.cell_at(distance_m)]:z.1%}",
    ]
    return "  ·  ".join(parts).replace("-", "−")
