"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Sequence

import numpy as np

from coach.formats.table import LARGEST
from policies.arrays import Floats

MISSING = frozenset(
    ["", "-", "--", "---", "–", "—", "?", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "nil", "\\n"]
)
# Digits of other widths, typographic minus signs, and the marks that only ever group thousands.
_PLAIN = str.maketrans("−–－０１２３４５６７８９．，", "---0123456789.,", "'’ \xa0\u202f\u2009")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


def plain(cell: str) -> str:
    cell = cell.strip().translate(_PLAIN)
    # Accountants' negatives.
    if cell.startswith("(") and cell.endswith(")"):
        return f"-{cell[1:-1]}"
    return f"-{cell[:-1]}" if cell.endswith("-") and cell[0].isdigit() else cell


def decimal_mark(cell: str) -> str | None:
    """The decimal mark that a plain cell proves. 1,234 and 1.234 prove none."""
    if "," in cell and "." in cell:
        return "," if cell.rfind(",") > cell.rfind(".") else "."
    for mark, other in (".,", ",."):
        if mark in cell:
            if not _GROUPED[mark].fullmatch(cell):
                return mark if cell.count(mark) == 1 else None
            return other if cell.count(mark) > 1 else None
    return None


def number(cell: str, decimal: str | None = None) -> float:
    """Raises ValueError. With no `decimal`, either mark is the decimal one, unless the cell holds both."""
    try:
        # Most cells need no more than this, and a file may have millions.
        value = float(cell.replace(".", "x").replace(",", ".") if decimal == "," else cell)
    except ValueError:
        value = _spelt(cell, decimal)
    return value if abs(value) < LARGEST else np.nan


def _spelt(cell: str, decimal: str | None) -> float:
    if cell.strip().lower() in MISSING:
        return np.nan
    cell = plain(cell)
    if (decimal_mark(cell) or decimal or ("," if "," in cell else ".")) == ",":
        return float(cell.replace(".", "").replace(",", "."))
    return float(cell.replace(",", ""))


def numbers(cells: Sequence[str]) -> Floats:
    """A column that a program wrote, with NaN for whatever is not a number."""
    try:
        return plain_numbers(cells)
    except ValueError:
        return np.array([_number_or_nan(cell) for cell in cells])


def plain_numbers(cells: Sequence[str]) -> Floats:
    """The quick way, which raises ValueError at anything but blanks and numbers with decimal points."""
    if not any(cells):
        return np.full(len(cells), np.nan)
    values = np.array(cells if all(cells) else [cell or "nan" for cell in cells], dtype=float)
    return np.where(abs(values) < LARGEST, values, np.nan)


def _number_or_nan(cell: str) -> float:
    try:
        return number(cell)
    except ValueError:
        return np.nan
