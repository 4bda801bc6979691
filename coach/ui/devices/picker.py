"""The choice of what to ride with."""

from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QWidget

from coach.files.folders import data_subfolder
from coach.files.preferences import Preferences
from coach.live.setup import TrainerMode
from coach.riding.sources import KINDS
from coach.ui.devices.choice import Choice
from coach.ui.devices.finder import Finder
from coach.ui.devices.roll_down_dialog import RollDownDialog
from coach.ui.devices.searches import Search, find_computrainers, find_straps, find_trainers
from coach.ui.dialogs import choose_file
from coach.ui.error_log import guarded
from coach.ui.widgets import (
    STRETCH,
    ElidedLabel,
    Segmented,
    button,
    column,
    label,
    panel,
    restyle,
    row,
    set_tip,
)

TITLES = {
    "computrainer": "CompuTrainer",
    "bluetooth": "Bluetooth trainer or power meter",
    "screen": "PerfPro, or another app's screen",
    "file": "A ride file",
    "sim": "A simulated rider",
}
NOTES = {
    "screen": "That app runs the trainer. If it rides this course too, start Derny first.",
    "file": "Shows the coaching that this ride would have had.",
    "sim": "Try Derny without a bike. Choose your trainer above to ride yourself.",
}
LOADS: dict[TrainerMode, tuple[str, str]] = {
    "slope": ("Slope", "It feels like the road. You meet the target with your gears."),
    "erg": ("ERG", "The trainer holds the target for you, except for Max and Coast."),
}


class SourcePicker(QWidget):
    """`kinds` are the sources on offer. With `choose_load` off it does not ask for slope or ERG."""

    changed = Signal()

    def __init__(
        self, preferences: Preferences, kinds: tuple[str, ...] = KINDS, choose_load: bool = True
    ) -> None:
        super().__init__()
        self._preferences = preferences
        self._choice = Choice(preferences, kinds)
        self._choose_load = choose_load
        self.kind = QComboBox()
        self.kind.setAccessibleName("What to ride with")
        for kind in sorted(kinds, key=list(TITLES).index):
            self.kind.addItem(TITLES[kind], kind)
        self.kind.currentIndexChanged.connect(self._set_kind)
        self.port = self._finder("computrainer", "Serial port", "Find its port for me", find_computrainers)
        self.device = self._finder("bluetooth", "Bluetooth device", "The nearest one", find_trainers)
        self.file_name = ElidedLabel()
        self.browse = button("Choose…", self._browse)
        self.set_up = button("Set up…", self._set_up_screen, tip="Mark the numbers on the other app's screen")
        self.note = label(role="caption", wrap=True)
        self.load = Segmented("The trainer's load", [title for title, _ in LOADS.values()])
        self.load.changed.connect(self._set_load)
        self.calibrate = button("Calibrate…", self._calibrate, tip="Guide me through the roll-down")
        self.wears_strap = QCheckBox("Bluetooth heart-rate strap")
        self.wears_strap.clicked.connect(self._set_wears_strap)
        self.strap_name = self._finder("strap", "Heart-rate strap", "The nearest strap", find_straps)
        self._lay_out()
        self._show()

    def _lay_out(self) -> None:
        file_row = row(self.file_name, self.browse, self.set_up)
        file_row.setStretch(0, 1)
        self._file_row, self._load_row = panel(file_row), panel(row(self.load, STRETCH, self.calibrate))
        details = (self.port, self.device, self._file_row, self._load_row, self.note)
        self.setLayout(column(self.kind, *details, self.wears_strap, self.strap_name, gap=10))

    def spec(self) -> str:
        return self._choice.spec

    def strap(self) -> str | None:
        """None for no strap, and "" for the nearest."""
        return self._choice.strap

    def trainer_mode(self) -> TrainerMode:
        return self._choice.trainer_mode

    def is_complete(self) -> bool:
        """False while a file or a screen layout is still to be chosen."""
        return not self._choice.missing

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        """Another page's picker may have changed the choice."""
        self._show()

    def _finder(self, kind: str, what: str, when_empty: str, search: Search) -> Finder:
        finder = Finder(what, when_empty, search)
        finder.named.connect(lambda name: self._set_detail(kind, name))
        return finder

    def _show(self) -> None:
        choice, kind = self._choice, self._choice.kind
        with QSignalBlocker(self.kind):
            self.kind.setCurrentIndex(self.kind.findData(kind))
        for finder, key in (
            (self.port, "computrainer"),
            (self.device, "bluetooth"),
            (self.strap_name, "strap"),
        ):
            finder.set_name(choice.detail(key))
        self.port.setVisible(kind == "computrainer")
        self.device.setVisible(kind == "bluetooth")
        self._file_row.setVisible(kind in ("file", "screen"))
        self.set_up.setVisible(kind == "screen")
        self.file_name.setText(
            Path(choice.detail(kind)).name or ("No layout" if kind == "screen" else "No file")
        )
        set_tip(self.file_name, choice.detail(kind))
        asks_load = choice.sets_load and self._choose_load
        self._load_row.setVisible(asks_load or kind == "computrainer")
        self.load.setVisible(asks_load)
        self.load.set_current(list(LOADS).index(choice.trainer_mode))
        self.calibrate.setVisible(kind == "computrainer")
        self.note.setText(
            choice.missing or (LOADS[choice.trainer_mode][1] if asks_load else NOTES.get(kind, ""))
        )
        self.note.setVisible(bool(self.note.text()))
        restyle(self.note, "role", "warning" if choice.missing else "caption")
        self.wears_strap.setVisible(choice.has_rider)
        self.wears_strap.setChecked(choice.wears_strap)
        self.strap_name.setVisible(choice.strap is not None)
        self.changed.emit()

    def _set_kind(self) -> None:
        self._choice.kind = self.kind.currentData()
        self._show()

    def _set_detail(self, kind: str, detail: str | Path) -> None:
        self._choice.set_detail(kind, str(detail))
        self._show()

    def _set_load(self, index: int) -> None:
        self._choice.trainer_mode = list(LOADS)[index]
        self._show()

    def _set_wears_strap(self, wears: bool) -> None:
        self._choice.wears_strap = wears
        self._show()

    def _browse(self) -> None:
        kind = self._choice.kind
        title = "Choose a ride to play" if kind == "file" else "Choose a screen layout"
        filters = "" if kind == "file" else "Screen layouts (*.toml)"
        dialog = choose_file(self, title, lambda path: self._set_detail(kind, path), filters)
        if kind == "screen" and data_subfolder("layouts").is_dir():
            dialog.setDirectory(str(data_subfolder("layouts")))

    def _set_up_screen(self) -> None:
        from coach.ui.screen.setup import ScreenSetup

        dialog = ScreenSetup(self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.accepted.connect(lambda: self._set_detail("screen", dialog.layout_path or ""))
        dialog.open()

    def _calibrate(self) -> None:
        self.port.cancel()
        RollDownDialog(self, self._choice.detail("computrainer") or None, self._preferences.units).open()
