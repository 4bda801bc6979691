"""The values that a slider can try, and the rider that they make."""

from collections.abc import Mapping
from dataclasses import dataclass

from coach.fitting.values import changed
from coach.library import WHAT_IF
from coach.units import Units
from policies.fitting.result import value_of
from policies.rider import Rider


@dataclass(frozen=True)
class Dial:
    """A value as it is shown. `size` is the shown unit in SI; `step` and `reach` are in the shown unit.

    A slider goes `reach` either side of the rider's own value. A typed value may lie anywhere in `limits`.
    """

    label: str
    unit: str
    size: float
    decimals: int
    step: float
    reach: float
    limits: tuple[float, float]

    @property
    def notches(self) -> int:
        return round(self.reach / self.step)

    def at_notch(self, own: float, notch: int) -> float:
        """Notch 0 is exactly the rider's own value, and the others are round numbers."""
        if notch == 0:
            return own
        return self.limited((round(own / self.size / self.step) + notch) * self.step * self.size)

    def notch_of(self, own: float, value: float) -> int:
        return round(value / self.size / self.step) - round(own / self.size / self.step)

    def limited(self, value: float) -> float:
        return min(max(value, self.limits[0]), self.limits[1])

    def show(self, value: float) -> str:
        return f"{value / self.size:z.{self.decimals}f} {self.unit}".replace("-", "−")


# The wind is a setting, and the others are keys of a rider file.
WIND = "wind_m_s"
DRAG = "bike.cda_m2"


def dials(units: Units) -> dict[str, Dial]:
    mass_step, mass_reach = (0.5, 25) if units.pounds else (0.2, 12)
    return {
        "cp_w": Dial("CP", "W", 1, 0, 1, 60, (20, 800)),
        "w_prime_j": Dial("W′", "kJ", 1000, 1, 0.2, 10, (1000, 80_000)),
        "mass_kg": Dial("Weight", units.mass_unit, units.mass_unit_kg, 1, mass_step, mass_reach, (20, 250)),
        DRAG: Dial("Drag", "m²", 1, 3, 0.002, 0.1, (0.05, 1.2)),
        WIND: Dial(
            "Wind", units.speed_unit, units.speed_unit_m_s, 0, 1, 25 if units.miles else 40, (-27.5, 27.5)
        ),
    }


def tried(rider: Rider, values: Mapping[str, float]) -> Rider:
    """The rider with these values, marked as only tried."""
    if "cp_w" in values:
        rider = rider.with_cp(values["cp_w"])
    return changed(rider, values, WHAT_IF)


def tried_in_words(rider: Rider, units: Units) -> list[str]:
    return [
        f"{dial.label}: {dial.show(value_of(rider, key))}"
        for key, dial in dials(units).items()
        if rider.origin(key) == WHAT_IF
    ]


_POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def wind_words(from_deg: float | None, out_and_back: bool = False) -> str:
    if from_deg is None:
        return "out and back" if out_and_back else "head-on all the way"
    return f"from {from_deg:g}°" if from_deg % 45 else f"from the {_POINTS[int(from_deg) // 45 % 8]}"
