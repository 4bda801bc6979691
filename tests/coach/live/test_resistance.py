from dataclasses import replace

import pytest

from coach.live.inputs import Command
from coach.live.resistance import Resistance
from hardware.load import Erg, Released, RollDown, Slope
from policies.plan import Mode, Target
from policies.solve import solve
from tests.coach.live.riding import follow, hill, pedal, started

STEADY = Target(250, Mode.STEADY)


def loads(ride, resistance, seconds, power_w=200, target=STEADY, **values):
    found = []
    for _ in range(round(4 * seconds)):
        pedal(ride, 0.25, power_w, **values)
        ride.target = target
        found.append(resistance.load(ride))
    return found


@pytest.mark.parametrize(
    ("physics", "at_m", "grade", "cda_m2"),
    [
        ("road", 1100, 0.05, 0.3),
        ("road", 1700, -0.05, 0.3),
        ("computrainer", 1100, 0.05, 0),
        ("computrainer", 1700, 0, 0),
    ],
)
def test_slope_is_the_policys_road(physics, at_m, grade, cda_m2):
    ride = started(hill(physics))
    follow(ride, until_m=at_m)
    assert loads(ride, Resistance("slope"), 5)[-1] == Slope(pytest.approx(grade), 83, 0.004, cda_m2, 1.2, 0)


@pytest.mark.parametrize(("from_deg", "headwind_m_s"), [(0, 4), (180, -4)])
def test_a_wind_from_ahead_reaches_the_trainer_as_a_headwind(from_deg, headwind_m_s):
    northwards = hill()
    settings = replace(northwards.settings, wind_m_s=4, wind_from_deg=from_deg)
    ride = started(solve(northwards.course, northwards.rider, settings))
    sent = loads(ride, Resistance("slope"), 5)[-1].headwind_m_s
    assert 0.4 < sent / headwind_m_s <= 1


def test_erg_sends_the_target_and_hands_over_to_slope_for_max_and_coast():
    ride, resistance = started(), Resistance("erg")
    assert loads(ride, resistance, 10)[-1] == Erg(250)
    for target in (Target(500, Mode.MAX), Target(0, Mode.COAST)):
        assert isinstance(loads(ride, resistance, 1, target=target)[0], Slope)
    assert loads(ride, resistance, 1)[0] == Erg(250)


def test_erg_never_asks_for_more_than_the_rider_has():
    ride = started()
    asked = loads(ride, Resistance("erg"), 70, 400, Target(400, Mode.STEADY))
    assert max(load.power_w for load in asked[1:]) == 400
    assert ride.balance.w_prime_j == 0 and 235 < asked[-1].power_w <= 242


@pytest.mark.parametrize(("key", "usual", "collapsed"), [("cadence_rpm", 90, 45), ("speed_m_s", 9, 4)])
def test_erg_eases_off_in_a_collapse_and_comes_back_by_degrees(key, usual, collapsed):
    ride, resistance = started(), Resistance("erg")
    loads(ride, resistance, 20, **{key: usual})
    assert loads(ride, resistance, 2, **{key: collapsed})[-1] == Erg(125)
    back = [load.power_w for load in loads(ride, resistance, 10, **{key: usual})]
    assert back == sorted(back) and back[0] < 135 and back[-1] == 250


def test_a_cadence_sensor_that_only_reads_zero_is_no_collapse():
    assert loads(started(), Resistance("erg"), 20, cadence_rpm=0)[-1] == Erg(250)


@pytest.mark.parametrize("cause", ["pause", "silence"])
def test_the_load_is_released_and_ramps_back_once_the_rider_pedals(cause):
    ride, resistance = started(), Resistance("erg")
    loads(ride, resistance, 20, cadence_rpm=90)
    if cause == "pause":
        ride.apply(Command.PAUSE)
        assert resistance.load(ride) == Released()
        ride.apply(Command.START)
    else:
        assert loads(ride, resistance, 2, None)[-1] == Released()
    assert set(loads(ride, resistance, 5, 0, cadence_rpm=0)) == {Released()}
    ramp = [load.power_w for load in loads(ride, resistance, 5, 5, cadence_rpm=80)]
    assert ramp == sorted(ramp) and ramp[0] < 20 and ramp[-1] == 250


def test_the_finish_releases_the_load_and_a_roll_down_takes_it_over():
    ride, resistance = started(), Resistance("slope")
    loads(ride, resistance, 5)
    ride.apply(Command.PAUSE)
    ride.apply(Command.ROLL_DOWN)
    assert resistance.load(ride) == RollDown()
    ride.apply(Command.END)
    assert resistance.load(ride) == Released()
