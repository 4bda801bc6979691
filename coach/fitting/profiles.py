"""The rider who is being looked at. Each change is saved at once, and can be undone."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from coach import library
from coach.fitting.history import history_path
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
        self._earlier: list[Rider] = []

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    def refresh(self, path: Path | None = None) -> None:
        """Read the library again, and choose `path`, or else stay with the same rider, or take the first."""
        self.all, self.problems = library.riders()
        before = self.current
        wanted = [one for one in self.all if one.path == (path or (before and before.path))]
        self.current = next(iter(wanted + [one for one in self.all if not one.built_in]), None)
        if not (before and self.current and before.path == self.current.path):
            self._earlier = []

    def add(self, rider: Rider) -> None:
        self.refresh(library.add_rider(rider))

    def open(self, path: Path) -> None:
        """A file from elsewhere is copied to the library, unless that rider is there already."""
        rider = load_rider(path)
        self.refresh()
        if same := [one for one in self.all if one.rider == rider]:
            self.refresh(same[0].path)
        else:
            self.add(rider)

    def own(self) -> StoredRider:
        """The current rider, copied first if they are built in."""
        assert self.current
        if self.current.built_in:
            self.add(replace(self.current.rider, name=f"{self.current.rider.name} (copy)"))
        return self.current

    def save(self, rider: Rider) -> None:
        assert self.current
        same_name = rider.name == self.current.rider.name
        before = self.own()
        library.add_rider(replace(rider, name=before.rider.name) if same_name else rider, before.path)
        self._earlier.append(before.rider)
        self.refresh()

    def undo(self) -> None:
        if self.current and self._earlier:
            library.add_rider(self._earlier[-1], self.current.path)
            self._earlier.pop()
            self.refresh()

    def delete(self) -> None:
        assert self.current and not self.current.built_in
        library.remove(self.current.path)
        with suppress(InputError):
            library.remove(history_path(self.current.path))
        self.refresh()
