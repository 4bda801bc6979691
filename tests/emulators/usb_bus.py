"""ANT+ sticks behind pyusb's own interface to libusb, so that all of pyusb runs."""

import errno
import time
from array import array
from types import SimpleNamespace

import usb.backend
from usb.core import USBError, USBTimeoutError

from tests.emulators.ant import Radio


class Descriptor(SimpleNamespace):
    def __getattr__(self, name):
        return 0


class UsbStick:
    """`refusal` is the error number that claiming it gives. Its sensors send a page whenever it is idle."""

    def __init__(self, *sensors, product=0x1008, refusal=0):
        self.radio = Radio(sensors)
        self.product, self.refusal = product, refusal
        self.plugged_in = self.kernel_driver = True
        self.claimed = False
        self.output = b""


class Bus(usb.backend.IBackend):
    def __init__(self, *sticks):
        self.sticks = sticks

    def enumerate_devices(self):
        return [stick for stick in self.sticks if stick.plugged_in]

    def get_device_descriptor(self, stick):
        return Descriptor(idVendor=0x0FCF, idProduct=stick.product, bNumConfigurations=1)

    def get_configuration_descriptor(self, stick, config):
        return Descriptor(bNumInterfaces=1, bConfigurationValue=1)

    def get_interface_descriptor(self, stick, interface, alternative, config):
        if interface or alternative:
            raise IndexError
        return Descriptor(bNumEndpoints=2)

    def get_endpoint_descriptor(self, stick, endpoint, *_):
        return Descriptor(bEndpointAddress=(0x81, 0x01)[endpoint], bmAttributes=2, wMaxPacketSize=64)

    def open_device(self, stick):
        return stick

    def close_device(self, stick):
        pass

    def get_configuration(self, stick):
        return 1

    def is_kernel_driver_active(self, stick, interface):
        return stick.kernel_driver and not stick.refusal

    def detach_kernel_driver(self, stick, interface):
        stick.kernel_driver = False

    def attach_kernel_driver(self, stick, interface):
        stick.kernel_driver = not stick.claimed

    def claim_interface(self, stick, interface):
        if stick.refusal or stick.kernel_driver:
            raise USBError("Refused", errno=stick.refusal or errno.EBUSY)
        stick.claimed = True

    def release_interface(self, stick, interface):
        stick.claimed = False

    def bulk_write(self, stick, endpoint, interface, data, timeout_ms):
        self._require(stick, endpoint == 0x01)
        stick.output += stick.radio.write(bytes(data))
        return len(data)

    def bulk_read(self, stick, endpoint, interface, buffer, timeout_ms):
        self._require(stick, endpoint == 0x81)
        if not stick.output:
            time.sleep(timeout_ms / 1000)
            stick.output = stick.radio.tick()
            raise USBTimeoutError("Timed out", errno=errno.ETIMEDOUT)
        data, stick.output = stick.output[: len(buffer)], stick.output[len(buffer) :]
        buffer[: len(data)] = array("B", data)
        return len(data)

    def _require(self, stick, right_endpoint):
        if not (stick.plugged_in and right_endpoint):
            raise USBError("No such device", errno=errno.ENODEV)
