"""The Ride display, with the controls of a player under it."""

import time

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QComboBox, QProxyStyle, QSlider, QStyle, QWidget

from coach.live.update import Update
from coach.review.player import SPEEDS, Player
from coach.review.review import Review
from coach.ui.error_log import guarded
from coach.ui.ride.display import RideDisplay
from coach.ui.widgets import button, column, label, row
from coach.units import clock

_FRAME_MS = 50
_STEPS_PER_S = 10
_SKIP_S = 5.0


class _JumpToClick(QProxyStyle):
    def styleHint(self, hint: QStyle.StyleHint, *rest: object, **named: object) -> int:  # type: ignore[override]
        if hint == QStyle.StyleHint.SH_Slider_AbsoluteSetButtons:
            return Qt.MouseButton.LeftButton.value
        return super().styleHint(hint, *rest, **named)  # type: ignore[arg-type]


class Replay(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.player: Player | None = None
        self.display = RideDisplay()
        self.play_button = button("Play", self.toggle, "primary", "Space")
        self.play_button.setFixedWidth(84)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("Position in the ride")
        style = _JumpToClick("Fusion")
        style.setParent(self.slider)
        self.slider.setStyle(style)
        self.slider.setPageStep(60 * _STEPS_PER_S)
        self.slider.valueChanged.connect(lambda steps: self.seek(steps / _STEPS_PER_S))
        self.elapsed = label(role="muted")
        self.speed = QComboBox()
        self.speed.setAccessibleName("Playing speed")
        self.speed.activated.connect(self._set_speed)
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._tick)
        self._ticked_s = 0.0
        layout = column(self.display, row(self.play_button, self.slider, self.elapsed, self.speed, gap=12))
        layout.setStretch(0, 1)
        self.setLayout(layout)
        for keys, command in {
            "Space": self.toggle,
            "Left": lambda: self._skip(-_SKIP_S),
            "Right": lambda: self._skip(_SKIP_S),
            "+": lambda: self._set_speed(self.speed.currentIndex() + 1),
            "=": lambda: self._set_speed(self.speed.currentIndex() + 1),
            "-": lambda: self._set_speed(self.speed.currentIndex() - 1),
        }.items():
            # PySide ignores a context that is given by keyword.
            QShortcut(QKeySequence(keys), self, command).setContext(
                Qt.ShortcutContext.WidgetWithChildrenShortcut
            )

    def set_review(self, review: Review) -> None:
        """Its player must have been made already, off this thread."""
        self.player = player = review.player
        self.display.set_policy(review.policy)
        self.speed.clear()
        for speed in sorted({*SPEEDS, player.speed}):
            self.speed.addItem(f"{speed:g}×", speed)
        self.speed.setCurrentIndex(self.speed.findData(player.speed))
        self.slider.blockSignals(True)
        self.slider.setRange(int(player.start_s * _STEPS_PER_S), int(player.duration_s * _STEPS_PER_S) + 1)
        self.slider.blockSignals(False)
        self.set_playing(False)

    def toggle(self) -> None:
        self.set_playing(not self._timer.isActive())

    def set_playing(self, playing: bool) -> None:
        if player := self.player:
            player.playing, self._ticked_s = playing, time.monotonic()
            self.seek(0.0 if playing and player.position_s >= player.duration_s else player.position_s)

    def seek(self, position_s: float) -> None:
        if self.player:
            self._show(self.player, self.player.seek(max(position_s, self.player.start_s)))

    @guarded
    def hideEvent(self, event: QHideEvent) -> None:
        self.set_playing(False)

    def _skip(self, by_s: float) -> None:
        if self.player:
            self.seek(self.player.position_s + by_s * max(self.player.speed, 1))

    def _set_speed(self, index: int) -> None:
        if self.player and 0 <= index < self.speed.count():
            self.speed.setCurrentIndex(index)
            self.player.speed = self.speed.currentData()

    def _tick(self) -> None:
        before_s, self._ticked_s = self._ticked_s, time.monotonic()
        if self.player and not self.slider.isSliderDown():
            # After the computer has slept, the ride goes on from where it was.
            self._show(self.player, self.player.advance(min(self._ticked_s - before_s, 1.0)))

    def _show(self, player: Player, update: Update) -> None:
        self.display.show_update(update)
        self.elapsed.setText(f"{clock(update.time_s)} / {clock(player.race_s)}")
        self.slider.blockSignals(True)
        self.slider.setValue(round(player.position_s * _STEPS_PER_S))
        self.slider.blockSignals(False)
        self.play_button.setText("Pause" if player.playing else "Play")
        if not player.playing:
            self._timer.stop()
        elif not self._timer.isActive():
            self._timer.start()
