"""The rider who is being looked at. Each change is saved at once, and can be undone."""

from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

from coach import library
from coach.formats.riders import load_rider
from coach.library import StoredRider
from policies.errors import InputError
from policies.rider import Rider


class Profiles:
    def __init__(self) -> None:
        self.all: list[StoredRider] = []
        # Why any file in the library could not be read.
        self.problems: list[str] = []
        self.current: StoredRider | None = None
        self._guests: list[StoredRider] = []
        # The current rider before and after each change.
        self._changes: list[tuple[Rider, Rider]] = []

    @property
    def can_undo(self) -> bool:
        return bool(self._changes)

    def refresh(self, path: Path | None = None) -> None:
        """Read the library again, and choose `path`, or else stay with the same rider, or take the first."""
        found, self.problems = library.riders()
        self.all, before = found + self._guests, self.current
        wanted = [one for at in (path, before and before.path) for one in self.all if one.path == at]
        self.current = next(iter(wanted + [one for one in self.all if not one.built_in]), None)
        if not (before and self.current and before.path == self.current.path):
            self._changes = []

    def add(self, rider: Rider) -> None:
        """A name that is taken gets a number, since plans and rides find their rider by name."""
        self.refresh()
        names = (f"{rider.name} {number}" if number > 1 else rider.name for number in count(1))
        self.refresh(library.add_rider(replace(rider, name=next(filter(self.is_free, names)))))

    def receive(self, rider: Rider) -> None:
        """Choose a guest: a rider who has no file, and like a built-in one gets a copy when changed."""
        self._guests = [StoredRider(Path(f"guest {rider.name}"), rider, built_in=True)]
        self.refresh(self._guests[0].path)

    def is_free(self, name: str) -> bool:
        return all(one.built_in or one.rider.name.casefold() != name.casefold() for one in self.all)

    def open(self, path: Path) -> None:
        """A file from elsewhere is copied to the library, unless that rider is there already."""
        rider = load_rider(path)
        self.refresh()
        same = [one for one in self.all if one.path == path]
        same += [
            one
            for one in self.all
            if one.rider.name.startswith(rider.name) and replace(one.rider, name=rider.name) == rider
        ]
        if same:
            self.refresh(same[0].path)
        else:
            self.add(rider)

    def own(self) -> StoredRider:
        """The current rider, copied first if they are built in."""
        assert self.current
        rider = self.current.rider
        if self.current.built_in:
            self.add(rider if self.current in self._guests else replace(rider, name=f"{rider.name} (copy)"))
        return self.current

    def save(self, rider: Rider) -> None:
        """Only what differs from the current rider is written, so another window's changes are kept."""
        assert self.current
        before = self.current.rider
        if rider.name.casefold() != before.name.casefold() and not self.is_free(rider.name):
            raise InputError(f"There is a rider called {rider.name} already. Choose another name.")
        self._apply(before, rider)
        self._changes.append((before, rider))

    def undo(self) -> None:
        if self.current and self._changes:
            self._apply(*reversed(self._changes[-1]))
            self._changes.pop()

    def delete(self, path: Path | None = None) -> None:
        """The current rider, or the one in that file, with their list of tests."""
        # Late, since it loads every reader of rides.
        from coach.fitting.history import history_path

        if path is None:
            assert self.current and not self.current.built_in
            path = self.current.path
        library.remove(path)
        with suppress(InputError):
            library.remove(history_path(path))
        self.refresh()

    def _apply(self, before: Rider, after: Rider) -> None:
        own = self.own()
        latest = load_rider(own.path) if own.path.exists() else own.rider
        # Values of one bike must not land on another.
        with suppress(InputError):
            latest = latest.on_bike(before.bike_title)
        if after.bike_title != before.bike_title and after.bikes.keys() == before.bikes.keys():
            before, latest = before.on_bike(after.bike_title), latest.on_bike(after.bike_title)
        library.add_rider(_merged(before, after, latest), own.path)
        self.refresh()


def _merged(before: Any, after: Any, latest: Any) -> Any:
    """`latest`, with each change that leads from `before` to `after`."""
    if is_dataclass(after) and before is not None and latest is not None:
        parts = {
            field.name: _merged(*(getattr(one, field.name) for one in (before, after, latest)))
            for field in fields(after)
        }
        return replace(latest, **parts)
    if isinstance(after, dict):
        merged = {key: _merged(before.get(key), after.get(key), latest.get(key)) for key in latest | after}
        return {key: value for key, value in merged.items() if value is not None}
    return latest if after == before else after
