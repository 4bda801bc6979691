"""Before a ride: what is about to be ridden, and what to ride it with."""

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QFocusEvent, QShowEvent
from PySide6.QtWidgets import QComboBox, QWidget

from coach.fitting.values import VALUES
from coach.live.setup import Setup
from coach.planning.efforts import STYLE_NAMES, main_efforts
from coach.planning.figures import mean_power_w
from coach.recordings.recording import Listed, list_recordings
from coach.riding.sources import NOT_FOR_A_GAME, is_played
from coach.ui import theme
from coach.ui.devices.picker import SourcePicker
from coach.ui.dialogs import choose_file
from coach.ui.error_log import guarded
from coach.ui.ride.course_strip import CourseStrip
from coach.ui.tasks import Task
from coach.ui.widgets import (
    STRETCH,
    Banner,
    Card,
    ElidedLabel,
    Figure,
    Segmented,
    Table,
    button,
    column,
    label,
    legend,
    panel,
    row,
    scrolled,
)
from coach.units import clock, effort_word

if TYPE_CHECKING:
    from coach.ui.shell import Shell
    from policies.policy import Policy

SPEEDS = {"1×": 1.0, "4×": 4.0, "16×": 16.0, "64×": 64.0, "Max": math.inf}
GHOSTS_LISTED = 12


class StartLine(QWidget):
    def __init__(self, shell: "Shell") -> None:
        super().__init__()
        self._shell = shell
        self._listing = Task(self)
        self.stale, self.game = Banner(closable=False), Banner(closable=False)
        self.name, self.rider = ElidedLabel(role="title"), ElidedLabel(role="muted")
        self.length, self.time, self.cp = Figure("Distance"), Figure("Planned time"), Figure("CP")
        self.power, self.w_prime = Figure("Mean power"), Figure("W′")
        self.course = CourseStrip(axes=True)
        self.efforts = Table(
            "The main efforts", ["The main efforts", "", "Power", "Time", "Gradient"], 2, wide=1
        )
        self.picker = SourcePicker(shell.preferences)
        self.ghost = QComboBox()
        self.ghost.setAccessibleName("Ghost to race")
        self.ghost.addItem("Nobody", None)
        self.ghost.addItem("The plan", "plan")
        self.ghost.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.ghost_file = button("File…", self._choose_ghost, tip="Race a ride from any file")
        self.ghost_file.setAccessibleName("Race a ride from a file")
        self.speed = Segmented("Speed of play", list(SPEEDS))
        self._speed_row = panel(row(label("Play at", "muted"), STRETCH, self.speed))
        self.go = button("", kind="primary")
        self.go.setMinimumHeight(44)
        self._lay_out()
        self.picker.changed.connect(self._show_source)
        shell.units_changed.connect(self.follow_plan)
        self._show_source()

    def _lay_out(self) -> None:
        figures = row(self.length, self.time, self.power, self.cp, self.w_prime, STRETCH, gap=36)
        names = column(self.name, self.rider, self.stale, self.game, gap=2)
        meanings = " ".join(f"{VALUES[key].label}: {VALUES[key].meaning}." for key in ("cp_w", "w_prime_j"))
        plan = Card(
            "",
            names,
            4,
            figures,
            label(meanings, "caption", wrap=True),
            self.course,
            row(STRETCH, legend(theme.MODE_COLOURS)),
            self.efforts,
        )
        plan.body.setStretchFactor(self.course, 1)
        plan.body.setStretchFactor(self.efforts, 1)
        ghost = row(self.ghost, self.ghost_file)
        ghost.setStretch(0, 1)
        cards = column(Card("Ride with", self.picker, self._speed_row), Card("Race a ghost", ghost), STRETCH)
        side = panel(column(scrolled(panel(cards)), self.go))
        side.setFixedWidth(440)
        self.setLayout(row(plan, side, gap=theme.GAP, margin=theme.MARGIN))

    def focusInEvent(self, event: QFocusEvent) -> None:
        # With a focus proxy, Tab would skip all that comes before the button.
        self.go.setFocus()

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        self._show_plan()

    def follow_plan(self) -> None:
        """Hidden, it waits: a slider on another page makes many plans a second."""
        if self.isVisible():
            self._show_plan()

    def setup(self) -> Setup:
        """Without the ghost, which has a file to read."""
        setup = self.picker.setup()
        return (
            replace(setup, speed=list(SPEEDS.values())[self.speed.current()])
            if is_played(setup.source)
            else setup
        )

    def _show_plan(self) -> None:
        state, units = self._shell.state, self._shell.units
        if (policy := state.plan) is None:
            return
        self.stale.tell(state.stale, "warning", ("Plan again", state.plan_again))
        self.course.set_policy(policy)
        self._listing.run(list_recordings, lambda rides: self._offer_ghosts(rides, policy))
        self._show_source()
        self.name.setText(policy.course.name)
        self.rider.setText(
            f"{policy.rider.name}, {units.mass(policy.rider.mass_kg)}, {policy.rider.bike_title}"
        )
        self.length.set(units.distance(policy.length_m))
        time_s = policy.plan.finish_time_s
        self.time.set(clock(time_s), units.speed(policy.length_m / time_s))
        self.power.set(f"{mean_power_w(policy.plan):.0f} W", f"{STYLE_NAMES[policy.style]} pacing")
        share = "" if policy.intensity == 1 else f"{policy.intensity:.0%} of {policy.rider.cp_w:.0f} W"
        self.cp.set(f"{policy.planned_rider.cp_w:.0f} W", share)
        self.w_prime.set(f"{policy.rider.w_prime_j / 1000:.1f} kJ")
        self.course.set_units(units)
        self.efforts.set_rows(
            [
                (
                    units.stretch(effort.from_m, effort.to_m),
                    effort_word(effort.word),
                    f"{effort.power_w:.0f} W",
                    clock(effort.duration_s),
                    f"{round(100 * effort.grade)}%".replace("-", "−"),
                )
                for effort in main_efforts(policy)
            ]
        )

    def _show_source(self) -> None:
        kind, policy = self.picker.source_kind, self._shell.state.plan
        self._speed_row.setVisible(kind.played)
        self.go.setEnabled(self.picker.is_complete())
        self.go.setText("Start" if kind.played else "Connect and warm up")
        outdoors = kind.physics == "game" and policy is not None and policy.settings.physics != "game"
        self.game.tell(NOT_FOR_A_GAME * outdoors, "info", ("Plan for the game", self._plan_for_the_game))

    def _plan_for_the_game(self) -> None:
        state = self._shell.state
        self._shell.planner.apply_settings(replace(state.settings, physics="game"), state.bench.smooth_m)

    def _offer_ghosts(self, rides: list[Listed], policy: "Policy") -> None:
        chosen, words = self.ghost.currentData(), self.ghost.currentText()
        while self.ghost.count() > 2:
            self.ghost.removeItem(2)
        same = [ride for ride in rides if ride.completed and abs(ride.distance_m - policy.length_m) < 1]
        same = [ride for ride in same if ride.heading.name == policy.course.name]
        for ride in same[:GHOSTS_LISTED]:
            day = ride.heading.started
            who = "Simulated" if ride.heading.source == "sim" else ride.heading.rider
            self.ghost.addItem(f"{clock(ride.time_s)}  ·  {day.day} {day:%b %Y}  ·  {who}", str(ride.path))
        # A file that was chosen by hand stays on offer.
        if chosen and words == Path(chosen).name and self.ghost.findData(chosen) < 0:
            self.ghost.addItem(words, chosen)
        self.ghost.setCurrentIndex(max(self.ghost.findData(chosen), 0))

    def _choose_ghost(self) -> None:
        def race(path: Path) -> None:
            self.ghost.addItem(path.name, str(path))
            self.ghost.setCurrentIndex(self.ghost.count() - 1)

        choose_file(self, "Choose a ride to race", race)
