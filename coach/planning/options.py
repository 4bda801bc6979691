"""Every setting of a solve, as a coach reads and types it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from coach.planning.what_if import WIND, wind_words
from coach.units import Units
from policies.errors import InputError, require_range
from policies.profile import DEFAULT_SMOOTH_M, MAX_SMOOTH_M
from policies.settings import Settings

# Smoothing belongs to reading a course, and all the others are fields of Settings.
SMOOTHING = "smooth_m"
DEFAULTS: dict[str, Any] = vars(Settings()) | {SMOOTHING: None}
# These make sense only for the course that they were set for.
OF_ONE_COURSE = ("laps", "from_m", "to_m", "altitude_m")

CHOICES = {
    "physics": {"road": "Road", "computrainer": "CompuTrainer", "game": "Indoor game"},
    "method": {"held": "Held power", "four-mode": "Four modes"},
}


@dataclass(frozen=True)
class Option:
    """A number. `size` is the shown unit in SI, `limits` are in SI, and `blank` is what nothing means."""

    key: str
    label: str
    unit: str
    limits: tuple[float, float]
    tip: str
    size: float = 1.0
    blank: str = ""

    def text(self, value: float | None) -> str:
        return "" if value is None else f"{round(value / self.size, 3):zg}"

    def show(self, value: float | None) -> str:
        unit = self.unit if self.unit in ("", "%", "°") else f" {self.unit}"
        if value is None:
            return self.blank + unit * self.blank.isdigit()
        return f"{round(value / self.size, 3 if self.size == 1 else 2):zg}{unit}".replace("-", "−")

    def parse(self, text: str) -> float | None:
        """Nothing is the default. A decimal comma will do, and so will the unit after the number."""
        typed = text.strip().lower().removesuffix(self.unit.lower()).strip().replace("−", "-")
        if not typed:
            return DEFAULTS[self.key]
        low, high = (limit / self.size for limit in self.limits)
        whole, comma, rest = typed.partition(",")
        if comma and len(rest) == 3 and whole.lstrip("-0") and high >= 1000:
            raise InputError(
                f"{self.label} is “{text[:20]}”, which can be read two ways. Leave out the comma."
            )
        try:
            number = float(typed.replace(",", "."))
        except ValueError:
            raise InputError(f"{self.label} is “{text[:20]}”, but must be a number.") from None
        require_range(
            self.label, number, math.floor(low * 1000) / 1000, math.ceil(high * 1000) / 1000, self.unit
        )
        if self.key != "laps":
            return min(max(number * self.size, self.limits[0]), self.limits[1])
        if not number.is_integer():
            raise InputError("Laps must be a whole number. For part of a lap, say where to finish.")
        return int(number)


def option_groups(units: Units) -> dict[str, list[Option]]:
    far, far_m = units.distance_unit, units.distance_unit_m
    fast, fast_m_s = units.speed_unit, units.speed_unit_m_s
    return {
        "Course": [
            Option("laps", "Laps", "", (1, 1000), "Times round the course"),
            Option("from_m", "Start at", far, (0, 1e6), "Ride only from here, along all the laps", far_m),
            Option("to_m", "Finish at", far, (0, 1e9), "Ride only to here", far_m, "The end"),
            Option(
                SMOOTHING,
                "Smoothing",
                "m",
                (0, MAX_SMOOTH_M),
                "Heights are averaged over this much road. 0 takes them as they are",
                blank=f"{DEFAULT_SMOOTH_M:g}",
            ),
            Option(
                "altitude_m",
                "Altitude",
                units.height_unit,
                (-500, 6000),
                "Of the start, for the density of the air",
                units.height_unit_m,
                "The course's",
            ),
        ],
        "Weather": [
            Option(WIND, "Wind", fast, (-27.5, 27.5), "At the rider's height", fast_m_s),
            Option("wind_from_deg", "Wind from", "°", (0, 360), "0 is north and 90 is east", blank="Head-on"),
            Option("temperature_c", "Temperature", "°C", (-30, 55), "Of the air"),
            Option(
                "air_density_kg_m3",
                "Air density",
                "kg/m³",
                (0.5, 1.6),
                "Left empty, it follows from the altitude and the temperature",
                blank="Automatic",
            ),
        ],
        "Riding": [
            Option(
                "intensity",
                "Intensity",
                "%",
                (0.4, 1.2),
                "The share of CP to plan with. Left empty, it is 100% up to 45 minutes and less beyond",
                0.01,
                "Automatic",
            ),
            Option("reserve", "W′ reserve", "%", (0, 0.95), "To have left at the finish, as for a run", 0.01),
            Option("start_speed_m_s", "Start speed", fast, (0.5, 36), "For a rolling start", fast_m_s),
            Option(
                "max_speed_m_s", "Top speed", fast, (2.78, 36), "Brake above this", fast_m_s, "The rider's"
            ),
            Option("grip_g", "Grip in corners", "g", (0, 1.2), "Less in the wet. 0 ignores corners"),
        ],
        "Solver": [Option("hold_m", "Hold", "m", (10, 2000), "How far each target is held")],
    }


def values_of(settings: Settings, smooth_m: float | None) -> dict[str, Any]:
    return vars(settings) | {SMOOTHING: smooth_m}


def settings_of(values: Mapping[str, Any]) -> tuple[Settings, float | None]:
    """The settings and the smoothing. A value that is left out is the default."""
    chosen = {key: values.get(key, default) for key, default in DEFAULTS.items()}
    smooth_m = chosen.pop(SMOOTHING)
    if smooth_m is not None:
        require_range("Smoothing", smooth_m, 0, MAX_SMOOTH_M, "m")
    if any(chosen[key] not in choices for key, choices in CHOICES.items()) or type(chosen["laps"]) is not int:
        raise InputError("These settings are not this Derny's. Go back to the defaults.")
    return Settings(**chosen), smooth_m


def for_another_course(settings: Settings) -> Settings:
    return replace(settings, **{key: DEFAULTS[key] for key in OF_ONE_COURSE})


def settings_in_words(settings: Settings, smooth_m: float | None, units: Units) -> dict[str, str]:
    """Each setting's label, and its value with its unit."""
    values = values_of(settings, smooth_m)
    found = {key.capitalize(): words[values[key]] for key, words in CHOICES.items()}
    for group in option_groups(units).values():
        for option in group:
            found[option.label] = option.show(values[option.key])
    return found


def departures(settings: Settings, smooth_m: float | None, units: Units) -> list[str]:
    """The settings that are not the defaults, in a few words each."""
    words, usual = settings_in_words(settings, smooth_m, units), settings_in_words(Settings(), None, units)
    del words["Wind from"]
    if settings.wind_m_s:
        words["Wind"] += f" {wind_words(settings.wind_from_deg)}"
    return [f"{name}: {value}" for name, value in words.items() if value != usual[name]]
