"""A guided test on screen, to be read from the saddle. Any key or click stops it."""

import math
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QHideEvent, QKeyEvent, QPainter
from PySide6.QtWidgets import QApplication, QWidget

from coach.guided.cue import Cue
from coach.guided.protocols import CAUTION, Protocol
from coach.live.update import Phase
from coach.ui import theme
from coach.ui.error_log import guarded
from coach.ui.ride.awake import KeepAwake
from coach.ui.ride.canvas import Canvas, Run, write
from coach.ui.ride.sounds import Speaker
from coach.ui.tasks import Task
from coach.ui.widgets import STRETCH, Banner, button, column, label, row
from coach.units import clock
from hardware.source import Status

if TYPE_CHECKING:
    from coach.guided.session import GuidedSession, Outcome


class CueDisplay(Canvas):
    def __init__(self) -> None:
        super().__init__("The test's step")
        self.cue: Cue | None = None

    def show_cue(self, cue: Cue) -> None:
        self.cue = cue
        figures = ", ".join(f"{number} {unit} {caption}" for number, unit, caption in self._figures())
        self.announce(f"{cue.title}. {cue.prompt} {figures}".strip())

    def _figures(self) -> list[tuple[str, str, str]]:
        cue = self.cue
        if cue is None or cue.all_out or (cue.stale and cue.phase is Phase.READY):
            return []
        figures = [] if cue.target_w is None else [(f"{cue.target_w:.0f}", "W", "target")]
        cadence = "" if cue.cadence_rpm is None else f", at {cue.cadence_rpm:.0f} rpm"
        figures.append(("–" if cue.power_w is None else f"{cue.power_w:.0f}", "W", f"you{cadence}"))
        if cue.left_s is not None:
            figures.append((clock(math.ceil(cue.left_s)), "", f"to {cue.next_title.lower() or 'the end'}"))
        return figures

    def draw(self, painter: QPainter, width: float, height: float) -> None:
        cue, unit, middle = self.cue, min(height, width / 2), width / 2
        assert cue
        if cue.all_out:
            title, baseline = Run(cue.title.upper(), 0.3 * unit, theme.MODE_COLOURS["Max"]), 0.54 * height
        else:
            title, baseline = Run(cue.title, 0.09 * unit), 0.18 * height
        write(painter, middle, baseline, title, anchor=0.5, room=width)
        prompt = Run(cue.prompt, 0.045 * unit, theme.MUTED, False)
        write(painter, middle, baseline + 0.13 * height, prompt, anchor=0.5, room=width)
        figures = self._figures()
        for index, (number, its_unit, caption) in enumerate(figures):
            x, room = width * (index + 0.5) / len(figures), 0.9 * width / len(figures)
            runs = Run(number, 0.19 * unit), Run(f" {its_unit}", 0.06 * unit, theme.MUTED)
            write(painter, x, 0.7 * height, *runs, anchor=0.5, room=room)
            write(
                painter,
                x,
                0.81 * height,
                Run(caption, 0.04 * unit, theme.MUTED, False),
                anchor=0.5,
                room=room,
            )


class Prompter(QWidget):
    """`ended` gives the Outcome, once the trainer is released and the recording closed."""

    ended = Signal(object)
    failed = Signal(str)
    _cued = Signal(object, object)
    _over = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.session: GuidedSession | None = None
        self.display, self.banner = CueDisplay(), Banner(closable=False)
        self.start = button("Start the test", self._start, "primary")
        self.stop = button("Stop", self._stop)
        layout = column(
            self.banner, self.display, row(label(CAUTION, "muted"), STRETCH, self.stop, self.start)
        )
        layout.setStretchFactor(self.display, 1)
        self.setLayout(layout)
        self._awake, self._speaker = KeepAwake(self), Speaker()
        self._opening = Task(self)
        self._opening.failed.connect(self._fail)
        self._cued.connect(self._show, Qt.ConnectionType.QueuedConnection)
        self._over.connect(self._end, Qt.ConnectionType.QueuedConnection)

    def open(
        self,
        protocol: Protocol,
        spec: str,
        strap: str | None,
        sensors: tuple[int, ...] = (),
        control: bool = False,
    ) -> None:
        def make() -> "GuidedSession":
            from coach.guided.session import GuidedSession

            return GuidedSession(protocol, spec, self._cued.emit, self._over.emit, strap, sensors, control)

        def begin(session: "GuidedSession") -> None:
            self.session = session
            self._awake.set(True)
            self._opening.run(session.open, lambda _: None)

        self._show(Cue(Phase.READY, protocol.name, "Connecting…", stale=True), Status(connected=True))
        self._opening.run(make, begin)

    def close_question(self) -> tuple[str, str, str] | None:
        riding = self.session and self.display.cue and self.display.cue.phase is Phase.RIDING
        return ("Quit in the middle of this test?", "A test cannot be resumed.", "Quit") if riding else None

    def shut(self) -> None:
        """As the window closes: wait until the load is released and the recording is safe."""
        self._opening.cancel()
        if self.session:
            self.session.close()
        self._let_go()

    def _start(self) -> None:
        if self.session:
            self.session.start()

    def _stop(self) -> None:
        if self.session:
            self.session.stop()
        else:
            self._opening.cancel()
            self.failed.emit("")

    def _show(self, cue: Cue, status: Status) -> None:
        before, waiting = self.display.cue, cue.phase is Phase.READY
        if cue.phase is Phase.FINISHED:
            return
        if before and before.phase is Phase.READY and not waiting:
            self._app().installEventFilter(self)
            self.stop.setFocus()
        if before and not waiting and (tune := _tune(before, cue)):
            self._speaker.play(tune)
        self.display.show_cue(cue)
        lost = "No power is coming from the trainer, so its load is off." * (cue.stale and not waiting)
        words = " ".join(filter(None, (status.message or lost, *status.warnings)))
        self.banner.tell(words, "error" if lost else "warning")
        self.stop.setText("Back" if waiting else "Stop")
        self.start.setVisible(waiting)
        if self.start.isEnabled() == cue.stale:
            self.start.setEnabled(not cue.stale)
            self.start.setFocus()
        if self.session:
            self.session.confirm_shown()

    def _end(self, outcome: "Outcome") -> None:
        self._let_go()
        self.ended.emit(outcome)

    def _fail(self, message: str) -> None:
        self._let_go()
        self.failed.emit(message)

    def _let_go(self) -> None:
        self.session = None
        self._awake.set(False)
        self._app().removeEventFilter(self)

    def _app(self) -> QObject:
        app = QApplication.instance()
        assert app
        return app

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        pressed = event.type() in (
            QEvent.Type.KeyPress,
            QEvent.Type.ShortcutOverride,
            QEvent.Type.MouseButtonPress,
        )
        if not pressed or not isinstance(watched, QWidget):
            return False
        # The key that started the test may still be down.
        if self.session and not (isinstance(event, QKeyEvent) and event.isAutoRepeat()):
            self.session.stop()
        event.accept()
        return True

    @guarded
    def hideEvent(self, event: QHideEvent) -> None:
        """On another page, the trainer is wanted for something else."""
        if self.session and not event.spontaneous():
            self.session.stop()


def _tune(before: Cue, now: Cue) -> str:
    if now.title != before.title:
        return "finish" if before.all_out else "go" if now.all_out else "count"
    if now.left_s is None or before.left_s is None:
        return ""
    return "count" if now.left_s <= 3 and math.ceil(now.left_s) != math.ceil(before.left_s) else ""
