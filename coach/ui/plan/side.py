"""The column beside the plan: what it is planned for, and what a change would be worth."""

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from coach.planning.worth import MOST_BIKES, Changes, changes, in_lines
from coach.ui import theme
from coach.ui.error_log import guarded
from coach.ui.plan.effort import Effort
from coach.ui.plan.sliders import Sliders, Weather
from coach.ui.plan.study import Study
from coach.ui.planner import Planner
from coach.ui.widgets import STRETCH, Card, ElidedLabel, column, label, panel, row, set_tip


class Side(QWidget):
    def __init__(self, planner: Planner) -> None:
        super().__init__()
        self._planner = planner
        self.effort, self.weather, self.sliders = Effort(planner), Weather(planner), Sliders(planner)
        self.worth = WorthCard(planner)
        self.tabs, stack = QTabBar(expanding=False, usesScrollButtons=False), QStackedWidget()
        self.tabs.setAccessibleName("What the plan is for")
        for name, part in (("Effort", self.effort), ("Weather", self.weather), ("What if", self.sliders)):
            self.tabs.addTab(name)
            stack.addWidget(part)
        self.tabs.currentChanged.connect(stack.setCurrentIndex)
        card = Card("", self.tabs, stack)
        card.body.setContentsMargins(theme.GAP, 6, theme.GAP, 12)
        self.setLayout(column(card, self.worth, STRETCH, gap=12))

    def refresh(self) -> None:
        for part in (self.effort, self.weather, self.sliders, self.worth):
            part.refresh()
        # A slider that is out of sight must not be out of mind.
        self.tabs.setTabText(2, "What if •" if self._planner.bench.tried else "What if")


class WorthCard(Card):
    def __init__(self, planner: Planner) -> None:
        super().__init__("Worth here")
        self._planner = planner
        self._study = Study(self)
        self._study.failed.connect(lambda message: set_tip(self, message))
        self._found: Changes | None = None
        self.names = [ElidedLabel(role="muted") for _ in range(3 + MOST_BIKES)]
        self.values = [label(role="strong") for _ in self.names]
        self._lines = [
            panel(row(name, STRETCH, value)) for name, value in zip(self.names, self.values, strict=True)
        ]
        self.body.addLayout(column(*self._lines, gap=6))
        self.body.setSpacing(theme.TIGHT)

    def refresh(self) -> None:
        """Old figures stay, greyed, until the new ones come."""
        bench, policy = self._planner.bench, self._planner.state.plan
        if policy and self.isVisible():
            self._study.ask(bench.problem, lambda: changes(policy, self._study.progress), self._take)
        else:
            self._study.cancel()
        if bench.policy is None:
            self._found = None
        lines = in_lines(self._found, self._planner.units)
        for index, line in enumerate(self._lines):
            line.setVisible(index < len(lines))
        for name, value, (words, figure) in zip(self.names, self.values, lines, strict=False):
            name.setText(words)
            value.setText(figure)
            value.setEnabled(self._study.answers(bench.problem))

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    @guarded
    def hideEvent(self, event: QHideEvent) -> None:
        """A ride that starts now needs the cores more."""
        self._study.cancel()

    def _take(self, found: Changes) -> None:
        self._found = found
        set_tip(self, "The time that each would save on this course, at the same effort")
        self.refresh()
