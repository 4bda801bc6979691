"""The stick's framing: A4, the data's length, a message id, the data, and the XOR of all before it."""

import re
from functools import reduce
from operator import xor
from typing import NamedTuple

SYNC = 0xA4
RESPONSE, BROADCAST, ACKNOWLEDGED, STARTED = 0x40, 0x4E, 0x4F, 0x6F
# The starts of the messages that Derny listens for. Three bytes are too many to occur by chance.
_HEADER = re.compile(rb"\xA4(?:[\x09-\x18][\x4E\x4F]|[\x03-\x08]\x40|\x01\x6F)")
_HAS_SENDER = 0x80


class Message(NamedTuple):
    id: int
    data: bytes


class Heard(NamedTuple):
    """A page of eight bytes, and who sent it."""

    number: int
    device_type: int
    page: bytes


def frame(message: Message) -> bytes:
    body = bytes([SYNC, len(message.data), message.id]) + message.data
    return body + bytes([reduce(xor, body)])


def page_in(message: Message) -> Heard | None:
    """Sticks differ in what they append after the sender, so nothing beyond it is read."""
    data = message.data
    if message.id not in (BROADCAST, ACKNOWLEDGED) or len(data) < 14 or not data[9] & _HAS_SENDER:
        return None
    # The top bit of the type asks for pairing.
    return Heard(int.from_bytes(data[10:12], "little"), data[12] & 0x7F, data[1:9])


class Deframer:
    """Reads hold several frames or part of one, and stray bytes. No whole frame is lost to those."""

    def __init__(self) -> None:
        self._rest = b""

    def feed(self, data: bytes) -> list[Message]:
        data = self._rest + data
        starts = [found.start() for found in _HEADER.finditer(data)]
        messages = []
        self._rest = data[-2:]
        for start, following in zip(starts, [*starts[1:], None], strict=False):
            end = start + data[start + 1] + 4
            # One cut frame in 256 would pass its check with the start of the next, so a header ends it.
            if following is not None and following < end:
                continue
            if end > len(data):
                self._rest = data[start:]
            elif reduce(xor, data[start:end]) == 0:
                messages.append(Message(data[start + 2], data[start + 3 : end - 1]))
        return messages
