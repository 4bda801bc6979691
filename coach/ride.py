"""A finished ride, cleaned, from any file."""

from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from typing import Literal

import numpy as np

from policies.arrays import Floats

Sport = Literal["cycling", "e-bike", "running", "swimming", "other"]


@dataclass(frozen=True, eq=False)
class Ride:
    """A finished ride, as samples at a `time_s` that starts at 0 and strictly rises.

    `coach.formats.rides.load_ride` makes one from a file. Each column has a value for each sample, in the
    unit that ends its name. It is None if the file lacks it, and NaN where a value is missing. A sample's
    power covers the time since the sample before. A stop is there as samples at 0 W, and a dropout as NaN.
    """

    name: str
    time_s: Floats
    power_w: Floats | None = None
    speed_m_s: Floats | None = None
    # Starts at 0, never falls, and has no NaN.
    distance_m: Floats | None = None
    cadence_rpm: Floats | None = None
    heart_rate_bpm: Floats | None = None
    elevation_m: Floats | None = None
    latitude_deg: Floats | None = None
    longitude_deg: Floats | None = None
    temperature_c: Floats | None = None
    # In UTC if the file's times have a zone, and else on the rider's own clock, without one.
    started: datetime | None = None
    # True if it is known to be from a trainer, whose positions and heights are those of a course.
    indoors: bool = False
    # What the cleaning changed, in words.
    notes: tuple[str, ...] = ()
    # How far the rider's clock was ahead of UTC, if the file says.
    utc_offset_s: float | None = None
    # None if the file does not say.
    sport: Sport | None = None
    # When nothing was recorded, whether the rider stood or rode on: from and to, in `time_s`.
    pauses_s: tuple[tuple[float, float], ...] = ()

    @property
    def started_locally(self) -> datetime | None:
        """The start on the rider's own clock, as far as the file tells it."""
        if self.started is None or self.utc_offset_s is None:
            return self.started
        return self.started.astimezone(timezone(timedelta(seconds=self.utc_offset_s)))

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1])

    @property
    def mean_power_w(self) -> float | None:
        """Over the time in which power is known, stops included."""
        if self.power_w is None or self.work_j is None:
            return None
        known_s = float(np.diff(self.time_s)[~np.isnan(self.power_w[1:])].sum())
        return self.work_j / known_s if known_s else None

    @property
    def work_j(self) -> float | None:
        if self.power_w is None:
            return None
        return float(np.nansum(self.power_w[1:] * np.diff(self.time_s)))
