"""The Review page: past rides, and for the chosen one its review, its replay or a comparison."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtGui import QFocusEvent, QShowEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from coach import library
from coach.files.folders import data_subfolder
from coach.files.names import safe_stem
from coach.review import words
from coach.review.history import LibraryChoices
from coach.review.opening import RideFile
from coach.review.own_route import GUESSED_NAME
from coach.review.request import Answer, Request, answer, first_request, forget, owners, remember
from coach.review.sheet import save_csv
from coach.ui import theme
from coach.ui.dialogs import choose_file, choose_save_path, confirm
from coach.ui.error_log import guarded
from coach.ui.progress import Progress
from coach.ui.review.choices import Choices
from coach.ui.review.following import as_things_stand
from coach.ui.review.pdf import save_pdf
from coach.ui.review.replay import Replay
from coach.ui.review.report import Report
from coach.ui.review.ride_list import RideList
from coach.ui.tasks import Task, save_in_background
from coach.ui.widgets import (
    Banner,
    ElidedLabel,
    EmptyState,
    Segmented,
    Tone,
    button,
    column,
    menu_button,
    panel,
    row,
    set_tip,
)
from policies.course import Course
from policies.errors import InputError
from policies.policy import Policy
from policies.problem import Problem
from policies.rider import Rider
from policies.settings import Settings
from policies.solve import solve

if TYPE_CHECKING:
    from coach.ui.shell import Shell

REPORT, REPLAY = range(2)


class ReviewPage(QWidget):
    def __init__(self, shell: "Shell") -> None:
        super().__init__()
        self.shell, self.state = shell, shell.state
        self.shown: Answer | None = None
        # Ahead of what is shown while a change is worked out, so that a second change adds to the first.
        self._asked: tuple[RideFile, Request] | None = None
        # The last request that failed, and the state's ride when last looked at: neither is tried twice.
        self._refused: Request | None = None
        self._followed: Path | None = None
        self.stored = LibraryChoices()
        self.reviewing, self.listing = Task(self), Task(self)
        self.rewinding = Task(self)
        self.rides = RideList(self.state)
        self.choices, self.report, self.replay = Choices(), Report(), Replay()
        self.banner, self.hint = shell.banner, Banner()
        # The last failure, until something else is asked for.
        self._error = ""
        self.title, self.subtitle = ElidedLabel(role="heading"), ElidedLabel(role="caption")
        self.view = Segmented("Review or replay", ["Review", "Replay"])
        self.save_button = menu_button("Save")
        self.empty = EmptyState(
            "See where each second went",
            "Every ride that Derny coaches is kept here. You can also add one from a head unit or another "
            "program: FIT, TCX, GPX, CSV, PerfPro or CompuTrainer.",
            button("Add a ride…", self._choose_ride, "primary"),
            button("Watch the demo", shell.demo),
        )
        self._lay_out()
        self._connect()

    def open_file(self, path: Path) -> None:
        """Review a ride, and keep a copy of it with the others."""

        def read() -> tuple[RideFile, Request]:
            file, kept = RideFile.read(path), path
            if path.resolve().parent != data_subfolder("rides").resolve():
                # A ride can be reviewed where it is, if the data folder cannot be written.
                with suppress(InputError):
                    kept = library.add_file("rides", path)
            return file, first_request(kept, file.has_plan, self.shell.preferences)

        self._clear_error()
        self._followed = self.state.ride
        self.reviewing.run(read, lambda found: self._ask(*found))

    def play(self, shown: Answer) -> None:
        self.reviewing.cancel()
        self._show(shown)
        self.show_view(REPLAY, lambda: self.replay.set_playing(True))

    def show_view(self, view: int, then: Callable[[], object] = lambda: None) -> None:
        """`then` is called once the view is there, which for a long ride's replay takes a moment."""
        review = self.shown.review if self.shown else None

        def turn(_: object = None) -> None:
            self.view.set_current(view)
            self._views.setCurrentIndex(view)
            self.choices.setVisible(view == REPORT)
            self._show_hint()
            self._show_rides()
            if review and view == REPLAY:
                self.replay.set_review(review)
                self.replay.slider.setFocus()
            then()

        if review and view == REPLAY:
            self.rewinding.run(lambda: review.player, turn)
        else:
            self.rewinding.cancel()
            turn()

    def save(self, path: Path) -> None:
        """As CSV if the name ends so, and else as PDF."""
        if shown := self.shown:
            review, comparison, units = shown.review, shown.comparison, self.shell.units
            write: Callable[[], None] = partial(save_pdf, review, path, units, comparison)
            if path.suffix.lower() == ".csv":
                write = partial(save_csv, review, path, comparison)
            tell = self.banner.tell
            save_in_background(
                self, write, lambda _: tell(f"Saved as {path}", "good"), partial(tell, tone="error")
            )

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        self._follow()
        self._read_stored()

    def focusInEvent(self, event: QFocusEvent) -> None:
        if self.view.current() == REPLAY:
            self.replay.slider.setFocus()

    def _lay_out(self) -> None:
        names = column(self.title, self.subtitle, gap=0)
        header = row(
            names,
            Progress(self.reviewing, cancel=self._cancel),
            self.choices.rider,
            self.view,
            self.save_button,
            gap=12,
        )
        header.setStretch(0, 1)
        self._views, self._pages = QStackedWidget(), QStackedWidget()
        self._views.addWidget(self.report)
        self._views.addWidget(self.replay)
        self._ride_panel = panel(column(header, self.choices, self.hint, self._views, gap=12))
        self._waiting = EmptyState(
            "Reviewing the ride…",
            "The first review takes longer than the rest.",
            Progress(self.reviewing, cancel=self._cancel),
        )
        for part in (self.empty, self._waiting, self._ride_panel):
            self._pages.addWidget(part)
        self.rides.hide()
        layout = row(self.rides, self._pages, gap=theme.GAP)
        layout.setContentsMargins(theme.MARGIN, theme.GAP, theme.MARGIN, theme.GAP)
        self.setLayout(layout)

    def _connect(self) -> None:
        menu = self.save_button.menu()
        menu.addAction("As PDF, to print…", lambda: self._choose_save_path("PDF"))
        menu.addAction("As CSV, a row for each 100 m…", lambda: self._choose_save_path("CSV"))
        self.rides.chosen.connect(self.open_file)
        self.rides.add.clicked.connect(self._choose_ride)
        self.rides.remove.clicked.connect(self._confirm_delete)
        self.choices.plan_chosen.connect(lambda path: self._change(against=path))
        self.choices.rider_chosen.connect(self._change_rider)
        self.choices.other_chosen.connect(lambda path: self._change(other=path))
        self.choices.mark_typed.connect(self._move_mark)
        self.view.changed.connect(lambda view: self.show_view(view, self._follow))
        self.report.chosen.connect(self._replay_from)
        for task in (self.reviewing, self.rewinding):
            task.busy_changed.connect(self._show_busy)
        for task in (self.reviewing, self.rewinding, self.listing):
            task.failed.connect(self._show_error)
        self.shell.units_changed.connect(self._show_in_units)
        self.state.rider_switched.connect(self._switch_rider)
        self.state.plan_changed.connect(self._follow)
        self.state.ride_changed.connect(self._follow)

    def _ask(self, file: RideFile, request: Request) -> None:
        request = as_things_stand(request, file, self.state)
        before, plan, self._asked = self.shown, self.state.plan, (file, request)
        solved = [policy for policy in (plan, before.review.policy if before else None) if policy]

        def solver(course: Course, rider: Rider, settings: Settings) -> Policy:
            same = (policy for policy in solved if Problem.of(policy) == Problem(course, rider, settings))
            return next(same, None) or solve(course, rider, settings, self.reviewing.progress)

        def done(shown: Answer) -> None:
            remember(shown.request, self.shell.preferences)
            self._show(shown)
            self._follow()

        self.reviewing.run(lambda: answer(request, solver, before, file), done)

    def _change(self, **changes: Any) -> None:
        if self._asked:
            self._clear_error()
            self._ask(self._asked[0], replace(self._asked[1], **changes))

    def _change_rider(self, path: Path) -> None:
        if self._asked:
            request = self._asked[1]
            own_route = request.rider and request.against == request.rider.path
            rider = next((one for one in self.state.riders if one.path == path), None)
            self._change(rider=rider, against=path if own_route else request.against)

    def _follow(self) -> None:
        """Catch up with the state. Out of sight, or in a replay, that can wait."""
        if not self.isVisible():
            return
        if (ride := self.state.ride) and ride != self._followed:
            self.open_file(ride)
        elif self._asked and self.view.current() == REPORT and not self.reviewing.busy:
            file, request = self._asked
            if (now := as_things_stand(request, file, self.state)) not in (request, self._refused):
                self._ask(file, now)
        self._show_in_words()

    def _switch_rider(self) -> None:
        """Another rider's ride gives way to this one's newest."""
        self.rides.everyone.setChecked(False)
        rider = self._asked[1].rider if self._asked else None
        if rider and rider.path != self.state.rider_path:
            self._clear()
        self._read_stored()

    def _cancel(self) -> None:
        self.reviewing.cancel()
        self._show_error("The review was cancelled.", "info")

    def _clear(self) -> None:
        self.reviewing.cancel()
        if self.shown and self.state.ride == self.shown.request.ride:
            self.state.set_ride(None)
        self.shown = self._asked = None
        self._clear_error()
        self.show_view(REPORT)
        self._show_busy()

    def _move_mark(self, mark: str, time_s: float | None) -> None:
        if self._asked:
            self._change(marks=replace(self._asked[1].marks, **{mark: time_s}))

    def _replay_from(self, distance_m: float) -> None:
        if shown := self.shown:
            self.show_view(REPLAY, lambda: self.replay.seek(shown.review.playing_s(distance_m)))

    def _show(self, shown: Answer) -> None:
        self.shown, self._asked = shown, (shown.file, shown.request)
        self._followed = shown.request.ride
        self.title.setText(words.title(shown.review))
        self._show_in_units()
        self._show_busy()
        self.show_view(REPORT)
        self._read_stored()
        self.state.set_ride(shown.request.ride)

    def _show_in_units(self) -> None:
        units = self.shell.units
        self.replay.display.set_units(units)
        if shown := self.shown:
            self.subtitle.setText(words.subtitle(shown.review, units))
            set_tip(self.subtitle, self.subtitle.text())
            self.report.show_review(shown.review, units, shown.comparison)
        self._show_in_words()

    def _show_in_words(self) -> None:
        """The list, the choices and the hint, which all name riders."""
        self.rides.set_rides(self.stored.rides)
        self.rides.select(self.shown.request.ride if self.shown else None)
        self._show_rides()
        self._show_hint()
        if shown := self.shown:
            self.choices.show_plans(self.stored, shown)
            self.choices.show_riders(self.state.riders, shown)
            self.choices.show_others(self.stored, shown.request.ride, shown.request.other)
            file_s = shown.review.part.file_s if shown.review.part else shown.review.time_s
            self.choices.show_part(shown.request.marks, shown.review.span_s, file_s)

    def _show_hint(self) -> None:
        shown = self.shown
        if shown is None or self.view.current() == REPLAY:
            self.hint.clear()
            return
        request, policy, refit = shown.request, shown.review.policy, words.refit_hint(shown.review)
        rider = self.state.rider_named(policy.rider.name)
        changed = rider and library.changes_since(policy.rider, rider.rider, self.shell.units)
        as_ridden = shown.file.has_plan and request.against is None
        if rider and changed and (refit or not as_ridden):
            today = rider.path if as_ridden else Problem(policy.course, rider.rider, policy.settings)
            self.hint.tell(changed, "info", ("Use today's values", lambda: self._change(against=today)))
        elif policy.rider.name == GUESSED_NAME:
            message = "This rider is a guess. Add the one who rode, for a true review."
            self.hint.tell(message, "info", ("Add a rider", partial(self.shell.show_page, "rider")))
        else:
            action = "Refit the rider", lambda: self.shell.open_rides([request.ride], policy.rider.name)
            self.hint.tell(refit, "warning", action if rider else None)

    def _show_rides(self) -> None:
        self.rides.setVisible(bool(self.stored.rides or self.shown) and self.view.current() == REPORT)

    def _show_busy(self) -> None:
        busy = self.reviewing.busy or self.rewinding.busy
        self._pages.setCurrentWidget(
            self._ride_panel if self.shown else self._waiting if busy else self.empty
        )

    def _show_error(self, message: str, tone: Tone = "error") -> None:
        self._error = message
        self.banner.tell(message, tone)
        self._refused = self._asked[1] if self._asked else None
        self._asked = (self.shown.file, self.shown.request) if self.shown else None
        self._show_in_words()

    def _clear_error(self) -> None:
        if self.banner.text() == self._error:
            self.banner.clear()
        self._error = ""

    def _read_stored(self) -> None:
        def done(stored: LibraryChoices) -> None:
            if stored != self.stored:
                self.stored = stored
                self._show_in_words()
            idle = not (self.shown or self.reviewing.busy or self._error)
            if idle and self.isVisible() and (own := next(filter(self.rides.is_own, stored.rides), None)):
                self.open_file(own.path)

        self.listing.run(partial(LibraryChoices.read, owners(self.shell.preferences)), done)

    def _choose_ride(self) -> None:
        choose_file(self, "Add a ride", self.open_file)

    def _choose_save_path(self, kind: str) -> None:
        name = f"{safe_stem(self.title.text())} review.{kind.lower()}"
        choose_save_path(self, f"Save the review as {kind}", name, self.save, f"{kind} (*.{kind.lower()})")

    def _confirm_delete(self) -> None:
        if shown := self.shown:
            detail = "Derny's copy is deleted for good. A file that you added it from is not touched."
            confirm(
                self,
                f"Delete {self.title.text()}?",
                detail,
                "Delete",
                lambda: self._delete(shown.request.ride),
            )

    def _delete(self, path: Path) -> None:
        try:
            for copy in next((ride.paths for ride in self.stored.rides if path in ride.paths), [path]):
                library.remove(copy)
                forget(copy, self.shell.preferences)
        except InputError as error:
            self._show_error(str(error))
            return
        self._clear()
        self._read_stored()
