"""Driving the kernels of `kernels.bellman` from the finish back to the start, on all cores.

The cores share the work as plain threads, since the kernels free the GIL: numba's own thread pool aborts the
process on some machines when two solves overlap.
"""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from policies.arrays import Bytes, Floats, Integers, Singles
from policies.kernels import bellman
from policies.kernels.lanes import LANES
from policies.physics import Physics
from policies.tables import Tables

Progress = Callable[[float], None]

CORES = os.cpu_count() or 1
_STAGES_PER_TASK = 12
# A smaller share of a stage is done before another thread could wake.
_STATES_PER_SHARE = 50_000


class Stages(NamedTuple):
    """The problem as one method cuts it up."""

    cells: Singles
    # The cell at which each stage starts, and the last edge; and the stage at which each hold does.
    stage_cells: Integers
    hold_stages: Integers
    too_steep: np.ndarray
    speeds: Singles
    # The cost of finishing at each level of W′.
    finish_s: Floats
    # The controls other than `max`. CP is among them.
    held_w: Singles
    switch_s: float
    # With a price on strain: par for each stage, and the cost of starting it at each level of W′.
    par_w: Floats | None = None
    under_floor_s: Singles | None = None


class StageValues(NamedTuple):
    """One stage's time to go and best controls, padded as the kernels need."""

    time_s: Singles
    choice: Bytes


class Sweep:
    def __init__(self, pool: ThreadPoolExecutor, physics: Physics, stages: Stages) -> None:
        self._pool, self._physics, self._stages = pool, physics, stages
        self._held, self._top = len(stages.held_w), len(stages.finish_s) - 1
        speeds = len(stages.speeds)
        parts = min(CORES, speeds * self._top // _STATES_PER_SHARE + 1)
        self._shares = list(pairwise(speeds * part // parts for part in range(parts + 1)))

    def run(self, tables: Tables, progress: Progress) -> Iterator[Bytes]:
        """Fill `tables` at the holds, and give each stage's choices, valid until the next, last first."""
        stages, top, count = self._stages, self._top, len(self._stages.stage_cells) - 1
        later, now = self._sheet(), self._sheet()
        later.time_s[:, : top + 1], later.choice[:] = stages.finish_s, self._held
        places = np.interp(tables.speed_m_s**2, stages.speeds**2, np.arange(len(stages.speeds)))
        holds = {stage: hold for hold, stage in enumerate(stages.hold_stages.tolist())}
        stage, base_s = count, 0.0
        for ridden in self._ridden_ahead(count):
            # float32 keeps differences, not totals: count from the fastest, freshest state.
            base_s += float(least_s := later.time_s[-1, top])
            later.time_s[:] -= least_s
            for moves in ridden[::-1]:
                stage -= 1
                self._back_up(moves, self._held, later, now)
                if stages.too_steep[stage] and self._physics.body.cp_w in stages.held_w:
                    self._add_clipped_cp(stage, later, now)
                if stages.under_floor_s is not None:
                    now.time_s[:, : top + 1] += stages.under_floor_s[stage]
                if (hold := holds.get(stage)) is not None:
                    kept = tables.time_to_go_s[hold], tables.target_w[hold], tables.mode[hold]
                    bellman.keep_sheet(moves, self._held, top, *now, base_s, places, *kept)
                yield now.choice
                later, now = now, later
            progress(1 - stage / count)

    def _sheet(self) -> StageValues:
        shape = len(self._stages.speeds) + 2, (self._top // LANES + 1) * LANES
        return StageValues(np.zeros(shape, np.float32)[1:-1], np.zeros(shape, np.uint8)[1:-1])

    def _ride(self, start: int, stop: int, held_w: Singles, clipped_w: float) -> Singles:
        stages, physics = self._stages, self._physics
        moves = np.empty((stop - start, len(stages.speeds), bellman.MOVE_SIZE), np.float32)
        road = stages.cells, stages.stage_cells[start:]
        bellman.ride_stages(physics.body, physics.gears, *road, stages.speeds, held_w, clipped_w, moves)
        if stages.par_w is not None:
            powers_w, times_s = (moves[..., at : at + LANES] for at in (bellman.POWER, bellman.TIME))
            times_s *= 1 + np.square(np.square(powers_w / stages.par_w[start:stop, None, None].astype("f")))
        return moves

    def _ridden_ahead(self, count: int) -> Iterator[Singles]:
        """The moves of a few stages at a time. They need no time to go, so the pool rides them early."""
        ahead: deque[Future[Singles]] = deque()
        ceiling_w = float(self._physics.body.ceiling_w)
        for stop in range(count, 0, -_STAGES_PER_TASK):
            start = max(0, stop - _STAGES_PER_TASK)
            ahead.append(self._pool.submit(self._ride, start, stop, self._stages.held_w, ceiling_w))
            if len(ahead) > CORES:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()

    def _back_up(self, moves: Singles, held: int, later: StageValues, now: StageValues) -> None:
        body, switch_s = self._physics.body, self._stages.switch_s
        back_up = partial(bellman.bellman_step, body, moves, held, switch_s, self._top, *later, *now)
        others = [(self._pool.submit(back_up, nodes), nodes) for nodes in self._shares[1:]]
        back_up(self._shares[0])
        for other, nodes in others:
            # A share that no thread has started is sooner done here than waited for.
            if other.cancel():
                back_up(nodes)
            else:
                other.result()

    def _add_clipped_cp(self, stage: int, later: StageValues, now: StageValues) -> None:
        """On a wall CP may be out of reach, yet trying for it saves W′. Like `max`, it depends on w."""
        cp_w, held_w, other = self._physics.body.cp_w, self._stages.held_w, self._sheet()
        self._back_up(self._ride(stage, stage + 1, held_w[:0], float(cp_w))[0], 0, later, other)
        better = other.time_s < now.time_s
        now.time_s[better], now.choice[better] = other.time_s[better], (held_w == cp_w).argmax()
