"""Power from two pages of one kind. Each holds running sums, so the pages lost between them cost no work."""

import math
import struct
from collections import deque
from statistics import median
from typing import NamedTuple

from hardware.bluetooth.decoder import WHEEL_M
from hardware.bluetooth.revolutions import STOPPED_S
from hardware.latest import Quantity, is_plausible

CALIBRATION, POWER_ONLY, WHEEL_TORQUE, CRANK_TORQUE, TORQUE_FREQUENCY = 0x01, 0x10, 0x11, 0x12, 0x20
TRAINER_POWER = 0x19
# After a longer gap, a sum may have wrapped twice.
LONGEST_GAP_S = 15.0
# A wheel at 90 km/h. More than this, and a few for pages that come in bunches, means restarted counters.
MOST_EVENTS_PER_S = 12
SPARE_EVENTS = 8

Values = dict[Quantity, float]


class Effort(NamedTuple):
    """Means over the time of the events between two pages. `span_s` is that time, or more."""

    values: Values
    span_s: float = math.inf


def _grown(layout: str, before: bytes, page: bytes) -> list[int]:
    """By how much each 16-bit sum has grown."""
    pairs = zip(struct.unpack(layout, before), struct.unpack(layout, page), strict=True)
    return [(new - old) % 0x10000 for old, new in pairs]


def _summed(before: bytes, page: bytes, events: int) -> Effort | None:
    if page[0] == POWER_ONLY:
        (watts,), rpm = _grown("<4xH2x", before, page), page[3]
    elif page[5] == 0xFF and page[6] & 0x0F == 0x0F:
        return None
    else:
        (watts,), rpm = _grown("<3xH3x", before, page), page[2]
    if rpm == 0xFF:
        return Effort({"power_w": watts / events})
    # There is at least one event to a turn of the cranks.
    return Effort({"power_w": watts / events, "cadence_rpm": rpm}, 60 * events / rpm if rpm else math.inf)


def _torque(before: bytes, page: bytes, events: int) -> Effort:
    period, torque = _grown("<4xHH", before, page)
    # A meter that counts events by the clock goes on counting at rest, with no period.
    turns_per_s = 2048 * events / period if period else 0.0
    values: Values = {"power_w": 128 * math.pi * torque / period if period else 0.0}
    if page[0] == CRANK_TORQUE:
        values["cadence_rpm"] = 60 * turns_per_s
    else:
        values["speed_m_s"] = WHEEL_M * turns_per_s
        if page[3] != 0xFF:
            values["cadence_rpm"] = page[3]
    return Effort(values, period / 2048)


def _frequency(before: bytes, page: bytes, events: int, offset_hz: float) -> Effort | None:
    time, ticks = _grown(">4xHH", before, page)
    span_s, hz_per_nm = time / 2000, int.from_bytes(page[2:4], "big") / 10
    if not span_s or not hz_per_nm:
        return None
    # Legs that only follow the pedals read a little below the offset.
    torque_nm, rpm = max(ticks / span_s - offset_hz, 0.0) / hz_per_nm, 60 * events / span_s
    return Effort({"power_w": torque_nm * rpm * math.pi / 30, "cadence_rpm": rpm}, span_s)


class Power:
    """One sensor's power, from pages of the given `kinds`. Where it sends several, the first is believed."""

    def __init__(self, *kinds: int) -> None:
        self._kinds = kinds
        self._last: dict[int, tuple[bytes, float]] = {}
        self._offsets_hz: deque[int] = deque(maxlen=101)
        self._values: Values = {}
        self._event_s = -math.inf

    @property
    def needs_offset(self) -> bool:
        """Without its zero offset, crank torque frequency would read about double."""
        return TORQUE_FREQUENCY in self._last and not self._offsets_hz

    def take(self, page: bytes, time_s: float) -> Effort | None:
        """None for a page that says nothing of power, or is only a baseline."""
        kind = page[0]
        if page[:3] == bytes([CALIBRATION, 0x10, 0x01]):
            # Sent while the cranks rest. A foot on the pedal spoils some, hence the median.
            self._offsets_hz.append(int.from_bytes(page[6:], "big"))
            return self._without_event(time_s)
        if kind not in self._kinds:
            return None
        before, before_s = self._last.get(kind, (page, -math.inf))
        self._last[kind] = page, time_s
        believed = next(k for k in self._kinds if k in self._last and time_s - self._last[k][1] <= STOPPED_S)
        if kind != believed or self.needs_offset:
            return None
        events, gap_s = (page[1] - before[1]) % 256, time_s - before_s
        effort = None
        if gap_s <= LONGEST_GAP_S and events <= SPARE_EVENTS + MOST_EVENTS_PER_S * gap_s:
            if not events:
                return self._without_event(time_s)
            effort = self._between(before, page, events)
        if effort and not all(is_plausible(*item) for item in effort.values.items()):
            effort = None
        self._values, self._event_s = effort.values if effort else {}, time_s
        return effort

    def _between(self, before: bytes, page: bytes, events: int) -> Effort | None:
        if page[0] == TORQUE_FREQUENCY:
            return _frequency(before, page, events, median(self._offsets_hz))
        return (_torque if page[0] in (WHEEL_TORQUE, CRANK_TORQUE) else _summed)(before, page, events)

    def _without_event(self, time_s: float) -> Effort | None:
        """A meter repeats its last page until the next event, and so for ever once the rider coasts."""
        if time_s - self._event_s >= STOPPED_S:
            return Effort(dict.fromkeys(self._values, 0.0) | {"power_w": 0.0})
        return Effort(self._values, 0.0) if self._values else None
