"""Takes a rider through a check of their device, and keeps all that it sends."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from coach.checking.verdict import QUIET_S, Step, holds, is_pedalling, light_load_w, settled_w
from coach.riding.sources import kind_of, open_source, split_spec
from hardware.load import Erg, Released
from hardware.reading import Reading
from hardware.reconnecting import ReconnectingSource
from hardware.reports.report import Report
from policies.errors import InputError

USUAL_S = 120.0
# However short the check, a device gets this long to connect, and to answer a load.
CONNECT_S = 15.0
ANSWER_S = 10.0
# A load is held at least this long, so that it is not judged while it comes on.
LOAD_S = 3.0
POLL_S = 0.1

TITLES: dict[Step, str] = {
    "connect": "Connect",
    "pedal": "Pedal",
    "compare": "Compare",
    "load_on": "Load on",
    "load_off": "Load off",
}
INSTRUCTIONS: dict[Step, str] = {
    "connect": "Switch the device on, and turn the pedals to wake it.",
    "pedal": "Pedal easily, in a middle gear.",
    "compare": "Keep pedalling, and compare these numbers with the device's own display or app.",
    "load_on": "Keep the same gear and cadence. A light load is coming on.",
    "load_off": "Keep pedalling. The load is going off.",
}


@dataclass(frozen=True)
class Progress:
    step: Step
    # Of this step, from 0 to 1.
    share: float
    # None while no data comes. The `note` then says why, and otherwise names the device.
    reading: Reading | None
    note: str


class Check:
    """`run` takes about `seconds`, or half that with no load, and calls `show` ten times a second."""

    def __init__(
        self, spec: str, sensors: tuple[int, ...] = (), control: bool = False, seconds: float = USUAL_S
    ) -> None:
        kind = self._kind = kind_of(spec)
        source = None if kind.played else open_source(spec, sensors=sensors, control=control)
        if not isinstance(source, ReconnectingSource):
            raise InputError(f"The source {kind.name} has no device to check. Name your trainer or sensor.")
        self._source = source
        self._step_s = seconds / 4
        self._stopping = threading.Event()
        self._zero_s = 0.0
        wants_load = kind.load == "always" or (control and kind.load == "on request")
        self.report = Report(kind.name, sensors, wants_load=wants_load)
        # What must not reach the report's file.
        self.names = {split_spec(spec)[1]}

    def stop(self) -> None:
        """From any thread."""
        self._stopping.set()

    def run(self, show: Callable[[Progress], object]) -> Report:
        """The load is off and the device closed when it returns, or raises."""
        traffic, self._zero_s, self._show = self._source.traffic.keep(), time.monotonic(), show
        try:
            self._source.start()
            self._go_through()
        finally:
            self._source.stop()
        self._take_readings(0.0)
        self.report.stopped = self._stopping.is_set()
        self.report.traffic = [replace(packet, time_s=self._since_start(packet.time_s)) for packet in traffic]
        return self.report

    def _go_through(self) -> None:
        report, status = self.report, self._source.status

        def has_verdict() -> bool:
            return bool(self._latest() or (report.reason and not self._kind.patient))

        def power_w(step: Step) -> float | None:
            return settled_w(report, step)

        self._step("connect", 0.0, has_verdict, max(self._step_s, CONNECT_S))
        if not self._latest():
            return
        self._step("pedal", self._step_s, lambda: is_pedalling(power_w("pedal")))
        self._step(
            "compare",
            self._step_s,
            lambda: not report.wants_load or status().controls_load or status().warnings,
        )
        before_w = power_w("compare")
        if not status().controls_load or before_w is None or not is_pedalling(before_w):
            return
        load_w = report.load_w = light_load_w(before_w)
        least_s = max(self._step_s, LOAD_S)
        self._step("load_on", least_s, lambda: holds(power_w("load_on"), load_w))
        self._step("load_off", least_s, lambda: not holds(power_w("load_off"), load_w))

    def _step(self, step: Step, least_s: float, is_done: Callable[[], object], most_s: float = 0.0) -> None:
        from_s, most_s = self._now_s, most_s or max(least_s, ANSWER_S)
        while not self._stopping.is_set():
            load_w = self.report.load_w if step == "load_on" and self._latest() else None
            self._source.set_load(Released() if load_w is None else Erg(load_w))
            self._take_readings(POLL_S)
            note = self._note_status()
            self.report.steps[step] = (from_s, self._now_s)
            passed_s = self._now_s - from_s
            self._show(Progress(step, min(passed_s / (least_s or most_s), 1.0), self._latest(), note))
            if passed_s >= most_s or (passed_s >= least_s and is_done()):
                return

    def _take_readings(self, wait_s: float) -> None:
        self._stopping.wait(wait_s)
        while reading := self._source.read(0):
            self.report.readings.append(replace(reading, time_s=self._since_start(reading.time_s)))

    def _note_status(self) -> str:
        status, report = self._source.status(), self.report
        self.names.add(status.device)
        if status.reason or (status.message and not report.reason):
            report.reason, report.trouble = status.reason, status.message
        report.warnings += [warning for warning in status.warnings if warning not in report.warnings]
        return status.message or status.device

    def _latest(self) -> Reading | None:
        measured = next((r for r in reversed(self.report.readings) if r.power_w is not None), None)
        return measured if measured and self._now_s - measured.time_s <= QUIET_S else None

    @property
    def _now_s(self) -> float:
        return self._since_start(time.monotonic())

    def _since_start(self, time_s: float) -> float:
        return max(round(time_s - self._zero_s, 6), 0.0)
