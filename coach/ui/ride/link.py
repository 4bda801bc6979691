"""The window's end of a live session: it opens and closes off the GUI thread, and updates cross to it."""

import math
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from coach.desktop.collector import set_aside
from coach.live.inputs import Command
from coach.live.setup import Setup
from coach.live.update import Phase, Update
from coach.ui.tasks import Task

if TYPE_CHECKING:
    from coach.riding.session import Session
    from hardware.source import Source
    from policies.policy import Policy

# A ride played at speed makes far more updates than an eye can follow.
FRAME_MS = 25


class Link(QObject):
    """Only the newest update is handed on, so a busy window never falls behind the ride."""

    updated = Signal(Update)
    # The session has released the trainer and closed its recording.
    ended = Signal()
    failed = Signal(str)
    noted = Signal(str)
    _arrived = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.session: Session | None = None
        self._shown: Update | None = None
        self._called = False
        self._task = Task(self)
        self._task.failed.connect(self._fail)
        self._rest = QTimer(self, singleShot=True, interval=FRAME_MS)
        self._rest.timeout.connect(self._hand_on)
        self._arrived.connect(self._hand_on, Qt.ConnectionType.QueuedConnection)

    def open(self, policy: "Policy", setup: Setup, start: bool, source: "Source | None" = None) -> None:
        """With `start`, the countdown begins as soon as the source is there. At full speed there is none."""
        earlier = self._let_go()

        def make() -> "Session":
            from coach.riding.session import Session

            if earlier:
                # It may hold the very port that is wanted next.
                earlier.close()
            return Session(policy, setup, self._listen, source)

        def begin(session: "Session") -> None:
            self.session = session
            # A full collection would otherwise walk all of numba, and stall the display.
            set_aside("the ride")
            if session.notes:
                self.noted.emit(" ".join(session.notes))
            if start:
                session.send(Command.START if math.isfinite(setup.speed) else Command.GO)
            self._task.run(session.open, lambda _: None)

        self._task.run(make, begin)

    def send(self, command: Command) -> None:
        if self.session:
            self.session.send(command)

    def drop(self) -> None:
        """End the session, and hear no more of it."""
        if session := self._let_go():
            self._task.run(session.close, lambda _: None)

    def close(self, to_resume: bool = False) -> None:
        """As the window closes: wait until the load is released and the recording is safe."""
        session, self.session = self.session, None
        self._task.cancel()
        if session:
            session.close(to_resume)

    def _let_go(self) -> "Session | None":
        session, self.session = self.session, None
        self._task.cancel()
        if session:
            session.send(Command.END)
        return session

    def _listen(self, _update: Update) -> None:
        if not self._called:
            self._called = True
            self._arrived.emit()

    def _hand_on(self) -> None:
        if self._rest.isActive():
            return
        self._called = False
        session = self.session
        update = session.last_update if session else None
        if session is None or update is None or update is self._shown:
            return
        self._shown = update
        self._rest.start()
        if update.phase is Phase.FINISHED:
            self._task.run(session.close, lambda _: self.ended.emit())
        self.updated.emit(update)

    def _fail(self, message: str) -> None:
        self.session = None
        self.failed.emit(message)
