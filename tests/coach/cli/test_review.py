import csv
import json

import pytest

from coach.units import read_clock
from policies.policy_file import save_policy
from tests.coach.review.rides import halved, joined, planned, record, ridden, save_csv, steady


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, policy = tmp_path_factory.mktemp("files"), planned("flat-4k")
    save_policy(policy, folder / "plan.h5")
    save_csv(ridden(policy), folder / "good.csv")
    save_csv(
        joined(steady(300, 120, 7), steady(30, 0, 0), ridden(policy, halved(2000, 2500))), folder / "bad.csv"
    )
    (folder / "no-power.csv").write_text("time_s,distance_m\n0,0\n1,10\n2,20\n")
    return folder


@pytest.fixture(autouse=True)
def in_the_folder(files, monkeypatch):
    monkeypatch.chdir(files)


@pytest.mark.parametrize(
    "against", ["--policy plan.h5", "--rider subject-14", "--rider subject-14 --course flat-4k"]
)
def test_the_json_adds_up_and_finds_the_mistake(derny, against):
    review = json.loads(derny("review", "bad.csv", *against.split(), "--json").stdout)
    segments = review["segments"]
    assert sum(part["lost_s"] for part in segments) == pytest.approx(
        review["time_s"] - review["planned_s"], abs=0.01
    )
    assert [part["from_m"] for part in segments[1:]] == [part["to_m"] for part in segments[:-1]]
    assert 2000 <= max(segments, key=lambda part: part["lost_s"])["from_m"] < 2500
    assert review["start_s"] == 330


def test_the_review_in_words(derny):
    said = derny("review", "bad.csv", "--policy", "plan.h5", "--compare", "good.csv").stdout
    assert "behind the plan's" in said
    assert "km 2.0 to 2.5: " in said and "W under the target; cost" in said
    assert "Reviewed from 5:30" in said
    assert "slower than good" in said and "W less" in said


def test_the_start_and_the_end_can_be_moved(derny):
    review = json.loads(
        derny("review", "bad.csv", "--policy", "plan.h5", "--start", "1:40", "--end", "450", "--json").stdout
    )
    assert (review["start_s"], review["end_s"]) == (100, 450)
    assert review["stops_s"] > 25


@pytest.mark.parametrize(
    ("text", "seconds"), [("750", 750), ("12:30", 750), (" 1:02:03,5", 3723.5), ("90:00", 5400)]
)
def test_times_as_people_type_them(text, seconds):
    assert read_clock(text) == seconds


def test_a_recording_needs_no_policy_and_replays_line_for_line(derny, tmp_path):
    seen = record(planned("flat-4k"), tmp_path / "ride.jsonl", until_s=60)
    review = json.loads(derny("review", tmp_path / "ride.jsonl", "--json").stdout)
    assert review["time_s"] == seen[-1].time_s
    lines = derny("replay", tmp_path / "ride.jsonl", "--json").stdout.splitlines()
    assert [json.loads(line) for line in lines] == [update.as_json() for update in seen]


def test_the_csv_holds_the_segments(derny, tmp_path):
    words = "review", "bad.csv", "--policy", "plan.h5", "--compare", "good.csv", "--json"
    review = json.loads(derny(*words, "-o", tmp_path / "review.CSV").stdout)
    with (tmp_path / "review.CSV").open(newline="") as file:
        rows = [{key: float(value) for key, value in row.items()} for row in csv.DictReader(file)]
    assert rows == review["segments"]
    assert rows[-1]["behind_other_s"] == pytest.approx(review["lost_s"], abs=0.5)


def test_the_pdf_needs_no_display(derny_process, tmp_path):
    nowhere = dict.fromkeys(("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"), "")
    process = derny_process(
        "review", "bad.csv", "--policy", "plan.h5", "-o", tmp_path / "review.pdf", env=nowhere
    )
    assert process.communicate()[0].startswith("bad") and process.returncode == 0
    assert (tmp_path / "review.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("review good.csv", "Add --policy POLICY, or --rider RIDER"),
        ("review good.csv --policy plan.h5 --rider subject-14", "either --policy or --rider"),
        ("review good.csv --course flat-4k", "Add --rider"),
        ("review good.csv --policy plan.h5 --style race", "is a limit plan"),
        ("review missing.fit --policy plan.h5", "missing.fit"),
        ("review plan.h5 --policy plan.h5", "This is a policy"),
        ("review good.csv --policy good.csv", "good.csv"),
        ("review no-power.csv --policy plan.h5", "no-power.csv holds no power"),
        ("review good.csv --policy plan.h5 --start soon", "is not a time"),
        ("review good.csv --policy plan.h5 --start nan", "is not a time"),
        ("review good.csv --rider subject-14 --start 59:00", "cannot start at 59:00"),
        ("review good.csv --policy plan.h5 --start 90 --end 1:00", "cannot end at 1:00"),
        ("review good.csv --policy plan.h5 -o good.csv", "would overwrite"),
        ("review good.csv --policy plan.h5 -o review.docx", "PDF or CSV"),
        ("review good.csv --policy plan.h5 -o nowhere/review.csv", "does not exist"),
        ("replay good.csv --speed 100", "between 0.25 and 64"),
        ("replay no-power.csv", "holds no power"),
    ],
)
def test_bad_input_says_what_to_do(derny, words, message):
    result = derny(*words.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize(("words", "style"), [("", "limit"), ("--style race", "race")])
@pytest.mark.parametrize("course", ["", "--course flat-4k"])
def test_a_plan_made_for_the_review_has_the_style_asked_for(derny, words, style, course):
    review = derny(*f"review good.csv --rider subject-14 {course} {words} --json".split())
    assert json.loads(review.stdout)["style"] == style
