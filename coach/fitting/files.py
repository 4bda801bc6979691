"""The ride files that a fit is given."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from coach.files.text import one_line
from coach.formats.rides import load_ride
from coach.ride import Ride
from policies.errors import InputError
from policies.fitting.trace import Trace, resample

MAX_FILES = 2000
# What lies in a folder of rides without being one.
NOT_RIDES = {".md", ".toml", ".h5", ".pdf", ".png", ".jpg", ".ini", ".db"}


@dataclass(frozen=True, eq=False)
class FitInput:
    """`named` is False for one that was only found in a folder."""

    path: Path
    trace: Trace
    started: datetime | None = None
    temperature_c: float | None = None
    named: bool = True
    # What the cleaning changed.
    notes: tuple[str, ...] = ()


def trace_of(ride: Ride, name: str) -> Trace:
    if ride.sport not in (None, "cycling"):
        raise InputError(f"{name} is not an ordinary bike ride: its sport is {ride.sport}.")
    states = ("speed_m_s", "elevation_m", "latitude_deg", "longitude_deg", "distance_m")
    trace = resample(
        name, ride.time_s, ride.power_w, ride.cadence_rpm, **{key: getattr(ride, key) for key in states}
    )
    temperature_c = None
    if ride.temperature_c is not None and ride.power_w is not None:
        # Standing, a head unit warms in the sun or cools in a car.
        pedalling = np.isfinite(ride.temperature_c) & (np.nan_to_num(ride.power_w) > 0)
        temperature_c = float(np.median(ride.temperature_c[pedalling])) if pedalling.any() else None
    return replace(trace, indoors=ride.indoors, temperature_c=temperature_c)


def read_ride(path: Path, named: bool = True) -> FitInput:
    ride = load_ride(path)
    trace = trace_of(ride, one_line(path.name))
    return FitInput(path, trace, ride.started, trace.temperature_c, named, ride.notes)


def read_rides(
    paths: Sequence[Path],
    strict: bool,
    known: Sequence[FitInput] = (),
    progress: Callable[[float], object] | None = None,
) -> tuple[list[FitInput], list[str]]:
    """Files, and folders at any depth, and why any was left out. A ride in `known` is not taken twice.

    With `strict`, a file that was named must be usable.
    """
    wanted = [
        (file, file is path) for path in paths for file in (_files_in(path) if path.is_dir() else [path])
    ]
    rides: list[FitInput] = []
    refusals, repeats = [], []
    for number, (path, named) in enumerate(wanted):
        if progress:
            progress(number / len(wanted))
        try:
            ride = read_ride(path, named)
        except InputError as error:
            if (strict and named) or len(wanted) == 1:
                raise
            refusals.append(str(error))
            continue
        power_w = ride.trace.power_w
        same = (one for one in (*known, *rides) if np.array_equal(one.trace.power_w, power_w, equal_nan=True))
        if first := next(same, None):
            repeats.append(f"{ride.trace.name} is the same ride as {first.trace.name}, and counts once.")
        else:
            rides.append(ride)
    if refusals and not rides and not repeats:
        raise InputError(f"None of the {len(wanted)} files is a ride with power. {refusals[0]}")
    more = [f"Left out {len(refusals) - 5} more files that are not rides with power."] * (len(refusals) > 5)
    return rides, [f"Left out: {refusal}" for refusal in refusals[:5]] + more + repeats


def _files_in(folder: Path) -> list[Path]:
    files = []
    for count, path in enumerate(folder.rglob("*")):
        if count >= MAX_FILES:
            raise InputError(
                f"{folder} holds over {MAX_FILES} files. Give a folder of the last few months' rides."
            )
        hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if not hidden and path.suffix.lower() not in NOT_RIDES and path.is_file():
            files.append(path)
    if not files:
        raise InputError(f"{folder} holds no rides. Choose a folder of ride files, such as FIT or TCX.")
    return sorted(files)
