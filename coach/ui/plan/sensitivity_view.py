"""What a wrong CP, W′, mass, drag or wind costs, and what another rider makes of this plan."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QComboBox

from coach.ui import theme
from coach.ui.plan.view import StudyView
from coach.ui.planner import Planner
from coach.ui.widgets import STRETCH, Table, column, label, panel, row, scrolled
from coach.units import finish_clock, gap
from policies.problem import Problem

if TYPE_CHECKING:
    from policies.policy import Policy
    from policies.sensitivity import Sensitivity

_MEANINGS = {
    "Guessed wrong": "You plan for the change, and it does not come. This is what the wrong pacing costs.",
    "It comes true": "It comes, and you planned for it. No pacing wins this back.",
    "By surprise": "It comes, and you had not planned for it. This is lost on top.",
}


class SensitivityView(StudyView):
    def __init__(self, planner: Planner) -> None:
        super().__init__(planner)
        self.table = Table("The cost of each wrong value", ["Change", *_MEANINGS])
        self.table.verticalHeader().setDefaultSectionSize(30)
        self.other = QComboBox()
        self.other.setAccessibleName("Another rider to try")
        self.other.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.following = label(wrap=True)
        meanings = [
            column(label(name, "strong"), label(meaning, "muted", wrap=True), gap=2)
            for name, meaning in _MEANINGS.items()
        ]
        other = column(label("Another rider on this plan", "strong"), self.other, self.following, gap=6)
        side = scrolled(panel(column(*meanings, other, STRETCH, gap=12)))
        side.setFixedWidth(300)
        waiting = label("Planning again for each change…", "caption")
        waiting.hide()
        self.study.busy_changed.connect(waiting.setVisible)
        status = row(waiting, self.progress, STRETCH)
        status.addStrut(18)
        self.setLayout(row(column(self.table, status, gap=4), side, gap=theme.MARGIN))
        self.other.activated.connect(lambda: planner.when_solved(self.show_policy))

    def show_policy(self, policy: "Policy") -> None:
        chosen = self.other.currentData()
        self.other.clear()
        self.other.addItem("Nobody")
        for stored in self.planner.state.riders:
            if stored.path != self.planner.state.rider_path:
                self.other.addItem(stored.rider.name, str(stored.path))
        self.other.setCurrentIndex(max(self.other.findData(chosen), 0))
        others = [one.rider for one in self.planner.state.riders if str(one.path) == self.other.currentData()]

        def work() -> "Sensitivity":
            from policies.sensitivity import sensitivity

            return sensitivity(policy, others, self.study.progress)

        question = Problem.of(policy), others
        self.study.ask(question, work, lambda result: self._show_result(result, bool(others)))
        self.table.setEnabled(self.study.answers(question))

    def _show_result(self, result: "Sensitivity", with_other: bool) -> None:
        self.table.set_rows(
            [
                [
                    case.name.replace("Mass ", "Weight "),
                    *(gap(lost_s, 1) for lost_s in (case.wrong_belief_s, case.real_change_s, case.unaware_s)),
                ]
                for case in result.cases
            ]
        )
        self.table.setEnabled(True)
        last = result.cases[-1]
        finish_s = result.finish_time_s + last.real_change_s + last.unaware_s
        self.following.setText(
            f"They finish in {finish_clock(finish_s)}: {gap(last.unaware_s, 1)} on their own plan."
            * with_other
        )
