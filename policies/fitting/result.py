"""What a fit gives, and how it changes a rider."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

from policies.arrays import Floats
from policies.rider import Rider

# Standard errors on each side of a value, for a range that holds the truth 8 times in 10.
RANGE_ERRORS = 1.28


@dataclass(frozen=True)
class Estimate:
    """A value and its standard error."""

    value: float
    error: float

    @property
    def range(self) -> tuple[float, float]:
        return self.value - RANGE_ERRORS * self.error, self.value + RANGE_ERRORS * self.error


@dataclass(frozen=True, eq=False)
class Series:
    label: str
    x: Floats
    y: Floats
    dots: bool = False


@dataclass(frozen=True, eq=False)
class Chart:
    """The numbers behind a plot. With `durations`, x is in seconds and best drawn on a log scale."""

    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    durations: bool = False


@dataclass(frozen=True, eq=False)
class Fit:
    """`values` are keyed as in a rider file, and hold only what the data supports.

    `tests` has the figures of each single test, and `details` those of the fit that are not the rider's.
    """

    source: str
    values: dict[str, Estimate]
    charts: tuple[Chart, ...]
    tests: tuple[dict[str, Any], ...] = ()
    details: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


def value_of(rider: Rider, key: str) -> Any:
    """The value with a rider file's key, such as `bike.cda_m2`."""
    return reduce(getattr, key.split("."), rider)


def with_values(rider: Rider, values: Mapping[str, Any]) -> Rider:
    """The rider with these values, keyed as in a rider file, and all others as they were."""
    own: dict[str, Any] = {}
    parts: dict[str, dict[str, Any]] = {}
    for key, value in values.items():
        part, _, name = key.rpartition(".")
        (parts.setdefault(part, {}) if part else own)[name] = value
    return replace(
        rider, **own, **{part: replace(getattr(rider, part), **new) for part, new in parts.items()}
    )
