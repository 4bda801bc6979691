"""From the name of a source to the source. Each loads late, so that one's missing library breaks no other."""

from pathlib import Path
from typing import TYPE_CHECKING

from hardware.errors import DeviceError
from hardware.source import Source
from policies.errors import InputError

if TYPE_CHECKING:
    from policies.policy import Policy

KINDS = ("sim", "file", "computrainer", "screen", "bluetooth")
CHOICES = "sim, file:RIDE, computrainer:PORT, screen:LAYOUT or bluetooth[:NAME]"


def split_spec(spec: str) -> tuple[str, str]:
    """The kind of source, and what follows its colon."""
    kind, _, detail = spec.partition(":")
    kind = kind.strip().lower()
    if kind not in KINDS or (kind == "sim" and detail):
        raise InputError(f"{spec!r} is not a source. Use {CHOICES}.")
    if kind in ("file", "screen") and not detail:
        raise InputError(f"The source {kind} needs a file: {kind}:{'RIDE' if kind == 'file' else 'LAYOUT'}.")
    return kind, detail


def is_played(spec: str) -> bool:
    """No real rider is behind it."""
    return spec.partition(":")[0].strip().lower() in ("sim", "file")


def open_source(
    spec: str, policy: "Policy | None" = None, speed: float = 1.0, strap: str | None = None, seed: int = 0
) -> Source:
    """It is not started yet. `strap` names a heart-rate strap beside a device; "" is the first found."""
    kind, detail = split_spec(spec)
    played = is_played(spec)
    if not speed > 0:
        raise InputError(f"The speed is {speed:g}, but must be above 0.")
    if speed != 1 and not played:
        raise InputError("Only the sources sim and file can be played at another speed.")
    try:
        source = _open(kind, detail, policy, speed, seed)
        if strap is None or played:
            return source
        from hardware.bluetooth.strap import WithStrap

        return WithStrap(source, strap or None)
    except ImportError as error:
        raise DeviceError(
            "library", f"This source needs a library that did not load ({error}). Install Derny again."
        ) from error


def _open(kind: str, detail: str, policy: "Policy | None", speed: float, seed: int) -> Source:
    if kind == "sim":
        from coach.riding.simulated import SimulatedRider

        if policy is None:
            raise InputError("The simulated rider needs a plan to follow. Choose a device or a file.")
        return SimulatedRider(policy, speed, seed)
    if kind == "file":
        from coach.formats.rides import load_ride
        from coach.riding.playback import RidePlayback

        ride = load_ride(Path(detail).expanduser())
        if ride.power_w is None:
            raise InputError(
                f"{detail} holds no power, so there is nothing to coach. Choose a ride with power."
            )
        return RidePlayback(ride, speed)
    if kind == "computrainer":
        from hardware.computrainer.source import CompuTrainer

        return CompuTrainer(detail or None)
    if kind == "screen":
        from hardware.screen.source import ScreenSource

        return ScreenSource(Path(detail).expanduser())
    from hardware.bluetooth.source import BluetoothTrainer

    return BluetoothTrainer(detail or None)
