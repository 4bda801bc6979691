"""What people come to do, each from a fresh profile, by mouse and keys alone."""

import fitdecode
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

from coach.units import clock
from tests.coach.planning.samples import hill_gpx
from tests.coach.ui.plan.using import cells, choose_path, dialog, drop, enter
from tests.policies.fitting.seasons import Truth, saved_season


class User:
    """Counts its clicks."""

    def __init__(self, shell, until):
        self.shell, self.until, self.clicks = shell, until, 0
        self.plan = shell.show_page("plan")

    def click(self, widget, at=None):
        assert widget.isVisible() and widget.isEnabled()
        self.clicks += 1
        QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=at or widget.rect().center())

    def tab(self, tabs, name):
        index = [tabs.tabText(index) for index in range(tabs.count())].index(name)
        self.click(tabs, tabs.tabRect(index).center())

    def item(self, view, text):
        [index] = view.model().match(view.model().index(0, 0), 0, text, 1, Qt.MatchFlag.MatchStartsWith)
        view.scrollTo(index)
        self.click(view.viewport(), view.visualRect(index).center())

    def menu(self, button, start):
        """A click on the button would wait inside the menu's own event loop, so the menu is popped up."""
        assert button.isVisible() and button.isEnabled()
        self.clicks += 1
        (menu := button.menu()).popup(button.pos())
        action = next(action for action in menu.actions() if action.text().startswith(start))
        self.click(menu, menu.actionGeometry(action).center())

    def file(self, path):
        """One click for the file, and one for Open or Save."""
        self.clicks += 2
        return choose_path(self.shell, path)

    def answer(self, form, ftp, weight, bike, name=""):
        for field, text in ((form.ftp, ftp), (form.mass, weight), (form.name, name)):
            self.click(field.edit)
            QTest.keyClicks(field.edit, text)
        self.click(next(one for one in form.bike.buttons if one.text() == bike))
        self.click(form.done)
        self.planned()

    def open_course(self, path):
        before = self.shell.state.course
        self.menu(self.plan.toolbar.course, "Open a course")
        self.file(path)
        self.until(lambda: self.shell.state.course is not before)
        return self.planned()

    def planned(self):
        self.until(lambda: self.shell.state.plan or self.shell.planner.error)
        assert not self.shell.planner.error
        return self.shell.state.plan

    def export(self, button, device, path):
        self.click(button)
        self.item(dialog(self.shell).devices, device)
        self.click(dialog(self.shell).save)
        self.file(path)
        self.until(lambda: "Saved" in self.shell.banner.text() and path.name in self.shell.banner.text())


@pytest.fixture
def user(shell, until):
    return User(shell, until)


def test_a_triathlete_gets_a_plan_onto_a_head_unit_in_ten_clicks(user, shell, tmp_path):
    user.answer(user.plan.form, "220", "68", "Time-trial bike")
    assert (shell.state.course.name, shell.state.plan.style) == ("Valley 18 km", "race")
    user.clicks = 0
    race = user.open_course(hill_gpx(tmp_path))
    user.click(user.plan.side.effort.styles.buttons[1])
    plan = user.planned()
    user.export(user.plan.toolbar.export, "Garmin", tmp_path / "race.fit")
    assert user.clicks <= 10
    assert plan.style == "triathlon" and plan.plan.finish_time_s > race.plan.finish_time_s
    with fitdecode.FitReader(tmp_path / "race.fit") as frames:
        steps = [
            one for one in frames if isinstance(one, fitdecode.FitDataMessage) and one.name == "workout_step"
        ]
    # FIT adds 1000 to a target in watts.
    lowest = [step.get_raw_value("custom_target_value_low") - 1000 for step in steps]
    assert 100 < max(lowest) <= plan.plan.target_w.max()


def test_a_time_triallist_goes_from_a_folder_of_rides_to_the_review_of_a_rehearsal(
    user, shell, until, tmp_path
):
    user.answer(user.plan.form, "250", "72", "Time-trial bike")
    (rides := tmp_path / "rides").mkdir()
    drop(shell, saved_season(rides))
    until(lambda: "rider" in shell.pages and shell.pages["rider"].fits.season.fit)
    user.click(shell.pages["rider"].fits.season.save)
    assert shell.state.rider.cp_w == pytest.approx(Truth.cp_w, rel=0.05)

    user.click(shell.bar.tabs["plan"])
    best = user.open_course(hill_gpx(tmp_path))
    assert best.rider == shell.state.rider
    goal_s = round(best.plan.finish_time_s) + 15
    enter(user.plan.side.effort.fields["goal_time_s"], clock(goal_s))
    assert user.planned().plan.finish_time_s == pytest.approx(goal_s, abs=3)

    user.click(user.plan.toolbar.ride)
    ride = shell.current_page()
    assert ride.start_line.picker.kind.currentText() == "A simulated rider"
    user.click(ride.start_line.speed.buttons[-1])
    user.click(ride.start_line.go)
    until(lambda: ride.stage is ride.finish and ride.finish.review.isEnabled())
    user.click(ride.finish.review)
    review = shell.current_page()
    until(lambda: review.shown)
    assert review.shown.review.policy.settings.goal_time_s == goal_s
    until(
        lambda: (
            {"Where the time went", "Pacing"}
            <= {one.text() for one in review.findChildren(QLabel) if one.isVisible()}
        )
    )


def test_a_coach_saves_a_pdf_for_each_of_two_riders_on_two_bikes(user, shell, until, tmp_path):
    user.answer(user.plan.form, "240", "58", "Road bike", "Ana")
    user.open_course(hill_gpx(tmp_path))
    user.menu(shell.bar.bike, "Add a typical time-trial")
    user.menu(shell.bar.rider, "New rider")
    user.answer(dialog(shell).form, "310", "80", "Time-trial bike", "Ben")
    user.menu(shell.bar.bike, "Add a typical road")
    user.planned()
    user.tab(user.plan.board.tabs, "Team")
    team = user.plan.board.view("Team")
    until(lambda: team.table.rowCount() == 4)
    times = {(rider, bike): time for rider, bike, _, time, *_ in cells(team.table)}
    assert times["Ben", "Road bike"] == user.plan.board.headline.finish.value.text()
    assert len(set(times.values())) == 4
    (folder := tmp_path / "team").mkdir()
    user.export(team.export, "Printer, A4", folder)
    assert {path.name for path in folder.iterdir()} == {f"Hill, {rider}, {bike}.pdf" for rider, bike in times}
