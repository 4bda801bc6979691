"""The parts that pages are built from. They show text as text: a name holding `<b>` is never markup."""

import html
from collections.abc import Callable, Iterable, Sequence
from typing import Literal

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QAction, QIcon, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QBoxLayout,
    QButtonGroup,
    QFrame,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QScrollArea,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

import assets
from coach.ui import theme
from coach.units import effort_word

Role = Literal[
    "body", "title", "heading", "strong", "figure", "muted", "caption", "good", "warning", "error", "problem"
]
ButtonKind = Literal["plain", "primary", "quiet", "danger", "segment", "page", "close", "tag", "link"]
Tone = Literal["info", "good", "warning", "error"]
# In a row or column: a widget, a layout, a fixed gap in pixels, or STRETCH.
Part = QWidget | QLayout | int | None
STRETCH = None
_FLOATING_PX = 720


def restyle(widget: QWidget, name: str, value: str) -> None:
    """Change a property that the style sheet reads."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def set_tip(widget: QWidget, text: str) -> None:
    """Qt guesses whether a tool tip is markup, so make it markup that says just `text`."""
    widget.setToolTip(f"<span>{html.escape(text)}</span>" if text else "")


def label(text: str = "", role: Role = "body", wrap: bool = False) -> QLabel:
    result = QLabel()
    result.setTextFormat(Qt.TextFormat.PlainText)
    result.setText(text)
    result.setProperty("role", role)
    result.setWordWrap(wrap)
    return result


class ElidedLabel(QLabel):
    """One line for a user's text of any length: it ends in … rather than widen the window."""

    def __init__(self, text: str = "", role: Role = "body") -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setText(text)
        self.setProperty("role", role)

    def minimumSizeHint(self) -> QSize:
        return QSize(24, self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width() + 1)
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment() | Qt.TextFlag.TextSingleLine, text)


def take_typing() -> None:
    """Hand over what is half typed. A click moves no focus, so the field would not know to."""
    focused = QApplication.focusWidget()
    if isinstance(focused, QAbstractSpinBox):
        focused.interpretText()
    elif isinstance(focused, QLineEdit) and focused.isModified():
        focused.editingFinished.emit()


class Button(QPushButton):
    def __init__(self, text: str, kind: ButtonKind = "plain") -> None:
        super().__init__(text.replace("&", "&&"))
        self.setProperty("kind", kind)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        # The focus ring is for the keyboard; a click leaves none.
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        # Enter presses it too, as it would in a dialog.
        self.setAutoDefault(True)
        self.pressed.connect(take_typing)

    def setMenu(self, menu: QMenu) -> None:  # type: ignore[override]
        super().setMenu(menu)
        self.setText(self.text().rstrip())
        self.setProperty("arrow", True)
        menu.aboutToHide.connect(self._unlight)

    def _unlight(self) -> None:
        """A menu swallows the mouse's leaving, and the button would stay lit."""
        self.setAttribute(Qt.WidgetAttribute.WA_UnderMouse, False)
        self.update()


def button(
    text: str, on_click: Callable[[], object] | None = None, kind: ButtonKind = "plain", tip: str = ""
) -> QPushButton:
    result = Button(text, kind)
    set_tip(result, tip)
    if on_click:
        result.clicked.connect(lambda: on_click())
    return result


def menu_button(text: str, kind: ButtonKind = "plain", tip: str = "") -> QPushButton:
    """Add to its `menu()`."""
    result = button(text, None, kind, tip)
    result.setMenu(QMenu(result))
    return result


def add_item(menu: QMenu, text: str, chosen: Callable[[], object], aside: str = "") -> QAction:
    """`text` may be a user's, of any length."""
    text = menu.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, 360)
    action = menu.addAction((f"{text}\t{aside}" if aside else text).replace("&", "&&"))
    action.triggered.connect(take_typing)
    action.triggered.connect(lambda: chosen())
    return action


def one_of(buttons: Iterable[QPushButton], parent: QWidget) -> QButtonGroup:
    """Tab stops at the chosen button, and the arrow keys choose another."""
    group = QButtonGroup(parent)
    for index, choice in enumerate(buttons):
        choice.setCheckable(True)
        group.addButton(choice, index)

    def move_stop() -> None:
        for choice in group.buttons():
            choice.setFocusPolicy(Qt.FocusPolicy.TabFocus if choice.isChecked() else Qt.FocusPolicy.NoFocus)

    group.idToggled.connect(move_stop)
    return group


def row(*parts: Part, gap: int = theme.TIGHT, margin: int = 0) -> QHBoxLayout:
    layout = QHBoxLayout()
    _fill(layout, parts, gap, margin)
    return layout


def column(*parts: Part, gap: int = theme.GAP, margin: int = 0) -> QVBoxLayout:
    layout = QVBoxLayout()
    _fill(layout, parts, gap, margin)
    return layout


def _fill(layout: QBoxLayout, parts: Iterable[Part], gap: int, margin: int) -> None:
    layout.setSpacing(gap)
    layout.setContentsMargins(margin, margin, margin, margin)
    for part in parts:
        if part is STRETCH:
            layout.addStretch(1)
        elif isinstance(part, int):
            layout.addSpacing(part)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)


def panel(layout: QLayout) -> QWidget:
    """A bare widget around a layout, to hide or stack it as one."""
    result = QWidget()
    result.setLayout(layout)
    return result


def scrolled(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    content.setProperty("role", content.property("role") or "scrolled")
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return area


class Card(QFrame):
    """A raised surface. Add to `body`; `header` is the title's row, for buttons at its right."""

    def __init__(self, title: str = "", *parts: Part) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.title = label(title, "heading")
        self.header = row(self.title, STRETCH) if title else row()
        self.body = column(self.header, *parts, gap=12, margin=theme.GAP)
        self.setLayout(self.body)


class Figure(QWidget):
    """A headline number under its caption, with an optional note below."""

    def __init__(self, caption: str, value: str = "–", note: str = "") -> None:
        super().__init__()
        self.caption, self.value = label(caption, "caption"), label(role="figure")
        self.note = ElidedLabel(role="caption")
        self.setLayout(column(self.caption, self.value, self.note, STRETCH, gap=2))
        self.set(value, note)

    def set(self, value: str, note: str = "") -> None:
        self.value.setText(value)
        self.note.setText(note)
        self.note.setVisible(bool(note))
        self.setAccessibleName(f"{self.caption.text()}: {value} {note}".strip())


class Banner(QFrame):
    """A message in the page, in place of a dialog. It is hidden while it has nothing to say."""

    def __init__(self, closable: bool = True) -> None:
        super().__init__()
        self.setProperty("role", "banner")
        self._message = label(wrap=True)
        self._message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._host: QWidget | None = None
        self._on_action: Callable[[], object] | None = None
        self._on_dismiss: Callable[[], object] | None = None
        self.action = button("", lambda: self._on_action and self._on_action())
        layout = row(self._message, self.action)
        layout.setStretch(0, 1)
        layout.setContentsMargins(14, 8, 8, 8)
        if closable:
            close = button("", self.dismiss, "close")
            close.setIcon(QIcon(str(assets.icon("close.svg"))))
            close.setAccessibleName("Dismiss the message")
            layout.addWidget(close)
        self.setLayout(layout)
        self.hide()

    def tell(
        self,
        message: str,
        tone: Tone = "info",
        action: tuple[str, Callable[[], object]] | None = None,
        on_dismiss: Callable[[], object] | None = None,
    ) -> None:
        """`action` is a button's text and what it does. An empty message hides the banner."""
        self._message.setText(message)
        self._on_dismiss = on_dismiss
        restyle(self, "kind", tone)
        text, self._on_action = action or ("", None)
        self.action.setText(text)
        self.action.setVisible(bool(action))
        self.setVisible(bool(message))
        self._place()

    def float_over(self, host: QWidget) -> None:
        """Stand over the foot of `host`, outside its layout."""
        self._host = host
        self.setParent(host)
        host.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place()
        return False

    def _place(self) -> None:
        if (host := self._host) is None or not self.text():
            return
        buttons_px = 70 + (self.action.sizeHint().width() if self.action.text() else 0)
        line_px = self._message.fontMetrics().horizontalAdvance(self.text()) + buttons_px
        width = min(line_px, _FLOATING_PX, host.width() - 2 * theme.MARGIN)
        height = max(self.heightForWidth(width), 44)
        self.setGeometry((host.width() - width) // 2, host.height() - height - theme.MARGIN, width, height)
        self.raise_()

    def set_text_size(self, size_px: int) -> None:
        self._message.setFont(theme.font(size_px))

    def clear(self) -> None:
        self.tell("")

    def dismiss(self) -> None:
        if self._on_dismiss:
            self._on_dismiss()
        self.clear()

    def text(self) -> str:
        return self._message.text()


class EmptyState(QWidget):
    """What an empty page shows: what it is for, and the buttons that fill it."""

    def __init__(self, title: str, text: str, *buttons: QWidget) -> None:
        super().__init__()
        mark = QLabel()
        mark.setPixmap(QIcon(str(assets.icon("derny.svg"))).pixmap(72, 72))
        self.title, self.text = label(title, "title"), label(text, "muted", wrap=True)
        self.text.setFixedWidth(480)
        for part in (mark, self.title, self.text):
            part.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.buttons = row(STRETCH, *buttons, STRETCH, gap=12)
        words = row(STRETCH, self.text, STRETCH)
        self.setLayout(column(STRETCH, mark, self.title, words, 8, self.buttons, 48, STRETCH, gap=12))


class Segmented(QFrame):
    """One choice among a few, all in view. `changed` gives the index that the user chose."""

    changed = Signal(int)

    def __init__(self, name: str, options: Sequence[str], current: int | None = 0) -> None:
        super().__init__()
        self.setProperty("role", "segments")
        self.setAccessibleName(name)
        self.buttons = [button(option, kind="segment") for option in options]
        self._group = one_of(self.buttons, self)
        self.setLayout(row(*self.buttons, gap=2, margin=2))
        if current is not None:
            self.set_current(current)
        self._group.idClicked.connect(self.changed)

    def current(self) -> int:
        return self._group.checkedId()

    def set_current(self, index: int) -> None:
        self.buttons[index].setChecked(True)


class Table(QTableWidget):
    """Read-only rows. The first `text_columns` are set left, the rest right; `wide` takes the spare room."""

    def __init__(self, name: str, headings: Sequence[str], text_columns: int = 1, wide: int = 0) -> None:
        super().__init__(0, len(headings))
        self.setAccessibleName(name)
        self._text_columns, self._wide = text_columns, wide
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(34)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(wide, QHeaderView.ResizeMode.Stretch)
        for index, heading in enumerate(headings):
            self.setHorizontalHeaderItem(index, self._cell(heading, index))

    def set_rows(self, rows: Sequence[Sequence[str]]) -> None:
        # Emptied first, or the columns would be measured again after every cell.
        self.setRowCount(0)
        self.setRowCount(len(rows))
        self.model().blockSignals(True)
        for number, cells in enumerate(rows):
            for index, text in enumerate(cells):
                self.setItem(number, index, self._cell(text, index))
        self.model().blockSignals(False)
        self.resizeColumnsToContents()
        # That measured the wide column too, which must go back to taking the spare room.
        self.horizontalHeader().setSectionResizeMode(self._wide, QHeaderView.ResizeMode.Stretch)

    def _cell(self, text: str, index: int) -> QTableWidgetItem:
        cell = QTableWidgetItem(text)
        side = Qt.AlignmentFlag.AlignLeft if index < self._text_columns else Qt.AlignmentFlag.AlignRight
        cell.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
        return cell


def legend(colours: dict[str, str]) -> QWidget:
    """A dot and a word for each colour; `legend(theme.MODE_COLOURS)` explains the modes."""
    parts: list[Part] = []
    if colours.keys() >= theme.MODE_COLOURS.keys():
        colours = {effort_word(word): colour for word, colour in colours.items()}
    for word, colour in colours.items():
        dot = QFrame()
        dot.setFixedSize(10, 10)
        dot.setStyleSheet(f"background: {colour}; border-radius: 5px;")
        parts.append(row(dot, label(word, "caption"), gap=6))
    return panel(row(*parts, gap=14))
