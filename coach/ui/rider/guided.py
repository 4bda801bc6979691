"""Choosing a guided test: the trainer, the three tests, and the checklist of the nine interval tests."""

from collections.abc import Callable
from datetime import datetime
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from coach.files.preferences import Preferences
from coach.fitting.history import NINE, Done, checklist, rested_at
from coach.guided.protocols import CAUTION, WARM_UP_S, Protocol, all_out_test, interval_test, ramp_test
from coach.riding.sources import SOURCES
from coach.ui import theme
from coach.ui.devices.picker import SourcePicker
from coach.ui.dialogs import confirm
from coach.ui.rider.form import NumberBox
from coach.ui.widgets import STRETCH, Banner, Card, Segmented, button, column, label, restyle, row
from policies.fitting.intervals import RECOVERIES_S, cp4_w, recovery_powers_w
from policies.rider import Rider

TEST_SOURCES = tuple(kind.name for kind in SOURCES.values() if kind.for_tests)
WARM_UPS_S = (WARM_UP_S, 300, 60)


class GuidedView(QWidget):
    chosen = Signal(object)
    p_get_measured = Signal(float)
    fit_wanted = Signal()

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._rider: Rider | None = None
        self.picker = SourcePicker(preferences, TEST_SOURCES, choose_load=False)
        self.warm_up = Segmented("Warm-up", [f"{seconds // 60} min" for seconds in WARM_UPS_S])
        self.rest = Banner(closable=False)
        trainer = Card("Trainer", self.picker, row(label("Warm-up"), STRETCH, self.warm_up), STRETCH)
        tests = column(row(self._all_out_card(), self._ramp_card(), gap=theme.GAP), self._intervals_card())
        tests.setStretch(1, 1)
        both = row(trainer, tests, gap=theme.GAP)
        both.setStretch(0, 1)
        both.setStretch(1, 2)
        self.setLayout(column(label(CAUTION, "muted"), self.rest, both, gap=12))

    def _all_out_card(self) -> Card:
        self.all_out = button("Ride the all-out test", lambda: self._choose(all_out_test), "primary")
        words = (
            "Start here. It gives CP, W′ and highest power. Time and power are hidden, so it cannot be paced."
        )
        return Card("3-minute all-out", label(words, "muted", wrap=True), STRETCH, row(self.all_out, STRETCH))

    def _ramp_card(self) -> Card:
        self.ramp = button("Ride the ramp", lambda: self._choose(ramp_test))
        self.p_get = NumberBox("P_GET, as the lab measured it", 0)
        self.p_get.setSpecialValueText("P_GET, W")
        self.p_get.setSuffix(" W")
        self.keep_p_get = button("Save", self._keep_p_get)
        self.keep_p_get.setAccessibleName("Save P_GET")
        words = (
            "25 W more each minute, to exhaustion. It needs a gas analyser: enter the P_GET that it shows."
        )
        controls = row(self.ramp, STRETCH, self.p_get, self.keep_p_get)
        return Card("Ramp, for labs", label(words, "muted", wrap=True), STRETCH, controls)

    def _intervals_card(self) -> Card:
        grid = QGridLayout()
        grid.setSpacing(theme.TIGHT)
        self._powers = [label(role="caption") for _ in range(3)]
        for level, caption in enumerate(self._powers):
            caption.setAlignment(Qt.AlignmentFlag.AlignHCenter)
            grid.addWidget(caption, 0, level + 1)
            grid.setColumnStretch(level + 1, 1)
        for index, seconds in enumerate(RECOVERIES_S):
            grid.addWidget(label(f"{seconds // 60} min", "muted"), index + 1, 0)
        self.cells = {}
        for level, seconds in NINE:
            cell = self.cells[level, seconds] = button("", partial(self._choose_interval, level, seconds))
            grid.addWidget(cell, RECOVERIES_S.index(seconds) + 1, level + 1)
        self._about, self.count = label(role="muted", wrap=True), label(role="muted")
        self.fit = button("See the fit", self.fit_wanted.emit)
        card = Card("Interval tests", self._about, grid, STRETCH)
        card.header.addWidget(self.count)
        card.header.addWidget(self.fit)
        return card

    def show_rider(self, rider: Rider, history: list[Done]) -> None:
        self._rider, done, powers_w = rider, checklist(history), recovery_powers_w(rider)
        guessed = rider.origin("w_prime_j").kind == "assumed"
        first = "Ride the all-out test first: these rest on W′. " if guessed else ""
        self._about.setText(
            f"{first}2 minutes at {cp4_w(rider):.0f} W, a recovery, and 3 minutes all-out. Together they "
            "give the rider's own recovery line. Ride one a day at most."
        )
        for caption, power_w in zip(self._powers, powers_w, strict=True):
            caption.setText(f"Recovery at {power_w:.0f} W")
        for (level, seconds), cell in self.cells.items():
            test = done.get((level, seconds))
            cell.setText(f"✓ Done {test.when:%Y-%m-%d}" if test else "Ride")
            cell.setAccessibleName(
                f"{seconds // 60} minutes of recovery at {powers_w[level]:.0f} W: {cell.text()}"
            )
            restyle(cell, "kind", "quiet" if test else "plain")
        self.count.setText(f"{len(done)} of {len(NINE)} done")
        self.fit.setEnabled(bool(done))
        self.p_get.setValue(rider.p_get_w or 0)
        rested = rested_at(history, datetime.now().astimezone())
        self.rest.tell(
            f"Rest a day between tests: until {rested.astimezone():%A at %H:%M}." if rested else ""
        )

    def _keep_p_get(self) -> None:
        # A click leaves the focus in the box, which has then not yet read what was typed.
        self.p_get.interpretText()
        self.p_get_measured.emit(self.p_get.value())

    def _choose_interval(self, level: int, recovery_s: int) -> None:
        self._choose(lambda rider, warm_up_s: interval_test(rider, level, recovery_s, warm_up_s))

    def _choose(self, make: Callable[[Rider, float], Protocol]) -> None:
        assert self._rider
        protocol = make(self._rider, WARM_UPS_S[self.warm_up.current()])
        if self.rest.text() and self.picker.spec() != "sim":
            detail = f"{self.rest.text()} A tired rider tests low."
            confirm(self, "Test again so soon?", detail, "Ride it now", lambda: self.chosen.emit(protocol))
        else:
            self.chosen.emit(protocol)
