"""A rider from the little that everybody knows: a name, a mass, an FTP and a kind of bike."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QDoubleSpinBox, QFormLayout, QLineEdit, QSpinBox, QWidget

from coach.files.text import one_line
from coach.fitting.values import new_rider
from coach.ui import theme
from coach.ui.widgets import STRETCH, Segmented, button, column, label, row
from coach.units import METRIC, Units
from policies.bike import BIKE_PRESETS
from policies.rider import Origin, Rider


class RiderForm(QWidget):
    """Put `done` wherever the form's buttons go."""

    entered = Signal(object)

    def __init__(self, units: Units) -> None:
        super().__init__()
        self._units = METRIC
        self.name = QLineEdit(placeholderText="Rider", maxLength=80)
        self.mass = QDoubleSpinBox(decimals=1, value=75)
        self.ftp = QSpinBox(minimum=20, maximum=800, value=250, singleStep=5, suffix=" W")
        self.bike = Segmented("Bike", [name.replace("-", " ").capitalize() for name in BIKE_PRESETS])
        self.done = button("Plan the ride", lambda: self.entered.emit(self._rider()), "primary")
        form = QFormLayout(horizontalSpacing=theme.GAP, verticalSpacing=10)
        form.setContentsMargins(0, 0, 0, 0)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for name, field in {"Name": self.name, "Mass": self.mass, "FTP": self.ftp, "Bike": self.bike}.items():
            field.setAccessibleName(name)
            form.addRow(caption := label(name, "muted"), field)
            caption.setMinimumHeight(32)
        rest = "Derny assumes the rest, on the easy side. The Rider page can measure it later."
        self.setLayout(column(form, label(rest, "caption", wrap=True), gap=12))
        self.setFocusProxy(self.name)
        self.show_units(units)

    def show_units(self, units: Units) -> None:
        mass_kg, self._units = self.mass.value() * self._units.mass_unit_kg, units
        # Just inside a rider's limits, whichever way the unit rounds.
        self.mass.setRange(20.1 / units.mass_unit_kg, 249.9 / units.mass_unit_kg)
        self.mass.setSuffix(f" {units.mass_unit}")
        self.mass.setValue(mass_kg / units.mass_unit_kg)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.done.click()
        else:
            event.ignore()

    def _rider(self) -> Rider:
        for number in (self.mass, self.ftp):
            number.interpretText()
        mass_kg = round(self.mass.value() * self._units.mass_unit_kg, 2)
        rider = new_rider(one_line(self.name.text()) or "Rider", mass_kg, self.ftp.value())
        origins = rider.origins | {"cp_w": Origin("assumed", source="taken to equal FTP")}
        return replace(rider, bike=list(BIKE_PRESETS.values())[self.bike.current()], origins=origins)


class NewRiderDialog(QDialog):
    def __init__(self, parent: QWidget, units: Units, entered: Callable[[Rider], object]) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("New rider")
        self.setMinimumWidth(420)
        self.form = RiderForm(units)
        self.form.done.setText("Add the rider")
        self.form.done.setDefault(True)
        buttons = row(STRETCH, button("Cancel", self.reject), self.form.done)
        self.setLayout(column(label("New rider", "title"), self.form, buttons, margin=theme.MARGIN))
        self.form.entered.connect(entered)
        self.form.entered.connect(self.accept)
