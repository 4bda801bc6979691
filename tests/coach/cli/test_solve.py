import json
import os
import shutil
import subprocess
import sys

import pytest

from assets import built_in_courses
from policies.policy_file import load_policy
from tests.conftest import ROOT

FLAT = ["flat-4k", "--rider", "subject-14"]


@pytest.fixture
def policy_path(derny, tmp_path):
    assert derny("solve", *FLAT, "-o", tmp_path / "flat.h5").exit_code == 0
    return tmp_path / "flat.h5"


def test_the_plan_is_printed_in_words(derny, tmp_path):
    words = derny("solve", "climb-4k", "--rider", "subject-14", "-o", tmp_path / "climb.h5").stdout
    for phrase in ("Finish in", "quicker than the best constant power", "Push at", "climb.h5"):
        assert phrase in words


def test_every_option_reaches_the_policy(derny, tmp_path):
    options = "--hold 50 --max-speed 54 --wind 18 --wind-from 90 --laps 2 --from-km 1 --to-km 6 --reserve 0.2"
    options += " --intensity 0.9 --start-speed 36 --grip 0.4 --temperature 30 --altitude 1500 --json"
    result = derny("solve", *FLAT, "-o", tmp_path / "a.h5", *options.split())
    figures, policy = json.loads(result.stdout), load_policy(tmp_path / "a.h5")
    assert (figures["length_m"], figures["finish_time_s"]) == (5000, policy.plan.finish_time_s)
    assert figures["solve_s"] > 0 and figures["finish_time_s"] < figures["constant_power_time_s"]
    assert (len(policy.plan.mode), policy.plan.speed_m_s[0], policy.road.speed_limit_m_s.max()) == (
        100,
        10,
        15,
    )
    assert policy.road.air_density_kg_m3[0] == pytest.approx(0.972, abs=0.002)
    assert policy.road.headwind_m_s[0] == 5
    assert "headwind all the way" in result.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["nowhere.gpx", "--rider", "subject-14"], "nowhere.gpx"),
        (["flat-4k", "--rider", "subject-99"], "subject-99"),
        ([*FLAT, "--intensity", 85], "write 85% as 0.85"),
        ([*FLAT, "--hold", "nan"], "The hold"),
        ([*FLAT, "--from-km", 9], "longer part"),
    ],
)
def test_a_failed_solve_says_why_and_leaves_the_policy_whole(derny, policy_path, words, message):
    before = policy_path.read_bytes()
    result = derny("solve", *words, "-o", policy_path)
    assert (result.exit_code, result.stdout, policy_path.read_bytes()) == (2, "", before)
    assert message in result.stderr


@pytest.mark.parametrize(("name", "message"), [("ride.fit", "derny export"), ("x" * 300, "xxx")])
def test_a_name_that_cannot_be_a_policy_is_refused(derny, tmp_path, name, message):
    result = derny("solve", *FLAT, "-o", tmp_path / name)
    assert (result.exit_code, list(tmp_path.glob("*.fit"))) == (2, []) and message in result.stderr


def test_the_policy_never_overwrites_its_course(derny, tmp_path):
    course = shutil.copy(built_in_courses()["flat-4k"], tmp_path)
    assert "would overwrite" in derny("solve", course, "--rider", "subject-14", "-o", course).stderr


def test_a_team_gets_a_policy_for_each_pair_in_spite_of_a_bad_file(derny, tmp_path):
    twin = shutil.copy(built_in_courses()["climb-4k"], tmp_path / "flat-4k.csv")
    words = [
        "solve",
        "flat-4k",
        "lost.gpx",
        twin,
        "--rider",
        "subject-6",
        "--rider",
        "subject-9",
        "-o",
        tmp_path / "team",
    ]
    result = derny(*words, "--json")
    rows = json.loads(result.stdout)["results"]
    assert result.exit_code == 2
    assert ["error" in row for row in rows] == [False, False, True, True, False, False]
    assert len({load_policy(path).plan.finish_time_s for path in (tmp_path / "team").iterdir()}) == 4
    result = derny(*words)
    assert result.stdout.count("failed") == 2 and "Error: lost-subject-9: " in result.stderr


def test_only_the_first_use_of_a_kernel_compiles(tmp_path):
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    # One small kernel stands for them all, which take half a minute.
    program = (
        "from coach.cli.solving import compile_notice; from policies.w_prime import WPrimeBalance\n"
        "from coach.formats.riders import load_rider\n"
        "with compile_notice(): WPrimeBalance(load_rider('subject-14'), exact=True).step(100, 1)"
    )
    options = {"env": os.environ | cache, "cwd": ROOT, "capture_output": True, "text": True, "check": True}
    said = [subprocess.run([sys.executable, "-c", program], **options).stderr for _ in range(2)]
    assert ["Compiling" in words for words in said] == [True, False]


def test_simulate_rides_another_rider(derny, policy_path):
    def finish_s(*options):
        return json.loads(derny("simulate", policy_path, "--json", *options).stdout)["finish_time_s"]

    assert finish_s() == pytest.approx(load_policy(policy_path).plan.finish_time_s, abs=0.1)
    assert min(finish_s("--rider", "subject-12"), finish_s("--headwind", 10, "--blind")) > finish_s() + 10
    assert "Subject 12 finishes in" in derny("simulate", policy_path, "--rider", "subject-12").stdout


def test_sensitivity_prints_the_papers_rows_and_ours(derny):
    table = derny("sensitivity", *FLAT, "--to-km", 1).stdout
    for row in ("CP +5%", "W′ −5%", "Mass +5%", "Drag −5%", "Headwind 10 km/h", "Subject 6"):
        assert row in table
    indoors = json.loads(
        derny("sensitivity", *FLAT, "--to-km", 1, "--physics", "computrainer", "--json").stdout
    )
    assert len(indoors["cases"]) == 7


def test_a_limit_plan_says_what_it_is_and_names_the_race_style(derny, tmp_path):
    words = derny("solve", *FLAT, "-o", tmp_path / "a.h5").stdout
    assert "Limit plan." in words and "--style race" in words and "Normalized power" in words


def test_the_riders_own_terms_make_a_race_plan_and_are_met(derny, tmp_path):
    def solved(*options):
        return json.loads(derny("solve", *FLAT, "-o", tmp_path / "a.h5", "--json", *options).stdout)

    figures = solved("--goal-time", "7:00", "--max-power", "210")
    assert (figures["style"], figures["finish_time_s"]) == ("race", pytest.approx(420, abs=0.5))
    assert figures["finish_low_s"] < 420 < figures["finish_high_s"]
    assert load_policy(tmp_path / "a.h5").plan.target_w.max() == 210
    figures = solved("--intensity-factor", "0.8")
    assert figures["normalized_power_w"] == pytest.approx(0.8 * 242, rel=0.002)
    assert figures["intensity_factor"] == pytest.approx(0.8, rel=0.002)


@pytest.mark.parametrize(
    ("options", "phrases"),
    [
        ("--goal-time 58", ["--goal-time", "MM:SS"]),
        ("--goal-time 5:00", ["out of reach", " W normalized"]),
        ("--goal-time 7:00:00", ["too slow", "soft pedalling"]),
        ("--intensity-factor 85", ["write 85% as 0.85"]),
        ("--intensity-factor 1.5", ["out of reach", "nearest"]),
        ("--max-power nan", ["max power"]),
        ("--goal-time 7:00 --intensity-factor 0.6", ["goal time of 7:00", "intensity factor of 0.6"]),
        ("--goal-time 7:00 --max-power 150", ["goal time of 7:00", "max power of 150 W"]),
        ("--intensity-factor 0.9 --max-power 200", ["intensity factor of 0.9", "max power of 200 W"]),
        ("--goal-time 6:30 --intensity 0.6", ["goal time of 6:30", "intensity of 0.6"]),
        ("--intensity-factor 1.1 --reserve 0.9", ["intensity factor of 1.1", "reserve of 0.9"]),
        ("--style limit --goal-time 7:00", ["limit style", "goal time"]),
        ("--style race --method four-mode", ["four-mode", "race style"]),
    ],
)
def test_terms_that_cannot_be_met_are_refused_by_name(derny, tmp_path, options, phrases):
    result = derny("solve", *FLAT, "-o", tmp_path / "a.h5", *options.split())
    assert result.exit_code == 2 and not (tmp_path / "a.h5").exists()
    assert all(phrase in result.stderr for phrase in phrases), result.stderr


def test_another_of_the_riders_bikes_is_chosen_by_name(derny, tmp_path):
    rider = tmp_path / "ana.toml"
    rider.write_text('mass_kg = 61\nftp_w = 240\n[[other_bikes]]\nname = "Aero"\ncda_m2 = 0.2\n')
    words = "solve", "flat-4k", "--rider", rider, "-o", tmp_path / "a.h5", "--bike"
    assert derny(*words, "aero").exit_code == 0
    assert load_policy(tmp_path / "a.h5").rider.bike.cda_m2 == 0.2
    result = derny(*words, "Gravel")
    assert result.exit_code == 2 and "Choose one of Aero, Bike" in result.stderr
