"""The table of sources. A new one is a file in `kinds`, which has a KIND, and a line here."""

from importlib import import_module
from typing import TYPE_CHECKING

from coach.riding.kinds.kind import Request, SourceKind
from hardware.errors import DeviceError
from hardware.source import Source
from policies.errors import InputError

if TYPE_CHECKING:
    from coach.live.position import PositionRule
    from policies.policy import Policy

# In the order of the window's list.
KINDS: tuple[str, ...] = (
    "computrainer",
    "bluetooth",
    "ant",
    "sauce",
    "tpv",
    "screen",
    "file",
    "sim",
    "report",
)
SOURCES: dict[str, SourceKind] = {name: import_module(f"coach.riding.kinds.{name}").KIND for name in KINDS}
CHOICES = " or ".join(", ".join(kind.usage for kind in SOURCES.values()).rsplit(", ", 1))
NOT_FOR_A_GAME = "This plan is for the road. A game has its own air, and no wind or braking for corners."


def split_spec(spec: str) -> tuple[str, str]:
    """The name of the kind of source, and what follows its colon."""
    name, _, detail = spec.partition(":")
    kind = SOURCES.get(name.strip().lower())
    if kind is None or (detail and kind.detail is None):
        raise InputError(f"{spec!r} is not a source. Use {CHOICES}.")
    if kind.detail and kind.detail.needed and not detail:
        what = "a file" if kind.detail.file_filters else "more"
        raise InputError(f"The source {kind.name} needs {what}: {kind.usage}.")
    return kind.name, detail


def kind_of(spec: str) -> SourceKind:
    return SOURCES[split_spec(spec)[0]]


def is_played(spec: str) -> bool:
    """Whether no real rider is behind it."""
    kind = SOURCES.get(spec.partition(":")[0].strip().lower())
    return kind is not None and kind.played


def position_rule(source_kind: str, trainer: str, physics: str) -> "PositionRule":
    from coach.live.position import PositionRule

    kind = SOURCES.get(source_kind)
    if kind and kind.odometer:
        return PositionRule.ODOMETER
    if kind and kind.physics == physics and trainer == "slope":
        return PositionRule.WHEEL
    return PositionRule.MODEL


def open_source(
    spec: str,
    policy: "Policy | None" = None,
    speed: float = 1.0,
    strap: str | None = None,
    seed: int = 0,
    sensors: tuple[int, ...] = (),
    control: bool = False,
) -> Source:
    """The source, not yet started. `strap` names a heart-rate strap beside it; "" is the first found."""
    name, detail = split_spec(spec)
    kind = SOURCES[name]
    if not speed > 0:
        raise InputError(f"The speed is {speed:g}, but must be above 0.")
    if speed != 1 and not kind.played:
        raise InputError("Only the sources sim and file can be played at another speed.")
    if sensors and not kind.find_sensors:
        raise InputError(f"The source {name} has no sensors to choose from. Leave out the sensor's number.")
    control = kind.load == "always" or (control and kind.load == "on request")
    try:
        source = kind.open(Request(detail, sensors, control, policy, speed, seed))
        if strap is None or kind.played:
            return source
        from hardware.bluetooth.strap import WithStrap

        return WithStrap(source, strap or None)
    except ImportError as error:
        raise DeviceError(
            "library", f"This source needs a library that did not load ({error}). Install Derny again."
        ) from error
