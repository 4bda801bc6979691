"""A true rider follows a coach who may be wrong about them.

There are two models, as in the paper: the true rider, who clips each target at their true maximum, and the
coach's open-loop estimate of W′, made from the power actually ridden and the rider whom the policy assumes.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from policies.physics import Physics
from policies.plan import Mode, Plan, Target
from policies.policy import Policy
from policies.rider import Rider
from policies.road import Road
from policies.steering import SLOWEST_PACE
from policies.strain import Strain
from policies.styles import budget_w
from policies.w_prime import WPrimeBalance

# From distance, speed, estimated W′ and the previous target, as Policy.decide.
Coach = Callable[[float, float, float, Target | None], Target]
# A rider who is down to this share of the W′ that the plan wants in hand goes on at a share of CP.
_EMPTY_SHARE, _EMPTIED_CP_SHARE = 0.1, 0.9


@dataclass(frozen=True)
class Habits:
    """How a rider departs from the target."""

    # The standard deviation of one second's power.
    scatter_w: float = 0.0
    # Added to every target for the first `eager_s`.
    eager_w: float = 0.0
    eager_s: float = 0.0
    seed: int = 0
    # Added as well, as a share of the target.
    eager_share: float = 0.0


_OBEDIENT = Habits()


def blind_coach(policy: Policy) -> Coach:
    """The printed plan, whatever happens."""
    targets = policy.plan.targets
    return lambda distance_m, *_: targets[policy.hold_at(distance_m)]


def constant_coach(policy: Policy) -> Coach:
    return lambda *_: Target.held(policy.constant_power_w, policy.planned_rider.cp_w)


def simulate(
    policy: Policy,
    rider: Rider,
    road: Road | None = None,
    coach: Coach | None = None,
    habits: Habits = _OBEDIENT,
) -> Plan:
    """Let `rider` follow a policy, or another coach, from the start line.

    Returns their ride with a hold for each cell of the road: the watts ridden, the mode asked for, and their
    true W′. `road` is the policy's road on another day. The policy's intensity applies to the true rider too.
    In a `race` or `triathlon`, one who empties W′ or spends their own budget of strain early fades.
    """
    road, believed = road or policy.road, policy.planned_rider
    physics = Physics(rider.with_cp(rider.cp_w * policy.intensity), road, policy.settings.start_speed_m_s)
    # The model was fitted to steady efforts, so scatter is no more a cost to the body than to the estimate.
    truth, estimate = (WPrimeBalance(who, exact=not habits.scatter_w) for who in (physics.rider, believed))
    random = np.random.default_rng(habits.seed)
    states, ridden = [(0.0, physics.start_speed_m_s, truth.w_prime_j)], []
    strain, target, faded, emptied = Strain(), None, False, False
    strength = _strength(policy, physics.rider)
    for hold, (first, stop) in enumerate(pairwise(road.hold_cells)):
        at_m = road.edges_m[first]
        believed = policy.rider_at(at_m)
        estimate.reassess(believed)
        if road.cp_share is not None:
            truth.reassess(physics.rider.with_cp(max(physics.hold_cp_w[hold], 20)))
        state = at_m, states[-1][1], estimate.w_prime_j, target
        target = coach(*state) if coach else policy.decide(*state, strain)
        faded = faded or policy.pace(at_m, strain.scaled(1 / strength)) <= SLOWEST_PACE + 1e-9
        emptied = emptied or truth.w_prime_j < _EMPTY_SHARE * policy.floor_j(at_m)
        most_w = _EMPTIED_CP_SHARE * physics.hold_cp_w[hold] if emptied else math.inf
        if faded:
            most_w = min(most_w, SLOWEST_PACE * strength * policy.plan.target_w[policy.hold_at(at_m)])
        for cell in range(first, stop):
            from_m, to_m, speed_m_s = road.edges_m[cell], road.edges_m[cell + 1], states[-1][1]
            power_w = target.power_w
            if target.mode is Mode.MAX:
                power_w = believed.cp_w + believed.max_power.alpha_per_s * estimate.w_prime_j
            if target.mode is not Mode.COAST:
                power_w += (habits.eager_w + habits.eager_share * power_w) * (strain.time_s < habits.eager_s)
                power_w += random.normal(0, habits.scatter_w * (speed_m_s / (to_m - from_m)) ** 0.5)
            targets_w = np.array([min(max(power_w, 0), most_w)], np.float32)
            tried = physics.try_targets(from_m, to_m, speed_m_s, truth.w_prime_j, targets_w)
            taken_s, speed_m_s, _ = tried.end(0)
            power_w = float(tried.work_j[0]) / taken_s
            for balance in (truth, estimate):
                balance.step(power_w, taken_s)
            strain = strain.after(power_w, taken_s)
            states.append((taken_s, speed_m_s, truth.w_prime_j))
            ridden.append(Target(power_w, target.mode))
    return Plan.of(road.edges_m, states, ridden)


def _strength(policy: Policy, rider: Rider) -> float:
    """What the true rider can hold for the plan's time, as a share of what the policy assumes."""
    true_w, believed_w = (
        budget_w(who, policy.settings, policy.plan.finish_time_s) for who in (rider, policy.planned_rider)
    )
    return true_w / believed_w
