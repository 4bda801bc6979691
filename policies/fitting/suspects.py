"""Rides whose power meter read wrong, found by setting each beside the others and beside its own speed."""

from collections.abc import Sequence

import numpy as np

from policies.course import GRAVITY_M_S2
from policies.errors import InputError
from policies.fitting.meters import screened
from policies.fitting.ride_summary import RideSummary, summarise
from policies.fitting.season_drag import climbing_mass_kg
from policies.fitting.trace import Trace
from policies.rider import Rider, assumed_rider

# How much more than the usual an honest ride may need: of its climbing, of its air, and of height in a block.
_MORE_CLIMBING, _MORE_AIR, _MORE_HEIGHT_M = 0.15, 0.4, 5.0
# How far a ride may be above all others: if its speed speaks against it, if it does not speak for it,
# and if the others are easy.
_LEAD_DOUBTED, _LEAD_UNCHECKED, _LEAD_OVER_EASY = 1.07, 1.15, 1.9
_DRIFT = 0.24
_HEAVY_KG = 140.0
_LEAST_OTHERS = 4


def suspects(rides: Sequence[RideSummary], rider: Rider) -> dict[RideSummary, str]:
    """The rides that cannot be believed, each with its reason."""
    stated_kg, crr = rider.mass_kg + rider.bike.mass_kg, rider.bike.crr
    masses_kg = [climbing_mass_kg(ride, stated_kg, crr) for ride in rides if ride.climbs]
    mass_kg = float(np.median(masses_kg)) if len(masses_kg) > 2 else 1.15 * stated_kg
    # The stated mass may be a guess, so it condemns a whole season only where the climbs are absurd.
    if mass_kg > max(1.6 * stated_kg, _HEAVY_KG):
        mass_kg = stated_kg
    drags_m2 = [ride.drag.cda(mass_kg, crr).value for ride in rides if ride.drag]
    # The drag of most rides, and that of the sleeker ones.
    usual_m2, low_m2 = (
        np.clip(np.percentile(drags_m2, (60, 20)), 0.2, 0.45) if len(drags_m2) > 2 else (0.38, 0.3)
    )

    found, leads = {}, {}
    for ride in rides:
        if (blocks := ride.blocks) is None:
            leads[ride] = _LEAD_UNCHECKED
            continue
        needed_j = np.maximum(blocks.needed_j(mass_kg, usual_m2, crr), 0.1 * blocks.wheel_j) + 1
        lifted_m = _MORE_CLIMBING * np.abs(blocks.rise_m) + crr * blocks.length_m + _MORE_HEIGHT_M
        leeway_j = mass_kg * GRAVITY_M_S2 * lifted_m + _MORE_AIR * usual_m2 * blocks.air_j_m2
        over, ratio = (blocks.wheel_j - needed_j) / leeway_j, blocks.wheel_j / needed_j
        if (over > 1).sum() >= min(max(len(over) / 4, 2), 4) or over.max() > 3:
            found[ride] = (
                f"{ride.name} has {np.median(ratio[over > 1]):.1f} times the power that its speed and "
                "climbing need: its power meter or altimeter is wrong, or it was off road."
            )
        elif drift := _drift(ratio, usual_m2 * blocks.air_j_m2 / needed_j):
            found[ride] = f"{ride.name} has a meter that drifts, by {drift:+.0%} against speed and climbing."
        elif over.max() > 0.5:
            leads[ride] = _LEAD_DOUBTED
        elif blocks.wheel_j.sum() > 1.12 * blocks.needed_j(mass_kg, low_m2, crr).sum():
            leads[ride] = _LEAD_UNCHECKED
    return found | _too_good([ride for ride in rides if ride not in found], leads)


def believed(
    traces: Sequence[Trace], rider: Rider | None, mass_kg: float | None
) -> tuple[list[Trace | None], list[str]]:
    """Each ride without its false seconds, or None if it cannot be believed; and the reasons."""
    mass_known = bool(rider or mass_kg)
    rider = rider or assumed_rider("", mass_kg or 75, 250)
    summaries, reasons = {}, []
    for trace in traces:
        try:
            summaries[trace] = summarise(trace, None, rider, mass_known)
        except InputError as error:
            reasons.append(str(error))
    doubted = suspects(list(summaries.values()), rider)
    kept = {trace: ride for trace, ride in summaries.items() if ride not in doubted}
    reasons += [
        *doubted.values(),
        *(f"some seconds. {fault}" for ride in kept.values() for fault in ride.faults),
    ]
    return [
        screened(trace, rider.mass_kg if mass_known else None)[0] if trace in kept else None
        for trace in traces
    ], reasons


def _drift(ratio: np.ndarray, air_share: np.ndarray) -> float:
    """The change from first to last, if it is large and steady. Wind and company come and go less evenly."""
    if len(ratio) < 6:
        return 0
    along, level = np.linspace(0, 1, len(ratio)), np.log(np.maximum(ratio, 0.1))
    (slope, _), covariance = np.polyfit(along, level, 1, w=1 / np.hypot(0.3, air_share), cov=True)
    return float(np.expm1(slope)) if abs(slope) > max(_DRIFT, 4 * covariance[0, 0] ** 0.5) else 0


def _too_good(rides: list[RideSummary], leads: dict[RideSummary, float]) -> dict[RideSummary, str]:
    """The hardest rides, where they are further above the rest than their speed bears out.

    `leads` has how far that is, for each ride that its speed does not vouch for.
    """
    if len(rides) <= _LEAST_OTHERS:
        return {}
    ranked = sorted(rides, key=lambda ride: -ride.hardness_w)
    usual_w = np.median([ride.cruising_w for ride in rides])
    # A test stands out for minutes. A wrong meter stands out while the rider is only cruising, too.
    wild = {ride for ride in leads if ride.cruising_w > 1.6 * usual_w}
    found = {}
    for place, ride in enumerate(ranked[: len(ranked) // 4]):
        rest = [one for one in ranked[place + 1 :] if one not in wild]
        if ride not in leads or not rest:
            break
        lead = ride.hardness_w / max(rest[0].hardness_w, 1)
        # Beside easy rides, one test may be far ahead. Beside several efforts that agree, it may not.
        peers = [one for one in rest[:4] if one.hardness_w > max(0.95 * rest[0].hardness_w, 1.25 * usual_w)]
        known = len(peers) == 4 or (ride in wild and peers) or leads[ride] == _LEAD_DOUBTED
        if lead > (leads[ride] if known else _LEAD_OVER_EASY):
            found[ride] = (
                f"{ride.name} is {lead - 1:.0%} above every other ride, and its speed does not bear that "
                "out: its power meter reads high."
            )
    return found
