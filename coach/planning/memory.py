"""What was set for each course and rider, kept in the preferences under a key of its own.

Two windows overwrite each other only where both change the same setting of the same course.
"""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from coach.files.preferences import Preferences
from coach.planning.options import SMOOTHING, TERMS, settings_of, values_of, without_effort
from coach.planning.what_if import tried
from coach.planning.workbench import Workbench, remembered
from policies.errors import InputError
from policies.forecast import Forecast
from policies.profile import MAX_SMOOTH_M
from policies.stored import from_plain, to_plain

_MOST_RECENT = 10


class Memory:
    def __init__(self, preferences: Preferences) -> None:
        self._preferences = preferences
        self._settled: dict[str, dict[str, Any]] = {}
        # The first release kept only the last course's settings.
        first = remembered(preferences)
        if isinstance(settings := first.get("settings"), dict):
            preferences.update(f"day {first.get('course')}", {}, settings)
            preferences.set("plan", {key: value for key, value in first.items() if key != "settings"})

    @property
    def course_path(self) -> Path | None:
        return self._last("course")

    @property
    def rider_path(self) -> Path | None:
        return self._last("rider")

    @rider_path.setter
    def rider_path(self, path: Path | None) -> None:
        if path:
            self._preferences.update("plan", {"rider": str(path)}, {})

    @property
    def recent(self) -> list[Path]:
        """The files that were opened last and are still there, newest first."""
        names = self._preferences.get("recent", list[object]())
        return [Path(name) for name in names if isinstance(name, str) and os.path.lexists(name)]

    def add_recent(self, path: Path) -> None:
        newest = dict.fromkeys([path.absolute(), *self.recent])
        self._set("recent", list(map(str, newest))[:_MOST_RECENT])

    def smooth_m(self, course: Path | None) -> float | None:
        value = self._day(course).get(SMOOTHING)
        return value if isinstance(value, int | float) and 0 <= value <= MAX_SMOOTH_M else None

    def former_names(self, rider: Path) -> list[str]:
        return self._preferences.get(f"names {rider}", list[str]())

    def add_former_name(self, rider: Path, name: str) -> None:
        self._set(f"names {rider}", [*self.former_names(rider), name.casefold()])

    def forget(self, path: Path | None) -> None:
        """A deleted file's name may be given to another."""
        self._preferences.remove(lambda key: f" {path} " in f"{key} ")

    def keep(self, bench: Workbench) -> None:
        """Write what has changed since `settle`. A saved plan has no course file, and so is not kept."""
        now = _entries(bench)
        for key, values in now.items():
            before = self._settled.get(key, {})
            changes = {name: value for name, value in values.items() if before.get(name, ...) != value}
            self._preferences.update(key, changes, values)
        self._settled = now
        if bench.course_path:
            self._preferences.update("plan", {"course": str(bench.course_path)}, {})

    def settle(self, bench: Workbench) -> None:
        """Take the workbench as just recalled, and so as nothing to write over another window's changes."""
        self._settled = _entries(bench)

    def recall_day(self, bench: Workbench) -> None:
        """Whatever cannot be read leaves the workbench as it is."""
        with suppress(InputError, TypeError):
            if values := self._day(bench.course_path):
                if values.get("forecast"):
                    values["forecast"] = from_plain(Forecast, values["forecast"])
                bench.settings, bench.smooth_m = settings_of({"style": bench.settings.style} | values)

    def recall_terms(self, bench: Workbench) -> None:
        stored = self._preferences.get(_terms_key(bench), dict[str, Any]())
        bench.tried, bench.settings = (
            {},
            replace(without_effort(bench.settings), style=bench.settings.plan_style),
        )
        with suppress(InputError, TypeError, ValueError, AttributeError):
            # A style that was chosen since, for another rider, stays.
            bench.settings = replace(bench.settings, **{key: stored[key] for key in TERMS if key in stored})
            if bench.rider and tried(bench.rider, values := dict(stored.get("tried", {}))):
                bench.tried = values

    def _day(self, course: Path | None) -> dict[str, Any]:
        return dict(self._preferences.get(f"day {course}", dict[str, Any]()))

    def _last(self, kind: str) -> Path | None:
        path = remembered(self._preferences).get(kind)
        return Path(path) if isinstance(path, str) else None

    def _set(self, key: str, value: object) -> None:
        if self._preferences.get(key, None) != value:
            self._preferences.set(key, value)


def _entries(bench: Workbench) -> dict[str, dict[str, Any]]:
    if bench.course_path is None:
        return {}
    day = values_of(bench.settings, bench.smooth_m)
    terms = {key: day.pop(key) for key in TERMS} | {"tried": dict(bench.tried)}
    day["forecast"] = day["forecast"] and to_plain(day["forecast"])
    return {f"day {bench.course_path}": day} | ({_terms_key(bench): terms} if bench.rider_path else {})


def _terms_key(bench: Workbench) -> str:
    return f"terms {bench.rider_path} on {bench.course_path}"
