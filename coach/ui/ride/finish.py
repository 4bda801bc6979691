"""The summary of a ride that is over."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QGridLayout, QWidget

from coach.live.update import Phase, Summary, Update
from coach.ui import theme
from coach.ui.plots import Plot
from coach.ui.ride.course_strip import CourseStrip
from coach.ui.tasks import Task
from coach.ui.widgets import STRETCH, Banner, Card, ElidedLabel, Figure, button, column, label, legend, row
from coach.units import Units, clock
from hardware.reading import Reading
from policies.arrays import Floats

if TYPE_CHECKING:
    from policies.policy import Policy

FIGURES = ("Mean power", "Mean speed", "On target", "W′ left", "Work", "Heart rate", "Cadence")
KEY = {"Your power": theme.ACCENT, "Target": theme.TEXT}
# The chart shows the means over this many equal parts of the course.
PARTS = 200


class Finish(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.heading = ElidedLabel(role="title")
        self.time = label()
        self.time.setFont(theme.font(72, bold=True))
        self.verdict, self.remarks = label(role="title"), label(role="muted", wrap=True)
        self.figures = {caption: Figure(caption) for caption in FIGURES}
        self.course, self.power = CourseStrip(axes=True), Plot("Your power and the target", x_axis=False)
        self.lines = self.power.line(KEY["Target"], 1.5, dashed=True), self.power.line(KEY["Your power"])
        self._reading = Task(self)
        # The summary stands without its chart.
        self._reading.failed.connect(lambda _: None)
        self.trouble = Banner(closable=False)
        self.saved = ElidedLabel(role="muted")
        self.review = button("Review this ride", kind="primary", tip="See where each second went")
        self.export = button("Save as FIT…", tip="For Strava or Garmin Connect")
        self.again = button("Ride again")
        grid = QGridLayout()
        grid.setHorizontalSpacing(40)
        for index, figure in enumerate(self.figures.values()):
            grid.addWidget(figure, 0, index)
        words = column(STRETCH, self.verdict, self.remarks, STRETCH, gap=4)
        result = row(self.time, words, gap=32)
        result.setStretch(1, 1)
        keys = row(legend(KEY), STRETCH, legend(theme.MODE_COLOURS))
        chart = column(keys, self.power, self.course, gap=4)
        chart.setStretch(1, 1)
        chart.setStretch(2, 1)
        buttons = row(self.review, self.export, self.again, 8, self.saved, STRETCH)
        layout = column(
            self.heading, result, Card("", grid), chart, self.trouble, buttons, gap=12, margin=theme.MARGIN
        )
        layout.setStretchFactor(chart, 1)
        self.setLayout(layout)

    def show_ride(self, policy: "Policy", update: Update, summary: Summary, units: Units) -> None:
        how = "Finished" if summary.completed else f"Ended after {units.distance(summary.distance_m)}"
        self.heading.setText(f"{how}: {policy.course.name}")
        self.time.setText(clock(summary.time_s, 1))
        self.verdict.setText(f"{_against(summary.gap_s)} the plan")
        self.remarks.setText(" ".join(_remarks(update, summary)))
        values = (
            _measured(summary.mean_power_w, "W"),
            units.speed(summary.mean_speed_m_s),
            f"{summary.on_target_share:.0%}",
            f"{summary.w_prime_share:.0%}",
            f"{summary.work_j / 1000:.0f} kJ",
            _measured(summary.mean_heart_rate_bpm, "bpm"),
            _measured(summary.mean_cadence_rpm, "rpm"),
        )
        for figure, value in zip(self.figures.values(), values, strict=True):
            figure.set(value)
            figure.setVisible(bool(value))
        self.course.set_policy(policy)
        self.course.set_units(units)
        self.power.set_axis("left", "Power, W")
        self.power.setXRange(0, policy.length_m, padding=0.008)
        if not summary.completed:
            self.course.place(summary.distance_m, None)

    def show_recording(self, path: Path | None, warning: str = "") -> None:
        """None while it is still being closed, or if there is none."""
        self.trouble.tell(warning, "warning")
        self.saved.setText("Saved with your rides, on the Review page" if path else "")
        for control in (self.review, self.export):
            control.setEnabled(path is not None)
        self._reading.cancel()
        self._draw(np.zeros((3, 0)))
        if path:
            self._reading.run(lambda: _ridden(path), self._draw)

    def _draw(self, ridden: Floats) -> None:
        for line, watts in zip(self.lines, ridden[1:], strict=True):
            line.setData(ridden[0], watts)
        self.power.setYRange(0, 1.1 * ridden[1:].max(initial=100), padding=0)


def _ridden(path: Path) -> Floats:
    """Rows of distance, target and power."""
    from coach.recordings.recording import load_recording

    recording = load_recording(path)
    rows = [
        (shown.distance_m, shown.target_w, event.power_w)
        for event, shown in zip(recording.inputs, recording.shown, strict=True)
        if shown and shown.phase == Phase.RIDING and isinstance(event, Reading) and event.power_w is not None
    ]
    table = np.array(rows).reshape(-1, 3)
    part = (table[:, 0] * PARTS / (recording.heading.length_m or 1)).astype(int)
    counts = np.bincount(part)
    return np.array([np.bincount(part, column)[counts > 0] / counts[counts > 0] for column in table.T])


def _measured(value: float | None, unit: str) -> str:
    return "" if value is None else f"{value:.0f} {unit}"


def _against(gap_s: float) -> str:
    if round(gap_s, 1) == 0:
        return "Level with"
    size = f"{abs(gap_s):.1f} s" if abs(gap_s) < 100 else clock(gap_s)
    return f"{size} {'behind' if gap_s > 0 else 'ahead of'}"


def _remarks(update: Update, summary: Summary) -> list[str]:
    remarks = [f"The plan took {clock(summary.planned_s, 1)}{'' if summary.completed else ' to here'}."]
    if update.ghost_gap_s is not None and abs(update.ghost_gap_s - summary.gap_s) > 0.05:
        remarks.append(f"{_against(update.ghost_gap_s)} the ghost ({update.ghost_name}).")
    if summary.overdrawn:
        remarks.append(
            f"You gave {summary.overdraft_j / 1000:.1f} kJ more than your profile allows; "
            "the Rider page can fit it again."
        )
    if summary.paused_s >= 1:
        remarks.append(f"Paused for {clock(summary.paused_s)}.")
    if summary.dropout_s >= 2:
        remarks.append(f"No data for {clock(summary.dropout_s)}.")
    return remarks
