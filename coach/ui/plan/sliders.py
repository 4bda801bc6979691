"""The sliders that the plan follows, and what a small gain is worth."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QLabel, QSlider, QWidget

from coach.planning.what_if import DRAG, WIND, Dial, dials, wind_words
from coach.ui import theme
from coach.ui.error_log import guarded
from coach.ui.plan.study import Study
from coach.ui.planner import Planner
from coach.ui.widgets import STRETCH, Card, button, column, label, row, set_tip
from policies.marginal_gains import Gains, marginal_gains


class DialRow(QWidget):
    """A slider, and its value to read or type. `moved` gives SI."""

    moved = Signal(float)

    def __init__(self, dial: Dial) -> None:
        super().__init__()
        self._dial, self._own = dial, 0.0
        self.name, self.change = label(dial.label, "muted"), label(role="caption")
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setPageStep(5)
        self.slider.setAccessibleName(dial.label)
        self.number = QDoubleSpinBox()
        self.number.setKeyboardTracking(False)
        self.number.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.number.setAccessibleName(f"{dial.label}, as a number")
        self.number.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
        self.number.setFixedSize(92, 26)
        self.number.setStyleSheet("padding: 0 4px; border-radius: 6px;")
        self.setLayout(column(row(self.name, STRETCH, self.change, self.number), self.slider, gap=0))
        self.slider.valueChanged.connect(lambda notch: self.moved.emit(self._dial.at_notch(self._own, notch)))
        self.number.valueChanged.connect(self._typed)

    def show_value(self, dial: Dial, own: float, value: float) -> None:
        self._dial, self._own = dial, own
        with QSignalBlocker(self.slider), QSignalBlocker(self.number):
            self.slider.setRange(-dial.notches, dial.notches)
            if not self.slider.isSliderDown():
                self.slider.setValue(dial.notch_of(own, value))
            # Each of these wipes a number that is half typed.
            if self.number.suffix() != f" {dial.unit}":
                self.number.setSuffix(f" {dial.unit}")
                self.number.setDecimals(dial.decimals)
                self.number.setRange(*(limit / dial.size for limit in dial.limits))
                self.number.setSingleStep(dial.step)
            if self.number.value() != round(value / dial.size, dial.decimals):
                self.number.setValue(value / dial.size)
        change = f"{(value - own) / dial.size:+.{dial.decimals}f}".replace("-", "−")
        self.change.setText(change if own and value != own else "")

    def _typed(self, number: float) -> None:
        own = number == round(self._own / self._dial.size, self._dial.decimals)
        self.moved.emit(self._own if own else self._dial.limited(number * self._dial.size))


class Sliders(Card):
    def __init__(self, planner: Planner) -> None:
        super().__init__("What if")
        self._planner = planner
        self.rows = {key: DialRow(dial) for key, dial in dials(planner.units).items()}
        self.reset = button(
            "Reset", planner.reset_sliders, "quiet", "Back to the rider's own values, in still air"
        )
        self.reset.setStyleSheet("padding: 2px 8px;")
        self.direction = QComboBox()
        self.direction.setAccessibleName("Direction of the wind")
        self.header.addWidget(self.reset)
        self.body.addLayout(column(*self.rows.values(), self.direction, gap=6))
        for key, dial_row in self.rows.items():
            dial_row.moved.connect(lambda value, key=key: planner.try_value(key, value))
        for from_deg in (None, *range(0, 360, 45)):
            self._add_direction(from_deg)
        self.direction.activated.connect(lambda: planner.turn_wind(self.direction.currentData()))

    def refresh(self) -> None:
        bench = self._planner.bench
        for key, dial in dials(self._planner.units).items():
            self.rows[key].show_value(dial, bench.own_value(key), bench.value(key))
        outdoors, from_deg = bench.settings.physics == "road", bench.settings.wind_from_deg
        located = bench.course is not None and bench.course.latitude_deg is not None
        for part in (self.rows[DRAG], self.rows[WIND], self.direction):
            part.setEnabled(outdoors)
            set_tip(part, "" if outdoors else "CompuTrainer physics has no air")
        self.rows[WIND].name.setText("Wind" if located and from_deg is not None else "Headwind")
        self.direction.setVisible(located)
        if self.direction.findText(wind_words(from_deg), Qt.MatchFlag.MatchFixedString) < 0:
            self._add_direction(from_deg)
        self.direction.setCurrentText(wind_words(from_deg).capitalize())
        self.reset.setEnabled(bench.trying)

    def _add_direction(self, from_deg: float | None) -> None:
        self.direction.addItem(wind_words(from_deg).capitalize(), from_deg)


class WorthCard(Card):
    def __init__(self, planner: Planner) -> None:
        super().__init__("Worth here")
        self._planner = planner
        self._study = Study(self)
        self._gains: Gains | None = None
        self.names: list[QLabel] = [label(role="muted") for _ in range(3)]
        self.values: list[QLabel] = [label(role="strong") for _ in range(3)]
        lines = (row(name, STRETCH, value) for name, value in zip(self.names, self.values, strict=True))
        self.body.addLayout(column(*lines, gap=6))
        self.body.setSpacing(theme.TIGHT)
        set_tip(self, "The time that each would save on this course, with the pacing solved again")

    def refresh(self) -> None:
        """Old figures stay, greyed, until the new ones come."""
        bench, units = self._planner.bench, self._planner.units
        problem = bench.problem
        if problem and bench.solved and self.isVisible():
            gains = partial(
                marginal_gains, problem.course, problem.rider, problem.settings, self._study.progress
            )
            self._study.ask(problem, gains, self._take)
        else:
            self._study.cancel()
        if bench.policy is None:
            self._gains = None
        names = "1 W more CP", f"1 {units.mass_unit} less", "0.01 m² less drag"
        saved = ["…"] * 3
        if found := self._gains:
            drag = "no air" if found.s_per_m2 is None else _saved(found.s_per_m2 / 100)
            saved = [_saved(found.s_per_w), _saved(found.s_per_kg * units.mass_unit_kg), drag]
        for name, value, words, figure in zip(self.names, self.values, names, saved, strict=True):
            name.setText(words)
            value.setText(figure)
            value.setEnabled(self._study.answers(problem))

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    @guarded
    def hideEvent(self, event: QHideEvent) -> None:
        """A ride that starts now needs the cores more."""
        self._study.cancel()

    def _take(self, found: Gains) -> None:
        self._gains = found
        self.refresh()


def _saved(saved_s: float) -> str:
    size = f"{abs(saved_s):.{2 if abs(saved_s) < 1 else 1}f} s"
    return f"saves {size}" if saved_s > -0.005 else f"costs {size}"
