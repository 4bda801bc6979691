"""The course's heights and grades, on which a stretch is chosen with the mouse or the keyboard."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QWidget

from coach.ui import theme
from coach.ui.plan.charts import height_range
from coach.ui.plan.editor.marks import CUT, Mark
from coach.ui.plots import LinkedCursor, Plot
from coach.ui.widgets import column
from coach.units import Units
from policies.arrays import Floats
from policies.course import Course

_COLUMNS = 700
# A hand moves this far in a click, and a narrower mark could be neither seen nor hit.
SLIP_PX = 4
_ZOOM, _LEAST_SPAN_M = 1.5, 200.0
_ZOOM_KEYS: dict[int, int] = {Qt.Key.Key_Plus: 1, Qt.Key.Key_Equal: 1, Qt.Key.Key_Minus: -1}
_ARROWS = (Qt.Key.Key_Left, Qt.Key.Key_Right)


class CourseCharts(QWidget):
    # Distances in metres: the two ends of a drag, a click or Enter, and the cursor (None when it leaves).
    dragged = Signal(float, float)
    clicked = Signal(float)
    pointed = Signal(object)
    span_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.heights, self.grades = (
            _Chart(self, "Height along the course", False),
            _Chart(self, "Gradient", True),
        )
        self.heights.setAccessibleDescription(
            "The arrow keys move the cursor, and with Shift choose a stretch. Plus and minus zoom."
        )
        self.in_file, self.ridden = self.heights.line(theme.MUTED, 1), self.heights.line(theme.ACCENT, 1)
        self.ridden.setBrush(theme.faded(theme.ACCENT, 0.3))
        self._grade = self.grades.line(theme.ACCENT, 1, fill=True)
        layout = column(self.heights, self.grades, gap=4)
        layout.setStretch(0, 5)
        layout.setStretch(1, 3)
        self.setLayout(layout)
        self.linked = LinkedCursor([self.heights, self.grades])
        self.linked.moved.connect(self._follow)
        self.linked.left.connect(lambda: self.pointed.emit(None))
        self.marks: list[Mark] = []
        self.chosen: tuple[float, float] | None = None
        self.span_m, self.at_m = (0.0, 1.0), 0.0
        self._course: Course | None = None
        self._in_file: tuple[Floats, Floats] = np.zeros(2), np.zeros(2)
        self._anchor_m: float | None = None
        self._key_anchor_m: float | None = None

    def show_course(
        self, course: Course, in_file: tuple[Floats, Floats], marks: list[Mark], units: Units
    ) -> None:
        """`in_file` is distances and the file's own heights. The zoom stays while the length does."""
        same = self._course is not None and abs(self._course.length_m - course.length_m) < 1
        self._course, self._in_file, self.marks = course, in_file, marks
        self.heights.set_axis("left", f"Height, {units.height_unit}", units.height_unit_m)
        self.grades.set_axis("left", "Gradient, %", 0.01)
        self.grades.set_axis("bottom", units.distance_unit, units.distance_unit_m)
        self.show_span(*(self.span_m if same else (0, course.length_m)))

    def show_span(self, from_m: float, to_m: float) -> None:
        """Moved or narrowed as need be to lie on the course."""
        if (course := self._course) is None:
            return
        width_m = min(max(to_m - from_m, _LEAST_SPAN_M), course.length_m)
        from_m = min(max((from_m + to_m - width_m) / 2, 0), course.length_m - width_m)
        self.span_m = from_m, from_m + width_m
        distance_m, height_m = _within(self.span_m, course.distance_m, course.elevation_m)
        in_file = _within(self.span_m, *self._in_file)
        grade = np.diff(height_m) / np.diff(distance_m)
        self.in_file.setData(*_extremes(*in_file))
        self.ridden.setData(*_extremes(distance_m, height_m))
        self._grade.setData(*_extremes(np.repeat(distance_m, 2)[1:-1], np.repeat(grade, 2)))
        floor_m, top_m = height_range(np.r_[in_file[1], height_m])
        self.ridden.setFillLevel(floor_m)
        # With room for the marks' words.
        self.heights.setYRange(floor_m, top_m + 0.12 * (top_m - floor_m), padding=0)
        self.grades.setYRange(min(grade.min(), -0.02), max(grade.max(), 0.02))
        self.linked.set_span(*self.span_m)
        self.choose(self.chosen)
        self.span_changed.emit()

    def choose(self, stretch_m: tuple[float, float] | None) -> None:
        self.chosen = stretch_m
        for chart in (self.heights, self.grades):
            chart.viewport().update()

    @property
    def slip_m(self) -> float:
        return SLIP_PX * (self.span_m[1] - self.span_m[0]) / max(self.heights.getViewBox().width(), 1)

    def zoom(self, steps: float) -> None:
        """In, or out, about the cursor."""
        from_m, to_m = self.span_m
        share = max(_ZOOM**-steps, _LEAST_SPAN_M / (to_m - from_m))
        self.show_span(*(self.at_m + share * (end_m - self.at_m) for end_m in self.span_m))

    def grab_here(self) -> None:
        self._anchor_m, self._key_anchor_m = self.at_m, None

    def let_go(self) -> None:
        anchor_m, self._anchor_m = self._anchor_m, None
        if anchor_m is not None and abs(self.at_m - anchor_m) <= self.slip_m:
            self.clicked.emit(self.at_m)

    def step(self, hundredths: int, choosing: bool) -> None:
        if not choosing or self._key_anchor_m is None:
            self._key_anchor_m = self.at_m if choosing else None
        self.heights.stepped.emit(hundredths, False)
        if self._key_anchor_m is not None:
            self.dragged.emit(self._key_anchor_m, self.at_m)

    def _follow(self, at_m: float) -> None:
        self.at_m = at_m
        self.pointed.emit(at_m)
        if self._anchor_m is not None and abs(at_m - self._anchor_m) > self.slip_m:
            self.dragged.emit(self._anchor_m, at_m)


class _Chart(Plot):
    def __init__(self, charts: CourseCharts, name: str, x_axis: bool) -> None:
        self._charts, self._worded = charts, not x_axis
        super().__init__(name, x_axis)
        self.viewport().setCursor(Qt.CursorShape.CrossCursor)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if event.button() == Qt.MouseButton.LeftButton:
            self._charts.grab_here()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self._charts.let_go()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._charts.zoom(event.angleDelta().y() / 120)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _ARROWS:
            shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            self._charts.step(1 if event.key() == Qt.Key.Key_Right else -1, shift)
        elif event.key() in _ZOOM_KEYS:
            self._charts.zoom(_ZOOM_KEYS[event.key()])
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._charts.clicked.emit(self._charts.at_m)
        else:
            event.ignore()

    def drawForeground(self, painter: QPainter, _exposed: QRectF) -> None:
        view: pg.ViewBox = self.getViewBox()
        room = view.sceneBoundingRect()

        def band(from_m: float, to_m: float) -> QRectF:
            left, right = (view.mapViewToScene(QPointF(at_m, 0)).x() for at_m in (from_m, to_m))
            spare = max(SLIP_PX - (right - left), 0) / 2
            return QRectF(left - spare, room.top(), right - left + 2 * spare, room.height()) & room

        painter.setFont(theme.font(12, bold=True))
        taken: list[QRectF] = []
        for mark in self._charts.marks:
            if (box := band(mark.from_m, mark.to_m)).isEmpty():
                continue
            cut = mark.colour == CUT
            painter.fillRect(
                box, theme.faded(theme.BACKGROUND, 0.75) if cut else theme.faded(mark.colour, 0.2)
            )
            width = painter.fontMetrics().horizontalAdvance(mark.word) + 8
            left = min(max(box.center().x() - width / 2, room.left()), room.right() - width)
            words = QRectF(left, room.top() + 2, width, 16)
            if self._worded and not any(map(words.intersects, taken)):
                taken.append(words)
                painter.setPen(QColor(theme.MUTED if cut else mark.colour))
                painter.drawText(words, Qt.AlignmentFlag.AlignCenter, mark.word)
        if self._charts.chosen and not (box := band(*self._charts.chosen)).isEmpty():
            painter.fillRect(box, theme.faded(theme.TEXT, 0.14))
            painter.setPen(QColor(theme.TEXT))
            painter.drawLine(box.topLeft(), box.bottomLeft())
            painter.drawLine(box.topRight(), box.bottomRight())


def _within(span_m: tuple[float, float], distance_m: Floats, values: Floats) -> tuple[Floats, Floats]:
    at_m: Floats = np.r_[
        span_m[0], distance_m[(distance_m > span_m[0] + 0.01) & (distance_m < span_m[1] - 0.01)], span_m[1]
    ]
    return at_m, np.interp(at_m, distance_m, values)


def _extremes(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Few enough points to draw quickly, and still every spike."""
    if len(x) <= 2 * _COLUMNS:
        return x, y
    starts = np.linspace(0, len(x), _COLUMNS, endpoint=False).astype(int)
    parts = zip(starts, np.split(y, starts[1:]), strict=True)
    kept = np.unique(
        [0, len(x) - 1, *(at + end for at, part in parts for end in (part.argmin(), part.argmax()))]
    )
    return x[kept], y[kept]
