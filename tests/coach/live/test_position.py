import pytest

from coach.live.position import PositionRule
from hardware.reading import Reading
from tests.coach.live.riding import hill, pedal, started


def test_the_wheel_gives_distance_whatever_the_power():
    ride = started(hill("computrainer"), PositionRule.WHEEL)
    assert pedal(ride, 20, 50, speed_m_s=11)[-1].distance_m == pytest.approx(220)
    assert pedal(ride, 20)[-1].distance_m == pytest.approx(220)


def test_the_model_ignores_a_trainers_own_speed_and_distance():
    update = pedal(started(), 90, 200, speed_m_s=20, distance_m=9000)[-1]
    # 200 W = (3.26 N + 0.18 v²)·v on the flat.
    assert update.speed_m_s == pytest.approx(9.77, abs=0.03)


def test_with_no_distance_from_the_source_the_model_stands_in():
    assert pedal(started(rule=PositionRule.ODOMETER), 30, 200) == pedal(started(), 30, 200)


def test_speed_is_taken_from_a_distance_that_moves_in_steps():
    ride = started(rule=PositionRule.ODOMETER, odometer_m=1000)
    updates = [ride.step(Reading(n / 4, 200, distance_m=1000 + n * 2.5 // 10 * 10)) for n in range(1, 81)]
    assert updates[-1].distance_m == 200
    assert [update.speed_m_s for update in updates[20:]] == pytest.approx([10] * 60)


def test_an_unreadable_distance_is_bridged_and_believed_again():
    ride = started(rule=PositionRule.ODOMETER, odometer_m=0)
    for second in range(1, 11):
        ride.apply(Reading(second, 200, 10, 10 * second))
    assert 250 < pedal(ride, 20, 200)[-1].distance_m < 300
    assert pedal(ride, 0.25, 200, distance_m=302)[-1].distance_m == 302


def test_an_odometer_that_is_reset_does_not_send_the_rider_back():
    ride = started(rule=PositionRule.ODOMETER, odometer_m=4000)
    for second, odometer_m in enumerate([4010, 4020, 0, 10], start=1):
        update = ride.step(Reading(second, 200, distance_m=odometer_m))
    assert update.distance_m == 30
