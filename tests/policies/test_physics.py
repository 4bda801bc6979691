import math
from dataclasses import replace

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from policies.kernels import laws
from policies.kernels.compiled import kernel
from policies.physics import Physics
from policies.plan import Mode, Target
from policies.road import lay_road
from tests.peers import integrator
from tests.policies.cases import STILL_AIR, SUBJECT_14, courses, hills, riders, still_air


def physics_on(course, rider=SUBJECT_14, settings=STILL_AIR):
    return Physics(rider, lay_road(course, settings, 20))


@pytest.mark.parametrize(
    ("grade", "settings", "speed_m_s", "power_w"),
    [
        # 83 kg, C_dA 0.3 and C_R 0.004, worked by hand.
        (0, STILL_AIR, 10, (3.25692 + 18) * 10),
        (0.05, STILL_AIR, 5, (40.7115 + 3.25285 + 4.5) * 5),
        (0, still_air(wind_m_s=3), 8, (3.25692 + 0.18 * 121) * 8),
        (-0.05, still_air(physics="computrainer"), 12, (3.25692 + 15.5) * 12),
    ],
)
def test_a_steady_power_settles_at_the_speed_that_needs_it(grade, settings, speed_m_s, power_w):
    physics = physics_on(hills((9000, grade)), settings=settings)
    assert physics.steady_power_w(0, 100, speed_m_s) == pytest.approx(power_w, rel=1e-5)
    assert physics.advance(0, 0, power_w, 500)[1] == pytest.approx(speed_m_s, rel=1e-3)


def test_coasting_down_a_cliff_stops_at_the_top_speed():
    physics = physics_on(hills((3000, -0.2)))
    assert physics.advance(0, 0, 0, 60)[1] == pytest.approx(20)
    assert physics.cross(0, 3000, 1, 100, Target(0, Mode.COAST))[1] == pytest.approx(20)


def test_a_rider_who_stops_pedalling_on_a_climb_stops_and_can_start_again():
    physics = physics_on(hills((1000, 0.08)))
    distance_m, speed_m_s = physics.advance(0, 4, 0, 30)
    assert (distance_m, speed_m_s) == (pytest.approx(9.7, abs=0.2), 0)
    assert physics.advance(distance_m, 0, 250, 30)[1] == pytest.approx(3.5, abs=0.1)


def test_a_rider_who_cannot_turn_the_gear_walks_at_cp():
    time_s, speed_m_s, w_prime_j = physics_on(hills((100, 0.3))).cross(0, 100, 0.5, 500, Target(0, Mode.MAX))
    assert (time_s, speed_m_s, w_prime_j) == pytest.approx((200, 0.5, 500), rel=1e-4)


def test_a_state_that_is_no_number_never_reaches_a_kernel():
    with pytest.raises(ValueError, match="finite"):
        physics_on(hills((100, 0))).cross(0, 100, math.nan, 0, Target(200, Mode.STEADY))


@given(riders, st.floats(0.5, 36), st.floats(0, 1))
def test_the_highest_power_is_that_of_the_best_gear(rider, speed_m_s, share):
    w_prime_j = share * rider.w_prime_j
    expected_w = integrator.max_power_w(rider, speed_m_s, w_prime_j)
    assert physics_on(hills((100, 0)), rider).max_power_w(speed_m_s, w_prime_j) == pytest.approx(
        expected_w, rel=1e-3, abs=0.01
    )


@given(riders, courses(), st.floats(0.7, 3))
def test_steps_in_distance_agree_with_a_fine_integrator(rider, course, share):
    physics, power_w = physics_on(course, rider), share * rider.cp_w
    plan = physics.ride(np.array([0, course.length_m]), [power_w])
    fine = integrator.ride(rider, physics.road, [0], [power_w])
    assert plan.finish_time_s == pytest.approx(fine.time_s, rel=1.5e-3)
    assert plan.w_prime_j[-1] == pytest.approx(fine.w_prime_j, abs=0.01 * rider.w_prime_j)


@given(riders, courses(0.06), st.floats(0.6, 0.7))
def test_steps_in_time_agree_with_steps_in_distance(rider, course, share):
    physics, power_w = physics_on(course, rider), share * rider.cp_w
    time_s, speed_m_s, _ = physics.cross(33, 251, 6, rider.w_prime_j, Target(power_w, Mode.STEADY))
    assert physics.advance(33, 6, power_w, time_s) == pytest.approx((251, speed_m_s), rel=5e-3)


def test_the_drivetrain_takes_its_share_of_the_power():
    lossy = replace(SUBJECT_14, bike=replace(SUBJECT_14.bike, drivetrain_efficiency=0.9))
    physics, power_w = physics_on(hills((9000, 0)), lossy), (3.25692 + 18) * 10 / 0.9
    assert physics.advance(0, 0, power_w, 500)[1] == pytest.approx(10, rel=1e-3)
    assert physics.cross(0, 9000, 1, 7000, Target(power_w, Mode.STEADY))[1] == pytest.approx(10, rel=1e-3)


def test_a_cell_with_less_cp_drains_w_prime_at_the_old_cp():
    road = physics_on(hills((1000, 0))).road
    thin_air = Physics(SUBJECT_14, replace(road, cp_share=np.repeat([1, 0.9], 50)))
    at_cp = Target(242, Mode.CP)
    assert thin_air.cross(0, 500, 10, 5000, at_cp)[2] == 5000
    taken_s, _, left_j = thin_air.cross(500, 1000, 10, 5000, at_cp)
    assert left_j == pytest.approx(5000 - 24.2 * taken_s, abs=1)


def test_a_kernel_returns_from_a_road_that_no_check_would_pass():
    physics = physics_on(hills((10, 0)))
    physics.cells[:, laws.HEADWIND] = 1e9
    assert physics.cross(0, 10, 10, 5000, Target(100, Mode.STEADY))[1] == pytest.approx(laws.WALK_M_S)


def test_declaring_a_kernel_leaves_the_cache_of_other_numba_users_alone(monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "theirs")
    kernel(physics_on)
    assert numba.config.CACHE_DIR == "theirs"
