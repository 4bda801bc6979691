"""Checking what Tesseract read against the shapes in the row: their count, widths, holes and point."""

import re
from collections.abc import Sequence
from itertools import pairwise

import cv2
import numpy as np

from hardware.screen.glyphs import Glyph, Row

LOOK_ALIKES = str.maketrans("lI|Oo,", "11100.")
# What a digit outside the box might be misread as. Such a neighbour is not dismissed as a label.
NEARLY_DIGITS = set("SsZzBbGgq")
PARTS = re.compile(r"([^\d.]*?)(\d[\d.]*?)\.?([^\d.]\D*)?")
# In digit heights. A wider gap is a space, unless a 1 or a point is beside it.
WIDEST_SPACE = 0.42
# The heights of the holes that each digit may have, where 0 is its top.
MIDDLE, UPPER, LOWER = (0.42, 0.58), (0.0, 0.46), (0.54, 1.0)
HOLES = {"0": [MIDDLE], "4": [(0.2, 0.7)], "6": [LOWER], "8": [UPPER, LOWER], "9": [UPPER]}


def spell(row: Row, text: str, decimals: int | None, unit_names: Sequence[str]) -> str | None:
    """The number as plain digits and a point, or None unless the shapes bear it out."""
    text, unit = _split_unit(text.replace(" ", ""), unit_names)
    parts = PARTS.fullmatch(text.translate(LOOK_ALIKES)) if text.isascii() else None
    if not parts:
        return None
    before, number, after = parts.groups("")
    digits = number.replace(".", "")
    if unit:
        row = row.only(row.tall[: max(1, min(len(digits), len(row.tall) - 1))])
    trimmed = _without_neighbours(row, before, after)
    shares = _share_out(trimmed, digits) if trimmed else None
    if not trimmed or not shares or not all(_fits(trimmed, glyph, share) for glyph, share in shares):
        return None
    points = _points_in(number)
    for point in trimmed.points:
        points.add(sum(len(share) for glyph, share in shares if glyph.box.middle_x > point.box.middle_x))
    return None if _has_a_space(trimmed, shares, points) else _place_point(digits, points, decimals)


def spell_crowded(text: str, decimals: int | None) -> str | None:
    """The same for the second reader's text, which has found each character for itself."""
    is_number = re.fullmatch(r"\d+(\.\d+)*", text)
    return _place_point(text.replace(".", ""), _points_in(text), decimals) if is_number else None


def is_closely_set(row: Row) -> bool:
    """Whether no gap in it could be a space."""
    widest = WIDEST_SPACE * row.box.height * (2 if row.points else 1)
    return all(right.box.x - left.box.right <= widest for left, right in pairwise(row.tall))


def _points_in(number: str) -> set[int]:
    """Each point is known by the count of digits after it."""
    return {len(number[at:].replace(".", "")) for at, char in enumerate(number) if char == "."}


def _split_unit(text: str, unit_names: Sequence[str]) -> tuple[str, str]:
    """Of km and bpm, only the first letter is tall enough to be in the row."""
    for name in sorted(unit_names, key=len, reverse=True):
        if text.lower().endswith(name):
            return text[: -len(name)], name
    if text[-1:] in {name[0] for name in unit_names}:
        return text[:-1], text[-1]
    return text, ""


def _has_a_space(row: Row, shares: list[tuple[Glyph, str]], points: set[int]) -> bool:
    after = sum(len(digits) for _, digits in shares)
    for (left, before), (right, following) in pairwise(shares):
        after -= len(before)
        may_be_wide = after in points or "1" in before[-1] + following[0]
        if not may_be_wide and right.box.x - left.box.right > WIDEST_SPACE * row.box.height:
            return True
    return False


def _without_neighbours(row: Row, before: str, after: str) -> Row | None:
    """Letters `before` and `after` the number are harmless only if they stand outside its box."""
    tall = list(row.tall)
    inside = [glyph for glyph in tall if glyph.is_in(row.ink.box)]
    if not inside:
        return None
    if before:
        if tall[0] == inside[0] or before[-1] in NEARLY_DIGITS or before[-1] == "-":
            return None
        tall = tall[tall.index(inside[0]) :]
    if after:
        if tall[-1] == inside[-1] or after[0] in NEARLY_DIGITS:
            return None
        tall = tall[: tall.index(inside[-1]) + 1]
    row = row.only(tall)
    return row if all(map(row.is_joined, tall, tall[1:])) else None


def _share_out(row: Row, digits: str) -> list[tuple[Glyph, str]] | None:
    """Give each glyph its digits. Those left over go to the widest, where digits must be touching."""
    if len(digits) < len(row.tall):
        return None
    counts = [1] * len(row.tall)
    for _ in range(len(digits) - len(counts)):
        widths = [glyph.box.width / count for glyph, count in zip(row.tall, counts, strict=True)]
        counts[int(np.argmax(widths))] += 1
    ends = np.cumsum(counts)
    return [(glyph, digits[end - n : end]) for glyph, n, end in zip(row.tall, counts, ends, strict=True)]


def _fits(row: Row, glyph: Glyph, digits: str) -> bool:
    width = glyph.box.width / row.box.height
    narrowest = sum(
        0.07 if digit == "1" and len(digits) == 1 else 0.3 if digit == "1" else 0.42 for digit in digits
    )
    # A point may be stuck to the digit.
    if not 0.85 * narrowest <= width <= 1.05 * len(digits) + (0.25 if len(row.tall) > 1 else 0):
        return False
    if digits == "4" and _has_left_foot(row, glyph):
        return False
    return len(digits) > 1 or _has_its_holes(row, glyph, digits)


def _has_left_foot(row: Row, glyph: Glyph) -> bool:
    """No 4 has one. It needs this check, since it may be open and so has no hole to be known by."""
    return bool(row.mask(glyph)[-max(1, glyph.box.height // 12) :, : glyph.box.width // 4 + 1].mean() > 0.2)


def _has_its_holes(row: Row, glyph: Glyph, digit: str) -> bool:
    """Blur opens, closes and fills the holes of small digits, so only large ones are held to theirs."""
    height = glyph.box.height
    if height / max(row.ink.scale, 1) < 14:
        return True
    paper = cv2.copyMakeBorder(1 - row.mask(glyph), 1, 1, 1, 1, cv2.BORDER_CONSTANT, value=[1])
    _, _, stats, middles = cv2.connectedComponentsWithStats(paper, connectivity=4)
    # The first two are the ink and the paper around it.
    holes = sorted(
        (y - 1) / height
        for area, y in zip(stats[2:, 4], middles[2:, 1], strict=True)
        if area > 0.008 * height**2
    )
    wanted = HOLES.get(digit, [])
    if (digit == "4" and not holes) or (digit == "0" and len(holes) == 2):
        # An open 4, or a slashed 0.
        return True
    # The holes of a very heavy font may have filled.
    is_heavy = glyph.area > 0.65 * glyph.box.area
    in_place = all(any(low <= y <= high for low, high in wanted) for y in holes)
    return in_place and (len(holes) == len(wanted) or (is_heavy and len(holes) < len(wanted)))


def _place_point(digits: str, points: set[int], decimals: int | None) -> str | None:
    if decimals is None:
        # Three digits after a lone mark might as well be thousands.
        decimals = min(points, default=0)
        if decimals > 2:
            return None
    if digits == "0":
        return digits
    marks_thousands = {decimals + 3} if not digits.startswith("0") else set()
    if points - marks_thousands != ({decimals} if decimals else set()):
        return None
    return f"{digits[:-decimals]}.{digits[-decimals:]}" if decimals else digits
