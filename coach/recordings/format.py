"""The recording format: a JSON object on each line. docs/recordings.md describes it."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pydantic import TypeAdapter

from coach.files.text import decode
from coach.live.ghost import Ghost
from coach.live.inputs import Command, CpAdjusted, Input, RecordedTarget
from coach.live.position import PositionRule
from coach.live.setup import TrainerMode
from coach.live.update import Update
from hardware.reading import Button, Reading
from hardware.source import Status
from policies.course import Course
from policies.errors import InputError
from policies.plan import Mode, Target
from policies.problem import Problem
from policies.rider import Rider
from policies.settings import Settings

FORMAT = "derny-recording"
VERSION = 1
SUFFIX = ".jsonl"
END = {"end": True}
MEASURED = ("power_w", "speed_m_s", "distance_m", "cadence_rpm", "heart_rate_bpm")

JsonLine = dict[str, Any]


@dataclass(frozen=True)
class Heading:
    """The first line. A guided test has no course, and so no length or plan."""

    name: str
    started: datetime
    rider: str = ""
    source: str = ""
    trainer: TrainerMode = "slope"
    strap: str | None = None
    position: PositionRule = PositionRule.ODOMETER
    exact_w_prime: bool = False
    length_m: float | None = None
    planned_s: float | None = None


class Shown(NamedTuple):
    """What the display said after a reading."""

    phase: str
    time_s: float
    distance_m: float
    speed_m_s: float | None
    w_prime_j: float
    target_w: float
    mode: str
    stale: bool


_adapter: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)


def _plain(value: object) -> Any:
    return _adapter(type(value)).dump_python(value, mode="json")


def encode(line: JsonLine) -> bytes:
    return json.dumps(line, separators=(",", ":")).encode("ascii") + b"\n"


def heading_line(heading: Heading) -> JsonLine:
    return {"format": FORMAT, "version": VERSION, **_plain(heading), "shown_columns": Shown._fields}


def read_heading(line: JsonLine) -> Heading:
    return _adapter(Heading).validate_python(line)


def problem_line(problem: Problem) -> JsonLine:
    course = {field.name: getattr(problem.course, field.name) for field in fields(Course)}
    return {
        "course": {
            key: value.tolist() if isinstance(value, np.ndarray) else value for key, value in course.items()
        },
        "rider": _plain(problem.rider),
        "settings": _plain(problem.settings),
    }


def read_problem(line: JsonLine) -> Problem:
    course = dict(line["course"])
    warnings = tuple(course.pop("warnings"))
    for key, value in course.items():
        if isinstance(value, list):
            course[key] = np.array(value, float)
            if course[key].shape != (len(course["distance_m"]),):
                raise ValueError(f"{key} has the wrong length")
    return Problem(
        Course(**course, warnings=warnings),
        _adapter(Rider).validate_python(line["rider"]),
        _adapter(Settings).validate_python(line["settings"]),
    )


def input_line(event: Input, update: Update | None = None) -> JsonLine:
    match event:
        case Reading():
            line: JsonLine = {"t": event.time_s}
            line |= {key: value for key in MEASURED if (value := getattr(event, key)) is not None}
            if event.pressed:
                line["pressed"] = event.pressed
            if update:
                shown = update.as_json()
                line["shown"] = [shown[key] for key in Shown._fields]
            return line
        case Command():
            return {"command": event}
        case Status():
            return {"status": asdict(event)}
        case Ghost():
            time_s, distance_m = event.time_s.tolist(), event.distance_m.tolist()
            return {"ghost": event.name, "time_s": time_s, "distance_m": distance_m}
        case CpAdjusted():
            return {"retuned": event.steps}
        case RecordedTarget():
            return {"told_w": event.target.power_w, "mode": event.target.mode.key}


def read_input(line: JsonLine) -> tuple[Input, Shown | None]:
    """Raises ValueError, TypeError or KeyError for a line that is damaged."""
    if "t" in line:
        values = [None if (value := line.get(key)) is None else float(value) for key in MEASURED]
        pressed = tuple(map(Button, line.get("pressed", ())))
        reading = Reading(_finite(line["t"]), *values, pressed=pressed)  # type: ignore[misc, arg-type]
        return reading, _read_shown(*line["shown"]) if "shown" in line else None
    if "command" in line:
        return Command(line["command"]), None
    if "status" in line:
        return _adapter(Status).validate_python(line["status"]), None
    if "ghost" in line:
        time_s, distance_m = np.array([line["time_s"], line["distance_m"]], float)
        return Ghost(str(line["ghost"]), time_s, distance_m), None
    if "retuned" in line:
        return CpAdjusted(int(line["retuned"])), None
    return RecordedTarget(Target(_finite(line["told_w"]), Mode[str(line["mode"]).upper()])), None


def _read_shown(
    phase: str,
    time_s: float,
    distance_m: float,
    speed_m_s: float | None,
    w_prime_j: float,
    target_w: float,
    mode: str,
    stale: bool,
) -> Shown:
    speed_m_s = None if speed_m_s is None else _finite(speed_m_s)
    state = _finite(time_s), _finite(distance_m), speed_m_s, _finite(w_prime_j), _finite(target_w)
    return Shown(phase, *state, Mode[mode.upper()].key, stale)


def _finite(value: float) -> float:
    if not abs(value) < 1e12:
        raise ValueError(f"{value} is out of range")
    return float(value)


def is_recording(path: Path) -> bool:
    """By its content, whatever its name."""
    try:
        with path.open("rb") as file:
            return starts_a_recording(decode(file.read(8000)))
    except (OSError, InputError):
        return False


def starts_a_recording(text: str) -> bool:
    return text[:200].lstrip().startswith("{") and FORMAT in text[:2000]
