"""The Review page: past rides, and for the chosen one its review, its replay or a comparison."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtGui import QFocusEvent, QShowEvent
from PySide6.QtWidgets import QMenu, QProgressBar, QStackedWidget, QWidget

from coach import library
from coach.files.folders import data_subfolder
from coach.files.names import safe_stem
from coach.review import words
from coach.review.history import LibraryChoices
from coach.review.opening import RideFile
from coach.review.request import Answer, Request, answer, first_request, remember
from coach.review.sheet import save_csv
from coach.ui import theme
from coach.ui.dialogs import choose_file, choose_save_path, confirm
from coach.ui.error_log import guarded
from coach.ui.review.choices import Choices
from coach.ui.review.pdf import save_pdf
from coach.ui.review.replay import Replay
from coach.ui.review.report import Report
from coach.ui.review.ride_list import RideList
from coach.ui.tasks import Task, save_in_background
from coach.ui.widgets import Banner, ElidedLabel, EmptyState, Segmented, button, column, panel, row
from coach.units import read_clock
from policies.errors import InputError
from policies.solve import solve

if TYPE_CHECKING:
    from coach.ui.shell import Shell

REPORT, REPLAY = range(2)


class ReviewPage(QWidget):
    def __init__(self, shell: "Shell") -> None:
        super().__init__()
        self.shell = shell
        self.shown: Answer | None = None
        # Ahead of what is shown while a change is worked out, so that a second change adds to the first.
        self._asked: Request | None = None
        self.stored = LibraryChoices()
        self.reviewing, self.listing = Task(self), Task(self)
        self.rewinding = Task(self)
        self._solver = partial(solve, progress=self.reviewing.progress)
        self.rides, self.choices, self.report, self.replay = RideList(), Choices(), Report(), Replay()
        self.banner, self.hint = Banner(), Banner()
        self.title, self.subtitle = ElidedLabel(role="heading"), ElidedLabel(role="caption")
        self.view = Segmented("Review or replay", ["Review", "Replay"])
        self.save_button = button("Save  ")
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

        def work() -> Answer:
            file, kept = RideFile.read(path), path
            if path.resolve().parent != data_subfolder("rides").resolve():
                # A ride can be reviewed where it is, if the data folder cannot be written.
                with suppress(InputError):
                    kept = library.add_file("rides", path)
            request = first_request(kept, file.has_plan, self.shell.preferences)
            return answer(request, self._solver, file=file)

        self.banner.clear()
        self.reviewing.run(work, self._show)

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
        self._read_stored()

    def focusInEvent(self, event: QFocusEvent) -> None:
        if self.view.current() == REPLAY:
            self.replay.slider.setFocus()

    def _lay_out(self) -> None:
        self._busy = QProgressBar(maximum=0)
        self._busy.setAccessibleName("Reviewing the ride")
        self._busy.setFixedWidth(120)
        self._busy.hide()
        names = column(self.title, self.subtitle, gap=0)
        header = row(names, self._busy, self.view, self.save_button, gap=12)
        header.setStretch(0, 1)
        self._views, self._pages = QStackedWidget(), QStackedWidget()
        self._views.addWidget(self.report)
        self._views.addWidget(self.replay)
        self._ride_panel = panel(column(header, self.choices, self.hint, self._views, gap=12))
        self._waiting = EmptyState("Reviewing the ride…", "The first review also prepares the solver.")
        for part in (self.empty, self._waiting, self._ride_panel):
            self._pages.addWidget(part)
        self.rides.hide()
        layout = row(self.rides, column(self.banner, self._pages, gap=12), gap=theme.GAP)
        layout.setContentsMargins(theme.MARGIN, theme.GAP, theme.MARGIN, theme.GAP)
        self.setLayout(layout)

    def _connect(self) -> None:
        menu = QMenu(self)
        menu.addAction("As PDF, to print…", lambda: self._choose_save_path("PDF"))
        menu.addAction("As CSV, a row for each segment…", lambda: self._choose_save_path("CSV"))
        self.save_button.setMenu(menu)
        self.rides.chosen.connect(self.open_file)
        self.rides.add.clicked.connect(self._choose_ride)
        self.rides.remove.clicked.connect(self._confirm_delete)
        self.choices.plan_chosen.connect(lambda path: self._change(against=path))
        self.choices.other_chosen.connect(lambda path: self._change(other=path))
        self.choices.mark_typed.connect(self._move_mark)
        self.view.changed.connect(self.show_view)
        self.report.chosen.connect(self._replay_from)
        for task in (self.reviewing, self.rewinding):
            task.busy_changed.connect(self._show_busy)
        for task in (self.reviewing, self.rewinding, self.listing):
            task.failed.connect(self._show_error)
        self.shell.units_changed.connect(self._show_in_units)

    def _change(self, **changes: Any) -> None:
        if (before := self.shown) and self._asked:
            request = self._asked = replace(self._asked, **changes)

            def done(shown: Answer) -> None:
                remember(shown.request, self.shell.preferences)
                self._show(shown)

            self.banner.clear()
            self.reviewing.run(lambda: answer(request, self._solver, before), done)

    def _move_mark(self, mark: str, text: str) -> None:
        try:
            time_s = read_clock(text) if text.strip() else None
        except InputError as error:
            self._show_error(str(error))
            return
        if self._asked:
            self._change(marks=replace(self._asked.marks, **{mark: time_s}))

    def _replay_from(self, distance_m: float) -> None:
        if shown := self.shown:
            self.show_view(REPLAY, lambda: self.replay.seek(shown.review.playing_s(distance_m)))

    def _show(self, shown: Answer) -> None:
        self.shown, self._asked = shown, shown.request
        self.title.setText(words.title(shown.review))
        self._show_in_units()
        self._show_busy()
        self.show_view(REPORT)
        self._read_stored()

    def _show_in_units(self) -> None:
        units = self.shell.units
        self.replay.display.set_units(units)
        self.rides.set_rides(self.stored.rides, units)
        if shown := self.shown:
            self.subtitle.setText(words.subtitle(shown.review, units))
            self.report.show_review(shown.review, units, shown.comparison)
        self._show_choices()

    def _show_choices(self) -> None:
        self.rides.select(self.shown.request.ride if self.shown else None)
        if shown := self.shown:
            request, against = shown.request, shown.request.against
            named = against if isinstance(against, Path | None) else library.policy_title(shown.review.policy)
            self.choices.show_plans(self.stored, shown.file.has_plan, named)
            self.choices.show_others(self.stored, request.ride, request.other)
            self.choices.show_part(request.marks, shown.review.span_s)

    def _show_hint(self) -> None:
        shown, to_riders = self.shown, partial(self.shell.show_page, "rider")
        if shown is None or self.view.current() == REPLAY:
            self.hint.clear()
        elif shown.request.against is None and not shown.file.has_plan:
            message = "This rider is a guess. Choose who rode under Against, or add them first."
            self.hint.tell(message, "info", ("Add a rider", to_riders))
        else:
            self.hint.tell(words.refit_hint(shown.review), "warning", ("Refit the rider", to_riders))

    def _show_rides(self) -> None:
        self.rides.setVisible(bool(self.stored.rides or self.shown) and self.view.current() == REPORT)

    def _show_busy(self) -> None:
        busy = self.reviewing.busy or self.rewinding.busy
        self._busy.setVisible(busy)
        self._pages.setCurrentWidget(
            self._ride_panel if self.shown else self._waiting if busy else self.empty
        )

    def _show_error(self, message: str) -> None:
        self.banner.tell(message, "error")
        self._asked = self.shown.request if self.shown else None
        self._show_choices()

    def _read_stored(self) -> None:
        def done(stored: LibraryChoices) -> None:
            if stored != self.stored:
                self.stored = stored
                self.rides.set_rides(stored.rides, self.shell.units)
                self._show_choices()
                self._show_rides()
            if stored.rides and not (self.shown or self.reviewing.busy or self.banner.text()):
                self.open_file(stored.rides[0].path)

        self.listing.run(LibraryChoices.read, done)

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
            library.remove(path)
        except InputError as error:
            self._show_error(str(error))
            return
        self.shown = None
        self._show_busy()
        self._read_stored()
