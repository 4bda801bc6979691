"""A rider's values as people read them, and how a fit or an edit changes them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from coach.fitting.bikes import resized, with_new_bike
from coach.units import Units
from policies.fitting.result import Estimate, Fit, value_of, with_values
from policies.rider import ASSUMED_W_PRIME_S, Origin, Rider, assumed_rider


@dataclass(frozen=True)
class Value:
    """`size` is the shown unit in the stored one."""

    label: str
    unit: str
    decimals: int
    meaning: str
    size: float = 1.0
    # A word or two, for a label that is only a symbol.
    gloss: str = ""
    limits: tuple[float, float] = (0, math.inf)

    @property
    def title(self) -> str:
        return f"{self.label} ({self.gloss})" if self.gloss else self.label

    def scale(self, units: Units) -> tuple[str, float]:
        """The unit that this user reads it in, and its size."""
        own = {"kg": (units.mass_unit, units.mass_unit_kg), "km/h": (units.speed_unit, units.speed_unit_m_s)}
        return own.get(self.unit, (self.unit, self.size))

    def number(self, value: float) -> str:
        return f"{value / self.size:.{self.decimals}f}"

    def show(self, value: float) -> str:
        return f"{self.number(value)} {self.unit}".rstrip()

    def show_estimate(self, estimate: Estimate) -> str:
        return f"{self.number(estimate.value)} ± {self.show_error(estimate)}"

    def show_error(self, estimate: Estimate) -> str:
        """Never 0, which no measurement deserves."""
        return self.show(max(estimate.error, self.size * 10**-self.decimals))


# By the key in a rider file.
VALUES = {
    "mass_kg": Value("Weight", "kg", 1, "The rider alone, dressed to race", limits=(20, 250)),
    "ftp_w": Value("FTP", "W", 0, "About the most that you can hold for an hour", limits=(20, 800)),
    "cp_w": Value(
        "CP", "W", 0, "Critical power, close to FTP. Above it, you tire in minutes", limits=(20, 800)
    ),
    "w_prime_j": Value(
        "W′",
        "kJ",
        1,
        "Your reserve for efforts above CP. It refills as you ease off",
        1000,
        limits=(1000, 80_000),
    ),
    "endurance_exponent": Value(
        "Fade", "", 3, "How fast power falls beyond 45 minutes. 0.11 is typical", limits=(0.02, 0.25)
    ),
    "p_get_w": Value(
        "Aerobic threshold", "W", 0, "From a lab. It only sets the interval tests", limits=(10, 800)
    ),
    "top_speed_m_s": Value(
        "Top speed", "km/h", 0, "You brake to stay under this", 1 / 3.6, limits=(10 / 3.6, 130 / 3.6)
    ),
    "max_power.alpha_per_s": Value(
        "Sprint power", "/s", 4, "Watts over CP in a sprint, for each joule of W′ left", limits=(0.002, 0.3)
    ),
    "max_power.alpha_cadence_rpm_per_j": Value(
        "Top cadence, gain", "rpm/J", 4, "What each joule of W′ adds to your top cadence", limits=(0, 0.3)
    ),
    "max_power.fatigued_cadence_rpm": Value(
        "Top cadence, spent", "rpm", 0, "The fastest that you can spin with no W′ left", limits=(60, 300)
    ),
    "recovery.a": Value(
        "Recovery slope", "", 3, "Below CP, W′ refills at CP − (slope × power + offset)", limits=(0, 1)
    ),
    "recovery.b_w": Value(
        "Recovery offset", "W", 1, "The nearer to CP, the slower you recover", limits=(0, 1000)
    ),
    "bike.mass_kg": Value("Bike weight", "kg", 1, "With bottles and spares", limits=(2, 60)),
    "bike.cda_m2": Value(
        "Drag (CdA)",
        "m²",
        3,
        "Of you and the bike: about 0.24 on aero bars, 0.32 in the drops",
        limits=(0.05, 1.2),
    ),
    "bike.crr": Value(
        "Tyres (Crr)",
        "",
        4,
        "Rolling resistance: 0.003 for race tyres, 0.006 for tough ones",
        limits=(0.0005, 0.05),
    ),
    "bike.drivetrain_efficiency": Value(
        "Drivetrain", "%", 1, "The share of power that reaches the wheel", 0.01, limits=(0.7, 1)
    ),
    "bike.wheel_radius_m": Value("Wheel radius", "m", 3, "To the outside of the tyre", limits=(0.15, 0.5)),
    "bike.wheel_inertia_kg_m2": Value("Wheel inertia", "kg·m²", 3, "Of each wheel", limits=(0, 1)),
}
AS_FTP = Origin("assumed", source="taken to equal FTP")
_CADENCE_SLOPE = "max_power.alpha_cadence_rpm_per_j"


def changed(rider: Rider, values: Mapping[str, Any], origin: Origin) -> Rider:
    """The rider with these values, marked. An α_c that was only assumed is assumed anew for a new W′."""
    result = with_values(rider, values)
    if (
        "w_prime_j" in values
        and _CADENCE_SLOPE not in values
        and rider.origin(_CADENCE_SLOPE).kind == "assumed"
    ):
        typical = assumed_rider(result.name, result.mass_kg, result.cp_w, result.w_prime_j)
        result = with_values(result, {_CADENCE_SLOPE: value_of(typical, _CADENCE_SLOPE)})
    return replace(result, origins=rider.origins | {key: origin for key in values if key in VALUES})


def entered(rider: Rider, key: str, value: Any) -> Rider:
    """The rider with a value that was typed. Whatever was only assumed from the old one follows it."""
    after = changed(rider, {key: value}, Origin("entered"))
    if key == "ftp_w" and value and rider.origin("cp_w") == AS_FTP:
        after = changed(after, {"cp_w": value}, AS_FTP)
    from_cp = math.isclose(rider.w_prime_j, ASSUMED_W_PRIME_S * rider.cp_w)
    if after.cp_w != rider.cp_w and from_cp and rider.origin("w_prime_j").kind == "assumed":
        after = changed(after, {"w_prime_j": ASSUMED_W_PRIME_S * after.cp_w}, rider.origin("w_prime_j"))
    return resized(after) if key == "mass_kg" else after


def rounded(fit: Fit) -> dict[str, float]:
    """Five figures are more than any test gives, and keep a rider file readable."""
    return {key: float(f"{estimate.value:.5g}") for key, estimate in fit.values.items()}


def fitted_rider(rider: Rider, fit: Fit, when: str) -> Rider:
    """A recovery line, once measured, is the one that is used."""
    switch = {"recovery.model": "linear"} if "recovery.a" in fit.values else {}
    after = changed(rider, rounded(fit) | switch, Origin("measured", when, fit.source))
    ranges = {
        key: Origin("measured", when, fit.source, *(float(f"{end:.5g}") for end in estimate.range))
        for key, estimate in fit.values.items()
    }
    return replace(after, origins=after.origins | ranges)


def new_rider(name: str, mass_kg: float, cp_w: float) -> Rider:
    """A rider whose every other value is assumed."""
    rider = assumed_rider(name, mass_kg, cp_w)
    bike = dict.fromkeys(("bike.mass_kg", "bike.cda_m2", "bike.crr"), Origin("assumed"))
    return replace(rider, origins=rider.origins | bike)


def rider_from_ftp(name: str, mass_kg: float, ftp_w: float, bike_kind: str) -> Rider:
    """A rider from what most know of themselves, on a typical bike of that kind."""
    rider = with_new_bike(assumed_rider(name, mass_kg, ftp_w), bike_kind)
    origins = rider.origins | {"cp_w": AS_FTP, "w_prime_j": Origin("assumed", source="typical for this FTP")}
    return replace(rider, ftp_w=ftp_w, origins=origins, other_bikes=())


def doubts_about(before: Rider, after: Rider) -> list[str]:
    """What to know before a fit replaces a rider's values."""
    shift = after.cp_w / before.cp_w - 1
    doubts = []
    if shift < -0.1 and before.origin("cp_w").kind != "assumed":
        doubts.append(
            f"This CP is {-shift:.0%} under the rider's {before.cp_w:.0f} W. Check that the efforts were "
            "maximal, and that this is the right rider."
        )
    if abs(shift) > 0.02 and after.recovery.model == "linear":
        doubts.append(
            f"The recovery line is kept, but it belongs to a CP of {before.cp_w:.0f} W. Repeat the interval "
            "tests, or go back to the standard recovery."
        )
    return doubts


def describe_origin(origin: Origin) -> str:
    """Measured 2026-03-14, from a 3-minute all-out test."""
    words = f"{origin.kind.capitalize()} {origin.when}".rstrip()
    if not origin.source:
        return words
    return f"{words}, from {origin.source}" if origin.kind == "measured" else f"{words}: {origin.source}"


def estimates_in_words(rider: Rider) -> str:
    """Which of the values that matter most to a plan are only assumed. Empty if none is."""
    words = {"cp_w": "critical power", "w_prime_j": "reserve", "bike.cda_m2": "drag"}
    *first, last = [word for key, word in words.items() if rider.origin(key).kind == "assumed"] or [""]
    listed = f"{', '.join(first)} and {last}" if first else last
    return listed and f"This plan rests on estimates of your {listed}."


def in_words(message: str) -> str:
    """A complaint about a rider file's key, with the name that the window gives that value."""
    key, space, rest = message.partition(" ")
    return VALUES[key].label + space + rest if key in VALUES else message
