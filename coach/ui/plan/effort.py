"""How hard to ride: the style of plan, and the rider's own terms."""

import math

from PySide6.QtWidgets import QWidget

from coach.fitting.values import estimates_in_words
from coach.planning.efforts import STYLE_LINES
from coach.planning.options import CHOICES, Option, option_groups
from coach.ui.fields import Field
from coach.ui.planner import Planner
from coach.ui.widgets import STRETCH, Segmented, button, column, label, panel, row, set_tip
from coach.units import METRIC
from policies.settings import STYLES


class Effort(QWidget):
    def __init__(self, planner: Planner) -> None:
        super().__init__()
        self._planner = planner
        self._options = {option.key: option for option in option_groups(METRIC)["Effort"]}
        # The term that was entered last, and so is blamed if there is no plan.
        self._blamed = ""
        self._whose: object = None
        self.styles = Segmented("Style of plan", [CHOICES["style"][style] for style in STYLES])
        self.about = label(role="caption", wrap=True)
        self.estimated = label(role="caption", wrap=True)
        self.measure = button("Improve the estimates", lambda: planner.shell.turn_to("rider"), "link")
        self.measure.setStyleSheet("padding: 0; border-left: none;")
        self._estimates = panel(column(self.estimated, row(self.measure, STRETCH), gap=2))
        self.fields: dict[str, Field] = {}
        lines = [self._line(option) for option in self._options.values()]
        self.setLayout(column(self.styles, self.about, 2, *lines, STRETCH, self._estimates, gap=8))
        self.styles.changed.connect(self._choose_style)

    @property
    def explains_error(self) -> bool:
        return bool(self._blamed and self._planner.error)

    def refresh(self) -> None:
        planner, settings = self._planner, self._planner.bench.settings
        whose = planner.bench.course_path, planner.bench.rider_path
        other, self._whose = whose != self._whose, whose
        if other or (self._blamed and not planner.error and not planner.pending):
            self._forgive()
        self.styles.set_current(STYLES.index(settings.plan_style))
        self.about.setText(STYLE_LINES[settings.plan_style])
        for key, field in self.fields.items():
            field.show_text(self._options[key].text(getattr(settings, key)), other)
        self.estimated.setText(estimates_in_words(planner.bench.rider) if planner.bench.rider else "")
        self._estimates.setVisible(bool(self.estimated.text()))
        if self.explains_error:
            self.fields[self._blamed].mark(planner.error)

    def _line(self, option: Option) -> QWidget:
        field = self.fields[option.key] = Field(option.label, option.read, option.unit, option.blank)
        field.make_small(104)
        field.entered.connect(lambda value: self._enter(option.key, value))
        line = QWidget()
        line.setLayout(column(row(label(option.label, "muted"), STRETCH, field), field.problem, gap=2))
        set_tip(line, option.tip)
        return line

    def _choose_style(self, index: int) -> None:
        self._forgive()
        self._planner.change_settings({"style": STYLES[index]})

    def _forgive(self) -> None:
        if self._blamed:
            self.fields[self._blamed].mark("")
        self._blamed = ""

    def _enter(self, key: str, value: float | None) -> None:
        if key == "goal_time_s" and value and (last := self._planner.bench.policy):
            # 1:05 is an hour and five minutes on a course that takes about that, and 58 is minutes.
            meant = [one for one in (value, 60 * value) if one <= self._options[key].limits[1]]
            value = min(meant, key=lambda one: abs(math.log(one / last.plan.finish_time_s)))
        self._forgive()
        self._blamed = key if value else ""
        self._planner.change_settings({key: value})
