"""A CompuTrainer on a pseudo-terminal. It shares no code with the driver that it tests.

To try Derny with it, run `python -m tests.emulators.computrainer`, which prints its port.
"""

import os
import random
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import click

from tests.emulators.rig import Behaviour, Legs, Rig, Road

FRAME_S = 0.0303
WATCHDOG_S = 1.5
COMMANDS_TO_WAKE = 7
ORDER = (1, 2, 3, 4, 5, 6, 1, 7, 8, 9, 10, 11, 12)
ERG, ERG_PAUSED, SLOPE, SLOPE_PAUSED, ROLL_DOWN = 0x14, 0x10, 0x2C, 0x28, 0x1C
GRADE, WIND, WEIGHT, AIR_DRAG, TYRE_DRAG, ERG_LOAD = 1, 2, 3, 6, 7, 8
BUTTONS = {"reset": 0x01, "f1": 0x02, "f3": 0x04, "+": 0x08, "f2": 0x10, "-": 0x20}
MPH, LB_KG, LB_N = 0.44704, 0.45359, 4.44822
# What the paper's laboratory measured on top of the load that was asked for.
OWN_DRAG_N = 15.5
# A stroke with a peak for each leg, between 3 and 7 lb.
STROKE = bytes.fromhex("7C 34 DB AB 7B 5B 3B 5B 7B AB DB 34" * 2)


class Command(NamedTuple):
    time_s: float
    mode: int
    kind: int
    value: int


def telemetry_frame(kind, value, buttons=0, bars=b"\0\0\0"):
    buttons |= 0x80 * (buttons.bit_count() % 2 == 0)
    message = [*bars, buttons, kind << 4 | value >> 8, value & 0xFF]
    last = int("".join(str(byte & 1) for byte in message), 2) | 0x80
    return bytes([byte >> 1 for byte in message] + [last | 0x40 * (last.bit_count() % 2 == 0)])


class EmulatedCompuTrainer:
    """Use it in a `with` block, and connect to `port`.

    With a `speed`, the rider and the telemetry run so many times faster, and the driver should stamp its
    readings with `clock`. The faults are `unplug`, `flip_power_bit`, `silent`, `noise` and `loss`.
    An `older` unit has firmware 2541, and keeps its own air drag whatever it is sent.
    """

    def __init__(self, rider: Behaviour | None = None, speed=1.0, calibrated=True):
        self.rig = Rig(rider)
        self.speed = speed
        self.calibrated = calibrated
        self.roll_down_lb = 2.4766 if calibrated else 2.0
        # What a roll-down will measure.
        self.tyre_lb = 2.25
        self.cadence_sensor = True
        self.heart_rate_sensor = True
        self.older = False
        self.silent = False
        # The shares of bytes that are garbled, and that are lost.
        self.noise = 0.0
        self.loss = 0.0
        self.mode = ERG
        self.settings = {GRADE: 0, WIND: 0, WEIGHT: 187, AIR_DRAG: 2048, TYRE_DRAG: 288, ERG_LOAD: 0}
        self.commands: list[Command] = []
        self.bad_commands = 0
        self.handshakes = 0
        self.watchdog_trips = 0
        self._commands_since_hello = None
        self._heard_s = 0.0
        self._input = b""
        self._frames_sent = 0
        self._buttons: list[int] = []
        self._held = 0
        self._power_flips: list[int] = []
        self._random = random.Random(1)
        self._terminal = None
        self._lock = threading.Lock()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="Emulated CompuTrainer", daemon=True)

    def __enter__(self):
        self._folder = tempfile.TemporaryDirectory()
        # A link, so that the name outlasts unplugging, as /dev/ttyUSB0 does.
        self.port = str(Path(self._folder.name) / "ttyUSB0")
        self.plug_in()
        self._thread.start()
        return self

    def __exit__(self, *error):
        self._closing.set()
        self._thread.join()
        self.unplug()
        self._folder.cleanup()

    def clock(self):
        return time.monotonic() * self.speed

    def plug_in(self):
        import tty

        with self._lock:
            self._terminal = ours, theirs = os.openpty()
            tty.setraw(theirs)
            os.set_blocking(ours, False)
            Path(self.port).symlink_to(os.ttyname(theirs))

    def unplug(self):
        with self._lock:
            Path(self.port).unlink(missing_ok=True)
            for end in self._terminal or ():
                os.close(end)
            self._terminal = None

    def press(self, button):
        """Hold one of BUTTONS for a fifth of a second."""
        self._buttons += [BUTTONS[button]] * 7 + [0] * 3

    def flip_power_bit(self, bit):
        """Flip one of bits 1 to 7 or 9 to 11 of the next power, which the parity does not cover."""
        self._power_flips.append(bit)

    @property
    def streaming(self):
        return (self._commands_since_hello or 0) >= COMMANDS_TO_WAKE

    @property
    def load(self) -> Road | float:
        """What the brake does now. It keeps its last load when the commands stop."""
        if self.mode in (ERG, ERG_PAUSED):
            return float(self.settings[ERG_LOAD]) if self.mode == ERG else 0.0
        if self.mode == ROLL_DOWN:
            return Road(mass_kg=8.0, rolling_n=self.tyre_lb * LB_N)
        return Road(
            grade=self.settings[GRADE] / 1000 if self.mode == SLOPE else 0.0,
            mass_kg=max(self.settings[WEIGHT], 1) * LB_KG,
            rolling_n=self.settings[TYRE_DRAG] / 256 * LB_N + OWN_DRAG_N,
            air_kg_m=(2048 if self.older else self.settings[AIR_DRAG]) / 256 * LB_N / (30 * MPH) ** 2,
            headwind_m_s=self.settings[WIND] * MPH,
        )

    def _run(self):
        due_s = time.monotonic()
        while not self._closing.wait(max(due_s - time.monotonic(), 0.0)):
            due_s += FRAME_S / self.speed
            with self._lock:
                self._listen()
                self.rig.step(self.load, FRAME_S)
                if self.streaming and time.monotonic() - self._heard_s > WATCHDOG_S:
                    self._commands_since_hello = None
                    self.watchdog_trips += 1
                    self._write(b"\xcc" * 12)
                if self.streaming:
                    self._write(self._next_frame())

    def _listen(self):
        with suppress(BlockingIOError):
            self._input += os.read(self._terminal[0], 4096) if self._terminal else b""
        while (end := next((at for at, byte in enumerate(self._input) if byte & 0x80), None)) is not None:
            run, self._input = self._input[: end + 1], self._input[end + 1 :]
            self._obey(run.rpartition(b"RacerMate")[2])
        if b"RacerMate" in self._input:
            self._input = self._input.rpartition(b"RacerMate")[2]
            self.handshakes += 1
            self._commands_since_hello = 0
            self._write(b"LinkUp")

    def _obey(self, frame):
        message = [byte * 2 + int(bit) for byte, bit in zip(frame[:-1], f"{frame[-1]:08b}"[2:], strict=False)]
        if len(frame) != 7 or sum(message) % 256 != 0xFF or frame[-1].bit_count() % 2 == 0:
            self.bad_commands += 1
        elif self._commands_since_hello is not None:
            kind, value = divmod(message[4] * 256 + message[5], 4096)
            if kind in (GRADE, WIND) and value >= 2048:
                value -= 4096
            self.mode, self.settings[kind] = message[3], value
            self._heard_s = time.monotonic()
            self._commands_since_hello += 1
            self.commands.append(Command(self._heard_s, self.mode, kind, value))

    def _next_frame(self):
        kind = ORDER[self._frames_sent % len(ORDER)]
        buttons = self._buttons.pop(0) if self._buttons else 0
        went_down, self._held = buttons & ~self._held, buttons
        if went_down & BUTTONS["f3"] and self.mode == ROLL_DOWN and self.tyre_lb <= 5:
            self.roll_down_lb, self.calibrated = self.tyre_lb, True
        value = self._value(kind)
        if kind == 2 and self._power_flips:
            value ^= 1 << self._power_flips.pop(0)
        bar = self._frames_sent % 65 * 3
        self._frames_sent += 1
        if self.mode != SLOPE or bar >= len(STROKE):
            return telemetry_frame(kind, value, buttons)
        bars = STROKE[bar : bar + 3] if self.rig.power_w else b"\xf7" * 3
        return telemetry_frame(kind, value, buttons | 0x40 * (bar == 0), bars)

    def _value(self, kind):
        rig, measuring = self.rig, self.mode != ROLL_DOWN
        return {
            1: round(rig.speed_m_s / MPH * 50),
            2: round(rig.power_w) * measuring,
            3: 0x100 | round(rig.legs.heart_rate_bpm) if self.heart_rate_sensor else 0xC00,
            6: 0x800 | round(rig.cadence_rpm) * measuring if self.cadence_sensor else 0,
            8: 199,
            9: 0x800 * self.calibrated | round(self.roll_down_lb * 256),
            11: 0x201
            | 0x100 * (not self.older)
            | 0x800 * self.cadence_sensor
            | 0x400 * self.heart_rate_sensor,
            12: 2541 if self.older else 4095,
        }.get(kind, 0)

    def _write(self, data):
        if self.silent or not self._terminal:
            return
        chance = self._random.random
        kept = [byte for byte in data if chance() >= self.loss]
        garbled = bytes(self._random.randrange(256) if chance() < self.noise else byte for byte in kept)
        with suppress(BlockingIOError):
            os.write(self._terminal[0], garbled)


@click.command()
@click.option("--power", default=220.0, help="The rider's watts on a slope.")
@click.option("--uncalibrated", is_flag=True, help="As just after switching on.")
def main(power, uncalibrated):
    """Print a port with a CompuTrainer and a rider on it, and run until Ctrl+C.

    Type watts, a button (f1, f3, +, -), or unplug, plug, silent, noise or clean, and then Enter.
    """
    with EmulatedCompuTrainer(calibrated=not uncalibrated) as unit, suppress(KeyboardInterrupt):
        unit.rig.legs = Legs(power)
        print(unit.port, flush=True)
        for word in map(str.strip, sys.stdin):
            if word.isdigit():
                unit.rig.legs = Legs(float(word))
            elif word in BUTTONS:
                unit.press(word)
            elif word in ("unplug", "plug"):
                unit.unplug()
                if word == "plug":
                    unit.plug_in()
            else:
                unit.silent, unit.noise = word == "silent", 0.05 * (word == "noise")
        threading.Event().wait()


if __name__ == "__main__":
    main()
