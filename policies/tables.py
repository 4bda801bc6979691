"""What a backward pass leaves behind."""

from dataclasses import dataclass

import numpy as np
from isal import isal_zlib

from policies.arrays import Bytes, Floats, Singles
from policies.checks import check_array, check_axis
from policies.errors import InputError
from policies.kernels.bellman import look_along, look_up
from policies.plan import Mode, Plan


@dataclass(frozen=True, eq=False)
class ModeTable:
    """The paper's table: a mode for each cell, speed and level of W′.

    Each cell's sheet is deflated as soon as it is solved, and is the very chunk that the file stores.
    """

    speed_m_s: Floats
    w_prime_j: Floats
    sheets: list[bytes]

    def __post_init__(self) -> None:
        check_axis(self, "speed_m_s", 0.1, 40)
        check_axis(self, "w_prime_j", 0, 1e5)

    def sheet(self, cell: int) -> Bytes:
        shape = len(self.speed_m_s), len(self.w_prime_j)
        return np.frombuffer(isal_zlib.decompress(self.sheets[cell]), np.uint8).reshape(shape)

    def mode(self, cell: int, speed_m_s: float, w_prime_j: float) -> Mode:
        nearest = np.abs(self.speed_m_s - speed_m_s).argmin(), np.abs(self.w_prime_j - w_prime_j).argmin()
        return Mode(self.sheet(cell)[nearest])


@dataclass(frozen=True, eq=False)
class Tables:
    """By [hold, speed, level of W′], on evenly spaced axes. `time_to_go_s` also has the finish line."""

    speed_m_s: Singles
    w_prime_j: Floats
    time_to_go_s: Floats
    target_w: Singles
    mode: Bytes
    four_mode: ModeTable | None = None

    def check(self, holds: int) -> None:
        """For tables from a file, which the kernels will index blindly. Raises InputError."""
        axes = check_axis(self, "speed_m_s", 0.1, 40, np.float32), check_axis(self, "w_prime_j", 0, 1e5)
        if not all(np.allclose(np.diff(axis), axis[1] - axis[0], rtol=1e-3) for axis in axes):
            raise InputError("Tables.speed_m_s and Tables.w_prime_j must be evenly spaced.")
        grid = len(axes[0]), len(axes[1])
        check_array(self, "time_to_go_s", (holds + 1, *grid), 0, 1e12)
        check_array(self, "target_w", (holds, *grid), 0, 30_000, np.float32)
        check_array(self, "mode", (holds, *grid), min(Mode), max(Mode), np.uint8)

    def along_s(self, plan: Plan) -> Floats:
        """The time to go at the end of each hold of a whole plan."""
        found, full_j = np.empty(len(plan.time_s)), float(self.w_prime_j[-1])
        energy, w_prime_j = (plan.speed_m_s**2 / 2).astype(np.float32), plan.w_prime_j.astype(np.float32)
        look_along(self.time_to_go_s, self.speed_m_s, full_j, energy, w_prime_j, found)
        return found

    def time_from_edge_s(self, edge: int, energy: Singles, w_prime_j: Singles) -> Floats:
        """The time to go from the start of a hold, at each of several states. `energy` is v²/2."""
        found = np.empty(len(energy))
        look_up(self.time_to_go_s[edge], self.speed_m_s, float(self.w_prime_j[-1]), energy, w_prime_j, found)
        return found
