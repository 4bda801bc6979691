"""The recording format: a JSON object on each line. docs/recordings.md describes it."""

import json
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
from pydantic import TypeAdapter

from coach.files.text import decode
from coach.live.ghost import Ghost
from coach.live.inputs import Command, CpAdjusted, Input, RecordedTarget
from coach.live.position import PositionRule
from coach.live.setup import TrainerMode
from coach.live.update import Phase, Update
from hardware.reading import Button, Reading
from hardware.source import Status
from policies.arrays import Floats
from policies.course import MAX_LENGTH_M
from policies.errors import InputError, require_range
from policies.plan import Mode, Target
from policies.problem import Problem
from policies.stored import from_plain, to_plain
from policies.used_fields import require_used, used_fields

FORMAT = "derny-recording"
VERSION = 1
SUFFIX = ".jsonl"
END = {"end": True}
MEASURED = ("power_w", "speed_m_s", "distance_m", "cadence_rpm", "heart_rate_bpm", "covers_s")
_MOST_W = 30_000
_ABOUT_THE_FILE = ("format", "version", "shown_columns")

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
    sensors: tuple[int, ...] = ()
    control: bool = False
    # How W′ was told from scatter. A file that does not say is by samples.
    w_prime_by: Literal["efforts", "samples"] = "efforts"

    def __post_init__(self) -> None:
        require_range("Heading.length_m", self.length_m or 0, 0, MAX_LENGTH_M + 1, "m")
        require_range("Heading.planned_s", self.planned_s or 0, 0, 1e7, "s")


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


_STATUS = TypeAdapter(Status)


def encode(line: JsonLine) -> bytes:
    return json.dumps(line, separators=(",", ":")).encode("ascii") + b"\n"


def heading_line(heading: Heading) -> JsonLine:
    fields = to_plain(heading) | {"w_prime_by": heading.w_prime_by}
    return {"format": FORMAT, "version": VERSION, **fields, "shown_columns": Shown._fields}


def read_heading(line: JsonLine) -> Heading:
    fields = {key: value for key, value in line.items() if key not in _ABOUT_THE_FILE}
    return from_plain(Heading, {"w_prime_by": "samples"} | fields)


def problem_line(problem: Problem) -> JsonLine:
    return to_plain(problem) | {"uses": used_fields(**vars(problem))}


def read_problem(line: JsonLine) -> Problem:
    problem = from_plain(Problem, {key: part for key, part in line.items() if key != "uses"})
    require_used(line.get("uses", []), **vars(problem))
    return problem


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
        values = {key: float(line[key]) for key in MEASURED if line.get(key) is not None}
        pressed = tuple(map(Button, line.get("pressed", ())))
        reading = Reading(_within("t", line["t"], -1e12, 1e12), **values, pressed=pressed)
        return reading, _read_shown(Shown(*line["shown"])) if "shown" in line else None
    if "command" in line:
        return Command(line["command"]), None
    if "status" in line:
        return _STATUS.validate_python(line["status"]), None
    if "ghost" in line:
        return Ghost(str(line["ghost"]), *_rising(line["time_s"], line["distance_m"])), None
    if "retuned" in line:
        return CpAdjusted(int(_within("retuned", line["retuned"], -25, 25))), None
    if "told_w" not in line:
        raise InputError("It has no t, and is no other kind of line.")
    target = Target(_within("told_w", line["told_w"], 0, _MOST_W), Mode[line["mode"].upper()])
    return RecordedTarget(target), None


def _read_shown(shown: Shown) -> Shown:
    return Shown(
        Phase(shown.phase).value,
        _within("shown time_s", shown.time_s, 0, 1e9),
        _within("shown distance_m", shown.distance_m, 0, MAX_LENGTH_M + 1),
        None if shown.speed_m_s is None else _within("shown speed_m_s", shown.speed_m_s, 0, 100),
        _within("shown w_prime_j", shown.w_prime_j, 0, 1e6),
        _within("shown target_w", shown.target_w, 0, _MOST_W),
        Mode[shown.mode.upper()].key,
        bool(_within("shown stale", shown.stale, 0, 1)),
    )


def _rising(*columns: list[float]) -> Floats:
    values = np.array(columns, float)
    if values.ndim != 2 or not (values.size and np.abs(values).max() < 1e9 and (np.diff(values) >= 0).all()):
        raise InputError("The ghost's time_s and distance_m must be lists of numbers that never fall.")
    return values


def _within(key: str, value: float, low: float, high: float) -> float:
    if not isinstance(value, int | float):
        raise InputError(f"{key} is no number.")
    require_range(key, value, low, high)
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
