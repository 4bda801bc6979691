"""A review to read: its figures, its charts, and what they come to in words."""

import re
from collections.abc import Callable
from functools import partial
from itertools import pairwise

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLabel, QPushButton, QWidget

from coach.fitting.values import VALUES
from coach.review import words
from coach.review.advice import advice
from coach.review.comparison import Comparison
from coach.review.review import Review
from coach.ui import theme
from coach.ui.review.charts import Charts
from coach.ui.widgets import STRETCH, Card, Figure, Part, button, column, label, panel, row, scrolled
from coach.units import Units

_WORDS_PX = 330


class Report(QWidget):
    """`chosen` gives the distance to replay from."""

    chosen = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.figures = [Figure("") for _ in range(6)]
        self.charts = Charts()
        self.charts.chosen.connect(self.chosen)
        self._words = scrolled(QWidget())
        self._words.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._words.setAccessibleName("The review in words")
        card = Card()
        card.body.setSpacing(0)
        card.body.setContentsMargins(theme.TIGHT, 12, 4, 12)
        card.body.addWidget(self._words)
        card.setMinimumWidth(_WORDS_PX)
        left = column(row(*self.figures, gap=12), self.charts, gap=12)
        left.setStretchFactor(self.charts, 1)
        layout = row(left, card, gap=theme.GAP)
        layout.setStretch(0, 7)
        layout.setStretch(1, 2)
        self.setLayout(layout)

    def show_review(self, review: Review, units: Units, comparison: Comparison | None) -> None:
        figures = words.figures(review, units)
        self.figures[-1].setVisible(len(figures) == len(self.figures))
        for figure, (caption, value, note) in zip(self.figures, figures, strict=False):
            figure.caption.setText(caption)
            figure.set(value, note)
        self.charts.show_review(review, units, comparison)
        layout = column(*_parts(review, units, comparison, self.chosen.emit), STRETCH, gap=theme.TIGHT)
        layout.setContentsMargins(theme.TIGHT, 0, 12, 0)
        text = panel(layout)
        self._words.setWidget(text)
        text.setAutoFillBackground(False)
        self._words.setAccessibleDescription(" ".join(line.text() for line in text.findChildren(QLabel)))
        # New widgets would come last in the window's order.
        for before, after in pairwise([self._words, *text.findChildren(QPushButton)]):
            self.setTabOrder(before, after)


def _unbroken(text: str) -> str:
    """A line never breaks between a number and its unit, or the word that brings it in."""
    return re.sub(r"(?<=\d) (?=(s|W|kJ|km|mi)\b)|(?<=cost) (?=\d)", "\N{NO-BREAK SPACE}", text)


def _parts(
    review: Review, units: Units, comparison: Comparison | None, replay_from: Callable[[float], object]
) -> list[Part]:
    heading, lines = words.stretch_lines(review, units, comparison)
    stretches: list[Part] = [label(heading, "strong" if comparison else "heading", wrap=True)]
    for number, (line, stretch) in enumerate(zip(lines, (comparison or review).stretches, strict=True), 1):
        tag = button(str(number), partial(replay_from, stretch.from_m), "tag", "Replay from here")
        tag.setAccessibleName(f"Replay {line}")
        entry = row(tag, label(_unbroken(line), wrap=True))
        entry.setAlignment(tag, Qt.AlignmentFlag.AlignTop)
        entry.setStretch(1, 1)
        stretches.append(entry)
    if not (lines or comparison):
        stretches.append(label(words.NOTHING_COSTLY, "good", wrap=True))
    causes: list[Part] = [label("Against the plan" if comparison else "Where the time went", "heading")]
    for name, lost in words.causes(review):
        causes.append(row(label(name), STRETCH, label(lost, "strong")))
    causes += [4, label(_unbroken(advice(review)), "strong", wrap=True)]
    parts = [*stretches, theme.TIGHT, *causes] if comparison else [*causes, theme.TIGHT, *stretches]
    if said := words.findings(review, units):
        parts += [theme.TIGHT, *(label(_unbroken(finding), "muted", wrap=True) for finding in said)]
    if review.notes:
        parts += [theme.TIGHT, label("About the file", "strong")]
        parts += [label(note, "caption", wrap=True) for note in review.notes]
    terms = (f"{VALUES[key].label}: {VALUES[key].meaning}." for key in ("cp_w", "w_prime_j"))
    return [*parts, theme.TIGHT, label(" ".join(terms), "caption", wrap=True)]
