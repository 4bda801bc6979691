"""Keeps a Fitness Machine at the newest load: one command at a time, and none before control is granted."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from bleak import BleakClient

from hardware.bluetooth import commands, gatt
from hardware.bluetooth.link import POLL_S, offers, subscribe
from hardware.bluetooth.radio import RADIO_ERRORS
from hardware.load import Erg, Load, Released, Slope
from hardware.traffic import Traffic

ANSWER_S = 3.0
ASK_AGAIN_S = 3.0
# Trainers fall behind if they get more than a few targets a second.
BETWEEN_TARGETS_S = 0.2

NO_CONTROL = "This device only measures, so Derny cannot set the load. Meet the target with your gears."
TAKEN = "Another app controls the trainer, so Derny cannot set the load. Close that app."
NO_ANSWER = "The trainer does not answer commands, so the load may be wrong. Switch it off and on."
REFUSED = "The trainer refused the load that was asked for."
NO_ERG = "This trainer has no ERG mode, so its load is off. Choose slope."
NO_SLOPE = "This trainer cannot simulate a slope, so its load is off wherever one is asked for."


class Control:
    def __init__(self, client: BleakClient, load: Callable[[], Load], traffic: Traffic | None = None) -> None:
        self.granted = False
        self._client = client
        self._load = load
        self._traffic = traffic or Traffic()
        self._abilities = commands.Abilities()
        self._indications: asyncio.Queue[bytes] = asyncio.Queue()
        self._one_at_a_time = asyncio.Lock()
        self._sent: bytes | None = None
        self._trouble = ""
        self._has_asked = False

    @property
    def warning(self) -> str:
        load, abilities = self._load(), self._abilities
        if not (abilities.erg or abilities.slope):
            return NO_CONTROL
        if isinstance(load, Erg) and not abilities.erg:
            return NO_ERG
        if isinstance(load, Slope) and not abilities.slope:
            return NO_SLOPE
        return self._trouble

    @property
    def sets_load(self) -> bool:
        return self.granted and (self._abilities.erg or self._abilities.slope)

    async def run(self) -> None:
        try:
            if offers(self._client, gatt.MACHINE_STATUS):
                await subscribe(self._client, gatt.MACHINE_STATUS, self._take_status)
            await subscribe(self._client, gatt.CONTROL_POINT, self._take_answer)
        except RADIO_ERRORS:
            self._trouble = TAKEN
            return
        feature, power_range = await self._read(gatt.MACHINE_FEATURE), await self._read(gatt.POWER_RANGE)
        self._abilities = commands.read_abilities(feature, power_range)
        while True:
            # Cut off halfway, a command would still be unanswered when the release is sent.
            await asyncio.sleep(await asyncio.shield(self._step()))

    async def release(self) -> None:
        """It is tried even without control: a trainer may hold our load while it says that we have none."""
        async with self._one_at_a_time:
            if self._has_asked and (command := commands.command_for(Released(), self._abilities)):
                await self._ask(command)

    async def _step(self) -> float:
        """Send what is due, and return how long to wait."""
        async with self._one_at_a_time:
            command = commands.command_for(self._load(), self._abilities)
            if not self.granted:
                return 0.0 if await self._take_control() else ASK_AGAIN_S
            if command is None or command == self._sent:
                return POLL_S
            if self._sent and (self._sent[0], command[0]) == commands.SLOPE_TO_ERG:
                # A JetBlack Victory leaves simulation only when it is asked for control anew.
                # FortiusANT refuses that, and leaves us in control.
                self._sent = None
                await self._request_control()
                return 0.0
            await self._set(command)
            return BETWEEN_TARGETS_S

    async def _take_control(self) -> bool:
        self._sent = None
        result = await self._request_control()
        self.granted = result in commands.GRANTS
        if result is not None and not self.granted:
            # A bridge also refuses one that has control from before. Then it takes a release.
            release = commands.command_for(Released(), self._abilities)
            self.granted = release is not None and await self._ask(release) == commands.SUCCESS
        self._trouble = "" if self.granted else NO_ANSWER if result is None else TAKEN
        return self.granted

    async def _request_control(self) -> int | None:
        self._has_asked = True
        result = await self._ask(commands.REQUEST_CONTROL)
        if result in commands.GRANTS:
            # Some consoles send nothing before this. One that is running already may refuse it.
            await self._ask(commands.START)
        return result

    async def _set(self, command: bytes) -> None:
        result = await self._ask(command)
        self._sent = command if result == commands.SUCCESS else None
        if result == commands.NOT_SUPPORTED and command[0] == commands.TARGET_POWER:
            self._abilities = replace(self._abilities, erg=False)
        elif result == commands.NOT_SUPPORTED:
            self._abilities = replace(self._abilities, slope=False)
        elif result == commands.NOT_PERMITTED:
            self.granted, self._trouble = False, TAKEN
        elif self.granted:
            self._trouble = {commands.SUCCESS: "", None: NO_ANSWER}.get(result, REFUSED)

    async def _ask(self, command: bytes) -> int | None:
        """The trainer's result, or None if it gave none."""
        while not self._indications.empty():
            self._indications.get_nowait()
        with suppress(*RADIO_ERRORS):
            async with asyncio.timeout(ANSWER_S):
                self._traffic.sent(command, gatt.CONTROL_POINT)
                await self._client.write_gatt_char(gatt.CONTROL_POINT, command, response=True)
                while (result := commands.result_of(command, await self._indications.get())) is None:
                    continue
                return result
        return None

    async def _read(self, uuid: str) -> bytes:
        with suppress(*RADIO_ERRORS):
            value = bytes(await self._client.read_gatt_char(uuid))
            self._traffic.heard(value, time.monotonic(), uuid)
            return value
        return b""

    def _take_answer(self, packet: bytes) -> None:
        self._traffic.heard(packet, time.monotonic(), gatt.CONTROL_POINT)
        self._indications.put_nowait(packet)

    def _take_status(self, packet: bytes) -> None:
        self._traffic.heard(packet, time.monotonic(), gatt.MACHINE_STATUS)
        if packet[:1] in commands.CONTROL_ENDED:
            self.granted = False
