"""The course editor: the course on its profile and its map, what is doubtful in it, and the rider's edits."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QHideEvent, QKeyEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import QCheckBox

from coach.exports.devices import with_ending
from coach.files.names import safe_stem
from coach.formats.edited_course import SUFFIX, save_edited_course
from coach.planning.editing import Editing, Survey, survey
from coach.planning.figures import ascent_m
from coach.ui import theme
from coach.ui.dialogs import choose_save_path
from coach.ui.error_log import guarded
from coach.ui.fields import NumberField
from coach.ui.plan.editor.charts import CourseCharts
from coach.ui.plan.editor.map import CourseMap
from coach.ui.plan.editor.mark_list import MarkList
from coach.ui.plan.editor.marks import CUT, Mark, marks_of
from coach.ui.plan.editor.tools import FIELD_PX, Tools
from coach.ui.plan.view import View
from coach.ui.planner import Planner
from coach.ui.tasks import Task, save_in_background
from coach.ui.widgets import STRETCH, ElidedLabel, button, column, label, legend, panel, row, scrolled
from policies.course import MAX_LENGTH_M, Course
from policies.edits import MAX_LAPS, Edits
from policies.errors import InputError
from policies.profile import DEFAULT_SMOOTH_M, MAX_SMOOTH_M, steepest

if TYPE_CHECKING:
    from policies.policy import Policy

_HOW = "Drag over a stretch to edit it. Scroll to zoom."
_FROM_THE_CUT = "Counted from the cut start:\n"
_SIDE_PX = 340
# A click chooses this much road on either side: enough for a corner.
_CORNER_M = 10.0


class CourseView(View):
    def __init__(self, planner: Planner) -> None:
        super().__init__(planner)
        self.editing: Editing | None = None
        # The planner's course and its file, as they were when `editing` last agreed with them.
        self._course: Course | None = None
        self._path: Path | None = None
        self._survey: Survey | None = None
        self.reading_course = Task(self)
        self.tools, self.charts, self.map, self.list = Tools(), CourseCharts(), CourseMap(), MarkList()
        self.undo = button("Undo", lambda: self._step(Editing.undo), "quiet")
        self.redo = button("Redo", lambda: self._step(Editing.redo), "quiet")
        self.whole = button("Zoom out", lambda: self.charts.show_span(0, MAX_LENGTH_M), "link")
        self.copy = button("Save a copy…", self._save_copy, tip="To send, or to plan with derny solve")
        self.laps = NumberField("Laps", "", (1, MAX_LAPS))
        self.smoothing = NumberField("Smoothing", "m", (0, MAX_SMOOTH_M))
        self.reverse = QCheckBox("Reverse")
        self.reading, self.facts = ElidedLabel(_HOW, "caption"), ElidedLabel(role="caption")
        self.warnings = label(role="warning", wrap=True)
        self._lay_out()
        for surface in (self.charts, self.map):
            surface.dragged.connect(lambda *ends_m: self._choose((min(ends_m), max(ends_m))))
            surface.clicked.connect(self._click)
            surface.pointed.connect(self._point_at)
        self.charts.span_changed.connect(self._show_span)
        self.tools.typed.connect(self._show_chosen)
        self.tools.used.connect(self._change)
        self.list.acted.connect(lambda mark: self._change(mark.act))
        self.list.shown.connect(self._zoom_to)
        self.laps.entered.connect(lambda laps: self._change(lambda edits: replace(edits, laps=laps)))
        self.reverse.clicked.connect(self._turn_round)
        self.smoothing.entered.connect(
            lambda smooth_m: planner.apply_settings(planner.bench.settings, smooth_m)
        )
        self.reading_course.failed.connect(planner.failed)

    def _lay_out(self) -> None:
        key = legend({"As in the file": theme.MUTED, "As ridden": theme.ACCENT})
        # As tall with the button as without it, so that the charts stay put under the wheel.
        key.setFixedHeight(self.whole.sizeHint().height())
        charts = column(row(self.reading, STRETCH, self.whole, key), self.charts, gap=4)
        charts.setStretch(1, 1)
        notes = scrolled(panel(column(self.list, self.warnings, STRETCH, gap=theme.TIGHT)))
        side = column(self.map, notes, gap=theme.TIGHT)
        side.setStretch(0, 3)
        side.setStretch(1, 2)
        (beside := panel(side)).setFixedWidth(_SIDE_PX)
        for field in (self.laps, self.smoothing):
            field.setFixedWidth(FIELD_PX)
        whole_course = label("Laps", "muted"), self.laps, 8, self.reverse, 8, label("Smoothing", "muted")
        layout = column(
            row(self.tools, STRETCH),
            row(charts, beside, gap=theme.GAP),
            row(*whole_course, self.smoothing, 8, self.facts, STRETCH, self.undo, self.redo, self.copy),
            gap=theme.TIGHT,
        )
        layout.setStretch(1, 1)
        self.setLayout(layout)

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        self.window().installEventFilter(self)

    @guarded
    def hideEvent(self, event: QHideEvent) -> None:
        self.window().removeEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """While the editor is in view, the keys for undo and redo are its own, and not the menu's."""
        keys = QKeySequence.StandardKey
        for key, action in ((keys.Undo, self.undo), (keys.Redo, self.redo)):
            if isinstance(event, QKeyEvent) and event.matches(key):
                event.accept()
                if event.type() == QEvent.Type.KeyPress:
                    action.click()
                return True
        return False

    def show_policy(self, policy: "Policy") -> None:
        bench, editing = self.planner.bench, self.editing
        course, path, smooth_m = bench.course, bench.course_path, bench.smooth_m
        if course is None or course is self._course:
            self._show()
            return
        if path is None or path != self._path:
            editing = self.editing = self._survey = None
        self._course, self._path = course, path

        def read() -> tuple[Editing, Survey]:
            opened = editing or Editing(course, path, smooth_m)
            return opened, survey(opened.edited, smooth_m)

        def take(found: tuple[Editing, Survey]) -> None:
            self.editing, self._survey = found
            self.setEnabled(True)
            self._show()
            if editing is None:
                self._choose(None)

        self._show_warnings()
        self.setEnabled(editing is not None)
        self.reading_course.run(read, take)

    def _change(self, change: Callable[[Edits], Edits]) -> None:
        self._step(lambda editing: editing.change(change(editing.edits)))

    def _turn_round(self) -> None:
        self._step(lambda editing: editing.change(editing.edits.turned_round(editing.length_m)))

    def _step(self, step: Callable[[Editing], object]) -> None:
        if (editing := self.editing) is None:
            return
        before = editing.edits
        try:
            step(editing)
        except InputError as error:
            self.planner.shell.tell(str(error), "warning")
            return
        self._choose(None)
        if editing.edits != before:
            self._apply(editing)

    def _apply(self, editing: Editing) -> None:
        edited, smooth_m, planner = editing.edited, self.planner.bench.smooth_m, self.planner

        def work() -> tuple[Course, Survey, str]:
            ridden, seen = edited.ridden(smooth_m), survey(edited, smooth_m)
            try:
                editing.save()
            except InputError as error:
                return ridden, seen, f"The edit is planned, but not saved. {error}"
            return ridden, seen, ""

        def newest() -> bool:
            return (
                self.editing is editing and editing.edited is edited and planner.bench.course is self._course
            )

        def take(found: tuple[Course, Survey, str]) -> None:
            if newest():
                self._course, self._survey, unsaved = found
                self._path = None if unsaved else editing.path
                planner.edit_course(self._course, self._path)
                self._show()
                if unsaved:
                    planner.shell.tell(unsaved, "warning")

        def refuse(message: str) -> None:
            if newest():
                planner.shell.tell(message, "warning")
                if editing.retract():
                    self._apply(editing)

        save_in_background(self, work, take, refuse)

    def _show(self) -> None:
        if self.editing is None or self._survey is None or self._course is None:
            return
        seen, units, smooth_m = self._survey, self.planner.units, self.planner.bench.smooth_m
        marks = marks_of(seen.edits, seen.doubts, seen.whole.length_m, units)
        self.tools.show_course(seen.whole.length_m, units)
        self.charts.show_course(seen.whole, (seen.file_distance_m, seen.file_elevation_m), marks, units)
        self.list.show_marks(marks, units)
        self.undo.setEnabled(self.editing.can_undo)
        self.redo.setEnabled(self.editing.can_redo)
        self.reverse.setChecked(self.editing.edits.reverse)
        self.laps.show_value(self.editing.edits.laps)
        if not self.planner.loading.busy:
            self.smoothing.show_value(DEFAULT_SMOOTH_M if smooth_m is None else smooth_m)
        self._show_warnings()
        height_m = self._course.elevation_m
        grade, at_m = steepest(self._course.distance_m, height_m)
        facts = [
            f"{self._height(ascent_m(height_m))} of climbing",
            f"{self._height(height_m.min())} to {self._height(height_m.max())} high",
            f"steepest {grade:z.1%} at {units.distance(at_m + seen.edits.start_m)}",
        ]
        self.facts.setText("  ·  ".join(facts).replace("-", "−"))

    def _show_warnings(self) -> None:
        warnings = self.planner.bench.policy.warnings if self.planner.bench.policy else ()
        moved = self._survey and self._survey.edits.start_m and any("km " in one for one in warnings)
        self.warnings.setText((_FROM_THE_CUT if moved else "") + "\n\n".join(warnings))

    def _show_span(self) -> None:
        if seen := self._survey:
            self.whole.setVisible(self.charts.span_m[1] - self.charts.span_m[0] < seen.whole.length_m - 1)
            self.map.show_course(seen.whole, self.charts.span_m, self.charts.marks)
            self._show_chosen()

    def _choose(self, stretch_m: tuple[float, float] | None) -> None:
        self.tools.choose(stretch_m)
        self._show_chosen()

    def _show_chosen(self) -> None:
        self.charts.choose(self.tools.chosen)
        self.map.choose(self.tools.chosen)

    def _mark_at(self, at_m: float) -> Mark | None:
        slip_m = self.charts.slip_m
        return next(
            (one for one in self.charts.marks if one.from_m - slip_m <= at_m <= one.to_m + slip_m), None
        )

    def _click(self, at_m: float) -> None:
        if (mark := self._mark_at(at_m)) and mark.doubtful:
            self._change(mark.act)
        elif mark and mark.colour != CUT:
            self._choose((mark.from_m, mark.to_m))
        elif self.editing:
            self._choose((max(at_m - _CORNER_M, 0), min(at_m + _CORNER_M, self.editing.length_m)))

    def _zoom_to(self, mark: Mark) -> None:
        around_m = max(mark.to_m - mark.from_m, 500)
        self.charts.show_span(mark.from_m - around_m, mark.to_m + around_m)
        self._choose((mark.from_m, mark.to_m))

    def _point_at(self, at_m: float | None) -> None:
        self.map.place(at_m)
        self.charts.linked.place(at_m)
        if at_m is None or (seen := self._survey) is None:
            self.reading.setText(_HOW)
            return
        ridden = self._height(float(np.interp(at_m, seen.whole.distance_m, seen.whole.elevation_m)))
        in_file = self._height(float(np.interp(at_m, seen.file_distance_m, seen.file_elevation_m)))
        parts = [self.planner.units.distance(at_m, 2), f"{ridden}, and {in_file} in the file"]
        if (mark := self._mark_at(at_m)) and mark.doubtful:
            parts.append(f"{mark.word} Click to level it")
        self.reading.setText("  ·  ".join(parts))

    def _height(self, height_m: float) -> str:
        return f"{height_m / self.planner.units.height_unit_m:z,.0f} {self.planner.units.height_unit}"

    def _save_copy(self) -> None:
        if self.editing is None:
            return
        edited, planner = self.editing.edited, self.planner

        def write(typed: Path) -> str:
            save_edited_course(edited, path := with_ending(typed, SUFFIX))
            return f"Saved the course with its edits as {path}."

        choose_save_path(
            self,
            "Save a copy of the course",
            safe_stem(edited.course.name) + SUFFIX,
            lambda path: save_in_background(self, lambda: write(path), planner.tell, planner.failed),
            f"*{SUFFIX}",
        )
