"""What trainers and straps share: find the device, connect, listen, and notice when it goes."""

import asyncio
import math
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from functools import partial

from bleak import BleakClient

from hardware.bluetooth.decoder import PARSERS, Decoder
from hardware.bluetooth.radio import RADIO_ERRORS, SCAN_S, Kind, Nearby, discover
from hardware.errors import DeviceError
from hardware.latest import Quantity
from hardware.reconnecting import ReconnectingSource
from hardware.source import Status

# Without an exact name, it listens this long for a better match than the first.
SETTLE_S = 2.0
CONNECT_S = 20.0
PART_S = 1.5
POLL_S = 0.05
# A link can die without a word, so after this long without data it is made anew.
GIVE_UP_S = 15.0


class BluetoothSource(ReconnectingSource):
    """`name` is a device's name, part of it, or its address. With None it takes the nearest.

    It has a thread and an event loop of its own, as bleak needs on Windows.
    """

    noun: str
    kinds: tuple[Kind, ...]
    quantity: Quantity
    # The device must have one of these characteristics.
    needs: tuple[str, ...]
    silence_s: float
    wake_up: str
    # What it means when packets keep coming without the quantity. Empty if that is only silence.
    lacks = ""

    def __init__(self, name: str | None, lapse_s: float = math.inf) -> None:
        self._name = (name or "").strip()
        super().__init__(f"Looking for {self._name or f'a Bluetooth {self.noun}'}…", lapse_s)
        self._known: Nearby | None = None
        # When the quantity last came on this connection, and when any packet that could hold it.
        self._heard_s: float | None = None
        self._packet_s = -math.inf

    def _keep_connected(self) -> None:
        # One loop for all attempts: bleak keeps a connection to BlueZ for each loop that it has met.
        with asyncio.Runner() as self._runner:
            super()._keep_connected()

    def _connect_and_read(self) -> None:
        self._runner.run(self._until_stopped())

    @asynccontextmanager
    async def _in_use(self, client: BleakClient) -> AsyncIterator[None]:
        """What goes on beside the listening."""
        yield

    def _working_status(self) -> Status:
        return Status(connected=True)

    async def _until_stopped(self) -> None:
        work = asyncio.create_task(self._find_and_use())
        while not work.done() and not self._stopping.is_set():
            await asyncio.wait([work], timeout=POLL_S)
        work.cancel()
        with suppress(asyncio.CancelledError):
            await work

    async def _find_and_use(self) -> None:
        found = await self._find()
        client = BleakClient(found.device, timeout=CONNECT_S)
        try:
            async with asyncio.timeout(CONNECT_S):
                await client.connect()
                await self._listen(client, found)
            self._known = found
            async with self._in_use(client):
                await self._watch(client, found.label)
        except RADIO_ERRORS as error:
            raise DeviceError(
                "refused", f"{found.label} was found but does not connect. Close other apps that use it."
            ) from error
        finally:
            with suppress(*RADIO_ERRORS):
                await asyncio.wait_for(client.disconnect(), PART_S)

    async def _find(self) -> Nearby:
        settled_s = time.monotonic() + SETTLE_S

        def enough(heard: list[Nearby]) -> bool:
            settled = time.monotonic() >= settled_s
            return any(self._is_certain(device) or (settled and self._will_do(device)) for device in heard)

        nearby = await discover(SCAN_S, enough)
        found = next(filter(self._is_certain, nearby), None) or next(filter(self._will_do, nearby), None)
        if found:
            return found
        if self._known:
            raise self._lost(self._known.label)
        raise DeviceError(
            "not_found",
            f"No Bluetooth {self.noun}{f' called {self._name}' if self._name else ''} is in range. "
            f"{self.wake_up}, and close other apps that use it.",
        )

    def _is_certain(self, nearby: Nearby) -> bool:
        if self._known:
            return nearby.address == self._known.address
        return bool(self._name) and self._name.casefold() in (
            nearby.name.casefold(),
            nearby.address.casefold(),
        )

    def _will_do(self, nearby: Nearby) -> bool:
        if self._known:
            # Some take a new address when switched on again. Any other device may be a neighbour's.
            return bool(nearby.name) and nearby.name == self._known.name
        return nearby.may_be(self.kinds, self._name)

    async def _listen(self, client: BleakClient, found: Nearby) -> None:
        offered = [uuid for uuid in PARSERS if offers(client, uuid)]
        if not set(offered) & set(self.needs):
            raise DeviceError("not_a_trainer", f"{found.label} is not a {self.noun}. Choose another device.")
        self._heard_s, decoder = None, Decoder()
        self.traffic.linked()
        for uuid in offered:
            try:
                await subscribe(client, uuid, partial(self._take, decoder, uuid))
            except RADIO_ERRORS:
                if uuid in self.needs:
                    raise

    def _take(self, decoder: Decoder, uuid: str, packet: bytes) -> None:
        time_s = time.monotonic()
        self.traffic.heard(packet, time_s, uuid)
        if uuid in self.needs:
            self._packet_s = time_s
        if reading := decoder.feed(uuid, packet, time_s, self.quantity):
            self._heard_s, self._status = reading.time_s, self._working_status()
            self._readings.put(reading)

    async def _watch(self, client: BleakClient, label: str) -> None:
        connected_s = time.monotonic()
        silent = DeviceError("silent", f"{label} is connected, but sends no data. {self.wake_up}.")
        while client.is_connected:
            quiet_s = time.monotonic() - (self._heard_s or connected_s)
            lacking = (
                self.lacks and not self._heard_s and time.monotonic() - self._packet_s < 2 * self.silence_s
            )
            if quiet_s > GIVE_UP_S and not lacking:
                raise silent
            # The first packet can wait on control being granted.
            if quiet_s > self.silence_s * (1 if self._heard_s else 2):
                self._report(DeviceError("no_power", f"{label} {self.lacks}") if lacking else silent)
            await asyncio.sleep(POLL_S)
        raise self._lost(label)

    def _lost(self, label: str) -> DeviceError:
        return DeviceError(
            "lost", f"The link to {label} was lost. Check its power; Derny reconnects by itself."
        )


def offers(client: BleakClient, uuid: str) -> bool:
    return any(characteristic.uuid == uuid for characteristic in client.services.characteristics.values())


async def subscribe(client: BleakClient, uuid: str, take: Callable[[bytes], None]) -> None:
    # bleak refuses a bare UUID when two services have it.
    first = next(found for found in client.services.characteristics.values() if found.uuid == uuid)
    await client.start_notify(first, lambda _, packet: take(bytes(packet)))
