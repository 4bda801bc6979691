"""The Rider page."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from coach.files.names import safe_stem
from coach.fitting.history import Done, add_to_history, fitted_intervals, load_history, to_fit
from coach.fitting.measurement import Measurement
from coach.fitting.values import VALUES, changed, fitted_rider, in_words
from coach.formats.riders import save_rider
from coach.guided.protocols import Protocol
from coach.ui import theme
from coach.ui.dialogs import choose_file, choose_save_path, confirm
from coach.ui.error_log import guarded
from coach.ui.new_rider import NewRiderDialog
from coach.ui.rider.fits import FitView
from coach.ui.rider.guided import GuidedView
from coach.ui.rider.profile import ProfileView
from coach.ui.rider.prompter import Prompter
from coach.ui.widgets import (
    STRETCH,
    EmptyState,
    Segmented,
    add_item,
    button,
    column,
    menu_button,
    panel,
    row,
    scrolled,
)
from policies.errors import InputError
from policies.fitting.result import Fit
from policies.rider import Origin, Rider

if TYPE_CHECKING:
    from coach.guided.session import Outcome
    from coach.ui.shell import Shell

RIDER_FILES = "Riders (*.toml);;All files (*)"
PROFILE, FITS, GUIDED = range(3)


class RiderPage(QWidget):
    def __init__(self, shell: "Shell") -> None:
        super().__init__()
        self._shell = shell
        self.state, self.profiles = shell.state, shell.state.profiles
        self.banner = shell.banner
        self._tested: Path | None = None
        self.profile, self.prompter = ProfileView(shell.state), Prompter()
        self._lay_out()
        self.profile.form.failed.connect(shell.show_error)
        self.profile.form.from_rides.clicked.connect(lambda: self.show_tab(FITS))
        self.profile.form.from_test.clicked.connect(lambda: self.show_tab(GUIDED))
        self.prompter.ended.connect(self._end_test)
        self.prompter.failed.connect(self._leave_test)
        shell.units_changed.connect(self._show)
        self.state.rider_changed.connect(self._show)
        self._show()

    def _lay_out(self) -> None:
        self.undo = button("Undo", self._undo, "quiet", "Changes are saved as you make them")
        self.manage = menu_button("Manage")
        menu = self.manage.menu()
        add_item(menu, "New rider…", self._new_rider)
        add_item(menu, "Duplicate this rider", self._duplicate)
        add_item(menu, "Open a rider file…", self._choose_file)
        add_item(menu, "Save as a file…", self._choose_copy)
        self.delete = add_item(menu, "Delete this rider…", self._ask_to_delete)
        self.tabs = Segmented("Part of the page", ["Profile", "Fit from files", "Guided tests"])
        self.tabs.changed.connect(self.show_tab)
        self.tabs.changed.connect(self.banner.clear)
        self._tabs = QStackedWidget()
        self._tabs.addWidget(self.profile)
        self._header = panel(row(self.tabs, STRETCH, self.undo, self.manage))
        self.empty = EmptyState(
            "Who is riding?",
            "A plan is only as good as its rider. Start with FTP and weight, then measure the rest from your "
            "rides or with a test.",
            button("New rider…", self._new_rider, "primary"),
            button("Open a rider file…", self._choose_file),
        )
        self._screens = QStackedWidget()
        for screen in (self.empty, self._tabs, self.prompter):
            self._screens.addWidget(screen)
        self._header.hide()
        self._screens.currentChanged.connect(
            lambda: self._header.setVisible(self._screens.currentWidget() is self._tabs)
        )
        layout = column(self._header, self._screens, gap=12)
        layout.setContentsMargins(theme.MARGIN, 12, theme.MARGIN, theme.GAP)
        layout.setStretchFactor(self._screens, 1)
        self.setLayout(layout)

    @cached_property
    def fits(self) -> FitView:
        """Made when it is wanted, as are the tests: all at once would stall the window."""
        fits = FitView(self.state)
        fits.told.connect(self.banner.tell)
        fits.accepted.connect(self._keep_fit)
        self._tabs.addWidget(fits)
        if self.state.rider:
            fits.show_rider(self.state.rider, self._shell.units)
        return fits

    @cached_property
    def guided(self) -> GuidedView:
        guided = GuidedView(self._shell.preferences)
        guided.chosen.connect(self._begin_test)
        guided.p_get_measured.connect(self._keep_p_get)
        guided.fit_wanted.connect(lambda: self._fit_tests("intervals"))
        self._tabs.addWidget(scrolled(guided))
        if self.state.rider:
            guided.show_rider(self.state.rider, self._history())
        return guided

    @property
    def rider(self) -> Rider:
        assert self.profiles.current
        return self.profiles.current.rider

    def open_file(self, path: Path) -> None:
        with self._acting():
            self.state.open_rider(path)
            self.show_tab(PROFILE)

    def open_rides(self, paths: Sequence[Path]) -> None:
        self.show_tab(FITS)
        self.fits.add(list(paths))
        if self.state.rider is None:
            self._new_rider()

    def close_question(self) -> tuple[str, str, str] | None:
        return self.prompter.close_question()

    def show_tab(self, index: int) -> None:
        self.tabs.set_current(index)
        view = getattr(self, ("profile", "fits", "guided")[index])
        screens = filter(None, map(self._tabs.widget, range(self._tabs.count())))
        self._tabs.setCurrentWidget(next(one for one in screens if one.isAncestorOf(view)))

    @contextmanager
    def _acting(self) -> Iterator[None]:
        """Whatever the block does or fails to do, the page then shows what is in the library."""
        self.banner.clear()
        try:
            yield
        except InputError as error:
            self.banner.tell(in_words(str(error)), "error")
        self._show()

    def _undo(self) -> None:
        with self._acting():
            self.state.undo()

    def _delete(self) -> None:
        with self._acting():
            assert self.state.rider_path
            self.state.delete(self.state.rider_path)

    def _show(self) -> None:
        current = self.profiles.current
        if self._screens.currentWidget() is not self.prompter:
            self._screens.setCurrentWidget(self._tabs if current else self.empty)
        if current is None:
            return
        self.undo.setEnabled(self.profiles.can_undo)
        self.delete.setEnabled(not current.built_in)
        self.profile.show_rider(current.rider, self._shell.units)
        if "fits" in vars(self):
            self.fits.show_rider(current.rider, self._shell.units)
        if "guided" in vars(self):
            self.guided.show_rider(current.rider, self._history())

    def _history(self) -> list[Done]:
        assert self.profiles.current
        try:
            return load_history(self.profiles.current.path)
        except InputError as error:
            self.banner.tell(str(error), "warning")
            return []

    def _new_rider(self) -> None:
        NewRiderDialog(self, self._shell.units, self._shell.add_rider).open()

    def _duplicate(self) -> None:
        with self._acting():
            self.state.add_rider(self.rider)
            self.banner.tell(f"This is {self.rider.name}, a copy. Change it as you like.", "good")

    def _choose_file(self) -> None:
        choose_file(self, "Open a rider", self.open_file, RIDER_FILES)

    def _choose_copy(self) -> None:
        def save(path: Path) -> None:
            with self._acting():
                save_rider(self.rider, path)
                self.banner.tell(f"Saved {path}.", "good")

        choose_save_path(self, "Save a copy", f"{safe_stem(self.rider.name)}.toml", save, RIDER_FILES)

    def _ask_to_delete(self) -> None:
        detail = "Their values, bikes and list of tests go. Their plans and rides stay."
        confirm(self, f"Delete {self.rider.name}?", detail, "Delete", self._delete)

    def _keep_fit(self, measurement: Measurement, fit: Fit) -> None:
        with self._acting():
            self.state.save_rider(fitted_rider(self.rider, fit, measurement.when))
            if measurement.kind == "intervals":
                add_to_history(self.state.own_rider().path, fitted_intervals(measurement))
            names = ", ".join(VALUES[key].label for key in fit.values)
            self.banner.tell(f"Saved to {self.rider.name}: {names}.", "good", ("Plan a race", self._plan))
            self.show_tab(PROFILE)

    def _plan(self) -> None:
        assert self.profiles.current
        self.banner.clear()
        self._shell.show_page("plan")

    def _keep_p_get(self, power_w: float) -> None:
        with self._acting():
            if not 0.3 * self.rider.cp_w < power_w < self.rider.cp_w:
                raise InputError(
                    f"The aerobic threshold lies a little below CP, {self.rider.cp_w:.0f} W. Check the value."
                )
            origin = Origin("measured", date.today().isoformat(), "a lab's ramp test")
            self.state.save_rider(changed(self.rider, {"p_get_w": power_w}, origin))
            self.banner.tell(
                "Saved the aerobic threshold. The interval tests' powers now follow from it.", "good"
            )

    def _begin_test(self, protocol: Protocol) -> None:
        with self._acting():
            setup, self._tested = self.guided.picker.setup(), self.state.rider_path
            self.prompter.open(protocol, setup.source, setup.strap, setup.sensors, setup.control)
            self._screens.setCurrentWidget(self.prompter)

    def _leave_test(self, message: str = "") -> None:
        self._screens.setCurrentWidget(self._tabs)
        self.setFocus()
        self.banner.tell(message, "error")

    def _end_test(self, outcome: "Outcome") -> None:
        self._leave_test()
        # A dropped file may have chosen another rider meanwhile.
        if self._tested:
            self.state.choose_rider(self._tested)
        protocol, path = outcome.protocol, outcome.path
        if path is None:
            return
        with self._acting():
            if not outcome.complete:
                self.banner.tell(f"{outcome.problem} What was ridden is kept as {path.name}.", "warning")
                return
            if not outcome.rehearsal:
                done = Done(protocol.kind, datetime.now().astimezone(), path, protocol.cell)
                add_to_history(self.state.own_rider().path, [done])
            if protocol.kind == "ramp":
                self.banner.tell(
                    f"The ramp ended at {outcome.top_w:.0f} W. Enter the lab's aerobic threshold."
                )
                self.guided.p_get.setFocus()
            elif outcome.rehearsal:
                self.banner.tell("That was a rehearsal by a simulated rider, so its fit cannot be saved.")
                self.fits.start(protocol.kind, [path], rehearsed=True)
                self.show_tab(FITS)
            else:
                self._fit_tests(protocol.kind)
            if outcome.problem:
                self.banner.tell(outcome.problem, "error")

    def _fit_tests(self, kind: str) -> None:
        self.fits.start(kind, to_fit(self._history(), kind))
        self.show_tab(FITS)

    @guarded
    def closeEvent(self, event: QCloseEvent) -> None:
        self.prompter.shut()
