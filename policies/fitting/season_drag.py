"""The whole mass, drag and rolling resistance, from a season's outdoor rides.

Climbs give the mass, and each ride a drag and a rolling resistance. Races then have the last word, each by
its whole balance of work, braking and all: those against the air set the drag, and those uphill the mass.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from policies.course import GRAVITY_M_S2
from policies.fitting.drag import CRR_SPREAD, PLAUSIBLE_CDA_M2, PLAUSIBLE_CRR, Work
from policies.fitting.findings import Findings, counted
from policies.fitting.hard_efforts import Ridden
from policies.fitting.line import blended, pooled
from policies.fitting.result import Estimate
from policies.fitting.ride_summary import RideSummary
from policies.rider import Rider

_CDA = "bike.cda_m2"
_HALF_LIFE_DAYS = 30
# From ride to ride, as shares: bottles, kit and the meter; position and clothes.
_MASS_SCATTER, _CDA_SCATTER = 0.025, 0.05
# What no number of rides takes away, as shares.
_MASS_FLOOR, _CDA_FLOOR = 0.01, 0.02
# How far a stated mass is from the one that a meter and an altimeter show.
_STATED_MASS, _MOST_MASS_ERROR = 0.08, 0.05
# How far a race's drag may be from that of training, with and without rides in a race position.
_TO_RACE_POSITION, _TO_RACE = 0.06, 0.25
# How far one wind's fit is out, and an altimeter between a race's start and finish.
_WIND_ERROR_M_S, _HEIGHT_ERROR_M = 0.7, 3.0
# A race is uphill if the air takes less than this share of its work.
_UPHILL = 0.4
_POSITION_GAP = 0.15
# A bike with less drag than the first has aero bars, and nobody on aero bars has more than the second.
_AERO_BARS_M2, _UPRIGHT_M2 = 0.26, 0.31
# The error that is given for a drag seen only in ordinary riding.
_TO_UNSEEN_RACE = 0.08


@dataclass(frozen=True)
class Positions:
    """The rides in a race position, and the drag of the other rides where it is clearly more."""

    racing: tuple[RideSummary, ...] = ()
    ordinary: Estimate | None = None


def _mass_of(work: Work, cda_m2: float, crr: float) -> float:
    return float((work.wheel_j - cda_m2 * work.air_j_m2) / work.needed_j(1, 0, crr))


def climbing_mass_kg(ride: RideSummary, near_kg: float, crr: float) -> float:
    assert ride.climbs
    assert ride.drag
    return _mass_of(ride.climbs, float(np.clip(ride.drag.cda(near_kg, crr).value, 0.2, 0.45)), crr)


def _floored(estimate: Estimate, share: float) -> Estimate:
    return Estimate(estimate.value, float(np.hypot(estimate.error, share * estimate.value)))


def fit_bike(
    ages: Mapping[RideSummary, float], races: list[RideSummary], rider: Rider, found: Findings
) -> Positions:
    """`ages` has each ride's days before the last. `mass_kg` is told without the bike's."""
    weights = {ride: 0.5 ** (age / _HALF_LIFE_DAYS) for ride, age in ages.items()}
    alone = [ride for ride in ages if ride.drag and not ride.in_a_group]
    mass, crr = _mass_and_tyres(weights, alone, rider, found)
    drags = {ride: _floored(ride.drag.cda(mass.value, crr), _CDA_SCATTER) for ride in alone if ride.drag}
    drags = {ride: cda for ride, cda in drags.items() if _possible(cda.value) and cda.error < 0.2 * cda.value}

    def drag_of(rides: list[RideSummary]) -> Estimate | None:
        each = [drags[ride] for ride in rides]
        return _floored(pooled(each, [weights[ride] for ride in rides]), _CDA_FLOOR) if each else None

    racing, stated_m2 = _race_position(drags), rider.bike.cda_m2
    trained = drag_of(racing or list(drags))
    if trained and stated_m2 <= _AERO_BARS_M2 and trained.value > max(_UPRIGHT_M2, 1.2 * stated_m2):
        found.keep(_CDA, f"no ride was in a time-trial position. As you train, it is {trained.value:.3f} m²")
        racing = []
    elif trained and racing:
        found.tell(
            _CDA, _floored(trained, _TO_RACE_POSITION), f"{counted(len(racing), 'ride')} in a race position"
        )
    elif trained:
        evidence = f"{counted(len(drags), 'ride')} ridden alone. If you race lower than you train, it is less"
        found.tell(_CDA, _floored(trained, _TO_UNSEEN_RACE), evidence)
    else:
        found.keep(_CDA, "no ride was outdoors and alone, with speed and heights")

    cda = found.values.get(_CDA, Estimate(stated_m2, 0))
    raced = {race: race.effort.ridden for race in races if race.effort and race.effort.ridden}
    fast = _learn_from_races(
        raced, weights, mass, cda if racing else _floored(cda, _TO_RACE), crr, rider, found
    )
    if _CDA not in found.values:
        return Positions((), trained)
    if not (racing or fast):
        return Positions()
    cda_m2 = found.values[_CDA].value
    sleek = {ride for ride, one in drags.items() if one.value < (1 + _POSITION_GAP / 2) * cda_m2} | set(fast)
    ordinary = drag_of([ride for ride in drags if ride not in sleek])
    differs = ordinary and ordinary.value > (1 + _POSITION_GAP) * cda_m2
    return Positions(tuple(ride for ride in ages if ride in sleek), ordinary if differs else None)


def _mass_and_tyres(
    weights: Mapping[RideSummary, float], alone: list[RideSummary], rider: Rider, found: Findings
) -> tuple[Estimate, float]:
    """The whole mass and C_R to go on with: as told, or else as stated. Each leans a little on the other."""
    stated_kg, hilly = rider.mass_kg + rider.bike.mass_kg, [ride for ride in weights if ride.climbs]
    mass = stated = Estimate(stated_kg, _STATED_MASS * stated_kg)
    crr = stated_crr = Estimate(rider.bike.crr, 1.5 * CRR_SPREAD)
    for _ in range(3):
        if hilly:
            mass = blended(_climbing_mass(hilly, weights, mass.value, crr.value), stated)
        tyres = _rolling(alone, mass)
        crr = blended(tyres, stated_crr) if tyres else stated_crr
    if tyres:
        found.tell("bike.crr", crr, f"the slow and the fast parts of {counted(len(alone), 'ride')}")
    else:
        found.keep(
            "bike.crr", "these rides cannot tell it apart from drag. Ride some laps slowly and some fast"
        )
    climbed_m = sum(float(ride.climbs.rise_m) for ride in hilly if ride.climbs)
    _tell_mass(mass, f"{climbed_m:,.0f} m of climbing in {counted(len(hilly), 'ride')}", rider, found)
    return mass if "mass_kg" in found.values else stated, crr.value


def _tell_mass(whole: Estimate, evidence: str, rider: Rider, found: Findings) -> None:
    body_kg = whole.value - rider.bike.mass_kg
    if whole.error < _MOST_MASS_ERROR * whole.value and 25 < body_kg < 200:
        found.tell("mass_kg", Estimate(body_kg, whole.error), evidence)
    else:
        found.keep("mass_kg", "these rides have too little steady climbing to weigh you")


def _learn_from_races(
    raced: Mapping[RideSummary, Ridden],
    weights: Mapping[RideSummary, float],
    mass: Estimate,
    cda: Estimate,
    crr: float,
    rider: Rider,
    found: Findings,
) -> list[RideSummary]:
    """Correct the mass and the drag that training gave. Returns the races that were against the air."""
    uphill = [
        race for race, one in raced.items() if cda.value * one.work.air_j_m2 < _UPHILL * one.work.wheel_j
    ]
    fast = [
        race
        for race, one in raced.items()
        if race not in uphill and _possible(_race_drag(one, mass, crr).value)
    ]
    if fast:
        seen = pooled([_race_drag(raced[race], mass, crr) for race in fast], [weights[race] for race in fast])
        agrees = abs(seen.value - cda.value) < 2 * np.hypot(seen.error, cda.error)
        cda = _floored(blended(seen, cda) if agrees else seen, _CDA_FLOOR)
        found.tell(_CDA, cda, f"{counted(len(fast), 'race')}, braking included")
    if uphill:
        seen = pooled(
            [_race_mass(raced[race], cda.value, crr) for race in uphill], [weights[race] for race in uphill]
        )
        evidence = " and ".join(
            filter(None, [counted(len(uphill), "uphill race"), found.evidence.get("mass_kg")])
        )
        _tell_mass(
            _floored(blended(seen, _floored(mass, _MASS_SCATTER)), _MASS_FLOOR), evidence, rider, found
        )
    return fast


def _possible(cda_m2: float) -> bool:
    return PLAUSIBLE_CDA_M2[0] <= cda_m2 <= PLAUSIBLE_CDA_M2[1]


def _climbing_mass(
    rides: list[RideSummary], weights: Mapping[RideSummary, float], near_kg: float, crr: float
) -> Estimate:
    """An altimeter loses a little at the foot and top of each hill, so more climbing says more."""
    errors = [np.sqrt(_MASS_SCATTER**2 + 0.15 / float(ride.climbs.rise_m)) for ride in rides if ride.climbs]
    each = [
        Estimate(climbing_mass_kg(ride, near_kg, crr), error * near_kg)
        for ride, error in zip(rides, errors, strict=True)
    ]
    return _floored(pooled(each, [weights[ride] for ride in rides]), _MASS_FLOOR)


def _rolling(rides: list[RideSummary], mass: Estimate) -> Estimate | None:
    """None where the rides leave it less sure than a guess is."""
    drags = [ride.drag for ride in rides if ride.drag]
    if not drags:
        return None
    each = [drag.crr(mass.value) for drag in drags]
    mean = pooled([Estimate(one.value, float(np.hypot(one.error, CRR_SPREAD / 2))) for one in each])
    # What blurs one ride, such as its altimeter, leans the same way in all of them. So does a wrong mass.
    blur = np.median([one.error for one in each]) / 2
    heavier = np.median(
        [drag.crr(mass.value + mass.error).value - one.value for drag, one in zip(drags, each, strict=True)]
    )
    error = float(np.linalg.norm([mean.error, blur, heavier]))
    known = error < 1.5 * CRR_SPREAD and PLAUSIBLE_CRR[0] < mean.value < PLAUSIBLE_CRR[1]
    return Estimate(mean.value, error) if known else None


def _race_position(drags: Mapping[RideSummary, Estimate]) -> list[RideSummary]:
    """The rides with less drag, if the rides fall clearly into two groups."""
    ranked = sorted(drags, key=lambda ride: drags[ride].value)
    logs = np.log([drags[ride].value for ride in ranked])
    splits = range(2, len(logs) - 1)
    if not splits:
        return []
    within = [np.var(logs[:at]) * at + np.var(logs[at:]) * (len(logs) - at) for at in splits]
    at = splits[int(np.argmin(within))]
    gap, scatter = np.median(logs[at:]) - np.median(logs[:at]), (min(within) / (len(logs) - 2)) ** 0.5
    return ranked[:at] if gap > max(_POSITION_GAP, 3.5 * scatter) else []


def _unsure_j(race: Ridden, mass_kg: float, cda_m2: float) -> float:
    """The work that may be wrongly put down to wind or height."""
    speed_m_s = (2 * race.work.air_j_m2 / 1.2 / race.work.length_m) ** 0.5
    wind_j = cda_m2 * race.work.air_j_m2 * 2 * _WIND_ERROR_M_S * race.one_way / speed_m_s
    return float(np.hypot(wind_j, mass_kg * GRAVITY_M_S2 * _HEIGHT_ERROR_M))


def _race_drag(race: Ridden, mass: Estimate, crr: float) -> Estimate:
    work = race.work
    cda_m2 = float((work.wheel_j - work.needed_j(mass.value, 0, crr)) / work.air_j_m2)
    unsure_j = np.hypot(_unsure_j(race, mass.value, cda_m2), work.needed_j(mass.error, 0, crr))
    return _floored(Estimate(cda_m2, float(unsure_j / work.air_j_m2)), _CDA_SCATTER)


def _race_mass(race: Ridden, cda_m2: float, crr: float) -> Estimate:
    mass_kg = _mass_of(race.work, cda_m2, crr)
    return _floored(
        Estimate(mass_kg, _unsure_j(race, mass_kg, cda_m2) / float(race.work.needed_j(1, 0, crr))), 0.015
    )
