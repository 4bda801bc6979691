"""The plan on one page: the chart, the splits, and a strip to tape on the stem."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from coach.exports.description import likely_times
from coach.exports.steps import time_cost
from coach.files.preferences import Preferences
from coach.formats.table import counted
from coach.planning.efforts import STYLE_LINES, STYLE_NAMES, cost_line
from coach.planning.figures import ascent_m, headline, split_table, splits
from coach.planning.options import departures
from coach.planning.strip import Strip, stem_strip
from coach.ui import theme
from coach.ui.pdf.chart import Chart
from coach.ui.pdf.page import GREY, HEIGHT_MM, INK, WIDTH_MM, Page, Paper, pdf_page, stroke
from coach.units import Units, clock, effort_word, finish_clock
from coach.weather.words import forecast_words
from policies.finish_range import finish_range
from policies.forecast import CREDIT
from policies.policy import Policy

# A stem is about this wide and long, and a rider at speed reads nothing smaller.
STRIP_STEPS = 12
_STRIP_MM, _STEP_MM, _STRIP_HEAD_MM = 36.0, 7.4, 5.0
_MOST_SPLITS, _CHECKS = 24, 4
_FOOT_MM = 16.0


def write_a4(policy: Policy, path: Path) -> list[str]:
    return _write(policy, path, "a4")


def write_letter(policy: Policy, path: Path) -> list[str]:
    return _write(policy, path, "letter")


def _write(policy: Policy, path: Path, paper: Paper) -> list[str]:
    """In the units last chosen in the window. Returns notes for the user."""
    units = Preferences().units
    strip = stem_strip(policy, STRIP_STEPS)
    lines = f"{counted(len(strip.orders), 'line')}{', by grade' * strip.by_grade}"
    note = f"The stem strip has the plan in {lines}, at a cost of {time_cost(policy, strip.cost_s)}."
    rider = policy.rider
    facts = [
        rider.name if len(rider.name) <= 40 else f"{rider.name[:39]}…",
        *([f"FTP {rider.ftp_w:.0f} W"] if rider.ftp_w else []),
        f"CP {rider.cp_w:.0f} W",
        f"W′ {rider.w_prime_j / 1000:.1f} kJ",
        units.mass(rider.mass_kg),
        f"CdA {rider.bike.cda_m2:.3f} m²",
    ]
    climbing = f"{ascent_m(policy.road.elevation_m) / units.height_unit_m:,.0f} {units.height_unit}"
    with pdf_page(path, f"{policy.course.name}, {rider.name}", paper) as page:
        y = page.heading(policy.course.name, "  ·  ".join(facts))
        steepest = f"Steepest {policy.road.grade.max(initial=0):.0%}"
        (caption, _, speed), *others = headline(policy, units)
        finish = caption, finish_clock(policy.plan.finish_time_s), speed
        y = page.figures(y, [finish, *others, ("Climbing", climbing, steepest)])
        likely = finish_range(policy)
        for line in (
            f"{STYLE_NAMES[policy.style]} plan. {STYLE_LINES[policy.style]}",
            cost_line(policy),
            f"Likely finish {likely_times(likely)}, mostly because of {likely.cause}.",
        ):
            page.text(QRectF(0, y - 2, WIDTH_MM, 4), line, 8)
            y += 4
        y = _charts(page, y + 1, policy, units)
        table_mm = WIDTH_MM - _STRIP_MM - 12
        page.text(QRectF(0, y, table_mm, 5), "Splits", 11, bold=True)
        room = QRectF(0, y + 5, table_mm, HEIGHT_MM - _FOOT_MM - y - 7)
        page.table(room, *split_table(policy, units, _MOST_SPLITS), shares=[0.6, 1, 1, 1, 1, 1, 1])
        _strip(page, WIDTH_MM - _STRIP_MM, y, policy, strip, units)
        remarks = [note, *_conditions(policy, units), *policy.warnings]
        page.paragraph(QRectF(0, HEIGHT_MM - _FOOT_MM + 1, WIDTH_MM, _FOOT_MM - 1), " ".join(remarks), 7.5)
    return [note]


def _conditions(policy: Policy, units: Units) -> list[str]:
    """The forecast comes first, so that its credit is never what is cut off."""
    settings, forecast = policy.settings, policy.settings.forecast
    found = [f"{CREDIT}. At the start: {forecast_words(forecast, settings, units)}."] if forecast else []
    words = departures(settings, None, units)
    return [*found, f"{'; '.join(words)}."] if words else found


def _charts(page: Page, y: float, policy: Policy, units: Units) -> float:
    plan, road, base_w = policy.plan, policy.road, policy.base_power_w
    span, words = (0.0, policy.length_m), policy.words
    low_m, high_m = road.elevation_m.min(), max(road.elevation_m.max(), road.elevation_m.min() + 20)
    heights = (low_m - 0.15 * (high_m - low_m), high_m)
    page.legend(
        y, {effort_word(word): colour for word, colour in theme.MODE_COLOURS.items() if word in words}
    )
    profile = Chart(page, y, 23, f"Height, {units.height_unit}", span, heights, units.height_unit_m)
    profile.mode_area(road.edges_m, road.elevation_m, plan.distance_m, words)

    title = f"Target, W. The dashed line is {_base_words(policy)}, {base_w:.0f} W"
    target = Chart(page, profile.bottom, 26, title, span, (0, 1.05 * max(plan.target_w.max(), base_w)))
    target.mode_area(np.repeat(plan.distance_m, 2)[1:-1], np.repeat(plan.target_w, 2), plan.distance_m, words)
    target.line(np.array(span), np.full(2, base_w), INK, 0.2, dashed=True)

    tank = Chart(page, target.bottom, 17, "W′ left, %", span, (0, 1), 0.01)
    tank.area(plan.distance_m, plan.w_prime_j / policy.rider.w_prime_j, "#F1E0F4")
    tank.line(plan.distance_m, plan.w_prime_j / policy.rider.w_prime_j, "#7A3B85")
    return tank.x_axis(units.distance_unit, units.distance_unit_m)


def _base_words(policy: Policy) -> str:
    if policy.pacing:
        return "the normalized power"
    return "CP" if policy.intensity == 1 else f"the {policy.intensity:.0%} of CP that the plan counts on"


def _strip(page: Page, x: float, y: float, policy: Policy, strip: Strip, units: Units) -> None:
    page.text(QRectF(x, y, _STRIP_MM, 5), "For the stem", 11, bold=True)
    if strip.by_grade:
        top = _strip_heading(page, x, y + 7, "grade", "watts")
        places = [order.ground for order in strip.orders]
    else:
        top = _strip_heading(page, x, y + 7, f"from {units.distance_unit}", "watts")
        starts = np.array([order.from_m for order in strip.orders]) / units.distance_unit_m
        decimals = next(
            (n for n in (int(starts[-1] < 100), 1, 2) if len(set(starts.round(n))) == len(starts)), 3
        )
        places = [f"{start:.{decimals}f}" for start in starts]
    for place, order in zip(places, strip.orders, strict=True):
        page.painter.fillRect(QRectF(x, top, 2.4, _STEP_MM), QColor(theme.MODE_COLOURS[order.word]))
        line = _strip_line(page, x, top, place, f"{order.power_w:.0f}", 15)
        page.text(line.adjusted(0, 0, -12, 0), effort_word(order.word), 6.5, GREY, align="right")
        top = line.bottom()
    if strip.by_grade:
        # Grades say nothing of how the race is going.
        top = _strip_heading(page, x, top, f"at {units.distance_unit}", "time")
        for split in splits(policy, units, _CHECKS)[-_CHECKS:]:
            place = f"{round(split.to_m / units.distance_unit_m, 1):g}"
            top = _strip_line(page, x, top, place, clock(split.time_s), 11).bottom()
    page.painter.setPen(stroke(INK, 0.2, dashed=True))
    page.painter.drawRect(QRectF(x, y + 7, _STRIP_MM, top - y - 7))
    page.text(QRectF(x, top + 1, _STRIP_MM, 4), "Cut along the dashes", 7, GREY, align="centre")


def _strip_heading(page: Page, x: float, y: float, left: str, right: str) -> float:
    head = QRectF(x + 3.5, y, _STRIP_MM - 5, _STRIP_HEAD_MM)
    page.text(head, left, 7, GREY)
    page.text(head, right, 7, GREY, align="right")
    return head.bottom()


def _strip_line(page: Page, x: float, y: float, left: str, right: str, right_pt: float) -> QRectF:
    page.rule(x, y, _STRIP_MM, GREY)
    line = QRectF(x + 3.5, y, _STRIP_MM - 5, _STEP_MM)
    page.text(line, left, 11, bold=True)
    page.text(line, right, right_pt, bold=True, align="right")
    return line
