"""Replay: a ride's inputs, fed to the live code up to any moment, forwards or backwards."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace

from coach.live.inputs import Command, Input
from coach.live.ride import LiveRide
from coach.live.update import Phase, Update
from coach.ride import Ride
from coach.riding.playback import ride_readings
from hardware.reading import Reading
from hardware.source import Status

SPEEDS = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0)
# A seek applies at most this many inputs.
SNAPSHOT_EVERY = 100
# Under the time after which the live ride calls its data stale.
_READING_S = 1.0


def ride_inputs(ride: Ride) -> list[Input]:
    """A ride that begins on the start line, as the live code would have received it.

    Give each to `LiveRide.step`. They start the ride, carry its readings in SI units, and end it.
    """
    first, *rest = ride_readings(ride, _READING_S)
    return [
        Status(connected=True),
        replace(first, power_w=first.power_w or 0.0),
        Command.GO,
        *rest,
        Command.END,
    ]


class Player:
    """Making one plays the whole ride, for its snapshots. It has no clock: see `advance`."""

    def __init__(self, live: LiveRide, inputs: Sequence[Input]) -> None:
        self._inputs = inputs
        self._snapshots: list[LiveRide] = []
        # When each input arrived, from the first reading.
        self._due_s: list[float] = []
        zero_s = next((event.time_s for event in inputs if isinstance(event, Reading)), 0.0)
        now_s = 0.0
        # When the race starts, after any warm-up and countdown.
        self.start_s = 0.0
        for number, event in enumerate(inputs):
            if not number % SNAPSHOT_EVERY:
                self._snapshots.append(live.snapshot())
            waiting = live.phase in (Phase.READY, Phase.COUNTDOWN)
            live.apply(event)
            if isinstance(event, Reading):
                now_s = max(now_s, event.time_s - zero_s)
            if waiting:
                self.start_s = now_s
            self._due_s.append(now_s)
        self.race_s = live.time_s
        self.duration_s = self._due_s[-1]
        self.position_s = 0.0
        self.speed = 1.0
        self.playing = False
        self._live, self._applied = self._snapshots[0].snapshot(), 0

    def seek(self, position_s: float) -> Update:
        """What the display showed at a moment on the player's clock."""
        self.position_s = min(max(position_s, 0.0), self.duration_s)
        wanted = bisect_right(self._due_s, self.position_s)
        kept = min(wanted // SNAPSHOT_EVERY, len(self._snapshots) - 1)
        if not kept * SNAPSHOT_EVERY <= self._applied <= wanted:
            self._live, self._applied = self._snapshots[kept].snapshot(), kept * SNAPSHOT_EVERY
        for event in self._inputs[self._applied : wanted]:
            self._live.apply(event)
        self._applied = wanted
        return self._live.update()

    def advance(self, passed_s: float) -> Update:
        """Let real time pass. Playing stops at the end."""
        update = self.seek(self.position_s + passed_s * self.speed * self.playing)
        self.playing &= self.position_s < self.duration_s
        return update

    def updates(self) -> Iterator[Update]:
        """One for each reading, from first to last."""
        live = self._snapshots[0].snapshot()
        for event in self._inputs:
            live.apply(event)
            if isinstance(event, Reading):
                yield live.update()
