"""A season of rides: what it says of the rider, the efforts behind that, and the record of past races."""

from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QProgressBar, QStackedWidget, QWidget

from coach.fitting import season_words as words
from coach.fitting.season import SeasonFit, fit_season_files
from coach.ui import theme
from coach.ui.rider.charts import ChartView
from coach.ui.rider.result import fill
from coach.ui.tasks import Task
from coach.ui.widgets import (
    STRETCH,
    Banner,
    Card,
    ElidedLabel,
    EmptyState,
    Table,
    button,
    column,
    label,
    panel,
    row,
    scrolled,
)
from coach.units import METRIC, Units
from policies.fitting.findings import counted
from policies.fitting.ride_summary import RideSummary
from policies.rider import Rider
from policies.strain import holdable_power_w

_MOST_LISTED = 30
_HINT = "Point at the curve to see which ride gave each point."


class CurveView(QWidget):
    """The power-duration curve. Some points carry their date, and any names its ride when pointed at."""

    def __init__(self) -> None:
        super().__init__()
        self.chart, self.told = ChartView(240), ElidedLabel(_HINT, "caption")
        self._points: list[tuple[int, float, RideSummary]] = []
        self._at = 0
        self._mark = pg.ScatterPlotItem(size=12, pen=pg.mkPen(theme.TEXT, width=2), brush=None)
        plot = self.chart.plot
        plot.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        plot.pointed.connect(
            lambda x, _: self._point(int(np.abs(np.log10([one[0] for one in self._points]) - x).argmin()))
        )
        plot.stepped.connect(lambda step, _: self._point(min(max(self._at + step, 0), len(self._points) - 1)))
        layout = column(self.chart, self.told, gap=4)
        layout.setStretch(0, 1)
        self.setLayout(layout)

    def show_fit(self, fit: SeasonFit, rider: Rider) -> None:
        plot = self.chart.plot
        self.chart.show_chart(words.duration_chart(fit, rider))
        self._points = words.best_efforts(fit)
        named = words.named_efforts(fit)
        for seconds, power_w, ride in named:
            when = f"{ride.started.day} {ride.started:%b}" if ride.started else ride.name[:10]
            under = seconds >= 120 and power_w < 0.97 * holdable_power_w(rider, seconds)
            text = pg.TextItem(
                f"{power_w:.0f} W\n{when}", theme.MUTED, anchor=(0.8, -0.1) if under else (0.15, 1.1)
            )
            text.setFont(theme.font(11))
            text.setPos(np.log10(seconds), power_w)
            plot.addItem(text)
        seconds, power_w = np.array([point[:2] for point in named]).T
        plot.addItem(pg.ScatterPlotItem(np.log10(seconds), power_w, size=6, pen=None, brush=theme.ACCENT))
        plot.setYRange(0, 1.2 * power_w.max(), padding=0)
        self._mark.clear()
        plot.addItem(self._mark)
        self.told.setText(_HINT)

    def _point(self, index: int) -> None:
        self._at, (seconds, power_w, ride) = index, self._points[index]
        self._mark.setData([np.log10(seconds)], [power_w])
        self.told.setText(words.describe_effort(seconds, power_w, ride))


class SeasonView(QStackedWidget):
    """`accepted` gives the SeasonFit that the user keeps. `empty` is shown until there are rides."""

    accepted = Signal(object)

    def __init__(self, empty: EmptyState) -> None:
        super().__init__()
        self.paths: list[Path] = []
        self.fit: SeasonFit | None = None
        self._rider: Rider | None = None
        self._units = METRIC
        self._fitting = Task(self)
        self._lay_out(empty)
        self._fitting.progressed.connect(lambda share: self.progress.setValue(round(100 * share)))
        self._fitting.failed.connect(self._refuse)

    def _lay_out(self, empty: EmptyState) -> None:
        self.refusal = Banner(closable=False)
        self._empty = panel(column(self.refusal, empty))
        self.progress = QProgressBar(maximum=100)
        self.progress.setAccessibleName("Reading the rides")
        self.progress.setFixedWidth(420)
        self.cancel = button("Cancel", self.clear)
        self._busy = EmptyState(
            "Reading your rides", "You can use the other pages meanwhile.", self.progress, self.cancel
        )

        self.save = button("Save to the rider", lambda: self.accepted.emit(self.fit), "primary")
        self.warnings, self._values = Banner(closable=False), QWidget()
        self.warnings.set_text_size(13)
        self._found = Card("What the rides say", self._values, self.warnings)
        self._found.header.addWidget(self.save)
        self.curve = CurveView()
        self.record, self.record_note = (
            Table("Past races", words.RECORD_HEADINGS),
            label(role="caption", wrap=True),
        )
        self.left_out = label(role="muted", wrap=True)
        self._left_out = Card("Left out", self.left_out)
        left = column(self._found, self._left_out, STRETCH)
        right = column(Card("", self.curve), Card("Your races, predicted", self.record_note, self.record))
        right.setStretch(0, 1)
        both = row(left, right, gap=theme.GAP)
        both.setStretch(0, 5)
        both.setStretch(1, 6)
        self._result = scrolled(panel(both))
        for screen in (self._empty, self._busy, self._result):
            self.addWidget(screen)

    def show_rider(self, rider: Rider, units: Units) -> None:
        """Rides that came before there was a rider are fitted now."""
        before, self._rider, self._units = self._rider, rider, units
        if before is None or (before.bikes.keys(), before.bike.mass_kg) != (
            rider.bikes.keys(),
            rider.bike.mass_kg,
        ):
            self.add([])
        elif self.fit:
            self._show(self.fit)

    def add(self, paths: list[Path]) -> None:
        self.paths = every = list(dict.fromkeys([*self.paths, *paths]))
        if (rider := self._rider) and every:
            self.fit = None
            self.progress.setValue(0)
            self.setCurrentWidget(self._busy)
            self._fitting.run(lambda: fit_season_files(every, rider, self._fitting.progress), self._show)

    def clear(self) -> None:
        self._fitting.cancel()
        self.paths, self.fit = [], None
        self.refusal.clear()
        self.setCurrentWidget(self._empty)

    def _refuse(self, reason: str) -> None:
        self.clear()
        self.refusal.tell(reason, "warning")

    def _show(self, fit: SeasonFit) -> None:
        assert self._rider
        self.fit, fitted = fit, fit.applied_to(self._rider)
        self.save.setEnabled(fitted != self._rider)
        self._found.title.setText(words.headline(fit))
        self._show_values(words.value_rows(fit, self._rider, self._units))
        self.warnings.tell(
            "\n".join(filter(None, [words.position_note(fit), *fit.warnings])),
            "warning" if fit.warnings else "info",
        )
        self.curve.show_fit(fit, fitted)
        fill(self.record, words.record_rows(fit, self._units)[::-1])
        self.record_note.setText(words.record_note(fit))
        reasons = [one.reason for one in fit.left_out]
        more = [f"…and {counted(len(reasons) - _MOST_LISTED, 'more file')}."] * (len(reasons) > _MOST_LISTED)
        self.left_out.setText("\n".join(reasons[:_MOST_LISTED] + more))
        self._left_out.setVisible(bool(reasons))
        self.setCurrentWidget(self._result)

    def _show_values(self, rows: list[list[str]]) -> None:
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(theme.GAP)
        grid.setVerticalSpacing(2)
        grid.setColumnStretch(0, 1)
        for place, heading in enumerate(words.VALUE_HEADINGS[1:4], 1):
            grid.addWidget(label(heading, "caption"), 0, place, Qt.AlignmentFlag.AlignRight)
        for number, (title, before, fitted, likely, evidence) in enumerate(rows):
            line = 3 * number + 1
            grid.addWidget(label(title, "strong"), line, 0)
            for place, cell in enumerate(
                (label(before, "muted"), label(fitted, "strong"), label(likely, "muted")), 1
            ):
                grid.addWidget(cell, line, place, Qt.AlignmentFlag.AlignRight)
            grid.addWidget(label(f"{evidence}.", "caption", wrap=True), line + 1, 0, 1, 4)
            grid.setRowMinimumHeight(line + 2, 6)
        values = panel(grid)
        self._found.body.replaceWidget(self._values, values)
        self._values.hide()
        self._values.deleteLater()
        self._values = values
