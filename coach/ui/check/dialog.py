"""Takes a rider through the check of their device, and shows what it found."""

from dataclasses import asdict
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, QUrl
from PySide6.QtGui import QDesktopServices, QHideEvent
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from coach.checking.check import INSTRUCTIONS, TITLES, USUAL_S, Check, Progress
from coach.checking.results import LOAD_QUESTION, NUMBERS_QUESTION, numbers, save_report
from coach.checking.verdict import Outcome, compared, has_passed, judge
from coach.files.preferences import Preferences
from coach.ui import theme
from coach.ui.error_log import guarded
from coach.ui.tasks import Task, save_in_background
from coach.ui.widgets import STRETCH, Figure, Role, button, column, label, panel, restyle, row
from hardware.reports.report import Report

ROLES: dict[Outcome, Role] = {"passed": "good", "failed": "error", "skipped": "muted"}
INTRODUCTION = (
    "It takes two minutes on the bike: pedal easily, compare the numbers with the device's own, and, if "
    "Derny sets its load, feel a light one come on and go off."
)


class CheckDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        spec: str,
        sensors: tuple[int, ...] = (),
        control: bool = False,
        seconds: float = USUAL_S,
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Check a device")
        self.resize(920, 420)
        self.report_path: Path | None = None
        self._new_check = lambda: Check(spec, sensors, control, seconds)
        self._units = Preferences().units
        self._names: set[str] = set()
        self._progress: Progress | None = None
        self._questions: list[tuple[str, str]] = []
        self._task = Task(self)
        self._task.failed.connect(self._show_failure)
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._show_progress)
        self.title, self.text = label(role="title"), label(role="heading", wrap=True)
        self.note = label(role="muted", wrap=True)
        self.note.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._bar = QProgressBar(maximum=1000, textVisible=False)
        self._bar.setAccessibleName("This step")
        self.figures = {caption: Figure(caption) for caption in numbers({}, self._units)}
        for figure in self.figures.values():
            # They are read from the saddle.
            figure.value.setStyleSheet("font-size: 44px")
        self._figures = panel(row(*self.figures.values(), gap=2 * theme.MARGIN))
        self.findings = {step: (label(role="strong"), label(wrap=True)) for step in TITLES}
        self.start = button("Start the check", self._start, "primary")
        self.yes = button("Yes", lambda: self._answer(True), "primary")
        self.no = button("No", lambda: self._answer(False))
        self.skip = button("I can't tell", lambda: self._answer(None))
        self.show_report = button("Show the report", self._open_folder)
        self._lay_out()
        self._show("Check your device", INTRODUCTION, self.start)

    def _lay_out(self) -> None:
        lines = []
        for outcome, message in self.findings.values():
            outcome.setFixedWidth(160)
            outcome.setAlignment(Qt.AlignmentFlag.AlignTop)
            lines.append(row(outcome, message))
        self._findings = panel(column(*lines, gap=theme.TIGHT))
        answers = (self.start, self.yes, self.no, self.skip, self.show_report)
        self._parts: tuple[QWidget, ...] = (self._bar, self._figures, self._findings, *answers)
        buttons = row(*answers, STRETCH, button("Close", self.reject))
        middle = (self._bar, self._figures, self._findings, self.note)
        self.setLayout(column(self.title, self.text, *middle, STRETCH, buttons, margin=theme.MARGIN))

    @guarded
    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self._timer.stop()
            self._task.cancel()

    def _show(self, title: str, text: str, *parts: QWidget, note: str = "") -> None:
        self.title.setText(title)
        self.text.setText(text)
        self.text.setVisible(bool(text))
        self.note.setText(note)
        for part in self._parts:
            part.setVisible(part in parts)
        for first in {self.start, self.yes} & {*parts}:
            first.setFocus()

    def _show_numbers(self, values: dict[str, float | None]) -> None:
        for caption, text in numbers(values, self._units).items():
            self.figures[caption].set(text or "–")

    def _start(self) -> None:
        def take(progress: Progress) -> None:
            self._progress = progress
            # Once the dialog has closed this raises, which ends the check and releases the load.
            self._task.progress(progress.share)

        def work() -> Report:
            check = self._new_check()
            self._names = check.names
            return check.run(take)

        self._progress = Progress("connect", 0.0, None, "")
        self._show_progress()
        self._timer.start()
        self._task.run(work, self._begin_questions)

    def _show_progress(self) -> None:
        if progress := self._progress:
            step = progress.step
            self._show(TITLES[step], INSTRUCTIONS[step], self._bar, self._figures, note=progress.note)
            self._bar.setValue(round(1000 * progress.share))
            self._show_numbers(asdict(progress.reading) if progress.reading else {})

    def _begin_questions(self, report: Report) -> None:
        self._timer.stop()
        self._report, means = report, compared(report)
        self._show_numbers(means)
        self._questions = [("numbers_match", NUMBERS_QUESTION)] * (means["power_w"] is not None)
        self._questions += [("felt_load", LOAD_QUESTION)] * (report.load_w is not None)
        self._ask_or_conclude()

    def _answer(self, answer: bool | None) -> None:
        setattr(self._report, self._questions.pop(0)[0], answer)
        self._ask_or_conclude()

    def _ask_or_conclude(self) -> None:
        if self._questions:
            question, answers = self._questions[0][1], (self.yes, self.no, self.skip)
            figures = [self._figures] if question == NUMBERS_QUESTION else []
            note = "These are the means while you compared." if figures else ""
            self._show("You can stop pedalling", question, *figures, *answers, note=note)
            return
        findings = {finding.step: finding for finding in judge(self._report)}
        for step, (outcome, message) in self.findings.items():
            outcome.setVisible(step in findings)
            message.setVisible(step in findings)
            if finding := findings.get(step):
                outcome.setText(f"{TITLES[step]}: {finding.outcome}")
                restyle(outcome, "role", ROLES[finding.outcome])
                message.setText(finding.message)
        title = "The check passed" if has_passed([*findings.values()]) else "The check failed"
        self.start.setText("Check again")
        self._show(title, "", self._findings, self.start, note="\n".join(self._report.warnings))
        report, names = self._report, self._names
        save_in_background(self, lambda: save_report(report, names), self._show_saved, self._add_note)

    def _show_saved(self, path: Path) -> None:
        self.report_path = path
        self._add_note(f"The report is saved as “{path.name}”, with names and ids blanked.")
        self.show_report.show()

    def _add_note(self, note: str) -> None:
        self.note.setText(f"{self.note.text()}\n{note}".strip())

    def _show_failure(self, message: str) -> None:
        self._timer.stop()
        self._show("The check could not run", message, self.start)

    def _open_folder(self) -> None:
        if self.report_path:
            QDesktopServices.openUrl(QUrl.fromLocalFile(self.report_path.parent))
