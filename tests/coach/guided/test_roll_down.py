from coach.guided.roll_down import RollDownProgress
from coach.units import METRIC, Units


def test_a_run_counts_only_from_25_mph_down_to_rest():
    progress, steps = RollDownProgress(), []
    for speed_m_s in (10, 0, 11.3, None, 5, 0, 11.3, 0, 12):
        progress.take_speed(speed_m_s)
        steps.append(progress.step.name)
    assert " ".join(steps) == "SPEED_UP SPEED_UP COAST COAST COAST SPEED_UP COAST STORE COAST"
    assert progress.runs == 2


def test_the_speed_to_reach_is_in_the_riders_units():
    assert "40 km/h" in RollDownProgress().words(METRIC)[0]
    assert "25 mph" in RollDownProgress().words(Units(miles=True))[0]
