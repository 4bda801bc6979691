import pytest

from coach.fitting.bikes import alternatives, with_new_bike, without_bike
from coach.fitting.values import VALUES, entered, rider_from_ftp
from coach.formats.riders import load_rider, save_rider
from policies.errors import InputError
from policies.rider import Rider
from policies.stored import from_plain, to_plain

ANA = with_new_bike(rider_from_ftp("Ana", 52, 200, "road"), "time-trial")


def test_assumed_drag_follows_the_riders_weight_and_an_entered_one_stays():
    assert [bike.cda_m2 for bike in ANA.bikes.values()] == [0.266, 0.2]
    heavier = entered(entered(ANA, "bike.cda_m2", 0.21), "mass_kg", 92)
    assert [bike.cda_m2 for bike in heavier.bikes.values()] == [0.354, 0.21]


def test_what_was_assumed_from_ftp_follows_it_and_an_entered_cp_stays():
    stronger = entered(ANA, "ftp_w", 220)
    assert (stronger.cp_w, stronger.w_prime_j, stronger.origin("cp_w").kind) == (220, 13_200, "assumed")
    known = entered(entered(ANA, "cp_w", 210), "ftp_w", 220)
    assert (known.cp_w, known.threshold_w) == (210, 220)


@pytest.mark.parametrize("key", VALUES)
def test_the_range_that_a_field_offers_is_one_that_a_rider_can_have(key):
    for limit in VALUES[key].limits:
        assert entered(ANA, key, limit) != ANA


def test_bikes_and_their_origins_survive_a_rider_file_and_a_plan(tmp_path):
    rider = entered(ANA, "bike.crr", 0.003).on_bike("road BIKE")
    save_rider(rider, tmp_path / "ana.toml")
    for again in (load_rider(tmp_path / "ana.toml"), from_plain(Rider, to_plain(rider))):
        assert (again, again.origins) == (rider, rider.origins)
        assert again.on_bike("Time-trial bike").origin("bike.crr").kind == "entered"


def test_the_last_bike_stays_and_is_compared_with_a_typical_one_of_the_other_kind():
    only = without_bike(ANA, "Time-trial bike")
    assert list(alternatives(only)) == ["A time-trial bike"]
    with pytest.raises(InputError, match="needs a bike"):
        without_bike(only, "Road bike")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[other_bikes]\nname = 'TT'", r"write \[\[other_bikes\]\]"),
        ("[[other_bikes]]\ncda_m2 = 0.2", "needs a name of its own"),
        ("[bike]\nname = 'tt'\n[[other_bikes]]\nname = 'TT'", "needs a name of its own"),
        ("[[other_bikes]]\nname = 'TT'\ncda = 0.2", "Did you mean cda_m2"),
        ("[[other_bikes]]\nname = 'TT'\ncda_m2 = 22", "TT.*between 0.05 and 1.2"),
    ],
)
def test_a_wrong_bike_in_a_file_is_explained(tmp_path, text, message):
    (tmp_path / "ana.toml").write_text(f"mass_kg = 60\nftp_w = 200\n{text}")
    with pytest.raises(InputError, match=message):
        load_rider(tmp_path / "ana.toml")
