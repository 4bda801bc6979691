"""Choosing a guided test: the trainer, the tests, and the checklist of the nine interval tests."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from coach.files.preferences import Preferences
from coach.fitting.history import NINE, Done, checklist, rested_at
from coach.fitting.values import VALUES
from coach.guided.protocols import (
    CAUTION,
    WARM_UP_S,
    Protocol,
    all_out_test,
    interval_test,
    ramp_test,
    twenty_minute_test,
)
from coach.riding.sources import SOURCES
from coach.ui import theme
from coach.ui.devices.picker import SourcePicker
from coach.ui.dialogs import confirm
from coach.ui.fields import NumberField
from coach.ui.widgets import STRETCH, Banner, Card, Segmented, button, column, label, restyle, row
from policies.errors import InputError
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
        usual = row(self._twenty_minute_card(), self._all_out_card(), gap=theme.GAP)
        tests = column(usual, self._intervals_card(), self._ramp_card())
        tests.setStretch(1, 1)
        both = row(trainer, tests, gap=theme.GAP)
        both.setStretch(0, 1)
        both.setStretch(1, 2)
        self.setLayout(column(label(CAUTION, "muted"), self.rest, both, gap=12))

    def _twenty_minute_card(self) -> Card:
        self.twenty_minutes = button(
            "Ride the 20-minute test", lambda: self._choose(twenty_minute_test), "primary"
        )
        words = (
            "Start here. The usual FTP test: the most that you can hold for 20 minutes. It gives FTP and CP."
        )
        return Card(
            "20 minutes", label(words, "muted", wrap=True), STRETCH, row(self.twenty_minutes, STRETCH)
        )

    def _all_out_card(self) -> Card:
        self.all_out = button("Ride the all-out test", lambda: self._choose(all_out_test))
        words = "Shorter and harder, with time and power hidden. It gives CP, W′ and sprint power."
        return Card("3-minute all-out", label(words, "muted", wrap=True), STRETCH, row(self.all_out, STRETCH))

    def _ramp_card(self) -> Card:
        self.ramp = button("Ride the ramp", lambda: self._choose(ramp_test))
        self.p_get = NumberField("Aerobic threshold", "W", VALUES["p_get_w"].limits, blank="From the lab")
        self.p_get.setFixedWidth(180)
        self.keep_p_get = button("Save", self._keep_p_get)
        self.keep_p_get.setAccessibleName("Save the aerobic threshold")
        words = (
            "25 W more each minute, to exhaustion. Enter the aerobic threshold that the gas analyser shows."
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
            "measure how fast W′ comes back. Ride one a day at most."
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
        self.p_get.show_value(rider.p_get_w)
        rested = rested_at(history, datetime.now().astimezone())
        self.rest.tell(
            f"Rest a day between tests: until {rested.astimezone():%A at %H:%M}." if rested else ""
        )

    def _keep_p_get(self) -> None:
        # A wrong entry is marked at the field.
        with suppress(InputError):
            if power_w := self.p_get.value():
                self.p_get_measured.emit(power_w)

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
