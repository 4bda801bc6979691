"""The plan on one page: the chart, the splits, and a strip to tape on the stem."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor

from coach.exports.steps import cost_note, merged, step_words
from coach.files.preferences import Preferences
from coach.planning.figures import ascent_m, headline, split_table
from coach.planning.options import departures
from coach.ui import theme
from coach.ui.pdf.chart import Chart
from coach.ui.pdf.page import GREY, HEIGHT_MM, INK, WIDTH_MM, Page, Paper, pdf_page, stroke
from coach.units import Units
from policies.plan import Plan
from policies.policy import Policy

# A stem is about this wide and long, and a rider at speed reads nothing smaller.
STRIP_STEPS = 12
_STRIP_MM, _STEP_MM, _STRIP_HEAD_MM = 36.0, 7.4, 5.0
_MOST_SPLITS = 24
_FOOT_MM = 16.0


def write_a4(policy: Policy, path: Path) -> list[str]:
    return _write(policy, path, "a4")


def write_letter(policy: Policy, path: Path) -> list[str]:
    return _write(policy, path, "letter")


def _write(policy: Policy, path: Path, paper: Paper) -> list[str]:
    """In the units last chosen in the window. Returns notes for the user."""
    units = Preferences().units
    steps = merged(policy, STRIP_STEPS)
    note = f"Stem strip: {cost_note(policy, steps)}"
    rider = policy.rider
    facts = [
        rider.name if len(rider.name) <= 40 else f"{rider.name[:39]}…",
        f"CP {rider.cp_w:.0f} W",
        f"W′ {rider.w_prime_j / 1000:.1f} kJ",
        units.mass(rider.mass_kg),
        f"CdA {rider.bike.cda_m2:.3f} m²",
    ]
    climbing = f"{ascent_m(policy.road.elevation_m) / units.height_unit_m:,.0f} {units.height_unit}"
    with pdf_page(path, f"{policy.course.name}, {rider.name}", paper) as page:
        y = page.heading(policy.course.name, "  ·  ".join(facts))
        steepest = f"Steepest {policy.road.grade.max(initial=0):.0%}"
        y = page.figures(y, [*headline(policy, units), ("Climbing", climbing, steepest)])
        y = _charts(page, y, policy, units)
        table_mm = WIDTH_MM - _STRIP_MM - 12
        page.text(QRectF(0, y, table_mm, 5), "Splits", 11, bold=True)
        room = QRectF(0, y + 5, table_mm, HEIGHT_MM - _FOOT_MM - y - 7)
        page.table(room, *split_table(policy, units, _MOST_SPLITS), shares=[0.6, 1, 1, 1, 1, 1, 1])
        _strip(page, WIDTH_MM - _STRIP_MM, y, policy, steps, units)
        settings = departures(policy.settings, None, units)
        remarks = [note, *([f"{'; '.join(settings)}."] if settings else []), *policy.warnings]
        page.paragraph(QRectF(0, HEIGHT_MM - _FOOT_MM + 1, WIDTH_MM, _FOOT_MM - 1), " ".join(remarks), 7.5)
    return [note]


def _charts(page: Page, y: float, policy: Policy, units: Units) -> float:
    plan, road, cp_w = policy.plan, policy.road, policy.planned_rider.cp_w
    span, words = (0.0, policy.length_m), [target.word(cp_w) for target in plan.targets]
    low_m, high_m = road.elevation_m.min(), max(road.elevation_m.max(), road.elevation_m.min() + 20)
    heights = (low_m - 0.15 * (high_m - low_m), high_m)
    page.legend(y, theme.MODE_COLOURS)
    profile = Chart(page, y, 28, f"Height, {units.height_unit}", span, heights, units.height_unit_m)
    profile.mode_area(road.edges_m, road.elevation_m, plan.distance_m, words)

    title = f"Target, W. The dashed line is CP, {cp_w:.0f} W"
    target = Chart(page, profile.bottom, 30, title, span, (0, 1.05 * max(plan.target_w.max(), cp_w)))
    target.mode_area(np.repeat(plan.distance_m, 2)[1:-1], np.repeat(plan.target_w, 2), plan.distance_m, words)
    target.line(np.array(span), np.full(2, cp_w), INK, 0.2, dashed=True)

    tank = Chart(page, target.bottom, 19, "W′ left, %", span, (0, 1), 0.01)
    tank.area(plan.distance_m, plan.w_prime_j / policy.rider.w_prime_j, "#F1E0F4")
    tank.line(plan.distance_m, plan.w_prime_j / policy.rider.w_prime_j, "#7A3B85")
    return tank.x_axis(units.distance_unit, units.distance_unit_m)


def _strip(page: Page, x: float, y: float, policy: Policy, steps: Plan, units: Units) -> None:
    page.text(QRectF(x, y, _STRIP_MM, 5), "For the stem", 11, bold=True)
    box = QRectF(x, y + 7, _STRIP_MM, _STRIP_HEAD_MM + _STEP_MM * len(steps.target_w))
    head = QRectF(x + 3.5, box.top(), _STRIP_MM - 5, _STRIP_HEAD_MM)
    page.text(head, f"from {units.distance_unit}", 7, GREY)
    page.text(head, "watts", 7, GREY, align="right")
    starts = steps.distance_m[:-1] / units.distance_unit_m
    decimals = next((n for n in (int(starts[-1] < 100), 1, 2) if len(set(starts.round(n))) == len(starts)), 3)
    for number, words in enumerate(step_words(policy, steps)):
        top, word = head.bottom() + number * _STEP_MM, words.split()[0]
        page.painter.fillRect(QRectF(x, top, 2.4, _STEP_MM), QColor(theme.MODE_COLOURS[word]))
        page.rule(x, top, _STRIP_MM, GREY)
        line = QRectF(head.left(), top, head.width(), _STEP_MM)
        page.text(line, f"{starts[number]:.{decimals}f}", 11, bold=True)
        page.text(line.adjusted(0, 0, -12, 0), word, 6.5, GREY, align="right")
        page.text(line, f"{steps.target_w[number]:.0f}", 15, bold=True, align="right")
    page.painter.setPen(stroke(INK, 0.2, dashed=True))
    page.painter.drawRect(box)
    page.text(QRectF(x, box.bottom() + 1, _STRIP_MM, 4), "Cut along the dashes", 7, GREY, align="centre")
