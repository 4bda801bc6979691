"""Fits from files: a season of rides, or tests with their efforts beside their result."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QShowEvent
from PySide6.QtWidgets import QProgressBar, QStackedWidget, QWidget

from coach.fitting.files import FitInput, read_rides
from coach.fitting.measurement import KINDS, Marked, Measurement
from coach.fitting.season import SeasonFit
from coach.fitting.values import doubts_about, fitted_rider
from coach.planning.state import State
from coach.ui import theme
from coach.ui.dialogs import choose_files, choose_folder
from coach.ui.error_log import guarded
from coach.ui.rider.efforts import EffortEditor
from coach.ui.rider.result import ResultView
from coach.ui.rider.season import SeasonView
from coach.ui.tasks import Task
from coach.ui.widgets import (
    STRETCH,
    Card,
    EmptyState,
    Segmented,
    Table,
    button,
    column,
    panel,
    row,
    scrolled,
)
from coach.units import METRIC, Units, clock
from policies.errors import InputError
from policies.fitting.result import Fit
from policies.marginal_gains import Worth, worth_of_errors
from policies.rider import Rider

_ROW_PX, _ROWS_IN_VIEW = 26, 4
SEASON = "season"
# A season does all that the fit of ordinary rides does.
_TITLES = {SEASON: "Season of rides"} | {key: kind.title for key, kind in KINDS.items() if key != "rides"}
# More files than this, dropped together, are not one test.
_MOST_TESTS = 5


def _kind_of(paths: list[Path], rider: Rider) -> str:
    with suppress(InputError):
        kind = Measurement("rides", rider).with_rides(read_rides(paths, True)[0]).likelier_kind()
        # One hilly race can pass for an interval test, which alone would give nothing.
        if kind and (kind != "intervals" or len(paths) > 1):
            return kind
    return SEASON


class FitView(QWidget):
    """`accepted` gives the measurement and its fit, when the user asks to keep them."""

    accepted = Signal(object, object)
    told = Signal(str, str)

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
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
        self.season.accepted.connect(self._keep_season)
        self.season.currentChanged.connect(self._show_rides)
        state.rider_switched.connect(self._forget_rider)
        state.plan_changed.connect(self._price)
        self._show_rides()

    def _lay_out(self) -> None:
        self.kinds = Segmented("Kind of fit", list(_TITLES.values()))
        self.kinds.changed.connect(lambda index: self.start(list(_TITLES)[index], [], keep=True))
        self.season = SeasonView(
            EmptyState(
                "Drop a folder of rides here",
                "A few months of ordinary rides give your power, drag and weight, and show how well your "
                "past races "
                "would have been predicted. The zip of a Strava or Garmin account works too.",
                button("Choose a folder…", self._choose_folder, "primary"),
                button("Choose files or a zip…", self._choose_files),
            )
        )
        self._adding = panel(
            row(
                button("Add files…", self._choose_files),
                button("Add a folder…", self._choose_folder),
                button("Clear", self.clear, "quiet"),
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
        self.save = button(
            "Save to the rider", lambda: self.accepted.emit(self.measurement, self.fit), "primary"
        )
        result = Card("Result", scrolled(self.result))
        result.header.addWidget(self.save)
        both = row(rides, result, gap=theme.GAP)
        both.setStretch(0, 5)
        both.setStretch(1, 6)
        self._stack = QStackedWidget()
        for screen in (self.empty, panel(both), self.season):
            self._stack.addWidget(screen)
        self.setLayout(column(row(self.kinds, STRETCH, self._adding), self.progress, self._stack, gap=12))

    @property
    def kind(self) -> str:
        return list(_TITLES)[self.kinds.current()]

    def show_rider(self, rider: Rider, units: Units) -> None:
        self._units = units
        self.season.show_rider(rider, units)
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
        self.kinds.set_current(list(_TITLES).index(kind))
        self._reading.cancel()
        if kind == SEASON:
            self.season.add(paths)
            self._show_rides()
            return
        self._show(replace(self.measurement, kind=kind, rides=()))
        if paths or kept:
            self._read(paths, kept)

    def clear(self) -> None:
        if self.kind == SEASON:
            self.season.clear()
        else:
            self.start(self.kind, [])

    def _forget_rider(self) -> None:
        """One rider's fit must never be saved to another. Rides that wait for a first rider stay."""
        if self.measurement.rider:
            self._reading.cancel()
            self.season.clear()
            self._show(replace(self.measurement, rides=()))

    def add(self, paths: list[Path]) -> None:
        """Whatever was dropped. A folder or a zip is a season, and a few files may turn out to be tests."""
        if (len(paths) > _MOST_TESTS and not self.measurement.rides) or any(
            path.is_dir() or path.suffix.lower() == ".zip" for path in paths
        ):
            self.start(SEASON, paths)
        elif self.kind == SEASON and not self.season.paths and self.measurement.rider:
            self._reading.run(
                partial(_kind_of, paths, self.measurement.rider), lambda kind: self.start(kind, paths)
            )
        else:
            self._add_to_this_kind(paths)

    def _add_to_this_kind(self, paths: list[Path]) -> None:
        if self.kind == SEASON:
            self.season.add(paths)
        else:
            self._read(paths, [])

    def _read(self, paths: list[Path], rides: list[FitInput]) -> None:
        before = self.measurement

        def read() -> tuple[list[Marked], list[str]]:
            known = [marked.ride for marked in before.rides] + rides
            new, notes = read_rides(paths, False, known, self._reading.progress)
            return [before.marked(ride) for ride in rides + new], notes

        def take(result: tuple[list[Marked], list[str]]) -> None:
            if result[1]:
                self.told.emit("\n".join(result[1]), "warning")
            self._show(replace(self.measurement, rides=(*self.measurement.rides, *result[0])))

        self._reading.run(read, take)

    def _choose_files(self) -> None:
        choose_files(self, "Choose rides", self.add)

    def _choose_folder(self) -> None:
        choose_folder(self, "Choose a folder of rides", lambda folder: self._add_to_this_kind([folder]))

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
        self._stack.setCurrentIndex(2 if self.kind == SEASON else bool(rides))
        self._adding.setVisible(bool(self.season.fit if self.kind == SEASON else rides))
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
        """On the course that is being planned, if there is one."""
        fit, rider, course, settings = (
            self.fit,
            self.measurement.rider,
            self._state.course,
            self._state.settings,
        )
        self._pricing.cancel()
        self._show_worth(None)
        if fit and fit.values and rider and course and self.isVisible():
            fitted = fitted_rider(rider, fit, "")
            self._pricing.run(
                lambda: worth_of_errors(fit, fitted, course, self._pricing.progress, settings),
                self._show_worth,
            )

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        self._price()

    def _keep_season(self, fit: SeasonFit) -> None:
        assert self._state.rider
        try:
            self._state.save_rider(fit.applied_to(self._state.rider))
        except InputError as error:
            self.told.emit(str(error), "error")
        else:
            self.told.emit(f"Saved to {self._state.rider.name}. Plans now use these values.", "good")

    def _show_worth(self, priced: Worth | None) -> None:
        self.worth = priced
        self._show_values()

    def _show_values(self) -> None:
        if self.fit and self.measurement.rider:
            self.result.show_values(self.fit, self.measurement.rider, self.worth, self._units)
