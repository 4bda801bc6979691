"""The profile beside the model that it makes."""

from PySide6.QtWidgets import QWidget

from coach.planning.state import State
from coach.ui.rider.charts import ChartView
from coach.ui.rider.form import ProfileForm
from coach.ui.widgets import Card, column, row, scrolled
from coach.units import Units
from policies.fitting.model_charts import duration_chart, highest_power_chart, recovery_chart
from policies.rider import Rider


class ProfileView(QWidget):
    def __init__(self, state: State) -> None:
        super().__init__()
        self.form = ProfileForm(state)
        self.charts = {
            draw: ChartView(least_px=90) for draw in (duration_chart, highest_power_chart, recovery_chart)
        }
        cards = [Card("", view) for view in self.charts.values()]
        # Cadence has its values under Advanced.
        cards[1].hide()
        self.form.advanced.toggled.connect(cards[1].setVisible)
        form = scrolled(self.form)
        form.setMaximumWidth(1000)
        layout = row(form, column(*cards, gap=12), gap=12)
        layout.setStretch(0, 2)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def show_rider(self, rider: Rider, units: Units) -> None:
        self.form.show_rider(rider, units)
        for draw, view in self.charts.items():
            view.show_chart(draw(rider))
