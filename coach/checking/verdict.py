"""What a check found, judged from the device's data and the rider's answers."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean
from typing import Literal

from coach.riding.sources import SOURCES
from hardware.reading import Reading
from hardware.reports.report import Report

Step = Literal["connect", "pedal", "compare", "load_on", "load_off"]
Outcome = Literal["passed", "failed", "skipped"]

# A longer silence would release the load in a ride.
QUIET_S = 3.0
PEDALLING_W = 10.0
LIGHT_W = 120.0
# The load is at least this far from the power before it, and holds when the power is within half of that.
APART_W = 50.0
# A step is judged by its last third, but by no less than a 1 Hz device needs.
LEAST_JUDGED_S = 1.5
QUANTITIES = ("power_w", "cadence_rpm", "speed_m_s", "heart_rate_bpm")

KEEP_PEDALLING = "Check again, and keep pedalling to the end."


@dataclass(frozen=True)
class Finding:
    step: Step
    outcome: Outcome
    message: str


def light_load_w(before_w: float) -> float:
    return LIGHT_W if abs(before_w - LIGHT_W) >= APART_W else float(round(before_w + APART_W))


def is_pedalling(power_w: float | None) -> bool:
    return power_w is not None and power_w >= PEDALLING_W


def holds(power_w: float | None, load_w: float) -> bool:
    return power_w is not None and abs(power_w - load_w) <= APART_W / 2


def _mean(readings: list[Reading], quantity: str, from_s: float, to_s: float) -> float | None:
    values = [getattr(reading, quantity) for reading in readings if from_s <= reading.time_s <= to_s]
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def settled_w(report: Report, step: Step) -> float | None:
    from_s, to_s = report.steps.get(step, (0.0, -1.0))
    judged_s = max((to_s - from_s) / 3, LEAST_JUDGED_S)
    return _mean(report.readings, "power_w", to_s - judged_s, to_s)


def compared(report: Report) -> dict[str, float | None]:
    """The means of the step in which the rider compared them."""
    from_s, to_s = report.steps.get("compare", (0.0, -1.0))
    from_s = min(from_s, to_s - LEAST_JUDGED_S)
    return {quantity: _mean(report.readings, quantity, from_s, to_s) for quantity in QUANTITIES}


def judge(report: Report) -> list[Finding]:
    """It ends at the first failure that leaves nothing more to judge."""
    findings = list(_findings(report))
    if report.stopped:
        *done, last = [finding for finding in findings if finding.step in report.steps] or findings
        return [*done, Finding(last.step, "failed", "The check was stopped before its end.")]
    return findings


def has_passed(findings: list[Finding]) -> bool:
    return all(finding.outcome != "failed" for finding in findings)


def _findings(report: Report) -> Iterator[Finding]:
    times_s = [reading.time_s for reading in report.readings if reading.power_w is not None]
    if not times_s or "pedal" not in report.steps:
        yield Finding("connect", "failed", f"No power came. {_advice(report)}")
        return
    yield Finding("connect", "passed", f"Power came after {times_s[0]:.1f} s.")
    end_s = max(to_s for _, to_s in report.steps.values())
    quiet_s = max(after - before for before, after in pairwise([*times_s, end_s]))
    if quiet_s > QUIET_S:
        yield Finding("pedal", "failed", f"The data stopped for {quiet_s:.0f} s. {_advice(report)}")
        return
    if not is_pedalling(settled_w(report, "compare") or settled_w(report, "pedal")):
        advice = "If you were pedalling, calibrate or zero the device in its maker's app, and check again."
        yield Finding("pedal", "failed", f"The power stayed at about 0 W. {advice}")
        return
    yield Finding("pedal", "passed", f"The data came steadily, with no gap over {quiet_s:.1f} s.")
    yield _comparison(report)
    yield from _load(report, report.load_w) if report.load_w is not None else [_no_load(report)]


def _advice(report: Report) -> str:
    if report.trouble and not report.trouble.endswith("…"):
        return report.trouble
    if report.reason:
        return f"The fault was “{report.reason}”."
    return "Check the device's power and cable, pedal to wake it, and close other apps that use it."


def _comparison(report: Report) -> Finding:
    if report.numbers_match is None:
        return Finding("compare", "skipped", "The numbers were not compared with the device's own.")
    if report.numbers_match:
        return Finding("compare", "passed", "The numbers match the device's own.")
    advice = "Make sure that Derny has your device and not a neighbour's. If it has, send us the report."
    return Finding("compare", "failed", f"The numbers differ from the device's own. {advice}")


def _no_load(report: Report) -> Finding:
    if report.wants_load and not any("only measures" in warning for warning in report.warnings):
        if not is_pedalling(settled_w(report, "compare")):
            return Finding("load_on", "failed", f"No load was tried, as you had stopped. {KEEP_PEDALLING}")
        advice = " ".join(report.warnings) or "Close other apps that use the trainer."
        return Finding("load_on", "failed", f"Derny did not get control of the trainer. {advice}")
    kind = SOURCES.get(report.source)
    how = (
        " To try a trainer's, let Derny control it (--trainer)." if kind and kind.load == "on request" else ""
    )
    return Finding("load_on", "skipped", f"This source only listens, so no load was tried.{how}")


def _load(report: Report, load_w: float) -> Iterator[Finding]:
    on_w, off_w = settled_w(report, "load_on"), settled_w(report, "load_off")
    if any("no ERG mode" in warning for warning in report.warnings):
        yield Finding("load_on", "skipped", "This trainer has no ERG mode, by which the load is judged.")
    elif not is_pedalling(on_w):
        yield Finding("load_on", "failed", f"There was no power to judge the load by. {KEEP_PEDALLING}")
    elif not holds(on_w, load_w):
        advice = (
            "Close other apps that control the trainer, plug in its power, and check again at about 90 rpm "
            "in a middle gear."
        )
        seen = f"The trainer ignored the load: it was asked for {load_w:.0f} W, and you gave {on_w:.0f} W."
        yield Finding("load_on", "failed", f"{seen} {advice}")
    else:
        yield Finding("load_on", "passed", f"Asked for {load_w:.0f} W, the trainer held {on_w:.0f} W.")
        yield _release(report, load_w, off_w)


def _release(report: Report, load_w: float, off_w: float | None) -> Finding:
    if not is_pedalling(off_w) and not _cadence_at_end(report):
        return Finding("load_off", "failed", f"There was no power to judge the release by. {KEEP_PEDALLING}")
    if holds(off_w, load_w):
        advice = "Switch it off and on, and do not let Derny control it until this check passes."
        return Finding("load_off", "failed", f"The load stayed on: you still gave {off_w:.0f} W. {advice}")
    if report.felt_load is False:
        advice = "Make sure that Derny has your trainer and not a neighbour's."
        return Finding("load_off", "failed", f"The data shows the load, but you did not feel it. {advice}")
    return Finding("load_off", "passed", f"With the load off, the power went to {off_w or 0:.0f} W.")


def _cadence_at_end(report: Report) -> float | None:
    """With the load off, some trainers read 0 W under a rider who still pedals."""
    return next((r.cadence_rpm or r.speed_m_s for r in reversed(report.readings)), None)
