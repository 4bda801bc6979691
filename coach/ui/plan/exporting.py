"""Saving a plan as a file for the start line."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from coach import library
from coach.exports.devices import POLICY, Device, suffix_of, with_ending
from coach.exports.plans import export_plan
from coach.files.names import safe_stem
from coach.ui.dialogs import choose_save_path
from coach.ui.plan.export_dialog import ExportDialog
from coach.ui.planner import Planner
from coach.ui.tasks import save_in_background

if TYPE_CHECKING:
    from policies.policy import Policy


def file_name(policy: "Policy", kind: str) -> str:
    return safe_stem(library.policy_title(policy)) + suffix_of(kind)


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

    def export(self) -> None:
        def ask_path(policy: "Policy", device: Device, steps: int | None) -> None:
            def write(typed: Path) -> str:
                path = with_ending(typed, suffix_of(device.kind))
                return " ".join(
                    [f"Saved {path.name}.", device.way_on, *export(policy, path, device.kind, steps)]
                )

            def chosen(path: Path) -> None:
                save_in_background(self, lambda: write(path), self._planner.tell, self._planner.failed)

            name = file_name(policy, device.kind)
            choose_save_path(self._parent, "Export the plan", name, chosen, f"*{Path(name).suffix}")

        self._planner.when_solved(
            lambda policy: ExportDialog(self._parent, self._planner, policy, partial(ask_path, policy)).open()
        )
