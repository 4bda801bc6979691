"""The window's menus: File, View and Help, and those of the rider and the bike."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QUrl
from PySide6.QtGui import QAction, QDesktopServices, QKeySequence
from PySide6.QtWidgets import QMenu

from coach.desktop.shortcut import add_shortcut
from coach.files.folders import Subfolder, data_folder
from coach.files.logs import error_log_path
from coach.fitting.bikes import BIKE_KINDS, with_new_bike
from coach.formats.suffixes import COURSE_SUFFIXES, RIDE_SUFFIXES, patterns
from coach.library import StoredRider
from coach.planning.state import State
from coach.ui.dialogs import choose_file, choose_folder
from coach.ui.help import AboutDialog, HelpDialog
from coach.ui.library_dialog import LibraryDialog
from coach.ui.new_rider import NewRiderDialog
from coach.ui.tasks import Task
from coach.ui.widgets import add_item
from policies.errors import InputError

_FILES = (
    f"Derny's files ({patterns(COURSE_SUFFIXES, RIDE_SUFFIXES, ('.derny', '.h5', '.toml'))});;All files (*)"
)
_Key = QKeySequence.StandardKey


class Menus(QObject):
    def __init__(self, shell: Any) -> None:
        """`shell` is the Shell, which imports this module and so cannot be named here."""
        super().__init__(shell)
        self._shell = shell
        self._state: State = shell.state
        self._chores = Task(self)
        self._chores.failed.connect(shell.show_error)
        self.file, self.edit, self.view, self.help = map(
            shell.bar.menus.addMenu, ("&File", "&Edit", "&View", "&Help")
        )
        self._fill_file()
        self._fill_edit()
        self._fill_view()
        self._fill_help()
        shell.bar.rider.items.aboutToShow.connect(self._list_riders)
        shell.bar.bike.items.aboutToShow.connect(self._list_bikes)

    def _add(self, menu: QMenu, text: str, command: Callable[[], object], keys: str | _Key = "") -> QAction:
        action = add_item(menu, text, partial(self._attempt, command))
        action.setShortcut(QKeySequence(keys))
        if keys:
            # So that the keys work in full screen too, where the bar is hidden.
            self._shell.addAction(action)
        return action

    def _attempt(self, command: Callable[[], object]) -> None:
        try:
            command()
        except InputError as error:
            self._shell.show_error(str(error))

    def _fill_file(self) -> None:
        shell, menu = self._shell, self.file
        self._add(menu, "New rider…", self._new_rider, _Key.New)
        self._add(menu, "Open…", lambda: choose_file(shell, "Open", shell.open_file, _FILES), _Key.Open)
        self.recent = menu.addMenu("Open recent")
        self.recent.aboutToShow.connect(self._list_recent)
        self._add(menu, "Fit the rider from a folder of rides…", self._choose_rides)
        self._add(menu, "Library…", partial(self._open_library, "plans"), "Ctrl+L")
        menu.addSeparator()
        self._of_a_plan = [
            self._add(
                menu, "Save the plan…", lambda: shell.show_page("plan").toolbar.save.click(), _Key.Save
            ),
            self._add(
                menu, "Export the plan…", lambda: shell.show_page("plan").toolbar.export.click(), "Ctrl+E"
            ),
        ]
        menu.addSeparator()
        self._add(menu, "Show Derny's files", lambda: self._reveal(data_folder()))
        self._add(menu, "Put Derny in the desktop's menu", self._add_shortcut)
        menu.addSeparator()
        self._add(menu, "Quit", shell.close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)
        self._state.plan_changed.connect(self._enable)

    def _fill_edit(self) -> None:
        self.undo = self._add(self.edit, "Undo the change to the rider", self._state.undo, _Key.Undo)
        self._add(self.edit, "Rider and bikes", lambda: self._shell.turn_to("rider"))
        # Only there, since the course's editor has an undo of its own on the same keys.
        self._shell.bar.tabs["rider"].toggled.connect(self._enable)
        self._enable()

    def _fill_view(self) -> None:
        shell, menu = self._shell, self.view
        for number, name in enumerate(shell.bar.tabs, start=1):
            self._add(menu, name.capitalize(), partial(shell.turn_to, name), f"Ctrl+{number}")
        menu.addSeparator()
        self.miles = self._add(menu, "Miles and feet", partial(self._switch_unit, "miles"))
        self.pounds = self._add(menu, "Pounds", partial(self._switch_unit, "pounds"))
        menu.addSeparator()
        self._add(menu, "Full screen", shell.toggle_full_screen, "F11")
        menu.aboutToShow.connect(self._tick_units)

    def _fill_help(self) -> None:
        shell, menu = self._shell, self.help
        self._add(menu, "How Derny works", lambda: HelpDialog(shell).open(), "F1")
        self._add(menu, "Watch the demo", shell.demo)
        self._add(menu, "Show the log, to send with a question", self._show_log)
        menu.addSeparator()
        self._add(menu, "About Derny", lambda: AboutDialog(shell).open()).setMenuRole(
            QAction.MenuRole.AboutRole
        )

    def _enable(self) -> None:
        self.undo.setEnabled(self._state.profiles.can_undo and self._shell.bar.tabs["rider"].isChecked())
        for action in self._of_a_plan:
            action.setEnabled(self._state.bench.problem is not None)

    def _switch_unit(self, which: str) -> None:
        units = self._shell.units
        self._shell.set_units(replace(units, **{which: not getattr(units, which)}))

    def _tick_units(self) -> None:
        _tick(self.miles, self._shell.units.miles)
        _tick(self.pounds, self._shell.units.pounds)

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._state.memory.recent:
            add_item(self.recent, path.name, partial(self._shell.open_file, path), path.parent.name[:30])
        if self.recent.isEmpty():
            self.recent.addAction("Nothing yet").setEnabled(False)

    def _list_riders(self) -> None:
        menu, state = self._shell.bar.rider.items, self._state
        if self._refuses(menu):
            return
        state.refresh()
        for stored in state.riders:
            self._add_rider(menu, stored)
        menu.addSeparator()
        if state.rider:
            add_item(menu, f"{state.rider.name}'s plans…", partial(self._open_library, "plans"))
            add_item(menu, f"{state.rider.name}'s rides…", partial(self._open_library, "rides"))
            menu.addSeparator()
        self._add(menu, "New rider…", self._new_rider)
        samples = menu.addMenu("Sample riders")
        for stored in state.profiles.all:
            if stored not in state.riders:
                self._add_rider(samples, stored)

    def _add_rider(self, menu: QMenu, stored: StoredRider) -> None:
        rider, state = stored.rider, self._state
        figures = f"{rider.threshold_w:.0f} W, {self._shell.units.mass(rider.mass_kg)}"
        action = add_item(menu, rider.name, partial(state.choose_rider, stored.path), figures)
        _tick(action, stored.path == state.rider_path)

    def _list_bikes(self) -> None:
        menu, state = self._shell.bar.bike.items, self._state
        if self._refuses(menu) or (rider := state.rider) is None:
            return
        for name in rider.bikes:
            _tick(self._add(menu, name, partial(state.choose_bike, name)), name == rider.bike_title)
        menu.addSeparator()
        for kind, title in BIKE_KINDS.items():
            self._add(menu, f"Add a typical {title.lower()}", partial(self._add_bike, kind))
        self._add(menu, "Edit this bike", lambda: self._shell.turn_to("rider"))

    def _add_bike(self, kind: str) -> None:
        if self._state.rider:
            self._state.save_rider(with_new_bike(self._state.rider, kind))

    def _refuses(self, menu: QMenu) -> bool:
        """Empties the menu. A ride or a test that is under way belongs to the rider who began it."""
        for submenu in menu.findChildren(QMenu):
            submenu.deleteLater()
        menu.clear()
        if under_way := self._shell.close_question() is not None:
            menu.addAction("End the ride or the test first").setEnabled(False)
        return under_way

    def _new_rider(self) -> None:
        NewRiderDialog(self._shell, self._shell.units, self._shell.add_rider).open()

    def _open_library(self, subfolder: Subfolder) -> None:
        LibraryDialog(self._shell, self._shell.planner, subfolder).open()

    def _choose_rides(self) -> None:
        choose_folder(self._shell, "A folder of rides", lambda folder: self._shell.open_rides([folder]))

    def _show_log(self) -> None:
        if error_log_path().exists():
            self._reveal(error_log_path().parent)
            self._shell.tell(f"The file to send is {error_log_path()}.")
        else:
            self._shell.tell(
                f"Nothing has gone wrong so far. If it does, the log will be {error_log_path()}."
            )

    def _reveal(self, folder: Path) -> None:
        if not (folder.is_dir() and QDesktopServices.openUrl(QUrl.fromLocalFile(folder))):
            self._shell.tell(f"Derny keeps its files in {folder}.")

    def _add_shortcut(self) -> None:
        self._chores.run(add_shortcut, lambda _: self._shell.tell("Derny is in the desktop's menu.", "good"))


def _tick(action: QAction, ticked: bool) -> None:
    action.setCheckable(True)
    action.setChecked(ticked)
