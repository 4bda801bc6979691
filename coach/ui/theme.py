"""Colours, type and spacing. Strong colour is kept for the modes, so that it always means effort."""

from string import Template

from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPalette
from PySide6.QtWidgets import QApplication

import assets

BACKGROUND = "#0E1116"
SURFACE = "#161B22"
RAISED = "#212833"
BORDER = "#2C3542"
TEXT = "#EDF1F7"
MUTED = "#9AA4B5"
FAINT = "#5F6B7D"
ACCENT = "#6BA4FF"
PRIMARY = "#2F6FE4"
GOOD = "#4FD1A5"
WARNING = "#F2B84B"
DANGER = "#FF7B72"

# Lines in charts.
W_PRIME = "#D9A0E0"
SPEED = "#A9C3E8"

# By the word of `Target.word`, easiest first. After Okabe and Ito, so that colour-blind eyes tell them apart.
MODE_COLOURS = {
    "Coast": "#7B78F0",
    "Ease": "#8ADAFF",
    "CP": "#19AE7F",
    "Steady": "#19AE7F",
    "Push": "#FFD24A",
    "Max": "#F4602A",
}

FAMILY = "Derny Sans"
TEXT_PX = 14
# Around a page, between cards, and between the controls of a row.
MARGIN = 24
GAP = 16
TIGHT = 8


def font(size_px: float = TEXT_PX, bold: bool = False) -> QFont:
    """The figures are tabular, so a changing number stands still."""
    face = QFont(FAMILY)
    face.setPixelSize(max(1, round(size_px)))
    face.setBold(bold)
    face.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    return face


def faded(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def load_fonts() -> None:
    if not QFontDatabase.hasFamily(FAMILY):
        for path in sorted((assets.FOLDER / "fonts").glob("*.otf")):
            QFontDatabase.addApplicationFont(str(path))


def apply_theme(app: QApplication) -> None:
    if app.font().family() == FAMILY:
        return
    load_fonts()
    app.setStyle("Fusion")
    app.setFont(font())
    app.setPalette(_palette())
    app.setWindowIcon(QIcon(str(assets.icon("derny.svg"))))
    colours = {name: value for name, value in globals().items() if name.isupper() and isinstance(value, str)}
    sheet = Template((assets.FOLDER / "theme.qss").read_text(encoding="utf-8"))
    app.setStyleSheet(sheet.substitute(colours, ICONS=(assets.FOLDER / "icons").as_posix()))


def _palette() -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(RAISED), QColor(BACKGROUND))
    for part, colour in {
        role.Base: SURFACE,
        role.AlternateBase: RAISED,
        role.ToolTipBase: RAISED,
        role.Highlight: PRIMARY,
        role.HighlightedText: TEXT,
        role.Accent: ACCENT,
        role.Link: ACCENT,
        role.PlaceholderText: FAINT,
    }.items():
        palette.setColor(part, QColor(colour))
    for part in (role.WindowText, role.Text, role.ButtonText, role.ToolTipText):
        palette.setColor(part, QColor(TEXT))
        palette.setColor(QPalette.ColorGroup.Disabled, part, QColor(FAINT))
    return palette
