"""The row along the top of the Plan page: what is planned, and what to do with the plan."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from assets import built_in_courses
from coach import library
from coach.planning.options import departures
from coach.ui.dialogs import choose_file
from coach.ui.plan.exporting import Exporter
from coach.ui.plan.library_dialog import LibraryDialog
from coach.ui.plan.new_rider import NewRiderDialog
from coach.ui.plan.settings_dialog import SettingsDialog
from coach.ui.planner import Planner
from coach.ui.widgets import STRETCH, ElidedLabel, button, row, set_tip

_RECENT_COURSES = 8
_COURSE_FILES = "Courses and rides (*.gpx *.tcx *.fit *.crs *.3dc *.csv *.gz);;All files (*)"


class Toolbar(QWidget):
    def __init__(self, planner: Planner) -> None:
        super().__init__()
        self._planner = planner
        self.exporter = Exporter(self, planner)
        self.course, self.rider = button(""), button("")
        self.course_menu, self.rider_menu = QMenu(self), QMenu(self)
        for chooser, menu in ((self.course, self.course_menu), (self.rider, self.rider_menu)):
            chooser.setMenu(menu)
            chooser.setStyleSheet("QPushButton { font-weight: bold; padding: 7px 14px; }")
        self.settings = button("Settings…", lambda: SettingsDialog(self, planner).open())
        self.departures = ElidedLabel(role="caption")
        self.library = button(
            "Library…", self.open_library, "quiet", "Saved plans, courses, riders and rides"
        )
        self.save = button("Save", self.exporter.save, tip="Keep this plan in the library (Ctrl+S)")
        self.export = button(
            "Export…", self.exporter.export, tip="For a head unit, a trainer program or the printer"
        )
        self.ride = button("Ride this", lambda: planner.when_solved(planner.shell.ride), "primary")
        self.save.setShortcut("Ctrl+S")
        chosen = self.course, self.rider, self.settings, self.departures
        self.setLayout(row(*chosen, STRETCH, self.library, self.save, self.export, self.ride))
        self.course_menu.aboutToShow.connect(self._list_courses)
        self.rider_menu.aboutToShow.connect(self._list_riders)

    def refresh(self) -> None:
        bench = self._planner.bench
        _name(self.course, "Course", bench.course.name if bench.course else "Choose a course", 250)
        _name(self.rider, "Rider", bench.rider.name if bench.rider else "Choose a rider", 160)
        words = departures(bench.settings, bench.smooth_m, self._planner.units)
        self.departures.setText("  ·  ".join(words))
        set_tip(self.departures, ", ".join(words))
        for action in (self.save, self.export, self.ride):
            action.setEnabled(bench.policy is not None and (bench.solved or self._planner.pending))

    def choose_course(self) -> None:
        choose_file(self, "Open a course", self._planner.open_course, _COURSE_FILES)

    def open_library(self) -> None:
        LibraryDialog(self, self._planner).open()

    def add_samples(self, menu: QMenu) -> None:
        for name, path in built_in_courses().items():
            _add(menu, library.sample_title(name), partial(self._planner.open_course, path, shelve=False))

    def _choose_policy(self) -> None:
        choose_file(self, "Open a policy", self._planner.open_saved, "Policies (*.h5);;All files (*)")

    def _list_courses(self) -> None:
        menu = self.course_menu
        menu.clear()
        _add(menu, "Open a course or a ride's file…", self.choose_course)
        _add(menu, "Open a policy's file…", self._choose_policy)
        menu.addSeparator()
        for entry in library.entries("courses")[:_RECENT_COURSES]:
            _add(menu, entry.name, partial(self._planner.open_course, entry.path))
        menu.addSeparator()
        self.add_samples(menu)

    def _list_riders(self) -> None:
        menu, planner = self.rider_menu, self._planner
        menu.clear()
        _add(menu, "New rider…", lambda: NewRiderDialog(self, planner.units, planner.state.add_rider).open())
        if path := planner.bench.rider_path:
            _add(menu, "Edit this rider…", lambda: planner.shell.open_file(path))
        for built_in in (False, True):
            menu.addSeparator()
            for stored in planner.state.profiles.all:
                if stored.built_in == built_in:
                    figures = f"{stored.rider.cp_w:.0f} W, {planner.units.mass(stored.rider.mass_kg)}"
                    _add(menu, stored.rider.name, partial(planner.state.choose_rider, stored.path), figures)


def _add(menu: QMenu, text: str, chosen: Callable[[], object], aside: str = "") -> None:
    text = menu.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, 360).replace("&", "&&")
    menu.addAction(f"{text}\t{aside}" if aside else text).triggered.connect(lambda: chosen())


def _name(chooser: QPushButton, kind: str, name: str, width_px: int) -> None:
    shown = chooser.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, width_px)
    chooser.setText(shown.replace("&", "&&") + " ")
    chooser.setAccessibleName(f"{kind}: {name}")
    set_tip(chooser, name)
