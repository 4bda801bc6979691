"""What the SIMD type gains: the solver's own integrator, compiled for lanes and for plain numbers."""

import time
import timeit
from types import FunctionType

import numba
import numpy as np

from coach.formats.courses import load_course
from policies.kernels import integrate, laws
from policies.physics import Physics
from policies.road import lay_road
from tests.policies.cases import CLUB, STILL_AIR

plain = numba.njit(fastmath=True, error_model="numpy")
FOR_NUMBERS = {
    "where": plain(lambda mask, yes, no: yes if mask else no),
    "any_lane": plain(lambda mask: mask),
    "broadcast": plain(lambda value: value),
    "best_gear": plain(lambda rider, gears, ratio: gears[int(laws.gear_slot(rider, ratio))]),
}
cross = plain(FunctionType(integrate.cross.py_func.__code__, vars(integrate) | FOR_NUMBERS))


@plain
def one_by_one(rider, gears, cells, targets_w):
    stretch = 0, len(cells) - 1, 0.0, 0.0
    return [cross(rider, gears, cells, stretch, False, float(target), 0.5, 2e4)[2] for target in targets_w]


def main():
    physics = Physics(CLUB, lay_road(load_course("valley-18k"), STILL_AIR, 20))
    targets_w = np.linspace(150, 400, 32, dtype=np.float32)
    rides = (
        lambda: physics.try_targets(0, physics.road.length_m, 1, 2e4, targets_w).time_s,
        lambda: one_by_one(physics.body, physics.gears, physics.cells, targets_w),
    )
    np.testing.assert_allclose(*(ride() for ride in rides), rtol=1e-3)
    lanes_s, plain_s = (min(timeit.repeat(ride, number=5, timer=time.process_time)) / 5 for ride in rides)
    print(f"32 targets over 18 km: {lanes_s * 1e3:.2f} ms in lanes, and {plain_s * 1e3:.2f} ms one by one.")


if __name__ == "__main__":
    main()
