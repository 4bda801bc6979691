"""Saving a plan: in the library, or as a file for the start line."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu, QWidget

from coach import library
from coach.exports.plans import PLAN_FORMATS, export_plan
from coach.files.names import safe_stem
from coach.ui.dialogs import choose_save_path
from coach.ui.plan.steps_dialog import StepsDialog
from coach.ui.planner import Planner
from coach.ui.tasks import save_in_background

if TYPE_CHECKING:
    from policies.policy import Policy

# Beside the keys of PLAN_FORMATS: the whole policy, as `derny solve` writes it.
POLICY = "policy"
_ONTO_A_HEAD_UNIT = "For a Garmin, copy it to the head unit's Garmin/NewFiles folder."


def file_name(policy: "Policy", kind: str) -> str:
    suffix = ".h5" if kind == POLICY else PLAN_FORMATS[kind].suffix
    return safe_stem(library.policy_title(policy)) + suffix


class ExportMenu(QMenu):
    """`chosen` is given the format's key."""

    def __init__(self, parent: QWidget, planner: Planner, chosen: Callable[[str], object]) -> None:
        super().__init__(parent)
        self._planner = planner
        titles = {kind: f"{known.title} ({known.suffix})" for kind, known in PLAN_FORMATS.items()}
        titles[POLICY] = "Policy, for Derny on another computer (.h5)"
        self.formats = {kind: self.addAction(title) for kind, title in titles.items()}
        for kind, action in self.formats.items():
            action.triggered.connect(lambda _checked=False, kind=kind: chosen(kind))
        self.aboutToShow.connect(self._offer)

    def _offer(self) -> None:
        course = self._planner.bench.course
        for kind, known in PLAN_FORMATS.items():
            if known.needs_coordinates:
                self.formats[kind].setEnabled(course is not None and course.latitude_deg is not None)


def export(policy: "Policy", path: Path, kind: str, steps: int | None = None) -> list[str]:
    """Returns notes for the user, such as what merging holds into steps costs."""
    from policies.policy_file import save_policy

    if kind != POLICY:
        return export_plan(policy, path, kind, steps)
    save_policy(policy, path)
    return []


class Exporter(QObject):
    def __init__(self, parent: QWidget, planner: Planner) -> None:
        super().__init__(parent)
        self._parent, self._planner = parent, planner

    def save(self) -> None:
        def shelve(policy: "Policy") -> None:
            self._run(lambda: f"Saved in the library as “{library.add_policy(policy).stem}”.")

        self._planner.when_solved(shelve)

    def export(self, kind: str) -> None:
        def ask_steps(policy: "Policy") -> None:
            if kind == POLICY or PLAN_FORMATS[kind].most_steps is None:
                ask_path(policy, None)
            else:
                known, units = PLAN_FORMATS[kind], self._planner.units
                StepsDialog(self._parent, policy, known, units, lambda steps: ask_path(policy, steps)).open()

        def ask_path(policy: "Policy", steps: int | None) -> None:
            name = file_name(policy, kind)
            way_on = [_ONTO_A_HEAD_UNIT] if name.endswith(".fit") else []

            def write(path: Path) -> None:
                self._run(
                    lambda: " ".join([f"Saved {path.name}.", *export(policy, path, kind, steps), *way_on])
                )

            choose_save_path(self._parent, "Export the plan", name, write, f"*{Path(name).suffix}")

        self._planner.when_solved(ask_steps)

    def _run(self, work: Callable[[], str]) -> None:
        save_in_background(self, work, self._planner.tell, self._planner.failed)
