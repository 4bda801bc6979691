"""The tests that a rider has done: which of the paper's nine interval tests, and when the last one was."""

import json
import time
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from pydantic import AwareDatetime, TypeAdapter

from coach.files.text import read_text
from coach.fitting.measurement import Measurement
from coach.guided.protocols import Kind
from policies.atomic import replacing
from policies.errors import InputError
from policies.fitting.intervals import RECOVERIES_S, recovery_powers_w
from policies.fitting.trace import Bout

VERSION = 1
REST = timedelta(hours=24)
SAME_FITNESS = timedelta(days=28)
# (recovery level, seconds)
Cell = tuple[int, int]
NINE = [(level, seconds) for seconds in RECOVERIES_S for level in range(3)]


@dataclass(frozen=True)
class Done:
    kind: Kind
    when: AwareDatetime
    path: Path
    cell: Cell | None = None


_TESTS = TypeAdapter(list[Done])


def history_path(rider_path: Path) -> Path:
    return rider_path.with_suffix(".tests.json")


def load_history(rider_path: Path) -> list[Done]:
    path = history_path(rider_path)
    if not path.exists():
        return []
    try:
        stored = json.loads(read_text(path))
        if stored["version"] <= VERSION:
            return _TESTS.validate_python(stored["tests"])
    except (ValueError, TypeError, KeyError, RecursionError) as error:
        raise InputError(
            f"{path} is damaged. Delete it to start the checklist again; the rides are kept."
        ) from error
    raise InputError(f"{path} is from a newer Derny. Update Derny.")


def add_to_history(rider_path: Path, tests: list[Done]) -> None:
    known = load_history(rider_path)
    new = [test for test in tests if not any((test.path, test.cell) == (old.path, old.cell) for old in known)]
    stored = {"version": VERSION, "tests": _TESTS.dump_python(known + new, mode="json")}
    with replacing(history_path(rider_path)) as draft:
        draft.write_text(json.dumps(stored, indent=2) + "\n", encoding="utf-8")


def checklist(history: list[Done]) -> dict[Cell, Done]:
    """The latest of each interval test that has been done."""
    return {test.cell: test for test in sorted(history, key=lambda test: test.when) if test.cell}


def rested_at(history: list[Done], now: datetime) -> datetime | None:
    """When the day's rest after the last test ends. None if it has."""
    rested = max((test.when + REST for test in history if test.when <= now), default=now)
    return rested if rested > now else None


def to_fit(history: list[Done], kind: str) -> list[Path]:
    """The files of the checklist, or of the recent 3MTs, which the paper averages."""
    tests = [test for test in history if test.kind == kind]
    if kind == "intervals":
        tests = list(checklist(tests).values())
    elif tests:
        latest = max(test.when for test in tests)
        tests = [test for test in tests if latest - test.when < SAME_FITNESS]
    return list(dict.fromkeys(test.path for test in tests))


def fitted_intervals(measurement: Measurement) -> list[Done]:
    """Those of the nine that are among a fit's files, wherever they were ridden."""
    rider, done = measurement.rider, []
    assert rider
    powers_w = recovery_powers_w(rider)
    for marked in measurement.rides:
        ride = marked.ride
        when = (ride.started or datetime.fromtimestamp(_saved_s(ride.path))).astimezone()
        for first, last in zip(marked.bouts[::2], marked.bouts[1::2], strict=True):
            recovery = Bout(ride.trace, first.to_s, last.from_s)
            level = int(np.abs(np.array(powers_w) - recovery.mean_power_w).argmin())
            done += [
                Done("intervals", when, ride.path.absolute(), (level, seconds))
                for seconds in RECOVERIES_S
                if abs(recovery.duration_s / seconds - 1) < 0.25
                and abs(recovery.mean_power_w - powers_w[level]) < 0.1 * rider.cp_w
            ]
    return done


def _saved_s(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except OSError:
        return time.time()
