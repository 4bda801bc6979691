"""CP, W′ and the fade of power with duration, from a season's rides.

The best of many days is more than a rider brings to any one race. So the curve's shape comes from the best
efforts, but its height is a mean: of the few hardest rides, and of the races, the latest counting most. Each
effort is turned into a CP through `holdable_power_w`, which is what a race plan spends.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from policies.arrays import Floats
from policies.fitting.best_efforts import DURATIONS_S, LEAST_CP_W_KG, LONG, resting_line
from policies.fitting.findings import Findings, counted
from policies.fitting.line import DAY_TO_DAY, blended
from policies.fitting.meters import span
from policies.fitting.result import Estimate
from policies.fitting.ride_summary import FADING_S, TELLING, RideSummary
from policies.fitting.trials import USUAL_W_PRIME_S
from policies.rider import TYPICAL_ENDURANCE_EXPONENT, Rider, assumed_rider
from policies.strain import UNFADED_S, holdable_power_w

# W′ in seconds of CP. Outside this, either the short efforts or the long ones were not all out.
_W_PRIME_S = (30.0, 130.0)
# What riders have on average, how far they differ, and how far the best efforts of a season are out.
_MEAN_W_PRIME_S, _W_PRIME_SPREAD, _W_PRIME_ERROR = 70.0, 0.35, 0.17
# A best effort counts in full for six weeks, and then loses this share of itself each day.
_FRESH_DAYS, _LOSS_A_DAY = 42, 0.0005
_RACE_HALF_LIFE_DAYS = 21
# Rides within this share of the hardest were all out too.
_NEAR_BEST = 0.95
# The share of the rider's best that makes an effort from the line a race: up to 75 minutes, and beyond.
_RACE, _LONG_RACE = 0.87, 0.92
_EFFORT_S = 900
# A rider's best is at least this much over their usual riding, if they have ever ridden hard.
_CONTRAST = 1.25
_EXPONENT_SPREAD = 0.03


def _implied_cp_w(rider: Rider, power_w: Floats, durations_s: Sequence[int]) -> Floats:
    """The CP with which this rider could just hold each power for its duration."""
    low_w, high_w = (
        np.array([holdable_power_w(one, seconds) for seconds in durations_s])
        for one in (replace(rider, cp_w=100), replace(rider, cp_w=200))
    )
    return 100 + 100 * (power_w - low_w) / (high_w - low_w)


def races_among(rides: Sequence[RideSummary], best_w: float, rolling: bool = False) -> list[RideSummary]:
    """The rides whose effort was a race, for a rider whose hardest ride has `best_w` as its `hardness_w`.

    With `rolling`, a long all-out effort counts even without a start line.
    """

    usual = assumed_rider("", 70, 250, USUAL_W_PRIME_S * 250)

    def raced(ride: RideSummary) -> bool:
        if not (effort := ride.effort):
            return False
        share = effort.steady_w / best_w * usual.cp_w / holdable_power_w(usual, effort.duration_s)
        if effort.from_the_line:
            return share > (_RACE if effort.duration_s <= 4500 else _LONG_RACE)
        return rolling and effort.duration_s >= _EFFORT_S and share > _NEAR_BEST

    return [ride for ride in rides if raced(ride)]


def fit_power(
    ages: Mapping[RideSummary, float], races: list[RideSummary], rider: Rider, found: Findings
) -> None:
    """`ages` has each ride's days before the last."""
    rides = list(ages)
    fresh = np.array([1 - _LOSS_A_DAY * max(age - _FRESH_DAYS, 0) for age in ages.values()])
    curves_w = np.array([ride.mild_curve_w for ride in rides]) * fresh[:, None]
    hardest_w = max(ride.hardness_w for ride in rides)
    w_prime, of_w_prime = _w_prime(rides, curves_w)
    shape = replace(rider, w_prime_j=w_prime.value if w_prime else rider.w_prime_j)
    cruising_w = float(np.median([ride.cruising_w for ride in rides]))
    # Short efforts lean on W′. Where that is unknown, they count only if no long one looks hard.
    rode_long = curves_w[:, LONG[0]].max() > 1.15 * _CONTRAST * cruising_w
    telling = TELLING & ((360 if w_prime else 600 if rode_long else 200) <= DURATIONS_S)
    implied_w = _implied_cp_w(shape, curves_w[:, telling], DURATIONS_S[telling].tolist())
    implied_w[curves_w[:, telling] == 0] = 0
    order = np.argsort(-implied_w.max(axis=1))[:3]
    best_w, at = implied_w.max(axis=1)[order], int(implied_w[order[0]].argmax())
    seconds, best = int(DURATIONS_S[telling][at]), rides[order[0]]
    evidence = f"a best of {best.curve_w[telling][at]:.0f} W for {span(seconds)} on {best.title}"

    tried = hardest_w > _CONTRAST * cruising_w or best_w[0] > 0.9 * rider.cp_w or (w_prime and len(rides) > 1)
    if not tried or best_w[0] < LEAST_CP_W_KG * rider.mass_kg:
        for key in ("cp_w", "w_prime_j", "endurance_exponent"):
            found.keep(
                key,
                "this riding looks easy. Add a race, or an effort of 10 to 20 minutes, as hard as you can",
            )
        return

    near_w = best_w[best_w > _NEAR_BEST * best_w[0]]
    # Training says less than a race, since nobody knows that it was all out; and a short effort leans on W′.
    leaning_w = (w_prime.error if w_prime else _W_PRIME_SPREAD * rider.w_prime_j) / seconds
    cp = Estimate(float(near_w.mean()), float(np.hypot(0.035 * near_w.mean(), leaning_w / 2)))
    if races:
        cp = _with_races(cp, {race: ages[race] for race in races}, shape)
        last = min(races, key=ages.__getitem__)
        assert last.effort
        evidence = (
            f"{counted(len(races), 'race')}, the last at {last.effort.mean_w:.0f} W for "
            f"{span(last.effort.duration_s)} on {last.title}, and {evidence}"
        )
    found.tell("cp_w", cp, evidence)
    if w_prime:
        found.tell("w_prime_j", w_prime, of_w_prime)
    else:
        found.keep("w_prime_j", of_w_prime)
    _fit_fade(rides, races, replace(shape, cp_w=cp.value), found)


def _w_prime(rides: list[RideSummary], curves_w: Floats) -> tuple[Estimate | None, str]:
    curve_w = curves_w.max(axis=0)
    line, touching = resting_line(curve_w)
    cp_w, w_prime_j = line.intercept.value, line.slope.value
    if curve_w[LONG[0]] == 0 or w_prime_j > _W_PRIME_S[1] * cp_w or w_prime_j > 60_000:
        return None, "no effort of 10 to 20 minutes is as hard as the short ones. Ride one as hard as you can"
    if w_prime_j < max(_W_PRIME_S[0] * cp_w, 2000):
        return None, "no effort of 2 to 5 minutes is as hard as the long ones. Ride one as hard as you can"
    usual = Estimate(np.log(_MEAN_W_PRIME_S * cp_w), _W_PRIME_SPREAD)
    logged = blended(Estimate(np.log(w_prime_j), _W_PRIME_ERROR), usual)
    holders = [rides[curves_w[:, at].argmax()] for at in touching]
    evidence = " against ".join(
        f"{ride.curve_w[at]:.0f} W for {span(DURATIONS_S[at])} on {ride.title}"
        for ride, at in zip(holders, touching, strict=True)
    )
    return Estimate(float(np.exp(logged.value)), float(np.exp(logged.value) * _W_PRIME_ERROR)), evidence


def _with_races(training: Estimate, ages: Mapping[RideSummary, float], shape: Rider) -> Estimate:
    """One fresh race counts for a little more than all the training, and several for three times as much."""
    efforts = [race.effort for race in ages if race.effort]
    raced_w = _implied_cp_w(
        shape, np.array([one.steady_w for one in efforts]), [one.duration_s for one in efforts]
    )
    weights = np.append(0.5 ** (np.array(list(ages.values())) / _RACE_HALF_LIFE_DAYS), 0.7)
    values_w = np.append(raced_w, training.value)
    mean_w = np.average(values_w, weights=weights)
    scatter_w = max(np.average((values_w - mean_w) ** 2, weights=weights) ** 0.5, DAY_TO_DAY * mean_w)
    # Fitness moves on, however many races there were.
    error_w = np.hypot(min(scatter_w / weights.sum() ** 0.5, training.error), 0.01 * mean_w)
    return Estimate(float(mean_w), float(error_w))


def _fit_fade(rides: list[RideSummary], races: list[RideSummary], rider: Rider, found: Findings) -> None:
    """A long ride in training only shows that the rider fades no faster. A long race shows how fast."""
    shown = [
        (float(power_w), int(seconds), ride)
        for ride in rides
        for power_w, seconds in zip(ride.fading_w, FADING_S, strict=True)
        if power_w
    ]
    shown += [
        (race.effort.steady_w, race.effort.duration_s, race)
        for race in races
        if race.effort and race.effort.duration_s >= FADING_S[0]
    ]
    unfaded_w = holdable_power_w(rider, UNFADED_S)
    exponents = [np.log(unfaded_w / power_w) / np.log(seconds / UNFADED_S) for power_w, seconds, _ in shown]
    if shown:
        power_w, seconds, ride = shown[int(np.argmin(exponents))]
        if min(exponents) < TYPICAL_ENDURANCE_EXPONENT + _EXPONENT_SPREAD * (2 if ride in races else 1):
            seen = Estimate(max(float(min(exponents)), 0.02), 0.03 / float(np.log(seconds / UNFADED_S)))
            exponent = blended(seen, Estimate(TYPICAL_ENDURANCE_EXPONENT, _EXPONENT_SPREAD))
            found.tell(
                "endurance_exponent",
                exponent,
                f"{power_w:.0f} W normalized for {span(seconds)} on {ride.title}",
            )
            return
    found.keep("endurance_exponent", "no ride of 90 minutes or more was ridden hard all the way")
