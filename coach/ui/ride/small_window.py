"""The target, the rider's power and W′, in a small window that stays on top of another program."""

from PySide6.QtCore import QByteArray, Qt, Signal
from PySide6.QtGui import QCloseEvent, QKeyEvent
from PySide6.QtWidgets import QWidget

from coach.files.preferences import Preferences
from coach.live.update import Phase, Update
from coach.ui.error_log import guarded
from coach.ui.ride.display import notice_for
from coach.ui.ride.readout import Readout
from coach.ui.ride.tank import Tank
from coach.ui.widgets import Banner, button, column


class SmallWindow(QWidget):
    """It has no parent, or it would be minimised with the main window."""

    closed = Signal()
    key_pressed = Signal(QKeyEvent)

    def __init__(self, preferences: Preferences) -> None:
        super().__init__(None, Qt.WindowType.Window | Qt.WindowType.WindowStaysOnTopHint)
        self.setWindowTitle("Derny: target")
        self._preferences = preferences
        self.readout, self.tank = Readout(focus=True), Tank(compact=True)
        self.notice = Banner(closable=False)
        self.start = button("Start", kind="primary", tip="Space")
        # Space reaches it through the window, like every other key.
        self.start.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        layout = column(self.readout, self.tank, self.notice, self.start, gap=8, margin=12)
        layout.setStretch(0, 6)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.readout.setMinimumSize(260, 110)
        self.tank.setMinimumHeight(22)
        place = QByteArray.fromBase64(preferences.get("small_window", "").encode(errors="replace"))
        if not self.restoreGeometry(place):
            self.resize(460, 260)

    def show_update(self, update: Update) -> None:
        self.readout.show_update(update)
        self.tank.show_update(update)
        self.notice.tell(*notice_for(update))
        self.start.setVisible(update.phase in (Phase.READY, Phase.PAUSED))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.key_pressed.emit(event)

    @guarded
    def closeEvent(self, event: QCloseEvent) -> None:
        self._preferences.set("small_window", bytes(self.saveGeometry().toBase64().data()).decode())
        self.closed.emit()
