"""The step of the roll-down to do now, large enough to read from the saddle."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressBar, QWidget

from coach.guided.roll_down import TOP_SPEED_M_S, RollDownProgress, Step
from coach.ui import theme
from coach.ui.widgets import STRETCH, column, label, restyle, row
from coach.units import Units
from hardware.source import Status

STEP_TITLES = ("Warm up", "Speed up", "Coast", "Store")


class RollDownGuide(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._steps = [label(f"{number}  {title}", "muted") for number, title in enumerate(STEP_TITLES, 1)]
        self.order, self.detail = label(wrap=True), label(role="muted", wrap=True)
        self.speed, self.figure = label(), label(role="muted")
        for part, size_px, bold in (
            (self.order, 40, True),
            (self.detail, 18, False),
            (self.speed, 72, True),
            (self.figure, 18, False),
        ):
            part.setFont(theme.font(size_px, bold))
            part.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.detail.setMinimumHeight(2 * self.detail.fontMetrics().lineSpacing())
        self._bar = QProgressBar(minimum=0, maximum=100)
        self._bar.setAccessibleName("Speed, as a share of what the roll-down needs")
        self._bar.setFixedWidth(420)
        steps, bar = row(STRETCH, *self._steps, STRETCH, gap=32), row(STRETCH, self._bar, STRETCH)
        self.setLayout(
            column(STRETCH, steps, 8, self.order, self.detail, self.speed, bar, self.figure, STRETCH)
        )

    def show_state(
        self, progress: RollDownProgress, speed_m_s: float | None, status: Status, units: Units
    ) -> None:
        order, detail = progress.words(units) if status.connected else ("Not connected", status.message)
        self.order.setText(order)
        self.detail.setText(detail)
        for step, title in zip(Step, self._steps, strict=False):
            restyle(
                title,
                "role",
                "strong" if step is progress.step else "good" if step < progress.step else "muted",
            )
        self.speed.setText("–" if speed_m_s is None else units.speed(speed_m_s))
        self._bar.setValue(round(100 * min((speed_m_s or 0.0) / TOP_SPEED_M_S, 1.0)))
        parts = [f"Runs so far: {progress.runs}"] if progress.runs else []
        if status.roll_down_lb is not None:
            parts.append(
                f"Stored: {status.roll_down_lb:.2f} lb" if status.calibrated else "Not calibrated yet"
            )
        self.figure.setText("  ·  ".join(parts))
