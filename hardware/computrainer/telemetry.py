"""What the unit's messages mean."""

from dataclasses import dataclass
from enum import IntEnum

from hardware.computrainer.commands import M_S_PER_MPH
from hardware.computrainer.frames import has_odd_parity, kind_and_value
from hardware.latest import Quantity
from hardware.reading import Button

FRAME_PERIOD_S = 0.0303
SPINSCAN_START = 0x40
SPINSCAN_BARS = 24
FIRMWARE_WITHOUT_DRAG = 2541

BUTTONS = {
    0x01: Button.OTHER,  # Reset
    0x02: Button.START_PAUSE,  # F1
    0x04: Button.CALIBRATE,  # F3
    0x08: Button.HARDER,  # +
    0x10: Button.OTHER,  # F2
    0x20: Button.EASIER,  # −
}


class MessageKind(IntEnum):
    """The others are unused, or the limits of an alarm that Derny turns off."""

    SPEED = 1
    POWER = 2
    HEART_RATE = 3
    CADENCE = 6
    ROLL_DOWN = 9
    STATUS = 11
    FIRMWARE = 12


@dataclass(frozen=True)
class Unit:
    """What a CompuTrainer says about itself. None is not heard yet."""

    roll_down_lb: float | None = None
    calibrated: bool | None = None
    cadence_sensor: bool | None = None
    heart_rate_sensor: bool | None = None
    pro_model: bool | None = None
    drag_factor: bool | None = None
    firmware: int | None = None

    @property
    def ignores_drag(self) -> bool:
        return self.drag_factor is False or self.firmware == FIRMWARE_WITHOUT_DRAG


def measurement(message: bytes) -> tuple[Quantity, float] | None:
    """None for a message of another kind, and for a sensor that is absent or in error."""
    kind, value = kind_and_value(message)
    if kind == MessageKind.SPEED:
        return "speed_m_s", value / 50 * M_S_PER_MPH
    if kind == MessageKind.POWER:
        return "power_w", float(value)
    if kind == MessageKind.HEART_RATE and value & 0xC00 != 0xC00 and not value & 0x200:
        return "heart_rate_bpm", float(value & 0xFF)
    if kind == MessageKind.CADENCE and value & 0x800:
        return "cadence_rpm", float(value & 0xFF)
    return None


def describe_unit(values: dict[int, int]) -> Unit:
    """From the value of each kind of message."""
    roll_down, status = values.get(MessageKind.ROLL_DOWN), values.get(MessageKind.STATUS)
    return Unit(
        roll_down_lb=None if roll_down is None else (roll_down & 0x7FF) / 256,
        calibrated=_flag(roll_down, 0x800),
        cadence_sensor=_flag(status, 0x800),
        heart_rate_sensor=_flag(status, 0x400),
        pro_model=_flag(status, 0x200),
        drag_factor=_flag(status, 0x100),
        firmware=values.get(MessageKind.FIRMWARE),
    )


def _flag(value: int | None, mask: int) -> bool | None:
    return None if value is None else bool(value & mask)


def held_buttons(message: bytes) -> int | None:
    """A mask of BUTTONS, or None if its parity is bad."""
    return message[3] & 0x3F if has_odd_parity(message[3]) else None


def spinscan_force_lb(byte: int) -> float:
    """A bar is a small inverted float: five bits of fraction, then three of exponent."""
    exponent, fraction = ~byte & 0x07, ~byte & 0xF8
    return (fraction if exponent == 0 else (fraction + 256) * 2 ** (exponent - 1)) / 512


class SpinScan:
    """The force at each 15° of a turn of the cranks, sent in slope mode, three bars to a message."""

    def __init__(self) -> None:
        self.forces_lb: tuple[float, ...] = ()
        self._bars: bytearray | None = None

    def take(self, message: bytes) -> None:
        if message[3] & SPINSCAN_START and has_odd_parity(message[3]):
            self._bars = bytearray()
        if self._bars is None or message[0] == 0:
            return
        self._bars += message[:3]
        if len(self._bars) == SPINSCAN_BARS:
            self.forces_lb, self._bars = tuple(map(spinscan_force_lb, self._bars)), None
