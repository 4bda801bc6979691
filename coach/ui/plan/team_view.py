"""Several riders on one course or more, each with a plan of their own."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QListWidget, QListWidgetItem

from coach import library
from coach.exports.devices import Device
from coach.files.names import unused_path
from coach.planning.figures import seconds
from coach.planning.standings import Lineup, Standing
from coach.ui import theme
from coach.ui.dialogs import choose_folder
from coach.ui.plan.export_dialog import ExportDialog
from coach.ui.plan.exporting import export, file_name
from coach.ui.plan.view import StudyView
from coach.ui.planner import Planner
from coach.ui.progress import Progress
from coach.ui.tasks import Task
from coach.ui.widgets import ElidedLabel, Table, button, column, label, panel, row
from coach.units import finish_clock, gap
from policies.errors import InputError

if TYPE_CHECKING:
    from policies.policy import Policy

_HEADINGS = ["Rider", "Bike", "Course", "Finish", "Behind", "Speed", "Power", "Pacing gain"]
_COURSE = 2


class TickList(QListWidget):
    """Files to tick. A choice lasts while the list changes around it."""

    changed = Signal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._chosen: dict[Path, bool] = {}
        self._files: list[tuple[Path, str, bool]] = []
        self.itemChanged.connect(self._tick)

    @property
    def ticked(self) -> tuple[Path, ...]:
        return tuple(path for path, _, at_first in self._files if self._chosen.get(path, at_first))

    def offer(self, files: list[tuple[Path, str, bool]]) -> None:
        """Each with its name, and whether it is ticked until the user says otherwise."""
        if files == self._files:
            return
        self._files = files
        with QSignalBlocker(self):
            self.clear()
            for path, name, _ in files:
                state = Qt.CheckState.Checked if path in self.ticked else Qt.CheckState.Unchecked
                QListWidgetItem(name, self).setCheckState(state)

    def _tick(self, item: QListWidgetItem) -> None:
        self._chosen[self._files[self.row(item)][0]] = item.checkState() == Qt.CheckState.Checked
        self.changed.emit()


class TeamView(StudyView):
    def __init__(self, planner: Planner) -> None:
        super().__init__(planner)
        self._standings: list[Standing] = []
        self._saving = Task(self)
        self.riders, self.courses = TickList("Riders in the team"), TickList("Other courses to plan")
        self.every_bike = QCheckBox("On each of their bikes")
        self.every_bike.setChecked(True)
        self._other_courses = panel(column(label("Also on", "caption"), self.courses, gap=6))
        self.table = Table("The team's results", _HEADINGS, text_columns=3)
        self.table.horizontalHeader().setMaximumSectionSize(150)
        self.problems = label(role="warning", wrap=True)
        self.save = button("Save all", self._save_all, tip="A plan for each row, in the library")
        self.export = button("Export all…", self._ask_device, tip="A file for each row, in a folder")
        hint = ElidedLabel("Double-click a row for its plan.", "caption")
        lists = column(
            label("Who rides", "caption"), self.every_bike, self.riders, self._other_courses, gap=6
        )
        lists.setStretch(2, 3)
        lists.setStretch(3, 2)
        side = panel(lists)
        side.setFixedWidth(180)
        actions = row(hint, self.progress, Progress(self._saving), self.save, self.export)
        actions.setStretch(0, 1)
        self.setLayout(row(side, column(self.table, self.problems, actions, gap=8), gap=theme.GAP))
        for changed in (self.riders.changed, self.courses.changed, self.every_bike.toggled):
            changed.connect(lambda: planner.when_solved(self.show_policy))
        self.table.activated.connect(lambda index: self._open(self._standings[index.row()]))
        self._saving.failed.connect(planner.failed)

    def show_policy(self, policy: "Policy") -> None:
        riders, own = self.planner.state.riders, self.planner.bench.course_path
        self.riders.offer([(one.path, one.rider.name, True) for one in riders])
        self.courses.offer(
            [(one.path, one.name, False) for one in library.entries("courses") if one.path != own]
        )
        self._other_courses.setVisible(self.courses.count() > 0)
        lineup = self._lineup(policy)
        question = lineup, riders, policy.rider, self.every_bike.isChecked()
        self.study.ask(question, lambda: lineup.standings(self.study.progress), self._take)
        self.table.setEnabled(self.study.answers(question))
        for action in (self.save, self.export):
            action.setEnabled(bool(lineup.riders))
        self._show_standings()

    def _lineup(self, policy: "Policy") -> Lineup:
        problems = partial(self.planner.state.problems_of, every_bike=self.every_bike.isChecked())
        return Lineup(policy.course, policy.settings, self.courses.ticked, self.riders.ticked, problems)

    def _take(self, found: tuple[list[Standing], list[str]]) -> None:
        self._standings = found[0]
        self.problems.setText(" ".join(found[1][:2]))
        self.planner.when_solved(self.show_policy)

    def _show_standings(self) -> None:
        leaders = {one.course_path: one for one in reversed(self._standings)}
        self.problems.setVisible(bool(self.problems.text()))
        self.table.setColumnHidden(_COURSE, len(leaders) < 2)
        self.table.set_rows(
            [
                [
                    one.rider,
                    one.bike,
                    one.course,
                    finish_clock(one.finish_time_s),
                    ""
                    if one is (leader := leaders[one.course_path])
                    else gap(one.finish_time_s - leader.finish_time_s),
                    self.planner.units.speed(one.speed_m_s),
                    f"{one.mean_power_w:.0f} W",
                    seconds(one.gain_s),
                ]
                for one in self._standings
            ]
        )

    def _open(self, standing: Standing) -> None:
        self.planner.state.choose_rider(standing.rider_path)
        self.planner.state.choose_bike(standing.bike)
        if standing.course_path:
            self.planner.open_course(standing.course_path, shelve=False)
        self.plan_wanted.emit()

    def _save_all(self) -> None:
        self._for_each(library.add_policy, "in the library")

    def _ask_device(self) -> None:
        self.planner.when_solved(
            lambda policy: ExportDialog(self, self.planner, policy, self._export_all).open()
        )

    def _export_all(self, device: Device, steps: int | None) -> None:
        kind = device.kind

        def into(folder: Path) -> None:
            self._for_each(
                lambda policy: export(policy, unused_path(folder / file_name(policy, kind)), kind, steps),
                f"in {folder}",
            )

        choose_folder(self, "Export a plan for each rider", into)

    def _for_each(self, save: Callable[["Policy"], object], where: str) -> None:
        def work(lineup: Lineup) -> tuple[int, list[str]]:
            saved, problems = 0, []
            for entry in lineup.entries(self._saving.progress):
                try:
                    if entry.policy is None:
                        raise InputError(entry.error)
                    save(entry.policy)
                    saved += 1
                except InputError as error:
                    problems.append(str(error))
            return saved, problems

        def report(outcome: tuple[int, list[str]]) -> None:
            saved, problems = outcome
            news = f"Saved {saved} plan{'s' * (saved != 1)} {where}."
            if problems:
                self.planner.shell.tell(f"{news} {len(problems)} failed. {problems[0]}", "warning")
            else:
                self.planner.tell(news)

        def start(policy: "Policy") -> None:
            lineup = self._lineup(policy)
            self._saving.run(lambda: work(lineup), report, interrupt=False)

        self.planner.when_solved(start)
