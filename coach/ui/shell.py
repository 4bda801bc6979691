"""The one window: a bar of four pages, and what they share."""

import importlib
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QByteArray, QEvent, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QApplication, QMainWindow, QStackedWidget

from assets import built_in_courses
from coach.files.content import SeveralFiles
from coach.files.preferences import Preferences
from coach.planning.state import State
from coach.ui import theme
from coach.ui.dialogs import confirm
from coach.ui.error_log import guarded
from coach.ui.menus import Menus
from coach.ui.planner import Planner
from coach.ui.tasks import Task
from coach.ui.top_bar import TopBar
from coach.ui.widgets import Banner, Tone, column, panel, take_typing
from coach.units import Units
from policies.errors import InputError
from policies.rider import Rider

if TYPE_CHECKING:
    from policies.policy import Policy

# Each is the class NamePage of coach.ui.NAME.page, made when it is first shown.
PAGES = ("plan", "ride", "review", "rider")
PAGE_FOR_KIND = {"course": "plan", "policy": "ride", "ride": "review", "rider": "rider"}
FIRST_COURSE = "valley-18k"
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
        self._unread: list[str] = []
        self.pages: dict[str, Any] = {}
        self.bar = TopBar(PAGES)
        self.banner = Banner()
        self._stack = QStackedWidget()
        self._chores, self._turning = Task(self), Task(self)
        self._chores.failed.connect(self.show_error)
        self._lay_out()
        self.menus = Menus(self)
        self.bar.page_chosen.connect(self.turn_to)
        self.state.rider_changed.connect(self._show_rider)
        self.state.rider_switched.connect(self._drop_old_news)
        self._show_rider()
        if self.preferences.problem:
            self.tell(self.preferences.problem, "warning")

    @property
    def units(self) -> Units:
        return self.preferences.units

    def set_units(self, units: Units) -> None:
        self.preferences.units = units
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
        if page is not self.current_page():
            self._drop_old_news()
        self._stack.setCurrentWidget(page)
        self.bar.show_page(name)
        self._place_bar()
        page.setFocus()
        return page

    def turn_to(self, name: str) -> None:
        """For a click or a key: a page's first showing loads its libraries, and that must not block."""
        take_typing()
        self.planner.recall()
        if name in self.pages:
            self.show_page(name)
        else:
            self.bar.show_page(name)
            self._turning.run(lambda: _page_class(name), lambda _: self.show_page(name))

    def current_page(self) -> Any:
        return self._stack.currentWidget()

    def open_file(self, path: str | Path) -> None:
        """Show a course, plan, ride or rider, or a folder of rides, on the page that it belongs to."""
        self.open_files([Path(path)])

    def open_files(self, paths: Sequence[Path]) -> None:
        """Several rides are a season to fit. Of anything else, the first is opened."""

        def find_page() -> str | None:
            from coach.formats.kinds import kind_of

            try:
                name = PAGE_FOR_KIND[kind_of(paths[0])]
            except SeveralFiles:
                name = None
            except InputError:
                # One stray file among a season's must not stop the rest.
                if len(paths) == 1:
                    raise
                name = None
            name = None if name == "review" and len(paths) > 1 else name
            _page_class(name or "rider")
            return name

        def show(name: str | None) -> None:
            if name is None:
                self.open_rides(paths)
                return
            self.state.memory.add_recent(paths[0])
            self.show_page(name).open_file(paths[0])
            if len(paths) > 1:
                self.tell(f"Derny opens one course, plan or rider at a time, and took {paths[0].name}.")

        self.banner.clear()
        self._chores.run(find_page, show)

    def add_rider(self, rider: Rider) -> None:
        """A first rider goes straight to a plan. One who cannot be saved is still planned for."""
        try:
            self.state.add_rider(rider)
        except InputError as error:
            self.state.receive_rider(rider)
            self.tell(f"{rider.name} is not saved. {error}", "warning")
        if not (self.state.course or self.planner.loading.busy):
            self.planner.open_course(built_in_courses()[FIRST_COURSE], shelve=False)

    def close_question(self) -> tuple[str, str, str] | None:
        """That of the first page that has something under way."""
        asking = (page.close_question() for page in self.pages.values() if hasattr(page, "close_question"))
        return next(filter(None, asking), None)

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
        self.setAcceptDrops(True)
        QShortcut(QKeySequence("Esc"), self, self.leave_full_screen)
        layout = column(self.bar, self._stack, gap=0)
        layout.setStretchFactor(self._stack, 1)
        self.setCentralWidget(centre := panel(layout))
        # It floats over the foot of the page, so that no control moves under the mouse when it comes.
        self.banner.float_over(centre)
        self.setFocus()
        geometry = QByteArray.fromBase64(self.preferences.get("window", "").encode(errors="replace"))
        if not self.restoreGeometry(geometry):
            self.resize(1280, 720)
        self.leave_full_screen()

    def _place_bar(self) -> None:
        """A ride in full screen has all of it."""
        self.bar.setVisible(not (self.isFullScreen() and self.bar.tabs["ride"].isChecked()))

    def _show_rider(self) -> None:
        rider = self.state.rider
        self.bar.show_rider(rider)
        self.setWindowTitle(f"Derny – {rider.name}" if rider else "Derny")
        before, self._unread = self._unread, self.state.profiles.problems
        if new := [problem for problem in self._unread if problem not in before]:
            self.tell(" ".join(new[:2]), "warning")

    def _drop_old_news(self) -> None:
        """Good news belongs to the page and the rider that gave it. A problem stays until it is dismissed."""
        if self.banner.property("kind") == "good":
            self.banner.clear()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if paths:
            event.acceptProposedAction()
            self.open_files(paths)

    @guarded
    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.WindowStateChange:
            self._place_bar()
        elif event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self.state.refresh()
        super().changeEvent(event)

    @guarded
    def closeEvent(self, event: QCloseEvent) -> None:
        take_typing()
        if not self._closing and (question := self.close_question()):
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
