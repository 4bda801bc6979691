"""A Bluetooth trainer or power meter as a source."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from bleak import BleakClient

from hardware.bluetooth import gatt
from hardware.bluetooth.control import ANSWER_S, NO_CONTROL, Control
from hardware.bluetooth.link import BluetoothSource, offers
from hardware.bluetooth.radio import GIVE_POWER
from hardware.source import Status


class BluetoothTrainer(BluetoothSource):
    """Its readings have no distance: a trainer does not know the rider's weight, and climbs too fast."""

    noun = "trainer or power meter"
    kinds = GIVE_POWER
    quantity = "power_w"
    needs = (gatt.INDOOR_BIKE_DATA, gatt.POWER_MEASUREMENT)
    silence_s = 1.5
    wake_up = "Pedal to wake it"
    lacks = "sends data, but measures no power. Choose a trainer or power meter that does."

    _control: Control | None = None
    _measures_only = False

    @asynccontextmanager
    async def _in_use(self, client: BleakClient) -> AsyncIterator[None]:
        if not offers(client, gatt.CONTROL_POINT):
            self._measures_only = True
            yield
            return
        control = self._control = Control(client, lambda: self._load, self.traffic)
        running = asyncio.create_task(control.run())
        try:
            yield
        finally:
            running.cancel()
            if client.is_connected:
                with suppress(TimeoutError):
                    await asyncio.wait_for(control.release(), ANSWER_S)
            self._control = None

    def _working_status(self) -> Status:
        control = self._control
        warning = control.warning if control else NO_CONTROL if self._measures_only else ""
        return Status(
            connected=True,
            warnings=(warning,) if warning else (),
            device=self._known.label if self._known else "",
            controls_load=control is not None and control.sets_load,
        )
