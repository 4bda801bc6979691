"""Keeps a workbench's plan up to date, doing all that is slow off the GUI thread."""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from coach import library
from coach.library import RiderChange, StoredRider
from coach.planning.efforts import efforts
from coach.planning.solver import solve_brief
from coach.planning.workbench import Workbench, recalled, remembered, resmoothed, shelved_course
from coach.ui.tasks import Task
from coach.units import Units
from policies.course import Course
from policies.errors import InputError
from policies.problem import Problem
from policies.rider import Rider
from policies.settings import Settings

if TYPE_CHECKING:
    from coach.ui.shell import Shell
    from policies.policy import Policy

_REMEMBER_MS = 500
# A dragged slider draws every plan that takes less than this. A slower one is dropped for the newest.
_QUICK_SOLVE_S = 0.4
# Painting takes several times as long beside a solve, with which it shares the GIL. So the next one waits.
_PAINT_MS = 5


class Planner(QObject):
    # What is set, what is under way, or the list of riders.
    changed = Signal()
    # A new plan or pin, and whether a slider led to it.
    planned = Signal(bool)
    _compiling = Signal()

    def __init__(self, parent: QObject, shell: "Shell") -> None:
        super().__init__(parent)
        self.shell = shell
        self.bench = Workbench()
        self.riders: list[StoredRider] = []
        self.rider_change: RiderChange | None = None
        self.compiling = False
        self.error = ""
        # Worked out with the plan, off the GUI thread. The next plan may be ready before this one is drawn.
        self.efforts_of = lru_cache(maxsize=2)(efforts)
        self.loading, self.solving, self._listing = Task(self), Task(self), Task(self)
        self._when_solved: Callable[[Policy], object] | None = None
        self._remembering = QTimer(self, singleShot=True, interval=_REMEMBER_MS)
        self._remembering.timeout.connect(self._remember)
        # A slider has moved since the solve that is under way began.
        self._behind = False
        self._catching_up = QTimer(self, singleShot=True, interval=_PAINT_MS)
        self._catching_up.timeout.connect(lambda: self._solve(sliding=True))
        for task in (self.loading, self.solving, self._listing):
            task.failed.connect(self.failed)
        self.loading.busy_changed.connect(self.changed)
        self.solving.busy_changed.connect(self._note_solving)
        self._compiling.connect(self._note_compiling)

    @property
    def units(self) -> Units:
        return self.shell.units

    @property
    def pending(self) -> bool:
        """A plan for what is set is on its way."""
        return (
            self.bench.brief is not None and not self.bench.solved and (self.solving.busy or not self.error)
        )

    def close(self) -> None:
        self._behind = False
        self._catching_up.stop()
        self._remember()

    def recall(self) -> None:
        """Pick up where the last run left off."""
        stored = remembered(self.shell.preferences)

        def read() -> tuple[Workbench, list[StoredRider], list[str]]:
            riders, problems = library.riders()
            return recalled(stored, riders), riders, problems

        def take(found: tuple[Workbench, list[StoredRider], list[str]]) -> None:
            self.bench, self.riders, problems = found
            if problems:
                self.shell.tell(problems[0], "warning")
            if self.loading.busy:  # A file that was opened meanwhile comes first.
                self.bench.course = self.bench.course_path = None
            self._solve()

        self.loading.run(read, take)

    def open_course(self, path: Path, shelve: bool = True) -> None:
        def take(found: tuple[Course, Path]) -> None:
            self.bench.set_course(*found)
            self._solve()

        self.loading.run(lambda: shelved_course(path, shelve), take, interrupt=False)

    def open_saved(self, path: Path) -> None:
        self.loading.run(lambda: _load_policy(path), self._take_policy, interrupt=False)

    def plan_again(self, policy: "Policy", stored: StoredRider) -> None:
        """A saved policy's course and settings, for its rider as they are now."""

        def take(_: object) -> None:
            self._take_policy(policy)
            self.choose_rider(stored)

        # In turn, behind the recalling of the last run on a page that has only just been made.
        self.loading.run(lambda: None, take, interrupt=False)

    def open_rider(self, path: Path) -> None:
        def read() -> StoredRider:
            from coach.formats.riders import load_rider

            return StoredRider(path, load_rider(path))

        self.loading.run(read, self.choose_rider, interrupt=False)

    def choose_rider(self, stored: StoredRider) -> None:
        self.rider_change = None
        self.bench.set_rider(stored.rider, stored.path)
        self._solve()

    def add_rider(self, rider: Rider) -> None:
        """A rider who cannot be saved is still planned for."""
        self.rider_change = None
        self.bench.set_rider(rider, None)
        self._solve()
        try:
            self.bench.rider_path = library.add_rider(rider)
        except InputError as error:
            self.shell.tell(f"{rider.name} is not saved. {error}", "warning")
        self.refresh_riders()

    def refresh_riders(self) -> None:
        """A plan follows its rider's file. A saved policy stays as it is, and says that it is behind."""
        units, bench = self.units, self.bench
        saved = bench.rider if bench.rider_path is None else None

        def read() -> tuple[list[StoredRider], RiderChange | None]:
            return library.riders()[0], library.rider_change(saved, units) if saved else None

        def take(found: tuple[list[StoredRider], RiderChange | None]) -> None:
            self.riders = found[0]
            self.rider_change = found[1] if self.bench.rider is saved else None
            own = [stored for stored in self.riders if not stored.built_in]
            same = [stored for stored in self.riders if stored.path == self.bench.rider_path]
            for stored in same if self.bench.rider else own[:1]:
                if stored.rider != self.bench.rider:
                    self.choose_rider(stored)
            self.changed.emit()

        self._listing.run(read, take)

    def apply_settings(self, settings: Settings, smooth_m: float | None) -> None:
        course, path = self.bench.course, self.bench.course_path

        def take(cleaned: Course | None) -> None:
            if self.bench.course is course:
                self.bench.set_settings(settings, smooth_m, cleaned)
                self._solve()

        if course is None or smooth_m == self.bench.smooth_m:
            take(course)
        else:
            self.loading.run(lambda: resmoothed(course, path, smooth_m), take, interrupt=False)

    def try_value(self, key: str, value: float) -> None:
        self.bench.try_value(key, value)
        self._solve(sliding=True)

    def turn_wind(self, from_deg: float | None) -> None:
        self.bench.turn_wind(from_deg)
        self._solve(sliding=True)

    def reset_sliders(self) -> None:
        self.bench.reset_sliders()
        self._solve(sliding=True)

    def pin(self) -> None:
        self.when_solved(self._pin)

    def pin_saved(self, path: Path) -> None:
        self.loading.run(lambda: _load_policy(path), self._pin, interrupt=False)

    def when_solved(self, action: Callable[["Policy"], object]) -> None:
        """Act on the plan for what is set now: at once, or when it has been solved."""
        if self.bench.policy and self.bench.solved:
            action(self.bench.policy)
        elif self.pending:
            self._when_solved = action

    def tell(self, good_news: str) -> None:
        self.shell.tell(good_news, "good")

    def _remember(self) -> None:
        self._remembering.stop()
        self.bench.remember(self.shell.preferences)

    def _take_policy(self, policy: "Policy") -> None:
        self.solving.cancel()
        self._behind = False
        self.bench.open_policy(policy)
        self.rider_change = self._when_solved = None
        self._clear_error()
        self.planned.emit(False)
        self.refresh_riders()

    def _pin(self, policy: "Policy") -> None:
        try:
            self.bench.pin(policy, self.units)
        except InputError as error:
            self.failed(str(error))
        else:
            self._clear_error()
            self.planned.emit(True)

    def _solve(self, sliding: bool = False) -> None:
        brief, last = self.bench.brief, self.bench.policy
        self._clear_error()
        self._remembering.start()
        quick = sliding and last is not None and last.solve_s < _QUICK_SOLVE_S
        self._behind = quick and self.solving.busy
        self._catching_up.stop()
        if self.bench.course and not self._behind:
            self.solving.run(lambda: self._solved(brief), lambda new: self._accept(new, sliding))
        self.changed.emit()

    def _solved(self, brief: Problem | None) -> "Policy | None":
        policy = solve_brief(brief, self.solving.progress, self._compiling.emit)
        if policy:
            self.efforts_of(policy)
        return policy

    def _accept(self, policy: "Policy | None", sliding: bool) -> None:
        if policy is None:
            return
        self.bench.accept(policy)
        self.planned.emit(sliding)
        if self._when_solved and self.bench.solved:
            action, self._when_solved = self._when_solved, None
            action(policy)

    def _note_compiling(self) -> None:
        self.compiling = True
        self.changed.emit()

    def _note_solving(self, busy: bool) -> None:
        self.compiling &= busy
        if self._behind and not busy:
            self._catching_up.start()
        self.changed.emit()

    def failed(self, message: str) -> None:
        self.error, self._when_solved = message, None
        self.shell.show_error(message)
        self.changed.emit()

    def _clear_error(self) -> None:
        if self.error and self.shell.banner.text() == self.error:
            self.shell.banner.clear()
        self.error = ""


def _load_policy(path: Path) -> "Policy":
    from policies.policy_file import load_policy

    return load_policy(path)
