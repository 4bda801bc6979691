"""The roll-down on its own, before any ride or test."""

import threading
from contextlib import suppress

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QDialog, QWidget

from coach.guided.roll_down import RollDownSession, Step
from coach.ui import theme
from coach.ui.devices.roll_down_guide import RollDownGuide
from coach.ui.devices.stroke import Stroke
from coach.ui.error_log import guarded
from coach.ui.widgets import STRETCH, button, column, label, panel, restyle, row
from coach.units import Units
from hardware.computrainer.source import CompuTrainer
from hardware.reconnecting import LAPSE_S
from hardware.source import Status


class RollDownDialog(QDialog):
    _moved = Signal(object, object)

    def __init__(self, parent: QWidget, port: str | None, units: Units) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Calibrate the CompuTrainer")
        self.resize(800, 480)
        self._units = units
        self._trainer = CompuTrainer(port, lapse_s=LAPSE_S)
        self._session = RollDownSession(self._trainer, self._hear)
        self.progress = self._session.progress
        self.guide, self.stroke = RollDownGuide(), Stroke()
        self._stroke_row = panel(row(self.stroke, label("Your pedal stroke", "caption"), gap=12))
        self.begin = button("Begin the roll-down (F1)", self._session.begin, "primary")
        self.begin.setDefault(True)
        self.leave = button("Close", self.accept)
        buttons = row(self._stroke_row, STRETCH, self.begin, self.leave)
        self.setLayout(column(self.guide, buttons, margin=theme.MARGIN))
        self._moved.connect(self._show, Qt.ConnectionType.QueuedConnection)
        self._show(None, self._trainer.status())
        self._session.open()

    @guarded
    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            # Not a daemon, so that the load is released even if the app is closing.
            threading.Thread(target=self._session.close, name="Release the trainer").start()

    def _hear(self, speed_m_s: float | None, status: Status) -> None:
        with suppress(RuntimeError):  # The dialog has gone.
            self._moved.emit(speed_m_s, status)

    def _show(self, speed_m_s: float | None, status: Status) -> None:
        step = self.progress.step
        self.guide.show_state(self.progress, speed_m_s, status, self._units)
        self.stroke.set_forces(self._trainer.spinscan_lb)
        self._stroke_row.setVisible(step is Step.WARM_UP and status.connected and bool(self.stroke.forces_lb))
        self.begin.setVisible(step is Step.WARM_UP)
        restyle(self.leave, "kind", "primary" if step is Step.DONE else "plain")
        self._session.confirm_shown()
