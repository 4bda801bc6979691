"""What the tabs of the Plan page have in common."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QWidget

from coach.ui.error_log import guarded
from coach.ui.plan.study import Study
from coach.ui.planner import Planner
from coach.ui.progress import Progress

if TYPE_CHECKING:
    from policies.policy import Policy


class View(QWidget):
    """One way to look at the plan. Only the one in view is kept up to date."""

    plan_wanted = Signal()

    def __init__(self, planner: Planner) -> None:
        super().__init__()
        self.planner = planner

    def show_policy(self, policy: "Policy") -> None:
        raise NotImplementedError


class StudyView(View):
    """A view that takes many solves, and stops them when it is out of sight or out of date."""

    def __init__(self, planner: Planner) -> None:
        super().__init__(planner)
        self.study = Study(self)
        self.progress = Progress(self.study)
        self.study.failed.connect(planner.failed)
        planner.changed.connect(self._give_way)

    @guarded
    def hideEvent(self, event: QHideEvent) -> None:
        self.study.cancel()

    def _give_way(self) -> None:
        if not self.planner.bench.solved:
            self.study.cancel()
