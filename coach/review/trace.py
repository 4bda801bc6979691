"""What the Ride display showed from the start line on, as columns, and what it adds up to."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from coach.live.adjusted_policies import CP_STEP
from coach.live.inputs import CpAdjusted, Input
from coach.live.planned import cp_share_at
from coach.live.ride import LiveRide
from coach.live.sensors import SMOOTH_S, TOP_POWER_W
from coach.live.tally import OVERDRAWN_SHARE, is_on_target
from coach.live.update import Phase, Summary
from coach.recordings.format import Shown
from coach.review.cutting import running_total
from hardware.reading import Reading
from policies.arrays import Floats
from policies.errors import InputError
from policies.plan import Mode, Target
from policies.policy import Policy
from policies.w_prime import WPrimeBalance

_MODES = {mode.key: mode for mode in Mode}


@dataclass(frozen=True, eq=False)
class DisplayTrace:
    """Power, target, mode and CP cover the time since the row before. Power is NaN in a dropout."""

    # The race clock, and the player's, which also runs through the countdown and pauses.
    time_s: Floats
    playing_s: Floats
    paused_s: Floats
    distance_m: Floats
    speed_m_s: Floats
    w_prime_j: Floats
    overdraft_j: Floats
    power_w: Floats
    target_w: Floats
    mode: Floats
    # After easier and harder.
    cp_w: Floats


def coached(policy: Policy, inputs: Iterable[Input]) -> Iterator[Shown | None]:
    """What a recording would hold for each input. Whole updates, with their forecasts, would be slow."""
    live = LiveRide(policy)
    for event in inputs:
        live.apply(event)
        position, target = live.position, live.target
        state = live.time_s, position.distance_m, position.speed_m_s, live.balance.w_prime_j
        shown = Shown(live.phase, *state, target.power_w, target.mode.key, live.sensors.stale)
        yield shown if isinstance(event, Reading) else None


def trace_of(
    policy: Policy,
    inputs: Iterable[Input],
    shown: Iterable[Shown | None],
    exact: bool = False,
    balance: WPrimeBalance | None = None,
) -> DisplayTrace:
    """A recording does not hold the overdraft, so W′ is tracked again for it."""
    rider = policy.planned_rider
    balance, cp_w = balance or WPrimeBalance(rider, exact), rider.cp_w
    rows: list[tuple[float, ...]] = []
    zero_s, before = None, None
    playing_s = paused_s = time_s = 0.0
    for event, now in zip(inputs, shown, strict=True):
        if isinstance(event, CpAdjusted):
            cp_w = rider.cp_w * (1 + CP_STEP * event.steps)
            balance.reassess(rider.with_cp(cp_w))
        if now is None or not isinstance(event, Reading):
            continue
        zero_s = event.time_s if zero_s is None else zero_s
        passed_s = max(event.time_s - zero_s - playing_s, 0.0)
        playing_s += passed_s
        power_w = event.power_w
        if power_w is not None and not 0 <= power_w <= TOP_POWER_W:
            power_w = None
        told, before = before or now, now
        if now.time_s <= time_s:
            if now.phase == Phase.PAUSED and rows:
                paused_s += passed_s
                balance.step(power_w or 0.0, passed_s, cp_share_at(policy, now.distance_m))
            continue
        # A reading without power only moves the clock, and the next one covers its moment.
        if power_w is None and not now.stale and now.phase != Phase.FINISHED:
            continue
        if not rows:
            start = (
                0.0,
                playing_s - now.time_s,
                0.0,
                0.0,
                policy.physics.start_speed_m_s,
                rider.w_prime_j,
                0.0,
            )
            rows.append((*start, 0.0, told.target_w, _MODES[told.mode], cp_w))
        if power_w is not None:
            while rows[-1][7] is None and rows[-1][0] > now.time_s - (event.covers_s or 0):
                rows.pop()
            balance.step(power_w, now.time_s - rows[-1][0], cp_share_at(policy, told.distance_m))
        time_s = now.time_s
        state = now.distance_m, now.speed_m_s, now.w_prime_j, balance.overdraft_j
        rows.append((time_s, playing_s, paused_s, *state, power_w, told.target_w, _MODES[told.mode], cp_w))  # type: ignore[arg-type]
    if not rows or rows[-1][3] < 10:
        raise InputError("The ride stops within 10 m of the start. Choose another.")
    trace = DisplayTrace(*np.array(rows, float).T.copy())
    # The display shows no speed while its data is stale.
    known = ~np.isnan(trace.speed_m_s)
    trace.speed_m_s[:] = np.interp(trace.time_s, trace.time_s[known], trace.speed_m_s[known])
    trace.distance_m[:] = np.maximum.accumulate(trace.distance_m).clip(0, policy.length_m)
    # A recording's distances are rounded.
    if trace.distance_m[-1] > policy.length_m - 0.01:
        trace.distance_m[-1] = policy.length_m
    if np.isnan(trace.power_w[1:]).all():
        raise InputError("There is no power on the course, so pacing cannot be judged. Choose another ride.")
    return trace


def summary_of(trace: DisplayTrace, policy: Policy, planned_s: float) -> Summary:
    time_s, full_j = trace.time_s, policy.rider.w_prime_j
    known = ~np.isnan(trace.power_w)
    work_j, known_s = running_total(time_s, trace.power_w), running_total(time_s, known)
    recent_j, recent_s = (total - np.interp(time_s - SMOOTH_S, time_s, total) for total in (work_j, known_s))
    smooth_w = recent_j / np.maximum(recent_s, 1e-9)
    on_target = np.zeros(len(time_s), bool)
    changes = np.flatnonzero((np.diff(trace.target_w) != 0) | (np.diff(trace.mode) != 0)) + 1
    for rows in np.split(np.arange(len(time_s)), changes):
        target = Target(float(trace.target_w[rows[0]]), Mode(int(trace.mode[rows[0]])))
        on_target[rows] = [is_on_target(target, power_w) for power_w in smooth_w[rows].tolist()]
    return Summary(
        completed=bool(trace.distance_m[-1] >= policy.length_m),
        time_s=float(time_s[-1]),
        distance_m=float(trace.distance_m[-1]),
        planned_s=planned_s,
        mean_power_w=float(work_j[-1] / known_s[-1]),
        work_j=float(work_j[-1]),
        w_prime_j=float(trace.w_prime_j[-1]),
        w_prime_share=float(trace.w_prime_j[-1] / full_j),
        overdraft_j=float(trace.overdraft_j[-1]),
        on_target_share=float(running_total(time_s, on_target & known)[-1] / known_s[-1]),
        paused_s=float(trace.paused_s[-1]),
        dropout_s=float(time_s[-1] - known_s[-1]),
        overdrawn=bool(trace.overdraft_j[-1] >= OVERDRAWN_SHARE * full_j),
    )
