"""A Bluetooth trainer, power meter and strap, for a Radio. They share no code with the driver.

To try Derny with all three, put its usual arguments after `python -m tests.emulators.bluetooth`.
"""

import asyncio
import struct

from bumble.core import UUID, AdvertisingData
from bumble.gatt import Characteristic, CharacteristicValue, Service

from tests.emulators.radio import Radio
from tests.emulators.rig import GRAVITY, Behaviour, Rig, Road

STEP_S = 0.05
# FTMS does not tell a trainer the rider's weight.
ASSUMED_MASS_KG = 75.0
# As a Tacx Flux: cadence, resistance and power; targets of resistance, power and slope; 0 to 800 W.
FEATURE = bytes.fromhex("82 40 00 00 0C A0 00 00")
POWER_RANGE = bytes.fromhex("00 00 20 03 01 00")


def _characteristic(uuid, properties, value=b""):
    return Characteristic(
        uuid, Characteristic.Properties.from_string(properties), "READABLE,WRITEABLE", value
    )


class Peripheral:
    """It takes one connection, and notifies every `period_s`. The faults are `silent` and `leave`.

    Before it is added, it can be given another `signal_dbm`, or told to advertise only its name.
    """

    def __init__(self, name, rider: Behaviour | None = None, period_s=1.0):
        self.name = name
        self.rig = Rig(rider)
        self.period_s = period_s
        self.load: Road | float = Road(rolling_n=5.0, air_kg_m=0.2)
        self.silent = False
        self.signal_dbm = -50
        self.advertises_services = True
        self.connections = 0
        self._connection = None
        self._in_range = True

    def _services(self) -> list[Service]:
        raise NotImplementedError

    def _packets(self) -> list[tuple[Characteristic, bytes]]:
        raise NotImplementedError

    @property
    def connected(self):
        return self._connection is not None

    async def switch_on(self, radio: Radio):
        self._radio = radio
        services = self._services()
        self._device = await radio.new_device(services)
        self.address = self._device.random_address.to_string(False)
        uuids = b"".join(UUID.to_bytes(service.uuid) for service in services)
        parts = [(AdvertisingData.COMPLETE_LOCAL_NAME, self.name.encode())]
        if self.advertises_services:
            parts.append((AdvertisingData.COMPLETE_LIST_OF_16_BIT_SERVICE_CLASS_UUIDS, uuids))
        self._advertisement = AdvertisingData(parts)
        radio.signals_dbm[self.address] = self.signal_dbm
        self._device.on("connection", self._on_connection)
        self._running = asyncio.create_task(self._run())

    def leave(self):
        """Go out of range, or lose power."""
        self._in_range = False

    def come_back(self):
        self._in_range = True

    def _on_connection(self, connection):
        self._connection = connection
        self.connections += 1
        connection.on("disconnection", lambda reason: setattr(self, "_connection", None))

    async def _run(self):
        clock = asyncio.get_running_loop().time
        started_s = due_s = clock()
        while True:
            await self._mind_the_link()
            while self.rig.time_s < clock() - started_s:
                self.rig.step(self.load, STEP_S)
            if clock() >= due_s:
                due_s = max(due_s + self.period_s, clock())
                for characteristic, packet in [] if self.silent else self._packets():
                    await self._device.notify_subscribers(characteristic, packet)
            await asyncio.sleep(STEP_S)

    async def _mind_the_link(self):
        if self._connection and not self._in_range:
            await self._connection.disconnect()
        advertise = self._in_range and not self._connection
        if advertise and not self._device.is_advertising:
            await self._device.start_advertising(
                advertising_data=bytes(self._advertisement),
                advertising_interval_min=60,
                advertising_interval_max=60,
            )
        elif not advertise and self._device.is_advertising:
            await self._device.stop_advertising()


class EmulatedStrap(Peripheral):
    def _services(self):
        self._measurement = _characteristic("2A37", "NOTIFY")
        return [Service("180D", [self._measurement])]

    def _packets(self):
        return [(self._measurement, struct.pack("<BBH", 0x16, round(self.rig.legs.heart_rate_bpm), 410))]


class EmulatedPowerMeter(Peripheral):
    """Its counters start just short of where they wrap."""

    _turns, _turned_s = 65533, 0.0

    def _services(self):
        self._measurement = _characteristic("2A63", "NOTIFY")
        return [Service("1818", [self._measurement])]

    def _packets(self):
        rig = self.rig
        while rig.cadence_rpm and self._turned_s + 60 / rig.cadence_rpm <= rig.time_s:
            self._turns, self._turned_s = self._turns + 1, self._turned_s + 60 / rig.cadence_rpm
        ticks = round((62 + self._turned_s) * 1024)
        packet = struct.pack("<HhHH", 0x20, round(rig.power_w), self._turns % 65536, ticks % 65536)
        return [(self._measurement, packet)]


class EmulatedTrainer(Peripheral):
    """A strict Fitness Machine: `violations` lists every breach of the control point's rules.

    Its quirks: `split` records as a Stages SB20, `waits_for_start` as an iConsole,
    `erg_needs_restart` as a JetBlack Victory, `grants_once` as FortiusANT, and `no_power` as a Domyos bike.
    """

    def __init__(self, name="Emulated trainer", rider=None, period_s=1.0, feature=FEATURE):
        super().__init__(name, rider, period_s)
        self.feature = feature
        self.split = self.waits_for_start = self.erg_needs_restart = False
        self.grants_once = self.no_power = False
        self.held_by_another_app = False
        self.answers = True
        self.grant_s = 0.0
        self.unsupported = set()
        self.commands: list[bytes] = []
        self.violations: list[str] = []
        self._granted = self._started = self._simulating = False
        self._answering = None

    def _services(self):
        self._data = _characteristic("2AD2", "NOTIFY")
        self._status = _characteristic("2ADA", "NOTIFY")
        self._control = _characteristic("2AD9", "WRITE,INDICATE", CharacteristicValue(write=self._on_write))
        self._control.on("subscription", lambda *_: setattr(self, "_indicating", True))
        described = [
            _characteristic("2ACC", "READ", self.feature),
            _characteristic("2AD8", "READ", POWER_RANGE),
        ]
        return [Service("1826", [self._data, self._status, self._control, *described])]

    def lose_control(self):
        """Another app takes over, and holds on until `held_by_another_app` is cleared."""
        self.held_by_another_app, self._granted = True, False
        self._radio.run(self._device.notify_subscribers(self._status, b"\xff"))

    def _on_connection(self, connection):
        super()._on_connection(connection)
        self._granted &= self.grants_once
        self._started = self._indicating = False
        self._answering = None

    def _packets(self):
        if self.waits_for_start and not self._started:
            return []
        rig = self.rig
        speed, cadence, power = round(rig.speed_m_s * 360), round(rig.cadence_rpm * 2), round(rig.power_w)
        distance = (3462 + round(rig.distance_m)).to_bytes(3, "little")
        if self.no_power:
            parts = [bytes.fromhex("00 08 E6 08 1F 00")]
        elif self.split:
            parts = [
                b"\x11\0" + distance,
                struct.pack("<HHh", 0x45, cadence, power),
                struct.pack("<HH", 0, speed),
            ]
        else:
            parts = [struct.pack("<HHH3shB", 0x254, speed, cadence, distance, power, 0)]
        return [(self._data, part) for part in parts]

    def _on_write(self, connection, command):
        self.commands.append(bytes(command))
        if not self._indicating:
            self.violations.append(f"{command.hex()} came before indications were on")
        if self._answering:
            self.violations.append(f"{command.hex()} came before the last command was answered")
        if self.answers:
            self._answering = self._answer_task = asyncio.create_task(self._answer(bytes(command)))

    async def _answer(self, command):
        await asyncio.sleep(self.grant_s if command == b"\0" else 0.01)
        result, self._answering = self._obey(command), None
        await self._device.indicate_subscribers(self._control, bytes([0x80, command[0], result]))

    def _obey(self, command):
        opcode = command[0]
        if self.held_by_another_app or (opcode == 0x00 and self._granted and self.grants_once):
            return 0x05
        if opcode == 0x00:
            self._granted, self._simulating = True, False
        elif not self._granted:
            self.violations.append(f"{command.hex()} came without control")
            return 0x05
        elif opcode in self.unsupported or opcode not in (0x05, 0x07, 0x11):
            return 0x02
        elif opcode == 0x07:
            self._started = True
        elif opcode == 0x11:
            wind, grade, crr, cw = struct.unpack("<hhBB", command[1:])
            rolling_n = crr / 1e4 * ASSUMED_MASS_KG * GRAVITY
            self.load = Road(grade / 1e4, ASSUMED_MASS_KG, rolling_n, cw / 200, wind / 1000)
            self._simulating = True
        elif not 0 <= (power_w := struct.unpack("<h", command[1:])[0]) <= 800:
            return 0x03
        elif not (self.erg_needs_restart and self._simulating):
            self.load = float(power_w)
        return 0x01


if __name__ == "__main__":
    from coach.cli.main import main

    with Radio() as air:
        air.add(EmulatedTrainer())
        air.add(EmulatedPowerMeter("Emulated power meter"))
        air.add(EmulatedStrap("Emulated strap"))
        main()
