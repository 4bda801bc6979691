"""The bars of W′ that is left and of the race's effort that is used, each with the plan's mark on it."""

from typing import NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from coach.live.update import Update
from coach.ui import theme
from coach.ui.ride.canvas import Canvas, Run, block, width_of, write

# Less than this is the meter's scatter.
OVERDRAFT_SHOWN_J = 100


class Bar(NamedTuple):
    title: str
    colour: str
    share: float
    plan_share: float
    note: str


class Tank(Canvas):
    """A `compact` one, for a small window, has only W′ and its figure."""

    def __init__(self, compact: bool = False) -> None:
        super().__init__("W′ left")
        self._compact = compact
        self._bars: list[Bar] = []
        self._stale = False

    def show_update(self, update: Update) -> None:
        note = f"plan {update.plan_w_prime_share:.0%}"
        if update.overdraft_j >= OVERDRAFT_SHOWN_J and update.w_prime_share < 0.005:
            note = f"{update.overdraft_j / 1000:.1f} kJ over"
        self._bars = [Bar("W′ left", theme.W_PRIME, update.w_prime_share, update.plan_w_prime_share, note)]
        words = f"{update.w_prime_share:.0%}, {note}"
        used, planned = update.strain_share, update.plan_strain_share
        if used is not None and planned is not None and not self._compact:
            self._bars.append(Bar("Effort used", theme.MUTED, used, planned, f"plan {planned:.0%}"))
            words += f". Effort used {used:.0%}, plan {planned:.0%}"
        self._stale = update.stale
        self.announce(words, round(update.w_prime_share, 3), update.stale)

    def draw(self, painter: QPainter, width: float, height: float) -> None:
        size = min(height, width / (12 if self._compact else 18 + 6 * len(self._bars)))
        each = (width + size) / len(self._bars)
        for index, bar in enumerate(self._bars):
            self._draw_bar(painter, bar, QRectF(index * each, 0, each - size, height), size)

    def _draw_bar(self, painter: QPainter, bar: Bar, box: QRectF, size: float) -> None:
        middle = box.center().y()
        baseline, colour = middle + 0.27 * size, theme.FAINT if self._stale else bar.colour
        title = Run(bar.title, 0.44 * size, colour)
        write(painter, box.left(), baseline, title)
        right = box.right()
        if not self._compact:
            note = Run(bar.note, 0.36 * size, theme.MUTED, bold=False)
            write(painter, right, baseline, note, anchor=1, room=2.5 * size)
            right -= 2.8 * size
        share = Run(f"{bar.share:.0%}", 0.54 * size, theme.FAINT if self._stale else theme.TEXT)
        write(painter, right, baseline, share, anchor=1)
        left = box.left() + width_of(title) + 0.4 * size
        track = QRectF(left, middle - 0.25 * size, right - 2.6 * size - left, 0.5 * size)
        block(painter, track, theme.RAISED, size / 8)
        block(painter, track.adjusted(0, 0, -track.width() * max(1 - bar.share, 0), 0), colour, size / 8)
        mark = left + track.width() * min(bar.plan_share, 1)
        for ink, half in ((theme.BACKGROUND, 0.09), (theme.TEXT, 0.045)):
            block(
                painter, QRectF(mark - half * size, middle - 0.42 * size, 2 * half * size, 0.84 * size), ink
            )
