"""What is written to a Fitness Machine's control point."""

import struct
from dataclasses import dataclass

from hardware.load import Erg, Load, Slope
from hardware.wire import whole

REQUEST_CONTROL = b"\x00"
START = b"\x07"
TARGET_POWER, SIMULATION, ANSWER = 0x05, 0x11, 0x80
SLOPE_TO_ERG = (SIMULATION, TARGET_POWER)
SUCCESS, NOT_SUPPORTED, NOT_PERMITTED = 0x01, 0x02, 0x05
# A trainer that knows no request for control needs none.
GRANTS = (SUCCESS, NOT_SUPPORTED)
# What the machine's status says when control has to be asked for again: reset, and control lost.
CONTROL_ENDED = (b"\x01", b"\xff")

MOST_CRR = 0.0255
NO_ROAD = Slope(grade=0.0, mass_kg=0.0, crr=0.0, cda_m2=0.0)


@dataclass(frozen=True)
class Abilities:
    """A trainer that does not say is taken to do everything, and can refuse."""

    erg: bool = True
    slope: bool = True
    least_w: int = 0
    most_w: int = 2000


def read_abilities(feature: bytes, power_range: bytes) -> Abilities:
    targets = int.from_bytes(feature[4:8], "little") if len(feature) >= 8 else ~0
    least_w, most_w = struct.unpack_from("<hh", power_range) if len(power_range) >= 4 else (0, 0)
    if not 0 <= least_w < most_w:
        least_w, most_w = Abilities.least_w, Abilities.most_w
    return Abilities(bool(targets >> 3 & 1), bool(targets >> 13 & 1), least_w, most_w)


def target_power(power_w: float, abilities: Abilities) -> bytes:
    return struct.pack("<Bh", TARGET_POWER, whole(power_w, abilities.least_w, abilities.most_w))


def simulation(road: Slope) -> bytes:
    """There is no field for weight. Rolling resistance beyond its own field goes as grade."""
    return struct.pack(
        "<BhhBB",
        SIMULATION,
        whole(road.headwind_m_s * 1000, -32768, 32767),
        whole((road.grade + max(road.crr - MOST_CRR, 0.0)) * 10000, -4000, 4000),
        whole(road.crr * 10000, 0, 255),
        whole(road.air_density_kg_m3 * road.cda_m2 * 100, 0, 255),
    )


def command_for(load: Load, abilities: Abilities) -> bytes | None:
    """A load that the trainer cannot give becomes a release. None if it takes no load at all."""
    if isinstance(load, Erg) and abilities.erg:
        return target_power(load.power_w, abilities)
    if abilities.slope:
        return simulation(load if isinstance(load, Slope) else NO_ROAD)
    return target_power(0, abilities) if abilities.erg else None


def result_of(command: bytes, indication: bytes) -> int | None:
    """None if the indication is not the answer to this command."""
    return indication[2] if len(indication) >= 3 and indication[:2] == bytes([ANSWER, command[0]]) else None
