"""What is being planned: a course, a rider, settings, what the sliders try, and two plans."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from coach import library
from coach.files.preferences import Preferences
from coach.library import StoredRider
from coach.planning.editing import edited_or_same
from coach.planning.options import for_another_course, settings_of, values_of
from coach.planning.what_if import WIND, tried
from coach.units import METRIC, Units
from policies.course import Course
from policies.errors import InputError
from policies.fitting.result import value_of
from policies.problem import Problem
from policies.profile import clean_profile
from policies.rider import Rider
from policies.settings import Settings

if TYPE_CHECKING:
    from policies.policy import Policy

# Two files of one road differ by about this much.
_SAME_LENGTH_SHARE = 0.005


class Workbench:
    """Nothing here is slow. Whoever changes it solves its `problem`, and hands the policy to `accept`."""

    def __init__(self) -> None:
        self.course: Course | None = None
        self.rider: Rider | None = None
        # None for those that came inside a saved policy.
        self.course_path: Path | None = None
        self.rider_path: Path | None = None
        self.settings = Settings()
        self.smooth_m: float | None = None
        self.policy: Policy | None = None
        self.pinned: Policy | None = None
        # What the sliders try, by the key in a rider file.
        self.tried: dict[str, float] = {}
        # Until the user pins a plan, the first for each course and rider is pinned.
        self._pin_chosen = False

    @property
    def problem(self) -> Problem | None:
        if self.course is None or self.rider is None:
            return None
        return Problem(self.course, tried(self.rider, self.tried), self.settings)

    @property
    def solved(self) -> bool:
        """The policy is for just what is set now."""
        return self.policy is not None and Problem.of(self.policy) == self.problem

    @property
    def trying(self) -> bool:
        """A slider is away from its middle."""
        return bool(self.tried or self.settings.wind_m_s)

    def set_course(self, course: Course, path: Path | None) -> None:
        """`course` has the default smoothing."""
        self.course, self.course_path = course, path
        self.settings, self.smooth_m = for_another_course(self.settings), None
        self.policy = None
        self._let_pin_go()

    def set_rider(self, rider: Rider, path: Path | None) -> None:
        self.rider, self.rider_path, self.tried = rider, path, {}
        self._let_pin_go()

    def update_rider(self, rider: Rider) -> None:
        """The same rider with other values. A slider lets go of a value that has changed under it."""
        self.tried = {
            key: one for key, one in self.tried.items() if value_of(rider, key) == self.own_value(key)
        }
        self.rider = rider

    def set_settings(self, settings: Settings, smooth_m: float | None, course: Course | None) -> None:
        """`course` is the present one, with that smoothing."""
        self.settings, self.smooth_m, self.course = settings, smooth_m, course

    def open_policy(self, policy: "Policy") -> None:
        self.set_course(policy.course, None)
        self.set_rider(policy.rider, None)
        self.settings = policy.settings
        self.accept(policy)

    def own_value(self, key: str) -> float:
        """Where a slider rests."""
        return 0.0 if key == WIND or self.rider is None else value_of(self.rider, key)

    def value(self, key: str) -> float:
        return self.settings.wind_m_s if key == WIND else self.tried.get(key, self.own_value(key))

    def try_value(self, key: str, value: float) -> None:
        if key == WIND:
            self.settings = replace(self.settings, wind_m_s=value)
        elif value == self.own_value(key):
            self.tried.pop(key, None)
        else:
            self.tried[key] = value

    def turn_wind(self, from_deg: float | None) -> None:
        self.settings = replace(self.settings, wind_from_deg=from_deg)

    def reset_sliders(self) -> None:
        self.tried = {}
        self.try_value(WIND, 0.0)

    def accept(self, policy: "Policy") -> None:
        self.policy = policy
        if self.pinned is None or not _same_length(self.pinned, policy):
            self.pinned, self._pin_chosen = policy, False

    def pin(self, policy: "Policy", units: Units = METRIC) -> None:
        if self.policy and not _same_length(policy, self.policy):
            raise InputError(
                f"That plan covers {units.distance(policy.length_m, 2)} and this one "
                f"{units.distance(self.policy.length_m, 2)}, so their times cannot be compared. "
                "Choose a plan for the same course."
            )
        self.pinned, self._pin_chosen = policy, True

    def remember(self, preferences: Preferences) -> None:
        """A saved policy's own settings are not remembered, as its course is not."""
        stored = remembered(preferences)
        now = dict(stored)
        if self.rider_path:
            now["rider"] = str(self.rider_path)
        if self.course_path:
            now |= {"course": str(self.course_path), "settings": values_of(self.settings, self.smooth_m)}
        if now != stored:
            preferences.set("plan", now)

    def _let_pin_go(self) -> None:
        if not self._pin_chosen:
            self.pinned = None


def _same_length(one: "Policy", other: "Policy") -> bool:
    return abs(one.length_m - other.length_m) <= _SAME_LENGTH_SHARE * one.length_m


def remembered(preferences: Preferences) -> dict[str, object]:
    return preferences.get("plan", dict[str, object]())


def recalled(stored: dict[str, object], riders: list[StoredRider]) -> Workbench:
    """The workbench as it was remembered, without whatever has gone or cannot be read since."""
    bench = Workbench()
    own = [one for one in riders if not one.built_in]
    for one in [one for one in riders if str(one.path) == stored.get("rider")][:1] or own[:1]:
        bench.set_rider(one.rider, one.path)
    if isinstance(values := stored.get("settings"), dict):
        with suppress(InputError, TypeError):
            bench.settings, bench.smooth_m = settings_of(values)
    if isinstance(path := stored.get("course"), str):
        from coach.formats.courses import load_course

        with suppress(InputError):
            bench.course, bench.course_path = load_course(Path(path), bench.smooth_m), Path(path)
    return bench


def shelved_course(path: Path, copy: bool = True) -> tuple[Course, Path]:
    """A course with any edits, and where it is kept. It joins the library, if that can be written."""
    from coach.formats.courses import load_course

    course = load_course(path := edited_or_same(path))
    if copy:
        with suppress(InputError):
            path = library.add_file("courses", path)
    return course, path


def resmoothed(course: Course, path: Path | None, smooth_m: float | None) -> Course:
    """From its file if there is one, since a warning about the old smoothing cannot be told from others."""
    from coach.formats.courses import load_course

    if path and path.exists():
        return replace(load_course(path, smooth_m), name=course.name)
    raw_m = course.elevation_m if course.raw_elevation_m is None else course.raw_elevation_m
    cleaned = clean_profile(replace(course, elevation_m=raw_m), smooth_m)
    return replace(cleaned, warnings=tuple(dict.fromkeys(cleaned.warnings)))
