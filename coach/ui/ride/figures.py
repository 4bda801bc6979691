"""The row of figures along the bottom of the display."""

from typing import NamedTuple

from PySide6.QtGui import QPainter

from coach.live.update import Update
from coach.ui import theme
from coach.ui.ride.canvas import Canvas, Run, width_of, write
from coach.units import METRIC, Units, clock, gap

MISSING = "–"


class Cell(NamedTuple):
    value: str
    caption: str
    # The widest that it is expected to get, so that its neighbours stay put.
    widest: str
    colour: str = theme.TEXT


class Figures(Canvas):
    def __init__(self) -> None:
        super().__init__("Progress")
        self.units: Units = METRIC
        self._cells: list[Cell] = []
        # A sensor that has spoken once keeps its place through a dropout.
        self._has_cadence = self._has_heart_rate = False

    def reset(self) -> None:
        self._has_cadence = self._has_heart_rate = False

    def show_update(self, update: Update) -> None:
        self._has_cadence |= update.cadence_rpm is not None
        self._has_heart_rate |= update.heart_rate_bpm is not None
        units, speed_m_s = self.units, update.speed_m_s
        ridden = f"{update.distance_m / units.distance_unit_m:.1f}"
        speed = MISSING if speed_m_s is None else f"{speed_m_s / units.speed_unit_m_s:.1f}"
        cells = [
            Cell(ridden, f"of {units.distance(update.length_m)}", "00.0"),
            Cell(clock(int(update.time_s)), "time", "00:00"),
            Cell(speed, units.speed_unit, "00.0"),
            Cell(f"{round(100 * update.grade)}%".replace("-", "−"), "gradient", "−00%"),
        ]
        if self._has_cadence:
            cells.append(Cell(_whole(update.cadence_rpm), "rpm", "000"))
        if self._has_heart_rate:
            cells.append(Cell(_whole(update.heart_rate_bpm), "bpm", "000"))
        cells.append(Cell(MISSING if update.finish_s is None else clock(update.finish_s), "finish", "00:00"))
        cells.append(_gap_cell(update.gap_s, "finish vs plan"))
        if update.ghost_name:
            cells.append(_gap_cell(update.ghost_gap_s, "vs ghost"))
        self._cells = cells
        self.announce(", ".join(f"{cell.value} {cell.caption}" for cell in cells))

    def draw(self, painter: QPainter, width: float, height: float) -> None:
        size = min(0.42 * height, width / 5.4 / len(self._cells))
        small = max(0.42 * size, 9)
        spans = [
            max(
                width_of(Run(cell.widest, size)),
                width_of(Run(cell.value, size)),
                width_of(Run(cell.caption, small, bold=False)),
            )
            for cell in self._cells
        ]
        x, space = 0.0, (width - sum(spans)) / (len(spans) - 1)
        for index, (cell, span) in enumerate(zip(self._cells, spans, strict=True)):
            anchor = 0 if index == 0 else 1 if index == len(spans) - 1 else 0.5
            value = Run(cell.value, size, theme.FAINT if cell.value == MISSING else cell.colour)
            write(painter, x + anchor * span, height - 2.3 * small, value, anchor=anchor)
            caption = Run(cell.caption, small, theme.MUTED, bold=False)
            write(painter, x + anchor * span, height - 0.4 * small, caption, anchor=anchor)
            x += span + space


def _whole(value: float | None) -> str:
    return MISSING if value is None else f"{value:.0f}"


def _gap_cell(gap_s: float | None, caption: str) -> Cell:
    if gap_s is None:
        return Cell(MISSING, caption, "+00 s")
    return Cell(gap(gap_s), caption, "+00 s", theme.GOOD if round(gap_s) < 0 else theme.TEXT)
