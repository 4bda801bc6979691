"""Every setting of a solve, as a coach reads and types it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from coach.planning.what_if import WIND, wind_words
from coach.units import Units, clock, read_clock, read_number
from policies.errors import InputError, require_range
from policies.forecast import Forecast
from policies.profile import DEFAULT_SMOOTH_M, MAX_SMOOTH_M
from policies.settings import Settings

# Smoothing belongs to reading a course, and all the others are fields of Settings.
SMOOTHING = "smooth_m"
DEFAULTS: dict[str, Any] = vars(Settings()) | {SMOOTHING: None}
# These make sense only for the course that they were set for.
OF_ONE_COURSE = ("laps", "from_m", "to_m", "altitude_m", "goal_time_s", "forecast")
# These belong to one rider on one course.
TERMS = ("goal_time_s", "intensity_factor", "max_power_w")

CHOICES: dict[str, dict[Any, str]] = {
    "style": {None: "Limit", "race": "Race", "triathlon": "Triathlon", "limit": "Limit"},
    "physics": {"road": "The road", "game": "An indoor game", "computrainer": "CompuTrainer"},
    "method": {"held": "Steps of power", "four-mode": "Four modes"},
    "acclimatised": {None: "Automatic", False: "No", True: "Yes"},
    "out_and_back": {False: "No", True: "Yes"},
    # Any other value is a forecast.
    "forecast": {None: "As typed"},
}
# A label, and a tip.
CHOICE_LABELS = {
    "style": ("Style", ""),
    "physics": ("Ridden on", "A game has air but no wind or corners. A CompuTrainer has no air or descents"),
    "method": ("Method", "Four modes is the published method. It takes far longer, and plans only the limit"),
    "acclimatised": ("Acclimatised", "To altitude and heat, which cost less power once you are used to them"),
    "out_and_back": ("Out and back", ""),
    "forecast": ("Weather", "The Weather tab fetches a forecast for a course with a map"),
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
        if self.key == "goal_time_s" and value:
            return clock(value)
        return "" if value is None else f"{round(value / self.size, 3):zg}"

    def show(self, value: float | None) -> str:
        unit = self.unit if self.unit in ("", "%", "°") else f" {self.unit}"
        if value is None:
            return self.blank + unit * self.blank.isdigit()
        if self.key == "goal_time_s":
            return clock(value)
        return f"{round(value / self.size, 3 if self.size == 1 else 2):zg}{unit}".replace("-", "−")

    def parse(self, text: str) -> float | None:
        """As `read`, with an error that names the setting."""
        try:
            return self.read(text)
        except InputError as error:
            raise InputError(f"{self.label} is “{text[:20]}”. {error}") from None

    def read(self, text: str) -> float | None:
        """Nothing is the default. The error's words are for the setting's own field."""
        if not text.strip():
            return DEFAULTS[self.key]
        if self.key == "goal_time_s":
            with suppress(InputError):
                if self.limits[0] <= (time_s := read_clock(text)) <= self.limits[1]:
                    return time_s
            raise InputError("It must be a time such as 58:30 or 1:02:00, up to 48 hours.")
        number = read_number(text, self.limits, self.unit, self.size)
        if self.key != "laps":
            return number
        if not float(number).is_integer():
            raise InputError("It must be a whole number. For part of a lap, say where to finish.")
        return int(number)


def option_groups(units: Units) -> dict[str, list[Option]]:
    far, far_m = units.distance_unit, units.distance_unit_m
    fast, fast_m_s = units.speed_unit, units.speed_unit_m_s
    return {
        "Effort": [
            Option(
                "goal_time_s",
                "Goal time",
                "",
                (5, 48 * 3600),
                "Derny finds the easiest way to make it",
                blank="Your best",
            ),
            Option(
                "intensity_factor",
                "Intensity factor",
                "",
                (0.3, 2),
                "Normalized power as a share of FTP, such as 0.85",
                blank="Automatic",
            ),
            Option("max_power_w", "Most power", "W", (30, 3000), "No target is above this", blank="No limit"),
        ],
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
                "Of the start. Thin air is quicker, and costs power",
                units.height_unit_m,
                "The course's",
            ),
        ],
        "Weather": [
            Option(WIND, "Wind", fast, (-27.5, 27.5), "At the rider's height", fast_m_s),
            Option("wind_from_deg", "Wind from", "°", (0, 360), "0 is north and 90 is east", blank="Head-on"),
            Option("temperature_c", "Temperature", "°C", (-30, 55), "Of the air"),
            Option(
                "humidity",
                "Humidity",
                "%",
                (0, 1),
                "Damp air is thinner, and makes heat harder to bear",
                0.01,
            ),
            Option(
                "shelter",
                "Wind at the rider",
                "%",
                (0, 1),
                "The share of a forecast's wind, which is 10 m up, that reaches you",
                0.01,
            ),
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
                "Share of CP",
                "%",
                (0.4, 1.2),
                "For a bad day or a good one: the share of CP to plan with",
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
        "Solver": [
            Option("hold_m", "Shortest step", "m", (10, 2000), "A target changes no more often than this")
        ],
    }


def values_of(settings: Settings, smooth_m: float | None) -> dict[str, Any]:
    return vars(settings) | {SMOOTHING: smooth_m}


def settings_of(values: Mapping[str, Any]) -> tuple[Settings, float | None]:
    """The settings and the smoothing. A value that is left out is the default."""
    chosen = {key: values.get(key, default) for key, default in DEFAULTS.items()}
    smooth_m = chosen.pop(SMOOTHING)
    if smooth_m is not None:
        require_range("Smoothing", smooth_m, 0, MAX_SMOOTH_M, "m")
    named = all(chosen[key] in CHOICES[key] for key in CHOICES if not isinstance(chosen[key], Forecast))
    if not named or type(chosen["laps"]) is not int:
        raise InputError("These settings are not this Derny's. Go back to the defaults.")
    return Settings(**chosen), smooth_m


def reconciled(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`values` with `changes`. Where the two cannot hold together, the change wins."""
    result = {**values, **changes}
    if changes.get("method") == "four-mode":
        result |= {"style": "limit"} | dict.fromkeys(TERMS)
    elif changes.get("style") == "limit":
        result |= {"goal_time_s": None, "intensity_factor": None}
    elif any(changes.get(key) for key in ("style", *TERMS)):
        result["method"] = "held"
        if result["style"] == "limit" and (result["goal_time_s"] or result["intensity_factor"]):
            result["style"] = "race"
    return result


def without_effort(settings: Settings) -> Settings:
    """With no style and none of the rider's terms."""
    return replace(settings, **{key: DEFAULTS[key] for key in ("style", *TERMS)})


def for_another_course(settings: Settings) -> Settings:
    return replace(settings, **{key: DEFAULTS[key] for key in OF_ONE_COURSE})


def settings_in_words(settings: Settings, smooth_m: float | None, units: Units) -> dict[str, str]:
    """Each setting's label, and its value with its unit."""
    values: dict[str, Any] = values_of(settings, smooth_m) | {"style": settings.plan_style}
    found = {CHOICE_LABELS[key][0]: words.get(values[key], "Forecast") for key, words in CHOICES.items()}
    for group in option_groups(units).values():
        for option in group:
            found[option.label] = option.show(values[option.key])
    return found


def departures(settings: Settings, smooth_m: float | None, units: Units) -> list[str]:
    """The settings that are not the defaults, in a few words each."""
    words, usual = settings_in_words(settings, smooth_m, units), settings_in_words(Settings(), None, units)
    words["Wind"] += f" {wind_words(settings.wind_from_deg, settings.out_and_back)}" * bool(settings.wind_m_s)
    replaced = ("Wind", "Temperature", "Humidity") if settings.forecast else ()
    for name in ("Wind from", "Out and back", *replaced):
        del words[name]
    return [f"{name}: {value}" for name, value in words.items() if value != usual[name]]
