from dataclasses import replace

import numpy as np
import pytest

from policies.course import Course
from policies.fitting.result import Estimate, Fit
from policies.marginal_gains import marginal_gains, worth_of_errors
from policies.settings import Settings
from tests.coach.planning.samples import ANA, HILL


def test_worth_on_a_steady_climb_is_that_of_the_work_against_gravity():
    """With next to no air, CP × time + W′ = mass × g × (rise + Crr × length)."""
    rider = replace(ANA, w_prime_j=4000, bike=replace(ANA.bike, cda_m2=0.05))
    climb = Course("", np.array([0, 3000.0]), np.array([0, 240.0]))
    found = marginal_gains(climb, rider, Settings())
    joules_per_kg = 9.81 * (240 + rider.bike.crr * 3000)
    time_s = (69 * joules_per_kg - 4000) / 250
    assert found.s_per_kg == pytest.approx(joules_per_kg / 250, rel=0.05)
    assert found.s_per_w == pytest.approx(time_s / 250, rel=0.05)
    assert found.s_per_m2 == pytest.approx(0.5 * 1.19 * (3000 / time_s) ** 2 * 3000 / 250, rel=0.15)


def test_drag_is_worth_nothing_without_air():
    assert marginal_gains(HILL, ANA, Settings(physics="computrainer")).s_per_m2 is None


def test_an_error_is_worth_its_size_times_the_marginal_gain():
    worth = worth_of_errors(Fit("", {"cp_w": Estimate(ANA.cp_w, 5)}, ()), ANA, HILL)
    assert worth.seconds["cp_w"] == pytest.approx(5 * marginal_gains(HILL, ANA, Settings()).s_per_w, rel=0.15)


def test_a_value_at_its_limit_is_moved_the_other_way():
    assert marginal_gains(HILL, replace(ANA, mass_kg=20), Settings()).s_per_kg > 0
