"""The formats that a plan is saved in. A writer loads only when it is used."""

import importlib
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from policies.errors import InputError, require_choice, require_range

if TYPE_CHECKING:
    from policies.policy import Policy

DEFAULT_STEPS = 50


@dataclass(frozen=True)
class PlanFormat:
    """`writer` is "module:function". It takes (policy, path), or (policy, steps, path) if the format has
    `most_steps`, and returns notes for the user, or None."""

    suffix: str
    title: str
    writer: str
    most_steps: int | None = None
    needs_coordinates: bool = False


PLAN_FORMATS = {
    "pdf": PlanFormat(".pdf", "One page to print, A4", "coach.ui.pdf.plan:write_a4"),
    "pdf-letter": PlanFormat(".letter.pdf", "One page to print, US Letter", "coach.ui.pdf.plan:write_letter"),
    "csv": PlanFormat(".csv", "Spreadsheet", "coach.exports.plan_sheet:write_plan_csv"),
    "fit": PlanFormat(
        ".fit", "FIT workout in steps of distance", "coach.exports.head_unit:write_workout", 50
    ),
    "fit-course": PlanFormat(
        ".course.fit",
        "FIT course with cues",
        "coach.exports.head_unit:write_course",
        200,
        needs_coordinates=True,
    ),
    "erg": PlanFormat(".erg", "ERG workout", "coach.exports.trainer:write_erg", 200),
    "zwo": PlanFormat(".zwo", "Zwift workout", "coach.exports.trainer:write_zwo", 200),
    "crs": PlanFormat(".crs", "Course for PerfPro", "coach.exports.trainer:write_crs"),
    "fit-time": PlanFormat(
        ".time.fit", "FIT workout in steps of time", "coach.exports.head_unit:write_timed_workout", 50
    ),
    "plan": PlanFormat(".plan", "Wahoo workout", "coach.exports.head_unit:write_wahoo_plan", 200),
}


def export_plan(
    policy: "Policy", path: Path | str, kind: str | None = None, steps: int | None = None
) -> list[str]:
    """Write a policy's plan for a head unit, a trainer program or the printer, in place of any file there.

    `kind` is a key of PLAN_FORMATS; by default the ending of `path` tells. `steps` is the most steps, or
    cues, for a format that has them: 50 by default. Targets are in whole watts. A PDF is in the units last
    chosen in the window, and all else is metric.

    Returns notes for the user, as sentences. Where there are steps, the first says what they cost.
    Raises InputError for an unknown kind or ending, a number of steps that the format cannot take, a FIT
    course without coordinates, or if the file cannot be written. An old file then stays whole.
    """
    path = Path(path)
    if kind:
        require_choice("The format", kind, list(PLAN_FORMATS))
    chosen = PLAN_FORMATS[kind] if kind else _by_name(path)
    module, function = chosen.writer.split(":")
    write = getattr(importlib.import_module(module), function)
    if chosen.most_steps is None:
        if steps is not None:
            raise InputError(f"A {chosen.suffix} file has no steps to merge. Leave out the number of steps.")
        return write(policy, path) or []

    from coach.exports.steps import cost_note, merged

    steps = DEFAULT_STEPS if steps is None else steps
    require_range(f"The number of steps in a {chosen.suffix} file", steps, 1, chosen.most_steps)
    plan = merged(policy, steps)
    return [cost_note(policy, plan), *write(policy, plan, path)]


def _by_name(path: Path) -> PlanFormat:
    fitting = [known for known in PLAN_FORMATS.values() if path.name.lower().endswith(known.suffix)]
    if not fitting:
        endings = ", ".join(known.suffix for known in PLAN_FORMATS.values())
        raise InputError(
            f"Cannot tell which format to write from the name {path}. End it in one of {endings}."
        )
    return max(fitting, key=lambda known: len(known.suffix))
