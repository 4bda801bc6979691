"""Typical bikes for a rider's size, and adding and removing them."""

from dataclasses import replace
from itertools import count

from policies.bike import BIKE_PRESETS, Bike
from policies.errors import InputError
from policies.rider import Origin, OtherBike, Rider

BIKE_KINDS = {"road": "Road bike", "time-trial": "Time-trial bike"}
# The rider whom the presets' drag is for.
_PRESET_RIDER_KG = 75


def typical_bike(kind: str, mass_kg: float) -> Bike:
    """A body's area grows as its mass to the 2/3, and the bike's not at all: together about as the root."""
    preset = BIKE_PRESETS[kind]
    return replace(preset, cda_m2=round(preset.cda_m2 * (mass_kg / _PRESET_RIDER_KG) ** 0.5, 3))


def with_new_bike(rider: Rider, kind: str) -> Rider:
    """On a typical bike of that kind, with the one that they were on among their others."""
    taken = {name.casefold() for name in rider.bikes}
    names = (f"{BIKE_KINDS[kind]} {number}" if number > 1 else BIKE_KINDS[kind] for number in count(1))
    name = next(name for name in names if name.casefold() not in taken)
    origins = {f"bike.{key}": Origin("assumed", source="typical") for key in vars(BIKE_PRESETS[kind])}
    new = OtherBike(name, typical_bike(kind, rider.mass_kg), origins | {"bike.cda_m2": _by_size(kind)})
    return replace(rider, other_bikes=(*rider.other_bikes, new)).on_bike(name)


def without_bike(rider: Rider, name: str) -> Rider:
    others = [other for other in rider.bikes if other != name]
    if not others:
        raise InputError("A rider needs a bike. Add another before you remove this one.")
    rider = rider.on_bike(others[0]) if name == rider.bike_title else rider
    return replace(rider, other_bikes=tuple(one for one in rider.other_bikes if one.name != name))


def resized(rider: Rider) -> Rider:
    """Each drag that was only assumed from the rider's weight is assumed anew."""

    def anew(bike: Bike, origins: dict[str, Origin]) -> Bike:
        kinds = [kind for kind in BIKE_KINDS if origins.get("bike.cda_m2") == _by_size(kind)]
        return replace(bike, cda_m2=typical_bike(kinds[0], rider.mass_kg).cda_m2) if kinds else bike

    others = tuple(replace(one, bike=anew(one.bike, one.origins)) for one in rider.other_bikes)
    return replace(rider, bike=anew(rider.bike, rider.origins), other_bikes=others)


def alternatives(rider: Rider) -> dict[str, Rider]:
    """The rider on each of their other bikes or, with none, on a typical one of the kind that they lack."""
    if rider.other_bikes:
        return {one.name: rider.on_bike(one.name) for one in rider.other_bikes}
    kind = max(BIKE_KINDS, key=lambda kind: abs(typical_bike(kind, rider.mass_kg).cda_m2 - rider.bike.cda_m2))
    return {f"A {BIKE_KINDS[kind].lower()}": with_new_bike(rider, kind)}


def _by_size(kind: str) -> Origin:
    return Origin("assumed", source=f"for this weight on a {BIKE_KINDS[kind].lower()}")
