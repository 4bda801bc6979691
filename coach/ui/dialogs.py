"""Questions for the user. None of them blocks: the answer goes to a function, and a ride goes on behind."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QStandardPaths, Qt, QUrl
from PySide6.QtWidgets import QDialog, QFileDialog, QLineEdit, QTreeView, QWidget

from coach.files.preferences import Preferences
from coach.ui import theme
from coach.ui.widgets import STRETCH, button, column, label, row


def choose_files(
    parent: QWidget, title: str, chosen: Callable[[list[Path]], object], filters: str = ""
) -> QFileDialog:
    dialog = _file_dialog(parent, title, filters, chosen)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    dialog.open()
    return dialog


def choose_file(
    parent: QWidget, title: str, chosen: Callable[[Path], object], filters: str = ""
) -> QFileDialog:
    """`filters` is in Qt's form: `Courses (*.gpx *.csv);;All files (*)`."""
    dialog = _file_dialog(parent, title, filters, lambda paths: chosen(paths[0]))
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.open()
    return dialog


def choose_folder(parent: QWidget, title: str, chosen: Callable[[Path], object]) -> QFileDialog:
    dialog = _file_dialog(parent, title, "", lambda paths: chosen(paths[0]))
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.open()
    return dialog


def choose_save_path(
    parent: QWidget, title: str, file_name: str, chosen: Callable[[Path], object], filters: str = ""
) -> QFileDialog:
    """A name typed without an extension gets that of `file_name`."""
    dialog = _file_dialog(parent, title, filters, lambda paths: chosen(paths[0]))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(Path(file_name).suffix)
    dialog.selectFile(file_name)
    dialog.open()
    return dialog


def _file_dialog(
    parent: QWidget, title: str, filters: str, chosen: Callable[[list[Path]], object]
) -> QFileDialog:
    preferences = Preferences()
    dialog = QFileDialog(parent, title, preferences.get("folder", str(Path.home())), filters)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.resize(860, 520)
    place = QStandardPaths.StandardLocation
    places = (place.HomeLocation, place.DesktopLocation, place.DocumentsLocation, place.DownloadLocation)
    folders = [Path(QStandardPaths.writableLocation(place)) for place in places]
    usual = [QUrl.fromLocalFile(folder) for folder in folders if folder.is_dir()]
    dialog.setSidebarUrls([*dialog.sidebarUrls(), *usual])
    if (files := dialog.findChild(QTreeView)) is not None:
        files.hideColumn(2)
        for index, width in ((0, 380), (1, 100), (3, 160)):
            files.setColumnWidth(index, width)

    def accept() -> None:
        paths = [Path(name) for name in dialog.selectedFiles()]
        preferences.set("folder", str(paths[0].parent))
        chosen(paths)

    dialog.accepted.connect(accept)
    return dialog


def ask_name(parent: QWidget, title: str, offered: str, verb: str, named: Callable[[str], object]) -> QDialog:
    dialog = QDialog(parent)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setWindowTitle(title)
    dialog.setMinimumWidth(460)
    name = QLineEdit(offered, maxLength=120)
    name.setAccessibleName("Name")
    name.selectAll()
    agree = button(verb, dialog.accept, "primary")
    buttons = row(STRETCH, button("Cancel", dialog.reject), agree)
    dialog.setLayout(column(label(title, "heading"), name, buttons, margin=theme.MARGIN))
    agree.setDefault(True)
    dialog.accepted.connect(lambda: named(name.text().strip() or offered))
    dialog.open()
    return dialog


def confirm(parent: QWidget, question: str, detail: str, verb: str, agreed: Callable[[], object]) -> QDialog:
    """Ask before something that cannot be undone. `verb` is on the button that does it."""
    dialog = QDialog(parent)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setWindowTitle("Derny")
    dialog.setMinimumWidth(420)
    buttons = row(STRETCH, button("Cancel", dialog.reject), button(verb, dialog.accept, "primary"))
    words = label(question, "heading", wrap=True), label(detail, "muted", wrap=True)
    dialog.setLayout(column(*words, buttons, margin=theme.MARGIN))
    dialog.accepted.connect(agreed)
    dialog.open()
    return dialog
