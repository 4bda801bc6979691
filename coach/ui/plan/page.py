"""The Plan page. It asks for a rider, then for a course, and then shows the plan."""

from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QStackedWidget, QWidget

from coach import library
from coach.ui import theme
from coach.ui.new_rider import RiderForm
from coach.ui.plan.board import Board
from coach.ui.plan.side import Side
from coach.ui.plan.toolbar import Toolbar
from coach.ui.progress import Progress
from coach.ui.widgets import (
    STRETCH,
    Banner,
    Card,
    EmptyState,
    button,
    column,
    label,
    menu_button,
    panel,
    row,
    scrolled,
)
from policies.rider import Rider

if TYPE_CHECKING:
    from coach.ui.shell import Shell

COMPILING = "Derny is tuning itself to this computer. That happens only once, and takes up to a minute."
_SIDE_PX = 276
_WARNING_LETTERS = 150


class PlanPage(QWidget):
    def __init__(self, shell: "Shell") -> None:
        super().__init__()
        self._shell = shell
        self.planner = planner = shell.planner
        self._warned: tuple[str, ...] = ()
        self.toolbar, self.side, self.board = Toolbar(planner), Side(planner), Board(planner)
        self.warning, self.stale = Banner(), Banner(closable=False)
        self.empty, self.asking, self.waiting = self._empty(), self._asking(), self._waiting()
        # Messages stand beside the controls and under the tabs, so that none moves under the mouse.
        self.working = panel(column(self.board, self.stale, self.warning, gap=theme.TIGHT))
        self._side = scrolled(self.side)
        self._side.setFixedWidth(_SIDE_PX)
        self._stack = QStackedWidget()
        for stage in (self.empty, self.asking, self.waiting, self.working):
            self._stack.addWidget(stage)
        layout = column(self.toolbar, row(self._side, self._stack, gap=12), gap=12)
        layout.setContentsMargins(theme.MARGIN, 12, theme.MARGIN, theme.GAP)
        self.setLayout(layout)
        planner.changed.connect(self._show_state)
        planner.planned.connect(self._show_plan)
        self.board.tabs.currentChanged.connect(self._show_state)
        shell.units_changed.connect(self._show_units)
        planner.recall()
        self._show_plan(sliding=False)

    @property
    def stage(self) -> QWidget | None:
        return self._stack.currentWidget()

    def open_file(self, path: Path) -> None:
        self.planner.open_course(path)

    def _empty(self) -> EmptyState:
        self.open = button("Open a course…", self.toolbar.choose_course, "primary")
        self.samples = menu_button("Try a sample")
        self.toolbar.add_samples(self.samples.menu())
        self.library = button("Library…", self.toolbar.open_library)
        return EmptyState(
            "Drop a course here to plan a race",
            "A GPX, TCX, FIT, CSV or PerfPro file will do, or any recorded ride.",
            *(self.open, self.samples, self.library),
        )

    def _asking(self) -> QWidget:
        self.form = RiderForm(self.planner.units)
        self.form.entered.connect(self._take_rider)
        self.demo = button("Watch the demo", self._shell.demo, "quiet", "A simulated rider, being coached")
        words = label("Welcome to Derny", "title"), label("Three answers give you a race plan.", "muted")
        card = Card("", column(*words, gap=4), 8, self.form, 8, row(self.demo, STRETCH, self.form.done))
        card.body.setContentsMargins(*[theme.MARGIN] * 4)
        card.setFixedWidth(470)
        return panel(column(STRETCH, row(STRETCH, card, STRETCH), 48, STRETCH))

    def _take_rider(self, rider: Rider) -> None:
        self._shell.set_units(replace(self._shell.units, pounds=bool(self.form.unit.current())))
        self._shell.add_rider(rider)

    def _waiting(self) -> EmptyState:
        planner = self.planner
        self.progress = Progress(planner.solving, planner.loading, cancel=planner.cancel, width_px=240)
        self.retry = button("Plan again", planner.retry)
        return EmptyState("", "", panel(column(self.progress, row(STRETCH, self.retry, STRETCH))))

    def _show_state(self) -> None:
        planner, bench = self.planner, self.planner.bench
        if not bench.rider:
            stage = self.asking
        elif bench.policy:
            stage = self.working
        else:
            stage = self.waiting if bench.course or planner.loading.busy else self.empty
        self.toolbar.setVisible(bench.problem is not None)
        self._side.setVisible(bench.problem is not None)
        self.toolbar.refresh()
        self.side.refresh()
        if stage is self.working:
            self.board.show_status()
            self._show_staleness()
            # The Course tab lists the warnings itself.
            self.warning.setVisible(bool(self.warning.text()) and self.board.showing != "Course")
        elif stage is self.waiting:
            self._show_wait()
        elif stage is self.empty:
            self.library.setVisible(
                any(library.entries(subfolder) for subfolder in ("plans", "courses", "rides"))
            )
        if stage is not self.stage:
            was_asking = self.stage is self.asking
            self._stack.setCurrentWidget(stage)
            self.setFocusProxy(self.form if stage is self.asking else None)  # type: ignore[arg-type]
            if self.isVisible() and (was_asking or stage is self.asking):
                self.setFocus()

    def _show_wait(self) -> None:
        planner = self.planner
        if planner.error:
            title, text = "No plan yet", planner.error
        else:
            title = "Reading…" if planner.loading.busy else "Planning…"
            text = COMPILING if planner.compiling else ""
        self.waiting.title.setText(title)
        self.waiting.text.setText(text)
        self.retry.setVisible(planner.cancelled)

    def _show_plan(self, sliding: bool) -> None:
        self.board.refresh()
        policy = self.planner.bench.policy
        if policy and not sliding and policy.warnings != self._warned:
            self._warned = policy.warnings
            self.warning.tell(_briefly(policy.warnings), "warning", ("See the course", self._see_course))
        self._show_state()

    def _see_course(self) -> None:
        self.warning.clear()
        self.board.show_view("Course")

    def _show_staleness(self) -> None:
        """Why the plan on show is not the one for what is set, and the click that cures it."""
        planner, state = self.planner, self.planner.state
        if planner.cancelled:
            self.stale.tell(
                "This plan is from before the last change.", "warning", ("Plan again", planner.retry)
            )
        elif planner.error:
            why = "" if self.side.effort.explains_error else f"{planner.error} "
            last = planner.bench.policy
            back = ("Go back to it", planner.go_back) if last and last.settings != state.settings else None
            self.stale.tell(f"{why}This is the last plan that could be made.", "warning", back)
        else:
            self.stale.tell(state.stale, "warning", ("Plan again", state.plan_again))

    def _show_units(self) -> None:
        self.form.show_units(self.planner.units)
        self._show_plan(sliding=True)


def _briefly(warnings: tuple[str, ...]) -> str:
    """The first sentence of each, as far as a line or two allow. The Course tab has them whole."""
    if len(warnings) == 1:
        return warnings[0]
    sentences = [warning.partition(". ")[0].removesuffix(".") + "." for warning in warnings]
    shown = max(1, sum(length < _WARNING_LETTERS for length in accumulate(map(len, sentences))))
    more = [f"And {len(sentences) - shown} more."] if len(sentences) > shown else []
    return " ".join(sentences[:shown] + more)
