"""The Plan page. It asks for a rider, then for a course, and then shows the plan."""

from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu, QProgressBar, QStackedWidget, QWidget

from coach import library
from coach.ui import theme
from coach.ui.new_rider import RiderForm
from coach.ui.plan.board import Board
from coach.ui.plan.sliders import Sliders, WorthCard
from coach.ui.plan.toolbar import Toolbar
from coach.ui.widgets import STRETCH, Banner, Card, EmptyState, button, column, label, panel, row, scrolled
from policies.rider import Rider

if TYPE_CHECKING:
    from coach.ui.shell import Shell

COMPILING = (
    "Compiling the solver for this computer. This happens only the first time, and takes up to a minute."
)
_SIDE_PX = 256
_WARNING_LETTERS = 190


class PlanPage(QWidget):
    def __init__(self, shell: "Shell") -> None:
        super().__init__()
        self.planner = planner = shell.planner
        self._warned: tuple[str, ...] = ()
        self.toolbar = Toolbar(planner)
        self.empty, self.asking, self.waiting = self._empty(), self._asking(), self._waiting()
        self.sliders, self.worth, self.board = Sliders(planner), WorthCard(planner), Board(planner)
        self.warning, self.rider_change = Banner(), Banner(closable=False)
        side = scrolled(panel(column(self.sliders, self.worth, STRETCH, gap=12)))
        side.setFixedWidth(_SIDE_PX)
        # Messages stand beside the sliders, never above them, so that none moves under the mouse.
        centre = column(self.rider_change, self.warning, self.board, gap=theme.TIGHT)
        centre.setStretchFactor(self.board, 1)
        self.working = panel(row(side, centre, gap=12))
        self._stack = QStackedWidget()
        for stage in (self.empty, self.asking, self.waiting, self.working):
            self._stack.addWidget(stage)
        layout = column(self.toolbar, self._stack, gap=12)
        layout.setContentsMargins(theme.MARGIN, 12, theme.MARGIN, theme.GAP)
        self.setLayout(layout)
        planner.changed.connect(self._show_state)
        planner.planned.connect(self._show_plan)
        planner.solving.progressed.connect(self._show_progress)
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
        self.samples, menu = button("Try a sample "), QMenu(self)
        self.toolbar.add_samples(menu)
        self.samples.setMenu(menu)
        self.demo = button("Watch the demo", self.planner.shell.demo, tip="A simulated rider, being coached")
        self.library = button("Library…", self.toolbar.open_library)
        return EmptyState(
            "Drop a course here to plan a race",
            "A GPX, TCX, FIT, CSV or PerfPro file will do, or any recorded ride.\n"
            "New here? The demo shows what a rider sees, with no trainer.",
            *(self.open, self.samples, self.demo, self.library),
        )

    def _asking(self) -> QWidget:
        self.form = RiderForm(self.planner.units)
        self.form.entered.connect(self._take_rider)
        self.first_demo = button("Watch the demo", self.planner.shell.demo, "quiet")
        words = label("Welcome to Derny", "title"), label("Three answers give you a race plan.", "muted")
        card = Card("", column(*words, gap=4), 4, self.form, 4, row(self.first_demo, STRETCH, self.form.done))
        card.body.setContentsMargins(*[theme.MARGIN] * 4)
        card.setFixedWidth(470)
        return panel(column(STRETCH, row(STRETCH, card, STRETCH), 48, STRETCH))

    def _take_rider(self, rider: Rider) -> None:
        shell = self.planner.shell
        shell.set_units(replace(shell.units, pounds=bool(self.form.unit.current())))
        shell.add_rider(rider)

    def _waiting(self) -> EmptyState:
        self._progress = QProgressBar()
        self._progress.setFixedWidth(240)
        self._progress.setAccessibleName("Working")
        return EmptyState("", "", self._progress)

    def _show_state(self) -> None:
        planner, bench = self.planner, self.planner.bench
        if not bench.rider:
            stage = self.asking
        elif bench.policy:
            stage = self.working
        else:
            stage = self.waiting if bench.course or planner.loading.busy else self.empty
        self.toolbar.setVisible(bench.problem is not None)
        self.toolbar.refresh()
        self.worth.refresh()
        if stage is self.working:
            self.sliders.refresh()
            self.board.show_status()
            self._show_rider_change()
        elif stage is self.waiting:
            self._show_wait()
        elif stage is self.empty:
            self.library.setVisible(
                any(library.entries(subfolder) for subfolder in ("plans", "courses", "rides"))
            )
        if stage is not self.stage:
            self._stack.setCurrentWidget(stage)
            if self.isVisible():
                (self.form if stage is self.asking else self).setFocus()

    def _show_wait(self) -> None:
        planner = self.planner
        busy = planner.loading.busy or planner.solving.busy
        if planner.error and not busy:
            title, text = "No plan yet", "Change the settings, or choose another course or rider."
        else:
            title = "Reading…" if planner.loading.busy else "Planning…"
            text = COMPILING if planner.compiling else ""
        self.waiting.title.setText(title)
        self.waiting.text.setText(text)
        self._progress.setRange(0, 0)
        self._progress.setVisible(busy)

    def _show_progress(self, share: float) -> None:
        if self.stage is self.waiting:
            self._progress.setRange(0, 100)
            self._progress.setValue(round(100 * share))

    def _show_plan(self, sliding: bool) -> None:
        self.board.refresh()
        self._show_state()
        policy = self.planner.bench.policy
        if policy and not sliding and policy.warnings != self._warned:
            self._warned = policy.warnings
            self.warning.tell(_briefly(policy.warnings), "warning", ("See the course", self._see_course))

    def _see_course(self) -> None:
        self.warning.clear()
        self.board.show_view("Course")

    def _show_rider_change(self) -> None:
        state = self.planner.state
        self.rider_change.tell(state.stale, "warning", ("Plan again", state.plan_again))

    def _show_units(self) -> None:
        self.form.show_units(self.planner.units)
        self._show_plan(sliding=True)


def _briefly(warnings: tuple[str, ...]) -> str:
    """The first sentence of each, as far as two lines allow. The Course tab has them whole."""
    if len(warnings) == 1:
        return warnings[0]
    sentences = [warning.partition(". ")[0].removesuffix(".") + "." for warning in warnings]
    shown = max(1, sum(length < _WARNING_LETTERS for length in accumulate(map(len, sentences))))
    more = [f"And {len(sentences) - shown} more."] if len(sentences) > shown else []
    return " ".join(sentences[:shown] + more)
