"""Asks which device a plan is for, and shows the steps that it will get and what they cost."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QListWidget, QWidget

from coach.exports.devices import DEVICES, Device, suffix_of
from coach.exports.plans import DEFAULT_STEPS, PLAN_FORMATS
from coach.ui import theme
from coach.ui.fields import Field
from coach.ui.planner import Planner
from coach.ui.plots import Plot
from coach.ui.tasks import Task
from coach.ui.widgets import STRETCH, button, column, label, legend, panel, row
from coach.units import effort_word, read_number
from policies.plan import Plan

if TYPE_CHECKING:
    from policies.policy import Policy

_REMEMBERED = "export_device"


class ExportDialog(QDialog):
    """`chosen` is given the device, and the most steps if its format has any."""

    def __init__(
        self,
        parent: QWidget,
        planner: Planner,
        policy: "Policy",
        chosen: Callable[[Device, int | None], object],
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Export")
        self.resize(920, 560)
        self._policy, self._chosen, self._preferences = policy, chosen, planner.state.preferences
        self._merging = Task(self)
        self._offered = [
            device
            for device in DEVICES
            if policy.course.latitude_deg is not None
            or not (device.kind in PLAN_FORMATS and PLAN_FORMATS[device.kind].needs_coordinates)
        ]
        names = [device.name for device in self._offered]
        self.devices = QListWidget()
        # Or its rows would be placed before the theme has given them their height.
        self.devices.ensurePolished()
        self.devices.addItems(names)
        self.devices.setAccessibleName("The device that the plan is for")
        self.devices.setFixedWidth(240)
        self.format, self.way_on = label(role="heading"), label(role="muted", wrap=True)
        self.steps = Field(
            "The most steps", lambda text: round(read_number(text, (1, self._most_steps or 1)))
        )
        self.steps.setFixedWidth(96)
        self._steps = DEFAULT_STEPS
        self.cost = label(role="muted", wrap=True)
        stepping = row(label("At most"), self.steps, label("steps"), 8, self.cost)
        stepping.setStretchFactor(self.cost, 1)
        self._stepping = panel(stepping)
        self.save = button("Save…", self.accept, "primary")
        self.save.setDefault(True)
        colours = {effort_word(word): one for word, one in theme.MODE_COLOURS.items() if word in policy.words}
        about = column(
            self.format,
            self.way_on,
            row(STRETCH, legend(colours)),
            self._chart(planner),
            self._stepping,
            gap=theme.TIGHT,
        )
        about.setStretch(3, 1)
        self.setLayout(
            column(
                label("What is the plan for?", "title"),
                row(self.devices, about, gap=theme.MARGIN),
                row(STRETCH, button("Cancel", self.reject), self.save),
                margin=theme.MARGIN,
            )
        )
        self.devices.currentRowChanged.connect(self._show_device)
        self.devices.itemDoubleClicked.connect(self.accept)
        self._merging.failed.connect(self.cost.setText)
        self.finished.connect(self._merging.cancel)
        last = self._preferences.get(_REMEMBERED, "")
        self.devices.setCurrentRow(names.index(last) if last in names else 0)
        self.steps.entered.connect(self._merge)
        self.accepted.connect(self._choose)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter after a number of steps shows their cost, and does not save yet.
        if (
            event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
            or self.focusWidget() is not self.steps.edit
        ):
            super().keyPressEvent(event)

    @property
    def _device(self) -> Device:
        return self._offered[self.devices.currentRow()]

    @property
    def _most_steps(self) -> int | None:
        known = PLAN_FORMATS.get(self._device.kind)
        return known.most_steps if known else None

    def _chart(self, planner: Planner) -> Plot:
        plan, plot, units = self._policy.plan, Plot("The plan and its steps"), planner.units
        plot.mode_area().set_steps(plan.distance_m, plan.target_w, self._policy.words)
        self._line = plot.line(theme.TEXT)
        plot.set_axis("left", "Target, W")
        plot.set_axis("bottom", units.distance_unit, units.distance_unit_m)
        return plot

    def _show_device(self) -> None:
        known = PLAN_FORMATS.get(kind := self._device.kind)
        self.format.setText(f"{known.title if known else 'Derny plan'} ({suffix_of(kind)})")
        self.way_on.setText(self._device.way_on)
        self._stepping.setVisible(bool(self._most_steps))
        self._line.setVisible(bool(self._most_steps))
        if self._most_steps:
            self._merge(min(self._steps, self._most_steps))
            self.steps.show_text(str(self._steps), overwrite=True)

    def _merge(self, most_steps: int) -> None:
        policy, self._steps = self._policy, most_steps

        def merge() -> tuple[Plan, str]:
            from coach.exports.steps import cost_note, merged

            steps = merged(policy, most_steps)
            return steps, cost_note(policy, steps)

        self._merging.run(merge, lambda found: self._show(*found))

    def _show(self, steps: Plan, cost: str) -> None:
        self._line.setData(np.repeat(steps.distance_m, 2)[1:-1], np.repeat(steps.target_w, 2))
        self.cost.setText(cost)

    def _choose(self) -> None:
        self._preferences.set(_REMEMBERED, self._device.name)
        self._chosen(self._device, self._steps if self._most_steps else None)
