"""What a ride is set against, where it starts and ends, and which ride it is compared with."""

from collections.abc import Callable, Sequence
from dataclasses import astuple
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QWidget

from assets import built_in_courses
from coach.library import StoredRider, policy_title, sample_title
from coach.review.history import LibraryChoices
from coach.review.part import UNMARKED, Marks
from coach.review.request import Answer
from coach.ui.dialogs import choose_file
from coach.ui.fields import Field
from coach.ui.widgets import column, label, row, set_tip
from coach.units import clock, read_clock
from policies.errors import InputError

_OWN, _BROWSE, _GIVEN = "", "?", "!"


class Choices(QWidget):
    """A list's signal gives a file, or None for an entry that has none."""

    plan_chosen = Signal(object)
    rider_chosen = Signal(object)
    other_chosen = Signal(object)
    # The field of Marks, and its value.
    mark_typed = Signal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self.plan = self._picker(
            "The course or plan to set the ride against", "Choose a course or a plan", self.plan_chosen.emit
        )
        # The page places it, beside the ride's name.
        self.rider = self._picker("Who rode this ride", "", self.rider_chosen.emit)
        self.rider.setMinimumContentsLength(16)
        self.other = self._picker(
            "The ride to compare with", "Choose a ride to compare with", self.other_chosen.emit
        )
        self._marks, self._file_s = UNMARKED, 0.0
        self.start, self.end = self._time_field("start"), self._time_field("end")
        against, since, until, beside = (
            label(text, "muted") for text in ("Against", "From", "to", "Compare with")
        )
        layout = row(against, self.plan, 8, since, self.start, until, self.end, 8, beside, self.other)
        layout.setStretchFactor(self.plan, 1)
        layout.setStretchFactor(self.other, 1)
        # The fields are too narrow to hold their own messages.
        self.setLayout(column(layout, self.start.problem, self.end.problem, gap=2))

    def show_plans(self, stored: LibraryChoices, shown: Answer) -> None:
        request, policy, rider = shown.request, shown.review.policy, shown.request.rider
        chosen = request.against if isinstance(request.against, Path) else f"Plan: {policy_title(policy)}"
        entries: list[tuple[str, Path | None]] = [("The ride's own route", rider.path if rider else None)]
        if shown.file.has_plan:
            today = [(f"The same course, for {rider.rider.name} today", rider.path)] if rider else []
            entries = [("The plan that was ridden", None), *today]
        own_route = shown.review.part is not None and shown.review.part.own_route
        first = request.against is None and (shown.file.has_plan or own_route)
        entries += [(f"Course: {entry.name}", entry.path) for entry in stored.courses]
        entries += [(f"Course: {sample_title(name)}", path) for name, path in built_in_courses().items()]
        entries += [(f"Plan: {entry.name}", entry.path) for entry in stored.plans]
        _fill(self.plan, entries, entries[0][1] if first else chosen, "A course or plan file…")

    def show_riders(self, riders: list[StoredRider], shown: Answer) -> None:
        """A recording knows its rider."""
        rider = shown.request.rider
        self.rider.setVisible(len(riders) > 1 and not shown.file.has_plan)
        entries = [(f"Ridden by {one.rider.name}", one.path) for one in riders]
        _fill(self.rider, entries, rider.path if rider else None)

    def show_others(self, stored: LibraryChoices, ride: Path, chosen: Path | None) -> None:
        entries = [
            (", ".join(filter(None, [past.name, past.rider, past.date])), past.path)
            for past in stored.rides
            if ride not in past.paths
        ]
        _fill(self.other, [("No other ride", None), *entries], chosen, "Another file…")

    def show_part(self, marks: Marks, found_s: tuple[float, float], file_s: float) -> None:
        another_ride = file_s != self._file_s
        self._marks, self._file_s = marks, file_s
        for field, chosen_s, time_s in zip((self.start, self.end), astuple(marks), found_s, strict=True):
            field.edit.setPlaceholderText(clock(time_s))
            field.show_text("" if chosen_s is None else clock(chosen_s), overwrite=another_ride)

    def _time_field(self, mark: str) -> Field:
        def read(text: str) -> float | None:
            time_s = read_clock(text) if text.strip() else None
            low_s, high_s = 0.0, (self._marks.end_s or self._file_s) - 1
            if mark == "end":
                low_s, high_s = (self._marks.start_s or 0) + 1, self._file_s + 1
            if time_s is not None and not low_s <= time_s <= high_s:
                raise InputError(f"The {mark} must be between {clock(low_s)} and {clock(high_s)}.")
            return time_s

        field = Field(f"When in the file the race {mark}s", read)
        set_tip(field, f"When in the file the race {mark}s, as 12:30. Empty it, and Derny finds the {mark}.")
        field.setFixedWidth(84)
        field.entered.connect(lambda time_s: self.mark_typed.emit(f"{mark}_s", time_s))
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
    box: QComboBox, entries: Sequence[tuple[str, Path | None]], chosen: Path | str | None, browse: str = ""
) -> None:
    """`chosen` is a file, or the name of a plan that has none."""
    box.clear()
    for text, path in entries:
        box.addItem(text, str(path or _OWN))
    index = box.findData(str(chosen or _OWN))
    if index < 0 and chosen:
        index = box.count()
        box.addItem(*((chosen.name, str(chosen)) if isinstance(chosen, Path) else (chosen, _GIVEN)))
    if browse:
        box.addItem(browse, _BROWSE)
    box.setCurrentIndex(index)
    box.setProperty("shown", index)
