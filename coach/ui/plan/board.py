"""The plan at the centre of the page: its headline figures, and a tab for each way to look at it."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget, QTabBar

from coach.planning.figures import headline, seconds
from coach.ui import theme
from coach.ui.error_log import guarded
from coach.ui.plan.compare_view import CompareView
from coach.ui.plan.course_view import CourseView
from coach.ui.plan.map_view import MapView
from coach.ui.plan.plan_view import PlanView
from coach.ui.plan.sensitivity_view import SensitivityView
from coach.ui.plan.team_view import TeamView
from coach.ui.plan.view import View, thin_progress_bar
from coach.ui.planner import Planner
from coach.ui.tasks import Task
from coach.ui.widgets import STRETCH, Card, Figure, button, column, label, row
from coach.units import clock

VIEWS: dict[str, type[View]] = {
    "Plan": PlanView,
    "Policy map": MapView,
    "Course": CourseView,
    "Compare": CompareView,
    "Sensitivity": SensitivityView,
    "Team": TeamView,
}
# A plan that comes sooner than this needs no word of waiting, which would only flicker.
_PATIENCE_MS = 400
_IDLE_MS = 250


class Board(Card):
    def __init__(self, planner: Planner) -> None:
        super().__init__()
        self._planner = planner
        self._views: dict[str, View] = {}
        self.finish, self.gain, self.power = Figure(""), Figure(""), Figure("")
        self.against = Figure("Against the pinned plan")
        self.pin = button("Pin this plan", planner.pin, tip="Measure later changes against this plan")
        self.tabs = QTabBar(expanding=False, usesScrollButtons=False)
        self.tabs.setAccessibleName("Ways to look at the plan")
        for name in VIEWS:
            self.tabs.addTab(name)
        self.status, self.progress = label(role="caption"), thin_progress_bar()
        self._stack = QStackedWidget()
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        figures = row(
            self.finish, self.gain, self.power, self.against, column(self.pin, STRETCH), gap=theme.GAP
        )
        # Fixed shares, so that nothing moves sideways as the figures change.
        for index, (figure, share) in enumerate(zip(self._figures, (10, 11, 9, 12), strict=True)):
            figure.setMinimumWidth(1)
            figures.setStretch(index, share)
        self.body.addLayout(figures)
        self.body.addLayout(row(self.tabs, STRETCH, self.status, self.progress))
        self.body.addWidget(self._stack, 1)
        self.body.setSpacing(theme.TIGHT)
        self.tabs.currentChanged.connect(self._show_view)
        self._patience.timeout.connect(self.show_status)
        planner.solving.progressed.connect(lambda share: self.progress.setValue(round(100 * share)))
        planner.solving.busy_changed.connect(self._wait)
        # Making a tab and drawing it at one click would be a stall, so tabs are made in idle moments.
        self._idle = QTimer(self, interval=_IDLE_MS)
        self._idle.timeout.connect(self._make_a_view)
        self.view("Plan")

    @property
    def _figures(self) -> tuple[Figure, ...]:
        return self.finish, self.gain, self.power, self.against

    def view(self, name: str) -> View:
        if name not in self._views:
            self._views[name] = VIEWS[name](self._planner)
            self._views[name].plan_wanted.connect(lambda: self.show_view("Plan"))
            self._stack.addWidget(self._views[name])
        return self._views[name]

    def show_view(self, name: str) -> None:
        self.tabs.setCurrentIndex(list(VIEWS).index(name))

    def refresh(self) -> None:
        policy, pinned = self._planner.bench.policy, self._planner.bench.pinned
        if policy is None:
            return
        for figure, (caption, value, note) in zip(
            self._figures, headline(policy, self._planner.units), strict=False
        ):
            figure.caption.setText(caption)
            figure.set(value, note)
        pinned = pinned or policy
        saved_s = round(pinned.plan.finish_time_s - policy.plan.finish_time_s, 1)
        if pinned is policy:
            self.against.set("Pinned", "Move a slider to compare")
        else:
            words = (
                f"{seconds(abs(saved_s))} {'faster' if saved_s > 0 else 'slower'}" if saved_s else "The same"
            )
            self.against.set(words, f"Pinned at {clock(pinned.plan.finish_time_s, 1)}")
        colour = theme.GOOD if saved_s > 0 else theme.DANGER if saved_s < 0 else theme.MUTED
        if colour not in self.against.value.styleSheet():
            self.against.value.setStyleSheet(f"color: {colour};")
        self.pin.setEnabled(pinned is not policy)
        warned = f" ({len(policy.warnings)})" if policy.warnings else ""
        self.tabs.setTabText(list(VIEWS).index("Course"), f"Course{warned}")
        self._wait(self._planner.solving.busy)
        self._show_view()

    def show_status(self) -> None:
        planner = self._planner
        slow = planner.solving.busy and not self._patience.isActive()
        self.progress.setVisible(slow)
        if slow:
            self.status.setText("Compiling the solver, this once…" if planner.compiling else "Solving…")
        else:
            self.status.setText(
                "This is the last plan that could be solved"
                if planner.error and not planner.bench.solved
                else ""
            )

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        self._show_view()
        self._idle.start()

    def _make_a_view(self) -> None:
        if len(self._views) == len(VIEWS) or not self.isVisible():
            self._idle.stop()
        elif not any(task.busy for task in self.window().findChildren(Task)):
            self.view(next(name for name in VIEWS if name not in self._views))

    def _wait(self, busy: bool) -> None:
        (self._patience.start if busy else self._patience.stop)()
        self.show_status()

    def _show_view(self) -> None:
        view = self.view(list(VIEWS)[self.tabs.currentIndex()])
        self._stack.setCurrentWidget(view)
        if self._planner.bench.policy and self.isVisible():
            view.show_policy(self._planner.bench.policy)
