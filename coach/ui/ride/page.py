"""The Ride page. It moves from empty to the start line, through the ride, to its summary."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QProgressBar, QStackedWidget, QWidget

from coach.live.inputs import Command
from coach.live.setup import Setup
from coach.live.update import Phase, Update
from coach.riding.sources import is_played, kind_of
from coach.ui.dialogs import choose_file, choose_save_path, confirm
from coach.ui.error_log import guarded
from coach.ui.ride.awake import KeepAwake
from coach.ui.ride.finish import Finish
from coach.ui.ride.link import Link
from coach.ui.ride.riding import Riding
from coach.ui.screen.covering import with_cover_warning
from coach.ui.tasks import Task, save_in_background
from coach.ui.widgets import EmptyState, button, column

if TYPE_CHECKING:
    from coach.ui.ride.start_line import StartLine
    from coach.ui.shell import Shell
    from hardware.source import Source
    from policies.policy import Policy

COMPILING = "Compiling the solver. This happens only the first time, and takes up to a minute."


class RidePage(QWidget):
    _compiling = Signal()

    def __init__(self, shell: "Shell") -> None:
        super().__init__()
        self._shell = shell
        self.policy: Policy | None = None
        self.setup = Setup()
        self.link = Link(self)
        self._loading = Task(self)
        self._awake = KeepAwake(self)
        self.demo = button("Watch the demo", self.start_demo)
        self.empty = EmptyState(
            "Nothing to ride yet",
            "Plan a course and choose “Ride this”, or open a policy that you saved. "
            "The demo shows a simulated rider being coached.",
            button("Plan a course", lambda: shell.show_page("plan"), "primary"),
            button("Open a policy…", self._choose_policy),
            self.demo,
        )
        progress = QProgressBar(minimum=0, maximum=0)
        progress.setFixedWidth(240)
        progress.setAccessibleName("Working")
        self.waiting = EmptyState("", "", progress)
        self.riding, self.finish = Riding(shell), Finish()
        self._stack = QStackedWidget()
        for stage in (self.empty, self.waiting, self.riding, self.finish):
            self._stack.addWidget(stage)
        self.setLayout(column(self._stack))
        self._connect()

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

    @cached_property
    def start_line(self) -> "StartLine":
        """Made late: a ride from the command line has no need of it."""
        from coach.ui.ride.start_line import StartLine

        start_line = StartLine(self._shell)
        start_line.go.clicked.connect(self._leave_start_line)
        self._stack.addWidget(start_line)
        return start_line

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

    def set_policy(self, policy: "Policy") -> None:
        """Go to the start line."""

        def take() -> None:
            self.policy = policy
            self._back()

        self._after_this_ride(take)

    def open_file(self, path: Path) -> None:
        def load() -> "Policy":
            from policies.policy_file import load_policy

            return load_policy(path)

        self._load("Opening the policy", load, self.set_policy)

    def start_demo(self) -> None:
        from coach.riding.demo import demo_policy, window_setup

        self._load("Planning the demo", demo_policy, lambda policy: self.begin(policy, window_setup(policy)))

    def resume(self, path: Path) -> None:
        from coach.recordings.recording import resumed

        self._load("Picking the ride up", lambda: resumed(path), lambda found: self.begin(*found))

    def begin(self, policy: "Policy", setup: Setup, source: "Source | None" = None) -> None:
        """Connect. A played ride starts by itself; a real rider warms up, and starts when ready."""
        self.policy, self.setup = policy, setup
        self.riding.begin(policy, _source_words(setup))
        self._wait("Getting ready")
        start = is_played(setup.source) or setup.stop_after_s is not None
        self.link.open(policy, setup, start, source)

    def _after_this_ride(self, then: Callable[[], object]) -> None:
        """Do it now, unless it would end a real ride: then ask first."""
        if not self.in_earnest:
            then()
            return

        confirm(self, "End this ride?", "What you have ridden so far is kept.", "End ride", then)

    def _load(self, doing: str, work: Callable[[], object], done: Callable[[Any], object]) -> None:
        def announced() -> object:
            from policies.kernels.compiled import on_compile

            with on_compile(self._compiling.emit):
                return work()

        def start() -> None:
            self.link.drop()
            self._wait(doing)
            self._loading.run(announced, done)

        self._after_this_ride(start)

    def _wait(self, doing: str) -> None:
        self.waiting.title.setText(f"{doing}…")
        self.waiting.text.setText("")
        self._show(self.waiting)

    def _show(self, stage: QWidget) -> None:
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
        if self.policy:
            self.start_line.set_policy(self.policy)
        self._show(self.start_line if self.policy else self.empty)

    def _give_up(self, message: str) -> None:
        self._back()
        self._shell.show_error(message)

    def _leave_start_line(self) -> None:
        policy, setup, rival = self.policy, self.start_line.setup(), self.start_line.ghost.currentData()
        assert policy

        def with_ghost() -> Setup:
            from coach.review.ghosts import load_ghost

            return replace(setup, ghost=load_ghost(rival, policy)) if rival else setup

        self._shell.banner.clear()
        self._load("Getting ready", with_ghost, lambda setup: self.begin(policy, setup))

    def _show_update(self, update: Update) -> None:
        self.riding.show_update(with_cover_warning(update))
        if update.summary is None:
            if self.stage is not self.riding:
                self._show(self.riding)
        elif update.summary.time_s > 0:
            self._show_summary()
            self.finish.show_recording(None)
            self._show(self.finish)

    def _show_summary(self) -> None:
        update = self.riding.display.last_update
        if self.policy and update and update.summary:
            self.finish.show_ride(self.policy, update, update.summary, self._shell.units)

    def _show_recording(self) -> None:
        if self.stage is not self.finish or self.link.session is None:
            self._back()
            return
        self.finish.show_recording(self.recording_path, self.link.session.recording_warning)

    def _choose_policy(self) -> None:
        choose_file(self, "Open a policy", self._shell.open_file, "Policies (*.h5);;All files (*)")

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
        self.link.close()
        self._awake.set(False)
        self.riding.small_window.close()


def _source_words(setup: Setup) -> str:
    words = kind_of(setup.source).title
    if setup.speed == 1:
        return words
    return f"{words}, at {setup.speed:g}×" if math.isfinite(setup.speed) else f"{words}, at full speed"
