"""The model's three laws, for one moment. Every solver, the simulator and the live ride use these.

With w the W′ that is left, P the power and v the speed:

    dw/dt = CP − P                                    at or above CP
          = clip(CP − a·P − b, 0, CP − P)             below it, linear recovery
          = (CP − P)·(W′ − w)/W′                      below it, Skiba's
    u_max = 4·(α·w + CP)·x·(1 − x),  x = cadence / (α_c·w + c_max,f), in the best gear
    m·dv/dt = η·P/v − slope − drag·(v + headwind)·|v + headwind|
"""

import math
from typing import NamedTuple

from policies.arrays import Singles
from policies.kernels.compiled import inlined, kernel
from policies.kernels.lanes import Lanes

WALK_M_S = 0.5
GEAR_SLOTS = 1024
# The target that means `max`.
ALL_OUT_W = 1e5

# The columns of a table of road cells. Limits are on v²/2, at the cell's two ends.
LENGTH, SLOPE, DRAG, HEADWIND, LIMIT_IN, LIMIT_OUT, CP_SHARE, COLUMNS = range(8)


class RiderParams(NamedTuple):
    """A rider on a bike, as float32. Skiba's recovery is the line a = 1, b = 0, fading as w nears W′."""

    cp_w: float
    w_prime_j: float
    a: float
    b_w: float
    fade_per_j: float
    alpha_per_s: float
    alpha_cadence_rpm_per_j: float
    fatigued_cadence_rpm: float
    # With the wheels' inertia.
    per_kg: float
    efficiency: float
    # Turns speed over highest cadence into an index of the table of best gears.
    gear_scale: float
    # The highest target that the plan may give. Whoever gives that much is not stalling by choice.
    ceiling_w: float


@inlined
def in_cell(rider: RiderParams, cells: Singles, cell: int) -> RiderParams:
    """The rider with the CP that altitude and heat leave them there."""
    share = cells[cell, CP_SHARE]
    return RiderParams(rider.cp_w * share, rider.w_prime_j, rider.a, rider.b_w * share, *rider[4:])


# These take numbers or lanes alike.


@inlined
def clip(value: Lanes, low: Lanes, high: Lanes) -> Lanes:
    return min(max(value, low), high)


@inlined
def w_prime_rate_w(rider: RiderParams, power_w: Lanes, w_prime_j: Lanes) -> Lanes:
    line_w = max(rider.cp_w - rider.b_w - rider.a * power_w, 0.0)
    return min(rider.cp_w - power_w, line_w * max(1 - rider.fade_per_j * w_prime_j, 0.0))


@inlined
def speed_per_max_rpm(rider: RiderParams, speed_m_s: Lanes, w_prime_j: Lanes) -> Lanes:
    """Speed over the highest cadence, which alone decides the best gear."""
    return speed_m_s / (rider.alpha_cadence_rpm_per_j * w_prime_j + rider.fatigued_cadence_rpm)


@inlined
def gear_slot(rider: RiderParams, ratio: Lanes) -> Lanes:
    """Where the table of gears holds the best one, as its cadence at 1 m/s."""
    return clip(ratio * rider.gear_scale, 0.0, GEAR_SLOTS - 2.0)


@inlined
def power_in_gear_w(rider: RiderParams, gear: Lanes, ratio: Lanes, w_prime_j: Lanes) -> Lanes:
    x = gear * ratio
    return max(4 * (rider.alpha_per_s * w_prime_j + rider.cp_w) * x * (1 - x), 0.0)


@inlined
def resistance_n(slope_n: float, drag_kg_m: float, headwind_m_s: float, speed_m_s: Lanes) -> Lanes:
    air_m_s = speed_m_s + headwind_m_s
    return slope_n + drag_kg_m * air_m_s * abs(air_m_s)


@kernel
def max_power_w(rider: RiderParams, gears: Singles, speed_m_s: float, w_prime_j: float) -> float:
    """Taken at walking pace or more, or a rider at rest could never start."""
    ratio = speed_per_max_rpm(rider, max(speed_m_s, WALK_M_S), w_prime_j)
    return power_in_gear_w(rider, gears[int(gear_slot(rider, ratio))], ratio, w_prime_j)


@kernel
def w_prime_after_j(
    rider: RiderParams, w_prime_j: float, deciding_w: float, power_w: float, dt_s: float
) -> float:
    """W′ after `dt_s` at `power_w`, not yet held within its bounds.

    `deciding_w` chooses between fatigue and recovery, and the share of the spare power that comes back.
    Where it equals `power_w`, this is the model's exact solution.
    """
    spare_j = (rider.cp_w - power_w) * dt_s
    if deciding_w >= rider.cp_w:
        return w_prime_j + spare_j
    if rider.fade_per_j > 0:
        return rider.w_prime_j - (rider.w_prime_j - w_prime_j) * math.exp(-spare_j * rider.fade_per_j)
    return w_prime_j + spare_j * w_prime_rate_w(rider, deciding_w, w_prime_j) / (rider.cp_w - deciding_w)


@kernel
def roll(
    rider: RiderParams,
    cells: Singles,
    cell: int,
    into_m: float,
    speed_m_s: float,
    power_w: float,
    dt_s: float,
    walks: bool,
) -> tuple[float, float]:
    """The distance covered and the speed after `dt_s`, from `into_m` inside a cell.

    Each step solves the energy balance for its mean speed, so it holds from rest.
    """
    steps = max(1, math.ceil(dt_s / 0.05))
    kick = dt_s / steps * rider.per_kg
    covered_m = 0.0
    for _ in range(steps):
        force_n = resistance_n(cells[cell, SLOPE], cells[cell, DRAG], cells[cell, HEADWIND], speed_m_s)
        coasting_m_s = speed_m_s - force_n * kick / 2
        mean_m_s = (coasting_m_s + math.sqrt(coasting_m_s**2 + 2 * rider.efficiency * power_w * kick)) / 2
        share = min(1.0, (into_m + mean_m_s * dt_s / steps) / cells[cell, LENGTH])
        limit = cells[cell, LIMIT_IN] + share * (cells[cell, LIMIT_OUT] - cells[cell, LIMIT_IN])
        after_m_s = clip(2 * mean_m_s - speed_m_s, WALK_M_S if walks else 0.0, math.sqrt(2 * limit))
        step_m = (speed_m_s + after_m_s) / 2 * dt_s / steps
        speed_m_s = after_m_s
        covered_m += step_m
        into_m += step_m
        while into_m >= cells[cell, LENGTH] and cell + 1 < len(cells):
            into_m -= cells[cell, LENGTH]
            cell += 1
    return covered_m, speed_m_s
