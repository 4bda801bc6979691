"""Merging a plan's holds into the few steps that a head unit or a trainer program can take.

The policy knows the time to go from every state. So it can price a step: ride it at one power from the
plan's state, and add the time to go from where that leaves the rider. A shortest path over those prices
chooses where the steps end. They are then ridden in turn, which gives the cost that the user is told.

That holds for the `limit` style. The others already change their targets seldom, and a quicker step would
spend strain that the plan has not got. Their like targets are only joined, at their mean power.
"""

from itertools import pairwise

import numpy as np

from coach.formats.table import counted
from coach.units import gap
from policies.arrays import Floats, Integers
from policies.plan import Mode, Plan, Target
from policies.policy import Policy

# Steps end only where pieces do. With this many pieces for each step, more bring nothing.
_PIECES_PER_STEP = 3
_MIN_PIECES = 40
# The longest step, against one of the mean number of pieces.
_REACH = 4
# A step's power is sought this near to the mean of its holds, most closely at the mean itself.
_SHARES = 1 + 0.04 * np.linspace(-1, 1, 31) * abs(np.linspace(-1, 1, 31))
# Asking for more than the rider can give is no slower, but it is a lie.
_DELIVERED_SHARE = 0.995
_COASTING_SHARE = 0.15
BY_TIME = "Its steps go by time, so they drift off the hills if the rider is ahead of the plan or behind it."


def merged(policy: Policy, most_steps: int) -> Plan:
    """The plan in at most `most_steps` targets of whole watts, as it would be ridden."""
    plan = policy.plan
    changes = np.flatnonzero(np.diff(np.round(plan.target_w), prepend=-1, append=-1))
    if policy.pacing:
        return _at_mean_power(policy, _pieces(plan, changes, most_steps))
    if len(changes) - 1 <= most_steps:
        return policy.physics.ride(plan.distance_m[changes], _whole_w(policy, _mean_w(plan, changes)))
    pieces = _pieces(plan, changes, max(_PIECES_PER_STEP * most_steps, _MIN_PIECES))
    # Prices hold only near the plan. With very few steps, joining like powers is sometimes quicker.
    cuts = _cheapest_edges(policy, pieces, most_steps), _pieces(plan, pieces, most_steps)
    ridden = [ride(policy, edges) for edges in cuts for ride in (_at_mean_power, _at_best_power)]
    return min(ridden, key=lambda steps: steps.finish_time_s)


def cost_note(policy: Policy, steps: Plan) -> str:
    plan = policy.plan
    changes = 1 + np.count_nonzero(np.diff(np.round(plan.target_w)))
    before = counted(int(changes), "target") if policy.pacing else counted(len(plan.target_w), "hold")
    cost = time_cost(policy, steps.finish_time_s - plan.finish_time_s)
    return f"The plan's {before} became {counted(len(steps.target_w), 'step')}, at a cost of {cost}."


def time_cost(policy: Policy, cost_s: float) -> str:
    """9.8 s (0.51%), or 2:10 (0.70%)."""
    if cost_s < 0.05:
        return "under 0.1 s"
    return f"{gap(cost_s, 1).removeprefix('+')} ({cost_s / policy.plan.finish_time_s:.2%})"


def step_words(policy: Policy, steps: Plan) -> list[str]:
    """Push 312W: short enough for a head unit."""
    plan = policy.plan
    edges = np.searchsorted(plan.distance_m, steps.distance_m)
    words = []
    for power_w, (start, end) in zip(steps.target_w, pairwise(edges), strict=True):
        cp_w = policy.cp_at(from_m := plan.distance_m[start])
        target = Target.held(cp_w if abs(power_w - cp_w) < 1 else power_w, cp_w)
        if (plan.mode[start:end] == Mode.MAX).all():
            target = Target(power_w, Mode.MAX)
        words.append(f"{policy.word(target, from_m)} {power_w:.0f}W")
    return words


def pedalled_w(policy: Policy, powers_w: Floats) -> Floats:
    """Whole watts, and 0 where the pedals would only be turning: nobody can ride at 4 W."""
    return np.where(powers_w < _COASTING_SHARE * policy.planned_rider.cp_w, 0, _whole_w(policy, powers_w))


def most_w(policy: Policy) -> float:
    """The rider's max power in whole watts, which no figure in an export is above."""
    return float(np.floor(policy.settings.max_power_w or np.inf))


def _whole_w(policy: Policy, powers_w: Floats) -> Floats:
    return np.minimum(np.round(powers_w), most_w(policy))


def whole_seconds(steps: Plan) -> Floats:
    """How long each step lasts: at least 1 s, and from the running time, so that rounding does not add up."""
    order = np.arange(len(steps.time_s))
    return np.diff(np.maximum.accumulate(np.round(steps.time_s) - order) + order)


def _mean_w(plan: Plan, edges: Integers) -> Floats:
    work_j = np.append(0, np.cumsum(plan.target_w * np.diff(plan.time_s)))
    return np.diff(work_j[edges]) / np.diff(plan.time_s[edges])


def _pieces(plan: Plan, edges: Integers, most: int) -> Integers:
    """Join neighbours of like power first, since pricing every possible step of a long plan is slow."""
    work_j = np.append(0, np.cumsum(plan.target_w * np.diff(plan.time_s)))
    while len(edges) - 1 > most:
        time_s = np.diff(plan.time_s[edges])
        blur = np.diff(np.diff(work_j[edges]) / time_s) ** 2 / (1 / time_s[1:] + 1 / time_s[:-1])
        edges = np.delete(edges, blur.argmin() + 1)
    return edges


def _best_step(
    policy: Policy, start: int, end: int, speed_m_s: float, w_prime_j: float
) -> tuple[float, float, tuple[float, float, float]]:
    """The least time to the finish by way of one step, its power, and the time, speed and W′ after it."""
    plan = policy.plan
    mean_w = np.average(plan.target_w[start:end], weights=np.diff(plan.time_s[start : end + 1]))
    # CP can always be held, whatever is left of W′.
    powers_w = pedalled_w(
        policy, np.append(mean_w * _SHARES, min(np.floor(policy.planned_rider.cp_w), mean_w))
    )
    tried = policy.physics.try_targets(
        plan.distance_m[start], plan.distance_m[end], speed_m_s, w_prime_j, powers_w.astype(np.float32)
    )
    total_s = tried.time_s + policy.tables.time_from_edge_s(end, tried.energy, tried.w_prime_j)
    delivered = tried.work_j / np.maximum(powers_w * tried.time_s, 1e-9)
    # From a standing start nothing is delivered in full, so the bar is what the mean itself achieves.
    bar = min(_DELIVERED_SHARE, delivered[: len(_SHARES) // 2 + 1].max())
    best = int(np.where((delivered >= bar) | (powers_w == 0), total_s, np.inf).argmin())
    return float(total_s[best]), float(powers_w[best]), tried.end(best)


def _cheapest_edges(policy: Policy, pieces: Integers, most_steps: int) -> Integers:
    plan, count = policy.plan, len(pieces) - 1
    # The stored time to go has a small error of its own. Measured at the plan's state, it cancels.
    energy, w_prime_j = (plan.speed_m_s**2 / 2).astype(np.float32), plan.w_prime_j.astype(np.float32)
    planned_s = [
        plan.time_s[edge] + policy.tables.time_from_edge_s(edge, energy[edge:][:1], w_prime_j[edge:][:1])[0]
        for edge in pieces
    ]
    price_s = np.full((count + 1, count + 1), np.inf)
    for first, start in enumerate(pieces[:-1]):
        for last in range(first + 1, min(first + _REACH * -(-count // most_steps), count) + 1):
            total_s, _, _ = _best_step(
                policy, start, pieces[last], plan.speed_m_s[start], plan.w_prime_j[start]
            )
            price_s[first, last] = max(plan.time_s[start] + total_s - planned_s[last], 0)

    # A step from a piece to itself is free, and so fewer steps are allowed.
    np.fill_diagonal(price_s, 0)
    least_s, came_from = price_s[0], []
    for _ in range(most_steps - 1):
        ways_s = least_s[:, None] + price_s
        came_from.append(ways_s.argmin(axis=0))
        least_s = ways_s.min(axis=0)
    path = [count]
    for before in reversed(came_from):
        path.append(int(before[path[-1]]))
    return pieces[np.unique([0, *path])]


def _at_mean_power(policy: Policy, edges: Integers) -> Plan:
    return policy.physics.ride(policy.plan.distance_m[edges], pedalled_w(policy, _mean_w(policy.plan, edges)))


def _at_best_power(policy: Policy, edges: Integers) -> Plan:
    """Each step makes up for the W′ that those before it spent or saved."""
    state, powers_w = (0.0, policy.plan.speed_m_s[0], policy.plan.w_prime_j[0]), []
    for start, end in pairwise(edges):
        _, power_w, state = _best_step(policy, start, end, *state[1:])
        powers_w.append(power_w)
    return policy.physics.ride(policy.plan.distance_m[edges], powers_w)
