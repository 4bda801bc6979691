"""The course from above, on which a stretch is chosen with the mouse."""

import numpy as np
from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QMouseEvent

from coach.planning.route import route_along
from coach.ui import theme
from coach.ui.plan.editor.charts import SLIP_PX
from coach.ui.plan.editor.marks import CUT, Mark
from coach.ui.plan.outline import Outline
from policies.course import Course

_REACH_PX = 24
# On a road ridden twice, a drag keeps to its own pass: a metre along the road counts as this much off it.
_ALONG = 0.05


class CourseMap(Outline):
    # As those of CourseCharts.
    dragged = Signal(float, float)
    clicked = Signal(float)
    pointed = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setMouseTracking(True)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._marks: list[Mark] = []
        self._anchor_m: float | None = None
        self._last_m, self._moved = 0.0, False

    def show_course(self, course: Course, span_m: tuple[float, float], marks: list[Mark]) -> None:
        self.route, self._marks = route_along(course, span_m), marks
        cuts = [mark for mark in marks if mark.colour == CUT]
        self.ends_m = (
            max([0, *(cut.to_m for cut in cuts if not cut.from_m)]),
            min([course.length_m, *(cut.from_m for cut in cuts if cut.from_m)]),
        )
        self.setVisible(self.route is not None)

    def choose(self, stretch_m: tuple[float, float] | None) -> None:
        if (route := self.route) is None:
            return
        parts = [(CUT, 1.5, route.distance_m[0], route.distance_m[-1]), (theme.ACCENT, 2.5, *self.ends_m)]
        parts += [(mark.colour, 5, mark.from_m, mark.to_m) for mark in self._marks if mark.colour != CUT]
        parts += [(theme.TEXT, 5, *stretch_m)] if stretch_m else []
        self.draw(
            [
                (colour, width, *route.between(from_m, to_m))
                for colour, width, from_m, to_m in parts
                if to_m > route.distance_m[0] and from_m < route.distance_m[-1]
            ]
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._anchor_m, self._moved = self._under(event), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.pointed.emit(at_m := self._under(event))
        if self._anchor_m is not None and at_m is not None:
            self._moved |= abs(at_m - self._anchor_m) * self.to_screen().m11() > SLIP_PX
            if self._moved:
                self.dragged.emit(self._anchor_m, at_m)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        anchor_m, self._anchor_m = self._anchor_m, None
        if anchor_m is not None and not self._moved:
            self.clicked.emit(anchor_m)

    def leaveEvent(self, event: QEvent) -> None:
        self.pointed.emit(None)

    def _under(self, event: QMouseEvent) -> float | None:
        """The distance along the course of the road under the mouse."""
        if (route := self.route) is None:
            return None
        at = self.to_screen().inverted()[0].map(event.position())
        off_m = np.hypot(route.east_m - at.x(), route.north_m - at.y())
        if self._anchor_m is not None:
            off_m += _ALONG * abs(route.distance_m - self._last_m)
        elif off_m.min() * self.to_screen().m11() > _REACH_PX:
            return None
        self._last_m = float(route.distance_m[off_m.argmin()])
        return self._last_m
