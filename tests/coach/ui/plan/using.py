"""What a user does to the window."""

import warnings

from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QLineEdit


def drop(window, *paths):
    dragged = QMimeData()
    dragged.setUrls([QUrl.fromLocalFile(path) for path in paths])
    how = Qt.DropAction.CopyAction, dragged, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    # Qt 6.12 would rather have a QPointF, which older ones refuse.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        entering = QDragEnterEvent(QPoint(600, 400), *how)
    QApplication.sendEvent(window, entering)
    QApplication.sendEvent(window, QDropEvent(QPointF(600, 400), *how))


def enter(field, text):
    """Type over what is in a field, and press Enter."""
    box = getattr(field, "edit", field)
    assert box.isVisible() and box.isEnabled()
    box.setFocus()
    box.selectAll()
    QTest.keyClick(box, Qt.Key.Key_Delete)
    QTest.keyClicks(box, text)
    QTest.keyClick(box, Qt.Key.Key_Return)


def dialog(window, kind=QDialog):
    return [found for found in window.findChildren(kind) if found.isVisible()][-1]


def choose_path(window, path):
    """Returns the name that was offered."""
    chooser = dialog(window, QFileDialog)
    name = chooser.findChild(QLineEdit, "fileNameEdit")
    offered = name.text()
    name.setText(str(path))
    chooser.accept()
    return offered


def choose(menu, start):
    menu.aboutToShow.emit()
    next(action for action in menu.actions() if action.text().startswith(start)).trigger()


def choose_device(window, start):
    """In the export dialog, and then Save."""
    sheet = dialog(window)
    sheet.devices.setCurrentItem(sheet.devices.findItems(start, Qt.MatchFlag.MatchStartsWith)[0])
    sheet.save.click()


def cells(table):
    return [
        [table.item(row, column).text() for column in range(table.columnCount())]
        for row in range(table.rowCount())
    ]
