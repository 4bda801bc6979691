import os
import re
from dataclasses import replace

import pytest

from coach.exports.plans import export_plan
from coach.files.preferences import Preferences
from coach.planning.efforts import cost_line, efforts
from coach.ui.pdf.plan import STRIP_STEPS
from coach.units import Units, clock, effort_word
from policies.forecast import CREDIT, Forecast, Place
from policies.policy_file import save_policy
from policies.settings import Settings
from policies.solve import solve
from tests.coach.planning.samples import ANA, HILL, hill_policy
from tests.coach.ui.pdf.reading import pdf_text, poppler
from tests.policies.cases import route


@pytest.mark.parametrize(("name", "paper"), [("plan.pdf", "(A4)"), ("plan.letter.pdf", "(letter)")])
def test_one_page_gives_the_plans_times_distances_and_watts(qapp, tmp_path, name, paper):
    policy, path = hill_policy(), tmp_path / name
    notes = export_plan(policy, path)
    facts, text = poppler("pdfinfo", path), pdf_text(path)
    assert re.search(r"Pages: +1\n", facts) and paper in facts
    assert clock(policy.plan.finish_time_s, 1) in text and "at a cost of" in notes[0]
    assert re.search(rf"(?m)^ *1 +{clock(policy.plan.time_s[10])} ", text)
    table = efforts(policy, STRIP_STEPS)
    strip = poppler("pdftotext", "-layout", "-x", 440, "-y", 350, "-W", 150, "-H", 400, path, "-")
    printed = re.findall(r"(\d+\.\d)\D+(\d+)", strip.partition("watts")[2])
    assert printed == [(f"{one.from_m / 1000:.1f}", f"{one.power_w:.0f}") for one in table]
    assert re.findall("Coast|Ease|Steady|Push|All out", strip) == [effort_word(one.word) for one in table]
    assert cost_line(policy) in " ".join(text.split()) and "Likely finish" in text


def test_a_share_of_cp_is_never_called_cp(qapp, tmp_path):
    export_plan(solve(HILL, ANA, Settings(intensity=0.7)), tmp_path / "plan.pdf")
    text = pdf_text(tmp_path / "plan.pdf")
    assert re.findall(r"CP,? (\d+) W", text) == ["250"] and "70% of CP that the plan counts on, 175 W" in text


def test_a_forecast_is_credited_however_many_warnings_there_are(qapp, tmp_path):
    place = Place(48, 8, 0, (6, 6), (0, 0), (18, 18), (0.5, 0.5), (101_000, 101_000))
    course = replace(route([0, 500], [0, 0]), warnings=("A long warning. " * 200,))
    export_plan(solve(course, ANA, Settings(forecast=Forecast(0, 0, (place,)))), tmp_path / "plan.pdf")
    assert f"{CREDIT}. At the start: Wind 11 km/h from the north" in " ".join(
        pdf_text(tmp_path / "plan.pdf").split()
    )


def test_names_stay_text_and_the_units_are_the_users(qapp, tmp_path):
    Preferences().units = Units(miles=True, pounds=True)
    course = replace(HILL, name="<b>=1+1</b> ../Col", warnings=("A <i>long</i> warning. " * 200,))
    export_plan(
        solve(course, replace(ANA, name="Мария Ωμέγα &amp;"), Settings(to_m=15)), tmp_path / "plan.pdf"
    )
    text = pdf_text(tmp_path / "plan.pdf")
    assert "<b>=1+1</b> ../Col" in text and "Мария Ωμέγα &amp;" in text and "<i>long</i>" in text
    assert "132.3 lb" in text and "mph" in text and "km" not in text


def test_the_command_needs_no_display(derny_process, tmp_path, monkeypatch):
    save_policy(hill_policy(), tmp_path / "hill.h5")
    for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delitem(os.environ, name, raising=False)
    process = derny_process("export", tmp_path / "hill.h5", tmp_path / "plan.pdf")
    assert (process.communicate(timeout=120)[1], process.returncode) == ("", 0)
    assert "For the stem" in pdf_text(tmp_path / "plan.pdf")
