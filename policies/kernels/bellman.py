"""One stage of backward dynamic programming, for both methods.

With V_k(v, w) the least time to go from the start of stage k:

    V_k(v, w) = min over u of  t(v, w, u) + V_k+1(v′, w′)

V is interpolated linearly in w, and in v²/2 between speeds, since time to go is nearly linear in energy.
For a held power, t and v′ do not depend on w, so one lane serves every w: the candidate is a
blend of two rows of V_k+1, shifted along w, and barred below the w at which the power is within u_max.
For `max` they do, so the other lanes ride all out from a few levels of w, and are interpolated.

A sheet of V is [speed, level], with its rows filled out to whole lanes, and a spare row before and after it:
a shifted load may stray there, and what it finds is masked.
"""

import math

import numpy as np

from policies.arrays import Bytes, Floats, Integers, Singles
from policies.kernels.compiled import inlined, kernel
from policies.kernels.integrate import NEVER_S, best_gear, broadcast, cross
from policies.kernels.lanes import LANES, Lanes, lane_numbers, load, store, take_pair, where
from policies.kernels.laws import (
    CP_SHARE,
    DRAG,
    HEADWIND,
    SLOPE,
    RiderParams,
    clip,
    in_cell,
    power_in_gear_w,
    resistance_n,
    speed_per_max_rpm,
    w_prime_rate_w,
)

# In a list of held powers: whatever power keeps the speed as it is.
HOLD_SPEED_W = -1.0
# A move is a row of lanes for each of these. PLACE is the speed after it, as an index with a fraction.
# SHARE is W′ after it for `max`, and the change in W′ for a held power; NEED is the W′ that it takes.
POWER, TIME, PLACE, SHARE, NEED, MOVE_SIZE = range(0, 6 * LANES, LANES)


@inlined
def speed_place(speeds: Singles, energy: Lanes) -> Lanes:
    """The index of an energy among evenly spaced speeds, with its fraction. It stops short of the last."""
    spacing = speeds[1] - speeds[0]
    below = math.floor(clip((math.sqrt(2 * energy) - speeds[0]) / spacing, 0.0, len(speeds) - 2.0))
    low = speeds[0] + below * spacing
    return below + clip((2 * energy - low * low) / (spacing * (2 * low + spacing)), 0.0, 0.9999)


@inlined
def _need(rider: RiderParams, gears: Singles, speed: Lanes, power_w: Lanes) -> Lanes:
    """The share of W′ that a power needs at a speed. u_max is close to a line in w."""
    spent, full = speed_per_max_rpm(rider, speed, 0.0), speed_per_max_rpm(rider, speed, rider.w_prime_j)
    spent_w = power_in_gear_w(rider, best_gear(rider, gears, spent), spent, 0.0)
    full_w = power_in_gear_w(rider, best_gear(rider, gears, full), full, rider.w_prime_j)
    # Between two gears an empty tank gives a shade under CP, which must not bar CP.
    return max(0.995 * power_w - spent_w, 0.0) / max(full_w - spent_w, 1.0)


@kernel
def ride_stages(
    fresh: RiderParams,
    gears: Singles,
    cells: Singles,
    stage_cells: Integers,
    speeds: Singles,
    held_w: Singles,
    clipped_w: float,
    moves: Singles,
) -> None:
    """Fill moves[stage, speed]: a lane for each held power, then `clipped_w` from empty to full.

    The held powers move with CP where altitude or heat lowers it.
    """
    held, lane = len(held_w), lane_numbers()
    powers_w = np.empty(LANES, np.float32)
    for control in range(LANES):
        powers_w[control] = held_w[control] if control < held else clipped_w
    asked_w = load(powers_w, 0)
    start_j = fresh.w_prime_j * where(lane < held, 1.0, (lane - held) / (LANES - 1 - held))
    for stage in range(len(moves)):
        first = stage_cells[stage]
        stretch = first, stage_cells[stage + 1] - 1, 0.0, 0.0
        middle = (first + stretch[1]) // 2
        rider = in_cell(fresh, cells, middle)
        here_w = where(lane < held, asked_w * cells[middle, CP_SHARE], asked_w)
        for node in range(len(speeds)):
            speed = broadcast(speeds[node])
            force_n = resistance_n(cells[first, SLOPE], cells[first, DRAG], cells[first, HEADWIND], speed)
            target_w = where(asked_w == HOLD_SPEED_W, max(force_n * speed / rider.efficiency, 0.0), here_w)
            energy, w, time_s, work_j, lowest = cross(
                fresh, gears, cells, stretch, np.bool_(True), target_w, speed * speed / 2, start_j
            )
            change = w_prime_rate_w(rider, target_w, 0.0) * time_s / fresh.w_prime_j
            spent = max(0 - change, 0.0)
            need = _need(rider, gears, math.sqrt(2 * energy), target_w) + spent
            need = max(need, _need(rider, gears, math.sqrt(2 * lowest), target_w) + spent / 2)
            need = max(need, _need(rider, gears, speed, target_w))
            fails = (time_s >= NEVER_S) | (work_j < 0.99 * target_w * time_s)
            at = (stage * len(speeds) + node) * MOVE_SIZE
            store(moves, at + POWER, where(lane < held, target_w, work_j / time_s))
            store(moves, at + TIME, time_s)
            store(moves, at + PLACE, speed_place(speeds, energy))
            store(moves, at + SHARE, where(lane < held, change, w / fresh.w_prime_j))
            store(moves, at + NEED, where(fails, 2.0, need))


@inlined
def _between(later: Singles, offsets: Lanes, over: Lanes, up: Lanes) -> Lanes:
    slow_low, slow_high = take_pair(later, offsets)
    fast_low, fast_high = take_pair(later, offsets + later.shape[1])
    low, high = slow_low + over * (fast_low - slow_low), slow_high + over * (fast_high - slow_high)
    return low + up * (high - low)


@inlined
def _row_starts(stride: int) -> tuple[int, int, int, int, int]:
    """Where five rows for one speed start: time to go, its bid, the control, and speed and W′ after `max`.

    Short passes over them keep more loads in flight than one long pass would.
    """
    size = stride + LANES
    return 0, size, 2 * size, 3 * size, 4 * size


@inlined
def _try_max(
    move: Singles, held: int, switch_s: float, top: int, later: Singles, later_choice: Bytes, rows: Singles
) -> None:
    """Fill the rows with what `max` gives at each level, between the lanes that rode it."""
    stride, spans = later.shape[1], LANES - 1 - held
    best, score, chosen, places, shares = _row_starts(stride)
    per_level, per_span = spans / top, top / spans
    for span in range(spans):
        first, stop = math.ceil(span * per_span), math.ceil((span + 1) * per_span) + 1
        for start in range(first, stop, LANES):
            along = (lane_numbers() + start) * per_level - span
            for row, kind in ((best, TIME), (places, PLACE), (shares, SHARE)):
                at = kind + held + span
                store(rows, row + start, move[at] + along * (move[at + 1] - move[at]))
    for start in range(0, stride, LANES):
        place, level = load(rows, places + start), load(rows, shares + start) * top
        slow, low = clip(math.floor(place), 0, len(later) - 2), clip(math.floor(level), 0, top - 1)
        total = load(rows, best + start) + _between(later, slow * stride + low, place - slow, level - low)
        store(rows, best + start, total)
        if switch_s:
            # Read where the first of these lanes landed, so that the choices load as neighbours.
            lands = int(rows[places + start] + 0.5) * stride + int(rows[shares + start] * top)
            total += where(load(later_choice, lands) == held, 0.0, switch_s)
        store(rows, score + start, total)
        store(rows, chosen + start, broadcast(held))


@inlined
def _try_held(
    rider: RiderParams,
    move: Singles,
    held: int,
    switch_s: float,
    top: int,
    later: Singles,
    later_choice: Bytes,
    rows: Singles,
) -> None:
    """Put each held power in the rows, at the levels where it bids less."""
    stride = later.shape[1]
    best, score, chosen, _, _ = _row_starts(stride)
    for control in range(held):
        need = move[NEED + control] * top
        if need > top:
            continue
        time_s, place, shift = move[TIME + control], move[PLACE + control], move[SHARE + control] * top
        slow, whole = int(place), math.floor(min(shift, top))
        over, up = place - slow, shift - whole
        row, near = slow * stride, (slow + (over > 0.5)) * stride
        full_s = later[slow, top] + over * (later[slow + 1, top] - later[slow, top])
        # Skiba's recovery is no shift: it shrinks what is missing by a factor.
        kept = math.exp(-move[SHARE + control]) if rider.fade_per_j > 0 and shift > 0 else 1.0
        for start in range(int(need) // LANES * LANES, stride, LANES):
            level = lane_numbers() + start
            if kept < 1:
                after = min(top - (top - level) * kept, top)
                low = min(math.floor(after), top - 1)
                total = _between(later, row + low, over, after - low)
                at = min(int(top - (top - start) * kept), top)
            else:
                at = min(start + whole, top)
                low, high = load(later, row + at), load(later, row + at + 1)
                low += over * (load(later, row + stride + at) - low)
                high += over * (load(later, row + stride + at + 1) - high)
                total = where(level >= top - whole, full_s, low + up * (high - low))
            bid = total = total + time_s
            if switch_s:
                bid += where(load(later_choice, near + at) == control, 0.0, switch_s)
            wins = (bid < load(rows, score + start)) & (level >= need)
            store(rows, score + start, where(wins, bid, load(rows, score + start)))
            store(rows, best + start, where(wins, total, load(rows, best + start)))
            store(rows, chosen + start, where(wins, control, load(rows, chosen + start)))


@kernel
def bellman_step(
    rider: RiderParams,
    moves: Singles,
    held: int,
    switch_s: float,
    top: int,
    later: Singles,
    later_choice: Bytes,
    now: Singles,
    choice: Bytes,
    nodes: tuple[int, int],
) -> None:
    """Fill a range of speeds in `now` and `choice`, where `held` stands for `max`.

    `top` is the level of a full tank. A control other than the one that follows it must win by `switch_s`,
    which is left out of `now`.
    """
    stride = later.shape[1]
    rows = np.zeros(5 * (stride + LANES), np.float32)
    best, _, chosen, _, _ = _row_starts(stride)
    for node in range(*nodes):
        _try_max(moves[node], held, switch_s, top, later, later_choice, rows)
        _try_held(rider, moves[node], held, switch_s, top, later, later_choice, rows)
        for start in range(0, stride, LANES):
            store(now, node * stride + start, load(rows, best + start))
            store(choice, node * stride + start, load(rows, chosen + start))


@kernel
def keep_sheet(
    moves: Singles,
    held: int,
    top: int,
    now: Singles,
    choice: Bytes,
    base_s: float,
    places: Floats,
    time_s: Floats,
    target_w: Singles,
    chosen: Bytes,
) -> None:
    """Sample a solved stage for the policy's tables, whose speeds lie at `places` among the stage's."""
    spans, levels = LANES - 1 - held, time_s.shape[1]
    per_column, spans_per_column = top / (levels - 1), spans / (levels - 1)
    for row in range(len(places)):
        slow = max(min(int(places[row]), len(now) - 2), 0)
        over, node = places[row] - slow, int(places[row] + 0.5)
        for column in range(levels):
            level = column * per_column
            low = max(min(int(level), top - 1), 0)
            below = now[slow, low] + over * (now[slow + 1, low] - now[slow, low])
            above = now[slow, low + 1] + over * (now[slow + 1, low + 1] - now[slow, low + 1])
            time_s[row, column] = base_s + below + (level - low) * (above - below)
            chosen[row, column] = control = choice[node, int(level + 0.5)]
            power_w = moves[node, POWER + control]
            if control == held:
                along = column * spans_per_column
                rider = POWER + held + min(int(along), spans - 1)
                share = along - min(int(along), spans - 1)
                power_w = moves[node, rider] + share * (moves[node, rider + 1] - moves[node, rider])
            target_w[row, column] = power_w


@kernel
def look_up(
    table: Floats, speeds: Singles, full_j: float, energy: Singles, w_prime_j: Singles, found: Floats
) -> None:
    """Interpolate one hold's V at each of several states."""
    for i in range(len(found)):
        place = speed_place(speeds, energy[i])
        level = w_prime_j[i] / full_j * (table.shape[1] - 1)
        slow, low = int(place), min(int(level), table.shape[1] - 2)
        up = level - low
        left = table[slow, low] + up * (table[slow, low + 1] - table[slow, low])
        right = table[slow + 1, low] + up * (table[slow + 1, low + 1] - table[slow + 1, low])
        found[i] = left + (place - slow) * (right - left)


@kernel
def look_along(
    tables: Floats, speeds: Singles, full_j: float, energy: Singles, w_prime_j: Singles, found: Floats
) -> None:
    """Interpolate each hold's V at a state of its own."""
    for i in range(len(found)):
        look_up(tables[i], speeds, full_j, energy[i : i + 1], w_prime_j[i : i + 1], found[i : i + 1])
