"""ANT+ sensors, and a stick that hears them. They share no code with the driver that they test.

To try Derny with a trainer and a strap, run `python -m tests.emulators.ant`, which prints the port.
"""

import math
import os
import struct
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

from tests.emulators.rig import GRAVITY, Behaviour, Rig, Road

KEY = bytes.fromhex("B9A521FBBD72C345")
PAGE_S = 0.25
WHEEL_M = 2.105


def framed(message_id, data):
    body, check = bytes([0xA4, len(data), message_id, *data]), 0
    for byte in body:
        check ^= byte
    return body + bytes([check])


def broadcast(number, device_type, page, channel=0):
    """With the signal and time bytes that a real stick appends."""
    sender = struct.pack("<BHBB", 0xE0, number, device_type, 5)
    return framed(0x4E, bytes([channel]) + page + sender + bytes.fromhex("10 01 6D 00 4E CC"))


class Sensor:
    """Sensors on one bike share a `rig`, which the first of them moves on. The fault is `silent`."""

    def __init__(self, number, rider: Behaviour | None = None, rig: Rig | None = None):
        self.number = number
        self.rig = rig or Rig(rider)
        self.load: Road | float = Road(rolling_n=5.0, air_kg_m=0.2)
        self.silent = False
        self.pages = 0
        self._moves_rig = rig is None

    def next_page(self):
        if self._moves_rig:
            self.rig.step(self.load, PAGE_S)
        self.pages += 1
        return self._page()


class Turns:
    """Whole turns, and the time of the last. They start just short of where they wrap."""

    def __init__(self):
        self.count, self.time_s, self._part = 65533, 62.0, 0.0

    def advance(self, per_s):
        """The duration of each turn that this page's time completes."""
        self._part += per_s * PAGE_S
        done, self._part = divmod(self._part, 1)
        self.count += int(done)
        self.time_s += done / per_s if done else 0.0
        return [1 / per_s] * int(done) if done else []

    def packed(self):
        return struct.pack("<HH", round(self.time_s * 1024) % 65536, self.count % 65536)


class PowerMeter(Sensor):
    """`kind` is its power page. One of 0x20 sends its zero offset while the cranks rest."""

    device_type, period = 11, 8182
    OFFSET_HZ, HZ_PER_NM = 583, 21.3

    def __init__(self, number=19052, rider=None, rig=None, kind=0x10):
        super().__init__(number, rider, rig)
        self.kind = kind
        self._turns = Turns()
        self._summed_w, self._torque_nm, self._ticks = 65000.0, 2000.0, 65000.0

    def _page(self):
        rig, turns = self.rig, self._turns
        for turn_s in turns.advance(rig.speed_m_s / WHEEL_M if self.kind == 0x11 else rig.cadence_rpm / 60):
            torque_nm = rig.power_w * turn_s / (2 * math.pi)
            self._summed_w += rig.power_w
            self._torque_nm += torque_nm
            self._ticks += (self.OFFSET_HZ + torque_nm * self.HZ_PER_NM) * turn_s
        events, rpm = turns.count % 256, round(rig.cadence_rpm)
        if self.kind == 0x20 and not rpm:
            return struct.pack(">BBB3xH", 1, 0x10, 1, self.OFFSET_HZ)
        if self.kind == 0x20:
            sums = (round(turns.time_s * 2000) % 65536, round(self._ticks) % 65536)
            return struct.pack(">BBHHH", 0x20, events, round(10 * self.HZ_PER_NM), *sums)
        if self.pages % 30 == 0:
            return bytes.fromhex("50 FF FF 01 49 00 01 00")
        if self.kind == 0x10 or self.pages % 5 == 0:
            sums = (round(self._summed_w) % 65536, round(rig.power_w))
            return struct.pack("<BBBBHH", 0x10, events, 0xFF, rpm, *sums)
        sums = (round(turns.time_s * 2048) % 65536, round(self._torque_nm * 32) % 65536)
        return struct.pack("<BBBBHH", self.kind, events, events, rpm, *sums)


class Strap(Sensor):
    device_type, period = 120, 8070

    def _page(self):
        return bytes(
            [4 | 0x80 * (self.pages // 4 % 2), 0, 0, 0, 0, 0, 0, round(self.rig.legs.heart_rate_bpm)]
        )


class SpeedAndCadence(Sensor):
    device_type, period = 121, 8086

    def __init__(self, number, rider=None, rig=None):
        super().__init__(number, rider, rig)
        self._cranks, self._wheel = Turns(), Turns()

    def _page(self):
        self._cranks.advance(self.rig.cadence_rpm / 60)
        self._wheel.advance(self.rig.speed_m_s / WHEEL_M)
        return self._cranks.packed() + self._wheel.packed()


class Trainer(Sensor):
    """An FE-C trainer, which keeps its last load for ever. Of the commands, the next `misses` are lost."""

    device_type, period = 17, 8192

    def __init__(self, number=4711, rider=None, rig=None):
        super().__init__(number, rider, rig)
        self.capabilities = 7
        self.obeys = True
        self.misses = 0
        self.commands: list[bytes] = []
        self.mass_kg = None
        self._grade, self._crr, self._air_kg_m, self._headwind_m_s = 0.0, 0.004, 0.51, 0.0
        self._events, self._summed_w, self._asked = 250, 65000, 0

    @property
    def is_released(self):
        return self.load == 0

    def take(self, page):
        self.commands.append(page)
        kind, mode = page[0], {48: 1, 49: 2, 50: 4, 51: 4}.get(page[0], 0)
        if kind == 70 and page[6] == 54:
            self._asked = page[5]
        elif kind == 55:
            rider, bike = struct.unpack("<xHxH2x", page)
            self.mass_kg = rider / 100 + (bike >> 4) / 20
        if not (self.obeys and mode & self.capabilities):
            return
        if kind == 50:
            self._air_kg_m, self._headwind_m_s = page[5] / 100, (page[6] - 127) / 3.6
        elif kind == 51:
            self._grade, self._crr = int.from_bytes(page[5:7], "little") / 1e4 - 2, page[7] * 5e-5
        mass_kg = self.mass_kg or 85.0
        road = Road(
            self._grade, mass_kg, self._crr * mass_kg * GRAVITY, self._air_kg_m / 2, self._headwind_m_s
        )
        # Full resistance is taken as 1000 W.
        self.load = {48: 5.0 * page[7], 49: int.from_bytes(page[6:], "little") / 4}.get(kind, road)

    def _page(self):
        rig = self.rig
        if self._asked and self.pages % 4 == 0:
            self._asked -= 1
            return bytes([54, 255, 255, 255, 255, 200, 0, self.capabilities])
        if self.pages % 4 < 2:
            clock, metres = round(rig.time_s * 4) % 256, round(rig.distance_m) % 256
            return struct.pack("<BBBBHBB", 16, 25, clock, metres, round(rig.speed_m_s * 1000), 255, 0x34)
        watts = round(rig.power_w)
        self._events, self._summed_w = (self._events + 1) % 256, (self._summed_w + watts) % 65536
        flagged = watts | 0x4000 * (self.mass_kg is None)
        return struct.pack("<BBBHHB", 25, self._events, round(rig.cadence_rpm), self._summed_w, flagged, 0x30)


class Radio:
    """A stick's inside. It is strict: with a wrong key, frequency or period it hears nothing."""

    def __init__(self, sensors):
        self.sensors = list(sensors)
        self.received: list[tuple[int, bytes]] = []
        self.can_scan = True
        self._input = b""
        self.reset()

    def reset(self):
        self._key, self._says_sender, self._scanning = b"", False, False
        self._channels: dict[int, dict[int, bytes]] = {}
        self._to_send: dict[int, bytes] = {}

    def write(self, data):
        """What it answers."""
        self._input, answers = (self._input + data).lstrip(b"\0"), b""
        while len(self._input) > 1 and len(self._input) >= (end := self._input[1] + 4):
            whole, self._input = self._input[:end], self._input[end:].lstrip(b"\0")
            assert whole == framed(whole[2], whole[3:-1])
            self.received.append((whole[2], whole[3:-1]))
            answers += self._obey(*self.received[-1])
        return answers

    def _obey(self, message_id, data):
        code = 0
        if message_id == 0x4A:
            self.reset()
            return framed(0x6F, b"\x20")
        if message_id == 0x46:
            self._key = data[1:]
        elif message_id == 0x66:
            self._says_sender = bool(data[1])
        elif message_id == 0x6E:
            code = 0x28
        elif message_id == 0x42:
            self._channels[data[0]] = {0x42: data[1:]}
        elif data[0] not in self._channels or self._scanning:
            code = 0x15
        elif message_id == 0x4F:
            self._to_send[data[0]] = data[1:]
            return b""
        elif message_id == 0x5B:
            self._scanning, code = self.can_scan, 0 if self.can_scan else 0x28
        else:
            self._channels[data[0]][message_id] = data[1:]
        return framed(0x40, bytes([data[0], message_id, code]))

    def tick(self):
        """What it passes on in a quarter of a second."""
        heard = b""
        for sensor in self.sensors:
            page = sensor.next_page()
            channel = None if sensor.silent else self._channel_of(sensor)
            if channel is None:
                continue
            plain = framed(0x4E, bytes([channel]) + page)
            heard += (
                broadcast(sensor.number, sensor.device_type, page, channel) if self._says_sender else plain
            )
            if channel in self._to_send and self._channels[channel][0x42][0] == 0:
                if sensor.misses:
                    sensor.misses -= 1
                    continue
                sensor.take(self._to_send.pop(channel))
                heard += framed(0x40, bytes([channel, 1, 5]))
        failed, self._to_send = self._to_send, {}
        return heard + b"".join(framed(0x40, bytes([channel, 1, 6])) for channel in failed)

    def _channel_of(self, sensor):
        for channel, set_up in self._channels.items():
            number, device_type = struct.unpack("<HBx", set_up.get(0x51, bytes(4)))
            on_air = self._key == KEY and set_up.get(0x45) == bytes([57])
            paired = 0x4B in set_up and set_up.get(0x43) == struct.pack("<H", sensor.period)
            wanted = number in (0, sensor.number) and device_type in (0, sensor.device_type)
            if on_air and wanted and (paired or self._scanning):
                return channel
        return None


class EmulatedStick:
    """On a pseudo-terminal: use it in a `with` block, and connect to `port`.

    With a `speed`, the sensors run so many times faster. The faults are `unplug`, `silent` and `stray`.
    """

    def __init__(self, *sensors, speed=1.0):
        self.radio = Radio(sensors)
        self.speed = speed
        self.silent = False
        # Bytes that come before every batch of frames.
        self.stray = b""
        self._terminal = None
        self._lock = threading.RLock()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="Emulated ANT+ stick", daemon=True)

    def __enter__(self):
        self._folder = tempfile.TemporaryDirectory()
        self.port = str(Path(self._folder.name) / "ttyUSB0")
        self.plug_in()
        self._thread.start()
        return self

    def __exit__(self, *error):
        self._closing.set()
        self._thread.join()
        self.unplug()
        self._folder.cleanup()

    def plug_in(self):
        import tty

        with self._lock:
            self.radio.reset()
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

    def send(self, data):
        """Bytes for the driver, even while it is `silent`."""
        with self._lock, suppress(BlockingIOError):
            if self._terminal:
                os.write(self._terminal[0], data)

    def _run(self):
        due_s = time.monotonic()
        while not self._closing.wait(0.01):
            with self._lock:
                out = b""
                with suppress(BlockingIOError):
                    out += self.radio.write(os.read(self._terminal[0], 4096)) if self._terminal else b""
                while time.monotonic() >= due_s:
                    due_s += PAGE_S / self.speed
                    out += self.stray + self.radio.tick()
                if out and not self.silent:
                    self.send(out)


if __name__ == "__main__":
    trainer = Trainer()
    with EmulatedStick(trainer, Strap(77, rig=trainer.rig)) as stick, suppress(KeyboardInterrupt):
        print(stick.port, flush=True)
        threading.Event().wait()
