"""Fits from files: the rides and their efforts at the left, and what they give at the right."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QComboBox, QProgressBar, QStackedWidget, QWidget

from assets import built_in_courses
from coach import library
from coach.fitting.files import FitInput, read_rides
from coach.fitting.measurement import KINDS, Marked, Measurement
from coach.fitting.values import doubts_about, fitted_rider
from coach.formats.courses import load_course
from coach.ui import theme
from coach.ui.dialogs import choose_files, choose_folder
from coach.ui.rider.efforts import EffortEditor
from coach.ui.rider.result import ResultView
from coach.ui.tasks import Task
from coach.ui.widgets import (
    STRETCH,
    Card,
    EmptyState,
    Segmented,
    Table,
    button,
    column,
    label,
    panel,
    row,
    scrolled,
)
from coach.units import METRIC, Units, clock
from policies.fitting.result import Fit
from policies.marginal_gains import DEFAULT_COURSE, Worth, worth_of_errors
from policies.rider import Rider

_ROW_PX, _ROWS_IN_VIEW = 26, 4


class FitView(QWidget):
    """`accepted` gives the measurement and its fit, when the user asks to keep them."""

    accepted = Signal(object, object)
    told = Signal(str, str)

    def __init__(self) -> None:
        super().__init__()
        self.measurement = Measurement(next(iter(KINDS)), None)
        self.fit: Fit | None = None
        self.worth: Worth | None = None
        self._units = METRIC
        self._rehearsed: set[Path] = set()
        self._reading, self._fitting, self._guessing, self._pricing = (Task(self) for _ in range(4))
        self.progress = QProgressBar(maximum=100)
        self.progress.hide()
        self.progress.setAccessibleName("Reading the rides")
        self._reading.busy_changed.connect(self.progress.setVisible)
        self._reading.progressed.connect(lambda share: self.progress.setValue(round(100 * share)))
        for task in (self._reading, self._pricing):
            task.failed.connect(lambda message: self.told.emit(message, "error"))
        self.setAcceptDrops(True)
        self._lay_out()
        self._fitting.failed.connect(self._refuse)
        self._show_rides()

    def _lay_out(self) -> None:
        self.kinds = Segmented("Kind of fit", [kind.title for kind in KINDS.values()])
        self.kinds.changed.connect(lambda index: self.start(list(KINDS)[index], [], keep=True))
        self._adding = panel(
            row(
                button("Add files…", self._choose_files),
                button("Add a folder…", self._choose_folder),
                button("Clear", lambda: self.start(self.measurement.kind, []), "quiet"),
            )
        )
        self.empty = EmptyState(
            "",
            "",
            button("Choose files…", self._choose_files, "primary"),
            button("Choose a folder…", self._choose_folder),
        )
        self.files = Table("Rides", ["File", "Length", "Efforts"])
        self.files.verticalHeader().setDefaultSectionSize(_ROW_PX)
        self.files.currentCellChanged.connect(self._show_efforts)
        self.editor = EffortEditor()
        self.editor.changed.connect(self._correct)
        rides = Card("Efforts", self.files, self.editor)
        self.find_again = button("Find again", self._find_again, "quiet", "Undo the corrections to this ride")
        self.leave_out = button("Leave this ride out", lambda: self._correct(None), "quiet")
        rides.header.addWidget(self.find_again)
        rides.header.addWidget(self.leave_out)

        self.result = ResultView()
        self.course = QComboBox()
        self.course.setAccessibleName("The course on which the uncertainty is priced")
        self.course.setFixedWidth(170)
        self.course.activated.connect(self._price)
        self.save = button(
            "Save to the rider", lambda: self.accepted.emit(self.measurement, self.fit), "primary"
        )
        result = Card("Result", scrolled(self.result))
        for part in (label("Worth on", "muted"), self.course, self.save):
            result.header.addWidget(part)
        both = row(rides, result, gap=theme.GAP)
        both.setStretch(0, 5)
        both.setStretch(1, 6)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.empty)
        self._stack.addWidget(panel(both))
        self.setLayout(column(row(self.kinds, STRETCH, self._adding), self.progress, self._stack, gap=12))

    def show_rider(self, rider: Rider, units: Units) -> None:
        self._units = units
        chosen = self.course.currentData() or DEFAULT_COURSE
        self.course.clear()
        for entry in library.entries("courses"):
            self.course.addItem(entry.name, str(entry.path))
        for name in built_in_courses():
            self.course.addItem(library.sample_title(name), name)
        self.course.setCurrentIndex(max(self.course.findData(chosen), 0))
        if rider != self.measurement.rider:
            # Efforts that could not be found for one rider may be for another.
            new = replace(self.measurement, rider=rider)
            self._show(
                replace(new, rides=tuple(new.marked(one.ride) if one.problem else one for one in new.rides))
            )
        else:
            self._show_values()

    def start(self, kind: str, paths: list[Path], keep: bool = False, rehearsed: bool = False) -> None:
        """Another kind of fit, on these files and, with `keep`, those that are here."""
        kept = [marked.ride for marked in self.measurement.rides] if keep else []
        self._rehearsed |= set(paths) if rehearsed else set()
        self.kinds.set_current(list(KINDS).index(kind))
        self._show(replace(self.measurement, kind=kind, rides=()))
        self._reading.cancel()
        if paths or kept:
            self.add(paths, kept)

    def add(self, paths: list[Path], rides: list[FitInput] | None = None) -> None:
        before = self.measurement

        def read() -> tuple[list[Marked], list[str]]:
            known = [marked.ride for marked in before.rides] + (rides or [])
            new, notes = read_rides(paths, False, known, self._reading.progress)
            return [before.marked(ride) for ride in (rides or []) + new], notes

        def take(result: tuple[list[Marked], list[str]]) -> None:
            if result[1]:
                self.told.emit("\n".join(result[1]), "warning")
            self._show(replace(self.measurement, rides=(*self.measurement.rides, *result[0])))

        self._reading.run(read, take)

    def _choose_files(self) -> None:
        choose_files(self, "Choose rides", self.add)

    def _choose_folder(self) -> None:
        choose_folder(self, "Choose a folder of rides", lambda folder: self.add([folder]))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.add([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def _correct(self, marked: Marked | None) -> None:
        self._show(self.measurement.with_marks(self.files.currentRow(), marked))

    def _find_again(self) -> None:
        self._correct(self.measurement.marked(self.measurement.rides[self.files.currentRow()].ride))

    def _show(self, measurement: Measurement) -> None:
        self.measurement = measurement
        self._show_rides()
        self._refit()

    def _show_rides(self) -> None:
        rides, kind = self.measurement.rides, KINDS[self.measurement.kind]
        self.empty.title.setText(kind.title)
        self.empty.text.setText(f"{kind.needs} Choose the files, or drop them here.")
        self._stack.setCurrentIndex(bool(rides))
        self._adding.setVisible(bool(rides))
        chosen = min(max(self.files.currentRow(), 0), len(rides) - 1)
        self.files.blockSignals(True)
        self.files.set_rows(
            [
                [one.ride.trace.name, clock(one.ride.trace.duration_s), str(len(one.bouts) or "None")]
                for one in rides
            ]
        )
        heading_px = self.files.horizontalHeader().sizeHint().height()
        self.files.setFixedHeight(heading_px + _ROW_PX * min(len(rides), _ROWS_IN_VIEW) + 4)
        self.files.setCurrentCell(chosen, 0)
        self.files.blockSignals(False)
        self._show_efforts()

    def _show_efforts(self) -> None:
        if self.files.currentRow() >= 0:
            self.editor.show_ride(self.measurement.rides[self.files.currentRow()])

    def _refit(self) -> None:
        measurement = self.measurement
        self.fit = self.worth = None
        self.save.setEnabled(False)
        for task in (self._fitting, self._guessing, self._pricing):
            task.cancel()
        if not measurement.rides:
            self.result.show_refusal("")
            return

        def fit() -> Fit:
            assert measurement.rider
            result = measurement.fit()
            doubts = doubts_about(measurement.rider, fitted_rider(measurement.rider, result, ""))
            return replace(result, warnings=(*result.warnings, *doubts))

        self._fitting.run(fit, self._show_fit)

    def _refuse(self, reason: str) -> None:
        def offer(kind: str | None) -> None:
            if kind:
                switch = "Fit as that", lambda: self.start(kind, [], keep=True)
                self.result.show_refusal(f"This looks like “{KINDS[kind].title}”.\n\n{reason}", switch)

        self.result.show_refusal(reason)
        if not self.measurement.bouts:
            self._guessing.run(self.measurement.likelier_kind, offer)

    def _show_fit(self, fit: Fit) -> None:
        self.fit = fit
        self.result.show_fit(fit)
        rehearsed = any(marked.ride.path in self._rehearsed for marked in self.measurement.rides)
        self.save.setEnabled(bool(fit.values) and not rehearsed)
        self._price()

    def _price(self) -> None:
        fit, rider, course = self.fit, self.measurement.rider, self.course.currentData()
        self._show_worth(None)
        if fit and fit.values and rider:
            fitted = fitted_rider(rider, fit, "")
            self._pricing.run(
                lambda: worth_of_errors(fit, fitted, load_course(course), self._pricing.progress),
                self._show_worth,
            )

    def _show_worth(self, priced: Worth | None) -> None:
        self.worth = priced
        self._show_values()

    def _show_values(self) -> None:
        if self.fit and self.measurement.rider:
            self.result.show_values(self.fit, self.measurement.rider, self.worth, self._units)
