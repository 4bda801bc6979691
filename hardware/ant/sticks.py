"""Opening a stick, on a serial port or through libusb. All trouble comes as DeviceError."""

import errno
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from typing import Any, NamedTuple

import serial
import usb.core
import usb.util
from usb.backend import libusb0, libusb1

from hardware.ant.faults import fault
from hardware.computrainer.faults import why_not_opened
from hardware.computrainer.ports import OPEN_ERRORS, PORT_ERRORS
from hardware.errors import DeviceError

USB = "USB"
# Dynastream's ANTUSB2 and ANTUSB-m.
VENDOR, PRODUCTS = 0x0FCF, (0x1008, 0x1009)
WAIT_MS = 50
WRITE_MS = 1000


class Stick(NamedTuple):
    # Whatever has come, after a short wait at most.
    read: Callable[[], bytes]
    write: Callable[[bytes], object]


def opened(port: str) -> AbstractContextManager[Stick]:
    return _on_usb() if port == USB else _on_serial_port(port)


@contextmanager
def _on_serial_port(name: str) -> Iterator[Stick]:
    try:
        line = serial.Serial(
            name, 115200, timeout=WAIT_MS / 1000, write_timeout=WRITE_MS / 1000, exclusive=True
        )
    except OPEN_ERRORS as error:
        raise fault(why_not_opened(error), name) from error
    try:
        with line:
            yield Stick(lambda: line.read(1) + line.read(line.in_waiting), line.write)
    except serial.SerialTimeoutException as error:
        raise fault("failing", name) from error
    except PORT_ERRORS as error:
        raise fault("unplugged", name) from error


def backends() -> list[Any]:
    """Garmin's driver for Windows is libusb-win32, which only the older library is sure to know."""
    if os.environ.get("DERNY_USB") == "off":
        raise fault("no_stick")
    found = []
    with suppress(ImportError):
        import libusb_package

        found.append(libusb1.get_backend(libusb_package.find_library))
    return list(dict.fromkeys(filter(None, [*found, libusb1.get_backend(), libusb0.get_backend()])))


@contextmanager
def _on_usb() -> Iterator[Stick]:
    """The first stick that no other program holds."""
    libraries = backends()
    refusal = fault("no_stick" if libraries else "no_libusb")
    for backend in libraries:
        for device in usb.core.find(find_all=True, backend=backend, idVendor=VENDOR):
            if device.idProduct not in PRODUCTS:
                continue
            with ExitStack() as held:
                try:
                    stick = _claim(device, held)
                except (usb.core.USBError, NotImplementedError) as error:
                    refusal = _why_not_claimed(error)
                    continue
                try:
                    yield stick
                except usb.core.USBError as error:
                    raise fault("unplugged", USB) from error
                return
    raise refusal


def _claim(device: Any, held: ExitStack) -> Stick:
    def give_back() -> None:
        with suppress(usb.core.USBError):
            usb.util.release_interface(device, 0)
            device.attach_kernel_driver(0)

    def read() -> bytes:
        try:
            return bytes(inward.read(inward.wMaxPacketSize, WAIT_MS))
        except usb.core.USBTimeoutError:
            return b""

    held.callback(usb.util.dispose_resources, device)
    with suppress(NotImplementedError):
        # Linux gives an ANTUSB2 to its serial driver.
        if device.is_kernel_driver_active(0):
            device.detach_kernel_driver(0)
            held.callback(give_back)
    try:
        configuration = device.get_active_configuration()
    except usb.core.USBError:
        # Only if there is none: it would cut off a program that has the stick.
        device.set_configuration()
        configuration = device.get_active_configuration()
    usb.util.claim_interface(device, 0)
    outward, inward = sorted(configuration[0, 0], key=lambda endpoint: endpoint.bEndpointAddress)
    return Stick(read, lambda data: outward.write(data, WRITE_MS))


def _why_not_claimed(error: Exception) -> DeviceError:
    code = getattr(error, "errno", None)
    if code == errno.EACCES and sys.platform == "linux":
        return fault("no_udev_rule")
    # Elsewhere "access denied" means that it is in use.
    return fault("busy" if code in (errno.EBUSY, errno.EACCES) else "failing", USB)
