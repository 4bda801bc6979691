"""The one window: a bar of four pages, and what they share."""

import importlib
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QByteArray, QEvent, Qt, QUrl, Signal
from PySide6.QtGui import QCloseEvent, QDesktopServices, QDragEnterEvent, QDropEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QMainWindow, QStackedWidget

from coach.desktop.shortcut import add_shortcut
from coach.files.folders import data_folder
from coach.files.preferences import Preferences
from coach.planning.state import State
from coach.ui import theme
from coach.ui.dialogs import choose_file, confirm
from coach.ui.error_log import guarded
from coach.ui.planner import Planner
from coach.ui.tasks import Task
from coach.ui.top_bar import TopBar
from coach.ui.widgets import Banner, Tone, column, panel
from coach.units import Units

if TYPE_CHECKING:
    from policies.policy import Policy

# Each is the class NamePage of coach.ui.NAME.page, made when it is first shown.
PAGES = ("plan", "ride", "review", "rider")
PAGE_FOR_KIND = {"course": "plan", "policy": "ride", "ride": "review", "rider": "rider"}
# About what a desktop adds above a window.
_FRAME_PX = 32


def _page_class(name: str) -> Any:
    return getattr(importlib.import_module(f"coach.ui.{name}.page"), f"{name.capitalize()}Page")


class Shell(QMainWindow):
    """A page takes the shell as its one argument, and has `open_file(path)`. It is closed with the window.

    A page that would lose something by that has `close_question()`, which gives a question, a line of
    detail and the verb for the button, or else None.
    """

    units_changed = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        theme.apply_theme(app)
        # A frame waits for the GIL several times, and busy background work would keep it 5 ms each time.
        sys.setswitchinterval(0.001)
        self.preferences = Preferences()
        self.state = State(self.preferences)
        self.planner = Planner(self)
        self._closing = False
        self.pages: dict[str, Any] = {}
        self.bar = TopBar(PAGES)
        self.banner = Banner()
        self._stack = QStackedWidget()
        self._chores, self._turning = Task(self), Task(self)
        self._chores.failed.connect(self.show_error)
        self._lay_out()
        self._add_commands()
        self.tell(" ".join([self.preferences.problem, *self.state.profiles.problems[:2]]).strip(), "warning")

    @property
    def units(self) -> Units:
        return self.preferences.units

    def set_units(self, units: Units) -> None:
        self.preferences.units = units
        self.bar.show_units(units)
        self.units_changed.emit(units)

    def page(self, name: str) -> Any:
        if name not in self.pages:
            self.pages[name] = _page_class(name)(self)
            self._stack.addWidget(self.pages[name])
        return self.pages[name]

    def show_page(self, name: str) -> Any:
        self._turning.cancel()
        self.state.refresh()
        page = self.page(name)
        if page is not self.current_page() and self.banner.property("kind") == "good":
            # Good news belongs to the page that gave it. A problem stays until it is dismissed.
            self.banner.clear()
        self._stack.setCurrentWidget(page)
        self.bar.show_page(name)
        self._place_bar()
        page.setFocus()
        return page

    def turn_to(self, name: str) -> None:
        """For a click or a key: a page's first showing loads its libraries, and that must not block."""
        self.planner.recall()
        if name in self.pages:
            self.show_page(name)
        else:
            self.bar.show_page(name)
            self._turning.run(lambda: _page_class(name), lambda _: self.show_page(name))

    def current_page(self) -> Any:
        return self._stack.currentWidget()

    def open_file(self, path: str | Path) -> None:
        """Show a course, policy, ride or rider on the page that it belongs to."""

        def find_page() -> str:
            from coach.formats.kinds import kind_of

            name = PAGE_FOR_KIND[kind_of(Path(path))]
            _page_class(name)
            return name

        self.banner.clear()
        self._chores.run(find_page, lambda name: self.show_page(name).open_file(Path(path)))

    def open_rides(self, paths: Sequence[Path], rider: str = "") -> None:
        """Fit the current rider, or the one of that name, from ride files, folders or an account's export."""
        if known := self.state.rider_named(rider):
            self.state.choose_rider(known.path)
        self.show_page("rider").open_rides(paths)

    def close_now(self) -> None:
        """Without asking."""
        self._closing = True
        self.close()

    def ride(self, policy: "Policy") -> None:
        self.show_page("ride").set_policy(policy)

    def demo(self) -> None:
        """Coach a simulated rider over a built-in course."""
        self.show_page("ride").start_demo()

    def tell(
        self, message: str, tone: Tone = "info", action: tuple[str, Callable[[], object]] | None = None
    ) -> None:
        """A message above whichever page is showing."""
        self.banner.tell(message, tone, action)

    def show_error(self, message: str) -> None:
        self.tell(message, "error")

    def show_on_screen(self) -> None:
        """On a screen with no room for the window and its frame, its foot would hang off the bottom."""
        room = self.screen().availableGeometry()
        if self.width() > room.width() or self.height() + _FRAME_PX > room.height():
            self.resize(self.size().boundedTo(room.size()))
            self.showMaximized()
        else:
            self.show()

    def toggle_full_screen(self) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)

    def leave_full_screen(self) -> None:
        self.setWindowState(self.windowState() & ~Qt.WindowState.WindowFullScreen)

    def _lay_out(self) -> None:
        self.setWindowTitle("Derny")
        self.setAcceptDrops(True)
        QShortcut(QKeySequence("Esc"), self, self.leave_full_screen)
        notice = column(self.banner)
        notice.setContentsMargins(theme.MARGIN, 0, theme.MARGIN, 0)
        self.banner.setStyleSheet("Banner { margin-top: 12px; }")
        layout = column(self.bar, notice, self._stack, gap=0)
        layout.setStretchFactor(self._stack, 1)
        self.setCentralWidget(panel(layout))
        self.setFocus()
        geometry = QByteArray.fromBase64(self.preferences.get("window", "").encode(errors="replace"))
        if not self.restoreGeometry(geometry):
            self.resize(1280, 720)
        self.leave_full_screen()

    def _add_commands(self) -> None:
        self.bar.show_units(self.units)
        self.bar.page_chosen.connect(self.turn_to)
        self.bar.open.clicked.connect(self._choose_file)
        self.bar.distance.changed.connect(lambda i: self.set_units(replace(self.units, miles=bool(i))))
        self.bar.mass.changed.connect(lambda i: self.set_units(replace(self.units, pounds=bool(i))))
        for number, name in enumerate(PAGES, start=1):
            QShortcut(QKeySequence(f"Ctrl+{number}"), self, lambda name=name: self.turn_to(name))
        for text, keys, command in (
            ("Open a file…", "Ctrl+O", self._choose_file),
            ("Watch the demo", "", self.demo),
            ("Full screen", "F11", self.toggle_full_screen),
            ("Show Derny's files", "", self._show_data_folder),
            ("Put Derny in the desktop's menu", "", self._add_shortcut),
            ("Quit", "Ctrl+Q", self.close),
        ):
            action = self.bar.menu.addAction(text)
            action.setShortcut(QKeySequence(keys))
            action.triggered.connect(lambda _checked=False, command=command: command())
            self.addAction(action)

    def _place_bar(self) -> None:
        """A ride in full screen has all of it."""
        self.bar.setVisible(not (self.isFullScreen() and self.bar.tabs["ride"].isChecked()))

    def _choose_file(self) -> None:
        choose_file(self, "Open a course, policy, ride or rider", self.open_file)

    def _show_data_folder(self) -> None:
        data_folder().mkdir(parents=True, exist_ok=True)
        if not QDesktopServices.openUrl(QUrl.fromLocalFile(data_folder())):
            self.tell(f"Derny's files are in {data_folder()}.")

    def _add_shortcut(self) -> None:
        self._chores.run(add_shortcut, lambda _path: self.tell("Derny is in the desktop's menu.", "good"))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if not paths:
            return
        event.acceptProposedAction()
        if len(paths) > 1 or paths[0].is_dir():
            self.open_rides(paths)
        else:
            self.open_file(paths[0])

    @guarded
    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.WindowStateChange:
            self._place_bar()
        elif event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self.state.refresh()
        super().changeEvent(event)

    @guarded
    def closeEvent(self, event: QCloseEvent) -> None:
        # A field that loses the focus hands over what was typed in it.
        self.setFocus()
        asking = (page.close_question() for page in self.pages.values() if hasattr(page, "close_question"))
        if not self._closing and (question := next(filter(None, asking), None)):
            event.ignore()
            title, detail, verb = question
            confirm(self, title, detail, verb, self.close_now)
            return
        self.planner.close()
        self.preferences.set("window", bytes(self.saveGeometry().toBase64().data()).decode())
        for task in self.findChildren(Task):
            task.cancel()
        for page in self.pages.values():
            page.close()
        super().closeEvent(event)
