"""Drag and rolling resistance from an outdoor ride, by Chung's virtual elevation.

The work that did not go into speed, tyres or air must have gone into height. Over a stretch of length s,

    Δh = (η·∫P dt − ½·C_dA·∫ρ·v_air² ds) / (m·g) − Δ(v²)/2g − C_R·s

C_dA, C_R and a steady wind are those for which this virtual climb, times a gain, best matches the altimeter's
over stretches of 30 s. The gain takes up a wrong mass, and an altimeter that flattens small hills. Riders
brake only when they do not pedal, so coasting is left out. Drafting and an altimeter's jumps fit no values,
so such stretches lose their weight (Tukey's biweight). The errors come from leaving out each eighth of the
ride in turn.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from policies.arrays import Floats
from policies.course import GRAVITY_M_S2
from policies.errors import InputError
from policies.fitting.result import Chart, Estimate, Fit, Series
from policies.fitting.trace import COASTING_W, Bout, bridged
from policies.rider import Rider

STRETCH_S = 30
# Stretches overlap by half and fade in and out, so that no single height or speed counts for much.
HOP_S = STRETCH_S // 2
TAPER = np.sin(np.pi * (np.arange(STRETCH_S) + 0.5) / STRETCH_S) ** 2
LEAST_RIDING_S = 300
SLOWEST_M_S = 1.5
LONGEST_LAG_S = 12
PARTS = 8
# What is believed before the ride is seen: the wind at a rider's height, and how far tyres differ.
WIND_SPREAD_M_S = 2.0
CRR_SPREAD = 0.001
PLAUSIBLE_CDA_M2 = (0.12, 0.8)
PLAUSIBLE_CRR = (0.0015, 0.015)
LARGEST_CDA_ERROR = 0.25
HOW = "Ride laps, or out and back, alone on a calm day, at mixed speeds and without braking."
_CDA, _CRR, _GAIN, _NORTH, _EAST = range(5)
_LAGGED = np.column_stack(
    [np.pad(TAPER, (lag_s, LONGEST_LAG_S - lag_s)) for lag_s in range(LONGEST_LAG_S + 1)]
)
_USUAL_CDA_M2 = 0.32
# How far a gain may be from 1, how far it is even when the mass is known, and the least that is believed.
_GAIN_SPREAD, _GAIN_ERROR, _LEAST_GAIN = 0.2, 0.025, 0.4
# Shares of C_dA that no ride reveals: the air's density and the meter, and a wind that has no direction.
_UNSEEN, _UNSEEN_WIND = 0.015, 0.05
_MOST_STEPS, _STAGE_STEPS = 100, 12
# A step of less than this share of each value's error ends the search.
_SETTLED = 0.05


class Work(NamedTuple):
    """Where the work of some riding went. Each field is a number, or has one for each of several parts."""

    wheel_j: Floats
    # With the gain in speed, as height.
    rise_m: Floats
    length_m: Floats
    air_j_m2: Floats

    def needed_j(self, mass_kg: float, cda_m2: float, crr: float) -> Floats:
        return mass_kg * GRAVITY_M_S2 * (self.rise_m + crr * self.length_m) + cda_m2 * self.air_j_m2

    def total(self, weights: np.ndarray) -> "Work":
        """The sum of the parts by weight; or several sums, for a row of weights each."""
        return Work(*(weights @ field for field in self))


@dataclass(frozen=True, eq=False)
class Stretches:
    """The stretches ridden without a stop or a dropout. Each value is a tapered sum over one of them."""

    start_s: np.ndarray
    pedalled: np.ndarray
    wheel_j: Floats
    climb_m: Floats
    speed_gain_m: Floats
    length_m: Floats
    # ½ρ·v times v², v·h, h² and 1, where h is the heading as north + i·east, or 0 without positions.
    air: np.ndarray

    def air_j_m2(self, wind_m_s: complex) -> Floats:
        """∫½ρ·(v + headwind)² ds, for a wind from north + i·east."""
        against = wind_m_s.conjugate()
        return (np.array([1, 2 * against, against**2 / 2, abs(against) ** 2 / 2]) @ self.air).real

    def work(self, wind_m_s: complex) -> Work:
        return Work(self.wheel_j, self.climb_m + self.speed_gain_m, self.length_m, self.air_j_m2(wind_m_s))

    def misses_m(self, values: Floats, mass_kg: float) -> tuple[Floats, Floats]:
        """The virtual climbs less the measured ones, and how much each value lowers them."""
        cda_m2, crr, gain, north, east = values.tolist()
        wind_m_s, weight_n = complex(north, east), mass_kg * GRAVITY_M_S2
        per_cda = self.air_j_m2(wind_m_s) / weight_n
        virtual_m = self.wheel_j / weight_n - cda_m2 * per_cda - crr * self.length_m - self.speed_gain_m
        per_wind = gain * cda_m2 / weight_n * np.array([0, 2, wind_m_s.conjugate(), wind_m_s]) @ self.air
        slopes = gain * per_cda, gain * self.length_m, -virtual_m, per_wind.real, per_wind.imag
        return gain * virtual_m - self.climb_m, np.array(slopes).T


def cut_stretches(bout: Bout, rider: Rider, air_density_kg_m3: float | Floats) -> Stretches:
    """The density is one for the ride, or one for each of its seconds."""
    trace, bike, mass_kg = bout.trace, rider.bike, rider.mass_kg + rider.bike.mass_kg
    if trace.speed_m_s is None or trace.elevation_m is None or not np.isfinite(trace.elevation_m).any():
        missing = "speed" if trace.speed_m_s is None else "elevation"
        raise InputError(
            f"{trace.name} has no {missing}. Drag needs an outdoor ride with speed and elevation."
        )
    if trace.made_up_speed and (
        trace.indoors or trace.latitude_deg is not None or not np.ptp(bridged(trace.elevation_m))
    ):
        raise InputError(f"{trace.name} {trace.made_up_speed}. Drag needs an outdoor ride.")
    speed_m_s = (trace.speed_m_s[1:] + trace.speed_m_s[:-1]) / 2
    good = (speed_m_s > SLOWEST_M_S) & np.isfinite(trace.power_w + np.diff(trace.elevation_m))
    seconds = np.arange(bout.from_s, bout.to_s - STRETCH_S + 1, HOP_S)[:, None] + np.arange(STRETCH_S)
    seconds = seconds[good[seconds].all(axis=1)]
    if len(seconds) < PARTS:
        raise _too_short(bout, seconds[:, 0])
    pedalled = (trace.power_w[seconds] < COASTING_W) @ TAPER < 0.5
    if pedalled.sum() * HOP_S < min(LEAST_RIDING_S, len(seconds) * HOP_S / 2):
        pedalled[:] = True

    def summed(values: np.ndarray) -> np.ndarray:
        hops = values[bout.from_s : seconds[-1, -1] + 1].reshape(-1, HOP_S)
        return (hops[:-1] @ TAPER[:HOP_S] + hops[1:] @ TAPER[HOP_S:])[(seconds[:, 0] - bout.from_s) // HOP_S]

    heading, pushed = trace.heading, air_density_kg_m3 * speed_m_s / 2
    turning = 1 + 2 * bike.wheel_inertia_kg_m2 / bike.wheel_radius_m**2 / mass_kg
    stretches = Stretches(
        seconds[:, 0],
        pedalled,
        bike.drivetrain_efficiency * summed(trace.power_w),
        np.empty(0),
        turning * summed(np.diff(trace.speed_m_s**2)) / (2 * GRAVITY_M_S2),
        summed(speed_m_s),
        np.array(
            [summed(pushed * part) for part in (speed_m_s**2, speed_m_s * heading, heading**2, abs(heading))]
        ),
    )
    # An altimeter lags. The lag is the one for which a plain linear fit misses least.
    rise_m = np.pad(np.diff(bridged(trace.elevation_m)), (0, LONGEST_LAG_S), mode="edge")
    climbs_m = rise_m[seconds[:, :1] + np.arange(STRETCH_S + LONGEST_LAG_S)] @ _LAGGED
    still, once = stretches.air[:2]
    causes = np.column_stack((stretches.length_m, still.real, once.real, once.imag))[pedalled]
    lifted_m = stretches.wheel_j / (mass_kg * GRAVITY_M_S2) - stretches.speed_gain_m
    rises_m = (climbs_m - lifted_m[:, None])[pedalled]
    trust = np.ones((len(causes), 1))
    for _ in range(3):
        misses_m = np.abs(rises_m - causes @ np.linalg.lstsq(trust * causes, trust * rises_m)[0])
        lag_s = (trust * misses_m).sum(axis=0).argmin()
        trust = 1 / np.hypot(1, misses_m[:, [lag_s]] / (misses_m[:, lag_s].mean() + 0.01)) ** 2
    return replace(stretches, climb_m=climbs_m[:, lag_s].copy())


def _riding_s(starts_s: np.ndarray) -> int:
    return np.union1d(starts_s, starts_s + HOP_S).size * HOP_S


def _too_short(bout: Bout, starts_s: np.ndarray) -> InputError:
    riding_s = _riding_s(starts_s)
    return InputError(
        f"{bout.trace.name} has only {riding_s} s of unbroken riding with power, speed and elevation, and "
        f"drag needs {LEAST_RIDING_S // 60} minutes. {HOW}"
    )


@dataclass(frozen=True, eq=False)
class _Solution:
    values: Floats
    errors: Floats
    # How far each value moves with a gain that is held.
    per_gain: Floats
    # How far C_dA moves with a C_R that is held.
    cda_per_crr: float
    scatter_m: float
    weights: Floats
    settled: bool


def _solve(
    stretches: Stretches, rider: Rider, start: _Solution | None = None, free: int | None = None
) -> _Solution:
    """Gauss-Newton, reweighted at each step, until it settles. The gain and C_R are held, unless `free`."""
    mass_kg = rider.mass_kg + rider.bike.mass_kg
    values = start.values.copy() if start else np.array([_USUAL_CDA_M2, rider.bike.crr, 1, 0, 0])
    believed = np.array([_USUAL_CDA_M2, values[_CRR], values[_GAIN], 0, 0])
    spreads = np.array([0.5, 0.02, _GAIN_SPREAD, WIND_SPREAD_M_S, WIND_SPREAD_M_S])
    spreads[[held for held in (_CRR, _GAIN) if held != free]] = 1e-7
    firmness, scatter_m, stage = spreads**-2, 1.0, 1 if start else 0
    pedalled = np.flatnonzero(stretches.pedalled)
    # Gusts move the virtual climb more at speed.
    gusts = stretches.air[0].real / stretches.length_m
    noise = np.sqrt((1 + (gusts / gusts[pedalled].mean()) ** 2) / 2)
    foretold = _foreteller(stretches, 1 / noise * start.weights**0.5) if start and free == _CRR else None
    for step in range(_MOST_STEPS):
        miss_m, slopes = stretches.misses_m(values, mass_kg)
        if foretold:
            slopes = foretold(slopes)
        miss_m, slopes = miss_m / noise, slopes / noise[:, None]
        # A median jumps from stretch to stretch, so the last stage holds the scatter still.
        if stage < 2:
            scatter_m = max(1.48 * np.sort(np.abs(miss_m[pedalled]))[len(pedalled) // 2], 0.02)
        # Huber's weights first: they find the right valley from any start, which Tukey's may not.
        if stage == 0:
            weights = stretches.pedalled * scatter_m / np.maximum(np.abs(miss_m), scatter_m)
        else:
            weights = stretches.pedalled * np.clip(1 - (miss_m / (4 * scatter_m)) ** 2, 0, None) ** 2
        # Each second is in two stretches.
        weighted = slopes.T * weights / (2 * scatter_m**2)
        information = weighted @ slopes + np.diag(firmness)
        covariance = np.linalg.inv(information)
        move = covariance @ (weighted @ miss_m + firmness * (believed - values))
        values = values + move
        if (move**2 < _SETTLED**2 * np.diag(covariance)).all() or (
            stage < 2 and step >= _STAGE_STEPS * (stage + 1)
        ):
            stage += 1
        if stage == 3:
            break
    # Gusts and an altimeter's drift last for minutes, which errors from single stretches would miss.
    part = np.cumsum(stretches.pedalled) * PARTS // (stretches.pedalled.sum() + 1)
    parts = weighted * (part == np.arange(PARTS)[:, None, None])
    without = np.linalg.solve(information - parts @ slopes, parts @ miss_m[:, None])[..., 0]
    errors = np.maximum(np.sqrt(np.diag(covariance)), np.std(without, axis=0) * np.sqrt(PARTS - 1))
    per_gain = -covariance @ weighted @ slopes[:, _GAIN] * (free != _GAIN)
    cda_per_crr = covariance[_CDA, _CRR] / covariance[_CRR, _CRR]
    return _Solution(values, errors, per_gain, float(cda_per_crr), scatter_m, weights, stage == 3)


def _foreteller(stretches: Stretches, weights: Floats) -> Callable[[Floats], Floats]:
    """What of some columns follows from the power, the road, and the speed a minute before and after.

    A gust changes both the speed and the miss, which would read as less drag and more rolling resistance.
    These instrumental variables know nothing of the gust.
    """
    length_m, grade = stretches.length_m, stretches.climb_m / stretches.length_m
    heading = stretches.air[1] / np.maximum(abs(stretches.air[1]), 1)
    rows = np.arange(len(length_m))

    def near(values: Floats, *shifts: int) -> list[Floats]:
        return [values[np.clip(rows + shift, 0, rows[-1])] for shift in shifts]

    known = np.column_stack(
        (
            np.ones(len(rows)),
            heading.real,
            heading.imag,
            *near(stretches.wheel_j, 0, -2),
            *near(length_m, -4, 4),
            *near(grade, 0, -2),
            grade**2,
            grade**3,
        )
    )
    fitting = np.linalg.pinv(known * weights[:, None]) * weights
    return lambda columns: known @ (fitting @ columns)


def _solve_both(stretches: Stretches, rider: Rider) -> tuple[_Solution, _Solution]:
    """With the bike's C_R, and with the ride's own.

    Noise alone lowers a free gain, so the gain is 1 unless another fits clearly better.
    """
    held = _solve(stretches, rider)
    free, scaled = (_solve(stretches, rider, held, which) for which in (_CRR, _GAIN))
    if scaled.values[_GAIN] < _LEAST_GAIN:
        return held, free
    if scaled.scatter_m < 0.85 * min(held.scatter_m, free.scatter_m):
        return scaled, _solve(stretches, rider, scaled, _CRR)
    return replace(held, errors=np.hypot(held.errors, (scaled.values - held.values) / 2)), free


def _estimate(solution: _Solution, which: int) -> Estimate:
    return Estimate(
        float(solution.values[which]),
        float(np.hypot(solution.errors[which], _GAIN_ERROR * solution.per_gain[which])),
    )


@dataclass(frozen=True, eq=False)
class RideDrag:
    """What one ride says of drag and tyres, for any mass. `wind_m_s` comes from north + i·east."""

    _held: _Solution
    _free: _Solution
    _mass_kg: float

    @classmethod
    def of(cls, stretches: Stretches, rider: Rider) -> "RideDrag":
        held, free = (replace(one, weights=np.empty(0)) for one in _solve_both(stretches, rider))
        return cls(held, free, rider.mass_kg + rider.bike.mass_kg)

    @property
    def wind_m_s(self) -> complex:
        return complex(*self._held.values[_NORTH:])

    def cda(self, mass_kg: float, crr: float) -> Estimate:
        held, gain = self._held, self._mass_kg / mass_kg
        moved = held.cda_per_crr * (crr / gain - held.values[_CRR]) + held.per_gain[_CDA] * (
            gain - held.values[_GAIN]
        )
        return Estimate(float(held.values[_CDA] + moved), float(held.errors[_CDA]))

    def crr(self, mass_kg: float) -> Estimate:
        free, gain = self._free, self._mass_kg / mass_kg
        moved = free.per_gain[_CRR] * (gain - free.values[_GAIN])
        return Estimate(
            float((free.values[_CRR] + moved) * gain), float(np.hypot(free.errors[_CRR], moved / 2))
        )


def fit_drag(bout: Bout, rider: Rider, air_density_kg_m3: float) -> Fit:
    """C_R is given only where the ride's speeds tell it apart from C_dA. Otherwise the bike's is kept."""
    name, mass_kg = bout.trace.name, rider.mass_kg + rider.bike.mass_kg
    stretches = cut_stretches(bout, rider, air_density_kg_m3)
    if _riding_s(stretches.start_s) < LEAST_RIDING_S:
        raise _too_short(bout, stretches.start_s)
    held, free = _solve_both(stretches, rider)
    gives_crr = (
        free.settled
        and free.errors[_CRR] < CRR_SPREAD
        and _estimate(free, _CRR).error < 1.3 * CRR_SPREAD
        and PLAUSIBLE_CRR[0] <= free.values[_CRR] <= PLAUSIBLE_CRR[1]
    )
    solution = free if gives_crr else held
    cda, crr, mapped = _estimate(solution, _CDA), _estimate(solution, _CRR), bool(stretches.air[1].any())
    unseen_m2 = cda.value * np.hypot(_UNSEEN, 0 if mapped else _UNSEEN_WIND)
    tyres_m2 = 0 if gives_crr else held.cda_per_crr * CRR_SPREAD
    cda = Estimate(cda.value, float(np.linalg.norm([cda.error, unseen_m2, tyres_m2])))
    if not PLAUSIBLE_CDA_M2[0] <= cda.value <= PLAUSIBLE_CDA_M2[1]:
        raise InputError(
            f"{name} fits no drag that a rider can have. It may have been ridden indoors, off road or in a "
            f"group, or its power may be wrong. {HOW}"
        )
    if cda.error > LARGEST_CDA_ERROR * cda.value or not solution.settled:
        raise InputError(
            f"{name} leaves drag uncertain by {cda.error / cda.value:.0%}: its heights do not follow from "
            f"its power and speed, or it is too slow for the air to matter. {HOW}"
        )

    used_s = float((solution.weights > 0.1).sum() * HOP_S)
    details, warnings = {"air_density_kg_m3": air_density_kg_m3, "used_s": used_s}, []
    if not gives_crr:
        warnings.append(
            f"No rolling resistance: this ride cannot tell it apart from drag, so it stays at "
            f"{rider.bike.crr:g}. Ride some laps slowly and some fast."
        )
    if mapped:
        north, east = solution.values[_NORTH:]
        details["wind_m_s"] = float(np.hypot(north, east))
        details["wind_from_deg"] = float(np.degrees(np.arctan2(east, north)) % 360)
    else:
        warnings.append(f"{name} has no positions, so the air is taken to be still.")
    if bout.trace.made_up_speed:
        warnings.append(f"{name} {bout.trace.made_up_speed}. Keep this value only if it was on a track.")
    if bout.in_a_group:
        warnings.append(
            f"The power in {name} comes and goes as it may in a group. If you drafted, your own drag is "
            "higher."
        )
    if cda.error > 0.1 * cda.value:
        warnings.append(f"This is a rough value. {HOW}")
    values = {"bike.cda_m2": cda} | ({"bike.crr": crr} if gives_crr else {})
    chart = _chart(
        bout, stretches, stretches.misses_m(solution.values, mass_kg)[0] * (solution.weights > 0.1)
    )
    return Fit("an outdoor ride, by virtual elevation", values, (chart,), (), details, tuple(warnings))


def _chart(bout: Bout, stretches: Stretches, misses_m: Floats) -> Chart:
    """Over the stretches that were left out, the virtual line follows the measured one."""
    assert bout.trace.elevation_m is not None
    edges_s = np.arange(bout.from_s, bout.to_s + 1, HOP_S)
    measured_m = bridged(bout.trace.elevation_m)[edges_s]
    miss_m = np.zeros(len(edges_s))
    miss_m[np.searchsorted(edges_s, stretches.start_s) + 1] = misses_m
    series = (
        Series("Measured", edges_s / 60, measured_m),
        Series("From power and speed", edges_s / 60, measured_m + miss_m.cumsum()),
    )
    return Chart("Height along the ride", "Time, min", "m", series)
