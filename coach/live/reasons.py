"""Why a target is what it is, in few enough words to read from the saddle."""

import numpy as np

from policies.plan import Target
from policies.policy import Policy

HARD_START = "Hard start: easing back"
TOO_HARD = "Overspent: easing back"
LOW = "W′ low: easing back"
RECOVER = "W′ low: recover"
FAST = "Carrying speed: ease off"
IN_HAND = "Energy in hand: use it"
UP_TO_SPEED = "Get back up to speed"
FINISH = "Finish: empty the tank"
CORNER = "Corner ahead"
DESCENT = "Descent: rest the legs"
CLIMB = "Rest for the climb"
ROLLING = "Up to speed: rest"

# As shares of the plan's usual power: a departure from the plan that a rider notices, and a rest.
_OFF_SHARE = 0.025
_RESTING_SHARE = 0.6
# This far from the plan, strain or W′ is the cause.
_PACE_OFF = 0.005
_W_PRIME_OFF = 0.05
_SLOW_SHARE = 0.7
_OPENING_SHARE = 1 / 3
_FINISH_S = 50.0
_CORNER_AHEAD_M, _CLIMB_AHEAD_M = 400.0, 1000.0
_DESCENT, _CLIMB = -0.015, 0.02


def reason_for(
    policy: Policy, target: Target, state: tuple[float, float, float], pace: float, before: str = ""
) -> str:
    """`state` is distance, speed and W′, and `before` the last reason. A rest is never without one."""
    distance_m, speed_m_s, w_prime_j = state
    plan, base_w = policy.plan, policy.base_power_w
    time_s, planned_m_s, planned_j = (
        np.interp(distance_m, plan.distance_m, values)
        for values in (plan.time_s, plan.speed_m_s, plan.w_prime_j)
    )
    off = (target.power_w - plan.target_w[policy.hold_at(distance_m)]) / base_w
    spare = (w_prime_j - planned_j) / policy.rider.w_prime_j
    resting = target.power_w < _RESTING_SHARE * base_w
    if resting and (road := _road_reason(policy, distance_m, speed_m_s)):
        return road
    if plan.finish_time_s - time_s <= _FINISH_S and target.power_w > base_w and policy.style != "triathlon":
        return FINISH
    low = spare < -_W_PRIME_OFF or w_prime_j < policy.floor_j(distance_m)
    if off < -_OFF_SHARE and (low or pace < 1 - _PACE_OFF or before in (HARD_START, LOW, TOO_HARD)):
        if before == HARD_START or time_s < _OPENING_SHARE * plan.finish_time_s:
            return HARD_START
        return LOW if low or before == LOW else TOO_HARD
    # A `limit` plan has many near ties, so there a lower target need mean nothing.
    if off < -_OFF_SHARE and policy.style != "limit":
        return FAST if speed_m_s > planned_m_s else LOW
    if resting:
        ahead = slice(policy.road.cell_at(distance_m), policy.road.cell_at(distance_m + _CLIMB_AHEAD_M) + 1)
        if policy.road.grade[ahead].max() >= _CLIMB:
            return CLIMB
        return RECOVER if w_prime_j < policy.rider.w_prime_j / 3 else ROLLING
    if off > _OFF_SHARE and speed_m_s < _SLOW_SHARE * planned_m_s:
        return UP_TO_SPEED
    return IN_HAND if off > _OFF_SHARE and (pace > 1 + _PACE_OFF or spare > _W_PRIME_OFF) else ""


def _road_reason(policy: Policy, distance_m: float, speed_m_s: float) -> str:
    road = policy.road
    here, hold_end_m = road.cell_at(distance_m), policy.hold_edges_m[policy.hold_at(distance_m) + 1]
    limit_m_s = road.speed_limit_m_s[here : road.cell_at(distance_m + _CORNER_AHEAD_M) + 2].min()
    if limit_m_s < min(1.1 * speed_m_s, road.speed_limit_m_s.max() - 0.1):
        return CORNER
    return DESCENT if road.grade[here : road.cell_at(hold_end_m) + 1].min() <= _DESCENT else ""
