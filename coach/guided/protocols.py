"""The steps of the ramp, the 20-minute test, the 3-minute all-out test and the interval test."""

from dataclasses import dataclass
from itertools import product
from typing import Literal

from hardware.load import Slope
from policies.course import GRAVITY_M_S2
from policies.fitting.all_out import TEST_S
from policies.fitting.intervals import FIRST_EFFORT_S, cp4_w, recovery_powers_w
from policies.rider import Rider

CAUTION = "These are maximal efforts: ride them only when well and rested. Any key or button stops a test."
WARM_UP_S = 600
GET_READY_S = 10
COOL_DOWN_S = 300
TWENTY_MINUTES_S = 1200
RAMP_W_PER_MIN = 25.0
# Where an all-out effort should end: about half the highest cadence of a spent rider.
END_SPEED_M_S = 8.0
END_CADENCE_RPM = 78.0

Kind = Literal["ramp", "3mt", "intervals", "20min"]


@dataclass(frozen=True)
class Step:
    """With `erg` the trainer holds the target. Otherwise it is a fixed resistance, and the rider does."""

    title: str
    prompt: str
    duration_s: float
    # None: all-out, with time and power hidden.
    target_w: float | None
    erg: bool = False
    rise_w_per_min: float = 0.0


@dataclass(frozen=True)
class Protocol:
    """The last step is the cool-down. `cell` is an interval test's (recovery level, seconds)."""

    kind: Kind
    name: str
    rider: Rider
    steps: tuple[Step, ...]
    cell: tuple[int, int] | None = None


def fixed_resistance(rider: Rider) -> Slope:
    """Half air and half hill at CP, so that power goes about as cadence squared, as on a lab's ergometer."""
    mass_kg, force_n = rider.mass_kg + rider.bike.mass_kg, rider.cp_w / END_SPEED_M_S
    # A CompuTrainer takes no more drag than this.
    cda_m2 = min(force_n / (1.2 * END_SPEED_M_S**2), 0.6)
    hill = (force_n - 0.6 * cda_m2 * END_SPEED_M_S**2) / (mass_kg * GRAVITY_M_S2)
    return Slope(max(hill - rider.bike.crr, 0.0), mass_kg, rider.bike.crr, cda_m2)


def _gear(rider: Rider) -> str:
    bike = rider.bike
    ratio = END_SPEED_M_S / (END_CADENCE_RPM / 60 * 6.283 * bike.wheel_radius_m)
    ring, cog = min(product(bike.chainrings, bike.sprockets), key=lambda gear: abs(gear[0] / gear[1] - ratio))
    return f"{ring} × {cog}"


def _easy_w(rider: Rider) -> float:
    return 5.0 * round(0.55 * rider.cp_w / 5)


def _cool_down(rider: Rider) -> Step:
    return Step(
        "Cool down", "The test is done. Shift down and spin, or press any key.", COOL_DOWN_S, _easy_w(rider)
    )


_ALL_OUT = Step("All out", "As hard as you can, every second. Stay seated and in this gear.", TEST_S, None)
_GET_READY = "Spin up, and sprint at zero. Hold nothing back."


def ramp_test(rider: Rider, warm_up_s: float = WARM_UP_S) -> Protocol:
    start_w = 25.0 * max(round(0.35 * rider.cp_w / 25), 1)
    longest_s = 60 * (2 * rider.cp_w + 100 - start_w) / RAMP_W_PER_MIN
    prompt = "The power rises by 25 W a minute. Ride until you cannot."
    steps = (
        Step("Warm up", "Ride easily, and start the gas analyser.", warm_up_s, start_w, erg=True),
        Step("Ramp", prompt, longest_s, start_w, erg=True, rise_w_per_min=RAMP_W_PER_MIN),
        _cool_down(rider),
    )
    return Protocol("ramp", "Ramp test", rider, steps)


def twenty_minute_test(rider: Rider, warm_up_s: float = WARM_UP_S) -> Protocol:
    """The rider paces it against a fixed resistance. Its target is a place to start."""
    easy_w, start_w = _easy_w(rider), 5.0 * round((rider.cp_w + 0.5 * rider.w_prime_j / TWENTY_MINUTES_S) / 5)
    prompt = "Start near the target, then give the most that you can hold. Use any gear."
    steps = (
        Step("Warm up", "Ride easily, in any gear.", warm_up_s, easy_w),
        Step("Open the legs", "Find the gear and the rhythm for the test.", 120, start_w),
        Step("Recover", "Spin easily, and have a drink.", 240, easy_w),
        Step("The test", prompt, TWENTY_MINUTES_S, start_w),
        _cool_down(rider),
    )
    return Protocol("20min", "20-minute test", rider, steps)


def all_out_test(rider: Rider, warm_up_s: float = WARM_UP_S) -> Protocol:
    """No step is in ERG, so the resistance that the rider sprints against is the one they have felt."""
    easy_w = _easy_w(rider)
    steps = (
        Step("Warm up", "Ride easily, in any gear.", warm_up_s, easy_w),
        Step("Change gear", f"Shift to about {_gear(rider)}, and stay in it to the end.", 20, easy_w),
        Step("Get ready", _GET_READY, GET_READY_S, easy_w),
        _ALL_OUT,
        _cool_down(rider),
    )
    return Protocol("3mt", "3-minute all-out test", rider, steps)


def interval_test(rider: Rider, level: int, recovery_s: int, warm_up_s: float = WARM_UP_S) -> Protocol:
    """`level` is 0, 1 or 2: which of the three recovery powers."""
    recovery_w = recovery_powers_w(rider)[level]
    steps = (
        Step("Warm up", f"Ride easily, in about {_gear(rider)}.", warm_up_s, _easy_w(rider), erg=True),
        Step("Hard", "Hold this power. It spends half of your W′.", FIRST_EFFORT_S, cp4_w(rider), erg=True),
        Step(
            "Recover",
            "Hold this power. The all-out effort is next.",
            recovery_s - GET_READY_S,
            recovery_w,
            True,
        ),
        Step("Get ready", _GET_READY, GET_READY_S, recovery_w, erg=True),
        _ALL_OUT,
        _cool_down(rider),
    )
    name = f"Interval test, {recovery_s // 60} min at {recovery_w:.0f} W"
    return Protocol("intervals", name, rider, steps, (level, recovery_s))
