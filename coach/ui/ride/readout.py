"""The part that is read from two metres: the mode, the target, the rider's power, and what comes next."""

import math

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPen

from coach.live.update import Phase, Update
from coach.ui import theme
from coach.ui.ride.canvas import Canvas, Run, block, width_of, write
from coach.units import METRIC, Units, effort_word
from policies.plan import Mode

# The gauge reaches this many half bands to each side of the target.
GAUGE_BANDS = 4
# From here on, the finish is what comes next.
RUN_IN_M = 1000.0
PROMPTS = {Phase.READY: "Start when you are ready", Phase.PAUSED: "Resume when you are ready"}
MARK_THE_LINE = "Mark the start line as you cross it"


class Readout(Canvas):
    """With `focus` on, it keeps to the mode, the target and the rider's power."""

    def __init__(self, focus: bool = False) -> None:
        super().__init__("Target and power")
        self.focus = focus
        self.units: Units = METRIC
        self.in_a_game = False
        self._update: Update

    def show_update(self, update: Update) -> None:
        self._update = update
        number, caption = _right_half(update)
        ahead = "".join(run.text for run in self._ahead(1))
        why = f" {why}." if (why := _why(update)) else ""
        words = f"{_state(update)[0]}. Target {_target_w(update):.0f} W.{why} {caption}: {number}. {ahead}"
        self.announce(
            words.strip(), update.word, update.on_target, update.change_soon, update.stale, self.focus
        )

    def draw(self, painter: QPainter, width: float, height: float) -> None:
        # In a tall window the width sets the size, and the spare height goes between the rows.
        unit = min(height / 100, width / 200)
        spare = height - 100 * unit
        self._draw_heading(painter, width, min(15 * unit, width / (14 if self.focus else 19)))
        self._draw_powers(painter, width, 71 * unit + spare / 2, unit)
        if self._update.warm_up_w is None:
            self._draw_gauge(painter, QRectF(0, height - 8 * unit, width, 7 * unit))

    def _draw_heading(self, painter: QPainter, width: float, height: float) -> None:
        state, colour = _state(self._update)
        word = Run(state.upper(), 0.54 * height, theme.BACKGROUND)
        pill = QRectF(0, 0, max(width_of(word) + height, 3.2 * height), height)
        block(painter, pill, colour, height / 4.5)
        write(painter, pill.center().x(), 0.77 * height, word, anchor=0.5)
        ahead = self._ahead(0.46 * height)
        room, right = width - pill.width() - 1.5 * height, width
        change = self._update.next_change
        if ahead and change and self._update.change_soon:
            frame = min(width_of(*ahead), room) + 0.8 * height
            tint = theme.faded(theme.MODE_COLOURS[change.word], 0.24)
            block(painter, QRectF(width - frame, 0, frame, height), tint, height / 4.5)
            right -= 0.4 * height
        write(painter, right, 0.73 * height, *ahead, anchor=1, room=room)

    def _ahead(self, height: float) -> list[Run]:
        update, change = self._update, self._update.next_change
        if update.phase is Phase.FINISHED or update.stale:
            return []
        if update.phase in PROMPTS:
            marking = self.in_a_game and update.phase is Phase.READY
            return [
                Run(
                    MARK_THE_LINE if marking else PROMPTS[update.phase], 0.8 * height, theme.MUTED, bold=False
                )
            ]
        if self.focus and not update.change_soon:
            return []
        if change is None:
            left_m = update.length_m - update.distance_m
            if left_m > RUN_IN_M:
                return [Run("No change soon", 0.8 * height, theme.MUTED, bold=False)]
            left = _short_distance(left_m, self.units)
            return [Run("finish in ", height, theme.MUTED, bold=False), Run(left, height)]
        when = (
            f"{math.ceil(change.in_s)} s" if update.change_soon else _short_distance(change.in_m, self.units)
        )
        return [
            Run(effort_word(change.word), height, theme.MODE_COLOURS[change.word]),
            Run("" if change.mode is Mode.COAST else f" {change.target_w:.0f} W", height),
            Run(" in ", height, theme.MUTED, bold=False),
            Run(when, height),
        ]

    def _draw_powers(self, painter: QPainter, width: float, baseline: float, unit: float) -> None:
        update = self._update
        number, caption = _right_half(update)
        in_force = not update.stale and update.phase in (Phase.RIDING, Phase.COUNTDOWN)
        colour = theme.MODE_COLOURS[update.word] if in_force else theme.FAINT
        if update.warm_up_w is not None and not update.stale:
            colour = theme.MUTED
        _write_power(
            painter, 0.26 * width, baseline, Run(f"{_target_w(update):.0f}", 48 * unit, colour), 0.52 * width
        )
        yours = Run(number, 38 * unit, theme.TEXT if number.isdigit() else theme.FAINT)
        if number.isdigit() and update.phase is not Phase.COUNTDOWN:
            arrow = ""
            if in_force and update.power_3s_w is not None and not update.on_target:
                arrow = "▲" if update.power_3s_w < update.target_w else "▼"
            _write_power(painter, 0.79 * width, baseline, yours, 0.4 * width, Run(arrow, 0, colour))
        else:
            write(painter, 0.79 * width, baseline, yours, anchor=0.5)
        name = "first target" if update.phase in (Phase.READY, Phase.COUNTDOWN) else "target"
        # The corner has another word, and a colour never goes without its own.
        name += "" if in_force else f", {effort_word(update.word)}"
        small = Run(caption, max(4.4 * unit, 9), theme.MUTED, bold=False)
        why = small._replace(text=_why(update) or name)
        if in_force and _why(update):
            why = Run(why.text, max(7.5 * unit, 9), theme.TEXT)
        for centre, run, room in ((0.26, why, 0.52), (0.79, small, 0.4)):
            write(
                painter, centre * width, baseline + 5 * unit + run.height, run, anchor=0.5, room=room * width
            )

    def _draw_gauge(self, painter: QPainter, box: QRectF) -> None:
        update, middle, size = self._update, box.center(), box.height()
        reach = box.width() / 2 - size
        block(painter, QRectF(0, middle.y() - size / 8, box.width(), size / 4), theme.BORDER)
        riding = update.phase is Phase.RIDING and not update.stale
        colour = theme.MODE_COLOURS[update.word] if riding else theme.FAINT
        half = reach / GAUGE_BANDS
        # Nothing is too much for Max, and nothing too little for Coast.
        left = 0 if update.mode is Mode.COAST else middle.x() - half
        right = box.width() if update.mode is Mode.MAX else middle.x() + half
        block(
            painter, QRectF(left, middle.y() - size / 3, right - left, size / 1.5), theme.faded(colour, 0.5)
        )
        block(painter, QRectF(middle.x() - size / 16, box.top(), size / 8, size), colour)
        if update.power_3s_w is None:
            return
        bands = (update.power_3s_w - update.target_w) / max(update.band_w[1] - update.target_w, 1)
        x = middle.x() + half * min(max(bands, -GAUGE_BANDS), GAUGE_BANDS)
        painter.setPen(QPen(QColor(theme.BACKGROUND), size / 8))
        painter.setBrush(QColor(theme.TEXT))
        painter.drawEllipse(QPointF(x, middle.y()), size * 0.54, size * 0.54)


def _write_power(
    painter: QPainter, centre: float, baseline: float, number: Run, room: float, arrow: Run | None = None
) -> None:
    """The arrow stands over the unit, and points the way that the power should go."""
    scale = min(1, room / width_of(number, Run(" W", 0.24 * number.height)))
    number = number._replace(height=scale * number.height)
    unit = Run(" W", 0.24 * number.height, theme.MUTED if arrow else number.colour)
    write(painter, centre, baseline, number, unit, anchor=0.5)
    if arrow:
        right = centre + width_of(number, unit) / 2
        write(
            painter,
            right,
            baseline - 0.68 * number.height,
            arrow._replace(height=0.26 * number.height),
            anchor=1,
        )


def _state(update: Update) -> tuple[str, str]:
    """The word in the corner, and its colour."""
    if update.phase is Phase.FINISHED:
        return "Finished" if update.distance_m >= update.length_m else "Ended", theme.TEXT
    if update.phase is Phase.PAUSED:
        return "Paused", theme.TEXT
    if update.stale:
        return "No data", theme.DANGER if update.phase is Phase.RIDING else theme.MUTED
    if update.phase is Phase.READY:
        return "Warm-up", theme.MUTED
    return effort_word(update.word), theme.MODE_COLOURS[update.word]


def _target_w(update: Update) -> float:
    return update.target_w if update.warm_up_w is None else update.warm_up_w


def _why(update: Update) -> str:
    """What the big number is for, if that needs saying."""
    if update.warm_up_w is not None:
        return f"To warm up. The race starts at {update.target_w:.0f} W"
    return update.reason if update.phase is Phase.RIDING and not update.stale else ""


def _right_half(update: Update) -> tuple[str, str]:
    if update.countdown_s is not None:
        return str(max(math.ceil(update.countdown_s), 1)), "get ready"
    return "–" if update.power_3s_w is None else f"{update.power_3s_w:.0f}", "you, 3 s"


def _short_distance(distance_m: float, units: Units) -> str:
    """In steps of ten, so that the last digit does not flicker."""
    if distance_m >= (0.2 if units.miles else 0.99) * units.distance_unit_m:
        return units.distance(distance_m)
    return f"{max(math.ceil(distance_m / units.height_unit_m / 10), 1) * 10} {units.height_unit}"
