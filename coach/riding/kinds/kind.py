"""What a kind of source says about itself. The command line, the window and the docs follow from it."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from hardware.source import Source

if TYPE_CHECKING:
    from policies.policy import Policy


@dataclass(frozen=True)
class Request:
    """All that a source is opened with. `detail` follows the colon; empty, it means the usual place."""

    detail: str = ""
    sensors: tuple[int, ...] = ()
    # Whether it may set the load.
    control: bool = False
    policy: "Policy | None" = None
    speed: float = 1.0
    seed: int = 0


@dataclass(frozen=True)
class Found:
    """The `usable` names, best first, and a `report` on all that was seen."""

    usable: list[str]
    report: str


# It is given the detail that is typed in, and an event that cancels it. It may wait, and raise DeviceError.
Search = Callable[[str, threading.Event], Found]


@dataclass(frozen=True)
class Detail:
    """What follows the colon: a port, a name or a file."""

    metavar: str
    title: str
    # What the window's field says while it is empty. If the detail is `needed`, that is what to do.
    when_empty: str
    needed: bool = False
    # For a file, the filters of the dialog that chooses it.
    file_filters: str = ""
    search: Search | None = None


@dataclass(frozen=True, kw_only=True)
class SourceKind:
    """`open` imports the driver, so that help is quick and a missing library breaks no other source."""

    name: str
    title: str
    # One sentence, for `derny ride --help` and the docs.
    about: str
    open: Callable[[Request], Source]
    detail: Detail | None = None
    # Shown under it in the window.
    note: str = ""
    # Who sets the resistance. "on request" only listens until the rider asks for control.
    load: Literal["never", "always", "on request"] = "never"
    # Lists the sensors to choose from, by their numbers.
    find_sensors: Search | None = None
    # The position is the source's own distance. Otherwise it comes from power.
    odometer: bool = False
    # The `Settings.physics` that it rides by. In a "game", the rider marks the start line.
    physics: str = ""
    has_roll_down: bool = False
    # No real rider is behind it.
    played: bool = False
    for_tests: bool = True
    # With no window, a fault before any data ends the ride at once, unless it may still mend itself.
    patient: bool = True
    in_window: bool = True

    @property
    def usage(self) -> str:
        """As it is typed: `file:RIDE`, or `bluetooth[:NAME]`."""
        if self.detail is None:
            return self.name
        part = f":{self.detail.metavar}"
        return self.name + (part if self.detail.needed else f"[{part}]")
