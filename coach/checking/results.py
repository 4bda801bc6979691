"""A check's result: in words, as JSON, and as the report's file."""

import platform
from collections.abc import Iterable
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

from coach.checking.verdict import compared, has_passed, judge
from coach.files.folders import data_folder
from coach.files.names import unused_path
from coach.files.version import version
from coach.units import Units
from hardware.reports.blanking import blanked
from hardware.reports.report import Report, report_text
from policies.atomic import replacing

NUMBERS_QUESTION = "Did the numbers match the device's own display?"
LOAD_QUESTION = "Did you feel the load come on and go off?"


def numbers(values: dict[str, Any], units: Units) -> dict[str, str]:
    """A reading's values by their captions, with "" for what the device does not give."""
    shown = {
        "Power": ("power_w", 1.0, "{:.0f} W"),
        "Cadence": ("cadence_rpm", 1.0, "{:.0f} rpm"),
        "Speed": ("speed_m_s", units.speed_unit_m_s, f"{{:.1f}} {units.speed_unit}"),
        "Heart rate": ("heart_rate_bpm", 1.0, "{:.0f} bpm"),
    }
    return {
        caption: "" if values.get(key) is None else form.format(values[key] / unit)
        for caption, (key, unit, form) in shown.items()
    }


def as_json(report: Report) -> dict[str, Any]:
    findings = judge(report)
    return {
        "passed": has_passed(findings),
        "findings": [asdict(finding) for finding in findings],
        "means": {key: value and round(value, 2) for key, value in compared(report).items()},
    }


def save_report(report: Report, names: Iterable[str], path: Path | None = None) -> Path:
    """With no `path`, it goes among Derny's files."""
    if path is None:
        folder = data_folder() / "checks"
        folder.mkdir(parents=True, exist_ok=True)
        path = unused_path(folder / f"{datetime.now():%Y-%m-%d %H%M} {report.source}.json")
    report = blanked(report, names)
    about = {"derny": version(), "system": f"{platform.system()} {platform.machine()}", **as_json(report)}
    with replacing(path) as draft:
        draft.write_text(report_text(report, about), encoding="utf-8")
    return path
