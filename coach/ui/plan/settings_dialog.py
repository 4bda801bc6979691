"""The settings of a plan that the page itself has no room for. Those of the model are under Advanced."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QGridLayout, QLayout, QWidget

from coach.planning.options import (
    CHOICE_LABELS,
    CHOICES,
    DEFAULTS,
    Option,
    option_groups,
    reconciled,
    settings_of,
    values_of,
)
from coach.ui import theme
from coach.ui.choosers import Disclosure
from coach.ui.fields import Field
from coach.ui.planner import Planner
from coach.ui.widgets import STRETCH, button, column, label, panel, row, set_tip
from policies.errors import InputError

_COLUMNS = {
    "Course": ("physics", "laps", "from_m", "to_m", "altitude_m"),
    "Weather": ("forecast", "wind_m_s", "wind_from_deg", "temperature_c", "humidity"),
    "Riding": ("acclimatised", "reserve", "start_speed_m_s", "max_speed_m_s", "grip_g"),
}
_ADVANCED = (("smooth_m", "hold_m"), ("shelter", "air_density_kg_m3"), ("intensity", "method"))
# A forecast takes their place.
_TYPED_WEATHER = ("wind_m_s", "wind_from_deg", "temperature_c", "humidity")


class SettingsDialog(QDialog):
    def __init__(self, parent: QWidget, planner: Planner) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Settings")
        self._planner = planner
        self._shown = self._before = values_of(planner.bench.settings, planner.bench.smooth_m)
        self._options = {one.key: one for group in option_groups(planner.units).values() for one in group}
        self.fields: dict[str, Field] = {}
        self.choices: dict[str, QComboBox] = {}
        self.apply = button("Apply", self._apply, "primary")
        self.defaults = button("Defaults", lambda: self._show(DEFAULTS))
        usual = row(*(self._grid(keys, name) for name, keys in _COLUMNS.items()), gap=32)
        more = panel(row(*map(self._grid, _ADVANCED), gap=32))
        self.advanced = Disclosure("Advanced", more)
        title = column(label("Settings", "title"), label("They hold for this course only.", "muted"), gap=2)
        buttons = row(self.defaults, STRETCH, button("Cancel", self.reject), self.apply)
        layout = column(title, usual, row(self.advanced, STRETCH), more, buttons, margin=theme.MARGIN)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self.setLayout(layout)
        self.apply.setDefault(True)
        self.choices["forecast"].currentIndexChanged.connect(self._enable)
        self._show(self._before)
        self.advanced.setChecked(
            any(self._before[key] != DEFAULTS[key] for keys in _ADVANCED for key in keys)
        )

    def _grid(self, keys: tuple[str, ...], title: str = "") -> QGridLayout:
        grid = QGridLayout()
        grid.setSpacing(theme.TIGHT)
        if title:
            grid.addWidget(label(title, "heading"), 0, 0, 1, 2)
        for line, key in enumerate(keys, start=1):
            name, tip, field = self._choice(key) if key in CHOICES else self._field(self._options[key])
            caption = label(name, "muted")
            caption.setFixedSize(112, 34)
            field.setFixedWidth(160)
            for index, part in enumerate((caption, field)):
                set_tip(part, tip)
                grid.addWidget(part, line, index, Qt.AlignmentFlag.AlignTop)
        grid.setRowStretch(grid.rowCount(), 1)
        return grid

    def _choice(self, key: str) -> tuple[str, str, QWidget]:
        name, tip = CHOICE_LABELS[key]
        choice = self.choices[key] = QComboBox()
        choice.setAccessibleName(name)
        choice.addItems(list(self._offered(key).values()))
        return name, tip, choice

    def _offered(self, key: str) -> dict[Any, str]:
        """The forecast is a choice only once there is one."""
        return CHOICES[key] | ({} if self._before[key] in CHOICES[key] else {self._before[key]: "Forecast"})

    def _field(self, option: Option) -> tuple[str, str, QWidget]:
        blank = option.blank or option.text(DEFAULTS[option.key])
        self.fields[option.key] = Field(option.label, partial(self._read, option), option.unit, blank)
        return option.label, option.tip, self.fields[option.key]

    def _read(self, option: Option, text: str) -> float | None:
        """A field that was left alone keeps its exact value, whatever unit it was shown in."""
        shown = self._shown[option.key]
        value: float | None = shown if text == option.text(shown) else option.read(text)
        settings_of({option.key: value})
        return value

    def _show(self, values: Mapping[str, Any]) -> None:
        self._shown = dict(values)
        for key, field in self.fields.items():
            field.show_text(self._options[key].text(values[key]), overwrite=True)
        for key, choice in self.choices.items():
            choice.setCurrentIndex(list(self._offered(key)).index(values[key]))
        self._enable()

    def _enable(self) -> None:
        for key in _TYPED_WEATHER:
            self.fields[key].setEnabled(self.choices["forecast"].currentIndex() == 0)

    def _apply(self) -> None:
        values = {key: list(self._offered(key))[one.currentIndex()] for key, one in self.choices.items()}
        for key, field in self.fields.items():
            with suppress(InputError):
                values[key] = field.value()
        if (values.get("to_m") or 1e9) <= values.get("from_m", 0):
            self.fields["to_m"].mark("It must be after the start.")
        if wrong := [key for key, field in self.fields.items() if field.wrong]:
            self.advanced.setChecked(self.advanced.isChecked() or any(wrong[0] in keys for keys in _ADVANCED))
            self.fields[wrong[0]].setFocus()
            return
        self.accept()
        changes = {key: value for key, value in values.items() if value != self._before[key]}
        self._planner.apply_settings(*settings_of(reconciled(self._before, changes)))
