"""The progress of tasks, with the button that cancels them."""

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from coach.ui.tasks import Task
from coach.ui.widgets import button, row

# Work that ends sooner than this needs no word of waiting, which would only flicker.
_PATIENCE_MS = 400


class Progress(QWidget):
    """It shows itself while a task is slow, and keeps its place meanwhile, so that nothing jumps."""

    def __init__(self, *tasks: Task, cancel: Callable[[], object] | None = None, width_px: int = 90) -> None:
        """Without `cancel`, the button cancels the first task."""
        super().__init__()
        self.bar = QProgressBar(maximum=0)
        self.bar.setAccessibleName("Progress")
        self.bar.setFixedSize(width_px, 6)
        self.cancel = button("Cancel", cancel or tasks[0].cancel, "link")
        self.setLayout(row(self.bar, self.cancel))
        keeping = self.sizePolicy()
        keeping.setRetainSizeWhenHidden(True)
        self.setSizePolicy(keeping)
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._patience.timeout.connect(self.show)
        self.cancel.clicked.connect(self.hide)
        self._tasks = tasks
        for task in tasks:
            task.progressed.connect(self._show_share)
            task.busy_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        self.hide()
        self.bar.setMaximum(0)
        busy = any(task.busy for task in self._tasks)
        (self._patience.start if busy else self._patience.stop)()

    def _show_share(self, share: float) -> None:
        self.bar.setMaximum(100)
        self.bar.setValue(round(100 * share))
