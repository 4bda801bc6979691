import numpy as np

from coach.planning.strip import stem_strip
from policies.course import Course
from policies.settings import Settings
from policies.solve import solve
from tests.coach.planning.samples import ANA, hill_policy


def test_many_hills_are_told_by_grade_and_a_few_by_distance():
    at_m = np.arange(0, 60_001, 100.0)
    rollers = Course("Rollers", at_m, 100 + 20 * np.sin(at_m / 480))
    policy = solve(rollers, ANA, Settings(style="triathlon", hold_m=200))
    strip = stem_strip(policy, 12)
    assert [order.ground for order in strip.orders] == ["+4%", "+2%", "Flat", "−2%", "−4%"]
    assert (np.diff([order.power_w for order in strip.orders]) < 0).all()
    assert abs(strip.cost_s) < 0.01 * policy.plan.finish_time_s
    assert not stem_strip(hill_policy(), 12).by_grade
