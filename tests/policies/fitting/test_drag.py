from dataclasses import replace

import numpy as np
import pytest

from policies.bike import BIKE_PRESETS
from policies.errors import InputError
from policies.fitting.drag import fit_drag
from policies.fitting.trace import Bout, whole
from tests.policies.fitting.seasons import Truth, training
from tests.policies.fitting.simulated import SUBJECTS, outdoor_laps

RIDER = SUBJECTS[14]


@pytest.fixture(scope="module")
def laps():
    return outdoor_laps(0.26, 0.005)


@pytest.mark.parametrize(
    ("cda_m2", "crr", "day"),
    [(0.22, 0.003, {}), (0.38, 0.006, {"brakes": True}), (0.26, 0.005, {"wind_m_s": 3, "brakes": True})],
)
def test_drag_comes_back_within_three_percent(cda_m2, crr, day):
    fit = fit_drag(whole(outdoor_laps(cda_m2, crr, **day)), RIDER, 1.2)
    assert fit.values["bike.cda_m2"].value == pytest.approx(cda_m2, rel=0.03)
    assert fit.values["bike.crr"].value == pytest.approx(crr, abs=0.0006)
    assert fit.details["wind_m_s"] == pytest.approx(day.get("wind_m_s", 0), abs=0.5)
    measured, virtual = fit.charts[0].series
    assert np.abs(measured.y - virtual.y).max() < 3


def test_one_steady_speed_gives_drag_but_no_rolling_resistance():
    fit = fit_drag(whole(outdoor_laps(0.32, 0.004, hills_m=0, surge_w=0)), RIDER, 1.2)
    assert list(fit.values) == ["bike.cda_m2"]
    assert fit.values["bike.cda_m2"].value == pytest.approx(0.32, rel=0.03)
    assert "some laps slowly and some fast" in fit.warnings[0]


def test_without_positions_the_air_is_still(laps):
    fit = fit_drag(whole(replace(laps, latitude_deg=None, longitude_deg=None)), RIDER, 1.2)
    assert fit.values["bike.cda_m2"].value == pytest.approx(0.26, rel=0.03)
    assert "taken to be still" in fit.warnings[0]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"elevation_m": None}, "no elevation"),
        ({"speed_m_s": None}, "no speed"),
        ({"elevation_m": np.zeros(1801), "latitude_deg": None}, "outdoor ride"),
        ({"elevation_m": np.random.default_rng(0).normal(0, 3, 1801).cumsum()}, "uncertain by|no drag that"),
        ({"power_w": np.full(1800, 40.0)}, "no drag that a rider can have"),
    ],
)
def test_a_ride_that_cannot_give_drag_says_why(laps, change, reason):
    with pytest.raises(InputError, match=reason):
        fit_drag(whole(replace(laps, **change)), RIDER, 1.2)


def test_two_minutes_are_too_few(laps):
    with pytest.raises(InputError, match="only 120 s"):
        fit_drag(Bout(laps, 0, 120), RIDER, 1.2)


@pytest.mark.parametrize("day", [{"wind_m_s": 3}, {"wind_m_s": 3, "hills": 0}, {"drafts": 0.25}])
def test_gusts_braking_and_drafting_leave_drag_within_three_percent(day):
    rider = replace(RIDER, mass_kg=72.5, bike=BIKE_PRESETS["road"])
    for seed in range(3):
        trace = training(Truth(), seed, **day)
        fit = fit_drag(whole(trace), rider, float(np.median(trace.air_density_kg_m3)))
        assert fit.values["bike.cda_m2"].value == pytest.approx(0.34, rel=0.03)


def test_the_search_ends_at_one_drag_from_any_tyres(laps):
    for crr in (0.002, 0.009):
        rider = replace(RIDER, bike=replace(RIDER.bike, crr=crr))
        assert fit_drag(whole(laps), rider, 1.2).values["bike.cda_m2"].value == pytest.approx(0.26, rel=0.03)


def test_a_search_that_does_not_settle_gives_no_value(laps, monkeypatch):
    monkeypatch.setattr("policies.fitting.drag._MOST_STEPS", 1)
    with pytest.raises(InputError, match="do not follow"):
        fit_drag(whole(laps), RIDER, 1.2)
