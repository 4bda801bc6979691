"""A fit: its values, the time at stake in their errors, its plots, its single tests and its warnings."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from coach.fitting import words
from coach.fitting.values import VALUES
from coach.ui.rider.charts import ChartView
from coach.ui.widgets import STRETCH, Banner, Table, column, label, row
from coach.units import Units
from policies.fitting.result import Fit, value_of
from policies.marginal_gains import Worth
from policies.rider import Rider


def fill(table: Table, rows: list[list[str]]) -> None:
    """As tall as its rows, so that only the whole result scrolls."""
    table.verticalHeader().setDefaultSectionSize(28)
    table.set_rows(rows)
    rows_px = len(rows) * table.verticalHeader().defaultSectionSize()
    table.setFixedHeight(rows_px + table.horizontalHeader().sizeHint().height() + 4)
    table.setVisible(bool(rows))


class ResultView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.message = Banner(closable=False)
        self.message.set_text_size(13)
        self.values = Table("The fitted values", ["Value", "Fit", "Before", "Time at stake"])
        self.note = label(role="caption", wrap=True)
        self.charts = [ChartView(), ChartView()]
        self.tests: Table | None = None
        plots = row(*self.charts, gap=16)
        self._layout = column(self.values, self.message, plots, self.note, STRETCH, gap=10)
        self._layout.setStretchFactor(plots, 100)
        self.setLayout(self._layout)
        self.show_refusal("")

    def show_refusal(self, message: str, way_out: tuple[str, Callable[[], object]] | None = None) -> None:
        self.message.tell(message, "warning", way_out)
        for part in (self.values, self.note, *self.charts, *filter(None, [self.tests])):
            part.hide()

    def show_fit(self, fit: Fit) -> None:
        self.message.tell(
            "\n".join("•  " * (len(fit.warnings) > 1) + text for text in fit.warnings), "warning"
        )
        for index, view in enumerate(self.charts):
            view.setVisible(index < len(fit.charts))
            if index < len(fit.charts):
                view.show_chart(fit.charts[index])
        if self.tests:
            self.tests.hide()
            self.tests.deleteLater()
            self.tests = None
        if rows := words.each_test(fit):
            self.tests = Table("Each test", rows[0])
            self._layout.insertWidget(self._layout.count() - 1, self.tests)
            fill(self.tests, rows[1:])

    def show_values(self, fit: Fit, rider: Rider, worth: Worth | None, units: Units) -> None:
        rows = []
        for key, estimate in fit.values.items():
            value, now = VALUES[key], value_of(rider, key)
            seconds = words.seconds(worth, key) if worth else ""
            rows.append(
                [value.title, value.show_estimate(estimate), "–" if now is None else value.show(now), seconds]
            )
        fill(self.values, rows)
        self.values.setColumnHidden(3, worth is None)
        self.note.setText(f"{words.details(fit, units)} {words.worth_note(worth) if worth else ''}".strip())
        self.note.setVisible(bool(rows))
