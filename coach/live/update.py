"""All that the rider is shown at one moment."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Literal

from hardware.source import Status
from policies.plan import Mode


class Phase(StrEnum):
    # The warm-up: readings show, and nothing counts.
    READY = "ready"
    COUNTDOWN = "countdown"
    RIDING = "riding"
    PAUSED = "paused"
    FINISHED = "finished"


@dataclass(frozen=True, slots=True)
class Change:
    """The next target that differs enough to announce: "CP 242 W in 240 m"."""

    word: str
    target_w: float
    mode: Mode
    in_m: float
    in_s: float


@dataclass(frozen=True, slots=True)
class Offer:
    """The coach suggests a button. `reason` is a sentence for the rider."""

    action: Literal["easier", "harder"]
    reason: str


@dataclass(frozen=True, slots=True)
class Summary:
    """A ride that is over. Unless `completed`, it was ended short of the line."""

    completed: bool
    time_s: float
    distance_m: float
    # What the plan takes over that same distance.
    planned_s: float
    mean_power_w: float | None
    work_j: float
    w_prime_j: float
    w_prime_share: float
    overdraft_j: float
    # The share of the time with data that was spent inside the target's band.
    on_target_share: float
    mean_heart_rate_bpm: float | None = None
    mean_cadence_rpm: float | None = None
    paused_s: float = 0.0
    # On the clock, but with no data.
    dropout_s: float = 0.0
    # The overdraft is more than scatter explains.
    overdrawn: bool = False

    @property
    def gap_s(self) -> float:
        return self.time_s - self.planned_s

    @property
    def mean_speed_m_s(self) -> float:
        return self.distance_m / self.time_s if self.time_s else 0.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Update:
    """All that the rider is shown at one moment, as `LiveRide.step` returns it.

    Units are SI and in the names; a share is from 0 to 1, and `grade` is rise over distance. Every gap is
    positive when the rider is behind. While `stale` (no power for 1.5 s), all that is measured or forecast is
    None, and W′ is the last that was known. `summary` is there once the ride is over.
    """

    phase: Phase
    stale: bool
    # The race clock, which stands still before the start and in a pause.
    time_s: float
    distance_m: float
    length_m: float

    target_w: float
    mode: Mode
    # Coast, Ease, Steady or Push; in a `limit` plan, Coast, Ease, CP, Push or Max.
    word: str
    # Power between these counts as on target. For `max`, so does any more.
    band_w: tuple[float, float]

    w_prime_j: float
    w_prime_share: float
    plan_w_prime_share: float
    # The CP that is assumed here, after altitude, heat, easier and harder.
    cp_w: float
    overdraft_j: float = 0.0
    grade: float = 0.0

    power_w: float | None = None
    power_3s_w: float | None = None
    on_target: bool | None = None
    speed_m_s: float | None = None
    cadence_rpm: float | None = None
    heart_rate_bpm: float | None = None

    countdown_s: float | None = None
    next_change: Change | None = None
    # True for the last few seconds before a change. The sound belongs where it turns true.
    change_soon: bool = False

    # The finish time from here, and its gap to the plan's.
    finish_s: float | None = None
    gap_s: float | None = None
    ghost_name: str | None = None
    ghost_gap_s: float | None = None
    ghost_distance_m: float | None = None

    # What the rider asked for with easier and harder: −0.04 is 4% off CP. `solving` until it is in force.
    cp_change: float = 0.0
    solving: bool = False
    offer: Offer | None = None

    # Why the data is stale, or the next step of a roll-down. Empty when there is nothing to say.
    message: str = ""
    rolling_down: bool = False
    # Its warnings include the ride's own, such as a full disk.
    status: Status = Status(connected=False)  # noqa: RUF009 (it is frozen)
    summary: Summary | None = None

    # Why the target is what it is, in a few words. Empty when it needs none.
    reason: str = ""
    # Only in the warm-up, when `target_w` is the race's first target.
    warm_up_w: float | None = None
    # The share of the whole race's strain that is spent, and the plan's by here. None in a `limit` plan.
    strain_share: float | None = None
    plan_strain_share: float | None = None

    def as_json(self) -> dict[str, Any]:
        """A line of `derny ride --json`."""
        return {
            "time_s": round(self.time_s, 3),
            "distance_m": round(self.distance_m, 3),
            "speed_m_s": _rounded(self.speed_m_s),
            "power_w": _rounded(self.power_w),
            "w_prime_j": round(self.w_prime_j, 3),
            "target_w": round(self.target_w, 3),
            "mode": self.mode.key,
            "stale": self.stale,
            "phase": self.phase.value,
            "overdraft_j": round(self.overdraft_j, 3),
            "cadence_rpm": _rounded(self.cadence_rpm),
            "heart_rate_bpm": _rounded(self.heart_rate_bpm),
            "cp_w": round(self.cp_w, 3),
            "finish_s": _rounded(self.finish_s),
            "gap_s": _rounded(self.gap_s),
            "ghost_gap_s": _rounded(self.ghost_gap_s),
            "offer": self.offer.action if self.offer else None,
            "reason": self.reason or None,
            "strain_share": _rounded(self.strain_share),
        }


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 3)
