"""A review on one printed page."""

from pathlib import Path

from PySide6.QtCore import QRectF

from coach.review import words
from coach.review.advice import advice
from coach.review.comparison import Comparison
from coach.review.curves import ROLE_NAMES, Role, panels
from coach.review.review import Review
from coach.ui.pdf.chart import Chart
from coach.ui.pdf.page import HEIGHT_MM, INK, WIDTH_MM, Page, pdf_page
from coach.units import Units

_COLOURS: dict[Role, str] = {
    "ride": "#1D5BD0",
    "plan": "#8A94A4",
    "other": "#B0569F",
    "pacing": "#C77700",
    "target": "#2E9E6B",
}
_GROUND, _COSTLY = "#DDE2EA", "#F3C775"
_CAUSES_MM = 62.0
# Height, power, W′, speed and loss. They shrink to leave room for the words below, of about these sizes.
_CHARTS_MM = (20, 34, 25, 25, 28)
_AXIS_MM, _LINE_MM, _LINE_LETTERS = 14.0, 5.0, 115


def save_pdf(review: Review, path: Path, units: Units, comparison: Comparison | None = None) -> None:
    with pdf_page(path, f"Review of {words.title(review)}") as page:
        y = page.heading(words.title(review), words.subtitle(review, units))
        y = page.figures(y, words.figures(review, units))
        y = page.paragraph(QRectF(0, y, WIDTH_MM, 10), advice(review), 10, INK) + 3
        y = _summary(page, y, review, units, comparison)
        remarks = words.remarks(review, units)
        lines = sum(1 + len(text) // _LINE_LETTERS for text in [*remarks, " ".join(review.notes)])
        room_mm = HEIGHT_MM - y - _AXIS_MM - _LINE_MM * lines
        y = _charts(page, y + 2, min(max(room_mm / sum(_CHARTS_MM), 0.6), 1), review, units, comparison)
        for text in remarks:
            if y < HEIGHT_MM - 4:
                y = page.paragraph(QRectF(0, y, WIDTH_MM, HEIGHT_MM - y), text, 8.5, INK) + 1.2
        if review.notes and y < HEIGHT_MM - 4:
            page.paragraph(QRectF(0, y, WIDTH_MM, HEIGHT_MM - y), " ".join(review.notes), 7.5)


def _summary(page: Page, y: float, review: Review, units: Units, comparison: Comparison | None) -> float:
    box = QRectF(0, y, _CAUSES_MM, 30)
    bottom = page.table(box, ["Where the time went", ""], words.causes(review), shares=[2.6, 1])
    heading, lines = words.stretch_lines(review, units, comparison)
    box = QRectF(_CAUSES_MM + 8, y, WIDTH_MM - _CAUSES_MM - 8, 30)
    numbered = [[f"{number}.  {line}"] for number, line in enumerate(lines, start=1)]
    return (
        max(bottom, page.table(box, [heading], numbered or [["" if comparison else words.NOTHING_COSTLY]]))
        + 3
    )


def _charts(
    page: Page, y: float, scale: float, review: Review, units: Units, comparison: Comparison | None
) -> float:
    road, shown = review.policy.road, panels(review, units, comparison)
    span = (0.0, float(review.losses.edges_m[-1]))
    low_m, high_m = road.elevation_m.min(), max(road.elevation_m.max(), road.elevation_m.min() + 20)
    roles = {role for panel in shown for role in panel.curves}
    colours = {name: _COLOURS[role] for role, name in ROLE_NAMES.items() if role in roles}
    page.legend(y, colours | {"The stretches above": _COSTLY})
    heights = (low_m - 0.15 * (high_m - low_m), high_m)
    chart = Chart(
        page, y, scale * _CHARTS_MM[0], f"Height, {units.height_unit}", span, heights, units.height_unit_m
    )
    chart.area(road.edges_m, road.elevation_m, _GROUND)
    for stretch in (comparison or review).stretches:
        cells = slice(road.cell_at(stretch.from_m), road.cell_at(stretch.to_m) + 2)
        chart.area(road.edges_m[cells], road.elevation_m[cells], _COSTLY)
    for panel, height_mm in zip(shown, _CHARTS_MM[1:], strict=True):
        chart = Chart(
            page,
            chart.bottom,
            scale * height_mm,
            f"{panel.name}, {panel.unit}",
            span,
            panel.span,
            panel.unit_si,
        )
        for role, curve in panel.curves.items():
            chart.line(*curve, _COLOURS[role])
    return chart.x_axis(units.distance_unit, units.distance_unit_m)
