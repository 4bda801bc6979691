"""A source whose thread connects, reads until something fails, says why, and tries again."""

import logging
import queue
import threading
import time
from abc import ABC, abstractmethod

from hardware.errors import DeviceError
from hardware.load import Load, Released
from hardware.reading import Reading
from hardware.source import Status
from hardware.traffic import Traffic

RETRY_S = 1.0
# A driver can hang in open or close. The thread is then left behind, so that the app still closes.
STOP_S = 5.0
# With the time that a release takes to arrive, this is within 3 s.
LAPSE_S = 2.0

log = logging.getLogger(__name__)


class ReconnectingSource(ABC):
    """The base of every device. A load lapses unless it is set again within `lapse_s`."""

    def __init__(self, connecting_message: str, lapse_s: float = LAPSE_S) -> None:
        self.traffic = Traffic()
        self._readings: queue.SimpleQueue[Reading] = queue.SimpleQueue()
        self._status = Status(connected=False, message=connecting_message)
        self._lapse_s = lapse_s
        self._asked: tuple[Load, float] = (Released(), 0.0)
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._keep_connected, name=type(self).__name__, daemon=True)

    @abstractmethod
    def _connect_and_read(self) -> None:
        """Return once `_stopping` is set and the load is released, or raise DeviceError."""

    def start(self) -> None:
        self._thread.start()

    def read(self, timeout_s: float) -> Reading | None:
        try:
            return self._readings.get(timeout=max(timeout_s, 0.0))
        except queue.Empty:
            return None

    def status(self) -> Status:
        return self._status

    def set_load(self, load: Load) -> None:
        self._asked = (load, time.monotonic())

    @property
    def _load(self) -> Load:
        """The load in force."""
        load, asked_s = self._asked
        return load if time.monotonic() - asked_s <= self._lapse_s else Released()

    def stop(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join(STOP_S)

    def _report(self, error: DeviceError) -> None:
        self._status = Status(connected=False, message=str(error), reason=error.reason)

    def _keep_connected(self) -> None:
        while not self._stopping.is_set():
            try:
                self._connect_and_read()
            except DeviceError as error:
                self._report(error)
            except Exception as error:
                # Drivers raise all sorts of things, and none of them may end a ride.
                if repr(error) not in self._status.message:
                    log.warning("The device's driver failed", exc_info=True)
                self._report(DeviceError("failed", f"The device's driver failed ({error!r}). Trying again."))
            self._stopping.wait(RETRY_S)
        self._status = Status(connected=False, message="Disconnected.")
