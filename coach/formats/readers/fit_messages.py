"""Decoding FIT a column at a time.

A FIT file is a header, then definitions and the messages that they describe, then a checksum. A library that
builds an object for each field takes seconds over a long ride. Here one pass notes where each message starts,
and numpy then gathers only the fields that are asked for. The tests compare the result with fitdecode's.
"""

import struct
from array import array
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from numpy.typing import NDArray

from coach.files.content import cut_off
from coach.files.limits import MAX_POINTS, require_points
from policies.arrays import Floats
from policies.errors import InputError

TIMESTAMP, SESSION = 253, 18
# Each base type's number, its numpy type, and its marker for "no value".
BASE_TYPES = {
    0: ("u1", 0xFF),
    1: ("i1", 0x7F),
    2: ("u1", 0xFF),
    3: ("i2", 0x7FFF),
    4: ("u2", 0xFFFF),
    5: ("i4", 0x7FFFFFFF),
    6: ("u4", 0xFFFFFFFF),
    8: ("f4", np.nan),
    9: ("f8", np.nan),
    10: ("u1", 0),
    11: ("u2", 0),
    12: ("u4", 0),
    13: ("u1", np.nan),
}
_MAX_DEFINITIONS = 5000
_LEFTOVER_BYTES = 600
# The checksum's polynomial repeats after this many bits, so bytes this far apart weigh the same.
_CHECKSUM_PERIOD = 32_767
_DAMAGED = "The FIT file is damaged. Download or export it again."


@dataclass
class _Layout:
    """Where a definition puts each field (offset, size, base type), and the messages that follow it."""

    message: int
    byte_order: str
    fields: dict[int, tuple[int, int, int]]
    size: int
    starts: "array[int]" = field(default_factory=lambda: array("q"))


def is_fit(content: bytes) -> bool:
    return content[8:12] == b".FIT"


class Messages:
    """All the messages of a FIT file, or of several chained together."""

    def __init__(self, content: bytes) -> None:
        self._content = content
        self._bytes = np.frombuffer(content, np.uint8)
        self._layouts: dict[bytes, _Layout] = {}
        self._count = 0
        self.closed = True
        self.leftover_bytes = 0
        parts, position = [], 0
        while is_fit(content[position : position + 12]):
            first = position + content[position]
            end = first + int.from_bytes(content[position + 4 : position + 8], "little")
            if end + 2 > len(content):
                raise cut_off("FIT file")
            if first < position + 12:
                raise InputError(_DAMAGED)
            # A head unit fills in the size when the ride is saved, so one that crashed leaves it at 0.
            if end == first and len(content) > end + 2:
                self.closed = False
                self._walk(first, len(content))
                break
            rest = content[self._walk(first, end) : end]
            # Some units leave a part of a message or padding at the end, or old memory after their summary.
            if len(rest.strip(b"\0\xff")) > max(_LEFTOVER_BYTES, (end - first) / 50) and not self._of(
                SESSION
            ):
                raise InputError(_DAMAGED)
            self.leftover_bytes += len(rest)
            parts.append((position, end))
            position = end + 2
        # Some programs leave the checksum at 0.
        self.intact = all(
            content[end : end + 2] == b"\0\0" or checksum(memoryview(content)[start : end + 2]) == 0
            for start, end in parts
        )

    def numbers(self, message: int, number: int, index: int = 0) -> Floats:
        """A field's stored value in each message of one kind, in the file's order; of an array, one item."""
        return self._in_order(self._of(message), number, index)[1]

    def twelve_bits(self, message: int, number: int, count: int) -> Floats:
        """A field that packs values of 12 bits, two to three bytes: a row of `count` for each message."""
        octets = np.column_stack([self.numbers(message, number, index) for index in range(count * 3 // 2)])
        low, middle, high = octets[:, 0::3], octets[:, 1::3], octets[:, 2::3]
        values = np.stack([low + 256 * (middle % 16), middle // 16 + 16 * high], axis=2).reshape(-1, count)
        return np.where(((octets == 0xFF) | np.isnan(octets)).all(axis=1)[:, None], np.nan, values)

    def times(self, message: int) -> Floats:
        """Timestamps, with those that a compressed header gives as five bits after the last full one."""
        starts, stamps = self._in_order(self._of(message), TIMESTAMP)
        if not (self._bytes[starts - 1] & 0x80).any():
            return stamps
        all_starts, stamps = self._in_order(list(self._layouts.values()), TIMESTAMP)
        latest = np.nan
        for index, header in enumerate(self._bytes[all_starts - 1].tolist()):
            if header & 0x80:
                stamps[index] = latest + ((header & 31) - latest) % 32
            if stamps[index] == stamps[index]:
                latest = stamps[index]
        return stamps[np.isin(all_starts, starts)]

    def follows(self, message: int, other: int) -> NDArray[np.bool_]:
        """Whether each message of one kind comes after all of another."""
        last = max((layout.starts[-1] for layout in self._of(other) if layout.starts), default=np.inf)
        return self._in_order(self._of(message), TIMESTAMP)[0] > last

    def text(self, message: int, number: int) -> str:
        for layout in self._of(message):
            if number in layout.fields and layout.starts:
                offset, size, _ = layout.fields[number]
                stored = self._content[layout.starts[0] + offset :][:size]
                return stored.partition(b"\0")[0].decode("utf-8", errors="ignore")
        return ""

    def _of(self, message: int) -> list[_Layout]:
        return [layout for layout in self._layouts.values() if layout.message == message]

    def _in_order(self, layouts: list[_Layout], number: int, index: int = 0) -> tuple[np.ndarray, Floats]:
        starts = np.concatenate([np.empty(0, np.int64), *(layout.starts for layout in layouts)])
        values = np.concatenate([np.empty(0), *(self._gather(layout, number, index) for layout in layouts)])
        order = np.argsort(starts) if len(layouts) > 1 else slice(None)
        return starts[order], values[order]

    def _gather(self, layout: _Layout, number: int, index: int) -> Floats:
        offset, size, base_type = layout.fields.get(number, (0, 0, 0))
        code, missing = BASE_TYPES.get(base_type, ("", 0))
        if not code or not layout.starts or size < (index + 1) * int(code[1]):
            return np.full(len(layout.starts), np.nan)
        offset += index * int(code[1])
        places = np.array(layout.starts)[:, None] + np.arange(offset, offset + int(code[1]))
        stored = self._bytes[places].view(layout.byte_order + code)[:, 0]
        with np.errstate(invalid="ignore"):
            return np.where(stored == missing, np.nan, stored.astype(float))

    def _walk(self, position: int, end: int) -> int:
        """Note each whole message up to `end`, and return where the last of them ends."""
        content, current = self._content, {}
        with suppress(KeyError, IndexError, struct.error):
            while position < end and len(self._layouts) <= _MAX_DEFINITIONS:
                header, start = content[position], position + 1
                if header & 0xC0 == 0x40:
                    layout, after = self._define(start, bool(header & 0x20))
                    if after > end:
                        break
                    current[header & 15], position = layout, after
                else:
                    layout = current[header >> 5 & 3 if header & 0x80 else header & 15]
                    if start + layout.size > end:
                        break
                    layout.starts.append(start)
                    position = start + layout.size
                self._count += 1
                if self._count > MAX_POINTS:
                    require_points(self._count)
        return position

    def _define(self, start: int, has_developer_fields: bool) -> tuple[_Layout, int]:
        content = self._content
        fields_end = end = start + 5 + 3 * content[start + 4]
        if has_developer_fields:
            end += 1 + 3 * content[end]
        # Some devices repeat a definition before every record.
        definition = content[start:end]
        if definition not in self._layouts:
            byte_order = ">" if content[start + 1] else "<"
            fields, size = {}, 0
            for number, width, base_type in struct.iter_unpack("3B", content[start + 5 : fields_end]):
                fields[number] = (size, width, base_type & 31)
                size += width
            size += sum(content[fields_end + 2 : end : 3])
            (message,) = struct.unpack_from(f"{byte_order}H", content, start + 2)
            self._layouts[definition] = _Layout(message, byte_order, fields, size)
        return self._layouts[definition], end


@cache
def _checksum_table() -> list[int]:
    table = np.arange(1 << 16)
    for _ in range(16):
        table = table >> 1 ^ (table & 1) * 0xA001
    return table.tolist()


def checksum(content: bytes | memoryview) -> int:
    """CRC-16, two bytes at a time. A leading zero does not change it."""
    if len(content) > _CHECKSUM_PERIOD:
        stored, odd = np.frombuffer(content, np.uint8), len(content) % _CHECKSUM_PERIOD
        folded = np.bitwise_xor.reduce(stored[odd:].reshape(-1, _CHECKSUM_PERIOD))
        folded[_CHECKSUM_PERIOD - odd :] ^= stored[:odd]
        content = folded.tobytes()
    table, crc = _checksum_table(), 0
    for (word,) in struct.iter_unpack("<H", b"\0" * (len(content) % 2) + content):
        crc = table[crc ^ word]
    return crc
