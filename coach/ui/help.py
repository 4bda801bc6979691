"""Help and About. They need no network and no other file."""

from PySide6.QtCore import Qt, qVersion
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QFormLayout, QStackedWidget, QWidget

from coach.files.folders import data_folder
from coach.files.logs import error_log_path
from coach.files.version import version
from coach.fitting.values import VALUES
from coach.ui import theme
from coach.ui.widgets import STRETCH, EmptyState, Segmented, button, column, label, panel, row, scrolled

_STEPS = {
    "Plan": "Drop a course on the window, and choose Race or Triathlon. Derny finds the watts for each part "
    "of the road. Export puts them on your head unit, or on paper for your stem.",
    "Ride": "Rehearse the plan on a trainer. The target follows how you really ride. With no trainer, choose "
    "the simulated rider.",
    "Review": "Every ride is kept. The review shows where the time went. Drop a ride's file on the window "
    "to review one from outdoors.",
    "Rider": "FTP and weight are enough to begin, and the rest is marked Assumed. Drop a folder of rides "
    "on the window, or ride a test, and Derny measures it.",
    "Coaching": "The rider and the bike at the top of the window hold for every page. The Team tab plans a "
    "course for all your riders at once.",
}
_WORDS = {
    VALUES[key].label: f"{VALUES[key].meaning}."
    for key in ("ftp_w", "cp_w", "w_prime_j", "bike.cda_m2", "bike.crr")
} | {
    "Normalized power": "The steady power that would tire you as much as the ride does.",
    "Intensity factor": "Normalized power as a share of FTP. 1.00 is all that you have for an hour.",
    "TSS": "Training stress. An hour at FTP scores 100.",
    "Variability index": "Normalized power over mean power. 1.00 is perfectly even.",
    "Baseline": "The plan that a change is measured against.",
}
_KEYS = {
    "Ctrl+1": "Plan. With 2, 3 and 4: Ride, Review and Rider",
    "Ctrl+O": "Open a course, plan, ride or rider",
    "Ctrl+L": "The library",
    "Ctrl+S": "Save the plan in the library",
    "Ctrl+E": "Export the plan",
    "Ctrl+N": "New rider",
    "Ctrl+Z": "Undo a change to the rider, or to the course in its editor",
    "F11": "Full screen. Esc leaves it",
    "Tab": "The next control. The arrow keys move a slider, or the cursor on a chart",
}


class HelpDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("How Derny works")
        self.resize(720, 500)
        native = QKeySequence.SequenceFormat.NativeText
        keys = {QKeySequence(key).toString(native): text for key, text in _KEYS.items()}
        topics = {"First steps": _STEPS, "Words": _WORDS, "Keys": keys}
        self.topics, stack = Segmented("Topic", list(topics)), QStackedWidget()
        for entries in topics.values():
            form = QFormLayout(horizontalSpacing=theme.MARGIN, verticalSpacing=14)
            form.setContentsMargins(0, 8, 0, 0)
            for name, text in entries.items():
                form.addRow(label(name, "strong"), label(text, "muted", wrap=True))
            stack.addWidget(scrolled(panel(form)))
        self.topics.changed.connect(stack.setCurrentIndex)
        title = row(label("How Derny works", "title"), STRETCH, self.topics)
        self.setLayout(column(title, stack, row(STRETCH, button("Close", self.reject)), margin=theme.MARGIN))


class AboutDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("About Derny")
        self.about = EmptyState(
            f"Derny {version()}",
            "Paces a cyclist through a time trial.\n\n"
            f"Your riders, plans and rides are in\n{data_folder()}\n\n"
            f"If something goes wrong, send\n{error_log_path()}\n\n"
            f"The window is made with Qt {qVersion()}, under the LGPL.",
            button("Close", self.reject),
        )
        self.about.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setLayout(column(self.about, margin=theme.MARGIN))
