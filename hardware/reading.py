"""What a source measured at one moment."""

from dataclasses import dataclass
from enum import StrEnum


class Button(StrEnum):
    """Handlebar buttons, by what they mean."""

    START_PAUSE = "start_pause"
    HARDER = "harder"
    EASIER = "easier"
    CALIBRATE = "calibrate"
    OTHER = "other"


@dataclass(frozen=True, slots=True)
class Reading:
    """`time_s` is monotonic, and the values cover the time since the reading before. None is never zero."""

    time_s: float
    power_w: float | None = None
    speed_m_s: float | None = None
    # Never falls, but need not start at 0.
    distance_m: float | None = None
    cadence_rpm: float | None = None
    heart_rate_bpm: float | None = None
    # Those that went down since the reading before.
    pressed: tuple[Button, ...] = ()
    # The power is known to be the mean over this long, which may reach back across a gap.
    covers_s: float | None = None
