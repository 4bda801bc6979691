"""The display with its controls under it, and the keys that work them."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QPushButton, QStackedWidget, QWidget

from coach.guided.roll_down import RollDownProgress
from coach.live.inputs import Command
from coach.live.update import Phase, Update
from coach.ui import theme
from coach.ui.devices.roll_down_guide import RollDownGuide
from coach.ui.ride.display import RideDisplay
from coach.ui.ride.small_window import SmallWindow
from coach.ui.ride.sounds import Speaker, cue_between
from coach.ui.screen.covering import covers, move_clear
from coach.ui.widgets import STRETCH, ElidedLabel, button, column, restyle, row
from coach.units import Units
from hardware.screen.box import Box

if TYPE_CHECKING:
    from coach.ui.shell import Shell
    from policies.policy import Policy

Key = Qt.Key
START_WORDS = {Phase.READY: "Start", Phase.COUNTDOWN: "Not yet", Phase.PAUSED: "Resume"}


class Riding(QWidget):
    commanded = Signal(Command)
    end_asked = Signal()

    def __init__(self, shell: "Shell") -> None:
        super().__init__()
        self._shell = shell
        self._speaker = Speaker()
        self._source_words = ""
        self.display = RideDisplay()
        self.guide, self._calibration = RollDownGuide(), RollDownProgress()
        self._views = QStackedWidget()
        self._views.addWidget(self.display)
        self._views.addWidget(self.guide)
        self.small_window = SmallWindow(shell.preferences)
        self._in_a_game = False
        self.start = button("Start", self._start, tip="Start, pause or resume (Space)")
        self.start.setMinimumWidth(100)
        self.easier = self._command("Easier", Command.EASIER, "Plan the rest for 2% less CP (↓ or −)")
        self.harder = self._command("Harder", Command.HARDER, "Plan the rest for 2% more CP (↑ or +)")
        self.roll_down = self._command("Roll-down", Command.ROLL_DOWN, "Calibrate the CompuTrainer (C)")
        self.state = ElidedLabel(role="muted")
        self.focus = _switch("Focus", "Only the target and your power (F)", self._set_focus_view)
        self.small = _switch("On top", "A small window that stays over other programs (T)", self._set_small)
        self.sound = _switch("Sound off", "A tone before each change (S)", self._set_sound)
        self.full_screen = button("Full screen", shell.toggle_full_screen, "quiet", "F11; Esc leaves it")
        self.end = button("End ride", self.end_asked.emit, tip="The ride so far is kept (E)")
        self._keys = {
            Key.Key_Space: self.start,
            **dict.fromkeys((Key.Key_Down, Key.Key_Minus), self.easier),
            **dict.fromkeys((Key.Key_Up, Key.Key_Plus, Key.Key_Equal), self.harder),
            Key.Key_C: self.roll_down,
            Key.Key_F: self.focus,
            Key.Key_T: self.small,
            Key.Key_S: self.sound,
            Key.Key_E: self.end,
        }
        self._lay_out()
        self.focus.setChecked(shell.preferences.get("focus_view", False))
        self.sound.setChecked(shell.preferences.get("sound", True))
        self.small_window.closed.connect(lambda: self.small.setChecked(False))
        self.small_window.start.clicked.connect(self.start.click)
        self.small_window.key_pressed.connect(self.keyPressEvent)
        shell.units_changed.connect(self._set_units)
        self._set_units(shell.units)

    def _lay_out(self) -> None:
        views = row(self.focus, self.small, self.sound, self.full_screen, gap=4)
        commands = row(self.start, 8, self.easier, self.harder, self.roll_down)
        layout = column(self._views, row(commands, 8, self.state, STRETCH, views, 8, self.end), gap=18)
        layout.setContentsMargins(32, theme.GAP, 32, 12)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def begin(self, policy: "Policy", source_words: str, in_a_game: bool = False) -> None:
        """A game's start line does not wait for a countdown, so there the rider marks it."""
        self._source_words, self._in_a_game = source_words, in_a_game
        self.display.readout.in_a_game = self.small_window.readout.in_a_game = in_a_game
        self.display.set_policy(policy)

    def show_update(self, update: Update) -> None:
        before = self.display.last_update
        self.display.show_update(update)
        if self.small.isChecked():
            self.small_window.show_update(update)
        self._show_controls(update)
        self._show_guide(update)
        if before and self.sound.isChecked() and (tune := cue_between(before, update)):
            self._speaker.play(tune)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        control = self._keys.get(Key(event.key()))
        chord = event.modifiers() & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier)
        if control is None or chord:
            event.ignore()
        elif not event.isAutoRepeat() and not control.isHidden():
            control.click()

    def _show_guide(self, update: Update) -> None:
        if update.rolling_down:
            if self._views.currentWidget() is not self.guide:
                self._calibration = RollDownProgress()
            self._calibration.take_speed(update.speed_m_s)
            self.guide.show_state(self._calibration, update.speed_m_s, update.status, self._shell.units)
        self._views.setCurrentWidget(self.guide if update.rolling_down else self.display)

    def _show_controls(self, update: Update) -> None:
        standing = update.phase in (Phase.READY, Phase.PAUSED)
        marking = self._is_marking(update)
        self.start.setText("Mark the start line" if marking else START_WORDS.get(update.phase, "Pause"))
        self.start.setEnabled(not (marking and update.stale))
        self.small_window.start.setText(self.start.text())
        self.small_window.start.setEnabled(self.start.isEnabled())
        restyle(self.start, "kind", "primary" if standing else "plain")
        self.end.setText("Back" if update.phase in (Phase.READY, Phase.COUNTDOWN) else "End ride")
        for action, control in (("easier", self.easier), ("harder", self.harder)):
            restyle(control, "kind", "primary" if update.offer and update.offer.action == action else "plain")
        self.roll_down.setVisible(standing and update.status.calibrated is not None)
        self.roll_down.setText("End roll-down" if update.rolling_down else "Roll-down")
        words = []
        if update.cp_change or update.solving:
            change = f"{update.cp_change:+.0%}".replace("-", "−")
            words = [f"Planning for CP {change}…" if update.solving else f"CP {update.cp_w:.0f} W ({change})"]
        status = update.status
        words.append(status.device or self._source_words)
        if standing and status.calibrated:
            words.append(f"calibrated at {status.roll_down_lb:.2f} lb")
        self.state.setText("  ·  ".join(words))

    def _is_marking(self, update: Update | None) -> bool:
        return self._in_a_game and update is not None and update.phase is Phase.READY

    def _start(self) -> None:
        self.commanded.emit(Command.GO if self._is_marking(self.display.last_update) else Command.START_PAUSE)

    def _command(self, text: str, command: Command, tip: str) -> QPushButton:
        return button(text, lambda: self.commanded.emit(command), tip=tip)

    def _set_units(self, units: Units) -> None:
        self.display.set_units(units)
        self.small_window.readout.units = units

    def _set_focus_view(self, on: bool) -> None:
        self.display.set_focus_view(on)
        self._shell.preferences.set("focus_view", on)

    def _set_sound(self, on: bool) -> None:
        self.sound.setText("Sound on" if on else "Sound off")
        self._shell.preferences.set("sound", on)

    def _set_small(self, on: bool) -> None:
        if not on:
            self.small_window.close()
            self._shell.setWindowState(self._shell.windowState() & ~Qt.WindowState.WindowMinimized)
        elif update := self.display.last_update:
            self.small_window.show_update(update)
            self.small_window.show()
            self._uncover([Box(*sides) for sides in update.status.watching])

    def _uncover(self, boxes: list[Box]) -> None:
        """Get both windows off the numbers that are being read from the screen."""
        if covers([self.small_window], boxes):
            move_clear(self.small_window, boxes)
        if covers([self._shell], boxes):
            self._shell.setWindowState(self._shell.windowState() | Qt.WindowState.WindowMinimized)


def _switch(text: str, tip: str, on_toggle: Callable[[bool], None]) -> QPushButton:
    switch = button(text, kind="quiet", tip=tip)
    switch.setCheckable(True)
    switch.toggled.connect(on_toggle)
    return switch
