from functools import reduce

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from policies.strain import Strain, holdable_power_w, normalized_power_w
from tests.peers import ipopt
from tests.policies.cases import CLUB

efforts = st.lists(st.tuples(st.integers(0, 600), st.integers(20, 200)), min_size=4, max_size=8)


@pytest.mark.parametrize(("minutes", "power_w"), [(5, 346.67), (45, 287.41), (120, 258.01)])
def test_what_a_rider_can_hold(minutes, power_w):
    assert holdable_power_w(CLUB, 60 * minutes) == pytest.approx(power_w, abs=0.01)


@given(efforts)
def test_normalized_power_agrees_with_one_from_fine_samples(efforts):
    power_w, taken_s = np.array([(200, 100), *efforts], float).T
    time_s = np.append(0, np.cumsum(taken_s))
    assert normalized_power_w(time_s, power_w) == pytest.approx(
        ipopt.normalized_power_w(time_s, power_w), rel=0.01
    )


@given(efforts)
def test_strain_does_not_depend_on_the_rate_of_samples(efforts):
    def spent(parts):
        samples = [(power_w, taken_s / parts) for power_w, taken_s in efforts for _ in range(parts)]
        return reduce(lambda strain, sample: strain.after(*sample), samples, Strain())

    assert spent(1) == pytest.approx(spent(17), rel=1e-6, abs=1e-3)


def test_a_minute_at_twice_the_power_is_worth_sixteen():
    assert Strain(mean_w=400).after(400, 60).beyond_s(200) == pytest.approx(15 * 60)
