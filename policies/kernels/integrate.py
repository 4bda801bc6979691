"""Integrating the motion over a stretch of road in 32 SIMD lanes, each with its own target and state.

The step is the midpoint rule over distance, in E = v²/2:

    dE/ds = (η·P/v − resistance)/m,   dw/ds = (dw/dt)/v,   dt/ds = 1/v,   P = min(target, u_max)

The work that a step adds to E is the very P·dt that it takes from w, so there is no free energy for an
optimiser to find. A step is a cell of the road, or less where speed changes quickly or is low.
"""

import math

import numpy as np

from policies.arrays import Singles
from policies.kernels.compiled import inlined, kernel
from policies.kernels.lanes import LANES, Lanes, any_lane, lane_numbers, load, store, take_pair, where
from policies.kernels.laws import (
    DRAG,
    HEADWIND,
    LENGTH,
    LIMIT_IN,
    LIMIT_OUT,
    SLOPE,
    WALK_M_S,
    RiderParams,
    clip,
    gear_slot,
    in_cell,
    power_in_gear_w,
    resistance_n,
    speed_per_max_rpm,
    w_prime_rate_w,
)

# The time of a rider who stalled by choice.
NEVER_S = 1e7
# Easing off to less than this speed counts as stalling. It is never quickest, and takes many short steps.
CRAWL_M_S = 2.0
_WALK_ENERGY = WALK_M_S**2 / 2
# A step changes the speed by at most this share.
_STEP_SHARE = 0.1
# No real step is this short. A shorter one might not change a float32, and the loop would never end.
_LEAST_STEP_M = 1e-4


@inlined
def broadcast(value: float) -> Lanes:
    return lane_numbers() * 0 + value


@inlined
def best_gear(rider: RiderParams, gears: Singles, ratio: Lanes) -> Lanes:
    return take_pair(gears, gear_slot(rider, ratio))[0]


@inlined
def cross(
    fresh: RiderParams,
    gears: Singles,
    cells: Singles,
    stretch: tuple[int, int, float, float],
    choosing: bool | np.bool_,
    target_w: Lanes,
    energy: Lanes,
    w: Lanes,
) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """The energy and W′ after a stretch, the time taken, the work done, and the lowest energy on the way.

    `stretch` is the first and last cell, and the metres to leave out of each. With `choosing`, a rider who
    would stall at less than full effort takes NEVER_S. Without, they walk.
    """
    first, last, skip_m, short_m = stretch
    crawl_m_s, stall_m_s = (CRAWL_M_S, WALK_M_S * 1.01) if choosing else (0.0, 0.0)
    lowest = energy = max(energy, _WALK_ENERGY)
    time_s = work_j = broadcast(0.0)
    gear = best_gear(fresh, gears, speed_per_max_rpm(fresh, math.sqrt(2 * energy), w))

    for cell in range(first, last + 1):
        rider = in_cell(fresh, cells, cell)
        easy_w, firm_w = min(rider.cp_w, 0.6 * rider.ceiling_w), 0.99 * rider.ceiling_w
        slope_n, drag, headwind_m_s = cells[cell, SLOPE], cells[cell, DRAG], cells[cell, HEADWIND]
        cut_m = short_m if cell == last else 0.0
        braking = (cells[cell, LIMIT_IN] - cells[cell, LIMIT_OUT]) / cells[cell, LENGTH]
        limit = cells[cell, LIMIT_OUT] + braking * cut_m
        left_m = where(
            time_s < NEVER_S, cells[cell, LENGTH] - cut_m - (skip_m if cell == first else 0.0), 0.0
        )

        while any_lane(left_m > 0):
            pace = 1 / math.sqrt(2 * energy)
            speed = 2 * energy * pace
            most_w = power_in_gear_w(rider, gear, speed_per_max_rpm(rider, speed, w), w)
            power_w = min(target_w, most_w)
            force_n = resistance_n(slope_n, drag, headwind_m_s, speed)
            push = rider.efficiency * rider.per_kg * power_w * pace
            gain = push - force_n * rider.per_kg

            floor_m_s = where(power_w < easy_w, crawl_m_s, stall_m_s)
            stalls = (speed < floor_m_s) & (rider.efficiency * power_w < force_n * floor_m_s)
            stalls = stalls & (power_w < min(most_w, firm_w))
            walks = (energy <= _WALK_ENERGY) & (gain <= 0)
            change = max(abs(gain), where(energy > limit, braking, 0.0)) * (1 / _STEP_SHARE)
            # The other two terms keep the step stable: in speed, and in W′ at full effort.
            haste = max(change, max(1.5 * push, 3 * rider.alpha_per_s * speed))
            step_m = where(walks | stalls, left_m, min(left_m, max(2 * energy / haste, _LEAST_STEP_M)))

            half_m = 0.5 * step_m
            w_mid = clip(w + half_m * pace * w_prime_rate_w(rider, power_w, w), 0.0, rider.w_prime_j)
            energy_mid = max(min(energy + half_m * gain, limit + braking * (left_m - half_m)), _WALK_ENERGY)
            pace = 1 / math.sqrt(2 * energy_mid)
            speed = 2 * energy_mid * pace
            ratio = speed_per_max_rpm(rider, speed, w_mid)
            gear = best_gear(rider, gears, ratio)
            power_w = where(walks, rider.cp_w, min(target_w, power_in_gear_w(rider, gear, ratio, w_mid)))

            dt_s = step_m * pace
            gained_j = (
                rider.efficiency * power_w * dt_s - resistance_n(slope_n, drag, headwind_m_s, speed) * step_m
            )
            left_m = left_m - step_m
            energy = min(where(walks, energy, energy + gained_j * rider.per_kg), limit + braking * left_m)
            energy = max(energy, _WALK_ENERGY)
            w = clip(w + dt_s * w_prime_rate_w(rider, power_w, w_mid), 0.0, rider.w_prime_j)
            time_s = where(stalls, NEVER_S, time_s + dt_s)
            work_j = work_j + power_w * dt_s
        lowest = min(lowest, energy)
    return energy, w, time_s, work_j, lowest


@kernel
def cross_from(
    rider: RiderParams,
    gears: Singles,
    cells: Singles,
    stretch: tuple[int, int, float, float],
    choosing: bool | np.bool_,
    speed_m_s: float,
    w_prime_j: float,
    targets_w: Singles,
    results: Singles,
) -> None:
    """Try any number of targets from one state. `results` is [`cross`'s first four, target]."""
    buffer = np.empty(4 * LANES, np.float32)
    for start in range(0, len(targets_w), LANES):
        count = min(LANES, len(targets_w) - start)
        for lane in range(LANES):
            buffer[lane] = targets_w[start + min(lane, count - 1)]
        energy, w = broadcast(speed_m_s**2 / 2), broadcast(w_prime_j)
        crossed = cross(rider, gears, cells, stretch, choosing, load(buffer, 0), energy, w)
        for row in range(4):
            store(buffer, row * LANES, crossed[row])
            for lane in range(count):
                results[row, start + lane] = buffer[row * LANES + lane]
