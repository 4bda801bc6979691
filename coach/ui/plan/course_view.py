"""The course as it was read: its warnings, and its heights before and after cleaning."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QSpinBox

from coach.planning.figures import ascent_m
from coach.ui import theme
from coach.ui.plan.charts import height_range
from coach.ui.plan.view import View
from coach.ui.planner import Planner
from coach.ui.plots import LinkedCursor, Plot
from coach.ui.widgets import STRETCH, ElidedLabel, column, label, legend, panel, row, scrolled
from policies.arrays import Floats
from policies.profile import DEFAULT_SMOOTH_M, MAX_SMOOTH_M, steepest

if TYPE_CHECKING:
    from policies.policy import Policy

_COLUMNS = 700
_FACTS = ("Length", "Climbing", "Climbing in the file", "Lowest", "Highest", "Steepest")


class CourseView(View):
    def __init__(self, planner: Planner) -> None:
        super().__init__(planner)
        self.heights, self.grades = Plot("Height, raw and cleaned", x_axis=False), Plot("Grade")
        self.cleaned, self.raw = self.heights.line(theme.ACCENT, 1), self.heights.line(theme.WARNING, 1)
        self.cleaned.setBrush(theme.faded(theme.ACCENT, 0.35))
        self._grade = self.grades.line(theme.ACCENT, 1, fill=True)
        self.reading = ElidedLabel(role="caption")
        self.facts = {name: label(role="strong") for name in _FACTS}
        self.warnings = label(role="warning", wrap=True)
        self.smoothing = QSpinBox(maximum=int(MAX_SMOOTH_M), singleStep=50, suffix=" m")
        self.smoothing.setKeyboardTracking(False)
        self.smoothing.setAccessibleName("Smoothing")
        key = legend({"As in the file": theme.WARNING, "Cleaned": theme.ACCENT})
        charts = column(row(self.reading, STRETCH, key), self.heights, self.grades, gap=4)
        charts.setStretchFactor(self.heights, 2)
        charts.setStretchFactor(self.grades, 1)
        lines = [row(label(name, "muted"), STRETCH, value) for name, value in self.facts.items()]
        smoothing = row(label("Smoothing", "muted"), STRETCH, self.smoothing)
        side = scrolled(panel(column(*lines, smoothing, self.warnings, STRETCH, gap=theme.TIGHT)))
        side.setFixedWidth(300)
        self.setLayout(row(charts, side, gap=theme.GAP))
        self.linked = LinkedCursor([self.heights, self.grades])
        self.linked.moved.connect(self._point_at)
        self.linked.left.connect(self.reading.clear)
        self.smoothing.valueChanged.connect(self._smooth)

    def show_policy(self, policy: "Policy") -> None:
        course, units, smooth_m = policy.course, self.planner.units, self.planner.bench.smooth_m
        distance_m, height_m = course.distance_m, course.elevation_m
        raw_m = height_m if course.raw_elevation_m is None else course.raw_elevation_m
        self.raw.setData(*_extremes(distance_m, raw_m))
        self.cleaned.setData(*_extremes(distance_m, height_m))
        grade = np.diff(height_m) / np.diff(distance_m)
        self._grade.setData(*_extremes(np.repeat(distance_m, 2)[1:-1], np.repeat(grade, 2)))
        floor_m, top_m = height_range(np.r_[raw_m, height_m])
        self.cleaned.setFillLevel(floor_m)
        self.heights.setYRange(floor_m, top_m, padding=0)
        self.grades.setYRange(min(grade.min(), -0.02), max(grade.max(), 0.02))
        self.heights.set_axis("left", f"Height, {units.height_unit}", units.height_unit_m)
        self.grades.set_axis("left", "Grade, %", 0.01)
        self.grades.set_axis("bottom", units.distance_unit, units.distance_unit_m)
        self.linked.set_span(0, course.length_m)

        worst, at_m = steepest(distance_m, height_m)
        values = [
            units.distance(course.length_m, 2),
            *map(self._height, (ascent_m(height_m), ascent_m(raw_m), height_m.min(), height_m.max())),
            f"{worst:z.1%} at {units.distance(at_m)}",
        ]
        for shown, value in zip(self.facts.values(), values, strict=True):
            shown.setText(value.replace("-", "−"))
        self.warnings.setText("\n\n".join(policy.warnings))
        if not self.planner.loading.busy:
            self.smoothing.blockSignals(True)
            self.smoothing.setValue(round(DEFAULT_SMOOTH_M if smooth_m is None else smooth_m))
            self.smoothing.blockSignals(False)

    def _smooth(self, smooth_m: int) -> None:
        self.planner.apply_settings(self.planner.bench.settings, float(smooth_m))

    def _height(self, height_m: float) -> str:
        return f"{height_m / self.planner.units.height_unit_m:z,.0f} {self.planner.units.height_unit}"

    def _point_at(self, distance_m: float) -> None:
        if (course := self.planner.bench.course) is None:
            return
        raw_m = course.elevation_m if course.raw_elevation_m is None else course.raw_elevation_m
        raw, cleaned = (
            self._height(float(np.interp(distance_m, course.distance_m, heights_m)))
            for heights_m in (raw_m, course.elevation_m)
        )
        self.reading.setText(
            f"{self.planner.units.distance(distance_m, 2)}  ·  {raw} in the file, {cleaned} cleaned"
        )


def _extremes(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Few enough points to draw quickly, and still every spike."""
    if len(x) <= 2 * _COLUMNS:
        return x, y
    starts = np.linspace(0, len(x), _COLUMNS, endpoint=False).astype(int)
    parts = zip(starts, np.split(y, starts[1:]), strict=True)
    kept = np.unique(
        [0, len(x) - 1, *(at + end for at, part in parts for end in (part.argmin(), part.argmax()))]
    )
    return x[kept], y[kept]
