"""The one interface to whatever gives readings."""

from dataclasses import dataclass
from typing import Protocol

from hardware.load import Load
from hardware.reading import Reading


@dataclass(frozen=True)
class Status:
    """How a source is doing, in words for the rider."""

    connected: bool
    # While it is not connected: why, and what to do.
    message: str = ""
    # A short key for that cause, as in DeviceError. Empty while it is only connecting.
    reason: str = ""
    # What does not stop a ride: no calibration, a slow read rate, a lost strap.
    warnings: tuple[str, ...] = ()
    # What a Bluetooth device calls itself: the nearest one may be a neighbour's.
    device: str = ""
    controls_load: bool = False
    # A CompuTrainer's roll-down figure, and whether it was stored since power-on.
    roll_down_lb: float | None = None
    calibrated: bool | None = None
    # The boxes of the screen that are being read, as x, y, width and height: keep windows off them.
    watching: tuple[tuple[int, int, int, int], ...] = ()
    # An older CompuTrainer keeps its own air drag, so its wheel's speed is not the rider's.
    ignores_drag: bool = False


class Source(Protocol):
    """It does its I/O on a thread of its own, and reconnects by itself. Only `read` and `stop` wait."""

    def start(self) -> None:
        """Begin to connect. Trouble shows in `status`; DeviceError is for what no retry can cure."""

    def read(self, timeout_s: float) -> Reading | None:
        """The next reading, stamped by time.monotonic(), or None. Data flows at 1 Hz or more."""

    def status(self) -> Status: ...

    def set_load(self, load: Load) -> None:
        """The newest load wins. Set it again every second, or it may lapse. A source with none ignores it."""

    def stop(self) -> None:
        """Release the load, close the device and end the thread."""
