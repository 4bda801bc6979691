"""The bar along the top of the window: the pages, the choice of rider and bike, and the menus."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QFrame, QLabel, QMenuBar, QSizePolicy

import assets
from coach.ui import theme
from coach.ui.choosers import Chooser
from coach.ui.widgets import STRETCH, button, label, one_of, row
from policies.rider import Rider


class TopBar(QFrame):
    page_chosen = Signal(str)

    def __init__(self, pages: Sequence[str]) -> None:
        super().__init__()
        self.setProperty("role", "bar")
        mark = QLabel()
        mark.setPixmap(QIcon(str(assets.icon("derny.svg"))).pixmap(30, 30))
        self.tabs = {
            name: button(name.capitalize(), kind="page", tip=f"Ctrl+{number}")
            for number, name in enumerate(pages, start=1)
        }
        one_of(self.tabs.values(), self).idClicked.connect(lambda index: self.page_chosen.emit(pages[index]))
        self.rider, self.bike = Chooser("Rider", 170), Chooser("Bike", 130)
        # macOS takes it to the top of the screen.
        self.menus = QMenuBar(self)
        self.menus.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        tabs = row(*self.tabs.values(), gap=4)
        layout = row(
            mark, label("Derny", "heading"), 28, tabs, STRETCH, self.rider, self.bike, 12, self.menus
        )
        layout.setContentsMargins(theme.MARGIN, 8, theme.GAP, 8)
        self.setLayout(layout)

    def show_page(self, name: str) -> None:
        self.tabs[name].setChecked(True)

    def show_rider(self, rider: Rider | None) -> None:
        self.rider.show_choice(rider.name if rider else "No rider yet")
        self.bike.show_choice(rider.bike_title if rider else "")
        self.bike.setVisible(rider is not None)
