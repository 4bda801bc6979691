"""Buttons that open something: a list of choices, or more of the page."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QMenu, QWidget

import assets
from coach.ui import theme
from coach.ui.widgets import Button, set_tip


class Chooser(Button):
    """A button that shows the current choice of some kind, and opens `items`."""

    def __init__(self, kind: str, width_px: int) -> None:
        super().__init__("")
        self._kind, self._width_px = kind, width_px
        self.items = QMenu(self)
        self.setMenu(self.items)
        self.setFont(theme.font(bold=True))

    def show_choice(self, name: str) -> None:
        shown = self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, self._width_px)
        self.setText(shown.replace("&", "&&"))
        self.setAccessibleName(f"{self._kind}: {name}")
        set_tip(self, f"{self._kind}: {name}")


class Disclosure(Button):
    """A button that shows and hides `content`, which starts hidden."""

    def __init__(self, text: str, content: QWidget) -> None:
        super().__init__(text, "quiet")
        self.setCheckable(True)
        self.toggled.connect(content.setVisible)
        self.toggled.connect(self._point)
        content.hide()
        self._point(False)

    def _point(self, shown: bool) -> None:
        self.setIcon(QIcon(str(assets.icon("down.svg" if shown else "right.svg"))))
