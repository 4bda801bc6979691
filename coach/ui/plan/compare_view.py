"""This plan beside the baseline, and where along the course the difference is made."""

from typing import TYPE_CHECKING

from coach.planning.figures import comparison, lead_s
from coach.ui import theme
from coach.ui.library_dialog import LibraryDialog
from coach.ui.plan.charts import Profile, draw_along
from coach.ui.plan.view import View
from coach.ui.planner import Planner
from coach.ui.plots import LinkedCursor, Plot
from coach.ui.widgets import STRETCH, ElidedLabel, Table, button, column, panel, row

if TYPE_CHECKING:
    from policies.policy import Policy


class CompareView(View):
    def __init__(self, planner: Planner) -> None:
        super().__init__(planner)
        self.profile, self.lead = Profile(), Plot("Time ahead of the baseline")
        self._line = self.lead.line(theme.ACCENT, fill=True)
        self.reading = ElidedLabel(role="caption")
        self.table = Table("The two plans", ["", "Baseline", "This plan", "Change"])
        self.table.horizontalHeader().setMaximumSectionSize(125)
        self.saved = button(
            "Compare with a saved plan…", lambda: LibraryDialog(self, planner, pinning=True).open()
        )
        charts = column(self.reading, self.profile, self.lead, gap=4)
        charts.setStretchFactor(self.profile, 1)
        charts.setStretchFactor(self.lead, 2)
        side = panel(column(self.table, row(STRETCH, self.saved), gap=theme.TIGHT))
        side.setFixedWidth(440)
        self.setLayout(row(charts, side, gap=theme.GAP))
        self.linked = LinkedCursor([self.profile, self.lead])
        self.linked.moved.connect(self._point_at)
        self.linked.left.connect(lambda: self._point_at(None))

    def show_policy(self, policy: "Policy") -> None:
        units, pinned = self.planner.units, self.planner.bench.pinned or policy
        ahead_s = lead_s(policy, pinned)
        self.profile.show_policy(policy, units)
        draw_along(self._line, policy.plan, ahead_s)
        self.lead.setYRange(min(ahead_s.min(), -1), max(ahead_s.max(), 1))
        self.lead.set_axis("left", "Ahead of the baseline, s")
        self.lead.set_axis("bottom", units.distance_unit, units.distance_unit_m)
        self.linked.set_span(0, policy.length_m)
        self.table.set_rows(comparison(policy, pinned, units))
        self._point_at(None)

    def _point_at(self, distance_m: float | None) -> None:
        policy, pinned = self.planner.bench.policy, self.planner.bench.pinned
        if policy is None or pinned is None or pinned is policy:
            self.reading.setText(
                "This is the baseline. Change the bike, the effort or the weather to compare."
            )
        elif distance_m is None:
            self.reading.setText("Where the line rises, this plan gains on the baseline.")
        else:
            edge = int(abs(policy.plan.distance_m - distance_m).argmin())
            ahead_s, where = lead_s(policy, pinned)[edge], self.planner.units.distance(distance_m, 2)
            self.reading.setText(f"{where}  ·  {abs(ahead_s):.1f} s {'ahead' if ahead_s >= 0 else 'behind'}")
