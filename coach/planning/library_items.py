"""The library as lists to choose from."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path

from coach import library
from coach.files.folders import Subfolder
from coach.planning.options import departures
from coach.planning.what_if import tried_in_words
from coach.units import Units, clock
from policies.errors import InputError
from policies.rider import Rider


@dataclass(frozen=True)
class Item:
    """`note` is what to know before opening it."""

    path: Path
    name: str
    detail: str
    saved: datetime
    note: str = ""
    # Whose it is, where the file says.
    rider: str = ""


def items(subfolder: Subfolder, units: Units, progress: Callable[[float], None]) -> list[Item]:
    """Newest first. A file that cannot be read is listed with the reason, so that it can be deleted."""
    from coach.recordings.recording import list_recordings

    found: list[Item] = []
    ridden_by = {one.path: one.heading.rider for one in list_recordings()} if subfolder == "rides" else {}
    for entry in (entries := library.entries(subfolder)):
        progress(len(found) / len(entries))
        if entry.path.name.endswith(".tests.json"):
            continue
        try:
            name, detail, rider, note = _described(subfolder, entry, units)
        except InputError as error:
            found.append(Item(entry.path, entry.name, "Cannot be read", entry.saved, str(error)))
            continue
        whose = rider.name if rider else ridden_by.get(entry.path, "")
        parts = [whose, detail, note]
        if change := rider and library.rider_change(rider, units):
            parts, note = ["Rider has changed", detail], change.message
        found.append(Item(entry.path, name, " · ".join(filter(None, parts)), entry.saved, note, whose))
    return found


# An entry holds the time of saving, so a changed file is read again.
@lru_cache(maxsize=2000)
def _described(
    subfolder: Subfolder, entry: library.Entry, units: Units
) -> tuple[str, str, Rider | None, str]:
    """A name, a few figures, and for a policy its rider and what is unusual about it."""
    from coach.formats.courses import load_course
    from coach.formats.riders import load_rider
    from coach.formats.rides import load_ride
    from policies.policy_file import load_policy

    if subfolder == "plans":
        policy = load_policy(entry.path)
        result = f"{units.distance(policy.length_m)} in {clock(policy.plan.finish_time_s)}"
        # What tells two plans of one course and rider apart.
        changes = [*tried_in_words(policy.rider, units), *departures(policy.settings, None, units)]
        return entry.name, result, policy.rider, "; ".join(changes)
    if subfolder == "courses":
        return entry.name, units.distance(load_course(entry.path).length_m), None, ""
    if subfolder == "riders":
        rider = load_rider(entry.path)
        return rider.name, f"{rider.threshold_w:.0f} W, {units.mass(rider.mass_kg)}", None, ""
    ride = load_ride(entry.path)
    far = "" if ride.distance_m is None else f"{units.distance(ride.distance_m[-1])} in "
    return ride.name, far + clock(ride.duration_s), None, ""
