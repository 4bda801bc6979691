"""The kinds of ANT+ sensor, and what one sensor's pages say."""

import struct
from dataclasses import dataclass
from enum import IntEnum

from hardware.ant import power
from hardware.bluetooth.decoder import KEEP_S, WHEEL_M
from hardware.bluetooth.revolutions import Revolutions
from hardware.latest import PLAUSIBLE, Latest, Quantity, is_plausible

GENERAL, CAPABILITIES = 0x10, 0x36


class Profile(IntEnum):
    """By its device type."""

    POWER_METER = 11
    TRAINER = 17
    STRAP = 120
    SPEED_AND_CADENCE_SENSOR = 121
    CADENCE_SENSOR = 122
    SPEED_SENSOR = 123


GIVE_POWER = (Profile.POWER_METER, Profile.TRAINER)
# Where in its page a sensor has the time and the count of the last turn.
_TURNS: dict[Profile, dict[Quantity, int]] = {
    Profile.SPEED_AND_CADENCE_SENSOR: {"cadence_rpm": 0, "speed_m_s": 4},
    Profile.CADENCE_SENSOR: {"cadence_rpm": 4},
    Profile.SPEED_SENSOR: {"speed_m_s": 4},
}
_PER_TURN_A_SECOND: dict[Quantity, float] = {"cadence_rpm": 60, "speed_m_s": WHEEL_M}
_POWER_PAGES = {
    Profile.POWER_METER: (power.CRANK_TORQUE, power.WHEEL_TORQUE, power.TORQUE_FREQUENCY, power.POWER_ONLY),
    Profile.TRAINER: (power.TRAINER_POWER,),
}


@dataclass(frozen=True, order=True)
class Sensor:
    """One number can serve several profiles."""

    profile: Profile
    number: int

    @property
    def label(self) -> str:
        return f"{self.profile.name.lower().replace('_', ' ')} {self.number}"

    @property
    def is_trainer(self) -> bool:
        return self.profile is Profile.TRAINER


class Listener:
    """What one sensor has said lately."""

    def __init__(self, profile: Profile) -> None:
        self.pages = 0
        self.heard_s = 0.0
        self.latest = Latest(KEEP_S)
        self.power = power.Power(*_POWER_PAGES.get(profile, ()))
        # A trainer's own flags: what it still needs, and which loads it can give.
        self.needs = 0
        self.capabilities: int | None = None
        self._profile = profile
        self._turns = {
            quantity: Revolutions(1024, 16, PLAUSIBLE[quantity][1] / scale)
            for quantity, scale in _PER_TURN_A_SECOND.items()
        }

    def take(self, page: bytes, time_s: float) -> power.Effort | None:
        """The effort, if the page had news of it."""
        self.pages += 1
        self.heard_s = time_s
        effort = self.power.take(page, time_s) if self._profile in GIVE_POWER else None
        for quantity, value in (effort.values if effort else self._other_values(page, time_s)).items():
            if is_plausible(quantity, value):
                self.latest.put(quantity, value, time_s)
        if self._profile is Profile.TRAINER and page[0] == power.TRAINER_POWER:
            self.needs = page[6] >> 4
        elif self._profile is Profile.TRAINER and page[0] == CAPABILITIES:
            self.capabilities = page[7]
        return effort

    def _other_values(self, page: bytes, time_s: float) -> power.Values:
        """The marks for "none", all ones, come out as values that no rider can give."""
        if self._profile is Profile.STRAP:
            return {"heart_rate_bpm": page[7]}
        if self._profile is Profile.TRAINER and page[0] == GENERAL:
            return {"speed_m_s": int.from_bytes(page[4:6], "little") / 1000, "heart_rate_bpm": page[6]}
        values = {}
        for quantity, at in _TURNS.get(self._profile, {}).items():
            ticks, turns = struct.unpack_from("<HH", page, at)
            if (per_s := self._turns[quantity].take(turns, ticks, time_s)) is not None:
                values[quantity] = per_s * _PER_TURN_A_SECOND[quantity]
        return values
