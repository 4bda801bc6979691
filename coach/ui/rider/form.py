"""A rider's values and their bike's, each beside where it came from and over a line that explains it."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from coach.files.text import one_line
from coach.fitting.bikes import BIKE_KINDS, with_new_bike, without_bike
from coach.fitting.values import AS_FTP, VALUES, changed, describe_origin, entered, in_words
from coach.planning.state import State
from coach.ui import theme
from coach.ui.choosers import Disclosure
from coach.ui.fields import Field, NumberField
from coach.ui.widgets import (
    STRETCH,
    Card,
    Segmented,
    add_item,
    button,
    column,
    label,
    menu_button,
    panel,
    restyle,
    row,
    set_tip,
)
from coach.units import Units
from policies.bike import Bike
from policies.errors import InputError
from policies.fitting.intervals import ASSUMED_P_GET_OF_CP
from policies.fitting.result import value_of
from policies.rider import Origin, Rider

ROLES = {"measured": "good", "assumed": "warning", "entered": "muted"}
TEXTS = {"name": "Name", "bike_name": "Name", "bike.chainrings": "Chainrings", "bike.sprockets": "Sprockets"}
LINE = ("recovery.a", "recovery.b_w")
# Where a line starts from before it is measured: the paper's subjects' mean slope, through (CP, CP).
TYPICAL_A = 0.11
# What a rider has without anyone having entered it.
DEFAULTS = {key: getattr(Rider, key) for key in ("top_speed_m_s", "endurance_exponent")} | {
    f"bike.{key}": getattr(Bike, key)
    for key in ("drivetrain_efficiency", "wheel_radius_m", "wheel_inertia_kg_m2")
}


class ProfileForm(QWidget):
    """It saves each change to the state. `failed` tells of one that belongs to no field."""

    failed = Signal(str)

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.boxes: dict[str, NumberField] = {}
        self.texts: dict[str, Field] = {}
        self.marks: dict[str, QLabel] = {}
        self._rows: dict[str, QWidget] = {}
        self._shown: tuple[object, str] = None, ""
        self.model = Segmented("Recovery", ["Standard", "Measured"])
        self.model.changed.connect(self._choose_model)
        self.from_rides, self.from_test = button("Measure from rides"), button("Take a test")
        self.add_bike = menu_button("Add a bike", "quiet")
        for kind, title in BIKE_KINDS.items():
            adding = partial(with_new_bike, kind=kind)
            add_item(self.add_bike.menu(), f"A typical {title.lower()}", partial(self._save, adding))
        self.remove_bike = button(
            "Remove", lambda: self._save(lambda rider: without_bike(rider, rider.bike_title)), "quiet"
        )
        self.remove_bike.setAccessibleName("Remove this bike")
        self._lay_out()

    def _lay_out(self) -> None:
        def rows(*keys: str) -> list[QWidget]:
            return [self._row(key) for key in keys]

        measure = row(self.from_rides, self.from_test, STRETCH)
        rider = Card("Rider", *rows("name", "mass_kg", "ftp_w", "cp_w", "w_prime_j"), measure, STRETCH)
        bike = Card("Bike", *rows("bike_name", "bike.mass_kg", "bike.cda_m2", "bike.crr"), STRETCH)
        for control in (self.add_bike, self.remove_bike):
            bike.header.addWidget(control)
        for card in (rider, bike):
            card.header.addStrut(34)
        more_rider = Card(
            "",
            *rows(
                "top_speed_m_s",
                "endurance_exponent",
                *(key for key in VALUES if key.startswith("max_power.")),
            ),
            row(label("Recovery"), STRETCH, self.model),
            *rows(*LINE, "p_get_w"),
            STRETCH,
        )
        rest = [key for key in (*VALUES, *TEXTS) if key.startswith("bike.") and key not in self._rows]
        more = panel(_halves(more_rider, Card("", *rows(*rest), STRETCH)))
        self.advanced = Disclosure("Advanced", more)
        self.setLayout(column(_halves(rider, bike), row(self.advanced, STRETCH), more, STRETCH, gap=8))

    def _row(self, key: str) -> QWidget:
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(3)
        grid.setHorizontalSpacing(10)
        grid.setColumnStretch(2, 1)
        top = Qt.AlignmentFlag.AlignTop
        name = label(TEXTS.get(key) or VALUES[key].label, wrap=True)
        name.setFixedSize(92, 34)
        grid.addWidget(name, 0, 0, top)
        if key in TEXTS:
            read = _teeth if key.startswith("bike.") else _name
            field = self.texts[key] = Field("Bike's name" if key == "bike_name" else TEXTS[key], read)
            grid.addWidget(field, 0, 1, 1, 2)
        else:
            value = VALUES[key]
            blank = {"ftp_w": "As CP", "p_get_w": "Typical"}.get(key, "")
            field = self.boxes[key] = NumberField(
                value.label, value.unit, value.limits, value.decimals, value.size, blank
            )
            field.setFixedWidth(122)
            self.marks[key] = label(wrap=True)
            self.marks[key].setFont(theme.font(12))
            self.marks[key].setMinimumSize(60, 34)
            grid.addWidget(field, 0, 1, top)
            grid.addWidget(self.marks[key], 0, 2, top)
            grid.addWidget(label(f"{value.meaning}.", "caption", wrap=True), 1, 0, 1, 3)
        field.entered.connect(lambda new: self._save(lambda rider: entered(rider, key, new), field))
        self._rows[key] = panel(grid)
        return self._rows[key]

    def _save(self, change: Callable[[Rider], Rider], field: Field | None = None) -> None:
        try:
            if self._state.rider:
                rider = change(self._state.rider)
                if field:
                    # What is being typed stays when a sample is copied, or a bike renamed.
                    self._shown = None, ""
                self._state.save_rider(rider)
        except InputError as error:
            (field.mark if field else self.failed.emit)(in_words(str(error)))

    def _choose_model(self, index: int) -> None:
        def change(rider: Rider) -> Rider:
            values: dict[str, Any] = {"recovery.model": ("skiba", "linear")[index]}
            if index and (rider.recovery.a is None or rider.recovery.b_w is None):
                values |= dict(zip(LINE, (TYPICAL_A, round((1 - TYPICAL_A) * rider.cp_w, 1)), strict=True))
            return changed(rider, values, Origin("assumed", source="ride the interval tests"))

        self._save(change)

    def show_rider(self, rider: Rider, units: Units) -> None:
        shown = self._state.rider_path, rider.bike_title
        # What was typed for one rider or bike must not stand under another's name.
        other, self._shown = self._shown[0] is not None and shown != self._shown, shown
        if rider.p_get_w is None:
            assumed = Origin("assumed", source=f"{ASSUMED_P_GET_OF_CP:.0%} of CP")
            rider = replace(rider, origins=rider.origins | {"p_get_w": assumed})
        if rider.ftp_w is None and rider.origin("cp_w") == AS_FTP:
            # The first release kept FTP only as that.
            rider = replace(rider, ftp_w=rider.cp_w)
        for key, box in self.boxes.items():
            number, origin = value_of(rider, key), rider.origin(key)
            if key not in rider.origins and key in DEFAULTS and math.isclose(number, DEFAULTS[key]):
                origin = Origin("assumed")
            box.set_scale(*VALUES[key].scale(units))
            box.show_value(number, other)
            # The evidence for a season's fit follows a colon, and is too long to stand here.
            brief = describe_origin(replace(origin, source=origin.source.partition(": ")[0]))
            self.marks[key].setText("" if key == "ftp_w" and number is None else brief)
            set_tip(self.marks[key], describe_origin(origin))
            restyle(self.marks[key], "role", ROLES[origin.kind])
        linear = rider.recovery.model == "linear"
        self.model.set_current(linear)
        for key in LINE:
            self._rows[key].setVisible(linear)
        for key, field in self.texts.items():
            text = rider.bike_title if key == "bike_name" else value_of(rider, key)
            field.show_text(text if isinstance(text, str) else " ".join(map(str, text)), other)
        self.remove_bike.setVisible(bool(rider.other_bikes))


def _halves(left: QWidget, right: QWidget) -> QGridLayout:
    grid = QGridLayout()
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setSpacing(12)
    for index, half in enumerate((left, right)):
        grid.addWidget(half, 0, index)
        grid.setColumnStretch(index, 1)
    return grid


def _name(text: str) -> str:
    if not one_line(text):
        raise InputError("Enter a name.")
    return one_line(text)


def _teeth(text: str) -> tuple[int, ...]:
    teeth = tuple(map(int, re.findall(r"\d+", text)))
    if not (1 <= len(teeth) <= 20 and all(8 <= cog <= 80 for cog in teeth)):
        raise InputError("Enter 1 to 20 cogs, of 8 to 80 teeth each.")
    return teeth
