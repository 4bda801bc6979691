"""Turns what a game publishes, again and again, into readings with a distance that never falls."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from hardware.latest import PLAUSIBLE, Quantity, is_plausible
from hardware.reading import Reading

# A real one is under 5 kB.
MOST_BYTES = 1 << 20
# Numbers older than this are no data.
STALE_S = 5.0
# For this long, the last whole record stands in for one that was caught half written.
HALF_WRITTEN_S = 3.0
# Beyond what the rider could have covered, a step this long is the game moving them.
JUMP_M = 1000.0


class Unusable(Exception):
    """`reason` is `garbled`, `no_data` or `other_rider`. Each game has its own words for those."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True)
class Sample:
    """One record of a game, in SI units, with the game's own distance."""

    reading: Reading
    rider: str = ""
    age_s: float = 0.0


Parser = Callable[[Any], Sample]


def number(record: dict[str, Any], key: str, scale: float = 1.0) -> float | None:
    value = record.get(key)
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return value * scale if is_number and value is not None and 0 <= value < 1e15 else None


def reading_in(record: dict[str, Any], m_s_per_speed: float) -> Reading:
    """Both games use the same keys. A heart rate of 0 means no strap."""

    def measured(quantity: Quantity, key: str, scale: float = 1.0) -> float | None:
        value = number(record, key, scale)
        return value if value is not None and is_plausible(quantity, value) else None

    if "power" not in record:
        raise Unusable("garbled")
    return Reading(
        0.0,
        power_w=measured("power_w", "power"),
        speed_m_s=measured("speed_m_s", "speed", m_s_per_speed),
        distance_m=number(record, "distance"),
        cadence_rpm=measured("cadence_rpm", "cadence"),
        heart_rate_bpm=measured("heart_rate_bpm", "heartrate"),
    )


def parsed(data: bytes) -> Any:
    """JSON with or without a byte-order mark. A name in another encoding does not spoil the numbers."""
    try:
        return json.loads(data.decode(json.detect_encoding(data), errors="replace"))
    except (ValueError, RecursionError) as error:
        raise Unusable("garbled") from error


class Decoder:
    def __init__(self, parse: Parser) -> None:
        # The first one seen. The numbers of anyone else whom the camera follows are not theirs.
        self.rider = ""
        self._parse = parse
        self._whole: tuple[Sample, float] | None = None
        self._game_m: float | None = None
        self._game_s = self._offset_m = 0.0
        self._distance_m = -math.inf

    def feed(self, data: bytes, time_s: float) -> Reading:
        """It raises Unusable where there is no reading."""
        try:
            sample = self._parse(parsed(data))
            self._whole = sample, time_s
        except Unusable as error:
            if error.reason != "garbled" or not self._whole or time_s - self._whole[1] > HALF_WRITTEN_S:
                raise
            sample = self._whole[0]
        if sample.age_s > STALE_S or sample.reading.power_w is None:
            raise Unusable("no_data")
        self.rider = self.rider or sample.rider
        if sample.rider not in (self.rider, ""):
            raise Unusable("other_rider")
        return replace(sample.reading, time_s=time_s, distance_m=self._distance(sample, time_s))

    def _distance(self, sample: Sample, time_s: float) -> float | None:
        game_m = sample.reading.distance_m
        if game_m is None:
            return None
        if self._game_m is not None:
            farthest_m = JUMP_M + PLAUSIBLE["speed_m_s"][1] * (time_s - self._game_s)
            if not -1 <= game_m - self._game_m <= farthest_m:
                # A new event or world. Counting goes on from where the rider is.
                self._offset_m += self._game_m - game_m
        self._game_m, self._game_s = game_m, time_s
        # Samples can be seconds apart, and the rider has moved on since this one.
        since_m = (sample.reading.speed_m_s or 0.0) * sample.age_s
        self._distance_m = max(self._distance_m, game_m + self._offset_m + since_m)
        return self._distance_m
