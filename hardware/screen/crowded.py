"""A second reader, for characters that touch. Tesseract drops or merges those, above all the point.

It is a small network of convolutions along the row, which gives each column a chance of being the middle of
each digit, of a point, or of nothing. `tests/training/crowded.py` makes its weights.
"""

import functools
from itertools import groupby, pairwise
from typing import NamedTuple

import cv2
import numpy as np

import assets
from hardware.screen.glyphs import Row
from hardware.screen.ink import Shades

WEIGHTS = assets.FOLDER / "crowded-digits.npz"
CHARACTERS = "0123456789."
NOTHING = len(CHARACTERS)
# The row is scaled so that its digits are this high, with room around them.
HEIGHT_PX, ROOM_PX, SIDE_PX = 16, 2, 3
# The columns that each layer looks at, beside its own.
TAPS = ((-2, -1, 0, 1, 2), (-4, -2, 0, 2, 4), (-1, 0, 1), (-4, 0, 4), (0,))


class Opinion(NamedTuple):
    row: Row
    text: str
    # From 0 to 1.
    chance: float
    # Of each character, from the row's left edge, in heights of the row.
    middles: tuple[float, ...]

    @property
    def is_crowded(self) -> bool:
        """Whether it finds more characters than there are patches of ink."""
        return len(self.text) > len(self.row.tall) + len(self.row.points)


def beside(columns: Shades, taps: tuple[int, ...]) -> Shades:
    """Each column's values, joined with those of its neighbours."""
    reach, count = taps[-1], len(columns)
    padded = np.zeros((count + 2 * reach, columns.shape[1]), np.float32)
    padded[reach : reach + count] = columns
    return np.hstack([padded[reach + tap : reach + tap + count] for tap in taps])


def softmax(scores: Shades) -> Shades:
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


@functools.cache
def _layers() -> list[Shades]:
    """Each has its biases as its last row."""
    with np.load(WEIGHTS) as stored:
        return [stored[name].astype(np.float32) for name in stored.files]


def read_crowded(row: Row) -> Opinion:
    cover, scale = row.alone(), HEIGHT_PX / row.box.height
    width = max(round(row.box.width * scale), 1)
    # `alone` leaves a quarter of the height above and below, and four pixels at each side.
    spare = row.box.height // 4 - round(ROOM_PX / scale)
    inked = cover[spare : len(cover) - spare, 4:-4]
    strip = cv2.resize(inked, (width, HEIGHT_PX + 2 * ROOM_PX), interpolation=cv2.INTER_AREA)
    values: np.ndarray = np.pad(strip.T, ((SIDE_PX, SIDE_PX), (0, 0)))
    for taps, layer in zip(TAPS, _layers(), strict=True):
        values = beside(np.maximum(values, 0), taps) @ layer[:-1] + layer[-1]
    chances = softmax(values)
    best, middles = [], []
    for index, run in groupby(enumerate(chances.argmax(axis=1)), key=lambda column: column[1]):
        if index != NOTHING:
            best.append(index)
            middles.append((np.mean([at for at, _ in run]) + 0.5 - SIDE_PX) / HEIGHT_PX)
    return Opinion(
        row, "".join(CHARACTERS[index] for index in best), _chance_of(best, chances), tuple(middles)
    )


def _chance_of(characters: list[int], chances: Shades) -> float:
    """Summed over all the ways that the columns can spell them. Two of a kind need nothing between them."""
    states = np.full(2 * len(characters) + 1, NOTHING)
    states[1::2] = characters
    reached = np.eye(1, len(states))[0]
    moves = np.eye(len(states)) + np.eye(len(states), k=1)
    moves[:-2, 2:] += np.diag(states[:-2] != states[2:])
    for column in chances[:, states]:
        reached = reached @ moves * column
    return float(reached[-1])


def parted(opinion: Opinion) -> Shades:
    """The row cut between its digits and pulled apart, without its points."""
    cover, height = opinion.row.alone(), opinion.row.box.height
    cuts, found = (
        [],
        [(char, 4 + at * height) for char, at in zip(opinion.text, opinion.middles, strict=True)],
    )
    for (before, left), (char, right) in pairwise(found):
        if char == ".":
            cover[-height // 2 :, max(round(right - 0.12 * height), 0) : round(right + 0.12 * height)] = 0
            cuts.append(round(right))
        elif before != ".":
            # The thinnest place near halfway: a 1 is narrower than its neighbour.
            start, end = round(left + 0.3 * (right - left)), round(right - 0.3 * (right - left))
            cuts.append(start + int(cover[:, start : end + 1].sum(axis=0).argmin()))
    return np.insert(cover, np.repeat(np.array(cuts, int), height // 6), 0, axis=1)
