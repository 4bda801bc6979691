"""Which ANT+ sensors are in range."""

import threading
import time

from hardware.ant.sensors import Sensor
from hardware.ant.source import AntSource
from hardware.errors import DeviceError

# After the first sensor is heard, so that those with a weak signal are heard too.
LISTEN_S = 2.0


def survey(port: str | None, cancel: threading.Event) -> list[Sensor]:
    """It only listens. If it hears nothing, a DeviceError says why."""
    source = AntSource(port)
    source.start()
    try:
        while not source.sensors and not cancel.is_set():
            if (status := source.status()).reason:
                raise DeviceError(status.reason, status.message)
            time.sleep(0.05)
        cancel.wait(LISTEN_S)
        return source.sensors
    finally:
        source.stop()
