from dataclasses import fields

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coach.planning.options import CHOICES, SMOOTHING, departures, option_groups, settings_of
from coach.units import METRIC, Units
from policies.errors import InputError
from policies.settings import Settings

IMPERIAL = Units(miles=True, pounds=True)


def options(units=METRIC):
    return {option.key: option for group in option_groups(units).values() for option in group}


def test_every_setting_of_a_solve_is_offered():
    from coach.cli.solve import command

    offered = {*options(), *CHOICES}
    assert offered == {SMOOTHING, *(field.name for field in fields(Settings))}
    flags = {option.name for option in command.params} - {"courses", "riders", "bike", "output", "as_json"}
    assert len(flags) == len(offered)


@pytest.mark.parametrize("units", [METRIC, IMPERIAL])
def test_the_limits_that_are_offered_are_accepted(units):
    for key, option in options(units).items():
        for limit in option.limits[key == "to_m" :]:
            settings, smooth_m = settings_of({key: option.parse(option.text(limit))})
            assert getattr(settings, key, smooth_m) == pytest.approx(limit, rel=1e-3)


@pytest.mark.parametrize(
    ("key", "units", "typed", "meant"),
    [
        ("wind_m_s", METRIC, "−18 KM/H", -5),
        ("wind_m_s", IMPERIAL, "10", 4.4704),
        ("air_density_kg_m3", METRIC, "1,225", 1.225),
        ("intensity", METRIC, "85%", 0.85),
        ("intensity", METRIC, " ", None),
        ("hold_m", METRIC, "", 100),
    ],
)
def test_numbers_are_read_as_people_type_them(key, units, typed, meant):
    assert options(units)[key].parse(typed) == pytest.approx(meant)


@pytest.mark.parametrize(
    ("key", "typed", "said"),
    [
        ("intensity", "0.85", "between 40 and 120 %"),
        ("laps", "2.5", "whole number"),
        ("altitude_m", "1,500", "two ways"),
        ("hold_m", "far", "must be a number"),
        ("hold_m", "nan", "between"),
    ],
)
def test_a_wrong_number_is_explained_in_the_unit_shown(key, typed, said):
    with pytest.raises(InputError, match=said):
        options()[key].parse(typed)


@given(st.sampled_from(list(options().values())), st.text(max_size=12) | st.floats().map(str))
def test_anything_typed_is_within_limits_or_refused(option, typed):
    try:
        value = option.parse(typed)
    except InputError as error:
        assert option.label in str(error)
    else:
        assert value is None or option.limits[0] <= value <= option.limits[1]


def test_only_departures_from_the_defaults_are_listed():
    assert departures(Settings(), 200.0, METRIC) == []
    settings = Settings(laps=3, wind_m_s=4.4704, wind_from_deg=270, reserve=0.3)
    assert departures(settings, None, IMPERIAL) == [
        "Laps: 3",
        "Wind: 10 mph from the west",
        "W′ reserve: 30%",
    ]
