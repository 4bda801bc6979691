"""Finding Bluetooth devices, and saying why the radio cannot be used."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Literal

from bleak import BleakScanner
from bleak.backends.device import BLEDevice
from bleak.backends.scanner import AdvertisementData
from bleak.exc import BleakBluetoothNotAvailableError, BleakError

from hardware.bluetooth import gatt
from hardware.errors import DeviceError

SCAN_S = 4.0

Kind = Literal["trainer", "power meter", "heart-rate strap"]
KINDS: dict[str, Kind] = {
    gatt.FITNESS_MACHINE: "trainer",
    gatt.CYCLING_POWER: "power meter",
    gatt.HEART_RATE: "heart-rate strap",
}
GIVE_POWER: tuple[Kind, ...] = ("trainer", "power meter")

# TimeoutError is an OSError. D-Bus raises EOFError when its socket closes.
RADIO_ERRORS = (BleakError, OSError, EOFError)


@dataclass(frozen=True)
class Nearby:
    """`kind` is None for a device that advertises nothing of use. Its name may be empty."""

    name: str
    address: str
    kind: Kind | None
    signal_dbm: int
    device: BLEDevice = field(compare=False, repr=False)

    @property
    def label(self) -> str:
        return self.name or self.address

    @property
    def has_signal(self) -> bool:
        """Systems give 127, or 0, for a strength that they do not know."""
        return self.signal_dbm < 0

    def may_be(self, kinds: tuple[Kind, ...], name: str) -> bool:
        """Whether it goes by that part of a name. Only a name finds one that advertises no service."""
        return name.casefold() in self.name.casefold() and (self.kind in kinds if self.kind else bool(name))


async def discover(duration_s: float, enough: Callable[[list[Nearby]], bool]) -> list[Nearby]:
    """Listen until what was heard is `enough`. Trainers come first, and the nearest of each kind."""
    try:
        async with BleakScanner() as scanner:
            clock = asyncio.get_running_loop().time
            deadline_s = clock() + duration_s
            while True:
                await asyncio.sleep(0.1)
                heard = scanner.discovered_devices_and_advertisement_data.values()
                nearby = sorted((_nearby(*pair) for pair in heard), key=_rank)
                if enough(nearby) or clock() >= deadline_s:
                    return nearby
    except RADIO_ERRORS as error:
        raise radio_fault(error) from error


def scan(duration_s: float = SCAN_S, cancel: threading.Event | None = None, name: str = "") -> list[Nearby]:
    """The trainers, power meters and straps in range, and whatever else has `name` in its name."""
    listening = discover(duration_s, lambda _: cancel is not None and cancel.is_set())
    # On Windows bleak hangs on a thread where Qt or a screen grabber has set up COM, so it gets a new one.
    with ThreadPoolExecutor(1, "Bluetooth scan") as pool:
        return [
            device
            for device in pool.submit(asyncio.run, listening).result()
            if device.kind or device.may_be((), name)
        ]


def unique_name(device: Nearby, nearby: list[Nearby]) -> str:
    """What to ask for to get this device: its name, or its address if another has that name too."""
    return device.label if [other.label for other in nearby].count(device.label) == 1 else device.address


def radio_fault(error: Exception) -> DeviceError:
    cause = error.reason.name if isinstance(error, BleakBluetoothNotAvailableError) else ""
    if cause == "POWERED_OFF":
        return DeviceError("radio_off", "Bluetooth is turned off. Turn it on in the system's settings.")
    if cause.startswith("DENIED") or isinstance(error, PermissionError) or "AccessDenied" in str(error):
        return DeviceError(
            "forbidden",
            "Derny has no permission to use Bluetooth. Allow it in the system's privacy settings.",
        )
    if cause.startswith("NO_"):
        return DeviceError("no_radio", "This computer has no Bluetooth LE adapter. Plug in a USB one.")
    return DeviceError(
        "no_service",
        "The system's Bluetooth service does not answer. Turn Bluetooth off and on; on Linux, start BlueZ.",
    )


def _nearby(device: BLEDevice, advertisement: AdvertisementData) -> Nearby:
    services = {uuid.lower() for uuid in (*advertisement.service_uuids, *advertisement.service_data)}
    kind = next((kind for uuid, kind in KINDS.items() if uuid in services), None)
    # The name is whatever the device sends, and ends up in a terminal.
    name = "".join(filter(str.isprintable, advertisement.local_name or device.name or "")).strip()
    return Nearby(name, device.address, kind, advertisement.rssi, device)


def _rank(nearby: Nearby) -> tuple[int, bool, int]:
    return [*KINDS.values(), None].index(nearby.kind), not nearby.has_signal, -nearby.signal_dbm
