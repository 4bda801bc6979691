"""All that can happen to a ride. The same inputs in the same order give the same ride."""

from dataclasses import dataclass
from enum import StrEnum

from coach.live.ghost import Ghost
from hardware.reading import Reading
from hardware.source import Status
from policies.plan import Target


class Command(StrEnum):
    """One that makes no sense in the ride's phase does nothing."""

    # From the warm-up, with a countdown; from a pause, at once.
    START = "start"
    # With no countdown.
    GO = "go"
    # In the countdown, back to the warm-up.
    PAUSE = "pause"
    # Whichever of START and PAUSE fits.
    START_PAUSE = "start_pause"
    END = "end"
    EASIER = "easier"
    HARDER = "harder"
    # Take back an easier or harder that could not be solved.
    KEEP_CP = "keep_cp"
    # Begin or end a CompuTrainer's calibration, in the warm-up or a pause.
    ROLL_DOWN = "roll_down"
    NO_GHOST = "no_ghost"
    # The program was started again: pause, and wait for the source afresh.
    REOPEN = "reopen"


@dataclass(frozen=True)
class CpAdjusted:
    """The policy for this many presses of harder (easier, if negative) comes into force."""

    steps: int


@dataclass(frozen=True)
class RecordedTarget:
    """The answer to the next decision, so that any later release replays what was shown."""

    target: Target


# A reading with no values only moves the clock.
Input = Reading | Command | Status | Ghost | CpAdjusted | RecordedTarget
