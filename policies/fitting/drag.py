"""Drag and rolling resistance from an outdoor ride, by Chung's virtual elevation.

The work that did not go into speed, tyres or air must have gone into height. Over a stretch of length s,

    Δh = (η·∫P dt − Δ(½·m·v²) − ½·ρ·C_dA·∫v_air·|v_air| ds) / (m_b·g) − C_R·s

C_dA, C_R and a steady wind are those for which this virtual climb best matches the altimeter's, over
stretches of 30 s. Braking, drafting and an altimeter's jumps fit no values, so such stretches lose their
weight (Tukey's biweight). The errors come from leaving out each eighth of the ride in turn.
"""

from dataclasses import dataclass, replace

import numpy as np

from policies.arrays import Floats
from policies.course import GRAVITY_M_S2
from policies.errors import InputError
from policies.fitting.result import Chart, Estimate, Fit, Series
from policies.fitting.trace import Bout, bridged
from policies.rider import Rider

STRETCH_S = 30
# Stretches overlap by half and fade in and out, so that no single height or speed counts for much.
HOP_S = STRETCH_S // 2
TAPER = np.sin(np.pi * (np.arange(STRETCH_S) + 0.5) / STRETCH_S) ** 2
LEAST_RIDING_S = 300
SLOWEST_M_S = 2.5
LONGEST_LAG_S = 12
PARTS = 8
# What is believed before the ride is seen: the wind at a rider's height, and how far tyres differ.
WIND_SPREAD_M_S = 2.0
CRR_SPREAD = 0.001
PLAUSIBLE_CDA_M2 = (0.12, 0.8)
PLAUSIBLE_CRR = (0.0015, 0.015)
LARGEST_CDA_ERROR = 0.1
HOW = "Ride laps, or out and back, alone on a calm day, at mixed speeds and without braking."


@dataclass(frozen=True, eq=False)
class _Stretches:
    """A row for each stretch. `supplied_m` is the work, less what went into speed, as height."""

    start_s: np.ndarray
    supplied_m: Floats
    climb_m: Floats
    speed_m_s: Floats
    # The northward and eastward parts of the heading, for each second; zeros without coordinates.
    heading: Floats
    # ½·ρ/(m_b·g)
    air: float

    def only(self, rows: np.ndarray) -> "_Stretches":
        columns = (self.start_s, self.supplied_m, self.climb_m, self.speed_m_s, self.heading)
        return _Stretches(*(column[rows] for column in columns), self.air)  # type: ignore[call-arg]

    def virtual_m(self, values: Floats) -> tuple[Floats, Floats]:
        """The climbs for (C_dA, C_R, north wind, east wind), and how much each value lowers them."""
        air_m_s = self.speed_m_s + self.heading @ values[2:]
        step_m = self.speed_m_s * TAPER
        per_cda = self.air * np.sum(air_m_s * np.abs(air_m_s) * step_m, axis=1)
        length_m = step_m.sum(axis=1)
        per_wind = 2 * self.air * values[0] * np.einsum("ij,ijk->ik", np.abs(air_m_s) * step_m, self.heading)
        virtual_m = self.supplied_m - values[0] * per_cda - values[1] * length_m
        return virtual_m, np.column_stack((per_cda, length_m, per_wind))


@dataclass(frozen=True, eq=False)
class _Solution:
    values: Floats
    errors: Floats
    scatter_m: float
    kept: np.ndarray


def _solve(stretches: _Stretches, start: Floats, crr_spread: float) -> _Solution:
    """Gauss-Newton, reweighted at each step. C_R stays within about `crr_spread` of where it starts."""
    believed = np.array([start[0], start[1], 0, 0])
    firmness = np.array([0, crr_spread**-2, WIND_SPREAD_M_S**-2, WIND_SPREAD_M_S**-2])
    values = start.copy()
    for step in range(30):
        virtual_m, slopes = stretches.virtual_m(values)
        miss_m = virtual_m - stretches.climb_m
        scatter_m = max(1.48 * float(np.median(np.abs(miss_m))), 0.02)
        # Huber's weights first: they find the right valley from any start, which Tukey's may not.
        if step < 15:
            weights = scatter_m / np.maximum(np.abs(miss_m), scatter_m)
        else:
            weights = np.clip(1 - (miss_m / (4 * scatter_m)) ** 2, 0, None) ** 2
        weighted = slopes.T * weights / scatter_m**2
        covariance = np.linalg.inv(weighted @ slopes + np.diag(firmness))
        values = values + covariance @ (weighted @ miss_m + firmness * (believed - values))
    return _Solution(values, np.sqrt(np.diag(covariance)), scatter_m, weights > 0.1)


def _solve_with_errors(stretches: _Stretches, start: Floats, crr_spread: float) -> _Solution:
    """Gusts and an altimeter's drift last for minutes, which errors from single stretches would miss."""
    solution = _solve(stretches, start, crr_spread)
    part = np.arange(len(stretches.start_s)) * PARTS // len(stretches.start_s)
    without = np.array([_solve(stretches.only(part != n), start, crr_spread).values for n in range(PARTS)])
    return replace(solution, errors=np.maximum(solution.errors, without.std(axis=0) * np.sqrt(PARTS - 1)))


def _heading(bout: Bout) -> Floats:
    trace = bout.trace
    if trace.latitude_deg is None or trace.longitude_deg is None:
        return np.zeros((trace.duration_s, 2))
    latitude, longitude = np.radians(bridged(trace.latitude_deg)), np.radians(bridged(trace.longitude_deg))
    steps = np.column_stack((np.diff(latitude), np.diff(np.unwrap(longitude)) * np.cos(latitude[1:])))
    return steps / np.maximum(np.linalg.norm(steps, axis=1, keepdims=True), 1e-12)


def _cut(bout: Bout, rider: Rider, air_density_kg_m3: float) -> list[_Stretches]:
    """The stretches ridden without a stop or a dropout, once for each lag that the altimeter may have."""
    trace, bike = bout.trace, rider.bike
    if trace.speed_m_s is None or trace.elevation_m is None or not np.isfinite(trace.elevation_m).any():
        missing = "speed" if trace.speed_m_s is None else "elevation"
        raise InputError(
            f"{trace.name} has no {missing}. Drag needs an outdoor ride with speed and elevation."
        )
    if trace.latitude_deg is None and np.nanmax(trace.elevation_m) == np.nanmin(trace.elevation_m):
        raise InputError(f"{trace.name} has no position and no change of height. Drag needs an outdoor ride.")
    speed_m_s = (trace.speed_m_s[1:] + trace.speed_m_s[:-1]) / 2
    good = (speed_m_s > SLOWEST_M_S) & np.isfinite(trace.power_w + np.diff(trace.elevation_m))
    starts = np.arange(bout.from_s, bout.to_s - STRETCH_S + 1, HOP_S)
    starts = starts[good[starts[:, None] + np.arange(STRETCH_S)].all(axis=1)]
    seconds = starts[:, None] + np.arange(STRETCH_S)
    if (riding_s := np.unique(seconds).size) < LEAST_RIDING_S:
        raise InputError(
            f"{trace.name} has only {riding_s} s of unbroken riding with power, speed and elevation, and "
            f"drag needs {LEAST_RIDING_S // 60} minutes. {HOW}"
        )
    mass_kg = rider.mass_kg + bike.mass_kg
    weight_n = mass_kg * GRAVITY_M_S2
    kinetic_j = (mass_kg + 2 * bike.wheel_inertia_kg_m2 / bike.wheel_radius_m**2) * trace.speed_m_s**2 / 2
    supplied_m = (bike.drivetrain_efficiency * trace.power_w - np.diff(kinetic_j))[seconds] @ TAPER / weight_n
    climb_m = np.pad(np.diff(bridged(trace.elevation_m)), (0, LONGEST_LAG_S), mode="edge")
    motion = speed_m_s[seconds], _heading(bout)[seconds], air_density_kg_m3 / 2 / weight_n
    return [
        _Stretches(starts, supplied_m, climb_m[seconds + lag_s] @ TAPER, *motion)
        for lag_s in range(LONGEST_LAG_S + 1)
    ]


def fit_drag(bout: Bout, rider: Rider, air_density_kg_m3: float) -> Fit:
    """C_R is given only where the ride's speeds tell it apart from C_dA. Otherwise the bike's is kept."""
    name = bout.trace.name
    start = np.array([rider.bike.cda_m2, rider.bike.crr, 0, 0])
    stretches = min(_cut(bout, rider, air_density_kg_m3), key=lambda cut: _solve(cut, start, 1).scatter_m)
    solution = _solve_with_errors(stretches, start, 1)
    crr = Estimate(float(solution.values[1]), float(solution.errors[1]))
    gives_crr = crr.error < CRR_SPREAD and PLAUSIBLE_CRR[0] <= crr.value <= PLAUSIBLE_CRR[1]
    warnings = []
    cda_error_m2 = solution.errors[0]
    if not gives_crr:
        solution = _solve_with_errors(stretches, start, 1e-7)
        other_tyres = _solve(stretches, start + np.array([0, CRR_SPREAD, 0, 0]), 1e-7)
        cda_error_m2 = np.hypot(solution.errors[0], other_tyres.values[0] - solution.values[0])
        warnings.append(
            f"No rolling resistance: this ride cannot tell it apart from drag, so it stays at "
            f"{rider.bike.crr:g}. Ride some laps slowly and some fast."
        )
    cda = Estimate(float(solution.values[0]), float(cda_error_m2))
    if not PLAUSIBLE_CDA_M2[0] <= cda.value <= PLAUSIBLE_CDA_M2[1]:
        raise InputError(
            f"{name} fits no drag that a rider can have. It may have been ridden indoors or in a group, or "
            f"the mass may be wrong. {HOW}"
        )
    if cda.error > LARGEST_CDA_ERROR * cda.value:
        raise InputError(
            f"{name} leaves drag uncertain by {cda.error / cda.value:.0%}: its heights do not follow from "
            "its power and speed, as happens with wind, braking, drafting or a poor altimeter. "
            f"{HOW}"
        )
    details = {"air_density_kg_m3": air_density_kg_m3, "used_s": float(solution.kept.sum() * HOP_S)}
    if stretches.heading.any():
        north, east = solution.values[2:]
        details["wind_m_s"] = float(np.hypot(north, east))
        details["wind_from_deg"] = float(np.degrees(np.arctan2(east, north)) % 360)
    else:
        warnings.append(f"{name} has no positions, so the air is taken to be still.")
    if solution.scatter_m > 0.5:
        warnings.append(
            f"The virtual and the measured heights differ by about {solution.scatter_m:.1f} m in each "
            f"{HOP_S} s, so this is a rough value. {HOW}"
        )
    values = {"bike.cda_m2": cda} | ({"bike.crr": crr} if gives_crr else {})
    chart = _chart(bout, stretches, solution)
    return Fit("an outdoor ride, by virtual elevation", values, (chart,), (), details, tuple(warnings))


def _chart(bout: Bout, stretches: _Stretches, solution: _Solution) -> Chart:
    """Over the stretches that were left out, the virtual line follows the measured one."""
    assert bout.trace.elevation_m is not None
    edges_s = np.arange(bout.from_s, bout.to_s + 1, HOP_S)
    measured_m = bridged(bout.trace.elevation_m)[edges_s]
    miss_m = np.zeros(len(edges_s))
    misses_m = (stretches.virtual_m(solution.values)[0] - stretches.climb_m) * solution.kept
    miss_m[np.searchsorted(edges_s, stretches.start_s) + 1] = misses_m
    series = (
        Series("Measured", edges_s / 60, measured_m),
        Series("Virtual", edges_s / 60, measured_m + miss_m.cumsum()),
    )
    return Chart("Virtual elevation", "Time, min", "m", series)
