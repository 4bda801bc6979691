import csv
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from coach.exports.plans import PLAN_FORMATS, export_plan
from coach.exports.sheets import write_csv
from coach.exports.steps import merged
from coach.formats.courses import load_course
from policies.errors import InputError
from policies.settings import Settings
from policies.solve import solve
from tests.coach.exports.decoded import by_garmin, decoded

NAME = "=1+1 <b>峠</b> ../../x ]]>\n[END COURSE DATA]\nUNITS = ENGLISH \x00; Ünïcödé ελληνικά"


@pytest.fixture(scope="module")
def steps(policy):
    return merged(policy, 50)


def block(path, name):
    lines = path.read_text(encoding="utf-8").splitlines()
    return [
        line.split("\t")
        for line in lines[lines.index(f"[COURSE {name}]") + 1 : lines.index(f"[END COURSE {name}]")]
    ]


def test_csv_has_a_row_for_each_hold(policy, tmp_path):
    export_plan(policy, tmp_path / "plan.CSV")
    lines = (tmp_path / "plan.CSV").read_text().splitlines()
    assert lines[0] == "distance_m,target_w,mode,speed_m_s,w_prime_j,time_s,elevation_m"
    rows, plan = list(csv.DictReader(lines)), policy.plan
    for key in ("distance_m", "target_w", "speed_m_s", "w_prime_j", "time_s"):
        assert [float(row[key]) for row in rows] == pytest.approx(
            getattr(plan, key)[: len(plan.mode)], abs=0.05
        )
    assert [row["mode"] for row in rows] == [target.mode.key for target in plan.targets]
    assert {row["target_w"] for row in rows if row["mode"] == "cp"} <= {"280"}


def test_fit_workout(policy, steps, tmp_path):
    notes = export_plan(policy, tmp_path / "plan.fit")
    file = decoded(tmp_path / "plan.fit")
    stored = file["workout_step"]
    assert file["file_id"][0]["type"] == "workout" and file["file_id"][0]["serial_number"]
    assert file["workout"][0]["num_valid_steps"] == len(stored) <= 50
    assert {(step["duration_type"], step["target_type"]) for step in stored} == {("distance", "power")}
    ends_m = np.cumsum([step["duration_distance"] for step in stored])
    assert ends_m == pytest.approx(steps.distance_m[1:], abs=0.01)
    watts = [
        (step["custom_target_power_low"] + step["custom_target_power_high"]) / 2 - 1000 for step in stored
    ]
    assert watts == pytest.approx(steps.target_w, abs=1.5)
    work_j = policy.plan.target_w @ np.diff(policy.plan.time_s)
    assert watts @ np.diff(steps.time_s) == pytest.approx(work_j, rel=0.01)
    assert "at a cost of" in notes[0]


def test_fit_workout_in_steps_of_time(policy, steps, tmp_path):
    notes = export_plan(policy, tmp_path / "plan.time.fit")
    stored = by_garmin(tmp_path / "plan.time.fit")["workout_step"]
    assert {(step["duration_type"], step["target_type"]) for step in stored} == {("time", "power")}
    assert np.cumsum([step["duration_time"] for step in stored]) == pytest.approx(steps.time_s[1:], abs=0.5)
    bands_w = np.array([[step[f"custom_target_power_{end}"] for end in ("low", "high")] for step in stored])
    assert bands_w.mean(axis=1) - 1000 == pytest.approx(steps.target_w, abs=1.5)
    assert "by time" in notes[1]
    about = by_garmin(tmp_path / "plan.time.fit")["workout"][0]["wkt_description"]
    assert about.startswith("Limit plan") and f"NP {policy.cost.normalized_power_w:.0f} W" in about


WAHOO_STEP = r"=INTERVAL=\nINTERVAL_NAME=[^=\n]+\nPWR_LO=(\d+)\nPWR_HI=(\d+)\nMESG_DISTANCE_M>=(\d+)\?EXIT\n"
WAHOO_PLAN = (
    rf"=HEADER=\nNAME=[^=\n]+\nPLAN_TYPE=0\nWORKOUT_TYPE=0\nDESCRIPTION=[^=\n]+\n=STREAM=\n({WAHOO_STEP})+"
)


def test_a_wahoo_plan_keeps_to_its_grammar_whatever_the_name(policy, steps, tmp_path):
    export_plan(replace(policy, course=replace(policy.course, name=NAME)), tmp_path / "race.plan")
    text = (tmp_path / "race.plan").read_bytes().decode()
    assert re.fullmatch(WAHOO_PLAN, text)
    low_w, high_w, length_m = np.array(re.findall(WAHOO_STEP, text), int).T
    assert np.cumsum(length_m) == pytest.approx(steps.distance_m[1:], abs=0.5)
    assert (low_w + high_w) / 2 == pytest.approx(steps.target_w, abs=1.5) and (low_w < high_w).all()


def test_fit_course(policy, steps, tmp_path):
    export_plan(policy, tmp_path / "plan.course.fit")
    file = decoded(tmp_path / "plan.course.fit")
    records, cues = file["record"], file["course_point"]
    assert (file["file_id"][0]["type"], file["course"][0]["name"]) == ("course", policy.course.name)
    assert [cue["distance"] for cue in cues] == pytest.approx(steps.distance_m[:-1], abs=0.01)
    assert [int(cue["name"].split()[1].removesuffix("W")) for cue in cues] == steps.target_w.tolist()
    assert records[-1]["position_lat"] * 180 / 2**31 == pytest.approx(policy.course.latitude_deg[-1])
    assert [record["altitude"] for record in records] == pytest.approx(policy.road.elevation_m, abs=0.11)
    planned_s = (records[-1]["timestamp"] - records[0]["timestamp"]).total_seconds()
    assert planned_s == pytest.approx(policy.plan.finish_time_s, abs=1)
    assert load_course(tmp_path / "plan.course.fit").length_m == pytest.approx(policy.length_m, rel=0.003)


def test_erg(policy, steps, tmp_path):
    export_plan(policy, tmp_path / "plan.erg")
    minutes, watts = np.array(block(tmp_path / "plan.erg", "DATA"), float).T
    assert 60 * minutes == pytest.approx(np.repeat(steps.time_s, 2)[1:-1], abs=0.01)
    assert watts.tolist() == np.repeat(steps.target_w, 2).tolist()
    assert block(tmp_path / "plan.erg", "HEADER")[-1] == ["MINUTES WATTS"]
    assert len(block(tmp_path / "plan.erg", "TEXT")) == len(steps.target_w)


def test_zwo(policy, steps, tmp_path):
    export_plan(policy, tmp_path / "plan.zwo")
    root = ElementTree.parse(tmp_path / "plan.zwo").getroot()
    stored = root.findall("workout/SteadyState")
    assert np.cumsum([int(step.get("Duration")) for step in stored]) == pytest.approx(
        steps.time_s[1:], abs=0.5
    )
    watts = [float(step.get("Power")) * int(root.findtext("ftpOverride")) for step in stored]
    assert watts == pytest.approx(steps.target_w, abs=0.05)


def test_crs_is_the_very_road_that_was_solved(policy, tmp_path):
    settings = Settings(laps=2, from_m=15_003, to_m=22_000, wind_m_s=3, wind_from_deg=40, grip_g=0)
    part = solve(policy.course, policy.rider, replace(settings, air_density_kg_m3=1.2))
    export_plan(part, tmp_path / "road.crs")
    course, road = load_course(tmp_path / "road.crs", 0), part.road
    assert course.length_m == pytest.approx(6997, abs=0.001)
    heights_m = np.interp(road.edges_m, course.distance_m, course.elevation_m)
    assert heights_m == pytest.approx(road.elevation_m - road.elevation_m[0], abs=0.01)
    again = solve(course, policy.rider, Settings(air_density_kg_m3=1.2))
    assert again.plan.finish_time_s == pytest.approx(part.plan.finish_time_s, rel=0.0005)


def test_names_stay_text(policy, tmp_path):
    named = replace(policy, course=replace(policy.course, name=NAME), rider=replace(policy.rider, name=NAME))
    for suffix in (".fit", ".course.fit", ".zwo", ".erg"):
        export_plan(named, tmp_path / f"plan{suffix}", steps=3)
    export_plan(named, tmp_path / "plan.crs")
    assert len(list(tmp_path.iterdir())) == 5
    assert decoded(tmp_path / "plan.fit")["workout"][0]["wkt_name"].startswith("=1+1 <b>峠</b> ../../x")
    assert ElementTree.parse(tmp_path / "plan.zwo").findtext("name").startswith("=1+1 <b>峠</b> ../../x ]]>")
    assert len(block(tmp_path / "plan.erg", "DATA")) <= 6
    assert load_course(tmp_path / "plan.crs").length_m == pytest.approx(policy.length_m)


def test_text_in_a_sheet_is_never_a_formula(tmp_path):
    write_csv(tmp_path / "a.csv", [["=1+1", " @x", "-a", "a,b", -1.5, -0.0, np.nan, None]])
    assert (tmp_path / "a.csv").read_text() == "'=1+1,' @x,'-a,\"a,b\",-1.5,0,,\n"


def test_a_refused_export_leaves_the_old_file(policy, tmp_path):
    flat, old = solve(load_course("flat-4k"), policy.rider), tmp_path / "old.fit"
    old.write_text("old")
    with pytest.raises(InputError, match="no coordinates"):
        export_plan(flat, old, "fit-course")
    with pytest.raises(InputError, match="between 1 and 50"):
        export_plan(flat, old, steps=51)
    with pytest.raises(InputError, match=r"\.csv, \.fit"):
        export_plan(flat, tmp_path / "plan.xyz")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("kind", ["csv", "fit", "fit-time", "plan", "erg", "zwo", "crs"])
def test_a_plan_of_one_hold(policy, tmp_path, kind):
    short = solve(policy.course, policy.rider, Settings(to_m=50))
    path = tmp_path / f"plan{PLAN_FORMATS[kind].suffix}"
    assert all("1 hold became 1 step" in note for note in export_plan(short, path)[:1])
    assert path.stat().st_size > 80


@pytest.mark.parametrize(("style", "count"), [("race", 50), ("limit", 50), ("limit", 3)])
def test_no_step_and_no_band_is_above_the_max_power(policy, tmp_path, style, count):
    capped = solve(policy.course, policy.rider, Settings(style=style, max_power_w=289.6, to_m=3000))
    for name in ("a.fit", "a.plan", "a.erg"):
        export_plan(capped, tmp_path / name, steps=count)
    steps = by_garmin(tmp_path / "a.fit")["workout_step"]
    assert max(step["custom_target_value_high"] for step in steps) == 1000 + 289
    assert max(map(int, re.findall(r"PWR_HI=(\d+)", (tmp_path / "a.plan").read_text()))) == 289
    assert max(map(int, re.findall(r"(\d+)W\t", (tmp_path / "a.erg").read_text()))) == 289
