"""A device's name, typed in or picked from what a search finds."""

import threading

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QComboBox, QProgressBar, QWidget

from coach.riding.kinds.kind import Found, Search
from coach.ui import theme
from coach.ui.error_log import guarded
from coach.ui.tasks import Task
from coach.ui.widgets import button, column, label, restyle, row


class Finder(QWidget):
    """It searches only when asked to, because a search writes to serial ports and turns the radio on."""

    named = Signal(str)

    def __init__(self, what: str, when_empty: str, search: Search | None) -> None:
        super().__init__()
        self._search = search
        self._cancel = threading.Event()
        self._searching = False
        self._task = Task(self)
        self._task.failed.connect(lambda message: self._show(Found([], message)))
        self.name = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.name.setAccessibleName(what)
        self.name.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        if editor := self.name.lineEdit():
            editor.setPlaceholderText(when_empty)
        self.name.currentTextChanged.connect(lambda text: self.named.emit(text.strip()))
        self.search = button("Search", self._toggle)
        self.search.setAccessibleDescription(what)
        self.search.setMinimumWidth(84)
        self._busy = QProgressBar(minimum=0, maximum=0)
        self._busy.setAccessibleName("Searching")
        self.report = label(role="caption", wrap=True)
        top = row(self.name, self.search)
        top.setStretch(0, 1)
        self.setLayout(column(top, self._busy, self.report, gap=theme.TIGHT))
        self.search.setVisible(search is not None)
        self._set_searching(False)

    def set_name(self, name: str) -> None:
        if name != self.name.currentText().strip():
            with QSignalBlocker(self.name):
                self.name.setEditText(name)

    def cancel(self) -> None:
        """It lets go of the ports, which a ride may be about to open."""
        if self._searching:
            self._cancel.set()
            self._task.cancel()
            self._set_searching(False)

    @guarded
    def hideEvent(self, event: QHideEvent) -> None:
        self.cancel()

    def _toggle(self) -> None:
        if self._searching or (search := self._search) is None:
            self.cancel()
            return
        typed, cancel = self.name.currentText().strip(), threading.Event()
        self._cancel = cancel
        self._set_searching(True)
        self._task.run(lambda: search(typed, cancel), self._show)

    def _set_searching(self, searching: bool) -> None:
        self._searching = searching
        self.search.setText("Cancel" if searching else "Search")
        self._busy.setVisible(searching)
        self.report.hide()

    def _show(self, found: Found) -> None:
        self._set_searching(False)
        if found.usable:
            before = self.name.currentText().strip()
            with QSignalBlocker(self.name):
                self.name.clear()
                self.name.addItems(found.usable)
                self.name.setCurrentIndex(found.usable.index(before) if before in found.usable else 0)
            self.named.emit(self.name.currentText())
        self.report.setText(found.report)
        restyle(self.report, "role", "caption" if found.usable else "warning")
        self.report.show()
