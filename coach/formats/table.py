"""What every reader gives: optional columns in SI units, from which both courses and rides are made."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

import numpy as np

from coach.ride import Ride, Sport
from policies.arrays import Floats
from policies.errors import InputError

# Nothing on a bike is this large, and what is smaller can be added up without overflow.
LARGEST = 1e14


class NotARide(InputError):
    """A sound file of another kind, which a search for rides passes over."""


@dataclass
class Table:
    """Columns are named as in `Ride` and `Course`. NaN is a missing value; an empty column is left out."""

    format: str
    kind: Literal["course", "ride"]
    columns: dict[str, Floats]
    name: str = ""
    # The moment at which `time_s` is 0. Any zone but UTC itself is the rider's own.
    epoch: datetime | None = None
    above_sea_level: bool = True
    indoors: bool = False
    # The rows at which a new track or segment begins.
    joins: tuple[int, ...] = ()
    notes: list[str] = field(default_factory=list)
    # A recording was cleaned as it was ridden, and must stay as the rider saw it.
    ride: Ride | None = None
    sport: Sport | None = None

    @property
    def is_sheet(self) -> bool:
        """Whether it may have been typed."""
        return self.format in ("CSV", "Excel workbook")

    def __post_init__(self) -> None:
        columns = {
            key: np.where(abs(values) < LARGEST, values, np.nan) for key, values in self.columns.items()
        }
        self.columns = {key: values for key, values in columns.items() if not np.isnan(values).all()}


def counted(count: int, thing: str) -> str:
    """1 stop, 45 stops."""
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def legs_as_columns(length_m: Floats, grade: Floats, headwind_m_s: Floats) -> dict[str, Floats]:
    """Trainer courses list legs, each with its own length, and start at height 0."""
    if not (abs(np.concatenate([length_m, grade, headwind_m_s])) < LARGEST).all() or (length_m < 0).any():
        raise InputError("A leg has an impossible length, grade or wind. Export the course again.")
    columns = {
        "distance_m": np.append(0, np.cumsum(length_m)),
        "elevation_m": np.append(0, np.cumsum(length_m * grade)),
    }
    if headwind_m_s.any():
        columns["headwind_m_s"] = np.append(headwind_m_s, 0)
    return columns
