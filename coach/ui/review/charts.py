"""The ride against the plan, or against another ride, by distance."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from coach.review.comparison import Comparison
from coach.review.curves import ROLE_NAMES, Panel, Role, panels
from coach.review.review import Review
from coach.review.stretches import Stretch
from coach.review.words import signed
from coach.ui import theme
from coach.ui.plots import LinkedCursor, Plot
from coach.ui.widgets import Card, ElidedLabel, column, legend, row
from coach.units import Units

_COLOURS: dict[Role, str] = {
    "ride": theme.ACCENT,
    "plan": theme.MUTED,
    "other": theme.W_PRIME,
    "pacing": theme.WARNING,
    "target": theme.GOOD,
}
_AXIS_PX = 64
_HINT = "Click to replay from there"


class Charts(Card):
    """`chosen` gives the distance that was clicked."""

    chosen = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.profile = Plot("The course's profile, with the costliest stretches", x_axis=False)
        self.profile.getAxis("left").setGrid(False)
        self.profile.getAxis("left").setTicks([])
        self._ground = self.profile.line(theme.FAINT, 1)
        self._ground.setBrush(theme.faded(theme.FAINT, 0.3))
        names = ("Power", "W′", "Speed", "The running loss")
        self.plots = [Plot(f"{name} by distance", x_axis=name == names[-1]) for name in names]
        for plot in (self.profile, *self.plots):
            plot.getAxis("left").setWidth(_AXIS_PX)
            # Low enough to leave room for two banners on a small screen.
            plot.setMinimumHeight(72 if plot is self.plots[-1] else 32)
        order: tuple[Role, ...] = ("target", "plan", "other", "pacing", "ride")
        self._lines = [{role: plot.line(_COLOURS[role], 1.5) for role in order} for plot in self.plots]
        self._marks: list[tuple[Plot, pg.GraphicsObject]] = []
        self._panels: list[Panel] = []
        self._units = Units()

        self._keys = {role: legend({name: _COLOURS[role]}) for role, name in ROLE_NAMES.items()}
        self.readout = ElidedLabel(_HINT, "caption")
        self.readout.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        top = row(*self._keys.values(), self.readout, gap=theme.GAP)
        top.setStretchFactor(self.readout, 1)
        stack = column(self.profile, *self.plots, gap=6)
        for index, share in enumerate((3, 8, 6, 6, 10)):
            stack.setStretch(index, share)
        self.body.setSpacing(4)
        self.body.setContentsMargins(theme.TIGHT, theme.TIGHT, theme.GAP, 4)
        top.setContentsMargins(theme.TIGHT, 0, 0, 0)
        self.body.addLayout(top)
        self.body.addLayout(stack, 1)
        self.cursor_line = LinkedCursor([self.profile, *self.plots])
        self.cursor_line.moved.connect(self._read_out)
        self.cursor_line.left.connect(lambda: self.readout.setText(_HINT))
        self.cursor_line.clicked.connect(self.chosen)

    def show_review(self, review: Review, units: Units, comparison: Comparison | None) -> None:
        self._panels, self._units = panels(review, units, comparison), units
        for role, key in self._keys.items():
            key.setVisible(any(role in panel.curves for panel in self._panels))
        for plot, lines, panel in zip(self.plots, self._lines, self._panels, strict=True):
            plot.set_axis("left", "", panel.unit_si)
            # On two lines, to fit beside a low chart.
            plot.getAxis("left").setLabel(f"<center>{panel.name}<br>{panel.unit}</center>")
            plot.setYRange(*panel.span, padding=0.1)
            for role, line in lines.items():
                line.setData(*panel.curves.get(role, ([], [])))
        self.plots[-1].set_axis("bottom", units.distance_unit, units.distance_unit_m)
        road = review.policy.road
        low_m, rise_m = road.elevation_m.min(), max(np.ptp(road.elevation_m), 20)
        thin = 1 + len(road.edges_m) // 1000
        self._ground.setData(road.edges_m[::thin], road.elevation_m[::thin], fillLevel=low_m - 0.1 * rise_m)
        self.profile.setYRange(low_m - 0.1 * rise_m, low_m + 1.1 * rise_m, padding=0)
        self.cursor_line.set_span(0, review.losses.edges_m[-1])
        self._mark((comparison or review).stretches, low_m + 1.1 * rise_m)

    def _mark(self, stretches: Sequence[Stretch], top_m: float) -> None:
        for plot, mark in self._marks:
            plot.removeItem(mark)
        self._marks = []
        for number, stretch in enumerate(stretches, start=1):
            for plot in (self.profile, *self.plots):
                shade = theme.faded(theme.WARNING, 0.09)
                band = pg.LinearRegionItem(
                    (stretch.from_m, stretch.to_m), brush=shade, pen=pg.mkPen(None), movable=False
                )
                band.setZValue(-10)
                self._marks.append((plot, band))
            tag = pg.TextItem(str(number), theme.WARNING, anchor=(0.5, 0.15))
            tag.setFont(theme.font(12, bold=True))
            tag.setPos((stretch.from_m + stretch.to_m) / 2, top_m)
            self._marks.append((self.profile, tag))
        for plot, mark in self._marks:
            plot.addItem(mark, ignoreBounds=True)

    def _read_out(self, distance_m: float) -> None:
        parts = [self._units.distance(distance_m)]
        for panel in self._panels:
            value = np.interp(distance_m, *panel.curves["ride"]) / panel.unit_si
            if panel is self._panels[-1]:
                parts.append(signed(value * panel.unit_si))
            elif not np.isnan(value):
                parts.append(f"{value:z.{0 if panel.unit == 'W' else 1}f} {panel.unit}".replace("-", "−"))
        self.readout.setText("  ·  ".join(parts))
