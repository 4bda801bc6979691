"""A rider's values, each beside where it came from."""

import math
import re
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QDoubleSpinBox, QGridLayout, QLabel, QLineEdit, QMenu, QWidget

from coach.files.text import one_line
from coach.fitting.values import VALUES, describe_origin
from coach.ui import theme
from coach.ui.widgets import STRETCH, Segmented, button, label, restyle, row, set_tip
from coach.units import Units
from policies.bike import BIKE_PRESETS, Bike
from policies.fitting.intervals import ASSUMED_P_GET_OF_CP
from policies.fitting.result import value_of
from policies.rider import Origin, Rider

ROLES = {"measured": "good", "assumed": "warning", "entered": "muted"}
COGS = {"bike.chainrings": "Chainrings", "bike.sprockets": "Sprockets"}
LINE = ("recovery.a", "recovery.b_w")
# Where a line starts from before it is measured: the paper's subjects' mean slope, through (CP, CP).
TYPICAL_A = 0.11
# What a rider has without anyone having entered it.
DEFAULTS = {"top_speed_m_s": Rider.top_speed_m_s} | {
    f"bike.{key}": getattr(Bike, key)
    for key in ("drivetrain_efficiency", "wheel_radius_m", "wheel_inertia_kg_m2")
}


class NumberBox(QDoubleSpinBox):
    """It tells of a number once it is typed, and lets the page scroll under the mouse."""

    def __init__(self, name: str, decimals: int) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setDecimals(decimals)
        self.setSingleStep(10**-decimals)
        # The rider checks the range, and can say why.
        self.setRange(0, 9999)
        self.setKeyboardTracking(False)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setFixedWidth(140)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class ProfileForm(QWidget):
    """`edited` gives values by their keys, and their origin."""

    edited = Signal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self.boxes: dict[str, NumberBox] = {}
        self.marks: dict[str, QLabel] = {}
        self._captions: dict[str, QWidget] = {}
        self._sizes: dict[str, float] = {}
        self._rider: Rider | None = None
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, theme.TIGHT, 0)
        self._grid.setHorizontalSpacing(12)
        self._grid.setColumnStretch(2, 1)
        self.texts = {key: self._text_box(key, name) for key, name in {"name": "Name", **COGS}.items()}
        self.model = Segmented("Recovery model", ["Skiba's curve", "The paper's line"])
        self.model.changed.connect(self._choose_model)
        self._lay_out()

    def _lay_out(self) -> None:
        self._add_wide("Name", self.texts["name"])
        self._add_numbers("mass_kg", "cp_w", "w_prime_j", "top_speed_m_s")
        self._add_note("CP, critical power, is the most that can be held. W′ is the work above it.")
        self._add_heading("Highest power")
        self._add_numbers(*(key for key in VALUES if key.startswith("max_power.")))
        self._add_note("Peak power is CP + α × W′ left. Top cadence is c_max,f + α_c × W′ left.")
        self._add_heading("Recovery", self.model)
        self._add_numbers(*LINE, "p_get_w")
        self._add_note("P_GET is a lab's gas exchange threshold. It only sets the interval tests.")
        self.presets = button("Start from     ")
        self.presets.setMenu(menu := QMenu(self))
        for name in BIKE_PRESETS:
            menu.addAction(f"A typical {name} bike", partial(self._choose_preset, name))
        self._add_heading("Bike", self.presets)
        self._add_numbers(*(key for key in VALUES if key.startswith("bike.")))
        for key, name in COGS.items():
            self._add_wide(name, self.texts[key])
        self._grid.setRowStretch(self._grid.rowCount(), 1)

    def _add_heading(self, text: str, *controls: QWidget) -> None:
        line = row(label(text, "heading"), STRETCH, *controls)
        line.setContentsMargins(0, 14, 0, 2)
        self._grid.addLayout(line, self._grid.rowCount(), 0, 1, 3)

    def _add_note(self, text: str) -> None:
        self._grid.addWidget(label(text, "caption", wrap=True), self._grid.rowCount(), 0, 1, 3)

    def _add_wide(self, name: str, box: QWidget) -> None:
        at = self._grid.rowCount()
        self._grid.addWidget(label(name), at, 0)
        self._grid.addWidget(box, at, 1, 1, 2)

    def _add_numbers(self, *keys: str) -> None:
        for key in keys:
            value, at = VALUES[key], self._grid.rowCount()
            box = self.boxes[key] = NumberBox(f"{value.label}: {value.meaning}", value.decimals)
            box.valueChanged.connect(partial(self._enter_number, key))
            self._captions[key], self.marks[key] = label(value.label), label(wrap=True)
            self.marks[key].setFont(theme.font(12))
            self.marks[key].setMinimumWidth(60)
            for place, part in enumerate((self._captions[key], box, self.marks[key])):
                set_tip(part, value.meaning)
                self._grid.addWidget(part, at, place)

    def _text_box(self, key: str, name: str) -> QLineEdit:
        box = QLineEdit()
        box.setAccessibleName(name)
        box.setMaxLength(120)
        box.editingFinished.connect(lambda: self._enter_text(key, box))
        return box

    def _enter_text(self, key: str, box: QLineEdit) -> None:
        if not box.isModified():
            return
        box.setModified(False)
        assert self._rider
        if key in COGS:
            self._enter({key: tuple(map(int, re.findall(r"\d+", box.text())))})
        else:
            self._enter({key: one_line(box.text()) or self._rider.name})

    def _enter_number(self, key: str, number: float) -> None:
        """P_GET is taken away by setting it to 0."""
        self._enter({key: None if key == "p_get_w" and not number else round(number * self._sizes[key], 9)})

    def _enter(self, values: dict[str, Any]) -> None:
        self.edited.emit(values, Origin("entered"))

    def _choose_model(self, index: int) -> None:
        assert self._rider
        values: dict[str, Any] = {"recovery.model": ("skiba", "linear")[index]}
        if index and (self._rider.recovery.a is None or self._rider.recovery.b_w is None):
            values |= dict(zip(LINE, (TYPICAL_A, round((1 - TYPICAL_A) * self._rider.cp_w, 1)), strict=True))
        self.edited.emit(values, Origin("assumed", source="ride the interval tests"))

    def _choose_preset(self, name: str) -> None:
        values = {f"bike.{key}": value for key, value in vars(BIKE_PRESETS[name]).items()}
        self.edited.emit(values, Origin("assumed", source=f"a typical {name} bike"))

    def show_rider(self, rider: Rider, units: Units) -> None:
        self._rider = rider
        own_units = {
            "kg": (units.mass_unit, units.mass_unit_kg),
            "km/h": (units.speed_unit, units.speed_unit_m_s),
        }
        for key, box in self.boxes.items():
            value, origin = VALUES[key], rider.origin(key)
            unit, self._sizes[key] = own_units.get(value.unit, (value.unit, value.size))
            number = value_of(rider, key)
            if key == "p_get_w" and number is None:
                number = ASSUMED_P_GET_OF_CP * rider.cp_w
                origin = Origin("assumed", source=f"{ASSUMED_P_GET_OF_CP:.0%} of CP")
            elif key not in rider.origins and key in DEFAULTS and math.isclose(number, DEFAULTS[key]):
                origin = Origin("assumed")
            box.blockSignals(True)
            box.setSuffix(f" {unit}".rstrip())
            box.setValue((number or 0) / self._sizes[key])
            box.blockSignals(False)
            box.setAccessibleDescription(describe_origin(origin))
            self.marks[key].setText(describe_origin(origin))
            restyle(self.marks[key], "role", ROLES[origin.kind])
        linear = rider.recovery.model == "linear"
        self.model.set_current(linear)
        for key in LINE:
            for part in (self._captions[key], self.boxes[key], self.marks[key]):
                part.setVisible(linear)
        self.texts["name"].setText(rider.name)
        for key in COGS:
            self.texts[key].setText(" ".join(map(str, value_of(rider, key))))
