"""A CompuTrainer as a source: one thread reads it, and another sends a command every 100 ms."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import serial

from hardware.computrainer.commands import COMMAND_PERIOD_S, RELEASE, Rotation
from hardware.computrainer.decoder import Decoder
from hardware.computrainer.faults import DAMAGE_WARNINGS, NOT_CALIBRATED, OWN_DRAG, fault
from hardware.computrainer.ports import PORT_ERRORS, linked, receive, serial_ports
from hardware.computrainer.telemetry import Unit
from hardware.errors import DeviceError
from hardware.reconnecting import ReconnectingSource
from hardware.source import Status

SILENCE_S = 1.5
# The unit starts to talk after about seven commands.
FIRST_DATA_S = 3.0


class CompuTrainer(ReconnectingSource):
    """With no `port` it asks every USB serial adapter. `clock` stamps the readings."""

    def __init__(
        self, port: str | None, clock: Callable[[], float] = time.monotonic, lapse_s: float = math.inf
    ) -> None:
        super().__init__(
            f"Connecting to the CompuTrainer on {port}…" if port else "Looking for a CompuTrainer…", lapse_s
        )
        self._port = port
        self._clock = clock
        self._adapter_serial_number: str | None = None
        self._decoder = Decoder()
        # Why a working link ended. None before the first.
        self._dropped: DeviceError | None = None

    @property
    def unit(self) -> Unit:
        return self._decoder.unit

    @property
    def spinscan_lb(self) -> tuple[float, ...]:
        """The force around the last turn of the cranks. Empty until one has come, in slope mode."""
        return self._decoder.spinscan.forces_lb

    def _connect_and_read(self) -> None:
        names = self._ports_to_try()
        refusals = []
        for name in names:
            if self._stopping.is_set():
                return
            answered = False
            try:
                with linked(name) as line:
                    answered = True
                    self._remember(name)
                    self._converse(line, name)
                return
            except DeviceError as error:
                if answered:
                    self._dropped = error
                    raise
                refusals.append(error)
        raise self._explain(refusals, names)

    def _ports_to_try(self) -> list[str]:
        if self._port is None:
            # Built-in ports are left alone: they hold consoles and modems, and can hang on opening.
            return [port.name for port in serial_ports() if port.usb]
        if self._adapter_serial_number:
            # Plugged in again, an adapter can have another name.
            same = [port.name for port in serial_ports() if port.serial_number == self._adapter_serial_number]
            if same and self._port not in same:
                return same
        return [self._port]

    def _remember(self, name: str) -> None:
        """Keep to this unit: in a studio the next port is someone else's."""
        self._port = name
        numbers = {port.name: port.serial_number for port in serial_ports()}
        self._adapter_serial_number = numbers.get(name)

    def _explain(self, refusals: list[DeviceError], names: list[str]) -> DeviceError:
        if not refusals:
            return fault("no_ports")
        for refusal in refusals:
            if refusal.reason in ("busy", "forbidden", "failing"):
                return refusal
        if len(refusals) > 1:
            return fault("not_found", ", ".join(names))
        if self._dropped is None:
            return refusals[0]
        # It has been a CompuTrainer, so what is wrong now is the cable or the power.
        garbled = "lost_bytes" if self._dropped.reason == "lost_bytes" else "noise"
        reasons = {"missing": "unplugged", "no_answer": "silent", "not_a_trainer": garbled}
        return fault(reasons.get(refusals[0].reason, refusals[0].reason), names[0])

    def _converse(self, line: serial.Serial, name: str) -> None:
        finished = threading.Event()
        sender = threading.Thread(target=self._send, args=(line, finished), name="Commands", daemon=True)
        sender.start()
        try:
            self._listen(line, name, sender)
        except DeviceError as error:
            self._report(error)
            raise
        finally:
            finished.set()
            sender.join()

    def _send(self, line: serial.Serial, finished: threading.Event) -> None:
        rotation = Rotation()
        due_s = time.monotonic()
        # The listener sees this thread end, and reports it.
        with suppress(*PORT_ERRORS):
            while not finished.wait(max(due_s - time.monotonic(), 0.0)):
                self._write(line, rotation.next_frame(self._load))
                # After a stall it does not catch up in a burst, which the line could not carry.
                due_s = max(due_s + COMMAND_PERIOD_S, time.monotonic() + COMMAND_PERIOD_S / 2)
            # Also after silence: the unit may still hear, though it cannot be heard.
            for frame in RELEASE:
                self._write(line, frame)
                time.sleep(COMMAND_PERIOD_S)

    def _write(self, line: serial.Serial, frame: bytes) -> None:
        line.write(frame)
        self.traffic.sent(frame)

    def _listen(self, line: serial.Serial, name: str, sender: threading.Thread) -> None:
        decoder = self._decoder = Decoder()
        self.traffic.linked()
        deadline_s = time.monotonic() + FIRST_DATA_S
        while not self._stopping.is_set():
            power_messages, sending = decoder.power_messages, sender.is_alive()
            data, time_s = receive(line), self._clock()
            self.traffic.heard(data, time_s)
            readings = decoder.feed(data, time_s)
            if not sending:
                raise fault("blocked", name)
            if readings:
                self._status = self._working_status()
            for reading in readings:
                self._readings.put(reading)
            if decoder.power_messages > power_messages:
                deadline_s = time.monotonic() + SILENCE_S
            elif time.monotonic() > deadline_s:
                damage = decoder.damage(self._clock(), within_s=1.0)
                raise fault(damage.value if damage else "silent", name)

    def _working_status(self) -> Status:
        unit = self.unit
        warnings = [NOT_CALIBRATED] if unit.calibrated is False else []
        if unit.ignores_drag:
            warnings.append(OWN_DRAG)
        if damage := self._decoder.damage(self._clock(), within_s=5.0):
            warnings.append(DAMAGE_WARNINGS[damage])
        return Status(
            connected=True,
            warnings=tuple(warnings),
            controls_load=True,
            roll_down_lb=unit.roll_down_lb,
            calibrated=unit.calibrated,
            ignores_drag=unit.ignores_drag,
        )
