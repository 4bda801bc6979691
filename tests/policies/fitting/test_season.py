from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from policies.bike import BIKE_PRESETS
from policies.errors import InputError
from policies.fitting.ride_summary import summarise
from policies.fitting.season import fit_season
from policies.fitting.trace import Trace
from policies.rider import assumed_rider
from policies.strain import holdable_power_w
from tests.policies.fitting.seasons import FIRST_DAY, Truth, dated, race, ride, short_season, training

TRUTH = Truth()
# Wrong in everything that a season can tell.
GUESS = replace(assumed_rider("", 66, 240), bike=BIKE_PRESETS["road"])


def summaries(rides, rider=GUESS):
    return [summarise(trace, started, rider) for trace, started in rides]


def values(season):
    return {key: estimate.value for key, estimate in season.found.values.items()}


@pytest.fixture(scope="module")
def honest():
    return summaries(short_season())


def test_a_season_gives_back_its_rider(honest):
    season = fit_season(honest, GUESS)
    found = values(season)
    assert found["cp_w"] == pytest.approx(280, rel=0.02)
    assert found["w_prime_j"] == pytest.approx(20_000, rel=0.12)
    assert found["mass_kg"] + 8.5 == pytest.approx(81, rel=0.02)
    assert found["bike.cda_m2"] == pytest.approx(0.24, rel=0.03)
    assert season.positions.ordinary.value == pytest.approx(0.34, rel=0.03)
    assert [one.name for one in season.positions.racing] == ["ride-5", "ride-6"]
    assert [(one.effort.from_s, one.effort.duration_s) for one in season.races] == [(360, 1000), (360, 1300)]
    assert "90 minutes" in season.found.kept["endurance_exponent"]


def test_a_large_w_prime_neither_hides_a_long_race_nor_raises_cp():
    punchy = Truth(w_prime_j=31_000)
    rides = [training(punchy, 0, 125), training(punchy, 1, 720), race(punchy, 2, 3300, hills=0.005)]
    season = fit_season(summaries(dated(rides)), GUESS)
    assert len(season.races) == 1
    assert values(season)["cp_w"] == pytest.approx(280, rel=0.025)


def test_one_outsize_short_effort_does_not_carry_cp(honest):
    outsize = summarise(training(TRUTH, 9, 220, share=1.35), FIRST_DAY, GUESS)
    season = fit_season([outsize, *honest[:4]], GUESS)
    assert "w_prime_j" in season.found.kept
    assert values(season)["cp_w"] == pytest.approx(280, rel=0.05)


def test_hill_climbs_at_altitude_give_the_sea_level_rider():
    climbs = [
        race(TRUTH, seed, seconds, hills=0.01, grade=0.08, start_m=1800, cda_m2=0.34)
        for seed, seconds in enumerate((200, 900, 500))
    ]
    found = values(fit_season(summaries(dated(climbs)), GUESS))
    assert found["cp_w"] == pytest.approx(280, rel=0.025)
    assert found["mass_kg"] + 8.5 == pytest.approx(81, rel=0.03)


def test_a_hot_race_is_credited_with_what_a_plan_would_lose():
    trace = race(TRUTH, 0, 2400)
    mild, hot = (summarise(replace(trace, temperature_c=degrees), None, GUESS).effort for degrees in (15, 36))
    # 16% once warmed through, which takes half of this race.
    assert mild.steady_w / hot.steady_w == pytest.approx(0.88, abs=0.005)


def test_races_count_for_more_than_one_great_day_in_training(honest):
    great = summarise(training(TRUTH, 9, 900, share=1.08), FIRST_DAY, GUESS)
    alone, raced = (fit_season(rides, GUESS).found.applied_to(GUESS) for rides in ([great], [great, *honest]))
    assert holdable_power_w(alone, 900) == pytest.approx(1.08 * TRUTH.best_w(900), rel=0.02)
    assert holdable_power_w(raced, 900) < 1.035 * TRUTH.best_w(900)


def test_days_are_counted_back_from_the_last_ride(honest):
    stronger = summarise(training(Truth(cp_w=310), 9, 900), FIRST_DAY - timedelta(days=80), GUESS)
    assert fit_season([stronger, *honest], GUESS).rides == honest


def test_a_long_race_gives_the_fade(honest):
    long = ride(TRUTH, [(60, 0), (3 * 3600, 287.4 * 4**-0.07)], 9, cda_m2=0.24, hills=0.01)
    season = fit_season([*honest, summarise(long, FIRST_DAY, GUESS)], GUESS)
    assert values(season)["endurance_exponent"] == pytest.approx(0.08, abs=0.02)


def test_what_easy_flat_rides_cannot_tell_stays():
    rider = replace(GUESS, cp_w=280, bike=BIKE_PRESETS["time-trial"])
    season = fit_season(summaries(dated(training(TRUTH, seed, hills=0) for seed in range(3)), rider), rider)
    assert season.found.kept.keys() >= {"cp_w", "w_prime_j", "mass_kg", "bike.cda_m2"}
    assert "looks easy" in season.found.kept["cp_w"]
    assert "no ride was in a time-trial position" in season.found.kept["bike.cda_m2"]


def lie(kind, trace):
    power_w, second = trace.power_w, np.arange(trace.duration_s)
    return {
        "doubled": replace(trace, power_w=2 * power_w),
        "drifting": replace(trace, power_w=power_w * np.linspace(1, 1.5, len(power_w))),
        "stuck": replace(trace, power_w=np.where(abs(second - 1500) < 300, 402, power_w)),
        "spikes": replace(trace, power_w=np.where(second % 200 < 8, 1900, power_w)),
        "doubled on a trainer": Trace(trace.name, 2 * power_w),
    }[kind]


@pytest.mark.parametrize(
    ("kind", "reason"),
    [
        ("doubled", "times the power that its speed"),
        ("drifting", "drifts|times the power"),
        ("stuck", "stuck at 402 W"),
        ("spikes", "spikes of up to 1900 W"),
        ("doubled on a trainer", "above every other ride"),
    ],
)
def test_a_lying_meter_is_named_and_changes_nothing(honest, kind, reason):
    liar = summarise(lie(kind, training(TRUTH, 9)), FIRST_DAY + timedelta(days=10), GUESS)
    season = fit_season([*honest, liar], GUESS)
    (said,) = [*season.suspects.values(), *liar.faults]
    assert "ride-9" in said
    assert any(words in said for words in reason.split("|"))
    assert values(season)["cp_w"] == pytest.approx(values(fit_season(honest, GUESS))["cp_w"], rel=0.005)


def test_a_season_of_doubled_rides_is_refused():
    with pytest.raises(InputError, match="No ride can be trusted"):
        fit_season(summaries(dated(lie("doubled", training(TRUTH, seed)) for seed in range(3))), GUESS)


def test_a_trainer_that_holds_its_target_is_not_stuck_but_its_speed_is_made_up():
    power_w = np.repeat([150.0, 290, 150], 600)
    summary = summarise(
        Trace("erg", power_w, speed_m_s=np.full(1801, 9.0), elevation_m=np.zeros(1801)), None, GUESS
    )
    assert (summary.faults, summary.drag, summary.effort.mean_w) == ((), None, 290)
    assert "trainer" in summary.made_up_speed


STEPS = st.lists(
    st.tuples(st.integers(10, 400), st.sampled_from([0, 90, 250, 330, 700, 2500])), min_size=1, max_size=5
)


@given(
    STEPS,
    st.sets(st.sampled_from(["speed_m_s", "elevation_m", "cadence_rpm", "distance_m"])),
    st.integers(0, 900),
)
def test_any_ride_gives_a_possible_rider_or_a_reason(steps, lacking, lost_s):
    trace = replace(ride(TRUTH, steps, 0), **dict.fromkeys(lacking))
    trace.power_w[lost_s : 2 * lost_s] = np.nan
    try:
        season = fit_season([summarise(trace, None, GUESS)], GUESS)
    except InputError as error:
        assert "ride-0" in str(error)
    else:
        assert season.found.applied_to(GUESS).cp_w < 7 * GUESS.mass_kg
        assert np.isfinite([(one.value, one.error) for one in season.found.values.values()]).all()
