"""Keeps the state's plan up to date, doing all that is slow off the GUI thread."""

from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QTimer, Signal

from coach.planning.efforts import efforts
from coach.planning.options import reconciled, settings_of
from coach.planning.solver import solve_problem
from coach.planning.state import State
from coach.planning.workbench import resmoothed
from coach.ui.tasks import Task
from coach.units import Units
from policies.course import Course
from policies.errors import InputError
from policies.problem import Problem
from policies.settings import Settings

if TYPE_CHECKING:
    from policies.finish_range import FinishRange
    from policies.policy import Policy

_REMEMBER_MS = 500
# A dragged slider draws every plan that takes less than this. A slower one is dropped for the newest.
_QUICK_SOLVE_S = 0.4
# Painting takes several times as long beside a solve, with which it shares the GIL. So the next one waits.
_PAINT_MS = 5
_CANCELLED = "Planning was cancelled."


class Planner(QObject):
    # What is set, or what is under way.
    changed = Signal()
    # A new plan or pin, and whether a slider led to it.
    planned = Signal(bool)
    _compiling = Signal()

    def __init__(self, shell: Any) -> None:
        super().__init__(shell)
        # The Shell, which imports this module and so cannot be named here.
        self.shell = shell
        self.state: State = shell.state
        self.bench = self.state.bench
        self._asked: Problem | None = None
        self._sliding = False
        self.compiling = False
        # Why there is no plan for what is set.
        self.error = ""
        # Worked out with the plan, off the GUI thread. The next plan may be ready before this one is drawn.
        self.efforts_of = lru_cache(maxsize=2)(efforts)
        self.range_of = lru_cache(maxsize=2)(_finish_range)
        self.loading, self.solving = Task(self), Task(self)
        self._when_solved: Callable[[Policy], object] | None = None
        self._remembering = QTimer(self, singleShot=True, interval=_REMEMBER_MS)
        self._remembering.timeout.connect(self._remember)
        # A slider has moved since the solve that is under way began.
        self._behind = False
        self._catching_up = QTimer(self, singleShot=True, interval=_PAINT_MS)
        self._catching_up.timeout.connect(lambda: self._solve(sliding=True))
        self.loading.failed.connect(self.failed)
        self.solving.failed.connect(self._give_up)
        self.loading.busy_changed.connect(self.changed)
        self.solving.busy_changed.connect(self._note_solving)
        self._compiling.connect(self._note_compiling)
        self.state.plan_changed.connect(self._follow)

    @property
    def units(self) -> Units:
        return self.state.preferences.units

    @property
    def pending(self) -> bool:
        """A plan for what is set is on its way."""
        return self.bench.problem is not None and not self.bench.solved and not self.error

    @property
    def cancelled(self) -> bool:
        return self.error == _CANCELLED

    def close(self) -> None:
        self._behind = False
        self._catching_up.stop()
        self._remember()

    def recall(self) -> None:
        """Pick up the course of the last run, unless another has been opened."""
        path = self.state.memory.course_path
        if path and path.exists() and not (self.bench.course or self.loading.busy):
            self.open_course(path, shelve=False)

    def open_course(self, path: Path, shelve: bool = True) -> None:
        read = partial(self.state.read_course, path, shelve)
        self.loading.run(read, lambda found: self.state.set_course(*found), interrupt=False)

    def edit_course(self, course: Course, path: Path | None, settings: Settings | None = None) -> None:
        """The same race on a changed road: the settings stay. `path` is a file that holds `course`."""
        self.bench.course, self.bench.course_path = course, path
        self.bench.settings = settings or self.bench.settings
        self._changed()

    def open_saved(self, path: Path, then: Callable[[], object] = lambda: None) -> None:
        def take(policy: "Policy") -> None:
            self.take_policy(policy)
            then()

        self.loading.run(lambda: self._loaded(path), take, interrupt=False)

    def take_policy(self, policy: "Policy") -> None:
        """Make a plan from elsewhere the current one, with its course and rider."""
        self._when_solved, self.compiling = None, False
        self.state.open_plan(policy)
        self.planned.emit(False)

    def apply_settings(self, settings: Settings, smooth_m: float | None) -> None:
        course, path = self.bench.course, self.bench.course_path

        def take(cleaned: Course | None) -> None:
            if self.bench.course is course:
                self.bench.set_settings(settings, smooth_m, cleaned)
                self._changed()

        if course is None or smooth_m == self.bench.smooth_m:
            take(course)
        else:
            self.loading.run(lambda: resmoothed(course, path, smooth_m), take, interrupt=False)

    def try_value(self, key: str, value: float) -> None:
        self.bench.try_value(key, value)
        self._changed(sliding=True)

    def change_settings(self, changes: Mapping[str, Any], sliding: bool = False) -> None:
        """By the fields of Settings."""
        self.bench.settings = settings_of(reconciled(vars(self.bench.settings), changes))[0]
        self._changed(sliding)

    def reset_sliders(self) -> None:
        self.bench.tried = {}
        self._changed(sliding=True)

    def cancel(self) -> None:
        self.loading.cancel()
        if self.solving.busy or self.pending:
            self.solving.cancel()
            self._behind = False
            self._give_up(_CANCELLED)

    def retry(self) -> None:
        self._asked = None
        self._changed()

    def go_back(self) -> None:
        """To the settings of the plan on show, from ones that have no plan."""
        if self.bench.policy:
            self.bench.settings = self.bench.policy.settings
            self.retry()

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
        self.state.remember()

    def _pin(self, policy: "Policy") -> None:
        try:
            self.bench.pin(policy, self.units)
        except InputError as error:
            self.failed(str(error))
        else:
            self.planned.emit(True)

    def _changed(self, sliding: bool = False) -> None:
        self._sliding = sliding
        self.state.plan_changed.emit()

    def _follow(self) -> None:
        """Solve what is set, unless that has been asked for already."""
        problem, sliding, self._sliding = self.bench.problem, self._sliding, False
        if problem != self._asked or (self.bench.policy is None and not self.solving.busy):
            self._solve(sliding)
        self.changed.emit()

    def _solve(self, sliding: bool) -> None:
        problem = self._asked = self.bench.problem
        last = self.bench.policy
        self.error = ""
        self._remembering.start()
        self._catching_up.stop()
        wanted = self.bench.course is not None and not self.bench.solved
        quick = sliding and last is not None and last.solve_s < _QUICK_SOLVE_S
        self._behind = wanted and quick and self.solving.busy
        if not wanted:
            self.solving.cancel()
        elif not self._behind:
            self.solving.run(lambda: self._solved(problem), lambda new: self._accept(new, sliding))

    def _solved(self, problem: Problem | None) -> "Policy | None":
        policy = solve_problem(problem, self.solving.progress, self._compiling.emit)
        return policy and self._described(policy)

    def _loaded(self, path: Path) -> "Policy":
        policy = _load_policy(path)
        solve_problem(None, self.loading.progress, self._compiling.emit)
        return self._described(policy)

    def _described(self, policy: "Policy") -> "Policy":
        self.efforts_of(policy)
        self.range_of(policy)
        return policy

    def _accept(self, policy: "Policy | None", sliding: bool) -> None:
        if policy is None:
            return
        self.state.accept(policy)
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
        """For anything but the solve itself, which leaves its reason in `error`."""
        self.shell.show_error(message)

    def _give_up(self, message: str) -> None:
        self.error, self._when_solved = message, None
        self.changed.emit()


def _finish_range(policy: "Policy") -> "FinishRange":
    from policies.finish_range import finish_range

    return finish_range(policy)


def _load_policy(path: Path) -> "Policy":
    from policies.policy_file import load_policy

    return load_policy(path)
