"""The likely range of a plan's finish time, from what is unsure in the rider and the day.

Each unsure thing is moved by one standard deviation, and the road is ridden again at the plan's mean power.
Pacing hardly changes what such a move costs, so nothing is solved. The costs add as independent errors.
"""

from dataclasses import dataclass, replace

import numpy as np

from policies.fitting.result import RANGE_ERRORS, value_of, with_values
from policies.physics import Physics
from policies.policy import Policy
from policies.rider import Rider
from policies.road import Road
from policies.strain import UNFADED_S

# Standard deviations on each side of the plan, for three races in four.
_THREE_IN_FOUR = 1.15
# A wider range tells a rider nothing, and its cause says what to measure.
WIDEST = 0.119
# A standard deviation, as a share of a value that has no range of its own: measured, entered or assumed.
_SPREADS = {
    "cp_w": (0.025, 0.04, 0.07),
    "w_prime_j": (0.12, 0.2, 0.3),
    "endurance_exponent": (0.2, 0.3, 0.3),
    "mass_kg": (0.015, 0.015, 0.05),
    "bike.cda_m2": (0.04, 0.08, 0.12),
    "bike.crr": (0.15, 0.2, 0.25),
}
# Of a rider's best power from one race to the next, and of how nearly they hold a power that is given.
_FORM, _HOLDING = 0.025, 0.015
# Of each of the wind's two components at the rider's height: with no forecast, and beside one.
_WIND_M_S, _FORECAST_WIND_M_S = 1.2, 0.7
# Of the share of a wind that is felt as a headwind throughout, on a course with no map.
_UNMAPPED = 0.4
# Of the time: heights, corners and surface that are not as the course's file has them.
_COURSE = 0.007
# Of the drag, from race to race: position, clothes and the air's pressure.
_AIR = 0.045
_CAUSES = {
    "cp_w": "how much power you can hold",
    "w_prime_j": "how deep you can dig",
    "endurance_exponent": "how well you last",
    "mass_kg": "your weight on the day",
    "bike.cda_m2": "your air drag",
    "bike.crr": "your tyres and the road surface",
    "air": "your position and the air on the day",
    "form": "your form on the day",
    "wind": "the wind on the day",
    "course": "the course's heights and corners",
}


@dataclass(frozen=True)
class FinishRange:
    """The times between which about three races in four end.

    `cause` completes "mostly because of …". `spreads_s` has the standard deviation that each cause gives.
    """

    low_s: float
    high_s: float
    cause: str
    spreads_s: dict[str, float]


def finish_range(policy: Policy) -> FinishRange:
    """The range about `policy.plan.finish_time_s`. It takes a few milliseconds."""
    plan, settings = policy.plan, policy.settings
    power_w = float(plan.target_w @ np.diff(plan.time_s)) / plan.finish_time_s
    # A power that is given does not hang on fitness.
    given = settings.plan_style == "triathlon" or bool(settings.goal_time_s or settings.intensity_factor)
    wind_m_s = _FORECAST_WIND_M_S if settings.forecast else _WIND_M_S
    rider, road, time_s = policy.rider, policy.road, plan.finish_time_s
    power_w = max(power_w, 0.3 * rider.cp_w)
    # Strong enough for nothing to clip the power.
    strong = rider.with_cp(min(max(rider.cp_w, 1.1 * power_w), 800))

    def ridden_s(rider: Rider = strong, road: Road = road, power_w: float = power_w) -> float:
        targets_w = np.array([power_w], np.float32)
        return float(
            Physics(rider, road).try_targets(0, road.length_m, 1, rider.w_prime_j, targets_w).time_s[0]
        )

    steady_s = ridden_s()
    # What a share of the power is worth, as a share of the time.
    leverage = (ridden_s(power_w=0.97 * power_w) / steady_s - 1) / 0.03
    shares = {"form": leverage * (_HOLDING if given else _FORM), "course": _COURSE}
    if not given:
        from_w_prime = rider.w_prime_j / (rider.w_prime_j + rider.cp_w * time_s)
        falls_by = rider.endurance_exponent * np.log(max(time_s / UNFADED_S, 1))
        for key, part in (
            ("cp_w", 1 - from_w_prime),
            ("w_prime_j", from_w_prime),
            ("endurance_exponent", falls_by),
        ):
            shares[key] = leverage * part * _spread(rider, key)
    for key, lowest in (("mass_kg", 21), ("bike.cda_m2", 0.06), ("bike.crr", 0.0006)):
        value = value_of(rider, key)
        moved = with_values(strong, {key: value * (0.97 if value > lowest else 1.03)})
        shares[key] = abs(ridden_s(moved) / steady_s - 1) / 0.03 * _spread(rider, key)
    if rider.origin("bike.cda_m2").kind == "measured":
        # A drag that was fitted beside these tyres has taken up most of their error.
        shares["bike.crr"] /= 3
    if road.physics == "road":
        shares["air"] = shares["bike.cda_m2"] / max(_spread(rider, "bike.cda_m2"), 1e-9) * _AIR
        winds = [
            replace(road, headwind_m_s=road.headwind_m_s + wind_m_s * part) for part in _wind_parts(road)
        ]
        shares["wind"] = float(np.linalg.norm([ridden_s(road=windy) / steady_s - 1 for windy in winds]))

    half = min(_THREE_IN_FOUR * float(np.linalg.norm(list(shares.values()))), WIDEST / 2)
    spreads_s = {_CAUSES[key]: float(share * time_s) for key, share in shares.items()}
    return FinishRange(
        time_s * (1 - half), time_s * (1 + half), max(spreads_s, key=spreads_s.__getitem__), spreads_s
    )


def _spread(rider: Rider, key: str) -> float:
    origin = rider.origin(key)
    if origin.low is not None and origin.high is not None:
        return (origin.high - origin.low) / (2 * RANGE_ERRORS * value_of(rider, key))
    return _SPREADS[key][("measured", "entered", "assumed").index(origin.kind)]


def _wind_parts(road: Road) -> list[np.ndarray]:
    """The headwind in each cell, for a wind of 1 m/s from the north and for one from the east."""
    if road.latitude_deg is None or road.longitude_deg is None:
        return [np.full(len(road.headwind_m_s), _UNMAPPED)]
    north = np.diff(road.latitude_deg)
    east = np.diff(np.unwrap(road.longitude_deg, period=360)) * np.cos(np.radians(road.latitude_deg[1:]))
    heading_rad = np.arctan2(east, north)
    return [np.cos(heading_rad), np.sin(heading_rad)]
