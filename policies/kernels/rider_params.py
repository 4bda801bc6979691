"""A rider and their bike in the form that the kernels take."""

import math

import numpy as np

from policies.arrays import Singles
from policies.bike import Bike
from policies.kernels.laws import ALL_OUT_W, GEAR_SLOTS, RiderParams
from policies.rider import Rider


def _rpm_per_m_s(bike: Bike) -> np.ndarray:
    return 60 / (2 * math.pi * bike.wheel_radius_m * np.array(bike.gear_ratios))


def _gear_scale(bike: Bike) -> float:
    """The table ends where the top gear turns at half the highest cadence; beyond, it is always best."""
    return (GEAR_SLOTS - 2) * 2 * _rpm_per_m_s(bike)[-1]


def gear_table(bike: Bike) -> Singles:
    """The gear that turns nearest to half the highest cadence, for each `laws.gear_slot`."""
    gears = _rpm_per_m_s(bike)
    ratios = (np.arange(GEAR_SLOTS) + 0.5) / _gear_scale(bike)
    return gears[np.abs(np.outer(ratios, gears) - 0.5).argmin(axis=1)].astype(np.float32)


def params_of(rider: Rider) -> RiderParams:
    bike, recovery, limits = rider.bike, rider.recovery, rider.max_power
    a, b_w, fade_per_j = (
        (recovery.a or 0, recovery.b_w or 0, 0) if recovery.model == "linear" else (1, 0, 1 / rider.w_prime_j)
    )
    moving_kg = rider.mass_kg + bike.mass_kg + 2 * bike.wheel_inertia_kg_m2 / bike.wheel_radius_m**2
    params = RiderParams(
        cp_w=rider.cp_w,
        w_prime_j=rider.w_prime_j,
        a=a,
        b_w=b_w,
        fade_per_j=fade_per_j,
        alpha_per_s=limits.alpha_per_s,
        alpha_cadence_rpm_per_j=limits.alpha_cadence_rpm_per_j,
        fatigued_cadence_rpm=limits.fatigued_cadence_rpm,
        per_kg=1 / moving_kg,
        efficiency=bike.drivetrain_efficiency,
        gear_scale=_gear_scale(bike),
        ceiling_w=ALL_OUT_W,
    )
    return RiderParams._make(np.array(params, np.float32))
