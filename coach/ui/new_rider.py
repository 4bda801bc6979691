"""A rider from the little that everybody knows: FTP, weight and the kind of bike."""

from collections.abc import Callable
from contextlib import suppress

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QGridLayout, QWidget

from coach.files.text import one_line
from coach.fitting.bikes import BIKE_KINDS
from coach.fitting.values import VALUES, rider_from_ftp
from coach.ui import theme
from coach.ui.fields import Field, NumberField
from coach.ui.widgets import STRETCH, Segmented, button, column, label, row
from coach.units import Units
from policies.errors import InputError
from policies.rider import Rider


class RiderForm(QWidget):
    """Put `done` wherever the form's buttons go."""

    entered = Signal(object)

    def __init__(self, units: Units) -> None:
        super().__init__()
        self.ftp = NumberField("FTP", "W", VALUES["cp_w"].limits)
        self.mass = NumberField("Weight", "kg", VALUES["mass_kg"].limits, 1)
        self.unit = Segmented("Unit of weight", ["kg", "lb"])
        self.bike = Segmented("Kind of bike", list(BIKE_KINDS.values()))
        self.name = Field("Name", one_line, blank="Optional")
        self.done = button("Make my first plan", self._enter, "primary")
        grid = QGridLayout()
        grid.setSpacing(10)
        grid.setColumnMinimumWidth(0, 64)
        top = Qt.AlignmentFlag.AlignTop
        hint = label(
            f"{VALUES['ftp_w'].meaning}. Not sure? Take 95% of your best 20 minutes.", "caption", True
        )
        weight = row(self.mass, column(self.unit, STRETCH))
        lines = {
            "FTP": column(self.ftp, hint, gap=4),
            "Weight": weight,
            "Bike": row(self.bike),
            "Name": row(self.name),
        }
        for at, (name, line) in enumerate(lines.items()):
            grid.addWidget(caption := label(name, "muted"), at, 0, top)
            caption.setFixedHeight(34)
            grid.addLayout(line, at, 1)
        rest = "Derny estimates the rest, and can measure it later from your rides."
        self.setLayout(column(grid, label(rest, "caption", wrap=True), gap=14))
        self.setFocusProxy(self.ftp)
        self.unit.changed.connect(self._choose_unit)
        self.show_units(units)

    def show_units(self, units: Units) -> None:
        self.unit.set_current(units.pounds)
        self._choose_unit(units.pounds)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            event.ignore()
        elif self.mass.text() or self.mass.edit.hasFocus():
            self.done.click()
        elif not self.ftp.wrong:
            self.mass.setFocus()

    def _choose_unit(self, pounds: int) -> None:
        """The number stays: it was the unit that was wrong."""
        units, typed = Units(pounds=bool(pounds)), self.mass.text()
        self.mass.set_scale(units.mass_unit, units.mass_unit_kg)
        self.mass.show_text(typed)

    def _enter(self) -> None:
        numbers = []
        for field in (self.ftp, self.mass):
            with suppress(InputError):
                numbers.append(field.value())
        if len(numbers) < 2:
            (self.ftp if self.ftp.wrong else self.mass).setFocus()
            return
        kind = list(BIKE_KINDS)[self.bike.current()]
        self.entered.emit(
            rider_from_ftp(self.name.value() or "Rider", round(numbers[1], 2), numbers[0], kind)
        )


class NewRiderDialog(QDialog):
    def __init__(self, parent: QWidget, units: Units, entered: Callable[[Rider], object]) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("New rider")
        self.setMinimumWidth(440)
        self.form = RiderForm(units)
        self.form.done.setText("Add the rider")
        self.form.done.setDefault(True)
        buttons = row(STRETCH, button("Cancel", self.reject), self.form.done)
        self.setLayout(column(label("New rider", "title"), self.form, buttons, margin=theme.MARGIN))
        self.form.entered.connect(entered)
        self.form.entered.connect(self.accept)
        self.form.setFocus()
