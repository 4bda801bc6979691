"""The row of tools for the chosen stretch."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QWidget

from coach.ui.fields import NumberField
from coach.ui.widgets import button, label, row
from coach.units import Units
from policies.course import MAX_LENGTH_M
from policies.edits import LIMIT_RANGE_KMH, MIN_STRETCH_M, Edits, SpeedLimit, Stretch
from policies.errors import InputError

FIELD_PX = 96
_USUAL_LIMIT_M_S = 25 / 3.6


class Tools(QWidget):
    # An end of the stretch was typed.
    typed = Signal()
    # Gives a function from the edits to the new edits, which may raise InputError.
    used = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._ends_m: list[float | None] = [None, None]
        self._length_m, self._speed_m_s = 0.0, _USUAL_LIMIT_M_S
        self.start, self.end = (
            NumberField(f"The stretch's {name}", "", (0, MAX_LENGTH_M), 2, blank="–")
            for name in ("start", "end")
        )
        self.speed = NumberField("Speed limit", "", (LIMIT_RANGE_KMH[0] / 3.6, LIMIT_RANGE_KMH[1] / 3.6))
        self.level = self._tool("Level", "Take out a tunnel's or a bridge's false hill", Edits.with_levelled)
        self.cut_start = self._tool(
            "Cut the start",
            "Start where the stretch ends",
            lambda edits, one: replace(edits, start_m=one.to_m),
        )
        self.cut_end = self._tool(
            "Cut the end",
            "Finish where the stretch starts",
            lambda edits, one: replace(edits, finish_m=one.from_m),
        )
        self.limit = self._tool(
            "Limit speed to",
            "For a corner, a turn or an aid station",
            lambda edits, one: edits.with_limit(SpeedLimit(one.from_m, one.to_m, self.speed.value())),
        )
        stretch = label("From", "muted"), self.start, label("to", "muted"), self.end
        self.setLayout(row(*stretch, 8, self.level, self.cut_start, self.cut_end, 8, self.limit, self.speed))
        for field in (self.start, self.end, self.speed):
            field.setFixedWidth(FIELD_PX)
        self.start.entered.connect(lambda at_m: self._type(0, at_m))
        self.end.entered.connect(lambda at_m: self._type(1, at_m))
        self.speed.entered.connect(lambda speed_m_s: setattr(self, "_speed_m_s", speed_m_s))

    @property
    def chosen(self) -> tuple[float, float] | None:
        """An end that is left empty is the course's own."""
        if self._ends_m == [None, None]:
            return None
        from_m, to_m = self._ends_m[0] or 0.0, min(self._ends_m[1] or self._length_m, self._length_m)
        return (from_m, to_m) if to_m - from_m >= MIN_STRETCH_M else None

    def show_course(self, length_m: float, units: Units) -> None:
        self._length_m = length_m
        self.speed.set_scale(units.speed_unit, units.speed_unit_m_s)
        self.speed.show_value(self._speed_m_s)
        for field, at_m in zip((self.start, self.end), self._ends_m, strict=True):
            field.set_scale(units.distance_unit, units.distance_unit_m)
            field.show_value(at_m)

    def choose(self, stretch_m: tuple[float, float] | None) -> None:
        self._ends_m = [*stretch_m] if stretch_m else [None, None]
        for field, at_m in zip((self.start, self.end), self._ends_m, strict=True):
            field.show_value(at_m, overwrite=True)

    def _type(self, end: int, at_m: float | None) -> None:
        self._ends_m[end] = at_m
        self.typed.emit()

    def _tool(self, text: str, tip: str, change: Callable[[Edits, Stretch], Edits]) -> QPushButton:
        def changed(edits: Edits) -> Edits:
            if self.chosen is None or self.start.wrong or self.end.wrong:
                raise InputError("First choose a stretch of the course: drag over it, or type its two ends.")
            return change(edits, Stretch(*self.chosen))

        return button(text, lambda: self.used.emit(changed), tip=tip)
