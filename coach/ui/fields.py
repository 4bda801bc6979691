"""Boxes to type in. A wrong entry is marked at its field with what would do, and what was typed stays."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from coach.ui.widgets import STRETCH, column, label, restyle, row
from coach.units import read_number
from policies.errors import InputError

# After this long a sound entry is taken without Enter, so that not even a crash loses it.
_PAUSE_MS = 1500


class Field(QWidget):
    """`read` turns the text into the value that `entered` gives, or raises InputError with the words to show.

    An entry is taken on Enter, on leaving the field, on a click of any button, and after a pause.
    """

    entered = Signal(object)

    def __init__(self, name: str, read: Callable[[str], Any], unit: str = "", blank: str = "") -> None:
        super().__init__()
        self._name, self._read = name, read
        # The text is the user's, and not yet a value that came back through `show_text`.
        self._typing = self._untaken = False
        self.edit = QLineEdit(placeholderText=blank, maxLength=120)
        # A file that is dropped here is for the window.
        self.edit.setAcceptDrops(False)
        self._unit, self.problem = label(role="muted"), label(role="problem", wrap=True)
        self._inside = row(STRETCH, self._unit)
        self._inside.setContentsMargins(0, 0, 10, 0)
        self.edit.setLayout(self._inside)
        self._unit.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setLayout(column(self.edit, self.problem, gap=2))
        self.setFocusProxy(self.edit)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(lambda: self._take(quietly=True))
        self.edit.textEdited.connect(self._note_typing)
        self.edit.editingFinished.connect(self._finish)
        self.set_unit(unit)
        self.mark("")

    @property
    def wrong(self) -> bool:
        return bool(self.problem.text())

    def text(self) -> str:
        return self.edit.text()

    def value(self) -> Any:
        """What is there now. If that will not do, the field is marked and InputError is raised."""
        try:
            value = self._read(self.text())
        except InputError as error:
            self.mark(str(error))
            raise
        self.mark("")
        return value

    def make_small(self, width_px: int) -> None:
        """For a narrow column, which gives `problem` a place of its own."""
        self.setFixedWidth(width_px)
        self.edit.setStyleSheet("padding: 0 4px; min-height: 24px; border-radius: 6px;")
        self._unit.setProperty("role", "caption")
        self._inside.setContentsMargins(0, 0, 6, 0)
        self.set_unit(self._unit.text())

    def set_unit(self, unit: str) -> None:
        self._unit.setText(unit)
        self.edit.setTextMargins(0, 0, self._unit.sizeHint().width() if unit else 0, 0)
        self.edit.setAccessibleName(f"{self._name}, {unit}" if unit else self._name)

    def show_text(self, text: str, overwrite: bool = False) -> None:
        """What is half typed, or marked as wrong, stays unless it is to be overwritten."""
        if overwrite:
            self._typing = self._untaken = False
            self._pause.stop()
            self.mark("")
        if not (self._typing or self.wrong) and text != self.text():
            self.edit.setText(text)
            self.edit.setCursorPosition(0)

    def mark(self, problem: str) -> None:
        self.problem.setText(problem)
        self.problem.setVisible(bool(problem))
        self.edit.setAccessibleDescription(problem)
        restyle(self.edit, "kind", "wrong" if problem else "")

    def _note_typing(self) -> None:
        self._typing = self._untaken = True
        self._pause.start()

    def _finish(self) -> None:
        self._typing = False
        self._take(quietly=False)

    def _take(self, quietly: bool) -> None:
        self._pause.stop()
        if not self._untaken:
            return
        try:
            value = self._read(self.text()) if quietly else self.value()
        except InputError:
            return
        self._untaken = False
        self.mark("")
        self.entered.emit(value)


class NumberField(Field):
    """Values and `limits` are in SI, and `size` is the shown unit in SI. With `blank`, nothing means None."""

    def __init__(
        self,
        name: str,
        unit: str,
        limits: tuple[float, float],
        decimals: int = 0,
        size: float = 1.0,
        blank: str = "",
    ) -> None:
        self._limits, self._decimals, self._size, self._optional = limits, decimals, size, bool(blank)
        super().__init__(name, self._number, unit, blank)

    def set_scale(self, unit: str, size: float) -> None:
        if size != self._size:
            self._size = size
            self.show_text("", overwrite=True)
        self.set_unit(unit)

    def show_value(self, value: float | None, overwrite: bool = False) -> None:
        self.show_text("" if value is None else f"{value / self._size:z.{self._decimals}f}", overwrite)

    def _number(self, text: str) -> float | None:
        if self._optional and not text.strip():
            return None
        return read_number(text, self._limits, self._unit.text(), self._size)
