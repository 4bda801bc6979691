"""Turns a stick's bytes into readings. It hears every sensor in range, and keeps to the rider's."""

import math
from collections.abc import Iterable

from hardware.ant.frames import Deframer, Message, page_in
from hardware.ant.sensors import GIVE_POWER, Listener, Profile, Sensor
from hardware.latest import Quantity
from hardware.reading import Reading

# Sensors send four pages a second. By this many from one, every other that is awake has been heard too.
ROLL_CALL_PAGES = 6
# Power that comes after a longer wait than this says how far back it reaches.
GAP_S = 1.5
_PROFILES = {profile.value: profile for profile in Profile}
# What the rider can have one of.
_ROLES = (GIVE_POWER, *((profile,) for profile in Profile if profile not in GIVE_POWER))


class Decoder:
    """It takes the sensors with the `named` numbers, and else any that is alone of its kind.

    It outlasts a connection, so that a stick plugged in again does not turn to a neighbour's sensor.
    """

    def __init__(self, named: Iterable[int] = ()) -> None:
        # Head units show four more bits of the number, which the air does not need.
        self.named = tuple(number & 0xFFFF for number in named)
        self.heard: dict[Sensor, Listener] = {}
        # The stick's own messages in the last feed.
        self.answers: list[Message] = []
        self._deframer = Deframer()
        self._chosen: dict[tuple[Profile, ...], Sensor] = {}
        self._power_s = -math.inf

    @property
    def power_sensor(self) -> Sensor | None:
        return self._chosen.get(GIVE_POWER)

    @property
    def trainer(self) -> Sensor | None:
        """Only one that is named or gives the power: any other may be under someone else."""
        own = (*self.named, self.power_sensor.number) if self.power_sensor else ()
        return next((found for n in own if (found := Sensor(Profile.TRAINER, n)) in self.heard), None)

    @property
    def in_use(self) -> list[Sensor]:
        return sorted({*self._chosen.values(), *filter(None, [self.trainer])})

    @property
    def unheard(self) -> list[int]:
        return [number for number in self.named if all(sensor.number != number for sensor in self.heard)]

    def rivals(self, role: tuple[Profile, ...]) -> list[Sensor]:
        """The sensors that the rider must choose between. Empty if there is no doubt, or none yet."""
        found = [] if role in self._chosen else self._after_roll_call(role)
        return found if len({sensor.number for sensor in found}) > 1 else []

    def feed(self, data: bytes, time_s: float) -> list[Reading]:
        self.answers, readings = [], []
        for message in self._deframer.feed(data):
            if (heard := page_in(message)) is None:
                self.answers.append(message)
            elif profile := _PROFILES.get(heard.device_type):
                readings += self._take(Sensor(profile, heard.number), heard.page, time_s)
        return readings

    def _take(self, sensor: Sensor, page: bytes, time_s: float) -> list[Reading]:
        if sensor not in self.heard:
            self.heard[sensor] = Listener(sensor.profile)
        listener = self.heard[sensor]
        effort = listener.take(page, time_s)
        if listener.pages <= ROLL_CALL_PAGES:
            self._choose()
        if sensor != self.power_sensor or (power_w := listener.latest.get("power_w", time_s)) is None:
            return []
        waited_s = time_s - self._power_s
        if waited_s > GAP_S and not effort:
            # Only the sums know what happened in the gap.
            return []
        self._power_s = time_s
        return [
            Reading(
                time_s,
                power_w=power_w,
                speed_m_s=self._first("speed_m_s", self.in_use, time_s),
                cadence_rpm=self._first("cadence_rpm", self.in_use, time_s),
                heart_rate_bpm=self._first("heart_rate_bpm", reversed(self.in_use), time_s),
                covers_s=min(waited_s, effort.span_s) if effort and GAP_S < waited_s < math.inf else None,
            )
        ]

    def _first(self, quantity: Quantity, sensors: Iterable[Sensor], time_s: float) -> float | None:
        values = (self.heard[sensor].latest.get(quantity, time_s) for sensor in sensors)
        return next((value for value in values if value is not None), None)

    def _choose(self) -> None:
        for role in _ROLES:
            own = (*self.named, self.power_sensor.number) if self.power_sensor else self.named
            known = [Sensor(profile, number) for profile in role for number in own]
            if mine := next((sensor for sensor in known if sensor in self.heard), None):
                self._chosen[role] = mine
            elif role not in self._chosen and not self.unheard and not self.rivals(role):
                self._chosen.update((role, lone) for lone in self._after_roll_call(role)[:1])

    def _after_roll_call(self, role: tuple[Profile, ...]) -> list[Sensor]:
        found = sorted(sensor for sensor in self.heard if sensor.profile in role)
        return found if any(self.heard[sensor].pages >= ROLL_CALL_PAGES for sensor in found) else []
