"""Listing serial ports, opening one, and greeting the unit on it."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import serial
from serial.tools import list_ports

from hardware.computrainer.commands import HELLO, LINK_UP
from hardware.computrainer.faults import fault, why_not_opened
from hardware.computrainer.frames import FRAME_BYTES, IDLE, Deframer

if sys.platform == "win32":
    PORT_ERRORS: tuple[type[Exception], ...] = (OSError,)
else:
    import termios

    # pyserial lets this one through when a port vanishes.
    PORT_ERRORS = (OSError, termios.error)

OPEN_ERRORS: tuple[type[Exception], ...] = (*PORT_ERRORS, ValueError)
BAUD = 2400
ANSWER_S = 1.0
# The stock cable's FTDI chip. Much else has it too, so it only sorts the list.
STOCK_CABLE = (0x0403, 0x6001)


@dataclass(frozen=True)
class Port:
    name: str
    description: str = ""
    usb: bool = False
    serial_number: str | None = None


def serial_ports() -> list[Port]:
    """The likeliest first."""
    found = sorted(
        list_ports.comports(),
        key=lambda port: ((port.vid, port.pid) != STOCK_CABLE, port.vid is None, port.device),
    )
    return [
        Port(
            port.device,
            "" if port.description == "n/a" else port.description,
            port.vid is not None,
            port.serial_number,
        )
        for port in found
    ]


@contextmanager
def linked(name: str) -> Iterator[serial.Serial]:
    """The open port, with a CompuTrainer waiting for commands. All trouble comes as DeviceError."""
    try:
        line = serial.Serial(name, BAUD, timeout=0.05, write_timeout=1.0, exclusive=True)
    except OPEN_ERRORS as error:
        raise fault(why_not_opened(error), name) from error
    try:
        with line:
            _shake_hands(line, name)
            yield line
    except serial.SerialTimeoutException as error:
        raise fault("blocked", name) from error
    except PORT_ERRORS as error:
        raise fault("unplugged", name) from error


def receive(line: serial.Serial) -> bytes:
    """Whatever has come, after a short wait at most."""
    return line.read(max(FRAME_BYTES, line.in_waiting))


def _shake_hands(line: serial.Serial, name: str) -> None:
    line.reset_input_buffer()
    line.write(HELLO)
    heard = b""
    deadline_s = time.monotonic() + ANSWER_S
    while time.monotonic() < deadline_s:
        heard = heard[-1024:] + receive(line)
        if LINK_UP in heard or _is_streaming(heard):
            return
    raise fault("not_a_trainer" if heard.strip(bytes([IDLE, 0])) else "no_answer", name)


def _is_streaming(heard: bytes) -> bool:
    """A unit that was in use a moment ago may not answer, but goes on once it gets commands."""
    return sum(isinstance(item, bytes) for item in Deframer().feed(heard)[-5:]) >= 4
