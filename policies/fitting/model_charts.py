"""Pictures of a rider's model: the most that they can give, how they recover, and how long they last."""

import numpy as np

from policies.arrays import Floats
from policies.fitting.result import Chart, Series
from policies.rider import Rider
from policies.strain import holdable_power_w


def highest_power_chart(rider: Rider) -> Chart:
    from policies.kernels import laws
    from policies.kernels.rider_params import params_of

    # The law as plain Python, which needs no compiling, in a gear that makes the cadence's share the ratio.
    power_in_gear_w = np.vectorize(laws.power_in_gear_w.py_func, excluded={0})  # type: ignore[attr-defined]
    most, of_highest, series = rider.max_power, np.linspace(0, 1, 61), []
    for share, label in ((1, "Full"), (0.5, "Half of W′"), (0, "Empty")):
        left_j = share * rider.w_prime_j
        cadence_rpm = of_highest * (most.alpha_cadence_rpm_per_j * left_j + most.fatigued_cadence_rpm)
        series.append(Series(label, cadence_rpm, power_in_gear_w(params_of(rider), 1.0, of_highest, left_j)))
    return Chart("Highest power", "Cadence, rpm", "W", tuple(series))


def recovery_chart(rider: Rider) -> Chart:
    power_w = np.linspace(0, rider.cp_w, 101)
    spare_w, recovery = rider.cp_w - power_w, rider.recovery
    if recovery.model == "linear" and recovery.a is not None and recovery.b_w is not None:
        line_w = np.clip(rider.cp_w - recovery.a * power_w - recovery.b_w, 0, spare_w)
        return Chart("Recovery", "Power, W", "W′ regained, J/s", (Series("At any W′", power_w, line_w),))
    # Skiba's recovery slows as the tank fills, so it is a curve in time.
    time_s = np.linspace(0, 600, 101)
    series = tuple(
        Series(
            f"{share * rider.cp_w:.0f} W",
            time_s / 60,
            -100 * np.expm1(-(1 - share) * rider.cp_w * time_s / rider.w_prime_j),
        )
        for share in (0, 0.6, 0.9)
    )
    return Chart("Recovery", "Time from empty, min", "W′, %", series)


def best_power_w(rider: Rider, duration_s: Floats) -> Floats:
    """All-out from full, w falls as W′·exp(−α·t), so a short effort cannot spend all of it."""
    unspent_w = rider.w_prime_j * np.exp(-rider.max_power.alpha_per_s * duration_s) / duration_s
    return np.array([holdable_power_w(rider, seconds) for seconds in duration_s]) - unspent_w


def duration_chart(rider: Rider) -> Chart:
    duration_s = np.geomspace(1, 3600, 120)
    series = (
        Series("Best mean", duration_s, best_power_w(rider, duration_s)),
        Series("CP", duration_s[[0, -1]], np.full(2, float(rider.cp_w))),
    )
    return Chart("Power against duration", "Duration", "W", series, durations=True)
