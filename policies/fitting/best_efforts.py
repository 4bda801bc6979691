"""CP and W′ from ordinary rides.

The power-duration curve is the best mean power for each duration. Few of its points were maximal, and none
can be more than that, so the model is not drawn through them: it is the lowest P = CP + W′/t that rests on
the curve, at one point from 2 to 5 minutes and at another from 10 to 20.
"""

from collections.abc import Sequence

import numpy as np

from policies.arrays import Floats
from policies.errors import InputError
from policies.fitting.line import Line, fit_line
from policies.fitting.meters import require_human
from policies.fitting.result import Chart, Estimate, Fit, Series
from policies.fitting.trace import Bout, best_means
from policies.fitting.trials import W_PRIME_RANGE_S, model_series

SPRINT_S = 5
DURATIONS_S = np.unique(
    np.concatenate((np.geomspace(1, 5 * 3600, 70).round(), [SPRINT_S], np.arange(120, 1201, 10)))
).astype(int)
SHORT = np.flatnonzero((DURATIONS_S >= 120) & (DURATIONS_S <= 300))
LONG = np.flatnonzero((DURATIONS_S >= 600) & (DURATIONS_S <= 1200))
# How far the best effort of ordinary riding is taken to be from a tested one.
SHORTFALL = 0.04
# Below these, rides are taken to be easy. A rider for whom they are not can still ride the tests.
LEAST_CP_W_KG = 1.5
LEAST_CP_OF_CRUISING = 1.05
LEAST_W_PRIME_S = 20.0


def power_duration_w(bout: Bout) -> Floats:
    """The best mean power for each of DURATIONS_S; 0 for those longer than the ride."""
    return best_means(bout.trace.power_w[bout.from_s : bout.to_s], DURATIONS_S)[0]


def resting_line(curve_w: Floats) -> tuple[Line, list[int]]:
    """Raise W′ to the short efforts and CP to the long ones, in turn, until neither moves."""
    touching = [int(SHORT[0]), int(LONG[0])]
    for _ in range(len(SHORT)):
        line = fit_line(1 / DURATIONS_S[touching], curve_w[touching], SHORTFALL * curve_w[touching])
        above_w = curve_w - line.intercept.value - line.slope.value / DURATIONS_S
        highest = [int(part[above_w[part].argmax()]) for part in (SHORT, LONG)]
        if above_w[highest].max() < 1e-6:
            break
        touching = highest
    return line, touching


def _cruising_w(bouts: Sequence[Bout]) -> float:
    """The usual power of the long rides, outside the hardest 20 minutes of each. Nobody cruises at CP."""
    effort_s, rest_w = DURATIONS_S[LONG[-1]], []
    for bout in bouts:
        if bout.duration_s > 1800:
            power_w = bout.trace.power_w[bout.from_s : bout.to_s]
            start = best_means(power_w, np.array([effort_s]))[1][0]
            rest_w += [power_w[:start], power_w[start + effort_s :]]
    known_w = np.concatenate([np.empty(0), *(part[np.isfinite(part)] for part in rest_w)])
    return float(np.median(known_w)) if known_w.size else 0.0


def fit_best_efforts(bouts: Sequence[Bout], mass_kg: float | None = None) -> Fit:
    curves_w = np.array([power_duration_w(bout) for bout in bouts])
    curve_w = curves_w.max(axis=0)
    if curve_w[LONG[0]] == 0:
        raise InputError("No ride lasts 10 minutes. Add one with a hard effort of 10 to 20 minutes.")
    for bout, own_w in zip(bouts, curves_w, strict=True):
        require_human(bout.trace.name, DURATIONS_S, own_w, mass_kg)
    line, touching = resting_line(curve_w)
    cp, w_prime = line.intercept, line.slope
    best = " and ".join(
        f"{curve_w[index]:.0f} W for {DURATIONS_S[index] / 60:.0f} minutes" for index in touching
    )
    if w_prime.value < max(LEAST_W_PRIME_S * cp.value, 1000):
        raise InputError(
            f"This riding looks easy or even: its best is {best}. Add a ride with an effort of about "
            "3 minutes, as hard as you can."
        )
    least_cp_w = max(LEAST_CP_W_KG * (mass_kg or 0), LEAST_CP_OF_CRUISING * _cruising_w(bouts))
    if w_prime.value > min(W_PRIME_RANGE_S[1] * cp.value, 80_000) or cp.value < least_cp_w:
        raise InputError(
            f"This riding looks easy over longer times: its best is {best}. Add a ride with an effort of "
            "10 to 20 minutes, as hard as you can, or ride a 3-minute all-out test."
        )
    if len(bouts) < 2:
        raise InputError(
            f"One ride cannot show whether its best, {best}, was easy or hard. Give several weeks of rides; "
            "or, if those were efforts to exhaustion, fit them as trials."
        )

    # How much hangs on the two rides that the model rests on.
    holders = [int(curves_w[:, index].argmax()) for index in touching]
    for holder in holders:
        others_w = np.delete(curves_w, holder, axis=0).max(axis=0)
        if len(bouts) > 3 and others_w[LONG[0]] > 0:
            without, _ = resting_line(others_w)
            cp = Estimate(cp.value, max(cp.error, abs(without.intercept.value - cp.value) / 2))
            w_prime = Estimate(
                w_prime.value, max(w_prime.error, abs(without.slope.value - w_prime.value) / 2)
            )
    values = {"cp_w": cp, "w_prime_j": w_prime}
    warnings = ["This is an estimate, as good as the hardest of these efforts. A test measures better."]
    sprint_w = float(curve_w[DURATIONS_S == SPRINT_S][0])
    alpha_per_s = (sprint_w - cp.value) / w_prime.value
    if sprint_w > 2.2 * cp.value and alpha_per_s <= 0.3:
        error = alpha_per_s * float(np.hypot(SHORTFALL, w_prime.error / w_prime.value))
        values["max_power.alpha_per_s"] = Estimate(alpha_per_s, error)
    else:
        warnings.append(
            "No sprint power: these rides have no full sprint. Add one, or ride a 3-minute all-out test."
        )
    ridden = curve_w > 0
    series = (
        Series("Best efforts", DURATIONS_S[ridden].astype(float), curve_w[ridden]),
        model_series(cp.value, w_prime.value, 60, 3600),
        Series("Used", DURATIONS_S[touching].astype(float), curve_w[touching], dots=True),
    )
    return Fit(
        f"the best efforts of {len(bouts)} rides",
        values,
        (Chart("Power-duration curve", "Duration", "W", series, durations=True),),
        tuple(
            {
                "file": bouts[holder].trace.name,
                "duration_s": int(DURATIONS_S[at]),
                "power_w": float(curve_w[at]),
            }
            for holder, at in zip(holders, touching, strict=True)
        ),
        warnings=tuple(warnings),
    )
