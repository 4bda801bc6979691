"""A CompuTrainer's calibration: how far it has got, told from the speed of the wheel, and its ride."""

from collections.abc import Callable
from enum import IntEnum

from coach.live.sensors import Sensors
from coach.riding.loop import RideLoop
from coach.units import MILE_M, Units
from hardware.computrainer.commands import DEFAULT_ROAD
from hardware.load import Released, RollDown
from hardware.reading import Button, Reading
from hardware.source import Source, Status

TOP_SPEED_M_S = 25 * MILE_M / 3600
STOPPED_M_S = 0.3
RUNS_WANTED = 2


class Step(IntEnum):
    WARM_UP = 0
    SPEED_UP = 1
    COAST = 2
    STORE = 3
    DONE = 4


class RollDownProgress:
    def __init__(self, step: Step = Step.SPEED_UP) -> None:
        self.step = step
        self.runs = 0

    def take_speed(self, speed_m_s: float | None) -> None:
        if speed_m_s is None:
            return
        if self.step in (Step.SPEED_UP, Step.STORE) and speed_m_s >= TOP_SPEED_M_S:
            self.step = Step.COAST
        elif self.step is Step.COAST and speed_m_s <= STOPPED_M_S:
            self.runs += 1
            self.step = Step.STORE if self.runs >= RUNS_WANTED else Step.SPEED_UP

    def words(self, units: Units) -> tuple[str, str]:
        """What to do now, and a sentence more."""
        top = f"{TOP_SPEED_M_S / units.speed_unit_m_s:.0f} {units.speed_unit}"
        return {
            Step.WARM_UP: (
                "Warm up for ten minutes",
                "The tyre's drag falls as it warms. Calibrated cold, the trainer reads too many watts.",
            ),
            Step.SPEED_UP: (
                f"Speed up to just over {top}",
                "Note the figure on the handlebar controller, then do it once more."
                if self.runs
                else "The load is off, and power reads 0 until the roll-down ends.",
            ),
            Step.COAST: ("Stop pedalling", "Sit still, and let the wheel come to rest without braking."),
            Step.STORE: (
                "Press F3 if the figure repeated",
                f"If it changed, speed up to {top} again. Above 5.00 it cannot be stored: loosen the roller.",
            ),
            Step.DONE: ("Calibrated", "The figure holds until the CompuTrainer is switched off."),
        }[self.step]


class RollDownSession(RideLoop):
    """The roll-down on its own. F1 and F3 on the handlebar work it, so that the rider need not get off.

    `show` gets the wheel's speed and the status, on the ride's threads.
    """

    def __init__(self, trainer: Source, show: Callable[[float | None, Status], object]) -> None:
        super().__init__(trainer)
        self.progress = RollDownProgress(Step.WARM_UP)
        self._show = show
        self._sensors = Sensors()
        self._begun = self._stored = False

    def begin(self) -> None:
        self._begun = True

    def _serve_requests(self) -> None:
        if self._begun and self.progress.step is Step.WARM_UP:
            self.progress.step = Step.SPEED_UP

    def _take_reading(self, reading: Reading) -> None:
        progress, sensors, status = self.progress, self._sensors, self._status()
        sensors.take(reading)
        progress.take_speed(reading.speed_m_s)
        self._begun |= not {Button.START_PAUSE, Button.CALIBRATE}.isdisjoint(reading.pressed)
        self._stored |= Button.CALIBRATE in reading.pressed and progress.runs > 0
        if self._stored and status.calibrated:
            progress.step = Step.DONE
        if sensors.stale or progress.step is Step.DONE:
            self._set_load(Released())
        else:
            self._set_load(DEFAULT_ROAD if progress.step is Step.WARM_UP else RollDown())
        self._show(None if sensors.stale else sensors.fresh(sensors.speed), status)

    def _show_fault(self, fault: Status) -> None:
        self._show(None, fault)
