"""Every setting of a solve, on one sheet."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QGridLayout, QLineEdit, QWidget

from coach.planning.options import CHOICES, DEFAULTS, Option, option_groups, settings_of, values_of
from coach.ui import theme
from coach.ui.planner import Planner
from coach.ui.widgets import STRETCH, Banner, button, column, label, row, set_tip
from policies.errors import InputError

_CHOICE_TIPS = {
    "physics": "Outdoors, or the paper's trainer, which has no air drag and no descents",
    "method": "Derny's own solver, or the paper's, which takes far longer",
}


class SettingsDialog(QDialog):
    def __init__(self, parent: QWidget, planner: Planner) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Settings")
        self._planner = planner
        self._groups = option_groups(planner.units)
        self._options = [option for group in self._groups.values() for option in group]
        self.fields: dict[str, QLineEdit] = {}
        self.choices: dict[str, QComboBox] = {}
        self.problem = Banner(closable=False)
        self.apply = button("Apply", self._apply, "primary")
        self.apply.setDefault(True)
        self.defaults = button("Defaults", lambda: self._show(DEFAULTS))
        names = list(self._groups)
        sheet = row(self._grid(names[:2]), self._grid(names[2:]), gap=40)
        buttons = row(self.defaults, STRETCH, button("Cancel", self.reject), self.apply)
        self.setLayout(column(sheet, self.problem, buttons, margin=theme.MARGIN))
        self._show(values_of(planner.bench.settings, planner.bench.smooth_m))

    def _grid(self, names: list[str]) -> QGridLayout:
        grid = QGridLayout()
        grid.setSpacing(theme.TIGHT)

        def add(name: str, field: QWidget, unit: str, tip: str) -> None:
            line, caption = grid.rowCount(), label(name, "muted")
            field.setAccessibleName(f"{name}, {unit}" if unit else name)
            field.setAccessibleDescription(tip)
            field.setFixedWidth(150)
            for index, part in enumerate((caption, field, label(unit, "muted"))):
                set_tip(part, tip)
                grid.addWidget(part, line, index)

        for name in names:
            title = label(name, "heading")
            title.setContentsMargins(0, 0 if name == names[0] else 12, 0, 0)
            grid.addWidget(title, grid.rowCount(), 0, 1, 3)
            for key, words in CHOICES.items() if name == "Solver" else ():
                self.choices[key] = QComboBox()
                for value, word in words.items():
                    self.choices[key].addItem(word, value)
                add(key.capitalize(), self.choices[key], "", _CHOICE_TIPS[key])
            for option in self._groups[name]:
                self.fields[option.key] = QLineEdit(
                    placeholderText=option.blank or option.text(DEFAULTS[option.key])
                )
                add(option.label, self.fields[option.key], option.unit, option.tip)
        grid.setColumnMinimumWidth(0, 110)
        grid.setRowStretch(grid.rowCount(), 1)
        return grid

    def _show(self, values: Mapping[str, Any]) -> None:
        self._shown = values
        self.problem.clear()
        for option in self._options:
            self.fields[option.key].setText(option.text(values[option.key]))
        for key, choice in self.choices.items():
            choice.setCurrentIndex(choice.findData(values[key]))

    def _value(self, option: Option) -> float | None:
        """A field that was left alone keeps its exact value, whatever unit it was shown in."""
        field, shown = self.fields[option.key], self._shown[option.key]
        try:
            return shown if field.text() == option.text(shown) else option.parse(field.text())
        except InputError:
            field.setFocus()
            field.selectAll()
            raise

    def _apply(self) -> None:
        try:
            numbers = {option.key: self._value(option) for option in self._options}
            chosen = settings_of(
                numbers | {key: choice.currentData() for key, choice in self.choices.items()}
            )
        except InputError as error:
            self.problem.tell(str(error), "error")
            return
        self.accept()
        self._planner.apply_settings(*chosen)
