"""From a moved slider to its plan on the screen, and the window's longest stall, beside the solver alone.

Run it on a display, or under `xvfb-run -a -s "-screen 0 1280x720x24"`.
It takes a course's file or name, and by default plans the built-in 18 km.
"""

import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from coach.cli.output import print_table
from coach.ui.plan.board import VIEWS
from coach.ui.shell import Shell
from coach.ui.tasks import Task
from policies.rider import assumed_rider

MOVES = 30
TICK_MS = 5


class TimedShell(Shell):
    """Notes when each policy was first painted and handed to the display, and every gap between events."""

    def __init__(self):
        self.drawn_s, self.drawn, self.frames, self.ticks_s = 0.0, None, 0, []
        super().__init__()
        self.plan = self.show_page("plan")
        ticker = QTimer(self, interval=TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        ticker.timeout.connect(lambda: self.ticks_s.append(time.monotonic()))
        ticker.start()

    def event(self, event):
        handled = super().event(event)
        if event.type() == QEvent.Type.UpdateRequest and self.plan.planner.bench.policy is not self.drawn:
            self.drawn_s, self.drawn = time.monotonic(), self.plan.planner.bench.policy
            self.frames += 1
        return handled

    def up_to_date(self):
        return self.plan.planner.bench.solved and self.drawn is self.plan.planner.bench.policy

    def settle(self):
        """Until the work that follows a plan, such as what a watt is worth, has been done too."""
        run_for(0.5)
        wait_until(lambda: not any(task.busy for task in self.findChildren(Task)))

    def row(self, name, delays_s):
        stall_s, self.ticks_s = np.diff(self.ticks_s).max(), [time.monotonic()]
        return [name, *milliseconds(delays_s), f"{1000 * stall_s:.0f}"]


def milliseconds(times_s):
    return [f"{1000 * time_s:.0f}" for time_s in np.percentile(times_s, [50, 100])] if times_s else ["", ""]


def run_for(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(seconds * 1000), loop.quit)
    loop.exec()


def wait_until(condition):
    while not condition():
        run_for(0.005)


def stepped(shell):
    """The pauses differ, so that some moves interrupt the work that follows a plan."""
    rows, delays_s = list(shell.plan.side.sliders.rows.values()), []
    for move in range(MOVES):
        moved_s = time.monotonic()
        rows[move % len(rows)].slider.setValue(move // len(rows) + 1)
        wait_until(shell.up_to_date)
        delays_s.append(shell.drawn_s - moved_s)
        run_for(0.2 * (move % 4))
    return shell.row("A slider, moved one notch", delays_s)


def dragged(shell):
    """At 60 moves a second. The delay is from the last move of each drag."""
    delays_s, frames, started_s = [], shell.frames, time.monotonic()
    side = shell.plan.side
    for row in (side.sliders.rows["cp_w"], side.sliders.rows["mass_kg"], side.weather.wind) * 2:
        slider = row.slider
        for notch in range(-30, 30) if slider.value() < 20 else range(28, -30, -1):
            run_for(1 / 60)
            moved_s = time.monotonic()
            slider.setValue(notch)
        wait_until(shell.up_to_date)
        delays_s.append(shell.drawn_s - moved_s)
    rate = (shell.frames - frames) / (time.monotonic() - started_s)
    return shell.row(f"A slider, dragged: {rate:.0f} plans a second", delays_s)


def solver_alone(problem):
    from policies.solve import solve

    times_s = []
    for _ in range(10):
        started_s = time.monotonic()
        solve(problem.course, problem.rider, problem.settings)
        times_s.append(time.monotonic() - started_s)
    return ["The solver alone, with no window", *milliseconds(times_s), ""]


def measure(course):
    shell = TimedShell()
    planner = shell.plan.planner
    shell.show()
    shell.settle()
    planner.state.add_rider(assumed_rider("Rider", 75, 280, 20_000))
    shell.settle()
    shell.ticks_s, opened_s = [], time.monotonic()
    planner.open_course(Path(course), shelve=False)
    wait_until(lambda: shell.up_to_date() or planner.error)
    if planner.error:
        sys.exit(planner.error)
    rows = [shell.row("The first plan, loading the solver", [shell.drawn_s - opened_s])]
    shell.settle()
    rows += [stepped(shell), dragged(shell)]
    for name in VIEWS:
        shell.plan.board.show_view(name)
        shell.settle()
    rows.append(shell.row("Opening each tab", []))
    shell.close()
    return shell.drawn.length_m, [*rows, solver_alone(planner.bench.problem)]


def main():
    app = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        os.environ["DERNY_DATA"] = folder
        length_m, rows = measure(sys.argv[1] if len(sys.argv) > 1 else "valley-18k")
    print(f"{length_m / 1000:.0f} km in a 1280 × 720 window on {app.platformName()}")
    print_table([["", "drawn in, median ms", "worst ms", "longest stall ms"], *rows])


if __name__ == "__main__":
    main()
