"""A Bluetooth trainer or power meter, and the heart-rate strap that goes beside any source."""

import threading

from coach.riding.kinds.kind import Detail, Found, Request, SourceKind
from hardware.reconnecting import LAPSE_S
from hardware.source import Source


def _open(request: Request) -> Source:
    from hardware.bluetooth.source import BluetoothTrainer

    return BluetoothTrainer(request.detail or None, lapse_s=LAPSE_S)


def _find_trainers(typed: str, cancel: threading.Event) -> Found:
    nothing = (
        "No trainer or power meter is in range. Pedal to wake it, and close other apps that use it. "
        "If it is never listed, type a part of its name and search again."
    )
    return _listen(True, typed, cancel, nothing)


def find_straps(typed: str, cancel: threading.Event) -> Found:
    nothing = "No strap is in range. Wet it and put it on, and close other apps that use it."
    return _listen(False, typed, cancel, nothing)


def _listen(for_power: bool, typed: str, cancel: threading.Event, nothing: str) -> Found:
    from hardware.bluetooth.radio import GIVE_POWER, SCAN_S, scan, unique_name

    nearby = scan(SCAN_S, cancel, typed)
    wanted = [device for device in nearby if not device.kind or (device.kind in GIVE_POWER) == for_power]
    seen = ", ".join(
        f"{each.label} ({each.kind})" if for_power and each.kind else each.label for each in wanted
    )
    return Found(
        [unique_name(device, nearby) for device in wanted], f"In range: {seen}." if seen else nothing
    )


KIND = SourceKind(
    name="bluetooth",
    title="Bluetooth trainer or power meter",
    about="A Bluetooth trainer or power meter.",
    open=_open,
    detail=Detail("NAME", "Bluetooth device", "The nearest one", search=_find_trainers),
    load="always",
)
