"""The course's profile in the colours of the plan, with the rider and the ghost on it."""

from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QGraphicsItem, QGraphicsRectItem

from coach.ui import theme
from coach.ui.plots import Plot, pen
from coach.units import Units

if TYPE_CHECKING:
    from policies.policy import Policy

# A flat course must look flat, and not fill the height with its ripples.
LEAST_RELIEF_M = 40.0


class CourseStrip(Plot):
    def __init__(self, axes: bool = False) -> None:
        super().__init__("The course, coloured by mode", x_axis=axes, y_axis=axes)
        self.setMinimumHeight(24)
        self._area = self.mode_area()
        self._area.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        self._behind = QGraphicsRectItem()
        self._behind.setPen(pg.mkPen(None))
        self._behind.setBrush(theme.faded(theme.BACKGROUND, 0.62))
        self._ghost = pg.ScatterPlotItem(pen=pen(theme.TEXT), brush=theme.BACKGROUND)
        self._rider = pg.ScatterPlotItem(pen=pen(theme.BACKGROUND, 3), brush=theme.TEXT)
        for item in (self._behind, self._ghost, self._rider):
            self.addItem(item, ignoreBounds=True)
        self._edges_m = self._elevation_m = np.zeros(1)
        self._placed: object = None

    def set_policy(self, policy: "Policy") -> None:
        road, plan = policy.road, policy.plan
        self._edges_m, self._elevation_m, self._placed = road.edges_m, road.elevation_m, None
        low_m = float(road.elevation_m.min())
        relief_m = max(float(road.elevation_m.max()) - low_m, LEAST_RELIEF_M)
        floor_m = low_m - 0.3 * relief_m
        self._area.set_profile(road.edges_m, road.elevation_m, plan.distance_m, policy.words, floor_m)
        self._behind.setRect(QRectF())
        for marker in (self._rider, self._ghost):
            marker.clear()
        self.setXRange(0, road.length_m, padding=0.008)
        self.setYRange(floor_m, low_m + 1.25 * relief_m, padding=0)

    def set_units(self, units: Units) -> None:
        self.set_axis("bottom", units.distance_unit, units.distance_unit_m)
        self.set_axis("left", f"Height, {units.height_unit}", units.height_unit_m)

    def place(self, distance_m: float, ghost_m: float | None) -> None:
        """Only a move of a pixel or more is drawn."""
        pixel_m = max(self._edges_m[-1], 1) / max(self.width(), 1)
        placed = (distance_m // pixel_m, None if ghost_m is None else ghost_m // pixel_m, self.size())
        if placed == self._placed:
            return
        self._placed = placed
        size = max(self.window().width() / 66, 12)
        for marker, at_m in ((self._rider, distance_m), (self._ghost, ghost_m)):
            along = [] if at_m is None else [at_m]
            marker.setData(along, np.interp(along, self._edges_m, self._elevation_m), size=size)
        (left_m, _), (low_m, high_m) = self.viewRange()
        self._behind.setRect(QRectF(left_m, low_m, distance_m - left_m, high_m - low_m))
