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
_DRIFT = 0.2
_LEAST_OTHERS = 4


def suspects(rides: Sequence[RideSummary], rider: Rider, mass_known: bool = True) -> dict[RideSummary, str]:
    """The rides that cannot be believed, each with its reason."""
    stated_kg, crr = rider.mass_kg + rider.bike.mass_kg, rider.bike.crr
    masses_kg = [climbing_mass_kg(ride, stated_kg, crr) for ride in rides if ride.climbs]
    mass_kg = float(np.median(masses_kg)) if len(masses_kg) > 2 else 1.15 * stated_kg
    if mass_known:
        mass_kg = min(max(mass_kg, 0.7 * stated_kg), 1.45 * stated_kg)
    drags_m2 = [ride.drag.cda(mass_kg, crr).value for ride in rides if ride.drag]
    cda_m2 = float(np.clip(np.percentile(drags_m2, 60), 0.2, 0.45)) if len(drags_m2) > 2 else 0.38

    found, doubted = {}, {}
    for ride in rides:
        if ride.blocks is None:
            continue
        wheel_j, rise_m, length_m, air_j_m2 = ride.blocks
        needed_j = np.maximum(ride.blocks.needed_j(mass_kg, cda_m2, crr), 0.1 * wheel_j) + 1
        lifted_m = _MORE_CLIMBING * np.abs(rise_m) + crr * length_m + _MORE_HEIGHT_M
        leeway_j = mass_kg * GRAVITY_M_S2 * lifted_m + _MORE_AIR * cda_m2 * air_j_m2
        over, ratio = (wheel_j - needed_j) / leeway_j, wheel_j / needed_j
        high = f"{ride.name} has {{:.1f}} times the power that its speed and climbing need"
        if (over > 1).sum() >= min(max(len(over) / 4, 2), 4) or over.max() > 3:
            found[ride] = (
                f"{high.format(np.median(ratio[over > 1]))}: its power meter or altimeter is wrong, or it "
                "was off road."
            )
        elif drift := _drift(ratio):
            found[ride] = f"{ride.name} has a meter that drifts, by {drift:+.0%} against speed and climbing."
        elif over.max() > 0.5:
            doubted[ride] = (
                f"{high.format(ratio[over.argmax()])}, and beats every other ride: the meter reads high."
            )
    return found | _too_good([ride for ride in rides if ride not in found], doubted)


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
    doubted = suspects(list(summaries.values()), rider, mass_known)
    kept = {trace: ride for trace, ride in summaries.items() if ride not in doubted}
    reasons += [
        *doubted.values(),
        *(f"some seconds. {fault}" for ride in kept.values() for fault in ride.faults),
    ]
    return [
        screened(trace, rider.mass_kg if mass_known else None)[0] if trace in kept else None
        for trace in traces
    ], reasons


def _drift(ratio: np.ndarray) -> float:
    """The change from first to last, if it is large and steady. Wind and company come and go less evenly."""
    if len(ratio) < 6:
        return 0
    along, level = np.linspace(-0.5, 0.5, len(ratio)), np.log(np.maximum(ratio, 0.1))
    slope = along @ level / (along @ along)
    error = np.std(level - slope * along, ddof=2) / np.sqrt(along @ along)
    return float(np.expm1(slope)) if abs(slope) > max(_DRIFT, 6 * error) else 0


def _too_good(rides: list[RideSummary], doubted: dict[RideSummary, str]) -> dict[RideSummary, str]:
    """The hardest rides, where they stand far above the rest and their speed does not bear them out."""
    ranked = sorted(rides, key=lambda ride: -ride.hardness_w)
    usual_w = np.median([ride.cruising_w for ride in rides]) if rides else 0
    found = {}
    for place, ride in enumerate(ranked[: max(len(ranked) - _LEAST_OTHERS, 0)][: len(ranked) // 4 + 1]):
        # A test stands out for minutes. A wrong meter also stands out while the rider is only cruising.
        wild = [one for one in ranked[place:] if not one.blocks and one.cruising_w > 1.6 * usual_w]
        rest = [one for one in ranked[place + 1 :] if one not in doubted and one not in wild]
        lead = ride.hardness_w / max(rest[0].hardness_w, 1) if rest else 1
        if ride in doubted and lead > 1.06:
            found[ride] = doubted[ride]
        elif not ride.blocks and lead > (1.15 if ride in wild else 1.6):
            found[ride] = (
                f"{ride.name} is {lead - 1:.0%} above every other ride, and has no speed to bear that out."
            )
        elif ride not in doubted and ride.blocks:
            break
    return found
