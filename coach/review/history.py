"""What the library holds to review: past rides, and plans and riders to set them against."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from coach import library
from coach.recordings.recording import list_recordings
from coach.units import Units, clock


@dataclass(frozen=True)
class PastRide:
    """`when` is a recording's start, or when any other file was added. Only a recording has the figures."""

    path: Path
    name: str
    when: datetime
    time_s: float | None = None
    distance_m: float | None = None

    @property
    def date(self) -> str:
        return f"{self.when.day} {self.when:%b %Y %H:%M}"

    def detail(self, units: Units) -> str:
        if self.time_s is None:
            return f"Added {self.date}"
        far = f" · {units.distance(self.distance_m)}" if self.distance_m else ""
        return f"{self.when.day} {self.when:%b %Y}{far} · {clock(self.time_s)}"


@dataclass(frozen=True)
class LibraryChoices:
    rides: list[PastRide] = field(default_factory=list)
    plans: list[library.Entry] = field(default_factory=list)
    riders: list[library.StoredRider] = field(default_factory=list)

    @classmethod
    def read(cls) -> "LibraryChoices":
        return cls(past_rides(), library.entries("plans"), library.riders()[0])


def past_rides() -> list[PastRide]:
    """Newest first."""
    found = {entry.path: PastRide(entry.path, entry.name, entry.saved) for entry in library.entries("rides")}
    for listed in list_recordings():
        when = listed.heading.started.astimezone().replace(tzinfo=None)
        found[listed.path] = PastRide(
            listed.path, listed.heading.name, when, listed.time_s, listed.distance_m
        )
    return sorted(found.values(), key=lambda ride: ride.when, reverse=True)
