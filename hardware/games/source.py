"""What the games share as sources: ask four times a second, and say why there is no answer."""

import time
from abc import abstractmethod
from typing import ClassVar

from hardware.errors import DeviceError
from hardware.games.decoder import HALF_WRITTEN_S, Decoder, Parser, Unusable
from hardware.reading import Reading
from hardware.reconnecting import ReconnectingSource
from hardware.source import Status

POLL_S = 0.25
# A file is missing or locked for a moment while it is replaced. Trouble is named once it has lasted.
PASSING_S = 1.0
# At the start, a game that is there but has nothing whole to say yet gets longer.
WAKING_S = {"no_data": 8.0, "garbled": HALF_WRITTEN_S}


class Game(ReconnectingSource):
    """It only listens: the game runs the trainer."""

    title: ClassVar[str]
    # By reason, with `{}` for the place.
    messages: ClassVar[dict[str, str]]

    def __init__(self, parse: Parser) -> None:
        super().__init__(f"Looking for {self.title}…")
        self._decoder = Decoder(parse)

    @property
    @abstractmethod
    def place(self) -> str:
        """The address or file that is asked."""

    @abstractmethod
    def _fetch(self) -> bytes:
        """The game's newest record. It raises Unusable, with a key of `messages`."""

    def look(self) -> str:
        """Ask once, without starting. It says what was found, or raises DeviceError."""
        return f"Found {self.title} at {self.place}, with {self._ask().power_w:.0f} W just now."

    def _ask(self) -> Reading:
        try:
            data, time_s = self._fetch(), time.monotonic()
            self.traffic.heard(data, time_s)
            return self._decoder.feed(data, time_s)
        except Unusable as error:
            raise DeviceError(error.reason, self.messages[error.reason].format(self.place)) from error

    def _connect_and_read(self) -> None:
        well_s, has_heard = time.monotonic(), False
        while not self._stopping.is_set():
            try:
                reading = self._ask()
            except DeviceError as error:
                patience_s = PASSING_S if has_heard else WAKING_S.get(error.reason, PASSING_S)
                if time.monotonic() - well_s > patience_s:
                    self._report(error)
            else:
                well_s, has_heard, rider = reading.time_s, True, self._decoder.rider
                self._status = Status(connected=True, device=self.title + (f", as {rider}" if rider else ""))
                self._readings.put(reading)
            self._stopping.wait(POLL_S)
