"""The figures above the plan: its time, how sure that is, and what it costs."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QGridLayout, QWidget

from coach.planning.figures import cost_figures, headline
from coach.ui import theme
from coach.ui.widgets import STRETCH, Figure, label, row, set_tip
from coach.units import Units, finish_clock

if TYPE_CHECKING:
    from policies.finish_range import FinishRange
    from policies.policy import Policy

_COSTS = 4


class Headline(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.finish, self.likely, self.power, self.gain = figures = [Figure("") for _ in range(4)]
        self.likely.caption.setText("Likely finish")
        self.likely.value.setStyleSheet("font-size: 19px; padding: 7px 0 4px 0;")
        self.likely.value.setIndent(0)
        set_tip(self.likely, "About three races in four end in this range. Measuring the rider narrows it")
        set_tip(self.power, "The steady power that would tire you as much as this plan does")
        self.costs = [(label(role="caption"), label(role="strong")) for _ in range(_COSTS)]
        grid = QGridLayout()
        grid.setSpacing(0)
        for line, (name, value) in enumerate(self.costs):
            value.setFont(theme.font(12))
            grid.addLayout(row(name, STRETCH, value), line, 0)
        layout = row(*figures, grid, gap=theme.GAP)
        # Fixed shares, so that nothing moves sideways as the figures change.
        for index, share in enumerate((15, 23, 12, 17, 14)):
            layout.setStretch(index, share)
        for figure in figures:
            figure.setMinimumWidth(1)
        self.setLayout(layout)

    def show_policy(self, policy: "Policy", likely: "FinishRange", units: Units) -> None:
        from coach.exports.description import likely_times

        (caption, _, speed), gain, _ = headline(policy, units)
        power, *costs = cost_figures(policy)
        finish = caption, finish_clock(policy.plan.finish_time_s), speed
        for figure, (caption, value, note) in ((self.finish, finish), (self.power, power), (self.gain, gain)):
            figure.caption.setText(caption)
            figure.set(value, note)
        self.likely.set(likely_times(likely), f"Least sure: {likely.cause}")
        for (name, shown), (caption, value, note) in zip(self.costs, costs, strict=True):
            name.setText(caption)
            shown.setText(value)
            for part in (name, shown):
                set_tip(part, note)
