"""Sources with no device behind them, which keep a clock of their own and can run faster than life."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import repeat

import numpy as np

from coach.live.update import Phase, Update
from coach.ride import Ride
from hardware.load import Load
from hardware.reading import Reading
from hardware.source import Status
from policies.arrays import Floats

STEP_S = 0.25
# After a longer hold-up, playback goes on from there instead of racing to catch up.
CATCH_UP_S = 1.0


class Playback(ABC):
    """A source that watches the display, as a rider does, and so waits for the start and stops in a pause."""

    def __init__(self, speed: float) -> None:
        self.ended = False
        self._speed = speed
        self._shown: Update | None = None
        self._time_s = 0.0
        self._due = 0.0
        self._next: Reading | None = None

    @abstractmethod
    def _ride_on(self, shown: Update) -> Reading | None:
        """The next reading, with its duration as its time. None at the end."""

    @abstractmethod
    def _idle(self, shown: Update | None) -> Reading:
        """A reading of STEP_S from a rider who is not riding."""

    def watch(self, update: Update) -> None:
        self._shown = update

    def start(self) -> None:
        self._due = time.monotonic()
        # The first reading only sets the clock and the odometer.
        self._next = replace(self._idle(self._shown), time_s=0.0)

    def read(self, timeout_s: float) -> Reading | None:
        if self._next is None and not self._prepare():
            return None
        wait_s = self._due - time.monotonic()
        if wait_s > 0:
            time.sleep(min(wait_s, timeout_s))
            if wait_s > timeout_s:
                return None
        reading, self._next = self._next, None
        return reading

    def _prepare(self) -> bool:
        shown = self._shown
        riding = shown is not None and shown.phase is Phase.RIDING
        step = self._ride_on(shown) if shown and riding else self._idle(shown)
        if step is None:
            self.ended = True
            return False
        self._time_s += step.time_s
        self._due = max(self._due, time.monotonic() - CATCH_UP_S) + step.time_s / (
            self._speed if riding else 1
        )
        self._next = replace(step, time_s=self._time_s)
        return True

    def status(self) -> Status:
        return Status(connected=True)

    def set_load(self, load: Load) -> None:  # noqa: B027 (there is no trainer)
        pass

    def stop(self) -> None:
        self.ended = True


def ride_readings(ride: Ride, step_s: float = STEP_S) -> Iterator[Reading]:
    """A ride's samples as readings from time 0, cut into equal parts of about `step_s` at most."""
    # The tolerance keeps a sample of 1.001 s from getting a part more.
    parts = np.maximum(np.ceil(np.diff(ride.time_s) / step_s - 0.05), 1).astype(int)
    sample = np.concatenate([[0], np.repeat(np.arange(1, len(ride.time_s)), parts)])
    place = np.concatenate([[0], np.cumsum(parts)])
    time_s = np.interp(np.arange(len(sample)), place, ride.time_s)
    distance_m = None if ride.distance_m is None else np.interp(time_s, ride.time_s, ride.distance_m)
    held = (ride.power_w, ride.speed_m_s, ride.cadence_rpm, ride.heart_rate_bpm)
    power, speed, cadence, heart = (None if column is None else column[sample] for column in held)
    columns = (power, speed, distance_m, cadence, heart)
    return map(Reading, time_s.tolist(), *map(_values, columns))


def _values(column: Floats | None) -> Iterable[float | None]:
    return (
        repeat(None)
        if column is None
        else (None if math.isnan(value) else value for value in column.tolist())
    )


class RidePlayback(Playback):
    """Plays a ride as it was ridden, whatever the target says."""

    def __init__(self, ride: Ride, speed: float = 1.0) -> None:
        super().__init__(speed)
        self._readings = ride_readings(ride)
        self._last = next(self._readings)

    def _ride_on(self, shown: Update) -> Reading | None:
        reading = next(self._readings, None)
        if reading is None:
            return None
        duration_s, self._last = reading.time_s - self._last.time_s, reading
        return replace(reading, time_s=duration_s)

    def _idle(self, shown: Update | None) -> Reading:
        return Reading(STEP_S, power_w=0.0, distance_m=self._last.distance_m)

    def start(self) -> None:
        # A resumed ride goes on where it was.
        while self._shown and self._last.time_s < self._shown.time_s - 1e-6 and self._ride_on(self._shown):
            pass
        super().start()
