"""The record: each past race, planned for the rider that the 90 days before it would have given."""

import logging
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from policies.errors import InputError
from policies.finish_range import finish_range
from policies.fitting.ride_summary import DAY_S, RideSummary
from policies.fitting.season import RECENT_DAYS, fit_season
from policies.fitting.season_power import races_among
from policies.rider import Rider
from policies.settings import Settings
from policies.solve import solve

_LEAST_RIDES = 2


@dataclass(frozen=True, eq=False)
class Prediction:
    """A race, and what the rides before it foretold. `from_s` and `to_s` are its place in its ride."""

    ride: RideSummary
    from_s: int
    to_s: int
    length_m: float
    mean_w: float
    predicted_s: float
    low_s: float
    high_s: float
    rides_before: int

    @property
    def real_s(self) -> int:
        return self.to_s - self.from_s

    @property
    def miss(self) -> float:
        """As a share of the real time. Under 0, the prediction was too quick."""
        return self.predicted_s / self.real_s - 1

    @property
    def inside(self) -> bool:
        return self.low_s <= self.real_s <= self.high_s


def record(
    rides: Sequence[RideSummary],
    suspects: Sequence[RideSummary],
    rider: Rider,
    progress: Callable[[float], object],
) -> list[Prediction]:
    """Of a race, only its road and temperature are used. `rider` must owe nothing to these rides."""
    dated = sorted((ride for ride in rides if ride.start_s), key=lambda ride: ride.start_s or 0)
    starts_s, doubted = [ride.start_s or 0 for ride in dated], set(suspects)

    def between(from_s: float, to_s: float) -> list[RideSummary]:
        return dated[bisect_left(starts_s, from_s) : bisect_left(starts_s, to_s)]

    predictions: list[Prediction] = []
    for number, (ride, start_s) in enumerate(zip(dated, starts_s, strict=True)):
        progress(number / len(dated))
        if ride in doubted or not (ride.effort and ride.effort.ridden):
            continue
        around = between(start_s - RECENT_DAYS / 2 * DAY_S, start_s + RECENT_DAYS / 2 * DAY_S)
        before = [
            one
            for one in between(start_s - RECENT_DAYS * DAY_S, start_s)
            if (one.start_s or 0) + one.duration_s <= start_s
        ]
        best_w = max(one.hardness_w for one in around if one not in doubted)
        if len(before) >= _LEAST_RIDES and races_among([ride], best_w, rolling=True):
            try:
                predictions += filter(None, [_predict(ride, before, rider)])
            except InputError as error:
                logging.getLogger(__name__).info("No prediction for %s: %s", ride.name, error)
    return predictions


def _predict(ride: RideSummary, before: list[RideSummary], rider: Rider) -> Prediction | None:
    effort, season = ride.effort, fit_season(before, rider)
    if "cp_w" not in season.found.values:
        return None
    assert effort
    assert effort.ridden
    road, ordinary = effort.ridden, season.positions.ordinary
    rider = season.found.applied_to(rider)
    if ordinary and ride.drag and not effort.from_the_line:
        # An effort in training is no race unless it was in the race position.
        cda_m2 = ride.drag.cda(rider.mass_kg + rider.bike.mass_kg, rider.bike.crr).value
        if cda_m2 > (ordinary.value + rider.bike.cda_m2) / 2:
            return None
    settings = Settings(
        style="race", temperature_c=road.temperature_c, start_speed_m_s=min(max(road.start_speed_m_s, 1), 20)
    )
    policy = solve(road.course(ride.name), rider, settings)
    likely = finish_range(policy)
    times_s = policy.plan.finish_time_s, likely.low_s, likely.high_s
    return Prediction(
        ride, effort.from_s, effort.to_s, policy.length_m, effort.mean_w, *times_s, len(season.rides)
    )
