import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from coach.formats.riders import load_rider, save_rider
from policies.bike import Bike
from policies.rider import Recovery
from tests.policies.fitting.simulated import SUBJECTS, Lab, outdoor_laps

RIDER = SUBJECTS[14]


@pytest.fixture
def fit(derny):
    return lambda *words: derny("fit", *words, "--course", "flat-4k")


@pytest.fixture
def all_out(tmp_path):
    return Lab(RIDER).three_minute_test().save(tmp_path / "3mt.csv")


@pytest.fixture
def known(tmp_path):
    """A rider with values of her own that no fit should touch."""
    path = tmp_path / "ana.toml"
    save_rider(replace(RIDER, name="Ana", recovery=Recovery(), bike=Bike(7.5, 0.21), p_get_w=190), path)
    return path


def test_an_all_out_test_makes_a_rider_and_prices_its_errors(fit, all_out, tmp_path):
    result = json.loads(fit("3mt", all_out, "--mass", 74, "-o", tmp_path / "new.toml", "--json").stdout)
    rider = load_rider(tmp_path / "new.toml")
    assert (rider.name, rider.mass_kg) == ("new", 74)
    assert rider.cp_w == result["cp_w"] == pytest.approx(242, rel=0.03)
    assert rider.w_prime_j == result["w_prime_j"] == pytest.approx(7841, rel=0.1)
    assert rider.max_power.alpha_per_s == result["alpha_per_s"] == pytest.approx(0.044, rel=0.15)
    assert "a" not in result
    assert (rider.origin("cp_w").kind, rider.origin("bike.cda_m2").kind) == ("measured", "assumed")
    assert rider.origin("cp_w").source == "a 3-minute all-out test"
    # On the flat, time goes about as the cube root of power.
    share = result["errors"]["cp_w"] / result["cp_w"]
    assert result["worth"]["seconds"]["cp_w"] == pytest.approx(
        result["worth"]["time_s"] * share / 3, rel=0.25
    )


def test_the_exhaustion_files_give_their_rider(fit, shared):
    files = sorted((shared / "files/rides").glob("exhaustion_*.tcx"))
    result = json.loads(fit("trials", *files, "--json").stdout)
    assert 267 <= result["cp_w"] <= 274
    assert 20_700 <= result["w_prime_j"] <= 24_300
    # Where pedalling ends; each file goes on for about a minute.
    assert [effort["to_s"] for effort in result["efforts"]] == pytest.approx([1103, 776, 340, 170], abs=4)


def test_a_rider_is_changed_only_when_asked_and_keeps_the_rest(fit, all_out, known):
    text, before = known.read_text(), load_rider(known)
    for words in (("--mass", 74), ("--rider", "subject-6", "--update")):
        refused = fit("3mt", all_out, "-o", known, *words)
        assert (refused.exit_code, known.read_text()) == (2, text)
        assert "is left as it is" in refused.stderr
    assert fit("3mt", all_out, "-o", known, "--update").exit_code == 0
    after = load_rider(known)
    assert after.cp_w != before.cp_w
    assert replace(after, cp_w=242, w_prime_j=7841, max_power=before.max_power) == before


def test_interval_tests_switch_the_rider_to_their_line(fit, known, tmp_path):
    tests = [(80, 120), (174, 360), (218, 900), (80, 900)]
    files = [
        Lab(RIDER, n, 0.02).interval_test(*test).save(tmp_path / f"{n}.csv") for n, test in enumerate(tests)
    ]
    result = fit("intervals", *files, "--rider", known, "-o", known)
    recovery = load_rider(known).recovery
    assert recovery.model == "linear"
    assert (recovery.a, recovery.b_w) == (pytest.approx(0.08, abs=0.015), pytest.approx(222.5, abs=2.5))
    assert float(result.stdout.partition("R² is ")[2][:6]) > 0.95
    assert result.stdout.count("≥") == 1
    assert "3.csv: the tank refilled" in result.stderr


def test_one_interval_test_gives_its_own_figures_and_no_rider(fit, tmp_path):
    file = Lab(RIDER).interval_test(80, 120).save(tmp_path / "one.csv")
    result = fit("intervals", file, "--rider", "subject-14", "-o", tmp_path / "out.toml", "--json")
    figures = json.loads(result.stdout)
    assert figures["tests"][0]["recovered_j"] == pytest.approx(1572, abs=390)
    assert "b_w" not in figures
    assert (result.exit_code, (tmp_path / "out.toml").exists()) == (2, False)
    assert "Add an interval test" in result.stderr


def test_a_folder_of_rides_leaves_out_what_is_none(fit, tmp_path):
    folder = tmp_path / "rides"
    (folder / "june").mkdir(parents=True)
    for seconds in (200, 840):
        lab = Lab(RIDER, seconds).easy(600, 140).hard(seconds, 242 + 7841 / seconds).easy(600, 140)
        lab.save(folder / "june" / f"{seconds}.csv")
    shutil.copy(folder / "june/200.csv", folder / "copy.csv")
    (folder / "shopping.txt").write_text("eggs")
    result = fit("rides", folder, "--json")
    assert json.loads(result.stdout)["cp_w"] == pytest.approx(242, rel=0.02)
    assert "shopping.txt" in result.stderr
    assert "counts once" in result.stderr


def test_drag_changes_only_the_bike(fit, known, tmp_path):
    laps = outdoor_laps(0.26, 0.005)
    save_rider(replace(load_rider(known), mass_kg=75.5), known)
    columns = np.column_stack((np.arange(1801), np.append(0, laps.power_w), laps.speed_m_s, laps.elevation_m))
    np.savetxt(
        tmp_path / "laps.csv",
        columns,
        "%.2f",
        ",",
        header="time_s,power_w,speed_m_s,elevation_m",
        comments="",
    )
    assert fit("drag", tmp_path / "laps.csv", "-o", known, "--update").exit_code == 0
    rider = load_rider(known)
    assert rider.bike.cda_m2 == pytest.approx(0.26, rel=0.03)
    assert (rider.cp_w, rider.bike.mass_kg) == (242, 7.5)


def test_real_outdoor_rides_give_drag_and_two_halves_agree(derny, shared):
    def drag(name, *words):
        result = json.loads(
            derny("fit", "drag", shared / "files/rides" / name, "--mass", 75, *words, "--json").stdout
        )
        return result["cda_m2"], result["errors"]["cda_m2"]

    assert 0.25 < drag("riderman_tt_outdoor.fit")[0] < 0.4
    first, second = (drag("triathlon_multisport.fit", "--effort", half) for half in ("0-1200", "1200-2400"))
    assert abs(first[0] - second[0]) < 2 * np.hypot(first[1], second[1])


@pytest.mark.parametrize("name", ["edge810_vector_outdoor.fit", "strava_style_power.gpx", "powertap.csv"])
def test_ordinary_rides_are_not_all_out_tests(fit, shared, name):
    result = fit("3mt", shared / "files/rides" / name)
    assert result.exit_code == 2
    assert "no all-out effort" in result.stderr


def test_efforts_can_be_corrected(fit, tmp_path):
    short = Lab(RIDER, scatter=0).hard(300, 300).save(tmp_path / "short.csv")
    long = Lab(RIDER, scatter=0).hard(900, 255).save(tmp_path / "long.csv")
    result = fit("trials", short, long, "--effort", "short.csv@1:00-4:00", "--effort", "2@0-720", "--json")
    figures = json.loads(result.stdout)
    assert (figures["cp_w"], figures["w_prime_j"]) == pytest.approx((240, 10_800))


def test_the_plot_is_drawn_with_no_display(derny_process, all_out, tmp_path):
    env = {"QT_QPA_PLATFORM": "", "DISPLAY": ""}
    process = derny_process("fit", "3mt", all_out, "--plot", tmp_path / "fit.png", env=env)
    assert "10:06-13:06" in process.communicate()[0]
    pixels = np.asarray(Image.open(tmp_path / "fit.png").convert("RGB"))
    assert np.all(pixels == (0x6B, 0xA4, 0xFF), axis=2).sum() > 500


@pytest.mark.parametrize("kind", ["3mt", "intervals", "trials", "rides"])
def test_an_easy_ride_and_one_without_power_are_refused(fit, tmp_path, kind):
    easy = Lab(RIDER).easy(3000, 140).save(tmp_path / "easy.csv")
    walk = tmp_path / "walk.csv"
    walk.write_text("time_s,speed_m_s\n" + "".join(f"{second},5\n" for second in range(600)))
    for file, reason in ((easy, "easy|no interval test|not above CP"), (walk, "walk.csv has no power")):
        result = fit(kind, file, "--rider", "subject-14", "-o", tmp_path / "out.toml", "--json")
        assert (result.exit_code, result.stdout) == (2, "")
        assert any(words in result.stderr.replace("easy.csv", "") for words in reason.split("|"))
    assert not (tmp_path / "out.toml").exists()


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (("3mt", "-o", "never.toml"), "mass is missing"),
        (("3mt", "--mass", "nan"), "between 20 and 250"),
        (("3mt", "--update"), "needs -o"),
        (("3mt", "--effort", "soon"), "is not a stretch"),
        (("3mt", "--effort", "2@0-180"), "must name one"),
        (("3mt", "--effort", "10:00-99:00"), "does not fit"),
        (("3mt", "--effort", "10:06-13:06", "--effort", "10:10-13:10"), "overlap"),
        (("3mt", "--plot", "fit.pdf"), "must end in .png"),
        (("intervals", "--mass", 74), "give --rider"),
        (("trials",), "Add a longer one|not steady"),
        (("drag", "--mass", 74), "has no speed"),
    ],
)
def test_bad_input_says_the_way_out(fit, all_out, words, reason):
    result = fit(words[0], all_out, *words[1:])
    assert result.exit_code == 2
    assert any(part in result.stderr for part in reason.split("|"))


def test_a_twenty_minute_test_gives_ftp_and_cp(fit, known, tmp_path):
    test = Lab(RIDER).warm_up().hard(1200, 242 + 7841 / 1200).easy(300, 100).save(tmp_path / "20.csv")
    result = json.loads(fit("20min", test, "-o", known, "--update", "--json").stdout)
    assert (result["cp_w"], load_rider(known).ftp_w) == pytest.approx((242, 0.95 * 248.5), rel=0.005)
    intervals = Lab(RIDER).interval_test(80, 360).save(tmp_path / "intervals.csv")
    assert "not steady" in fit("20min", intervals).stderr


def test_dropouts_in_trials_are_not_rests(fit, shared):
    files = (shared / f"files/faulty/trial-{minutes}min-dropouts.csv" for minutes in (3, 12))
    assert json.loads(fit("trials", *files, "--json").stdout)["cp_w"] == pytest.approx(280.3, abs=3)
