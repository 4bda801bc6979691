"""The plan itself: its charts, its route, and its efforts in words."""

from functools import cache
from typing import TYPE_CHECKING

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap, QResizeEvent

from coach.planning.efforts import Effort, describe
from coach.ui import theme
from coach.ui.error_log import guarded
from coach.ui.plan.charts import Charts, reading_at
from coach.ui.plan.outline import Outline
from coach.ui.plan.view import View
from coach.ui.planner import Planner
from coach.ui.plots import AXIS_WIDTH
from coach.ui.widgets import STRETCH, ElidedLabel, Table, button, column, label, legend, panel, row
from coach.units import clock, effort_word
from policies.plan import Mode

if TYPE_CHECKING:
    from policies.policy import Policy

_SIDE_PX, _WIDE_SIDE_PX = 324, 510
_WIDE_PX = 1250
_GRADE, _W_PRIME = 3, 4


class PlanView(View):
    def __init__(self, planner: Planner) -> None:
        super().__init__(planner)
        self._policy: Policy | None = None
        self._efforts: list[Effort] = []
        self._zoomed = False
        self._pointed_m: float | None = None
        self.charts, self.outline = Charts(), Outline()
        self.reading = ElidedLabel(role="caption")
        self.table = Table("Efforts", ["", "Effort", "For", "Gradient", "W′ after"], text_columns=2, wide=1)
        self.table.verticalHeader().setDefaultSectionSize(28)
        self.table.setIconSize(QSize(10, 10))
        self.zoom = button("", lambda: self._set_zoom(not self._zoomed), "quiet")
        self.zoom.setStyleSheet("padding: 0 6px; font-size: 12px;")
        self.zoom.setFixedHeight(20)
        side = column(self.outline, self.table, gap=theme.TIGHT)
        side.setStretch(0, 1)
        side.setStretch(1, 2)
        self._side = panel(side)
        self._side.setFixedWidth(_SIDE_PX)
        above = row(self.reading, STRETCH, self.zoom)
        above.addStrut(20)
        self._unit = label(role="caption")
        under = row(AXIS_WIDTH, legend(theme.MODE_COLOURS), STRETCH, self._unit)
        charts = column(above, self.charts, under, gap=4)
        charts.setStretchFactor(self.charts, 1)
        self.setLayout(row(charts, self._side, gap=theme.GAP))
        self.charts.linked.moved.connect(self._point_at)
        self.charts.linked.left.connect(lambda: self._point_at(None))
        self.charts.linked.clicked.connect(self._select_at)
        self.table.itemSelectionChanged.connect(lambda: self._set_zoom(self._zoomed))
        self.table.activated.connect(lambda: self._set_zoom(not self._zoomed))

    def show_policy(self, policy: "Policy") -> None:
        units, chosen = self.planner.units, self._chosen()
        same_road = self._policy is not None and self._policy.length_m == policy.length_m
        self._policy, self._efforts = policy, self.planner.efforts_of(policy)
        self.charts.show_policy(policy, self.planner.bench.pinned, units)
        self.outline.show_policy(policy)
        self._unit.setText(f"Distance, {units.distance_unit}")
        with QSignalBlocker(self.table):
            self._list_efforts(policy)
            if chosen and same_road:
                self._select_at((chosen.from_m + chosen.to_m) / 2)
        self._set_zoom(self._zoomed)

    @guarded
    def resizeEvent(self, event: QResizeEvent) -> None:
        wide = self.width() >= _WIDE_PX
        self._side.setFixedWidth(max(_WIDE_SIDE_PX, self.width() // 4) if wide else _SIDE_PX)
        for index in (_GRADE, _W_PRIME):
            self.table.setColumnHidden(index, not wide)

    def _list_efforts(self, policy: "Policy") -> None:
        units, scrolled = self.planner.units, self.table.verticalScrollBar().value()
        decimals = (
            1 if min(one.to_m - one.from_m for one in self._efforts) > 0.099 * units.distance_unit_m else 2
        )
        self.table.set_rows(
            [
                [
                    "–".join(
                        f"{at_m / units.distance_unit_m:.{decimals}f}" for at_m in (one.from_m, one.to_m)
                    ),
                    "Coast" if one.mode is Mode.COAST else f"{effort_word(one.word)} {one.power_w:.0f} W",
                    clock(one.duration_s),
                    f"{one.grade:z.1%}".replace("-", "−"),
                    f"{one.w_prime_after_j / policy.rider.w_prime_j:z.0%}",
                ]
                for one in self._efforts
            ]
        )
        self.table.model().setHeaderData(0, Qt.Orientation.Horizontal, units.distance_unit)
        self.table.model().blockSignals(True)
        for number, one in enumerate(self._efforts):
            if cell := self.table.item(number, 1):
                cell.setIcon(_dot(theme.MODE_COLOURS[one.word]))
                cell.setToolTip(describe(one, units))
        self.table.model().blockSignals(False)
        self.table.doItemsLayout()
        self.table.verticalScrollBar().setValue(scrolled)

    def _chosen(self) -> Effort | None:
        rows = self.table.selectionModel().selectedRows()
        return self._efforts[rows[0].row()] if rows else None

    def _select_at(self, distance_m: float) -> None:
        self.table.selectRow(sum(one.to_m < distance_m for one in self._efforts[:-1]))

    def _set_zoom(self, zoomed: bool) -> None:
        if self._policy is None:
            return
        chosen, start_m, end_m = self._chosen(), 0.0, self._policy.length_m
        self._zoomed = zoomed and chosen is not None
        if chosen and self._zoomed:
            around_m = max(chosen.to_m - chosen.from_m, 5 * self._policy.settings.hold_m)
            start_m, end_m = max(chosen.from_m - around_m, start_m), min(chosen.to_m + around_m, end_m)
        self.charts.linked.set_span(start_m, end_m)
        self.charts.mark((chosen.from_m, chosen.to_m) if chosen else None)
        self.zoom.setText("Whole course" if self._zoomed else "Zoom in")
        self.zoom.setVisible(chosen is not None)
        self._point_at(self._pointed_m and min(self._pointed_m, end_m))

    def _point_at(self, distance_m: float | None) -> None:
        self._pointed_m = distance_m
        self.outline.place(distance_m)
        units, pinned = self.planner.units, self.planner.bench.pinned
        if self._policy and distance_m is not None:
            self.reading.setText(reading_at(self._policy, distance_m, units))
        elif chosen := self._chosen():
            self.reading.setText(describe(chosen, units))
        else:
            behind = "" if pinned is self._policy else " Grey is the baseline."
            self.reading.setText(f"Point at a chart to read it. W′ is your reserve for hard efforts.{behind}")


@cache
def _dot(colour: str) -> QIcon:
    picture = QPixmap(40, 40)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        painter.drawEllipse(picture.rect())
    icon = QIcon(picture)
    icon.addPixmap(picture, QIcon.Mode.Selected)
    return icon
