"""The user's riders, courses, policies and rides: plain files in the data folder, with no index to go stale.

A file that is copied in, renamed or deleted by hand is simply there or not.
"""

import filecmp
import math
import shutil
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from assets import built_in_riders
from coach.files.folders import Subfolder, data_subfolder
from coach.files.names import safe_stem, unused_path
from coach.units import METRIC, Units
from policies.atomic import replacing
from policies.errors import InputError
from policies.rider import Origin, Rider

if TYPE_CHECKING:
    from policies.policy import Policy

# The origin of a value that a slider set for one plan. It was never the rider's own.
WHAT_IF = Origin("assumed", source="tried on the Plan page")


@dataclass(frozen=True)
class Entry:
    path: Path
    saved: datetime

    @property
    def name(self) -> str:
        return Path(self.path.name.removesuffix(".gz")).stem


@dataclass(frozen=True)
class StoredRider:
    path: Path
    rider: Rider
    built_in: bool = False


def entries(name: Subfolder) -> list[Entry]:
    """The files in a subfolder, newest first."""
    found = []
    with suppress(OSError):
        for path in data_subfolder(name).iterdir():
            with suppress(OSError):
                if path.is_file() and not path.name.startswith("."):
                    found.append(Entry(path, datetime.fromtimestamp(path.stat().st_mtime)))
    return sorted(found, key=lambda entry: (entry.saved, entry.path.name), reverse=True)


def new_path(name: Subfolder, title: str, suffix: str) -> Path:
    """Where a new file can go in a subfolder, which is made if need be."""
    try:
        data_subfolder(name).mkdir(parents=True, exist_ok=True)
        return unused_path(data_subfolder(name) / f"{safe_stem(title)}{suffix}")
    except OSError as error:
        raise InputError(
            f"Cannot use the folder {data_subfolder(name)}: {error.strerror}. "
            "Make it writable, or name another folder in DERNY_DATA."
        ) from error


def add_file(name: Subfolder, source: Path) -> Path:
    """Copy a file to a subfolder, unless the same bytes are there already."""
    for entry in entries(name):
        with suppress(OSError):
            if filecmp.cmp(source, entry.path, shallow=False):
                return entry.path
    unpacked = Path(source.name.removesuffix(".gz"))
    suffix = unpacked.suffix if unpacked.suffix[1:].isalnum() and len(unpacked.suffix) < 10 else ""
    path = new_path(
        name, unpacked.stem if suffix else unpacked.name, suffix + ".gz" * (source.suffix == ".gz")
    )
    with replacing(path) as draft:
        shutil.copyfile(source, draft)
    return path


def remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot delete {path}: {error.strerror}. Close any program that has it open."
        ) from error


def riders(built_in: bool = True) -> tuple[list[StoredRider], list[str]]:
    """The user's riders by name, then the built-in ones; and why any file could not be read."""
    from coach.formats.riders import load_rider

    found, problems = [], []
    for entry in entries("riders"):
        if entry.path.suffix.lower() == ".toml":
            try:
                found.append(StoredRider(entry.path, load_rider(entry.path)))
            except InputError as error:
                problems.append(str(error))
    found.sort(key=lambda stored: stored.rider.name.casefold())
    if built_in:
        found += _built_in_riders()
    return found, problems


@cache
def _built_in_riders() -> list[StoredRider]:
    from coach.formats.riders import load_rider

    return [StoredRider(path, load_rider(path), True) for path in built_in_riders().values()]


def add_rider(rider: Rider, path: Path | None = None) -> Path:
    """Save a new rider, or, given the `path` of one in the library, replace them."""
    from coach.formats.riders import save_rider

    if path is None or path.parent != data_subfolder("riders"):
        path = new_path("riders", rider.name, ".toml")
    save_rider(rider, path)
    return path


def add_policy(policy: "Policy", title: str = "") -> Path:
    from policies.policy_file import save_policy

    path = new_path("plans", title or policy_title(policy), ".h5")
    save_policy(policy, path)
    return path


def sample_title(name: str) -> str:
    """Valley 18 km, for the built-in course valley-18k."""
    return name.replace("-", " ").capitalize().removesuffix("k") + " km"


def policy_title(policy: "Policy") -> str:
    bike = f", {policy.rider.bike_title}" if policy.rider.other_bikes else ""
    return f"{policy.course.name}, {policy.rider.name}{bike}"


@dataclass(frozen=True)
class RiderChange:
    now: StoredRider
    message: str


def rider_change(then: Rider, units: Units = METRIC) -> RiderChange | None:
    """How the library's rider of the same name differs from the one whom a policy was solved for."""
    namesakes = [
        RiderChange(stored, changes_since(then, stored.rider, units))
        for stored in riders(built_in=False)[0]
        if stored.rider.name.casefold() == then.name.casefold()
    ]
    nearest = min(namesakes, key=lambda namesake: len(namesake.message), default=None)
    return nearest if nearest and nearest.message else None


def changes_since(then: Rider, now: Rider, units: Units = METRIC) -> str:
    """A sentence on how a plan's rider has changed, on the bike that the plan was for. Empty if not."""
    with suppress(InputError):
        now = now.on_bike(then.bike_title)
    found = "; ".join(_differences(then, now, units))
    return found and f"{now.name} has changed since this plan was made: {found}."


def _differences(then: Rider, now: Rider, units: Units) -> list[str]:
    tried = {key for key, origin in then.origins.items() if origin == WHAT_IF}
    numbers = (
        ("cp_w", "CP", then.cp_w, now.cp_w, 1, "W"),
        ("cp_w", "FTP", then.ftp_w or 0, (then.ftp_w and now.ftp_w) or then.ftp_w or 0, 1, "W"),
        ("w_prime_j", "W′", then.w_prime_j, now.w_prime_j, 1000, "kJ"),
        ("mass_kg", "mass", then.mass_kg, now.mass_kg, units.mass_unit_kg, units.mass_unit),
        ("bike.cda_m2", "drag", then.bike.cda_m2, now.bike.cda_m2, 1, "m²"),
        ("", "top speed", then.top_speed_m_s, now.top_speed_m_s, units.speed_unit_m_s, units.speed_unit),
    )
    found = [
        f"{word} was {old / size:.4g} {unit} and is {new / size:.4g} {unit}"
        for key, word, old, new, size, unit in numbers
        if key not in tried and not math.isclose(old, new, rel_tol=1e-6)
    ]
    # A slider that moves CP or W′ moves the values that hang on it too.
    parts = (
        ("", "the bike", replace(then.bike, cda_m2=now.bike.cda_m2), now.bike),
        ("cp_w", "recovery", then.recovery, now.recovery),
        ("w_prime_j", "maximum power", then.max_power, now.max_power),
        ("", "endurance", then.endurance_exponent, now.endurance_exponent),
    )
    return found + [f"{word} differs" for key, word, old, new in parts if key not in tried and old != new]
