"""Running totals for the finish summary, and the coach's view of how the rider copes."""

import math
from dataclasses import dataclass

from coach.live.update import Offer
from policies.plan import Mode, Target

BAND_SHARE = 0.05
BAND_AT_LEAST_W = 10.0
COASTING_W = 30.0
# Easier is offered to a rider who was under the band for most of the last minute or so.
MISS_MEMORY_S = 45.0
OFFER_EASIER_FROM = 0.75
OFFER_EASIER_UNTIL = 0.5
# Harder is offered for this share of W′ spent from an empty tank, and for this long after.
OVERDRAWN_SHARE = 0.05
OFFER_HARDER_FOR_S = 30.0

EASIER = Offer("easier", "You keep riding under the target. Make it easier?")
HARDER = Offer(
    "harder", "You are riding on with an empty tank, so your CP may be set too low. Make it harder?"
)


def band_w(target: Target) -> tuple[float, float]:
    if target.mode is Mode.COAST:
        return 0.0, COASTING_W
    # The target for max is only a mean over the hold.
    half_w = max(target.power_w * BAND_SHARE * (3 if target.mode is Mode.MAX else 1), BAND_AT_LEAST_W)
    return max(target.power_w - half_w, 0.0), target.power_w + half_w


def is_on_target(target: Target, power_w: float) -> bool:
    low_w, high_w = band_w(target)
    return power_w >= low_w and (power_w <= high_w or target.mode is Mode.MAX)


@dataclass(slots=True)
class Tally:
    measured_s: float = 0.0
    work_j: float = 0.0
    on_target_s: float = 0.0
    paused_s: float = 0.0
    heart_beats: float = 0.0
    heart_s: float = 0.0
    crank_turns: float = 0.0
    pedalling_s: float = 0.0

    def add(
        self, dt_s: float, power_w: float, on_target: bool, cadence_rpm: float | None, heart_bpm: float | None
    ) -> None:
        self.measured_s += dt_s
        self.work_j += power_w * dt_s
        self.on_target_s += dt_s * on_target
        if heart_bpm:
            self.heart_beats += heart_bpm * dt_s / 60
            self.heart_s += dt_s
        if cadence_rpm:
            self.crank_turns += cadence_rpm * dt_s / 60
            self.pedalling_s += dt_s


@dataclass(slots=True)
class CpAdvisor:
    """It starts afresh with each change of CP. `overdraft` is in shares of W′."""

    overdraft: float = 0.0
    offer: Offer | None = None
    _under: float = 0.0
    _overdrawn: float = 0.0
    _since_overdrawn_s: float = 0.0

    def watch(self, dt_s: float, under_target: bool, overdraft: float) -> None:
        self._under += (under_target - self._under) * -math.expm1(-dt_s / MISS_MEMORY_S)
        if overdraft > self.overdraft:
            self._overdrawn += overdraft - self.overdraft
            self._since_overdrawn_s = 0.0
        else:
            self._since_overdrawn_s += dt_s
            if self._since_overdrawn_s > OFFER_HARDER_FOR_S:
                self._overdrawn = 0.0
        self.overdraft = overdraft
        if self._overdrawn >= OVERDRAWN_SHARE:
            self.offer = HARDER
        elif self._under >= (OFFER_EASIER_UNTIL if self.offer is EASIER else OFFER_EASIER_FROM):
            self.offer = EASIER
        else:
            self.offer = None
