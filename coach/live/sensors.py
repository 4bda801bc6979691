"""The newest value of each measurement, and whether it can still be trusted."""

import math
from dataclasses import dataclass

from coach.live.position import TOP_SPEED_M_S
from hardware.reading import Reading

# Long enough for a 1 Hz power meter; with updates at 4 Hz, the screen knows within 2 s.
STALE_AFTER_S = 1.5
# Cadence, heart rate and the like come more slowly than power.
KEEP_S = 3.0
# A gap in power up to this long is a lost packet, which the next reading covers. A longer one is a dropout.
BRIDGE_S = 2.5
# A display can be hidden while the rider pedals on. Up to this long, the power on both sides fills the gap.
HIDDEN_S = 8.0
# No reading covers more than this: the computer was asleep.
LONGEST_STEP_S = 5.0
# A meter that keeps a running sum can vouch for its work across a gap of this long.
LONGEST_COVER_S = 15.0
SMOOTH_S = 3.0
TOP_POWER_W = 3000.0


def plausible(reading: Reading) -> Reading:
    """The reading without values that no rider can give, NaN among them."""
    return Reading(
        reading.time_s,
        _within(reading.power_w, TOP_POWER_W),
        _within(reading.speed_m_s, TOP_SPEED_M_S),
        _within(reading.distance_m, 1e9),
        _within(reading.cadence_rpm, 300),
        _within(reading.heart_rate_bpm, 255) or None,
        reading.pressed,
        _within(reading.covers_s, LONGEST_COVER_S),
    )


def _within(value: float | None, top: float) -> float | None:
    return float(value) if value is not None and 0 <= value <= top else None


# A value, and when it was measured.
Stamped = tuple[float | None, float]
_NEVER: Stamped = (None, -math.inf)


@dataclass(slots=True)
class Sensors:
    now_s: float | None = None
    power: Stamped = _NEVER
    speed: Stamped = _NEVER
    odometer: Stamped = _NEVER
    cadence: Stamped = _NEVER
    heart_rate: Stamped = _NEVER
    # (end, duration, power) of the readings of the last few seconds.
    _recent: tuple[tuple[float, float, float], ...] = ()

    def take(self, reading: Reading) -> tuple[float, float]:
        """How far the clock moved, and how long a time the reading's power covers."""
        before_s = reading.time_s if self.now_s is None else self.now_s
        now_s = self.now_s = max(before_s, reading.time_s)
        covered_s = 0.0
        if reading.power_w is not None:
            since_s = now_s - self.power[1]
            covered_s = since_s if since_s <= BRIDGE_S else min(now_s - before_s, LONGEST_STEP_S)
            covered_s = max(covered_s, min(since_s, reading.covers_s or 0.0))
            self.power = (reading.power_w, now_s)
            kept = [sample for sample in self._recent if sample[0] > now_s - SMOOTH_S]
            self._recent = (*kept, (now_s, covered_s, reading.power_w))
        if reading.speed_m_s is not None:
            self.speed = (reading.speed_m_s, now_s)
        if reading.distance_m is not None:
            self.odometer = (reading.distance_m, now_s)
        if reading.cadence_rpm is not None:
            self.cadence = (reading.cadence_rpm, now_s)
        if reading.heart_rate_bpm is not None:
            self.heart_rate = (reading.heart_rate_bpm, now_s)
        return now_s - before_s, covered_s

    @property
    def stale(self) -> bool:
        return self.fresh(self.power, STALE_AFTER_S) is None

    @property
    def has_heard(self) -> bool:
        """Whether the source has ever given a sign of the rider."""
        return self.power[0] is not None or self.odometer[0] is not None

    def fresh(self, stamped: Stamped, within_s: float = KEEP_S) -> float | None:
        return stamped[0] if (self.now_s or 0.0) - stamped[1] <= within_s else None

    def smooth_power_w(self) -> float | None:
        from_s = self.power[1] - SMOOTH_S
        work_j = total_s = 0.0
        for end_s, duration_s, power_w in self._recent:
            inside_s = min(duration_s, end_s - from_s)
            work_j += inside_s * power_w
            total_s += inside_s
        return work_j / total_s if total_s else self.power[0]
