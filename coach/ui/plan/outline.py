"""The route from above, with north up, coloured by mode."""

import math
from collections.abc import Iterable
from itertools import groupby
from typing import TYPE_CHECKING, Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen, QTransform
from PySide6.QtWidgets import QWidget

from coach.planning.route import Route, route_of
from coach.ui import theme
from coach.ui.plots import pen
from policies.arrays import Floats

if TYPE_CHECKING:
    from policies.policy import Policy

_MARGIN_PX = 20
# Where a road is ridden twice, the harder effort is drawn on top, and steady riding lies under all.
_LAYERS = sorted(theme.MODE_COLOURS, key=lambda word: word not in ("CP", "Steady"))


class Outline(QWidget):
    """It hides itself for a course with no coordinates."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("The route from above")
        self.setMinimumHeight(110)
        self.route: Route | None = None
        # Where the start and the finish are along the route.
        self.ends_m = (0.0, 0.0)
        self._strokes: list[tuple[QPen, QPainterPath]] = []
        self._wind_from_deg: float | None = None
        self._at_m: float | None = None

    def show_policy(self, policy: "Policy") -> None:
        self.route, self.ends_m, settings = route_of(policy.road), (0, policy.length_m), policy.settings
        self.setVisible(self.route is not None)
        if self.route is None:
            return
        self._wind_from_deg = None
        if settings.wind_m_s and settings.wind_from_deg is not None and settings.physics == "road":
            self._wind_from_deg = settings.wind_from_deg + 180 * (settings.wind_m_s < 0)
        pieces = self.route.by_word(policy.plan.distance_m, policy.words)
        pieces.sort(key=lambda piece: _LAYERS.index(piece[0]))
        self.draw([(theme.MODE_COLOURS[word], 2.5, *points) for word, *points in pieces])

    def draw(self, pieces: Iterable[tuple[Any, ...]]) -> None:
        """Each piece is a colour, a width in pixels, and its metres east and north. Later ones lie on top."""
        self._strokes = []
        for (colour, width), alike in groupby(pieces, lambda piece: piece[:2]):
            self._strokes.append((QPen(QColor(colour), width, c=Qt.PenCapStyle.RoundCap), QPainterPath()))
            for piece in alike:
                self._strokes[-1][1].addPath(pg.arrayToQPath(*piece[2:]))
        self.update()

    def place(self, distance_m: float | None) -> None:
        self._at_m = distance_m
        self.update()

    def to_screen(self) -> QTransform:
        """From the route's metres to pixels."""
        half_width, half_height = self.width() / 2, self.height() / 2
        east_m, north_m = (self.route.east_m.max(), self.route.north_m.max()) if self.route else (1, 1)
        scale = min(
            (half_width - 2 * _MARGIN_PX) / max(east_m, 1), (half_height - _MARGIN_PX) / max(north_m, 1)
        )
        return QTransform(scale, 0, 0, -scale, half_width, half_height)

    def paintEvent(self, event: QPaintEvent) -> None:
        if (route := self.route) is None:
            return
        to_screen = self.to_screen()

        def point(distance_m: float | None) -> QPointF | None:
            if distance_m is None or not route.distance_m[0] - 1 <= distance_m <= route.distance_m[-1] + 1:
                return None
            east_m, north_m = route.between(distance_m, distance_m)
            return to_screen.map(QPointF(east_m[0], north_m[0]))

        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(theme.font(11))
            for line, path in self._strokes:
                painter.strokePath(to_screen.map(path), line)
            start, finish, scale = point(self.ends_m[0]), point(self.ends_m[1]), to_screen.m11()
            road_px = to_screen.dx() + scale * route.east_m, to_screen.dy() - scale * route.north_m
            apart_px = math.inf if start is None or finish is None else (finish - start).manhattanLength()
            if start is not None:
                _name(painter, start, "Start, finish" if apart_px < 12 else "Start", *road_px)
            if finish is not None and apart_px > 40:
                _name(painter, finish, "Finish", *road_px)
            for at, colour in (
                (finish, theme.SURFACE),
                (start, theme.TEXT),
                (point(self._at_m), theme.PRIMARY),
            ):
                if at is not None:
                    _dot(painter, at, colour)
            _arrow(painter, QPointF(self.width() - 16, 14), 0, "N")
            if self._wind_from_deg is not None:
                _arrow(painter, QPointF(16, 14), self._wind_from_deg + 180, "Wind")


def _dot(painter: QPainter, at: QPointF, colour: str) -> None:
    painter.setPen(pen(theme.TEXT, 1.5))
    painter.setBrush(QColor(colour))
    painter.drawEllipse(at, 4, 4)


def _name(painter: QPainter, at: QPointF, word: str, road_x: Floats, road_y: Floats) -> None:
    """On whichever side of the point covers the least road."""
    width, room = painter.fontMetrics().horizontalAdvance(word) + 4, QRectF(painter.window())
    corners = (-width / 2, -21), (-width / 2, 7), (7, -7), (-width - 7, -7), (4, -19), (-width - 4, -19)

    def crowding(box: QRectF) -> tuple[bool, int]:
        covered = (abs(road_x - box.center().x()) < width / 2 + 1) & (abs(road_y - box.center().y()) < 8)
        return not room.contains(box), int(covered.sum())

    box = min((QRectF(at.x() + left, at.y() + top, width, 14) for left, top in corners), key=crowding)
    painter.setPen(theme.MUTED)
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, word)


def _arrow(painter: QPainter, middle: QPointF, towards_deg: float, word: str) -> None:
    def ray(turn_deg: float, length: float) -> QPointF:
        angle = math.radians(towards_deg + turn_deg)
        return QPointF(math.sin(angle), -math.cos(angle)) * length

    tip = middle + ray(0, 9)
    painter.setPen(pen(theme.MUTED, 1.2))
    for end in (middle - ray(0, 9), tip + ray(150, 6), tip + ray(-150, 6)):
        painter.drawLine(tip, end)
    painter.drawText(QRectF(middle.x() - 20, middle.y() + 11, 40, 14), Qt.AlignmentFlag.AlignCenter, word)
