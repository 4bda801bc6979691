"""A rider from a season of rides: their power, their drag and their mass."""

from collections.abc import Sequence
from dataclasses import dataclass

from policies.errors import InputError
from policies.fitting.findings import Findings
from policies.fitting.ride_summary import DAY_S, RideSummary
from policies.fitting.season_drag import Positions, fit_bike
from policies.fitting.season_power import fit_power, races_among
from policies.fitting.suspects import suspects
from policies.rider import Rider

RECENT_DAYS = 90
# A shorter ride says nothing of fitness, so the days are not counted back from it.
_REAL_RIDE_S = 600


@dataclass(frozen=True, eq=False)
class Season:
    """`rides` are the recent ones that were used, and `suspects` those not believed, with the reason."""

    found: Findings
    rides: list[RideSummary]
    races: list[RideSummary]
    positions: Positions
    suspects: dict[RideSummary, str]


def fit_season(rides: Sequence[RideSummary], rider: Rider) -> Season:
    """From the 90 days up to the last ride that can be believed. One with no date counts as recent."""
    doubted = suspects(rides, rider)
    trusted = [ride for ride in rides if ride not in doubted]
    if not trusted:
        raise InputError(
            f"No ride can be trusted. {' '.join(list(doubted.values())[:3])} Check the rider's weight, and "
            "the power meter's zero offset."
        )
    dated = [(ride.duration_s >= _REAL_RIDE_S, ride.start_s) for ride in trusted if ride.start_s]
    last_s = max(dated, default=(False, 0.0))[1]
    ages = {ride: max(last_s - (ride.start_s or last_s), 0) / DAY_S for ride in trusted}
    ages = {ride: age for ride, age in ages.items() if age <= RECENT_DAYS}
    found = Findings()
    races = races_among(list(ages), max(max(ride.hardness_w for ride in ages), 1))
    fit_power(ages, races, rider, found)
    if "cp_w" not in found.values:
        races = []
    positions = fit_bike(ages, races, rider, found)
    return Season(found, list(ages), races, positions, doubted)
