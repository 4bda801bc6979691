"""Past rides, to choose one from: the current rider's, or everyone's."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit, QListWidget, QListWidgetItem

from coach.planning.state import State
from coach.review.history import PastRide
from coach.ui import theme
from coach.ui.widgets import Card, ElidedLabel, button, column, label, panel, row, set_tip

_WIDTH_PX = 228
_LINE_PX = 18


class RideList(Card):
    """`rides` are those in view."""

    chosen = Signal(Path)

    def __init__(self, state: State) -> None:
        super().__init__("Rides")
        self.setFixedWidth(_WIDTH_PX)
        self._state = state
        self._all: list[PastRide] = []
        self._selected: Path | None = None
        self.rides: list[PastRide] = []
        self.everyone = QCheckBox("All riders")
        self.search = QLineEdit(placeholderText="Find a ride", clearButtonEnabled=True)
        self.search.setAccessibleName("Find a ride by its name, rider or date")
        self.items = QListWidget()
        self.items.setAccessibleName("Past rides")
        self.items.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._nothing = label("No ride matches.", "muted")
        self.add = button("Add a ride…", tip="From a head unit or another program")
        self.remove = button("Delete", kind="quiet")
        self.remove.setAccessibleName("Delete this ride")
        self.body.setContentsMargins(theme.TIGHT, 12, theme.TIGHT, 12)
        self.header.setContentsMargins(theme.TIGHT, 0, 0, 0)
        self.header.addWidget(self.everyone)
        for part in (self.search, self._nothing, self.items):
            self.body.addWidget(part)
        self.body.addLayout(row(self.add, self.remove))
        self.items.currentRowChanged.connect(self._choose)
        self.everyone.toggled.connect(self._fill)
        self.search.textChanged.connect(self._fill)

    def set_rides(self, rides: list[PastRide]) -> None:
        self._all = rides
        self._fill()

    def select(self, path: Path | None) -> None:
        """Without a signal. A ride of another rider comes into view."""
        changed, self._selected = path != self._selected, path
        if changed and any(path in ride.paths and not self.is_own(ride) for ride in self._all):
            self.everyone.setChecked(True)
        index = next((index for index, ride in enumerate(self.rides) if path in ride.paths), -1)
        self.items.blockSignals(True)
        self.items.setCurrentRow(index)
        self.items.blockSignals(False)
        self.remove.setEnabled(index >= 0)

    def is_own(self, ride: PastRide) -> bool:
        """The current rider's, or nobody's that the window knows."""
        return self._state.owns(ride.rider) or not self._state.rider_named(ride.rider)

    def _fill(self) -> None:
        wanted, self.rides = self.search.text().casefold().split(), []
        self.items.blockSignals(True)
        self.items.clear()
        for ride in self._all:
            known = self._state.rider_named(ride.rider)
            rider = known.rider.name if known else ride.rider
            texts = [ride.name, *filter(None, [rider]), ride.detail(self._state.preferences.units)]
            matches = all(word in " ".join(texts).casefold() for word in wanted)
            if matches and (self.everyone.isChecked() or self.is_own(ride)):
                self.rides.append(ride)
                self._add_item(texts, ride.date)
        self.items.blockSignals(False)
        self._nothing.setVisible(bool(wanted) and not self.rides)
        self.everyone.setVisible(not all(map(self.is_own, self._all)))
        self.select(self._selected)

    def _add_item(self, texts: list[str], date: str) -> None:
        name, *details = texts
        lines = panel(column(ElidedLabel(name), *(ElidedLabel(text, "caption") for text in details), gap=2))
        set_tip(lines, f"{name}, {date}")
        item = QListWidgetItem(self.items)
        item.setData(Qt.ItemDataRole.AccessibleTextRole, ", ".join(texts))
        item.setSizeHint(QSize(0, _LINE_PX * (len(texts) + 1)))
        self.items.setItemWidget(item, lines)

    def _choose(self, index: int) -> None:
        if index >= 0:
            self.chosen.emit(self.rides[index].path)
