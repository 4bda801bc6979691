"""Any chart of a fit or of a rider's model, with its title and key."""

from itertools import cycle

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QSizePolicy, QWidget

from coach.ui import theme
from coach.ui.plots import Plot
from coach.ui.widgets import STRETCH, ElidedLabel, column, legend, row
from policies.fitting.result import Chart

COLOURS = (theme.ACCENT, theme.W_PRIME, theme.TEXT, theme.SPEED, theme.MUTED)
DURATION_TICKS = {
    1: "1 s",
    5: "5 s",
    30: "30 s",
    120: "2 min",
    300: "5 min",
    1200: "20 min",
    3600: "1 h",
    10800: "3 h",
}
MOST_IN_KEY = 4


class ChartView(QWidget):
    def __init__(self, least_px: int = 170) -> None:
        super().__init__()
        self.plot = Plot("")
        self.plot.setMinimumHeight(least_px)
        # pyqtgraph would ask for 480 pixels, and get them inside a scroll area.
        self.plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._title, self._key = ElidedLabel(role="strong"), QWidget()
        self._header = row(self._title, STRETCH, self._key)
        layout = column(self._header, self.plot, gap=4)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def show_chart(self, chart: Chart) -> None:
        """A series with no label has the colour of the one before."""
        plot, palette, colours = self.plot, cycle(COLOURS), {}
        plot.clear()
        colour = COLOURS[0]
        for series in chart.series:
            if series.label:
                colour = colours[series.label] = next(palette)
            x = np.log10(series.x) if chart.durations else series.x
            if series.dots:
                size, opacity = (9, 1.0) if len(x) < 30 else (4, 0.5)
                plot.addItem(
                    pg.ScatterPlotItem(x, series.y, size=size, pen=None, brush=theme.faded(colour, opacity))
                )
            else:
                plot.line(colour).setData(x, series.y)
        ticks = [[(np.log10(seconds), text) for seconds, text in DURATION_TICKS.items()]]
        plot.getAxis("bottom").setTicks(ticks if chart.durations else None)
        plot.set_axis("bottom", chart.x_label)
        plot.set_axis("left", chart.y_label)
        plot.enableAutoRange()
        plot.setAccessibleName(f"{chart.title}: {chart.y_label} against {chart.x_label}")
        self._title.setText(chart.title)
        key = legend(colours if 1 < len(colours) <= MOST_IN_KEY else {})
        self._header.replaceWidget(self._key, key)
        self._key.hide()
        self._key.deleteLater()
        self._key = key
