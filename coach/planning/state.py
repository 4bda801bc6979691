"""The window's one state: the current rider and bike, course, settings, plan and ride.

Every page shows it and none keeps a copy. It needs no window, and never solves: whoever changes it
solves `bench.problem`, and hands the policy to `accept`.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from assets import built_in_courses
from coach import library
from coach.files.preferences import Preferences
from coach.fitting.profiles import Profiles
from coach.library import StoredRider
from coach.planning.memory import Memory
from coach.planning.workbench import Workbench, resmoothed, shelved_course
from policies.course import Course
from policies.errors import InputError
from policies.problem import Problem
from policies.rider import Rider
from policies.settings import Settings

if TYPE_CHECKING:
    from policies.policy import Policy

_WEST_DEG = 270.0


class Event:
    """Calls its listeners, with no arguments, on the thread that made the change."""

    def __init__(self) -> None:
        self._listeners: list[Callable[[], object]] = []

    def connect(self, listener: Callable[[], object]) -> None:
        self._listeners.append(listener)

    def emit(self) -> None:
        for listener in self._listeners:
            listener()


class State:
    """A change to a rider is saved at once, and one that cannot be made raises InputError."""

    def __init__(self, preferences: Preferences) -> None:
        self.preferences, self.memory = preferences, Memory(preferences)
        self.profiles, self.bench = Profiles(), Workbench()
        self.bench.settings = Settings(style="race")
        self.ride: Path | None = None
        # A value of the current rider, who that is, or the list of riders.
        self.rider_changed = Event()
        # Who the current rider is. It comes before `rider_changed`.
        self.rider_switched = Event()
        # `plan`, `stale` or `course`.
        self.plan_changed = Event()
        self.ride_changed = Event()
        with self._changing_riders():
            self.profiles.refresh(self.memory.rider_path)

    @property
    def rider(self) -> Rider | None:
        """On their chosen bike."""
        return self.profiles.current.rider if self.profiles.current else None

    @property
    def rider_path(self) -> Path | None:
        return self.profiles.current.path if self.profiles.current else None

    @property
    def riders(self) -> list[StoredRider]:
        """The user's own, and a sample or a guest only while they are the current one."""
        return [one for one in self.profiles.all if not one.built_in or one.path == self.rider_path]

    @property
    def course(self) -> Course | None:
        return self.bench.course

    @property
    def settings(self) -> Settings:
        return self.bench.settings

    @property
    def plan(self) -> "Policy | None":
        """For just what is set. None while it is being solved, or if it cannot be."""
        return self.bench.policy if self.bench.solved else None

    @property
    def stale(self) -> str:
        """How the rider has changed since a saved plan was made. Any other plan follows its rider."""
        if self.bench.rider_path or not (self.bench.rider and self.rider):
            return ""
        if self.bench.rider.bike_title != self.rider.bike_title:
            return f"This plan is for another bike: {self.bench.rider.bike_title}."
        return library.changes_since(self.bench.rider, self.rider, self.preferences.units)

    def rider_named(self, name: str) -> StoredRider | None:
        """Whose a plan or a ride with this name in it is, even if they have been renamed since."""
        wanted = name.casefold()
        named = [one for one in self.riders if one.rider.name.casefold() == wanted]
        former = [one for one in self.riders if wanted in self.memory.former_names(one.path)]
        # The first release let two riders share a name.
        return self.profiles.current if self.profiles.current in named else next(iter(named + former), None)

    def owns(self, name: str) -> bool:
        """A plan or a ride with this name in it is the current rider's."""
        known = self.rider_named(name)
        return known is not None and known.path == self.rider_path

    def refresh(self) -> None:
        """Read the riders again, since another window or the command line may have changed them."""
        with self._changing_riders():
            self.profiles.refresh()

    def choose_rider(self, path: Path) -> None:
        with self._changing_riders():
            self.profiles.refresh(path)

    def add_rider(self, rider: Rider) -> None:
        with self._changing_riders():
            self.profiles.add(rider)

    def receive_rider(self, rider: Rider) -> None:
        """As a guest, who has no file."""
        with self._changing_riders():
            self.profiles.receive(rider)

    def open_rider(self, path: Path) -> None:
        with self._changing_riders():
            self.profiles.open(path)

    def save_rider(self, rider: Rider) -> None:
        """The current rider, changed. What another window changed meanwhile is kept."""
        before = self.profiles.current
        with self._changing_riders():
            self.profiles.save(rider)
            if before and before.path == self.rider_path and before.rider.name != rider.name:
                self.memory.add_former_name(before.path, before.rider.name)

    def own_rider(self) -> StoredRider:
        """The current rider, copied to the library first if they are a sample or a guest."""
        with self._changing_riders():
            return self.profiles.own()

    def undo(self) -> None:
        with self._changing_riders():
            self.profiles.undo()

    def delete(self, path: Path) -> None:
        """Any file of the library, with all that is remembered of it. The plan on show stays there."""
        with self._changing_riders():
            (self.profiles.delete if path.suffix.lower() == ".toml" else library.remove)(path)
        if path == self.bench.course_path:
            self.bench.course_path = None
        if path == self.ride:
            self.set_ride(None)
        self.memory.forget(path)

    def choose_bike(self, name: str) -> None:
        if self.rider and name != self.rider.bike_title:
            self.save_rider(self.rider.on_bike(name))
            self.plan_again()

    def set_course(self, course: Course, path: Path | None) -> None:
        """With the settings that it last had, and none of another course's but the style."""
        self.remember()
        self._follow_rider()
        self._start_course(self.bench, course, path)
        self.memory.settle(self.bench)
        self.plan_changed.emit()

    def problems_of(self, course: Path | None, rider: Path, every_bike: bool) -> list[Problem]:
        """What choosing that rider, and that course if one is named, would plan. It may read the course."""
        stored = next((one for one in self.profiles.all if one.path == rider), None)
        if stored is None:
            raise InputError(f"{rider.name} is no longer in the library.")
        bench = copy(self.bench)
        if rider != bench.rider_path and not (rider == self.rider_path and course is None):
            bench.set_rider(stored.rider, rider)
            self.memory.recall_terms(bench)
        if course:
            self._start_course(bench, *self.read_course(course, shelve=False))
        assert bench.rider
        own, problems = bench.rider, list[Problem]()
        for name in own.bikes if every_bike else [own.bike_title]:
            on_bike = copy(bench)
            on_bike.update_rider(own.on_bike(name))
            problems += filter(None, [on_bike.problem])
        return problems

    def read_course(self, path: Path, shelve: bool) -> tuple[Course, Path]:
        """For `set_course`. It is slow, and changes nothing, so any thread may call it."""
        course, kept = shelved_course(path, shelve)
        smooth_m = self.memory.smooth_m(kept)
        if kept == built_in_courses().get(course.name):
            course = replace(course, name=library.sample_title(course.name))
        return course if smooth_m is None else resmoothed(course, kept, smooth_m), kept

    def _start_course(self, bench: Workbench, course: Course, path: Path | None) -> None:
        style = bench.settings.plan_style
        bench.set_course(course, path)
        # On a map, no wind is head-on all the way.
        bench.settings = Settings(
            style=style, wind_from_deg=None if course.latitude_deg is None else _WEST_DEG
        )
        self.memory.recall_day(bench)
        self.memory.recall_terms(bench)

    def open_plan(self, policy: "Policy") -> None:
        """A saved plan brings its course, bike and rider, who is a guest if the library lacks the name."""
        self.remember()
        with self._changing_riders(follow=False):
            self.profiles.refresh()
            if known := self.rider_named(policy.rider.name):
                self.profiles.refresh(known.path)
            if not known or known.built_in:
                self.profiles.receive(policy.rider)
            elif known.rider.bike_title != policy.rider.bike_title:
                with suppress(InputError):
                    self.profiles.save(known.rider.on_bike(policy.rider.bike_title))
            self.bench.open_policy(policy)
        self.plan_changed.emit()

    def plan_again(self) -> None:
        """Bring a stale plan up to date."""
        self._follow_rider()
        self.plan_changed.emit()

    def accept(self, policy: "Policy") -> None:
        self.bench.accept(policy)
        self.plan_changed.emit()

    def set_ride(self, path: Path | None) -> None:
        """The ride that was last ridden or opened."""
        if path != self.ride:
            self.ride = path
            self.ride_changed.emit()

    def remember(self) -> None:
        self.memory.keep(self.bench)

    def _follow_rider(self) -> None:
        bench, current = self.bench, self.profiles.current
        if current is None:
            bench.rider = bench.rider_path = bench.policy = bench.pinned = None
        elif current.path == bench.rider_path:
            bench.update_rider(current.rider)
        else:
            bench.set_rider(current.rider, current.path)

    @contextmanager
    def _changing_riders(self, follow: bool = True) -> Iterator[None]:
        """Whatever the block does or fails to do, the plan and every listener then follow."""

        def seen() -> object:
            # Origins take no part in a rider's equality.
            return [(one, one.rider.origins) for one in self.profiles.all], self.profiles.problems

        before, path = seen(), self.rider_path
        try:
            yield
        finally:
            switched, bench = self.rider_path != path, self.bench
            if switched:
                self.memory.rider_path = self.rider_path
            if switched and follow:
                self.remember()
                self._follow_rider()
                self.memory.recall_terms(bench)
                self.memory.settle(bench)
                # Never show one rider's plan under another's name.
                bench.policy = None
            elif follow and bench.rider_path:
                self._follow_rider()
            if switched:
                self.rider_switched.emit()
            if switched or seen() != before:
                self.rider_changed.emit()
                self.plan_changed.emit()
