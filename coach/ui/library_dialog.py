"""The library: what has been saved, to open, compare or delete."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QWidget

from coach.files.folders import Subfolder
from coach.planning.library_items import Item, items
from coach.ui import theme
from coach.ui.dialogs import confirm
from coach.ui.planner import Planner
from coach.ui.tasks import Task
from coach.ui.widgets import STRETCH, Segmented, Table, button, column, label, row
from policies.errors import InputError

# Each subfolder, and what it says when it is empty.
_SUBFOLDERS: dict[Subfolder, str] = {
    "plans": "No plans yet. “Save” on the Plan page keeps one here.",
    "courses": "No courses yet. Each one that you open is kept here.",
    "riders": "No riders yet. Make one from the rider's menu at the top of the window.",
    "rides": "No rides yet. Each one that you ride is recorded here.",
}
_SECOND_USES = {"plans": "Compare with this", "riders": "Edit", "rides": "Plan its course"}


class LibraryDialog(QDialog):
    def __init__(
        self, parent: QWidget, planner: Planner, subfolder: Subfolder = "plans", pinning: bool = False
    ) -> None:
        """With `pinning`, it offers only plans, and only to compare."""
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Library")
        self.resize(840, 520)
        self._planner, self._pinning = planner, pinning
        self._items: list[Item] = []
        self._found: list[Item] = []
        self._listing = Task(self)
        self.subfolders = Segmented(
            "Kind of file", [name.capitalize() for name in _SUBFOLDERS], list(_SUBFOLDERS).index(subfolder)
        )
        self.table = Table("Saved files", ["Name", "", "Saved"], text_columns=2)
        self.table.horizontalHeader().setMaximumSectionSize(380)
        rider = planner.state.rider
        self.only = QCheckBox(f"Only {rider.name[:30]}'s".replace("&", "&&") if rider else "")
        self.only.setChecked(rider is not None and not pinning)
        self.only.toggled.connect(self._filter)
        self.note = label(role="muted", wrap=True)
        self.delete = button("Delete…", self._confirm_delete, "danger")
        self.second = button("", self._use_otherwise)
        self.use = button("Compare" if pinning else "Open", self._use, "primary")
        self.use.setDefault(True)
        title = row(
            label("Compare with" if pinning else "Library", "title"), STRETCH, self.only, 8, self.subfolders
        )
        buttons = row(self.delete, STRETCH, button("Close", self.reject), self.second, self.use)
        self.setLayout(column(title, self.table, self.note, buttons, margin=theme.MARGIN))
        self.subfolders.setVisible(not pinning)
        self.subfolders.changed.connect(self._list)
        self.table.itemSelectionChanged.connect(self._show_choice)
        self.table.doubleClicked.connect(self._use)
        self._listing.failed.connect(self.note.setText)
        self.finished.connect(self._listing.cancel)
        self._list()

    @property
    def _subfolder(self) -> Subfolder:
        return list(_SUBFOLDERS)[self.subfolders.current()]

    @property
    def _chosen(self) -> Item | None:
        rows = self.table.selectionModel().selectedRows()
        return self._items[rows[0].row()] if rows else None

    def _list(self) -> None:
        subfolder, units = self._subfolder, self._planner.units
        self._show_items([])
        self.note.setText("Reading…")
        self._listing.run(lambda: items(subfolder, units, self._listing.progress), self._show_items)

    def _show_items(self, found: list[Item]) -> None:
        self._found = found
        self._filter()

    def _filter(self) -> None:
        """A ride from elsewhere names no rider, and so may be anyone's."""
        state = self._planner.state
        self.only.setVisible(self._subfolder in ("plans", "rides") and state.rider is not None)
        everyone = not self.only.isChecked()
        self.table.clearSelection()
        self._items = found = [
            one for one in self._found if everyone or not one.rider or state.owns(one.rider)
        ]
        self.table.set_rows(
            [[one.name, one.detail, f"{one.saved.day} {one.saved:%b %Y, %H:%M}"] for one in found]
        )
        self.table.selectRow(0)
        self._show_choice()

    def _show_choice(self) -> None:
        chosen = self._chosen
        self.note.setText(chosen.note if chosen else "" if self._items else _SUBFOLDERS[self._subfolder])
        self.second.setText(_SECOND_USES.get(self._subfolder, ""))
        comparable = self._subfolder != "plans" or self._planner.bench.policy is not None
        self.second.setVisible(self._subfolder in _SECOND_USES and comparable and not self._pinning)
        for action in (self.delete, self.second, self.use):
            action.setEnabled(chosen is not None)

    def _use(self) -> None:
        planner = self._planner
        uses = {
            "plans": planner.pin_saved if self._pinning else planner.open_saved,
            "courses": planner.open_course,
            "riders": planner.state.choose_rider,
            "rides": planner.shell.open_file,
        }
        if chosen := self._chosen:
            self.accept()
            uses[self._subfolder](chosen.path)

    def _use_otherwise(self) -> None:
        planner = self._planner
        uses = {
            "plans": planner.pin_saved,
            "riders": planner.shell.open_file,
            "rides": lambda path: planner.open_course(path, shelve=False),
        }
        if chosen := self._chosen:
            self.accept()
            uses[self._subfolder](chosen.path)

    def _confirm_delete(self) -> None:
        if chosen := self._chosen:
            confirm(
                self,
                f"Delete “{chosen.name}”?",
                "This cannot be undone.",
                "Delete",
                lambda: self._delete(chosen),
            )

    def _delete(self, item: Item) -> None:
        try:
            self._planner.state.delete(item.path)
        except InputError as error:
            self.note.setText(str(error))
            return
        self._list()
