"""What a ride is set against, where it starts and ends, and which ride it is compared with."""

from collections.abc import Callable
from dataclasses import astuple
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from coach.review.history import LibraryChoices
from coach.review.part import Marks
from coach.ui.dialogs import choose_file
from coach.ui.widgets import label, row, set_tip
from coach.units import clock

_OWN, _BROWSE, _GIVEN = "", "?", "!"


class Choices(QWidget):
    """A list's signal gives a file, or None for the first entry of the list."""

    plan_chosen = Signal(object)
    other_chosen = Signal(object)
    # The field of Marks, and the text.
    mark_typed = Signal(str, str)

    def __init__(self) -> None:
        super().__init__()
        self.plan = self._picker(
            "The plan or rider to set the ride against",
            "Choose a course, a policy or a rider",
            self.plan_chosen.emit,
        )
        self.other = self._picker(
            "The ride to compare with", "Choose a ride to compare with", self.other_chosen.emit
        )
        self.start, self.end = self._time_field("start"), self._time_field("end")
        against, since, until, beside = (
            label(text, "muted") for text in ("Against", "From", "to", "Compare with")
        )
        layout = row(against, self.plan, 8, since, self.start, until, self.end, 8, beside, self.other)
        layout.setStretchFactor(self.plan, 1)
        layout.setStretchFactor(self.other, 1)
        self.setLayout(layout)

    def show_plans(self, stored: LibraryChoices, has_plan: bool, chosen: Path | str | None) -> None:
        """`chosen` is a file, or the name of a plan that has none."""
        entries = [(f"Plan: {entry.name}", entry.path) for entry in stored.plans]
        route = "this course" if has_plan else "the ride's own route"
        entries += [(f"{one.rider.name}, on {route}", one.path) for one in stored.riders]
        _fill(
            self.plan,
            "The plan that was ridden" if has_plan else "A rider guessed from the ride",
            entries,
            chosen,
            "A course, policy or rider file…",
        )

    def show_others(self, stored: LibraryChoices, ride: Path, chosen: Path | None) -> None:
        entries = [(f"{past.name}, {past.date}", past.path) for past in stored.rides if past.path != ride]
        _fill(self.other, "No other ride", entries, chosen, "Another file…")

    def show_part(self, marks: Marks, found_s: tuple[float, float]) -> None:
        for field, chosen_s, time_s in zip((self.start, self.end), astuple(marks), found_s, strict=True):
            field.setPlaceholderText(clock(time_s))
            # The other field's review may arrive while this one is being typed in.
            if not field.isModified():
                field.setText("" if chosen_s is None else clock(chosen_s))

    def _time_field(self, mark: str) -> QLineEdit:
        field = QLineEdit()
        field.setAccessibleName(f"When in the file the race {mark}s")
        set_tip(field, f"When in the file the race {mark}s, as 12:30. Empty it, and Derny finds the {mark}.")
        field.setFixedWidth(84)

        def edited() -> None:
            if field.isModified():
                field.setModified(False)
                self.mark_typed.emit(f"{mark}_s", field.text())

        field.editingFinished.connect(edited)
        return field

    def _picker(self, name: str, title: str, chosen: Callable[[Path | None], object]) -> QComboBox:
        box = QComboBox()
        box.setAccessibleName(name)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setMinimumContentsLength(10)
        box.setMaxVisibleItems(16)

        def choose() -> None:
            key = box.currentData()
            if key == _BROWSE:
                box.setCurrentIndex(box.property("shown"))
                choose_file(self, title, chosen)
            elif key != _GIVEN:
                chosen(Path(key) if key else None)

        box.activated.connect(choose)
        return box


def _fill(
    box: QComboBox, first: str, entries: list[tuple[str, Path]], chosen: Path | str | None, browse: str
) -> None:
    box.clear()
    box.addItem(first, _OWN)
    for text, path in entries:
        box.addItem(text, str(path))
    index = box.findData(str(chosen or _OWN))
    if index < 0:
        index = box.count()
        box.addItem(*((chosen.name, str(chosen)) if isinstance(chosen, Path) else (str(chosen), _GIVEN)))
    box.addItem(browse, _BROWSE)
    box.setCurrentIndex(index)
    box.setProperty("shown", index)
