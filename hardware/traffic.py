"""What passes between Derny and a device, kept byte for byte while the device is being checked."""

import time
from dataclasses import dataclass
from typing import Literal

# "link" has no data: a connection begins, and with it a new decoder.
Way = Literal["link", "in", "out"]


@dataclass(frozen=True, slots=True)
class Packet:
    """`channel` says what the bytes are where a link carries several kinds, as with a Bluetooth UUID."""

    time_s: float
    way: Way
    data: bytes = b""
    channel: str = ""


class Traffic:
    """It keeps nothing until `keep` is called. Any thread may add to it."""

    def __init__(self) -> None:
        self._packets: list[Packet] | None = None

    def keep(self) -> list[Packet]:
        """The list that fills from here on."""
        self._packets = []
        return self._packets

    def linked(self) -> None:
        self._add(Packet(time.monotonic(), "link"))

    def heard(self, data: bytes, time_s: float, channel: str = "") -> None:
        """Give exactly what the decoder is given, so that a replay comes to the same readings."""
        if data:
            self._add(Packet(time_s, "in", data, channel))

    def sent(self, data: bytes, channel: str = "") -> None:
        self._add(Packet(time.monotonic(), "out", data, channel))

    def _add(self, packet: Packet) -> None:
        if self._packets is not None:
            self._packets.append(packet)
