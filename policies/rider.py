"""The rider: how they tire, how they recover, and the most that they can give."""

from dataclasses import dataclass, field, replace
from typing import Literal

from policies.bike import Bike
from policies.errors import InputError, require_choice, require_range

# For a rider without lab tests: the means of the paper's six subjects.
TYPICAL_ALPHA_PER_S = 0.038
TYPICAL_FATIGUED_CADENCE_RPM = 153.0
TYPICAL_FRESH_CADENCE_RPM = 265.0
# W′ as seconds of CP when only FTP is known. It errs on the easy side.
ASSUMED_W_PRIME_S = 60.0
TYPICAL_ENDURANCE_EXPONENT = 0.11


@dataclass(frozen=True)
class Recovery:
    """Below CP, W′ returns at (CP − P)·(W′ − w)/W′ (`skiba`) or at CP − (a·P + b) (`linear`)."""

    model: Literal["skiba", "linear"] = "skiba"
    a: float | None = None
    b_w: float | None = None

    def __post_init__(self) -> None:
        require_choice("recovery.model", self.model, ("skiba", "linear"))
        if self.model == "linear":
            if self.a is None or self.b_w is None:
                raise InputError('Linear recovery needs both a and b_w. Add them, or use model = "skiba".')
            require_range("recovery.a", self.a, 0, 1)
            require_range("recovery.b_w", self.b_w, 0, 1000, "W")


@dataclass(frozen=True)
class MaxPower:
    """With w joules left, peak power is α·w + CP and the highest cadence is α_c·w + c_max,f."""

    alpha_per_s: float
    alpha_cadence_rpm_per_j: float
    fatigued_cadence_rpm: float

    def __post_init__(self) -> None:
        require_range("max_power.alpha_per_s", self.alpha_per_s, 0.002, 0.3, "per second")
        require_range("max_power.alpha_cadence_rpm_per_j", self.alpha_cadence_rpm_per_j, 0, 0.3, "rpm/J")
        require_range("max_power.fatigued_cadence_rpm", self.fatigued_cadence_rpm, 60, 300, "rpm")


@dataclass(frozen=True)
class Origin:
    """Where a value came from. `when` is an ISO date, and `source` a few words for the user.

    `low` and `high` are the value's likely range, in its own unit: about 8 chances in 10.
    """

    kind: Literal["measured", "entered", "assumed"]
    when: str = ""
    source: str = ""
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class OtherBike:
    """A bike that the rider is not on. `origins` is keyed as the rider's are: `bike.cda_m2`."""

    name: str
    bike: Bike
    origins: dict[str, Origin] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class Rider:
    """One cyclist on their chosen `bike`, in SI units. `mass_kg` is without the bike.

    `origins` is keyed as in a rider file (`cp_w`, `bike.cda_m2`); a value without one was entered.
    A value out of range raises InputError. The fields' names are keys in stored files: add a new one last.
    """

    name: str
    mass_kg: float
    cp_w: float
    w_prime_j: float
    max_power: MaxPower
    recovery: Recovery = Recovery()
    bike: Bike = field(default_factory=Bike)
    top_speed_m_s: float = 20.0
    p_get_w: float | None = None
    origins: dict[str, Origin] = field(default_factory=dict, compare=False)
    # As the rider gave it. Where they gave none, `threshold_w` is their CP.
    ftp_w: float | None = None
    # Beyond 45 minutes, the power that they can hold falls as the duration to the minus this.
    endurance_exponent: float = TYPICAL_ENDURANCE_EXPONENT
    # Of `bike`. Show it as `bike_title`.
    bike_name: str = ""
    other_bikes: tuple[OtherBike, ...] = ()

    def __post_init__(self) -> None:
        _check_basics(self.mass_kg, self.cp_w, self.w_prime_j)
        require_range("The top speed", self.top_speed_m_s * 3.6, 10, 130, "km/h")
        if self.p_get_w is not None:
            require_range("p_get_w", self.p_get_w, 10, 800, "W")
        if self.ftp_w is not None:
            require_range("ftp_w", self.ftp_w, 10, 1000, "W")
        require_range("endurance_exponent", self.endurance_exponent, 0.02, 0.25, hint="0.11 is typical.")
        names = [name.casefold() for name in (self.bike_title, *(one.name for one in self.other_bikes))]
        if len(set(names)) < len(names) or "" in names:
            raise InputError("Each of a rider's bikes needs a name of its own.")

    @property
    def threshold_w(self) -> float:
        """The FTP that an intensity factor is a share of."""
        return self.ftp_w or self.cp_w

    @property
    def bike_title(self) -> str:
        return self.bike_name or "Bike"

    @property
    def bikes(self) -> dict[str, Bike]:
        """All of them, in the order of their names."""
        every = {self.bike_title: self.bike} | {one.name: one.bike for one in self.other_bikes}
        return {name: every[name] for name in sorted(every, key=str.casefold)}

    def on_bike(self, name: str) -> "Rider":
        """The same rider on another of their bikes, whose origins come with it."""
        if name.casefold() == self.bike_title.casefold():
            return self
        chosen = next((one for one in self.other_bikes if one.name.casefold() == name.casefold()), None)
        if chosen is None:
            raise InputError(f"{self.name} has no bike “{name}”. Choose one of {', '.join(self.bikes)}.")
        of_bike = {key: origin for key, origin in self.origins.items() if key.startswith("bike.")}
        others = [one for one in self.other_bikes if one is not chosen]
        others.append(OtherBike(self.bike_title, self.bike, of_bike))
        return replace(
            self,
            bike=chosen.bike,
            bike_name=chosen.name,
            origins={key: origin for key, origin in self.origins.items() if key not in of_bike}
            | chosen.origins,
            other_bikes=tuple(sorted(others, key=lambda one: one.name.casefold())),
        )

    def origin(self, key: str) -> Origin:
        return self.origins.get(key, Origin("entered"))

    def with_cp(self, cp_w: float) -> "Rider":
        """The same rider on a better or worse day. FTP and a recovery line keep their places beside CP."""
        recovery = self.recovery
        if recovery.b_w is not None:
            recovery = replace(recovery, b_w=recovery.b_w * cp_w / self.cp_w)
        ftp_w = self.ftp_w and self.ftp_w * cp_w / self.cp_w
        return replace(self, cp_w=cp_w, recovery=recovery, ftp_w=ftp_w)


def _check_basics(mass_kg: float, cp_w: float, w_prime_j: float) -> None:
    require_range("mass_kg", mass_kg, 20, 250, "kg")
    require_range("cp_w", cp_w, 20, 800, "W", "Give it in watts, not in watts per kilogram.")
    in_kj = (
        f"It is in joules: for {w_prime_j:g} kJ, write {w_prime_j * 1000:g}." if 0 < w_prime_j < 100 else ""
    )
    require_range("w_prime_j", w_prime_j, 1000, 80_000, "J", in_kj)


def assumed_rider(
    name: str, mass_kg: float, cp_w: float, w_prime_j: float | None = None, sprint_w: float | None = None
) -> Rider:
    """A rider from the little that most know of themselves, with all the rest marked as assumed."""
    assumed = Origin("assumed")
    origins = {"max_power.alpha_cadence_rpm_per_j": assumed, "max_power.fatigued_cadence_rpm": assumed}
    if w_prime_j is None:
        w_prime_j = ASSUMED_W_PRIME_S * cp_w
        origins["w_prime_j"] = assumed
    _check_basics(mass_kg, cp_w, w_prime_j)
    if sprint_w is None:
        alpha_per_s = TYPICAL_ALPHA_PER_S
        origins["max_power.alpha_per_s"] = assumed
    else:
        require_range("sprint_w", sprint_w, cp_w + 0.002 * w_prime_j, min(cp_w + 0.3 * w_prime_j, 3000), "W")
        alpha_per_s = (sprint_w - cp_w) / w_prime_j
    cadence_per_j = (TYPICAL_FRESH_CADENCE_RPM - TYPICAL_FATIGUED_CADENCE_RPM) / w_prime_j
    max_power = MaxPower(alpha_per_s, cadence_per_j, TYPICAL_FATIGUED_CADENCE_RPM)
    return Rider(name, mass_kg, cp_w, w_prime_j, max_power, origins=origins)
