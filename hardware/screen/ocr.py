"""Reading the number in a box, or refusing to.

Tesseract is shown the row of digits alone, dark on light. A confident reading that the shapes bear out is
taken at once. Any other must win a vote among several renderings. Where characters touch, their shapes prove
little, and Tesseract must agree with the reader in `crowded` instead.
"""

import functools
import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from hardware.screen.box import Box, Picture, Pixels
from hardware.screen.crowded import Opinion, parted, read_crowded
from hardware.screen.engines import Engine, Guess
from hardware.screen.glyphs import Row, find_row
from hardware.screen.ink import Shades, find_ink
from hardware.screen.spelling import is_closely_set, spell, spell_crowded

# Tesseract's confidence, out of 100.
SURE = 93
LIKELY = 90
WORTH_A_VOTE = 60
# The weight that wins if there is none against. A sure vote weighs 2.
MAJORITY = 3
# Renderings of one box in one call of the Tesseract program.
MOST_AT_ONCE = 5
# On the screen. Smaller digits need a second opinion.
SURE_HEIGHT_PX = 13
# The second reader's chance. With the first, one vote for its digits is enough where they touch.
LEAST_CHANCE = 0.8
SURE_CHANCE = 0.98
# A known digit is drawn before the number. Without it, Tesseract takes 41 for "Al" and a lone 0 for nothing.
ESCORT = "6"


class Look(NamedTuple):
    """One rendering. A higher `level` thins the strokes, which parts digits and clears the paper."""

    level: float
    height_px: int
    stretch: float
    # Cut where the second reader finds the digits to end.
    parted: bool = False


LOOKS = (
    Look(0.5, 30, 1.0),
    Look(0.6, 34, 1.2),
    Look(0.4, 32, 1.15),
    Look(0.55, 30, 1.1, parted=True),
    Look(0.75, 30, 1.1),
    Look(0.32, 34, 1.0),
    Look(0.68, 36, 0.9),
    Look(0.36, 28, 1.3),
    Look(0.7, 32, 1.3, parted=True),
)


class Question(NamedTuple):
    box: Box
    # None takes as many as are seen.
    decimals: int | None = None
    # What may follow the number, in lower case.
    unit_names: tuple[str, ...] = ()


class Ballot:
    """The votes on one box."""

    def __init__(self, picture: Picture, question: Question) -> None:
        self._question = question
        self._ink = find_ink(picture, question.box)
        self._weights: Counter[str] = Counter()
        self._best: dict[str, float] = {}
        self._is_settled = False
        # The second reader's, of the first row that is found; and its number, if Tesseract has agreed.
        self._opinion: Opinion | None = None
        self._agreed: str | None = None
        self._has_sign = False

    def rows(self, looks: Sequence[Look]) -> list[tuple[Row, Look]]:
        found = ((row, look) for look in looks if (row := self._row(look)))
        return list(islice(found, MOST_AT_ONCE))

    def _row(self, look: Look) -> Row | None:
        if self._ink is None or self._is_settled:
            return None
        if look.parted:
            opinion = self._opinion
            return opinion.row if opinion and opinion.is_crowded and opinion.chance >= LEAST_CHANCE else None
        if row := find_row(self._ink, look.level):
            self._second_opinion(row)
        return row

    def _second_opinion(self, row: Row) -> Opinion:
        self._opinion = self._opinion or read_crowded(row)
        return self._opinion

    def image(self, row: Row, look: Look) -> Pixels:
        return _render(parted(self._second_opinion(row)) if look.parted else row.alone(), row, look)

    def cast(self, row: Row, look: Look, guess: Guess) -> None:
        if self._is_settled or guess.confidence < WORTH_A_VOTE or not guess.text.startswith(ESCORT):
            return
        _, decimals, unit_names = self._question
        text, opinion = guess.text.removeprefix(ESCORT), self._second_opinion(row)
        second = spell_crowded(opinion.text, decimals)
        # The second reader knows only digits, and would take % for 96.
        self._has_sign |= guess.confidence >= LIKELY and bool(re.search("[%:/-]", text))
        if second and not self._has_sign and _agree(opinion, guess):
            self._agreed, self._is_settled = second, True
            return
        number = None if look.parted else spell(row, text, decimals, unit_names)
        if number is None:
            return
        stand_apart = len(row.tall) >= len(number.replace(".", ""))
        # Beside a unit or a label, it has no say.
        if (opinion.is_crowded or not stand_apart) and number != second and not re.search(r"[^\d., ]", text):
            return
        is_large = row.box.height >= SURE_HEIGHT_PX * row.ink.scale
        is_plain = look == LOOKS[0] and stand_apart and is_large and guess.confidence >= LIKELY
        self._weights[number] += MAJORITY if is_plain else 2 if guess.confidence >= SURE else 1
        self._best[number] = max(self._best.get(number, 0), guess.confidence)
        # The strokes of small digits come and go with the level, so they need one vote more.
        enough = self._weights[number] >= MAJORITY + (not is_large)
        self._is_settled = enough and len(self._weights) == 1 and self.winner() is not None

    def winner(self) -> str | None:
        if self._agreed:
            return self._agreed
        for text, weight in self._weights.most_common(1):
            # Any blot is a little like some digit.
            is_blot = len(text) == 1 and self._best[text] < LIKELY
            if weight >= MAJORITY + 2 * (self._weights.total() - weight) and not is_blot:
                return text
        return None


def _agree(opinion: Opinion, guess: Guess) -> bool:
    """Whether the two readers' digits are the same, and sure enough. The point is the second's to find."""
    digits = opinion.text.replace(".", "")
    # Heavy strokes also close the gaps of a 3 or a 5, which the check of shapes takes for holes.
    both_sure = guess.confidence >= SURE and opinion.chance >= SURE_CHANCE and len(digits) > 1
    is_enough = both_sure or (opinion.is_crowded and opinion.chance >= LEAST_CHANCE)
    return is_enough and re.sub("[., ]", "", guess.text) == ESCORT + digits and is_closely_set(opinion.row)


def read_numbers(
    engine: Engine, picture: Picture, questions: Sequence[Question], looks: Sequence[Look] = LOOKS
) -> list[str | None]:
    """For each box, digits with a point as in "22.0", or None."""
    ballots = [Ballot(picture, question) for question in questions]
    for batch in [looks] if engine.starts_a_process else [[look] for look in looks]:
        shown = [(ballot, row, look) for ballot in ballots for row, look in ballot.rows(batch)]
        guesses = engine.read([ballot.image(row, look) for ballot, row, look in shown])
        for (ballot, row, look), guess in zip(shown, guesses, strict=True):
            ballot.cast(row, look, guess)
    return [ballot.winner() for ballot in ballots]


def _render(ink: Shades, row: Row, look: Look) -> Pixels:
    cover: np.ndarray = (0.5 + (ink - look.level) / (2 * min(look.level, 1 - look.level))).clip(0, 1)
    scale = look.height_px / row.box.height
    cover = cv2.resize(cover, None, fx=scale * look.stretch, fy=scale, interpolation=cv2.INTER_AREA)
    line = np.hstack([_escort(len(cover), look.height_px), cover])
    image = cv2.copyMakeBorder(line, 2, 2, 4, 4, cv2.BORDER_CONSTANT, value=[0])
    return (255 - 255 * image).astype(np.uint8)


@functools.cache
def _escort(rows: int, height_px: int) -> Shades:
    # The digits of Pillow's own font are 0.7 of its size.
    font = ImageFont.load_default(height_px / 0.7)
    image = Image.new("L", (round(font.getlength(ESCORT)), rows))
    ImageDraw.Draw(image).text((0, (rows + height_px) / 2), ESCORT, 255, font, anchor="ls")
    return (np.asarray(image) / 255).astype(np.float32)
