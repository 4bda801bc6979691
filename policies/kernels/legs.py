"""Riding forwards under a price on strain: choosing a power for each leg, a run of holds with one target.

A second at power P costs 1 + (P / par)⁴. A choice costs its seconds, and the table's value of where it ends.
Arguments are cast to numpy's types, since numba compiles a callee again for a literal or a float32.
"""

import numpy as np

from policies.arrays import Floats, Integers, Singles
from policies.kernels.bellman import look_up
from policies.kernels.compiled import kernel
from policies.kernels.integrate import cross_from
from policies.kernels.lanes import LANES
from policies.kernels.laws import RiderParams

# The terms of a leg. Powers are chosen from LOWEST_W to CEILING_W, or 0. Less than FINISH_W is held
# only by a rider who cannot give it.
PAR_W, FLOOR_J, LOWEST_W, CEILING_W, FINISH_W, TERMS = range(6)
# What a second costs on top, for each whole W′ that the rider is under the floor.
UNDER_FLOOR = 4.0
# This share of W′ under the floor, the cost turns into a wall.
_GIVE_SHARE, _WALL_S = 0.02, 2000.0
# In seconds at par, for each joule: asked for but beyond the rider, and held back from the finish.
_UNDELIVERED, _HELD_BACK = 4.0, 2.0


@kernel
def choose(
    rider: RiderParams,
    gears: Singles,
    cells: Singles,
    stretch: tuple[int, int, float, float],
    speed_m_s: float,
    w_prime_j: float,
    terms: Floats,
    table: Floats,
    speeds: Singles,
    rounds: int,
    costs_s: Floats,
) -> tuple[float, float, float]:
    """The best power to hold over a stretch, and the speed and W′ after it.

    Each round tries 32 powers, between the neighbours of the last round's best. `costs_s` gets their costs.
    """
    powers_w, results = np.empty(LANES, np.float32), np.empty((4, LANES), np.float32)
    low_w, high_w, best = terms[LOWEST_W], terms[CEILING_W], 0
    wall_j = min(terms[FLOOR_J] - _GIVE_SHARE * rider.w_prime_j, w_prime_j)
    for _ in range(rounds):
        step_w = (high_w - low_w) / (LANES - 2)
        for lane in range(LANES):
            powers_w[lane] = low_w + (lane - 1) * step_w if lane else 0.0
        cross_from(rider, gears, cells, stretch, np.bool_(True), speed_m_s, w_prime_j, powers_w, results)
        look_up(table, speeds, np.float64(rider.w_prime_j), results[0], results[1], costs_s)
        best = 0
        for lane in range(LANES):
            after_j, time_s = results[1, lane], float(results[2, lane])
            given_w = results[3, lane] / max(time_s, 1e-9)
            missed_w = _UNDELIVERED * max(0.995 * powers_w[lane] - given_w, 0.0)
            missed_w += _HELD_BACK * max(terms[FINISH_W] - powers_w[lane], 0.0)
            short_s = UNDER_FLOOR / 2 * time_s * max(terms[FLOOR_J] - after_j, 0.0)
            short_s += _WALL_S * max(wall_j - after_j, 0.0)
            costs_s[lane] += time_s * (1 + (given_w / terms[PAR_W]) ** 4 + missed_w / terms[PAR_W])
            costs_s[lane] += short_s / rider.w_prime_j
            if costs_s[lane] < costs_s[best]:
                best = lane
        if best == 0:
            break
        low_w, high_w = max(powers_w[best] - step_w, low_w), min(powers_w[best] + step_w, high_w)
    return np.float64(powers_w[best]), np.float64(2 * results[0, best]) ** 0.5, np.float64(results[1, best])


@kernel
def choose_legs(
    rider: RiderParams,
    gears: Singles,
    cells: Singles,
    hold_cells: Integers,
    legs: Integers,
    speed_m_s: float,
    terms: Floats,
    tables: Floats,
    speeds: Singles,
    rounds: int,
    costs_s: Floats,
    powers_w: Floats,
) -> None:
    """Choose for each leg in turn, from the start line. `legs` are the holds at which they start and end."""
    w_prime_j: float = np.float64(rider.w_prime_j)
    for leg in range(len(powers_w)):
        stretch = hold_cells[legs[leg]], hold_cells[legs[leg + 1]] - 1, 0.0, 0.0
        table = tables[legs[leg + 1]]
        powers_w[leg], speed_m_s, w_prime_j = choose(
            rider,
            gears,
            cells,
            stretch,
            speed_m_s,
            w_prime_j,
            terms[leg],
            table,
            speeds,
            rounds,
            costs_s[leg],
        )


@kernel
def ride_holds(
    rider: RiderParams,
    gears: Singles,
    cells: Singles,
    hold_cells: Integers,
    powers_w: Singles,
    states: Floats,
) -> None:
    """Fill `states` [time, speed or W′, edge] from the first edge's, by riding a power in each hold."""
    results = np.empty((4, 1), np.float32)
    for hold in range(len(powers_w)):
        stretch = hold_cells[hold], hold_cells[hold + 1] - 1, 0.0, 0.0
        asked_w = powers_w[hold : hold + 1]
        cross_from(
            rider, gears, cells, stretch, np.bool_(False), states[1, hold], states[2, hold], asked_w, results
        )
        states[0, hold + 1] = states[0, hold] + results[2, 0]
        states[1, hold + 1] = float(2 * results[0, 0]) ** 0.5
        states[2, hold + 1] = results[1, 0]


@kernel
def cheapest_choices(costs_s: Floats, change_s: float, choices: Integers) -> None:
    """Fill in the choice for each hold that costs least in all, where a change costs `change_s` (Viterbi)."""
    totals_s, keeps = np.zeros(LANES), np.empty(costs_s.shape, np.bool_)
    for hold in range(len(choices)):
        best = 0
        for lane in range(LANES):
            keeps[hold, lane] = totals_s[lane] <= change_s
            totals_s[lane] = min(totals_s[lane], change_s) + costs_s[hold, lane]
            if totals_s[lane] < totals_s[best]:
                best = lane
        choices[hold], least_s = best, totals_s[best]
        for lane in range(LANES):
            totals_s[lane] -= least_s
    for hold in range(len(choices) - 1, 0, -1):
        if keeps[hold, choices[hold]]:
            choices[hold - 1] = choices[hold]
