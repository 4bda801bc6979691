"""Retake the pictures of the pages and the course editor, from the real window with a profile of its own.

python -m tests.benchmarks.screenshots [FOLDER]     # docs/images by default
"""

import os
import sys
import tempfile
import time
from pathlib import Path

os.environ |= {"QT_QPA_PLATFORM": "offscreen", "QT_SCALE_FACTOR": "1.5"}

import numpy as np
from PySide6.QtWidgets import QApplication

from coach import library
from coach.fitting.bikes import with_new_bike
from coach.fitting.values import rider_from_ftp
from coach.live.ghost import plan_ghost
from coach.live.setup import Setup
from coach.ui.shell import Shell
from coach.ui.tasks import Task
from tests.coach.review.rides import ridden

ON_THE_CLIMB_M = 5900


def with_a_tunnel(course):
    heights_m = course.elevation_m + np.interp(course.distance_m, [3000, 3280, 3560], [0, 45, 0])
    rows = np.column_stack([course.latitude_deg, course.longitude_deg, heights_m])
    path = library.new_path("courses", "Club course", ".csv")
    np.savetxt(path, rows, "%.6f", ",", header="latitude,longitude,elevation_m", comments="")
    return path


def main(folder):
    app, shell = QApplication([]), Shell()
    shell.resize(1280, 720)
    shell.show()

    def wait(condition):
        while not condition():
            app.processEvents()
            time.sleep(0.01)

    def take(name):
        wait(lambda: not any(task.busy for task in shell.findChildren(Task)))
        app.processEvents()
        shell.grab().save(str(folder / f"{name}.png"))

    page = shell.show_page("plan")
    shell.add_rider(with_new_bike(rider_from_ftp("Ana", 64, 240, "road"), "time-trial"))
    wait(lambda: shell.state.plan and page.side.worth.values[0].isEnabled())
    take("plan")

    policy, page = shell.state.plan, shell.show_page("ride")
    page.begin(policy, Setup("sim", speed=16, ghost=plan_ghost(policy.plan)))
    wait(lambda: (update := page.riding.display.last_update) and update.distance_m > ON_THE_CLIMB_M)
    take("ride")
    page.link.close()
    for entry in library.entries("rides"):
        library.remove(entry.path)

    # The commonest mistake: too hard at the start, and paying for it on the climbs.
    ride = ridden(policy, lambda at_m, told_w: told_w * (1.12 if at_m < 3000 else 0.97), step_s=1)
    path = library.new_path("rides", "Club time trial", ".csv")
    rows = zip(ride.time_s, ride.power_w, ride.distance_m, ride.latitude_deg, ride.longitude_deg, strict=True)
    lines = ["time_s,power_w,distance_m,latitude,longitude", *(",".join(map(str, row)) for row in rows)]
    path.write_text("\n".join(lines))
    page = shell.show_page("review")
    page.open_file(path)
    wait(lambda: page.shown and page.stored.rides)
    take("review")

    page, before = shell.show_page("plan"), shell.state.plan
    shell.open_file(with_a_tunnel(before.course))
    wait(lambda: shell.state.plan and shell.state.plan is not before)
    page.board.show_view("Course")
    editor = page.board.view("Course")
    wait(lambda: editor.editing)
    editor.tools.choose((0, 1500))
    editor.tools.cut_start.click()
    wait(lambda: shell.state.plan and shell.state.plan.length_m < 17_000)
    wait(page.side.worth.values[0].isEnabled)
    take("editor")
    shell.close_now()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as profile:
        os.environ["DERNY_DATA"] = profile
        main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[2] / "docs" / "images")
