"""A plan for trainer programs: .erg and .zwo workouts by time, and the solved road as a .crs."""

import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from coach.exports.description import description
from coach.exports.steps import BY_TIME, step_words, whole_seconds
from coach.files.text import one_line
from policies.atomic import replacing
from policies.plan import Plan
from policies.policy import Policy

_CUE_S = 5


def write_erg(policy: Policy, steps: Plan, path: Path) -> list[str]:
    """Rows are corners, so each step is two. There is no FTP line, which would have the watts rescaled."""
    minutes = steps.time_s / 60
    corners = [
        f"{minutes[edge]:.4f}\t{power_w:.0f}"
        for step, power_w in enumerate(steps.target_w)
        for edge in (step, step + 1)
    ]
    words = step_words(policy, steps)
    cues = [f"{at_s:.0f}\t{cue}\t{_CUE_S}" for at_s, cue in zip(steps.time_s[:-1], words, strict=True)]
    header = ["VERSION = 2", *_header(policy, path, f". {description(policy)}"), "MINUTES WATTS"]
    _write_blocks(path, {"HEADER": header, "DATA": corners, "TEXT": cues})
    return [BY_TIME]


def write_zwo(policy: Policy, steps: Plan, path: Path) -> list[str]:
    ftp_w = round(policy.rider.threshold_w)
    root = ElementTree.Element("workout_file")
    for tag, text in {
        "author": "Derny",
        "name": one_line(policy.course.name),
        "description": f"{description(policy)} For {one_line(policy.rider.name)}, at an FTP of {ftp_w} W.",
        "sportType": "bike",
        "ftpOverride": str(ftp_w),
    }.items():
        ElementTree.SubElement(root, tag).text = text
    workout = ElementTree.SubElement(root, "workout")
    for duration_s, power_w, cue in zip(
        whole_seconds(steps), steps.target_w, step_words(policy, steps), strict=True
    ):
        step = ElementTree.SubElement(
            workout, "SteadyState", Duration=f"{duration_s:.0f}", Power=f"{power_w / ftp_w:.4f}"
        )
        ElementTree.SubElement(step, "textevent", timeoffset="0", message=cue)
    ElementTree.indent(root)
    with replacing(path) as draft:
        draft.write_bytes(ElementTree.tostring(root, "utf-8") + b"\n")
    return [BY_TIME, f"Its powers are shares of FTP: ride it with FTP set to {ftp_w} W."]


def write_crs(policy: Policy, path: Path) -> list[str]:
    """Always metric, each row a leg's own length, and like legs joined."""
    road = policy.road
    grade_percent, wind_kmh = np.round(100 * road.grade, 4) + 0.0, np.round(3.6 * road.headwind_m_s, 1) + 0.0
    starts = np.flatnonzero(np.append(True, (np.diff(grade_percent) != 0) | (np.diff(wind_kmh) != 0)))
    lengths_km = np.diff(np.round(np.append(road.edges_m[starts], road.length_m) / 1000, 6))
    legs = [
        f"{length_km:.6f}\t{grade_percent[start]:.4f}\t{wind_kmh[start]:.1f}"
        for length_km, start in zip(lengths_km, starts, strict=True)
    ]
    _write_blocks(path, {"HEADER": [*_header(policy, path), "DISTANCE GRADE WIND"], "DATA": legs})
    if wind_kmh.any():
        return ["The wind is written with a headwind positive. Check that the trainer's program agrees."]
    return []


def _header(policy: Policy, path: Path, more: str = "") -> list[str]:
    # In a name, these would start a comment, a block or another setting.
    name, file_name = (one_line(re.sub(r"[;\[\]=]", " ", text)) for text in (policy.course.name, path.name))
    return ["UNITS = METRIC", f"DESCRIPTION = {name}{more}", f"FILE NAME = {file_name}"]


def _write_blocks(path: Path, blocks: dict[str, list[str]]) -> None:
    lines = [
        line for name, rows in blocks.items() for line in (f"[COURSE {name}]", *rows, f"[END COURSE {name}]")
    ]
    with replacing(path) as draft:
        draft.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\r\n")
