import json
import sys
from contextlib import ExitStack
from dataclasses import astuple, replace
from pathlib import Path

import pytest

from coach.checking import check, verdict
from hardware.reports.replay import replayed
from hardware.reports.report import load_report
from policies.policy_file import save_policy
from tests.coach.live.riding import hill
from tests.emulators import ant, bluetooth, games

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
STORED = Path(__file__).parents[2] / "stored" / "check-1.json"


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(verdict, "LEAST_JUDGED_S", 0.5)
    monkeypatch.setattr(check, "LOAD_S", 0.5)


@pytest.fixture
def device(request, tmp_path):
    """A stand-in, the words that name it, and what would tell whose it is."""
    kind = request.param
    with ExitStack() as stack:
        if kind == "computrainer":
            unit = request.getfixturevalue("computrainer")
            yield unit, [f"computrainer:{unit.port}"], [unit.port.encode()]
        elif kind.startswith("bluetooth"):
            make = bluetooth.EmulatedTrainer if kind == "bluetooth" else bluetooth.EmulatedPowerMeter
            unit = request.getfixturevalue("radio").add(make("Suito 4711", period_s=0.2))
            yield unit, ["bluetooth:Suito 4711"], [b"Suito", unit.address.encode()]
        elif kind.startswith("ant"):
            unit = ant.Trainer(54321)
            stick = stack.enter_context(ant.EmulatedStick(unit, ant.Strap(5), speed=4))
            words = [f"ant:{stick.port}", "--sensor", 54321, *["--trainer"] * (kind == "ant")]
            yield unit, words, [b" 54321", b"[54321", b"31 d4 11"]
        else:
            game = games.EmulatedSauce() if kind == "sauce" else games.EmulatedTpv(tmp_path / "focus.json")
            stack.enter_context(game)
            place = game.address if kind == "sauce" else str(game.path)
            yield game, [f"{kind}:{place}"], [place.encode(), b"Dubois", b"Club", b"8675309", b"166.95"]


def run(derny, *words):
    result = derny("check", *words, "--seconds", 1, "--json")
    said = json.loads(result.stdout)
    assert result.exit_code == (not said["passed"])
    return said, {finding["step"]: finding["outcome"] for finding in said["findings"]}


@pytest.mark.parametrize(
    ("device", "load"),
    [(kind, "passed") for kind in ("computrainer", "bluetooth", "ant")]
    + [(kind, "skipped") for kind in ("bluetooth meter", "ant listening", "sauce", "tpv")],
    indirect=["device"],
)
def test_each_stand_in_passes_and_its_report_names_no_one_and_replays(derny, device, load):
    _, words, private = device
    said, outcomes = run(derny, *words)
    assert said["passed"] and outcomes["load_on"] == load, said
    path = Path(said["report"])
    report = load_report(path)
    content = path.read_bytes() + b"".join(packet.data for packet in report.traffic)
    assert not [name for name in private if name in content]
    again = replayed(replace(report, readings=[]))
    assert len(again) == len(report.readings) > 2
    for old, new in zip(report.readings, again, strict=True):
        assert astuple(new)[:6] == pytest.approx(astuple(old)[:6], abs=1e-4)
    assert run(derny, f"report:{path}")[0] == said


@pytest.mark.parametrize("device", ["computrainer"], indirect=True)
def test_a_silent_device_fails_with_its_own_advice(derny, device, monkeypatch):
    monkeypatch.setattr(check, "CONNECT_S", 2.5)
    unit, words, _ = device
    unit.silent = True
    said, outcomes = run(derny, *words)
    assert outcomes == {"connect": "failed"} and "stereo plug" in said["findings"][0]["message"]
    assert unit.port not in Path(said["report"]).read_text()


@pytest.mark.parametrize("device", ["ant"], indirect=True)
def test_a_trainer_that_ignores_the_load_fails(derny, device, monkeypatch):
    monkeypatch.setattr(check, "ANSWER_S", 2.0)
    unit, words, _ = device
    unit.obeys = False
    said, outcomes = run(derny, *words)
    assert outcomes["load_on"] == "failed" and "Close other apps" in said["findings"][-1]["message"]


def test_the_stored_report_is_judged_again_and_can_be_ridden(derny, tmp_path):
    result = derny("check", f"report:{STORED}")
    assert "the trainer held 120 W" in result.stdout and "The check passed" in result.stdout
    save_policy(hill(), tmp_path / "plan.h5")
    ride = derny("ride", tmp_path / "plan.h5", "--source", f"report:{STORED}", "--json", "--speed", "max")
    powers = [json.loads(line)["power_w"] for line in ride.stdout.splitlines()]
    assert powers == [reading.power_w for reading in load_report(STORED).readings]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: text[:-50], "not a whole report"),
        (lambda text: text.replace('"in"', '"up"'), "not a whole report"),
        (lambda text: "[]", "not a whole report"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "newer Derny"),
    ],
)
def test_a_spoilt_report_is_refused(derny, tmp_path, change, words):
    (tmp_path / "report.json").write_text(change(STORED.read_text()))
    result = derny("check", f"report:{tmp_path / 'report.json'}")
    assert result.exit_code == 2 and words in result.stderr


def test_what_cannot_be_checked_or_saved_is_refused_before_the_rider_pedals(derny, tmp_path):
    assert "no device to check" in derny("check", "sim").stderr
    assert "folder that exists" in derny("check", "ant", "-o", tmp_path / "none" / "report.json").stderr
