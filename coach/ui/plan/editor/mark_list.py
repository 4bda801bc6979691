"""The doubtful stretches and the edits, each with the button that levels it or takes it away."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QWidget

from coach.ui.plan.editor.marks import CUT, Mark
from coach.ui.widgets import STRETCH, button, column, label, panel, row
from coach.units import Units


class MarkList(QWidget):
    # Each gives a Mark.
    shown = Signal(object)
    acted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.buttons: list[QPushButton] = []
        self._rows: list[QWidget] = []
        self._listed: tuple[list[Mark], Units] | None = None
        self._column = column(gap=4)
        self.setLayout(self._column)

    def show_marks(self, marks: list[Mark], units: Units) -> None:
        # Rows that stay keep the keyboard's focus.
        if (marks, units) == self._listed:
            return
        self._listed = marks, units
        for old in self._rows:
            old.hide()
            old.deleteLater()
        self.buttons, self._rows = [], []
        for mark in marks:
            word, where = label(mark.word, "strong"), units.stretch(mark.from_m, mark.to_m)
            if mark.colour != CUT:
                word.setStyleSheet(f"color: {mark.colour};")
            show = button(where, partial(self.shown.emit, mark), "quiet", "Zoom in on it")
            act = button(
                "Level" if mark.doubtful else "Remove",
                partial(self.acted.emit, mark),
                "plain" if mark.doubtful else "quiet",
            )
            for action in (show, act):
                action.setStyleSheet("QPushButton { padding: 3px 8px; }")
            show.setAccessibleName(f"Show: {mark.word} {where}")
            act.setAccessibleName(f"{act.text()}: {mark.word} {where}")
            self.buttons.append(act)
            self._rows.append(panel(row(word, show, STRETCH, act, gap=2)))
            self._column.addWidget(self._rows[-1])
            self._rows[-1].show()
