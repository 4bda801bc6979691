"""Which numbers a dashboard shows, where, and in what units."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from hardware.errors import DeviceError
from hardware.screen.box import Box, Pixels

MILE_M = 1609.344
LEAST_BOX_PX = 6
LARGEST_BOX_PX = 4000


class FieldKind(NamedTuple):
    title: str
    # The name of its value in a Reading.
    key: str
    # What one of each unit is in SI. The first is the usual one.
    units: dict[str, float]
    # How a dashboard may spell the unit after the number.
    suffixes: tuple[str, ...]
    lowest: float
    highest: float


KINDS = {
    "power": FieldKind("Power", "power_w", {"W": 1}, ("w", "watts"), 0, 3000),
    "speed": FieldKind(
        "Speed", "speed_m_s", {"km/h": 1 / 3.6, "mph": MILE_M / 3600}, ("km/h", "kmh", "kph", "mph"), 0, 40
    ),
    "distance": FieldKind(
        "Distance", "distance_m", {"km": 1000, "mi": MILE_M, "m": 1}, ("km", "mi", "m"), 0, 2e6
    ),
    "cadence": FieldKind("Cadence", "cadence_rpm", {"rpm": 1}, ("rpm",), 0, 250),
    "heart_rate": FieldKind("Heart rate", "heart_rate_bpm", {"bpm": 1}, ("bpm",), 25, 240),
}


@dataclass(frozen=True, eq=False)
class Field:
    """`decimals` of None takes as many as are seen. `landmark` is what surrounded the box at set-up."""

    name: str
    box: Box
    unit: str
    decimals: int | None = None
    landmark: Pixels | None = None

    @property
    def kind(self) -> FieldKind:
        return KINDS[self.name]

    def value(self, text: str | None) -> float | None:
        """In SI, or None if no rider could give it."""
        if text is None:
            return None
        value = float(text) * self.kind.units[self.unit]
        return value if self.kind.lowest <= value <= self.kind.highest else None

    def step(self, text: str) -> float:
        """What the last digit of `text` is worth, in SI."""
        decimals = len(text.partition(".")[2]) if self.decimals is None else self.decimals
        return self.kind.units[self.unit] / 10**decimals

    def moved(self, dx: int, dy: int) -> "Field":
        return replace(self, box=self.box.moved(dx, dy))


# By name, in the order of KINDS.
Layout = dict[str, Field]


def require_inside(layout: Layout, area: Box, layout_name: str, area_name: str) -> None:
    for field in layout.values():
        if not area.holds(field.box):
            raise DeviceError(
                "layout",
                f"{layout_name}: the {field.name} box {list(field.box)} lies outside {area_name}, which is "
                f"{area.width} × {area.height} pixels. Correct the box, or set the screen up again.",
            )
