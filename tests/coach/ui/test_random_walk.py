"""A seeded walk over whatever the window offers. It must never raise, and the pages must never disagree."""

import os
import random

from PySide6.QtCore import QEvent, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QPushButton,
    QSlider,
    QTabBar,
)

from coach import library
from coach.fitting.bikes import with_new_bike
from coach.fitting.values import rider_from_ftp
from coach.formats.riders import load_rider, save_rider
from coach.ui.shell import PAGES
from coach.ui.tasks import Task
from coach.units import finish_clock
from policies.policy_file import save_policy
from policies.problem import Problem
from tests.coach.planning.samples import hill_gpx, hill_policy
from tests.coach.ui.plan.using import choose_path, drop
from tests.coach.ui.test_keyboard import controls

# For a longer walk: DERNY_WALK="SEED STEPS".
SEED, STEPS = map(int, os.environ.get("DERNY_WALK", "1 70").split())
TYPED = ("", "0", "1", "2", "0.8", "0,25", "18", "70", "260", "2:50", "-5", "99999", "abc", "<b>&Zed")
# These leave the window or the computer, or end the walk.
OUTSIDE = ("Quit", "Show Derny's files", "Show the log", "Put Derny in", "Full screen", "Check")
# It takes minutes.
NOT_CHOSEN = ("Four modes",)


class Walk:
    def __init__(self, shell, folder, seed):
        self.shell, self.folder, self.random = shell, folder, random.Random(seed)
        self.done = []
        (folder / "out").mkdir()
        (folder / "flat.csv").write_text("distance_m,elevation_m\n0,0\n900,5\n")
        (folder / "junk.fit").write_text("not a ride")
        rows = "".join(f"{second},230,{8 * second},100\n" for second in range(151))
        (folder / "ride.csv").write_text(f"time_s,power_w,distance_m,elevation_m\n{rows}")
        save_rider(rider_from_ftp("<i>Cy", 90, 310, "road"), folder / "cy.toml")
        save_policy(hill_policy(), folder / "ana.h5")
        hill_gpx(folder)
        self.files = sorted(path for path in folder.iterdir() if path.is_file())

    def step(self):
        dialogs = [one for one in self.shell.findChildren(QDialog) if one.isVisible()]
        roll = self.random.random()
        if dialogs:
            self.answer(dialogs[-1])
        elif roll < 0.12:
            self.note("turn to", name := self.random.choice(PAGES))
            self.shell.bar.tabs[name].click()
        elif roll < 0.2:
            self.note("drop", (path := self.random.choice(self.files)).name)
            drop(self.shell, path)
        elif roll < 0.26:
            self.pick(self.random.choice(self.shell.bar.menus.actions()).menu())
        else:
            self.use(self.shell)

    def note(self, *words):
        self.done.append(" ".join(map(str, words)))

    def answer(self, dialog):
        if isinstance(dialog, QFileDialog):
            saving = dialog.acceptMode() == QFileDialog.AcceptMode.AcceptSave
            path = self.folder / "out" / str(len(self.done)) if saving else self.random.choice(self.files)
            if dialog.fileMode() == QFileDialog.FileMode.Directory:
                path = self.folder / "out"
            self.note("choose", path.name)
            choose_path(self.shell, path)
        elif self.random.random() < 0.2:
            self.note("close", dialog.windowTitle())
            dialog.reject()
        else:
            self.use(dialog)

    def use(self, window):
        offered = [one for one in controls(window) if not self.is_outside(one)]
        if not offered:
            return
        control, choice = self.random.choice(offered), self.random.choice
        self.note(type(control).__name__, control.accessibleName() or getattr(control, "text", str)())
        if isinstance(control, QPushButton) and control.menu():
            self.pick(control.menu())
        elif isinstance(control, QAbstractButton):
            control.click()
        elif isinstance(control, QTabBar):
            control.setCurrentIndex(self.random.randrange(control.count()))
        elif isinstance(control, QComboBox):
            items = [index for index in range(control.count()) if self.may_choose(control, index)]
            if items:
                control.setCurrentIndex(index := choice(items))
                control.activated.emit(index)
        elif isinstance(control, QSlider):
            control.setValue(self.random.randint(control.minimum(), control.maximum()))
        elif isinstance(control, QAbstractItemView):
            QTest.keyClick(control, choice([Qt.Key.Key_Down, Qt.Key.Key_Space, Qt.Key.Key_Return]))
        else:
            self.note("type", text := choice(TYPED))
            control.setFocus()
            control.selectAll()
            QTest.keyClicks(control, text)
            QTest.keyClick(control, Qt.Key.Key_Return)

    @staticmethod
    def is_outside(control):
        return isinstance(control, QAbstractButton) and control.text().startswith(OUTSIDE)

    @staticmethod
    def may_choose(box, index):
        """Of the sources, only the simulated rider is the test's own."""
        is_source = box.findData("sim") >= 0
        return box.itemData(index) == "sim" if is_source else box.itemText(index) not in NOT_CHOSEN

    def pick(self, menu):
        menu.aboutToShow.emit()
        actions = [one for one in menu.actions() if one.isEnabled() and one.text()]
        if actions := [one for one in actions if not one.text().startswith(OUTSIDE)]:
            action = self.random.choice(actions)
            self.note("menu", action.text())
            self.pick(action.menu()) if action.menu() else action.trigger()


def check_agreement(shell):
    state, pages = shell.state, shell.pages
    rider, plan = state.rider, state.plan
    assert shell.bar.rider.accessibleName() == f"Rider: {rider.name if rider else 'No rider yet'}"
    if rider is None:
        assert plan is None and pages["plan"].stage is pages["plan"].asking
        return
    if state.rider_path.exists():
        assert load_rider(state.rider_path) == rider
    assert shell.bar.bike.accessibleName() == f"Bike: {rider.bike_title}"
    if "rider" in pages:
        form = pages["rider"].profile.form
        for field, text in ((form.texts["name"], rider.name), (form.boxes["cp_w"], f"{rider.cp_w:.0f}")):
            assert field.wrong or field.text() == text
    if plan is None:
        assert state.course is None or shell.planner.error
        return
    assert state.owns(plan.rider.name) and plan.course is state.course
    assert state.stale or state.bench.tried or not library.changes_since(plan.rider, rider)
    assert state.stale or plan.rider.bike_title == rider.bike_title
    assert pages["plan"].toolbar.course.accessibleName() == f"Course: {plan.course.name}"
    assert pages["plan"].board.headline.finish.value.text() == finish_clock(plan.plan.finish_time_s)
    if (ride := pages.get("ride")) and ride.isVisible() and ride.stage is ride.start_line:
        assert Problem.of(ride.policy) == Problem.of(plan) and ride.start_line.name.text() == plan.course.name
        assert ride.start_line.rider.text().startswith(plan.rider.name)


def test_no_walk_raises_or_leaves_two_pages_at_odds(qtbot, shell, until, tmp_path, weather_service):
    shell.show_page("plan")
    shell.add_rider(with_new_bike(rider_from_ftp("Ana", 60, 250, "road"), "time-trial"))
    walk = Walk(shell, tmp_path, SEED)
    drop(shell, tmp_path / "hill.gpx")
    planner = shell.planner

    def settled():
        working = (
            task for task in shell.findChildren(Task) if task.busy and task.parent() in (shell, planner)
        )
        return not planner.pending and not any(working)

    with qtbot.capture_exceptions() as raised:
        for _ in range(STEPS):
            walk.step()
            QApplication.processEvents()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            try:
                # Half of the steps come while the last one's work is still under way.
                if walk.random.random() < 0.5:
                    until(settled)
                    check_agreement(shell)
                assert not raised, raised[0][1]
            except Exception as error:
                error.add_note("\n".join(["After:", *walk.done[-25:]]))
                raise
