from dataclasses import replace

import pytest

from coach.checking.verdict import APART_W, judge, light_load_w
from hardware.reading import Reading
from hardware.reports.report import Report

STEPS = {"connect": (0, 1), "pedal": (1, 10), "compare": (10, 20), "load_on": (20, 30), "load_off": (30, 40)}


def report(before_w=50, on_w=120, off_w=50, **changes):
    powers = [before_w] * 20 + [on_w] * 10 + [off_w] * 10
    readings = [Reading(second + 0.5, power_w) for second, power_w in enumerate(powers)]
    return replace(Report("bluetooth", (), STEPS, True, 120.0, readings=readings), **changes)


@pytest.mark.parametrize(
    ("checked", "step", "outcome", "words"),
    [
        (report(numbers_match=True, felt_load=True), "load_off", "passed", "went to 50 W"),
        (report(numbers_match=False), "compare", "failed", "differ"),
        (report(felt_load=False), "load_off", "failed", "neighbour"),
        (report(on_w=55), "load_on", "failed", "ignored the load"),
        (report(on_w=0), "load_on", "failed", "keep pedalling"),
        (report(off_w=118), "load_off", "failed", "stayed on"),
        (report(off_w=0), "load_off", "failed", "keep pedalling"),
        (report(off_w=None, trouble="Plug it in."), "pedal", "failed", "stopped for 10 s. Plug it in."),
        (report(0, 0, 0), "pedal", "failed", "about 0 W"),
        (report(load_w=None, warnings=["Another app controls it."]), "load_on", "failed", "Another app"),
        (report(on_w=50, warnings=["This trainer has no ERG mode."]), "load_on", "skipped", "no ERG"),
        (report(stopped=True), "load_off", "failed", "stopped before its end"),
    ],
)
def test_findings(checked, step, outcome, words):
    findings = {finding.step: finding for finding in judge(checked)}
    assert findings[step].outcome == outcome and words in findings.pop(step).message
    assert "failed" not in [finding.outcome for finding in findings.values()]


def test_the_load_is_light_and_can_be_told_from_what_went_before():
    for before_w in range(10, 400):
        assert abs(light_load_w(before_w) - before_w) >= APART_W and light_load_w(before_w) < 220
