"""Takes out of a report all that could tell whose it is, and leaves it decoding as before."""

import json
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from operator import xor
from typing import Any

from hardware.ant.frames import Message, page_in
from hardware.ant.sensors import Profile
from hardware.games.decoder import Unusable, parsed
from hardware.reports.report import Report
from hardware.traffic import Packet

# A page with its sender, also in a frame that is cut or spoilt after that.
_ANT_PAGE = re.compile(rb"(?=\xA4[\x0E-\x18][\x4E\x4F].{13})", re.DOTALL)
_ANT_SET_SENSOR = b"\xa4\x05\x51"
# The pages with a serial number. The older profiles have the second, or no page numbers at all.
_ANT_PRODUCT_PAGE, _ANT_MAKER_PAGE = 0x51, 2
_HAVE_MAKER_PAGE = (Profile.STRAP, Profile.CADENCE_SENSOR, Profile.SPEED_SENSOR)
_OLDER_PROFILES = (*_HAVE_MAKER_PAGE, Profile.SPEED_AND_CADENCE_SENSOR)
# All else in a game's record is left empty.
_GAME_KEYS = {
    *("state", "age", "version", "power", "speed", "cadence", "heartrate", "distance", "time", "slope"),
    *("grade", "draft", "eventDistance", "eventDistanceDone", "routeDistance"),
}


def blanked(report: Report, names: Iterable[str]) -> Report:
    """`names` are what the device and its place were called. A fault's words can hold more, and so go."""
    warnings = report.warnings
    for name in filter(None, names):
        warnings = [warning.replace(name, "…") for warning in warnings]
    report = replace(report, trouble="", warnings=[re.sub(r"\d+", "#", warning) for warning in warnings])
    if report.source == "ant":
        return _without_numbers(report)
    if report.source in ("sauce", "tpv"):
        riders: dict[str, str] = {}
        return replace(report, traffic=[replace(p, data=_record(p.data, riders)) for p in report.traffic])
    # A CompuTrainer's frames and Bluetooth's measurements name no one.
    return report


def _without_numbers(report: Report) -> Report:
    """Sensors become 1, 2, 3…, in their own order. A frame can span packets, so those are joined first."""
    stream = b"".join(packet.data for packet in report.traffic if packet.way == "in")
    starts = [found.start() for found in _ANT_PAGE.finditer(stream)]
    pages = {
        at: heard for at in starts if (heard := page_in(Message(0x4E, stream[at + 3 : at + 16] + b"\0")))
    }
    named = [number & 0xFFFF for number in report.sensors]
    numbers = sorted({0, *named, *(heard.number for heard in pages.values())})
    aliases = {number: index.to_bytes(2, "little") for index, number in enumerate(numbers)}
    # What lies outside the frames may be the end of one, with a sender.
    clean = bytearray(stream)
    for number, device_type in {(heard.number, heard.device_type) for heard in pages.values()}:
        clean = clean.replace(number.to_bytes(2, "little") + bytes([device_type]), bytes([0, 0, device_type]))
    for at, heard in pages.items():
        old = stream[at : at + stream[at + 1] + 4]
        new = bytearray(old)
        new[13:15] = aliases[heard.number]
        # The top of the transmission type is more of the number.
        new[16:17] = bytes(byte & 0x0F for byte in old[16:17])
        if heard.page[0] == _ANT_PRODUCT_PAGE and heard.device_type not in _OLDER_PROFILES:
            new[8:12] = bytes(4)
        elif heard.page[0] & 0x7F == _ANT_MAKER_PAGE and heard.device_type in _HAVE_MAKER_PAGE:
            new[6:8] = bytes(2)
        clean[at : at + len(old)] = _checked_as(old, new)
    traffic, at = [], 0
    for packet in report.traffic:
        if packet.way == "in":
            packet, at = replace(packet, data=bytes(clean[at : at + len(packet.data)])), at + len(packet.data)
        traffic.append(_command(packet, aliases) if packet.way == "out" else packet)
    return replace(report, sensors=tuple(map(numbers.index, named)), traffic=traffic)


def _command(packet: Packet, aliases: dict[int, bytes]) -> Packet:
    old = packet.data
    if not old.startswith(_ANT_SET_SENSOR):
        return packet
    return replace(packet, data=_checked_as(old, old[:4] + aliases[old[4] | old[5] << 8] + old[6:]))


def _checked_as(old: bytes, new: bytes | bytearray) -> bytes:
    """The new frame, passing its check only if the old one did."""
    return bytes([*new[:-1], reduce(xor, old) ^ reduce(xor, new[:-1])])


def _record(data: bytes, riders: dict[str, str]) -> bytes:
    def kept(key: str, value: Any) -> Any:
        if key == "name" and value:
            return riders.setdefault(str(value), f"Rider {len(riders) + 1}")
        return emptied(value) if key in _GAME_KEYS else None

    def emptied(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: kept(key, part) for key, part in value.items() if key.isalpha()}
        if isinstance(value, list):
            return [emptied(part) for part in value]
        return "" if isinstance(value, str) else value

    try:
        return json.dumps(emptied(parsed(data)), separators=(",", ":")).encode()
    except (Unusable, RecursionError):
        # Its shape shows whether it was cut short, or something else altogether.
        return b"?" + re.sub(rb'[^\s\[\]{}<>:,"]', b"x", data[:200])
