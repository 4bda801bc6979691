"""pyqtgraph in the theme. Data goes in as SI, and an axis shows it in the user's units."""

import html
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QGuiApplication,
    QKeyEvent,
    QLinearGradient,
    QMouseEvent,
    QPainter,
    QPainterPath,
    QPen,
)
from PySide6.QtWidgets import QFrame

from coach.planning.efforts import word_runs
from coach.ui import theme
from coach.units import round_step
from policies.arrays import Floats

pg.setConfigOptions(antialias=True, background=None, foreground=theme.MUTED)

# The same for every plot, so that stacked plots line up.
AXIS_WIDTH = 56


def pen(colour: str | QColor, width: float = 2, dashed: bool = False) -> QPen:
    # Such a pen counts in device pixels. A hairline stays one, because only that draws a long ride quickly.
    if width > 1:
        width *= QGuiApplication.primaryScreen().devicePixelRatio()
    return pg.mkPen(colour, width=width, style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)


class _Axis(pg.AxisItem):
    """Round numbers, as many as there is room for and no more."""

    def tickSpacing(self, low: float, high: float, size_px: float) -> list[tuple[float, float]]:
        if high == low or size_px <= 0:
            return []
        room_px = 20 if self.orientation == "left" else 56
        return [(round_step(abs(high - low) * min(room_px / size_px, 0.5)), 0)]


class Plot(pg.PlotWidget):
    """A chart that stays put under the mouse, with quiet axes. `name` is for screen readers."""

    # For a LinkedCursor: the mouse's x or the arrow keys' step, and whether that is a click.
    pointed = Signal(float, bool)
    stepped = Signal(int, bool)
    abandoned = Signal()

    def __init__(self, name: str, x_axis: bool = True, y_axis: bool = True) -> None:
        super().__init__(enableMenu=False, axisItems={side: _Axis(side) for side in ("left", "bottom")})
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setStyleSheet("background: transparent;")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        # Files dropped on a chart are for the window.
        self.setAcceptDrops(False)
        self.viewport().setAcceptDrops(False)
        self.setMinimumHeight(60)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        for side, shown in (("bottom", x_axis), ("left", y_axis)):
            axis = self.getAxis(side)
            axis.setPen(pg.mkPen(None))
            axis.setTickPen(theme.FAINT)
            axis.setTextPen(theme.MUTED)
            axis.setStyle(tickFont=theme.font(11), tickLength=0, tickTextOffset=6, maxTickLevel=0)
            axis.enableAutoSIPrefix(False)
            axis.label.setFont(theme.font(11))
            self.showAxis(side, shown)
        if y_axis:
            self.getAxis("left").setWidth(AXIS_WIDTH)
            self.getAxis("left").setGrid(60)
            self.getAxis("left").setZValue(-1000)

    def set_axis(self, side: str, title: str, unit: float = 1.0) -> None:
        """`unit` is the shown unit in SI, as in `set_axis("bottom", "km", 1000)`."""
        self.getAxis(side).setScale(1 / unit)
        self.getAxis(side).setLabel(html.escape(title) or None)
        # pyqtgraph centres a title only when its axis is resized.
        self.getAxis(side).resizeEvent()

    def line(
        self, colour: str | QColor, width: float = 2, dashed: bool = False, fill: bool = False
    ) -> pg.PlotCurveItem:
        """An empty curve to `setData(x, y)` on. It breaks at NaN; `fill` shades down to 0."""
        curve = pg.PlotCurveItem(pen=pen(colour, width, dashed), connect="finite")
        if fill:
            curve.setFillLevel(0)
            curve.setBrush(theme.faded(QColor(colour).name(), 0.12))
        self.addItem(curve)
        return curve

    def mode_area(self) -> "ModeArea":
        area = ModeArea()
        self.addItem(area)
        return area

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        self._point(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self._point(event)

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        if not self.closed:
            self.abandoned.emit()

    def focusInEvent(self, event: QFocusEvent) -> None:
        self.stepped.emit(0, False)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        if not self.closed:
            self.abandoned.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            self.stepped.emit(1 if event.key() == Qt.Key.Key_Right else -1, False)
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.stepped.emit(0, True)
        else:
            event.ignore()

    def _point(self, event: QMouseEvent) -> None:
        x = self.getViewBox().mapSceneToView(event.position()).x()
        self.pointed.emit(x, bool(event.buttons() & Qt.MouseButton.LeftButton))


class ModeArea(pg.GraphicsObject):
    """A line, and the area under it, in the colour of each hold's mode."""

    def __init__(self) -> None:
        super().__init__()
        self._shapes: list[tuple[str, QPainterPath, QPainterPath]] = []
        self._bounds = QRectF()

    def set_profile(self, x: Floats, y: Floats, edges: Floats, words: Sequence[str], floor: float) -> None:
        """The curve (x, y), such as the road's heights, cut at `edges`: one more of them than of `words`."""
        runs: list[tuple[str, Floats, Floats]] = []
        for word, first, last in word_runs(words):
            inside = x[np.searchsorted(x, edges[first], "right") : np.searchsorted(x, edges[last])]
            # Smoothed heights need no more points than this, and long paths are slow to draw.
            along = np.concatenate([[edges[first]], inside[:: 1 + len(x) // 1000], [edges[last]]])
            runs.append((word, along, np.asarray(np.interp(along, x, y))))
        self._set(runs, floor)

    def set_steps(self, edges: Floats, values: Floats, words: Sequence[str]) -> None:
        """A value held between each two edges, such as the target, down to 0."""
        self._set(
            [
                (word, np.repeat(edges[first : last + 1], 2)[1:-1], np.repeat(values[first:last], 2))
                for word, first, last in word_runs(words)
            ],
            0.0,
        )

    def _set(self, runs: list[tuple[str, Floats, Floats]], floor: float) -> None:
        self.prepareGeometryChange()
        self._shapes, self._bounds = [], QRectF()
        # A path for each colour, not for each run, of which a long course has hundreds.
        for word, colour in theme.MODE_COLOURS.items():
            if not (own := [(x, y) for its_word, x, y in runs if its_word == word]):
                continue
            along = np.concatenate([part for x, _ in own for part in (x[:1], x, x[-1:])])
            height = np.concatenate([part for _, y in own for part in ([np.nan], y, [np.nan])])
            area = pg.arrayToQPath(along, np.nan_to_num(height, nan=floor))
            self._shapes.append((colour, pg.arrayToQPath(along, height, "finite"), area))
            self._bounds |= area.boundingRect()
        self.informViewBoundsChanged()
        self.update()

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for colour, _line, area in self._shapes:
            fade = QLinearGradient(0, self._bounds.top(), 0, self._bounds.bottom())
            fade.setStops([(0.0, theme.faded(colour, 0.22)), (1.0, theme.faded(colour, 0.85))])
            painter.fillPath(area, fade)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for colour, line, _area in self._shapes:
            painter.strokePath(line, pen(colour))


class LinkedCursor(QObject):
    """One upright line through plots that share an x axis. It follows the mouse and the arrow keys."""

    moved = Signal(float)
    clicked = Signal(float)
    left = Signal()

    def __init__(self, plots: Sequence[Plot]) -> None:
        super().__init__(plots[0])
        self._plots = plots
        self._lines = [pg.InfiniteLine(pen=pen(theme.faded(theme.TEXT, 0.6), 1)) for _ in plots]
        for plot, line in zip(plots, self._lines, strict=True):
            line.setZValue(100)
            plot.addItem(line, ignoreBounds=True)
            plot.pointed.connect(self._point)
            plot.stepped.connect(self._step)
            plot.abandoned.connect(self._leave)
        plots[0].setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._span = (0.0, 1.0)
        self.place(None)

    def set_span(self, start: float, end: float) -> None:
        """Show this much of the x axis on every plot."""
        self._span = (start, end)
        for plot in self._plots:
            plot.setXRange(start, end, padding=0.01)

    def place(self, x: float | None) -> None:
        """Put the line at `x`, or hide it, without a signal."""
        for line in self._lines:
            line.setVisible(x is not None)
            if x is not None:
                line.setValue(x)

    def _point(self, x: float, pressed: bool) -> None:
        x = self._move(x)
        if pressed:
            self.clicked.emit(x)

    def _step(self, hundredths: int, pressed: bool) -> None:
        self._point(self._lines[0].value() + hundredths * (self._span[1] - self._span[0]) / 100, pressed)

    def _leave(self) -> None:
        self.place(None)
        self.left.emit()

    def _move(self, x: float) -> float:
        x = min(max(x, self._span[0]), self._span[1])
        self.place(x)
        self.moved.emit(x)
        return x
