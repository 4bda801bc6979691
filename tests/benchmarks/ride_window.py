"""From a reading to the painted screen, and a ride's share of a core, beside a bare Qt label.

Run it on a display, or under `xvfb-run -a -s "-screen 0 1280x720x24"`.
"""

import math
import os
import tempfile
import threading
import time

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QTimer, Signal
from PySide6.QtWidgets import QApplication, QLabel

from coach.cli.output import print_table
from coach.formats.courses import load_course
from coach.formats.riders import load_rider
from coach.live.ghost import plan_ghost
from coach.live.inputs import Command
from coach.live.setup import Setup
from coach.ui import theme
from coach.ui.shell import Shell
from hardware.reading import Reading
from hardware.source import Status
from policies.settings import Settings
from policies.solve import solve

RATE_HZ = 10
STRETCH_S = 20
# So that a re-solve lasts for several readings.
LAPS = 5


class Trainer:
    """Every reading changes the screen, by its cadence if nothing else, and can be told by its power."""

    def __init__(self):
        self.sent = {}
        self.due_s = time.monotonic()

    def read(self, timeout_s):
        wait_s = self.due_s - time.monotonic()
        time.sleep(min(max(wait_s, 0), timeout_s))
        if wait_s > timeout_s:
            return None
        # Stamped when it was due, so that a late reader counts against the result.
        due_s, self.due_s = self.due_s, self.due_s + 1 / RATE_HZ
        count = len(self.sent)
        power_w = 230 + 80 * math.sin(count / 3)
        self.sent[power_w] = due_s
        return Reading(due_s, power_w, 10.0, None, 85.0 + count % 10, 160.0)

    def status(self):
        return Status(connected=True)

    def start(self):
        self.due_s = time.monotonic()

    def set_load(self, load):
        pass

    def stop(self):
        pass


class Timed:
    """Notes when each frame has been painted and handed to the display, and what power it showed."""

    def event(self, event):
        handled = super().event(event)
        if event.type() == QEvent.Type.UpdateRequest:
            self.frames.append((time.monotonic(), *self.showing()))
        return handled


class TimedShell(Timed, Shell):
    def showing(self):
        update = self.page("ride").riding.display.last_update
        return (update.power_w, update.solving) if update else (None, False)


class TimedLabel(Timed, QLabel):
    arrived = Signal(float)
    power_w = None

    def showing(self):
        return self.power_w, False

    def take(self, power_w):
        self.power_w = power_w
        self.setText(f"{power_w:.2f}")


def run_for(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(seconds * 1000), loop.quit)
    loop.exec()


def measure(name, window, trainer, only_solving=False):
    window.frames = []
    wall_s, cpu_s = time.monotonic(), time.process_time()
    run_for(STRETCH_S)
    share = (time.process_time() - cpu_s) / (time.monotonic() - wall_s)
    sent = dict(trainer.sent)
    delays_ms = []
    for sent_s in (moment for moment in sent.values() if moment >= wall_s):
        # A reading that was skipped waits for the frame that shows a later one.
        frame = next((frame for frame in window.frames if sent.get(frame[1], 0) >= sent_s), None)
        if frame and (frame[2] or not only_solving):
            delays_ms.append(1000 * (frame[0] - sent_s))
    median, worst = np.percentile(delays_ms, [50, 99])
    return [name, str(len(delays_ms)), f"{median:.1f}", f"{worst:.1f}", f"{share:.1%}"]


def bare_label():
    label, trainer, done = TimedLabel(), Trainer(), threading.Event()
    label.frames = []
    label.setFont(theme.font(220, bold=True))
    label.arrived.connect(label.take)
    label.resize(1280, 720)
    label.show()

    def feed():
        while not done.is_set():
            if reading := trainer.read(0.05):
                label.arrived.emit(reading.power_w)

    threading.Thread(target=feed).start()
    run_for(1)
    result = measure("A bare Qt label", label, trainer)
    done.set()
    label.close()
    return result


def ride():
    policy = solve(load_course("valley-18k"), load_rider("subject-14"), Settings(laps=LAPS))
    shell, trainer = TimedShell(), Trainer()
    shell.frames = []
    page = shell.show_page("ride")
    shell.show()
    page.begin(policy, Setup("computrainer", ghost=plan_ghost(policy.plan)), trainer)
    while page.stage is not page.riding:
        run_for(0.1)
    page.link.send(Command.GO)
    run_for(1)
    rows = [measure("Derny", shell, trainer)]
    # Each press asks for a CP that has not been solved yet.
    presses = QTimer(interval=STRETCH_S * 1000 // 24)
    presses.timeout.connect(page.riding.easier.click)
    presses.start()
    rows.append(measure("Derny, during a re-solve", shell, trainer, only_solving=True))
    shell.close()
    return rows


def main():
    app = QApplication([])
    app.setQuitOnLastWindowClosed(False)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["DERNY_DATA"] = folder
        # The peer goes first: work that a ride leaves behind would count as the label's.
        rows = [bare_label(), *ride()]
    print(f"Readings at {RATE_HZ} Hz into a 1280 × 720 window on {app.platformName()}")
    print_table([["", "readings", "median ms", "99th pct ms", "of one core"], *rows])


if __name__ == "__main__":
    main()
