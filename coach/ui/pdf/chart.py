"""A chart on a printed page. Data goes in as SI, and the axes show it in the user's units."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPainterPath

from coach.planning.efforts import word_runs
from coach.ui import theme
from coach.ui.pdf.page import GREY, INK, WIDTH_MM, Page, stroke
from coach.units import round_step
from policies.arrays import Floats

_AXIS_MM = 10.0
_TITLE_MM = 6.0
_MAX_POINTS = 1500


class Chart:
    """The width of the page, from `y` down to `bottom`. Charts with the same `x_range` line up."""

    def __init__(
        self,
        page: Page,
        y: float,
        height_mm: float,
        title: str,
        x_range: tuple[float, float],
        y_range: tuple[float, float],
        y_unit: float = 1.0,
    ) -> None:
        """`y_unit` is the shown unit in SI, as 1000 for kJ."""
        self._page, self._x_range = page, x_range
        self._y_range = y_range if y_range[1] > y_range[0] else (y_range[0] - y_unit, y_range[0] + y_unit)
        self._box = QRectF(_AXIS_MM, y + _TITLE_MM, WIDTH_MM - _AXIS_MM, height_mm - _TITLE_MM)
        self.bottom = y + height_mm + 2
        page.text(QRectF(0, y, WIDTH_MM, 4), title, 8, bold=True)
        for value, text in _ticks(self._y_range, y_unit, max(2, int(self._box.height() / 5))):
            at = self._point(0, value).y()
            page.rule(_AXIS_MM, at, self._box.width())
            page.text(QRectF(-4, at - 2, _AXIS_MM + 2.5, 4), text, 7, GREY, align="right")

    def x_axis(self, title: str, unit: float = 1.0) -> float:
        """Numbers under the chart. Returns the y below them."""
        y = self._box.bottom() + 1
        for value, text in _ticks(self._x_range, unit, 18):
            self._page.text(QRectF(self._point(value, 0).x() - 6, y, 12, 4), text, 7, GREY, align="centre")
        self._page.text(QRectF(-4, y, _AXIS_MM + 1, 4), title, 7, GREY, align="right")
        return y + 8

    def line(
        self, x: Floats, y: Floats, colour: str = INK, width_mm: float = 0.3, dashed: bool = False
    ) -> None:
        """It breaks at NaN."""
        with self._clipped() as painter:
            painter.strokePath(self._path(x, y), stroke(colour, width_mm, dashed))

    def area(self, x: Floats, y: Floats, colour: str, floor: float | None = None) -> None:
        """Fill between the curve and `floor`, or the bottom of the chart."""
        path = self._path(x, y)
        for end in (x[-1], x[0]):
            path.lineTo(self._point(end, self._y_range[0] if floor is None else floor))
        with self._clipped() as painter:
            painter.fillPath(path, QColor(colour))

    def mode_area(self, x: Floats, y: Floats, edges: Floats, words: Sequence[str]) -> None:
        """A curve over the colour of each hold's mode. `edges` has one more value than `words`."""
        for word, first, last in word_runs(words):
            inside = (x >= edges[first]) & (x <= edges[last])
            ends = np.interp(edges[[first, last]], x, y)
            along = np.r_[edges[first], x[inside], edges[last]]
            self.area(along, np.r_[ends[0], y[inside], ends[1]], theme.MODE_COLOURS[word])
        self.line(x, y, width_mm=0.2)

    def _point(self, x: float, y: float) -> QPointF:
        (left, right), (low, high), box = self._x_range, self._y_range, self._box
        return QPointF(
            box.left() + box.width() * (x - left) / (right - left),
            box.bottom() - box.height() * (y - low) / (high - low),
        )

    def _path(self, x: Floats, y: Floats) -> QPainterPath:
        path, joined = QPainterPath(), False
        for index in (*range(0, len(x) - 1, 1 + len(x) // _MAX_POINTS), len(x) - 1):
            if known := math.isfinite(x[index] + y[index]):
                (path.lineTo if joined else path.moveTo)(self._point(x[index], y[index]))
            joined = known
        return path

    @contextmanager
    def _clipped(self) -> Iterator[QPainter]:
        painter = self._page.painter
        painter.save()
        painter.setClipRect(self._box.adjusted(0, -0.3, 0, 0.3))
        yield painter
        painter.restore()


def _ticks(span: tuple[float, float], unit: float, most: int) -> list[tuple[float, str]]:
    low, high = span[0] / unit, span[1] / unit
    step = round_step((high - low) / most)
    numbers = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [(number * step * unit, f"{number * step:g}".replace("-", "−")) for number in numbers]
