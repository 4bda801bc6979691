"""The air between bleak and emulated devices: bumble's Bluetooth stack, on virtual controllers.

bleak's own front end runs. Only its back ends for the operating system are replaced.
"""

import asyncio
import itertools
import threading
from contextlib import ExitStack, suppress
from unittest import mock

from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakBluetoothNotAvailableError, BleakError
from bleak.uuids import normalize_uuid_str
from bumble.controller import Controller
from bumble.core import AdvertisingData, BaseBumbleError
from bumble.device import Device, Peer
from bumble.hci import Address
from bumble.host import Host
from bumble.link import LocalLink
from bumble.transport.common import AsyncPipeSink


class Radio:
    """Within its `with` block, bleak sees what was given to `add`, and never the machine's own adapter.

    Set `unavailable` to one of bleak's reasons to turn it off.
    """

    def __init__(self):
        self.unavailable = None
        self.scans = 0
        self.signals_dbm = {}
        self.loop = asyncio.new_event_loop()
        self._link = LocalLink()
        self._numbers = itertools.count(1)
        self._thread = threading.Thread(target=self.loop.run_forever, name="Emulated radio", daemon=True)
        self._patches = ExitStack()

    def __enter__(self):
        self._thread.start()
        for role, backend in (("client", _Client), ("scanner", _Scanner)):
            bound = type(backend.__name__, (backend,), {"radio": self})
            chooser = f"bleak.get_platform_{role}_backend_type"
            self._patches.enter_context(mock.patch(chooser, return_value=(bound, "bumble")))
        return self

    def __exit__(self, *error):
        self._patches.close()
        self.run(_cancel_other_tasks())
        self.loop.call_soon_threadsafe(self.loop.stop)
        self._thread.join()
        self.loop.close()

    def add(self, peripheral):
        self.run(peripheral.switch_on(self))
        return peripheral

    def run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self.loop).result(30)

    async def relay(self, coroutine):
        """Await, from another thread's loop, what must run on the radio's."""
        try:
            return await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(coroutine, self.loop))
        except BaseBumbleError as error:
            raise BleakError(str(error)) from error
        except asyncio.CancelledError:
            if asyncio.current_task().cancelling():
                raise
            # This is how bumble ends a request whose link has gone.
            raise BleakError("Not connected") from None

    async def new_device(self, services=()):
        address = f"F0:00:00:00:{next(self._numbers):04X}"
        address = f"{address[:-2]}:{address[-2:]}"
        controller = Controller(address, link=self._link, public_address=address)
        device = Device(address=Address(address), host=Host(controller, AsyncPipeSink(controller)))
        device.add_services(services)
        await device.power_on()
        return device


async def _cancel_other_tasks():
    # Again and again, because asyncio.wait_for can swallow a cancellation.
    while tasks := asyncio.all_tasks() - {asyncio.current_task()}:
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks, timeout=0.1)


def _on_this_loop(callback):
    """`callback`, made callable from the radio's thread."""
    loop = asyncio.get_running_loop()

    def call(*arguments):
        with suppress(RuntimeError):  # The loop has closed.
            loop.call_soon_threadsafe(callback, *arguments)

    return call


def _uuid(uuid):
    return normalize_uuid_str(uuid.to_hex_str("-"))


class _Scanner(BaseBleakScanner):
    radio: Radio

    def __init__(self, detection_callback, service_uuids, scanning_mode, **options):
        super().__init__(detection_callback, service_uuids)

    async def start(self):
        if self.radio.unavailable:
            raise BleakBluetoothNotAvailableError("Bluetooth is not available", self.radio.unavailable)
        self.radio.scans += 1
        self._central = await self.radio.relay(self.radio.new_device())
        self._central.on("advertisement", _on_this_loop(self._hear))
        await self.radio.relay(self._central.start_scanning())

    async def stop(self):
        await self.radio.relay(self._central.stop_scanning())

    def _hear(self, advertisement):
        name = advertisement.data.get(AdvertisingData.COMPLETE_LOCAL_NAME)
        services = advertisement.data.get(AdvertisingData.COMPLETE_LIST_OF_16_BIT_SERVICE_CLASS_UUIDS) or []
        address = advertisement.address.to_string(False)
        signal_dbm = self.radio.signals_dbm.get(address, advertisement.rssi)
        data = AdvertisementData(name, {}, {}, list(map(_uuid, services)), None, signal_dbm, ())
        self.call_detection_callbacks(self.create_or_update_device(address, address, name, None, data), data)


class _Client(BaseBleakClient):
    radio: Radio
    mtu_size = 23
    is_connected = False
    pair = unpair = stop_notify = read_gatt_descriptor = write_gatt_descriptor = None

    async def connect(self, pair, **options):
        await self.radio.relay(self._connect())

    async def _connect(self):
        central = await self.radio.new_device()
        self._connection = await central.connect(Address(self.address), timeout=self._timeout)
        self.is_connected = True
        self._connection.on("disconnection", lambda reason: setattr(self, "is_connected", False))
        self.services = BleakGATTServiceCollection()
        for found in await Peer(self._connection).discover_services():
            service = BleakGATTService(found, found.handle, _uuid(found.uuid))
            self.services.add_service(service)
            for proxy in await found.discover_characteristics():
                properties = str(proxy.properties).lower().split("|")
                self.services.add_characteristic(
                    BleakGATTCharacteristic(
                        proxy, proxy.handle, _uuid(proxy.uuid), properties, lambda: 20, service
                    )
                )

    async def disconnect(self):
        if self.is_connected:
            await self.radio.relay(self._connection.disconnect())

    async def _request(self, method, *arguments):
        if not self.is_connected:
            raise BleakError("Not connected")
        return await self.radio.relay(method(*arguments))

    async def read_gatt_char(self, characteristic, **options):
        return bytearray(await self._request(characteristic.obj.read_value))

    async def write_gatt_char(self, characteristic, data, response):
        await self._request(characteristic.obj.write_value, bytes(data), response)

    async def start_notify(self, characteristic, callback, **options):
        await self._request(characteristic.obj.subscribe, _on_this_loop(callback))
