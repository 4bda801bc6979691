"""What Derny tells the stick, and through it an FE-C trainer."""

import struct
from collections.abc import Sequence

from hardware.ant.frames import ACKNOWLEDGED, Message
from hardware.ant.sensors import CAPABILITIES, Profile, Sensor
from hardware.load import Erg, Load, Slope
from hardware.wire import whole

RESET = Message(0x4A, b"\0")
OPEN, SCAN = 0x4B, 0x5B
CHANNELS = 8
_TWO_WAY, _LISTEN_ONLY = 0x00, 0x40
_ON_THE_AIR = (
    Message(0x46, bytes.fromhex("00 B9 A5 21 FB BD 72 C3 45")),  # the ANT+ network's key
    # Two ways of asking for the sender of each page; a stick knows one or both.
    Message(0x66, b"\x00\x01"),
    Message(0x6E, b"\x00\x80"),
)
# In 1/32768 s.
_PERIODS = {
    Profile.POWER_METER: 8182,
    Profile.TRAINER: 8192,
    Profile.STRAP: 8070,
    Profile.SPEED_AND_CADENCE_SENSOR: 8086,
    Profile.CADENCE_SENSOR: 8102,
    Profile.SPEED_SENSOR: 8118,
}

RESISTANCE, TARGET_POWER, WIND, TRACK, USER = 48, 49, 50, 51, 55
ASK_CAPABILITIES = bytes([70, 0xFF, 0xFF, 0xFF, 0xFF, 4, CAPABILITIES, 1])
# A trainer adds the two masses, so it does not matter how much of the sum is called the bike's.
BIKE_KG = 10


def _channel(channel: int, kind: int, number: int, device_type: int) -> list[Message]:
    return [
        Message(0x42, bytes([channel, kind, 0])),
        Message(0x51, struct.pack("<BHBB", channel, number, device_type, 0)),
        Message(0x45, bytes([channel, 57])),  # 2457 MHz
    ]


def scanning() -> list[Message]:
    """After a reset: hear every sensor, and send nothing."""
    return [*_ON_THE_AIR, *_channel(0, _LISTEN_ONLY, 0, 0), Message(SCAN, b"\0")]


def pairing(trainer: Sensor, others: Sequence[Sensor]) -> list[Message]:
    """After a reset: a two-way channel 0 to the trainer, and one that listens to each of the others."""
    messages = list(_ON_THE_AIR)
    for channel, sensor in enumerate([trainer, *others][:CHANNELS]):
        messages += [
            *_channel(channel, _LISTEN_ONLY if channel else _TWO_WAY, sensor.number, sensor.profile),
            Message(0x43, struct.pack("<BH", channel, _PERIODS[sensor.profile])),
            # All search for ever, but only the trainer's channel may interrupt the others to do so.
            Message(0x63, bytes([channel, 0xFF])),
            Message(0x44, bytes([channel, 0 if channel else 0xFF])),
            Message(OPEN, bytes([channel])),
        ]
    return messages


def to_trainer(page: bytes) -> Message:
    return Message(ACKNOWLEDGED, b"\0" + page)


def _page(number: int, layout: str, *values: int) -> bytes:
    return bytes([number]) + struct.pack(layout, *values).rjust(7, b"\xff")


def pages_for(load: Load) -> list[bytes]:
    """The pages that set a load, in the order to send them. All ones would mean a default, not a limit."""
    if isinstance(load, Slope):
        rider = whole(100 * (load.mass_kg - BIKE_KG), 0, 0xFFFE)
        air = whole(100 * load.air_density_kg_m3 * load.cda_m2, 0, 0xFE)
        grade = 20000 + whole(10000 * load.grade, -20000, 20000)
        return [
            _page(TRACK, "<HB", grade, whole(load.crr / 0.00005, 0, 0xFE)),
            _page(WIND, "BBB", air, 127 + whole(3.6 * load.headwind_m_s, -127, 127), 100),
            _page(USER, "<HBHBB", rider, 0xFF, 20 * BIKE_KG << 4 | 0xF, 70, 0),
        ]
    if isinstance(load, Erg):
        return [_page(TARGET_POWER, "<H", whole(4 * load.power_w, 0, 16000))]
    # A trainer may know only one of the two.
    return [_page(TARGET_POWER, "<H", 0), _page(RESISTANCE, "B", 0)]
