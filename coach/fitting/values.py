"""A rider's values as people read them, and how a fit or an edit changes them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from policies.fitting.result import Estimate, Fit, value_of, with_values
from policies.rider import Origin, Rider, assumed_rider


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

    @property
    def title(self) -> str:
        return f"{self.label} ({self.gloss})" if self.gloss else self.label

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
    "mass_kg": Value("Mass", "kg", 1, "The rider, dressed to race"),
    "cp_w": Value("CP", "W", 0, "Critical power: the most that can be held without spending W′"),
    "w_prime_j": Value("W′", "kJ", 1, "The work that can be done above CP", 1000),
    "ftp_w": Value("FTP", "W", 0, "About the most that you can hold for an hour"),
    "endurance_exponent": Value("Fade", "", 3, "How fast power falls beyond 45 minutes. 0.11 is typical"),
    "p_get_w": Value("P_GET", "W", 0, "Power at the gas exchange threshold, from a lab's ramp test"),
    "top_speed_m_s": Value("Top speed", "km/h", 0, "The rider brakes to stay under this", 1 / 3.6),
    "max_power.alpha_per_s": Value(
        "α", "/s", 4, "Peak power is CP + α × the W′ that is left", gloss="sprint"
    ),
    "max_power.alpha_cadence_rpm_per_j": Value(
        "α_c",
        "rpm/J",
        4,
        "How much the highest cadence rises with the W′ that is left",
        gloss="cadence slope",
    ),
    "max_power.fatigued_cadence_rpm": Value(
        "c_max,f", "rpm", 0, "The highest cadence with no W′ left", gloss="cadence, spent"
    ),
    "recovery.a": Value("a", "", 3, "Below CP, W′ returns at CP − (a × power + b)", gloss="slope"),
    "recovery.b_w": Value("b", "W", 1, "Below CP, W′ returns at CP − (a × power + b)", gloss="offset"),
    "bike.mass_kg": Value("Bike mass", "kg", 1, "With bottles and spares"),
    "bike.cda_m2": Value("CdA", "m²", 3, "Drag area of rider and bike", gloss="drag"),
    "bike.crr": Value("Crr", "", 4, "Rolling resistance", gloss="rolling"),
    "bike.drivetrain_efficiency": Value(
        "Drivetrain", "%", 1, "The share of power that reaches the wheel", 0.01
    ),
    "bike.wheel_radius_m": Value("Wheel radius", "m", 3, "To the outside of the tyre"),
    "bike.wheel_inertia_kg_m2": Value("Wheel inertia", "kg·m²", 3, "Of each wheel"),
}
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


def rounded(fit: Fit) -> dict[str, float]:
    """Five figures are more than any test gives, and keep a rider file readable."""
    return {key: float(f"{estimate.value:.5g}") for key, estimate in fit.values.items()}


def fitted_rider(rider: Rider, fit: Fit, when: str) -> Rider:
    """A recovery line, once measured, is the one that is used."""
    switch = {"recovery.model": "linear"} if "recovery.a" in fit.values else {}
    return changed(rider, rounded(fit) | switch, Origin("measured", when, fit.source))


def new_rider(name: str, mass_kg: float, cp_w: float) -> Rider:
    """A rider whose every other value is assumed."""
    rider = assumed_rider(name, mass_kg, cp_w)
    bike = dict.fromkeys(("bike.mass_kg", "bike.cda_m2", "bike.crr"), Origin("assumed"))
    return replace(rider, origins=rider.origins | bike)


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
            "tests, or go back to Skiba's recovery."
        )
    return doubts


def describe_origin(origin: Origin) -> str:
    """Measured 2026-03-14, from a 3-minute all-out test."""
    words = f"{origin.kind.capitalize()} {origin.when}".rstrip()
    if not origin.source:
        return words
    return f"{words}, from {origin.source}" if origin.kind == "measured" else f"{words}: {origin.source}"


def in_words(message: str) -> str:
    """A complaint about a rider file's key, with the name that the window gives that value."""
    key, space, rest = message.partition(" ")
    return VALUES[key].label + space + rest if key in VALUES else message
