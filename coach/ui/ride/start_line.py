"""Before a ride: what is about to be ridden, and what to ride it with."""

import math
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QComboBox, QWidget

from coach.library import RiderChange, rider_change
from coach.live.setup import Setup
from coach.planning.efforts import main_efforts
from coach.recordings.recording import Listed, list_recordings
from coach.riding.sources import is_played
from coach.ui import theme
from coach.ui.devices.picker import SourcePicker
from coach.ui.dialogs import choose_file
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
from coach.units import clock

if TYPE_CHECKING:
    from coach.ui.shell import Shell
    from policies.policy import Policy

SPEEDS = {"1×": 1.0, "4×": 4.0, "16×": 16.0, "64×": 64.0, "Max": math.inf}
GHOSTS_LISTED = 12


class StartLine(QWidget):
    def __init__(self, shell: "Shell") -> None:
        super().__init__()
        self._shell = shell
        self._policy: Policy | None = None
        self._listing, self._checking = Task(self), Task(self)
        self.rider_change = Banner(closable=False)
        self.name, self.rider = ElidedLabel(role="title"), ElidedLabel(role="muted")
        self.length, self.time, self.cp = Figure("Distance"), Figure("Planned time"), Figure("CP")
        self.w_prime = Figure("W′")
        self.course = CourseStrip(axes=True)
        self.efforts = Table(
            "The main efforts", ["The main efforts", "", "Power", "Time", "Grade"], 2, wide=1
        )
        self.picker = SourcePicker(shell.preferences)
        self.ghost = QComboBox()
        self.ghost.setAccessibleName("Ghost to race")
        self.ghost.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.ghost_file = button("File…", self._choose_ghost, tip="Race a ride from any file")
        self.speed = Segmented("Speed of play", list(SPEEDS))
        self._speed_row = panel(row(label("Play at", "muted"), STRETCH, self.speed))
        self.go = button("", kind="primary")
        self.go.setMinimumHeight(44)
        self._lay_out()
        self.picker.changed.connect(self._show_source)
        shell.units_changed.connect(self._show_policy)
        self._show_source()

    def _lay_out(self) -> None:
        figures = row(self.length, self.time, self.cp, self.w_prime, STRETCH, gap=48)
        names = column(self.name, self.rider, self.rider_change, gap=2)
        plan = Card(
            "", names, 4, figures, self.course, row(STRETCH, legend(theme.MODE_COLOURS)), self.efforts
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

    def set_policy(self, policy: "Policy") -> None:
        self._policy = policy
        self.course.set_policy(policy)
        self._show_policy()
        chosen = self.ghost.currentData()
        self.ghost.clear()
        self.ghost.addItem("Nobody", None)
        self.ghost.addItem("The plan", "plan")
        self.ghost.setCurrentIndex(max(self.ghost.findData(chosen), 0))
        self._listing.run(list_recordings, lambda rides: self._offer_ghosts(rides, policy))
        self.rider_change.clear()
        units = self._shell.units
        self._checking.run(lambda: rider_change(policy.rider, units), self._show_rider_change)

    def setup(self) -> Setup:
        """Without the ghost, which has a file to read."""
        setup = self.picker.setup()
        return (
            replace(setup, speed=list(SPEEDS.values())[self.speed.current()])
            if is_played(setup.source)
            else setup
        )

    def _show_policy(self) -> None:
        policy, units = self._policy, self._shell.units
        if policy is None:
            return
        self.name.setText(policy.course.name)
        self.rider.setText(f"{policy.rider.name}, {units.mass(policy.rider.mass_kg)}")
        self.length.set(units.distance(policy.length_m))
        time_s = policy.plan.finish_time_s
        self.time.set(clock(time_s), units.speed(policy.length_m / time_s))
        share = "" if policy.intensity == 1 else f"{policy.intensity:.0%} of {policy.rider.cp_w:.0f} W"
        self.cp.set(f"{policy.planned_rider.cp_w:.0f} W", share)
        self.w_prime.set(f"{policy.rider.w_prime_j / 1000:.1f} kJ")
        self.course.set_axis("bottom", units.distance_unit, units.distance_unit_m)
        self.course.set_axis("left", f"Height, {units.height_unit}", units.height_unit_m)
        self.efforts.set_rows(
            [
                (
                    units.stretch(effort.from_m, effort.to_m),
                    effort.word,
                    f"{effort.power_w:.0f} W",
                    clock(effort.duration_s),
                    f"{round(100 * effort.grade)}%".replace("-", "−"),
                )
                for effort in main_efforts(policy)
            ]
        )

    def _show_rider_change(self, change: RiderChange | None) -> None:
        if change and (policy := self._policy):
            again = "Plan again", lambda: self._shell.show_page("plan").planner.plan_again(policy, change.now)
            self.rider_change.tell(change.message, "warning", again)

    def _show_source(self) -> None:
        played = is_played(self.picker.spec())
        self._speed_row.setVisible(played)
        self.go.setEnabled(self.picker.is_complete())
        self.go.setText("Start" if played else "Connect and warm up")

    def _offer_ghosts(self, rides: list[Listed], policy: "Policy") -> None:
        same = [ride for ride in rides if ride.completed and abs(ride.distance_m - policy.length_m) < 1]
        same = [ride for ride in same if ride.heading.name == policy.course.name]
        for ride in same[:GHOSTS_LISTED]:
            day = ride.heading.started
            who = "Simulated" if ride.heading.source == "sim" else ride.heading.rider
            self.ghost.addItem(f"{clock(ride.time_s)}  ·  {day.day} {day:%b %Y}  ·  {who}", str(ride.path))

    def _choose_ghost(self) -> None:
        def race(path: Path) -> None:
            self.ghost.addItem(path.name, str(path))
            self.ghost.setCurrentIndex(self.ghost.count() - 1)

        choose_file(self, "Choose a ride to race", race)
