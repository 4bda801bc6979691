"""The Ride page. It moves from the start line of the current plan, through the ride, to its summary."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QProgressBar, QStackedWidget, QWidget

from coach.files.logs import error_log_path
from coach.live.inputs import Command
from coach.live.setup import Setup
from coach.live.update import Phase, Update
from coach.riding.demo import demo_policy, window_setup
from coach.riding.sources import is_played, kind_of
from coach.ui.dialogs import choose_file, choose_save_path, confirm
from coach.ui.error_log import guarded
from coach.ui.ride.awake import KeepAwake
from coach.ui.ride.finish import Finish
from coach.ui.ride.link import Link
from coach.ui.ride.resume import offer_resume
from coach.ui.ride.riding import Riding
from coach.ui.screen.covering import with_cover_warning
from coach.ui.tasks import Task, save_in_background
from coach.ui.widgets import EmptyState, button, column

if TYPE_CHECKING:
    from coach.ui.ride.start_line import StartLine
    from coach.ui.shell import Shell
    from hardware.source import Source
    from policies.policy import Policy

COMPILING = "Getting the planner ready. This happens only the first time, and takes up to a minute."


class RidePage(QWidget):
    """It shows the shell's plan. Only a ride keeps its own, for as long as it is ridden and summed up."""

    _compiling = Signal()

    def __init__(self, shell: "Shell") -> None:
        super().__init__()
        self._shell, self._state = shell, shell.state
        self.setup = Setup()
        self._ridden: Policy | None = None
        # Whether it has left the start line, and what the shell's plan was last seen to be for.
        self._away = False
        self._problem: object = None
        self.link = Link(self)
        self._loading = Task(self)
        self._awake = KeepAwake(self)
        self.demo = button("Watch the demo", self.start_demo)
        self.empty = EmptyState(
            "Nothing to ride yet",
            "Plan a course, or open a plan that you saved. The demo shows a simulated rider being coached.",
            button("Plan a course", lambda: shell.show_page("plan"), "primary"),
            button("Open a plan…", self._choose_plan),
            self.demo,
        )
        progress = QProgressBar(minimum=0, maximum=0)
        progress.setFixedWidth(240)
        progress.setAccessibleName("Working")
        self.cancel = button("Cancel", self._back)
        self.waiting = EmptyState("", "", progress, self.cancel)
        self.riding, self.finish = Riding(shell), Finish()
        self._stack = QStackedWidget()
        for stage in (self.empty, self.waiting, self.riding, self.finish):
            self._stack.addWidget(stage)
        self.setLayout(column(self._stack))
        self._connect()
        self._follow_plan()

    def _connect(self) -> None:
        self.link.updated.connect(self._show_update)
        self.link.noted.connect(self._shell.tell)
        self.link.ended.connect(self._show_recording)
        for failed in (self.link.failed, self._loading.failed):
            failed.connect(self._give_up)
        self._compiling.connect(lambda: self.waiting.text.setText(COMPILING))
        self.riding.commanded.connect(self.link.send)
        self.riding.end_asked.connect(lambda: self._after_this_ride(lambda: self.link.send(Command.END)))
        self.finish.again.clicked.connect(self._back)
        self.finish.review.clicked.connect(self._review)
        self.finish.export.clicked.connect(self._export)
        self._shell.units_changed.connect(self._show_summary)
        # It follows the state's `plan_changed`, and also tells when planning begins or fails.
        self._shell.planner.changed.connect(self._follow_plan)

    @cached_property
    def start_line(self) -> "StartLine":
        """Made late: a ride from the command line has no need of it."""
        from coach.ui.ride.start_line import StartLine

        start_line = StartLine(self._shell)
        start_line.go.clicked.connect(self._leave_start_line)
        self._stack.addWidget(start_line)
        return start_line

    @property
    def policy(self) -> "Policy | None":
        """The plan on show."""
        return self._ridden or self._state.plan

    @property
    def stage(self) -> QWidget | None:
        return self._stack.currentWidget()

    @property
    def recording_path(self) -> Path | None:
        return self.link.session.recording_path if self.link.session else None

    @property
    def in_earnest(self) -> bool:
        """A real rider is on the course, so that ending it loses something."""
        update = self.riding.display.last_update
        under_way = update is not None and update.phase in (Phase.RIDING, Phase.PAUSED)
        return self.stage is self.riding and under_way and not is_played(self.setup.source)

    def close_question(self) -> tuple[str, str, str] | None:
        detail = "The ride so far is kept, and Derny offers to go on with it the next time that it starts."
        return ("Quit in the middle of this ride?", detail, "Quit") if self.in_earnest else None

    def set_policy(self, policy: "Policy") -> None:
        """Make it the current plan, and go to its start line."""

        def take() -> None:
            self._make_current(policy)
            self._back()

        self._after_this_ride(take)

    def open_file(self, path: Path) -> None:
        self._shell.planner.open_saved(path, lambda: self._after_this_ride(self._back))

    def start_demo(self) -> None:
        self._load("Planning the demo", demo_policy, lambda policy: self.begin(policy, window_setup(policy)))

    def resume(self, path: Path) -> None:
        from coach.recordings.recording import resumed

        self._load("Picking the ride up", lambda: resumed(path), lambda found: self.begin(*found))

    def begin(self, policy: "Policy", setup: Setup, source: "Source | None" = None) -> None:
        """Make it the current plan, unless it is the demo's, and connect."""
        if not setup.demo:
            self._make_current(policy)
        self._open(policy, setup, source)

    def _make_current(self, policy: "Policy") -> None:
        if policy is not self._state.plan:
            self._shell.planner.loading.cancel()
            self._shell.planner.take_policy(policy)

    def _open(self, policy: "Policy", setup: Setup, source: "Source | None" = None) -> None:
        """A played ride starts by itself; a real rider warms up, and starts when ready."""
        self._ridden, self.setup = policy, setup
        self.riding.begin(policy, _source_words(setup), kind_of(setup.source).physics == "game")
        self._leave_plan("Getting ready")
        self.link.open(policy, setup, is_played(setup.source) or setup.stop_after_s is not None, source)

    def _follow_plan(self) -> None:
        """Another rider, course or setting ends whatever was for the old one, unless that is a real ride."""
        before, self._problem = self._problem, self._state.bench.problem
        if not self._away:
            self._show_plan()
        elif before not in (None, self._problem) and not self.in_earnest:
            self._back()

    def _show_plan(self) -> None:
        planner = self._shell.planner
        if self._state.plan:
            self.start_line.follow_plan()
            self._show(self.start_line)
        elif planner.pending or planner.loading.busy:
            self._wait("Planning", COMPILING * planner.compiling)
        else:
            self._show(self.empty)

    def _after_this_ride(self, then: Callable[[], object]) -> None:
        """Do it now, unless it would end a real ride: then ask first."""
        if self.in_earnest:
            confirm(self, "End this ride?", "What you have ridden so far is kept.", "End ride", then)
        else:
            then()

    def _load(self, doing: str, work: Callable[[], object], done: Callable[[Any], object]) -> None:
        def announced() -> object:
            from policies.kernels.compiled import on_compile

            with on_compile(self._compiling.emit):
                return work()

        def start() -> None:
            self.link.drop()
            self._leave_plan(doing)
            self._loading.run(announced, done)

        self._after_this_ride(start)

    def _leave_plan(self, doing: str) -> None:
        self._away = True
        self._wait(doing)

    def _wait(self, doing: str, detail: str = "") -> None:
        self.waiting.title.setText(f"{doing}…")
        self.waiting.text.setText(detail)
        self.cancel.setVisible(self._away)
        self._show(self.waiting)

    def _show(self, stage: QWidget) -> None:
        if stage is self.stage:
            return
        self._stack.setCurrentWidget(stage)
        self.setFocusProxy(stage)
        if self.isVisible():
            stage.setFocus()
        self._awake.set(stage is self.riding and not is_played(self.setup.source))
        if stage is not self.riding:
            self.riding.small.setChecked(False)

    def _back(self) -> None:
        self.link.drop()
        self._loading.cancel()
        self._ridden, self._away = None, False
        self._show_plan()

    def _give_up(self, message: str) -> None:
        self._back()
        self._shell.show_error(message)

    def _leave_start_line(self) -> None:
        policy, setup, rival = self._state.plan, self.start_line.setup(), self.start_line.ghost.currentData()
        assert policy

        def with_ghost() -> Setup:
            from coach.review.ghosts import load_ghost

            return replace(setup, ghost=load_ghost(rival, policy)) if rival else setup

        self._shell.banner.clear()
        self._load("Getting ready", with_ghost, lambda setup: self._open(policy, setup))

    def _show_update(self, update: Update) -> None:
        self.riding.show_update(with_cover_warning(update))
        if self.link.session:
            self.link.session.confirm_shown()
        if update.phase is not Phase.FINISHED:
            self._show(self.riding)
        elif update.summary and update.summary.time_s > 0:
            self._show_summary()
            self.finish.show_recording(None)
            self._show(self.finish)

    def _show_summary(self) -> None:
        update = self.riding.display.last_update
        if self._ridden and update and update.summary:
            self.finish.show_ride(self._ridden, update, update.summary, self._shell.units)

    def _show_recording(self) -> None:
        session, path = self.link.session, self.recording_path
        if session and self.stage is self.finish:
            self.finish.show_recording(path, session.recording_warning)
        else:
            self._back()
        if path:
            self._state.set_ride(path)
        if session and not (session.last_update and session.last_update.summary):
            self._shell.show_error(f"The coach failed. The ride is kept; see {error_log_path()}.")
            offer_resume(self._shell)

    def _choose_plan(self) -> None:
        choose_file(self, "Open a plan", self._shell.open_file, "Derny plans (*.h5);;All files (*)")

    def _review(self) -> None:
        self._shell.leave_full_screen()
        self._shell.show_page("review").open_file(self.recording_path)

    def _export(self) -> None:
        recording = self.recording_path
        assert recording

        def save(path: Path) -> Path:
            from coach.exports.rides import export_ride
            from coach.recordings.recording import load_recording

            export_ride(load_recording(recording).ride(), path)
            return path

        def chosen(path: Path) -> None:
            shell = self._shell
            save_in_background(
                self, lambda: save(path), lambda _: shell.tell(f"Saved {path}.", "good"), shell.show_error
            )

        choose_save_path(self, "Save the ride", f"{recording.stem}.fit", chosen, "FIT activity (*.fit)")

    @guarded
    def closeEvent(self, event: QCloseEvent) -> None:
        self.link.close(to_resume=self.in_earnest)
        self._awake.set(False)
        self.riding.small_window.close()


def _source_words(setup: Setup) -> str:
    words = kind_of(setup.source).title
    if setup.speed == 1:
        return words
    return f"{words}, at {setup.speed:g}×" if math.isfinite(setup.speed) else f"{words}, at full speed"
