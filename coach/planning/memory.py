"""What was set for each course and rider, kept in the preferences under a key of its own.

Two windows thus overwrite each other only where both change the same course for the same rider.
"""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from coach.files.preferences import Preferences
from coach.planning.options import SMOOTHING, settings_of, values_of
from coach.planning.what_if import tried
from coach.planning.workbench import Workbench, remembered
from policies.errors import InputError
from policies.profile import MAX_SMOOTH_M

_MOST_RECENT = 10


class Memory:
    # These settings belong to one rider on one course.
    TERMS = ("goal_time_s", "intensity_factor", "max_power_w")

    def __init__(self, preferences: Preferences) -> None:
        self._preferences = preferences

    @property
    def course_path(self) -> Path | None:
        return self._last("course")

    @property
    def rider_path(self) -> Path | None:
        return self._last("rider")

    @rider_path.setter
    def rider_path(self, path: Path | None) -> None:
        if path:
            self._set("plan", remembered(self._preferences) | {"rider": str(path)})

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
        """A saved plan's own settings are not kept, as its course is not."""
        if bench.course_path is None:
            return
        values = values_of(bench.settings, bench.smooth_m)
        terms = {key: values.pop(key) for key in self.TERMS}
        if values["forecast"]:
            from policies.stored import to_plain

            values["forecast"] = to_plain(values["forecast"])
        self._set(f"day {bench.course_path}", values)
        if bench.rider_path:
            self._set(_terms_key(bench), terms | {"tried": dict(bench.tried)})
        rider = {"rider": str(path)} if (path := self.rider_path) else {}
        self._set("plan", rider | {"course": str(bench.course_path)})

    def recall_day(self, bench: Workbench) -> None:
        """Whatever cannot be read leaves the workbench as it is."""
        with suppress(InputError, TypeError):
            if values := self._day(bench.course_path):
                if values.get("forecast"):
                    from policies.forecast import Forecast
                    from policies.stored import from_plain

                    values["forecast"] = from_plain(Forecast, values["forecast"])
                bench.settings, bench.smooth_m = settings_of({"style": bench.settings.style} | values)

    def recall_terms(self, bench: Workbench) -> None:
        stored = self._preferences.get(_terms_key(bench), dict[str, Any]())
        bench.tried = {}
        with suppress(InputError, TypeError, ValueError, AttributeError):
            terms: dict[str, Any] = {key: stored.get(key) for key in self.TERMS}
            bench.settings = replace(bench.settings, **terms)
            if bench.rider and tried(bench.rider, values := dict(stored.get("tried", {}))):
                bench.tried = values

    def _day(self, course: Path | None) -> dict[str, Any]:
        # The first release kept only the last course's settings.
        first = remembered(self._preferences).get("settings") if course == self.course_path else None
        return dict(self._preferences.get(f"day {course}", first if isinstance(first, dict) else {}))

    def _last(self, kind: str) -> Path | None:
        path = remembered(self._preferences).get(kind)
        return Path(path) if isinstance(path, str) else None

    def _set(self, key: str, value: object) -> None:
        if self._preferences.get(key, None) != value:
            self._preferences.set(key, value)


def _terms_key(bench: Workbench) -> str:
    return f"terms {bench.rider_path} on {bench.course_path}"
