"""What the library holds to review: past rides, and the courses and plans to set them against."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import lru_cache
from pathlib import Path

from coach import library
from coach.formats.rides import load_ride
from coach.recordings.recording import list_recordings
from coach.units import Units, clock
from policies.errors import InputError

# Two formats of one ride agree this well, with their rounding and their first and last samples.
_SAME_START_S = 5.0
_SAME_SHARE = 0.005


@dataclass(frozen=True)
class PastRide:
    """`when` is its start, or else when it was added. An unreadable file has no figures."""

    path: Path
    name: str
    when: datetime
    time_s: float | None = None
    distance_m: float | None = None
    # Empty if nobody has said whose it is.
    rider: str = ""
    dated: bool = False
    # None for a recording.
    work_j: float | None = None
    # Other files of the same ride.
    copies: tuple[Path, ...] = ()

    @property
    def date(self) -> str:
        return f"{self.when.day} {self.when:%b %Y %H:%M}"

    @property
    def paths(self) -> tuple[Path, ...]:
        return self.path, *self.copies

    def detail(self, units: Units) -> str:
        if self.time_s is None:
            return f"Added {self.date}"
        far = f" · {units.distance(self.distance_m)}" if self.distance_m else ""
        return f"{self.when.day} {self.when:%b %Y}{far} · {clock(self.time_s)}"

    def is_copy_of(self, other: "PastRide") -> bool:
        def alike(one: float | None, two: float | None) -> bool:
            return bool(one and two and abs(one / two - 1) < _SAME_SHARE)

        apart_s = abs((self.when - other.when).total_seconds()) if self.dated and other.dated else None
        if self.work_j and other.work_j:
            near = apart_s is None or apart_s <= _SAME_START_S
            return near and alike(self.work_j, other.work_j) and alike(self.time_s, other.time_s)
        if self.work_j or other.work_j:
            # A recording and its export.
            return (
                apart_s is not None and apart_s <= _SAME_START_S and alike(self.distance_m, other.distance_m)
            )
        return apart_s == 0


@dataclass(frozen=True)
class LibraryChoices:
    rides: list[PastRide] = field(default_factory=list)
    plans: list[library.Entry] = field(default_factory=list)
    riders: list[library.StoredRider] = field(default_factory=list)
    courses: list[library.Entry] = field(default_factory=list)

    @classmethod
    def read(cls, owners: Mapping[str, str] | None = None) -> "LibraryChoices":
        return cls(
            past_rides(owners), library.entries("plans"), library.riders()[0], library.entries("courses")
        )


def past_rides(owners: Mapping[str, str] | None = None) -> list[PastRide]:
    """Newest first, and each once. `owners` has the rider of a file that names none, by the file's name."""
    found = {
        listed.path: PastRide(
            listed.path,
            listed.heading.name,
            _local(listed.heading.started),
            listed.time_s,
            listed.distance_m,
            listed.heading.rider,
            dated=True,
        )
        for listed in list_recordings()
    }
    for entry in library.entries("rides"):
        if entry.path not in found:
            found[entry.path] = replace(_added(entry), rider=(owners or {}).get(entry.path.name, ""))
    rides: list[PastRide] = []
    for ride in found.values():
        same = next((number for number, kept in enumerate(rides) if ride.is_copy_of(kept)), None)
        if same is None:
            rides.append(ride)
        else:
            rides[same] = replace(rides[same], copies=(*rides[same].copies, ride.path))
    return sorted(rides, key=lambda ride: ride.when, reverse=True)


@lru_cache(maxsize=4096)
def _added(entry: library.Entry) -> PastRide:
    try:
        ride = load_ride(entry.path)
    except InputError:
        # Choosing it says why.
        return PastRide(entry.path, entry.name, entry.saved)
    return PastRide(
        entry.path,
        entry.name,
        _local(ride.started) if ride.started else entry.saved,
        ride.duration_s,
        None if ride.distance_m is None else float(ride.distance_m[-1]),
        dated=ride.started is not None,
        work_j=ride.work_j,
    )


def _local(moment: datetime) -> datetime:
    return moment.astimezone().replace(tzinfo=None) if moment.tzinfo else moment
