"""The backward pass of each method: its stages, its grid and its controls."""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from isal import isal_zlib

from policies.arrays import Floats, Integers, Singles
from policies.candidate_powers import candidate_powers_w
from policies.kernels import bellman, laws
from policies.kernels.legs import UNDER_FLOOR
from policies.physics import Physics
from policies.plan import Mode, held_modes
from policies.styles import Pacing
from policies.sweep import CORES, Progress, Stages, Sweep
from policies.tables import ModeTable, Tables

HELD_SPEEDS = HELD_LEVELS = 32
# 25 lanes take fixed powers; the other 7 take `max`, from 7 levels of W′.
HELD_POWERS = 25
FOUR_MODE_SPEEDS, FOUR_MODE_LEVELS = 300, 600
FOUR_MODE_SWITCH_S = 0.002
# A joule missing from the reserve costs the time in which CP gives this many: more than it could ever buy.
_SHORTFALL_JOULES = 20
_LIKE_GRADE = 0.02


def solve_held(
    physics: Physics,
    reserve: float,
    progress: Progress,
    pacing: Pacing | None = None,
    hold_s: Floats | None = None,
) -> Tables:
    """Stages as long as the hold, and a choice of held powers or `max` for each.

    Under a ceiling, the ceiling takes the place of `max`. With `pacing`, strain and W′ under the floor are
    priced as well as time, and `hold_s` is about how long each hold takes.
    """
    tables, ceiling_w = _empty_tables(physics, reserve), physics.body.ceiling_w
    held_w = np.minimum(candidate_powers_w(physics.rider, HELD_POWERS), ceiling_w)
    par_w = under_floor_s = None
    if pacing is not None and hold_s is not None:
        even_w = np.linspace(pacing.lowest_w[0], ceiling_w, HELD_POWERS - 1)[:-1]
        held_w, par_w = np.append(held_w[:2], even_w).astype(np.float32), pacing.par_w
        under = np.maximum(np.append(0, pacing.floor_j[:-1])[:, None] - tables.w_prime_j, 0)
        under_floor_s = (UNDER_FLOOR * hold_s[:, None] * under / physics.rider.w_prime_j).astype(np.float32)
    cells, hold_cells = _paired(physics)
    stages = Stages(
        cells=cells,
        stage_cells=hold_cells,
        hold_stages=np.arange(len(hold_cells)),
        too_steep=np.logical_or.reduceat(physics.too_steep, physics.road.hold_cells[:-1]),
        speeds=tables.speed_m_s,
        finish_s=tables.time_to_go_s[-1, 0],
        held_w=held_w,
        switch_s=0.0,
        par_w=par_w,
        under_floor_s=under_floor_s,
    )
    with ThreadPoolExecutor(CORES) as pool:
        deque(Sweep(pool, physics, stages).run(tables, progress), maxlen=0)
    top = Mode.MAX if ceiling_w == laws.ALL_OUT_W else Mode.STEADY
    modes = np.append(held_modes(held_w.astype(float), physics.rider.cp_w), np.uint8(top))
    return replace(tables, mode=modes.take(tables.mode))


def solve_four_mode(physics: Physics, reserve: float, progress: Progress) -> Tables:
    """The paper's method. Time to go and targets are kept only at the holds, on the held method's grid."""
    tables = _empty_tables(physics, reserve)
    levels_j = np.linspace(0, physics.rider.w_prime_j, FOUR_MODE_LEVELS)
    stages = Stages(
        cells=physics.cells,
        stage_cells=np.arange(len(physics.road.edges_m)),
        hold_stages=physics.road.hold_cells,
        too_steep=physics.too_steep,
        speeds=np.linspace(1, tables.speed_m_s[-1], FOUR_MODE_SPEEDS, dtype=np.float32),
        finish_s=_shortfall_s(physics, reserve, levels_j),
        # In the order of Mode, which starts at 1.
        held_w=np.array([0, physics.rider.cp_w, bellman.HOLD_SPEED_W], np.float32),
        switch_s=FOUR_MODE_SWITCH_S,
    )
    sheets: deque[Future[bytes]] = deque()
    with ThreadPoolExecutor(max(CORES - 1, 1)) as pool:
        for choice in Sweep(pool, physics, stages).run(tables, progress):
            sheets.appendleft(pool.submit(isal_zlib.compress, (choice[:, : len(levels_j)] + 1).data, 1))
    table = ModeTable(stages.speeds.astype(float), levels_j, [sheet.result() for sheet in sheets])
    return replace(tables, mode=tables.mode + 1, four_mode=table)


def _paired(physics: Physics) -> tuple[Singles, Integers]:
    """The road with like neighbours in a hold joined into one cell, and the cell at which each hold starts.

    That halves the work. The table only guides decisions, and those are ridden on the road as it is.
    """
    cells, hold_cells = physics.cells, physics.road.hold_cells
    second = (np.arange(len(cells)) - np.repeat(hold_cells[:-1], np.diff(hold_cells))) % 2 == 1
    second[1:] &= np.abs(np.diff(physics.road.grade)) < _LIKE_GRADE
    second[1:] &= (
        np.ptp([cells[:-1, laws.LIMIT_IN], *cells[1:, [laws.LIMIT_IN, laws.LIMIT_OUT]].T], axis=0) == 0
    )
    starts = np.flatnonzero(~second)
    joined = cells[starts]
    pairs = second[np.minimum(starts + 1, len(cells) - 1)]
    joined[pairs] = (joined[pairs] + cells[second]) / 2
    joined[pairs, laws.LENGTH] *= 2
    return joined, starts.searchsorted(hold_cells)


def _empty_tables(physics: Physics, reserve: float) -> Tables:
    road = physics.road
    speeds = np.linspace(laws.WALK_M_S, road.speed_limit_m_s.max(), HELD_SPEEDS, dtype=np.float32)
    # The reserve must lie on a level, or its kink would be smeared over every stage before the finish.
    spans = min(range(HELD_LEVELS - 1, 101), key=lambda spans: round(-reserve * spans % 1, 6) % 1 / spans)
    levels_j = np.linspace(0, physics.rider.w_prime_j, spans + 1)
    shape = len(road.hold_cells) - 1, len(speeds), len(levels_j)
    time_to_go_s = np.empty((shape[0] + 1, *shape[1:]))
    time_to_go_s[-1] = _shortfall_s(physics, reserve, levels_j)
    return Tables(speeds, levels_j, time_to_go_s, np.empty(shape, np.float32), np.empty(shape, np.uint8))


def _shortfall_s(physics: Physics, reserve: float, w_prime_j: Floats) -> Floats:
    rider = physics.rider
    return np.maximum(reserve * rider.w_prime_j - w_prime_j, 0) * _SHORTFALL_JOULES / rider.cp_w
