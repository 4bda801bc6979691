"""The choice of what to ride with. All that it shows follows from the table of sources."""

from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QWidget

from coach.files.folders import data_subfolder
from coach.files.preferences import Preferences
from coach.live.setup import Setup, TrainerMode
from coach.riding.kinds.bluetooth import find_straps
from coach.riding.kinds.kind import Search, SourceKind
from coach.riding.sources import KINDS, SOURCES
from coach.ui.devices.choice import Choice
from coach.ui.devices.finder import Finder
from coach.ui.devices.roll_down_dialog import RollDownDialog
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

LOADS: dict[TrainerMode, tuple[str, str]] = {
    "slope": ("Slope", "It feels like the road. You meet the target with your gears."),
    "erg": ("ERG", "The trainer holds the target for you, except for All out and Coast."),
}


class SourcePicker(QWidget):
    """`kinds` are the sources on offer. With `choose_load` off it does not ask for slope or ERG."""

    changed = Signal()

    def __init__(
        self, preferences: Preferences, kinds: tuple[str, ...] = KINDS, choose_load: bool = True
    ) -> None:
        super().__init__()
        self._preferences = preferences
        kinds = tuple(name for name in kinds if SOURCES[name].in_window)
        self._choice = choice = Choice(preferences, kinds)
        self._choose_load = choose_load
        self.kind = QComboBox()
        self.kind.setAccessibleName("What to ride with")
        # By the name of each kind whose detail is typed or searched for.
        self.finders: dict[str, Finder] = {}
        for name in kinds:
            self.kind.addItem(SOURCES[name].title, name)
            if (detail := SOURCES[name].detail) and (detail.search or not detail.file_filters):
                self.finders[name] = self._finder(name, detail.title, detail.when_empty, detail.search)
        self.kind.currentIndexChanged.connect(self._choose_kind)
        self.file_name = ElidedLabel()
        self.browse = button("Choose…", self._browse)
        self.set_up = button("Set up…", self._set_up_screen, tip="Mark the numbers on the other app's screen")
        self.sensor = self._finder(
            "sensor",
            "Sensor's number",
            "The only power sensor in range",
            lambda _, cancel: choice.kind.find_sensors(choice.detail(choice.kind.name), cancel),  # type: ignore[misc]
        )
        self.control = self._tick("control", "Let Derny set the trainer's resistance")
        self.load = Segmented("The trainer's load", [title for title, _ in LOADS.values()])
        self.load.changed.connect(lambda index: self._keep("erg", list(LOADS)[index] == "erg"))
        self.calibrate = button("Calibrate…", self._calibrate, tip="Guide me through the roll-down")
        self.check = button(
            "Check this device…", self._check, tip="See that it works, and get a report to send"
        )
        self.note = label(role="caption", wrap=True)
        self.wears_strap = self._tick("wears_strap", "Bluetooth heart-rate strap")
        self.strap_name = self._finder("strap", "Heart-rate strap", "The nearest strap", find_straps)
        self._lay_out()
        self._show()

    def _lay_out(self) -> None:
        file_row = row(self.file_name, STRETCH, self.browse, self.set_up)
        self._file_row, self._load_row = panel(file_row), panel(row(self.load, STRETCH, self.calibrate))
        self._check_row = panel(row(self.check, STRETCH))
        details = (*self.finders.values(), self._file_row, self.sensor, self.control, self._load_row)
        self.setLayout(
            column(self.kind, *details, self.note, self.wears_strap, self.strap_name, self._check_row, gap=10)
        )

    @property
    def source_kind(self) -> SourceKind:
        return self._choice.kind

    def setup(self) -> Setup:
        return self._choice.setup

    def spec(self) -> str:
        return self.setup().source

    def strap(self) -> str | None:
        """None for no strap, and "" for the nearest."""
        return self.setup().strap

    def is_complete(self) -> bool:
        """False while a file or a screen layout is still to be chosen."""
        return not self._choice.missing

    @guarded
    def showEvent(self, event: QShowEvent) -> None:
        """Another page's picker may have changed the choice."""
        self._show()

    def _finder(self, key: str, what: str, when_empty: str, search: Search | None) -> Finder:
        finder = Finder(what, when_empty, search)
        finder.named.connect(lambda name: self._keep(f"last_{key}", name))
        return finder

    def _tick(self, key: str, words: str) -> QCheckBox:
        box = QCheckBox(words)
        box.clicked.connect(lambda ticked: self._keep(key, ticked))
        return box

    def _choose_kind(self) -> None:
        self._keep("source", self.kind.currentData())
        if self.source_kind.physics == "game":
            # Unlike a search for devices, a look at a game disturbs nothing.
            self.finders[self.source_kind.name].search.click()

    def _keep(self, key: str, value: str | bool) -> None:
        self._preferences.set(key, value)
        self._show()

    def _show(self) -> None:
        choice, kind = self._choice, self._choice.kind
        with QSignalBlocker(self.kind):
            self.kind.setCurrentIndex(self.kind.findData(kind.name))
        for key, finder in (*self.finders.items(), ("sensor", self.sensor), ("strap", self.strap_name)):
            finder.set_name(choice.detail(key))
        for name, finder in self.finders.items():
            finder.setVisible(name == kind.name)
        self._file_row.setVisible(bool(kind.detail and kind.detail.file_filters))
        self.file_name.setVisible(kind.name not in self.finders)
        self.set_up.setVisible(kind.name == "screen")
        self.file_name.setText(Path(choice.detail(kind.name)).name or "No file chosen")
        set_tip(self.file_name, choice.detail(kind.name))
        self.sensor.setVisible(kind.find_sensors is not None)
        self.control.setVisible(kind.load == "on request")
        self.control.setChecked(choice.ticked("control"))
        asks_load = choice.sets_load and self._choose_load
        self._load_row.setVisible(asks_load or kind.has_roll_down)
        self.load.setVisible(asks_load)
        self.load.set_current(list(LOADS).index(choice.trainer_mode))
        self.calibrate.setVisible(kind.has_roll_down)
        self.note.setText(choice.missing or (LOADS[choice.trainer_mode][1] if asks_load else kind.note))
        self.note.setVisible(bool(self.note.text()))
        restyle(self.note, "role", "warning" if choice.missing else "caption")
        self.wears_strap.setVisible(not kind.played)
        self.wears_strap.setChecked(choice.ticked("wears_strap"))
        self.strap_name.setVisible(self.strap() is not None)
        self._check_row.setVisible(not kind.played)
        self.check.setEnabled(not choice.missing)
        self.changed.emit()

    def _browse(self) -> None:
        kind = self._choice.kind
        assert kind.detail
        key, filters = f"last_{kind.name}", kind.detail.file_filters
        dialog = choose_file(self, kind.detail.title, lambda path: self._keep(key, str(path)), filters)
        if kind.name == "screen" and data_subfolder("layouts").is_dir():
            dialog.setDirectory(str(data_subfolder("layouts")))

    def _set_up_screen(self) -> None:
        from coach.ui.screen.setup import ScreenSetup

        dialog = ScreenSetup(self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.accepted.connect(lambda: self._keep("last_screen", str(dialog.layout_path or "")))
        dialog.open()

    def _calibrate(self) -> None:
        self._stop_searching()
        RollDownDialog(
            self, self._choice.detail(self.source_kind.name) or None, self._preferences.units
        ).open()

    def _check(self) -> None:
        from coach.ui.check.dialog import CheckDialog

        self._stop_searching()
        setup = self.setup()
        CheckDialog(self, setup.source, setup.sensors, setup.control).open()

    def _stop_searching(self) -> None:
        for finder in (*self.finders.values(), self.sensor):
            finder.cancel()
