"""ANT+ sensors as a source. It scans, which sends nothing, and pairs only to control a trainer."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress

from hardware.ant import commands
from hardware.ant.control import Control
from hardware.ant.decoder import GAP_S, Decoder
from hardware.ant.faults import fault
from hardware.ant.frames import RESPONSE, STARTED, Message, frame
from hardware.ant.sensors import GIVE_POWER, Profile, Sensor
from hardware.ant.sticks import USB, Stick, opened
from hardware.errors import DeviceError
from hardware.load import Load, Released
from hardware.reconnecting import LAPSE_S, ReconnectingSource
from hardware.source import Status

RESET_S = 1.0
# A stick answers within milliseconds. One that does not may work all the same.
ANSWER_S = 0.1
RELEASE_S = 2.0
# A stick that has passed on nothing for this long may have lost its set-up.
QUIET_S = 6.0
# The rider has this long to wake their sensor before it is called missing.
SEARCH_S = 10.0
_NEEDS_CALIBRATION = 3

NO_TRAINER = (
    "No ANT+ trainer is chosen, so Derny cannot set the load. Add its number, or use your gears to meet "
    "the target."
)
NOT_CALIBRATED = "The trainer asks to be calibrated, so its power may be wrong. Do that in its maker's app."
LOAD_STAYS = " Until then the trainer keeps its load: stop pedalling if it is heavy."


class AntSource(ReconnectingSource):
    """`port` is a serial port, or "usb" or None. `sensors` are numbers; with `control` it sets the load."""

    def __init__(
        self, port: str | None, sensors: Sequence[int] = (), control: bool = False, lapse_s: float = LAPSE_S
    ) -> None:
        super().__init__("Listening for ANT+ sensors…", lapse_s)
        self._port = port if port and port.upper() != USB else USB
        self._wants_control = control
        self._decoder = Decoder(sensors)
        self._control: Control | None = None
        self._linked_s = self._stick_s = self._reading_s = 0.0

    @property
    def sensors(self) -> list[Sensor]:
        """All that have been heard, those that give power first."""
        return sorted(self._decoder.heard.copy())

    def _connect_and_read(self) -> None:
        try:
            with opened(self._port) as stick:
                self._linked_s = time.monotonic()
                try:
                    self._converse(stick)
                finally:
                    self._let_go(stick)
        except DeviceError as error:
            if self._stick_s and error.reason in ("missing", "no_stick", "unplugged"):
                stays = LOAD_STAYS if self._control and not self._control.is_released else ""
                raise DeviceError("unplugged", f"{fault('unplugged', self._port)}{stays}") from error
            raise

    def _converse(self, stick: Stick) -> None:
        set_up_s = self._set_up(stick)
        while not self._stopping.is_set():
            self._listen(stick)
            self._steer(stick, self._load)
            heard_s = max((listener.heard_s for listener in self._decoder.heard.values()), default=0.0)
            can_pair = self._wants_control and self._decoder.trainer and not self._control
            if can_pair or time.monotonic() - max(heard_s, set_up_s) > QUIET_S:
                set_up_s = self._set_up(stick)

    def _set_up(self, stick: Stick) -> float:
        """It returns the time when it was done."""
        decoder, messages = self._decoder, commands.scanning()
        if self._wants_control and (trainer := decoder.trainer):
            others = [sensor for sensor in decoder.in_use if sensor != trainer]
            # The scan ends here, so those that are still asleep need a channel to be found on.
            others += [Sensor(p, n) for n in decoder.unheard for p in (Profile.POWER_METER, Profile.STRAP)]
            if all(sensor.profile is not Profile.STRAP for sensor in others):
                others.append(Sensor(Profile.STRAP, 0))
            messages, self._control = commands.pairing(trainer, others), Control(decoder.heard[trainer])
        self._send(stick, commands.RESET)
        self._await(stick, lambda answer: answer.id == STARTED, RESET_S)
        for message in messages:
            self._command(stick, message)
        return time.monotonic()

    def _command(self, stick: Stick, message: Message) -> None:
        self._send(stick, message)
        answer = self._await(stick, lambda a: a.id == RESPONSE and a.data[1] == message.id, ANSWER_S)
        # Sticks do without some of the other commands.
        if answer and answer.data[2] and message.id in (commands.SCAN, commands.OPEN) and not message.data[0]:
            raise fault("refused", self._port)

    def _await(self, stick: Stick, is_it: Callable[[Message], bool], wait_s: float) -> Message | None:
        until_s = time.monotonic() + wait_s
        while time.monotonic() < until_s:
            self._listen(stick)
            if answer := next(filter(is_it, self._decoder.answers), None):
                return answer
        return None

    def _send(self, stick: Stick, message: Message) -> None:
        self.traffic.sent(frame(message))
        stick.write(frame(message))

    def _listen(self, stick: Stick) -> None:
        data, time_s = stick.read(), time.monotonic()
        self.traffic.heard(data, time_s)
        readings = self._decoder.feed(data, time_s)
        if self._decoder.answers or (data and self._decoder.heard):
            self._stick_s = time_s
        if readings:
            self._reading_s = time_s
        if time_s - self._reading_s <= GAP_S:
            self._status = self._working_status(time_s)
        elif trouble := self._trouble(time_s):
            self._report(trouble)
        for reading in readings:
            self._readings.put(reading)

    def _steer(self, stick: Stick, load: Load) -> None:
        if self._control:
            for answer in self._decoder.answers:
                self._control.take(answer, time.monotonic())
            if page := self._control.next_page(load, time.monotonic()):
                self._send(stick, commands.to_trainer(page))

    def _let_go(self, stick: Stick) -> None:
        """Whatever ended the conversation. A stick that is gone raises, and its opener says so."""
        until_s = time.monotonic() + RELEASE_S
        while self._control and not self._control.is_released and time.monotonic() < until_s:
            self._listen(stick)
            self._steer(stick, Released())
        with suppress(OSError):
            self._send(stick, commands.RESET)

    def _trouble(self, time_s: float) -> DeviceError | None:
        """Why there are no readings. None while that may only be because it has just begun."""
        decoder, sensor, waited_s = self._decoder, self._decoder.power_sensor, time_s - self._linked_s
        # A rider who has named a sensor has chosen, though it may still be asleep.
        if not decoder.unheard and (rivals := decoder.rivals(GIVE_POWER)):
            return fault("several", _labels(rivals))
        if self._stick_s < self._linked_s and waited_s > QUIET_S:
            return fault("no_answer", self._port)
        if sensor and decoder.heard[sensor].power.needs_offset:
            # With no reason, since the rider can mend it at once.
            return DeviceError("", str(fault("no_offset", sensor.label)))
        if not self._reading_s and waited_s < SEARCH_S:
            return None
        if sensor is None:
            wanted = " or ".join(f"sensor {n}" for n in decoder.unheard) or "power meter or trainer"
            heard = f" In range: {_labels(self.sensors)}." if decoder.heard else ""
            return DeviceError("not_found", f"{fault('not_found', wanted)}{heard}")
        heard_s = decoder.heard[sensor].heard_s
        is_powerless = time_s - heard_s <= GAP_S and heard_s - self._reading_s > QUIET_S
        return fault("no_power" if is_powerless else "lost", sensor.label)

    def _working_status(self, time_s: float) -> Status:
        decoder, control, warnings = self._decoder, self._control, []
        if control:
            warnings.append(control.warning(self._load, time_s))
        elif self._wants_control and not decoder.trainer:
            trainers = _labels([sensor for sensor in self.sensors if sensor.is_trainer])
            warnings.append(NO_TRAINER + (f" In range: {trainers}." if trainers else ""))
        if decoder.power_sensor and decoder.heard[decoder.power_sensor].needs & _NEEDS_CALIBRATION:
            warnings.append(NOT_CALIBRATED)
        if straps := decoder.rivals((Profile.STRAP,)):
            warnings.append(f"Several ANT+ straps are in range: {_labels(straps)}. Add the number of yours.")
        warnings += [str(fault("not_found", f"sensor {number}")) for number in decoder.unheard]
        return Status(
            connected=True,
            warnings=tuple(filter(None, warnings)),
            device=f"ANT+ {_labels(decoder.in_use)}",
            controls_load=control is not None,
        )


def _labels(sensors: Sequence[Sensor]) -> str:
    return ", ".join(sensor.label for sensor in sensors)
