"""The row along the top of the Plan page: the course, its settings, and what to do with the plan."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu, QWidget

from assets import built_in_courses
from coach import library
from coach.formats.suffixes import COURSE_SUFFIXES, RIDE_SUFFIXES, patterns
from coach.planning.options import departures, without_effort
from coach.ui.choosers import Chooser
from coach.ui.dialogs import ask_name, choose_file
from coach.ui.library_dialog import LibraryDialog
from coach.ui.plan.exporting import Exporter
from coach.ui.plan.settings_dialog import SettingsDialog
from coach.ui.planner import Planner
from coach.ui.tasks import save_in_background
from coach.ui.widgets import STRETCH, ElidedLabel, add_item, button, row, set_tip

if TYPE_CHECKING:
    from policies.policy import Policy

_RECENT_COURSES = 8
_COURSE_FILES = f"Courses and rides ({patterns(COURSE_SUFFIXES, RIDE_SUFFIXES, ('.derny',))});;All files (*)"


class Toolbar(QWidget):
    def __init__(self, planner: Planner) -> None:
        super().__init__()
        self._planner = planner
        self.exporter = Exporter(self, planner)
        self.course = Chooser("Course", 300)
        self.settings = button("Settings…", lambda: SettingsDialog(self, planner).open())
        self.departures = ElidedLabel(role="muted")
        self.library = button(
            "Library…", self.open_library, "quiet", "Saved plans, courses, riders and rides"
        )
        self.save = button(
            "Save…", lambda: planner.when_solved(self._ask_name), tip="Keep this plan in the library (Ctrl+S)"
        )
        self.export = button(
            "Export…", self.exporter.export, tip="For a head unit, a trainer program or the printer (Ctrl+E)"
        )
        self.ride = button("Ride this", lambda: planner.when_solved(planner.shell.ride), "primary")
        chosen = self.course, self.settings, 4, self.departures
        self.setLayout(row(*chosen, STRETCH, self.library, self.save, self.export, self.ride))
        self.course.items.aboutToShow.connect(self._list_courses)

    def refresh(self) -> None:
        bench = self._planner.bench
        self.course.show_choice(bench.course.name if bench.course else "Choose a course")
        # The style and the rider's terms stand beside the plan.
        words = departures(without_effort(bench.settings), bench.smooth_m, self._planner.units)
        self.departures.setText("  ·  ".join(words))
        set_tip(self.departures, ", ".join(words))
        for action in (self.save, self.export, self.ride):
            action.setEnabled(bench.solved or self._planner.pending)

    def choose_course(self) -> None:
        def take(path: Path) -> None:
            self._planner.state.memory.add_recent(path)
            self._planner.open_course(path)

        choose_file(self, "Open a course", take, _COURSE_FILES)

    def open_library(self) -> None:
        LibraryDialog(self, self._planner).open()

    def add_samples(self, menu: QMenu) -> None:
        for name, path in built_in_courses().items():
            add_item(menu, library.sample_title(name), partial(self._planner.open_course, path, shelve=False))

    def _ask_name(self, policy: "Policy") -> None:
        def save(name: str) -> None:
            save_in_background(
                self,
                lambda: library.add_policy(policy, name),
                lambda path: self._planner.tell(f"Saved in the library as “{path.stem}”."),
                self._planner.failed,
            )

        ask_name(self, "Save the plan as", library.policy_title(policy), "Save", save)

    def _choose_plan(self) -> None:
        choose_file(self, "Open a plan", self._planner.open_saved, "Derny plans (*.h5);;All files (*)")

    def _list_courses(self) -> None:
        menu = self.course.items
        menu.clear()
        add_item(menu, "Open a course or a ride's file…", self.choose_course)
        add_item(menu, "Open a saved plan's file…", self._choose_plan)
        menu.addSeparator()
        for entry in library.entries("courses")[:_RECENT_COURSES]:
            add_item(menu, entry.name, partial(self._planner.open_course, entry.path))
        menu.addSeparator()
        self.add_samples(menu)
