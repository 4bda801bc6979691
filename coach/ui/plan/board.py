"""The plan at the centre of the page: its headline figures, and a tab for each way to look at it."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget, QTabBar

from coach.ui import theme
from coach.ui.error_log import guarded
from coach.ui.plan.compare_view import CompareView
from coach.ui.plan.course_view import CourseView
from coach.ui.plan.headline import Headline
from coach.ui.plan.map_view import MapView
from coach.ui.plan.plan_view import PlanView
from coach.ui.plan.sensitivity_view import SensitivityView
from coach.ui.plan.team_view import TeamView
from coach.ui.plan.view import View
from coach.ui.planner import Planner
from coach.ui.progress import Progress
from coach.ui.tasks import Task
from coach.ui.widgets import Card, ElidedLabel, button, restyle, row
from coach.units import finish_clock, gap

VIEWS: dict[str, type[View]] = {
    "Plan": PlanView,
    "Target map": MapView,
    "Course": CourseView,
    "Compare": CompareView,
    "Risks": SensitivityView,
    "Team": TeamView,
}
_IDLE_MS = 250


class Board(Card):
    def __init__(self, planner: Planner) -> None:
        super().__init__()
        self._planner = planner
        self._views: dict[str, View] = {}
        self.headline = Headline()
        self.status = ElidedLabel(role="caption")
        self.status.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.pin = button("Compare from here", planner.pin, "link", "Make this plan the baseline")
        self.progress = Progress(planner.solving, planner.loading, cancel=planner.cancel, width_px=60)
        self.tabs = QTabBar(expanding=False, usesScrollButtons=False)
        self.tabs.setAccessibleName("Ways to look at the plan")
        for name in VIEWS:
            self.tabs.addTab(name)
        self._stack = QStackedWidget()
        tabs = row(self.tabs, self.progress, self.status, self.pin)
        tabs.setStretchFactor(self.status, 1)
        self.body.addWidget(self.headline)
        self.body.addLayout(tabs)
        self.body.addWidget(self._stack, 1)
        self.body.setSpacing(theme.TIGHT)
        self.tabs.currentChanged.connect(self._show_view)
        # Making a tab and drawing it at one click would be a stall, so tabs are made in idle moments.
        self._idle = QTimer(self, interval=_IDLE_MS)
        self._idle.timeout.connect(self._make_a_view)
        self.view("Plan")

    @property
    def showing(self) -> str:
        return list(VIEWS)[self.tabs.currentIndex()]

    def view(self, name: str) -> View:
        if name not in self._views:
            self._views[name] = VIEWS[name](self._planner)
            self._views[name].plan_wanted.connect(lambda: self.show_view("Plan"))
            self._stack.addWidget(self._views[name])
        return self._views[name]

    def show_view(self, name: str) -> None:
        self.tabs.setCurrentIndex(list(VIEWS).index(name))

    def refresh(self) -> None:
        planner = self._planner
        if (policy := planner.bench.policy) is None:
            return
        self.headline.show_policy(policy, planner.range_of(policy), planner.units)
        warned = f" ({len(policy.warnings)})" if policy.warnings else ""
        self.tabs.setTabText(list(VIEWS).index("Course"), f"Course{warned}")
        self._show_view()

    def show_status(self) -> None:
        planner, policy, pinned = self._planner, self._planner.bench.policy, self._planner.bench.pinned
        words, role = "", "caption"
        if policy and pinned and pinned is not policy:
            saved_s = pinned.plan.finish_time_s - policy.plan.finish_time_s
            size = gap(abs(saved_s), int(abs(saved_s) < 100)).removeprefix("+")
            words, role = (f"{size} faster", "good") if saved_s > 0 else (f"{size} slower", "error")
            words = f"{words} than {finish_clock(pinned.plan.finish_time_s)}"
            if abs(saved_s) < 0.05:
                words, role = "The same time as the baseline", "caption"
        self.pin.setVisible(bool(words))
        if planner.compiling:
            words, role = "Tuning Derny to this computer, this once…", "caption"
        self.status.setText(words)
        restyle(self.status, "role", role)
        # Figures for something other than what is set must not look current.
        self.headline.setEnabled(not planner.error)

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        self._show_view()
        self._idle.start()

    def _make_a_view(self) -> None:
        if len(self._views) == len(VIEWS) or not self.isVisible():
            self._idle.stop()
        elif not any(task.busy for task in self.window().findChildren(Task)):
            self.view(next(name for name in VIEWS if name not in self._views))

    def _show_view(self) -> None:
        view = self.view(self.showing)
        self._stack.setCurrentWidget(view)
        if self._planner.bench.policy and self.isVisible():
            view.show_policy(self._planner.bench.policy)
