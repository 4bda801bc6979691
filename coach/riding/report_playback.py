"""Plays a device's readings as they came, silences included."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from coach.live.update import Update
from coach.riding.playback import STEP_S, Playback
from hardware.reading import Reading


class ReportPlayback(Playback):
    def __init__(self, readings: Sequence[Reading], speed: float) -> None:
        super().__init__(speed)
        self._readings = deque(readings)
        self._last = self._readings.popleft()
        self._played_s = self._last.time_s

    def _ride_on(self, shown: Update) -> Reading | None:
        if not self._readings:
            return None
        wait_s = max(self._readings[0].time_s - self._played_s, 0.0)
        if wait_s > 5 * STEP_S:
            self._played_s += STEP_S
            return Reading(STEP_S)
        self._last = self._readings.popleft()
        self._played_s += wait_s
        return replace(self._last, time_s=wait_s, pressed=())

    def _idle(self, shown: Update | None) -> Reading:
        return replace(self._last, time_s=STEP_S, pressed=())
