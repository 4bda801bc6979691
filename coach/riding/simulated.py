"""A simulated rider, who follows the display as a person would."""

import math
import random
from collections import deque

from coach.live.update import Update
from coach.riding.playback import STEP_S, Playback
from hardware.reading import Reading
from policies.kernels.laws import WALK_M_S
from policies.plan import Mode
from policies.policy import Policy

REACTION_S = 0.5
RESPONSE_S = 1.0
# Scatter is a share of the power, and wanders over a few pedal strokes.
SCATTER = 0.035
SCATTER_OVER_S = 1.5
RESTING_BPM, THRESHOLD_BPM, TOP_BPM = 75.0, 168.0, 190.0
HEART_OVER_S = 25.0
USUAL_RPM = 92.0


class SimulatedRider(Playback):
    """The policy's own rider, whose tank is therefore the one on the display."""

    def __init__(self, policy: Policy, speed: float = 1.0, seed: int = 0) -> None:
        super().__init__(speed)
        self._policy = policy
        self._random = random.Random(seed)
        self._seen: deque[Update] = deque(maxlen=1 + round(REACTION_S / STEP_S))
        self._effort_w: float | None = None
        self._scatter = 0.0
        self._heart_bpm = RESTING_BPM + 30

    def _ride_on(self, shown: Update) -> Reading:
        self._seen.append(shown)
        seen, cp_w = self._seen[0], self._policy.planned_rider.cp_w
        # At a standstill the model has no power, but a rider can still push off.
        speed_m_s = max(shown.speed_m_s or 0.0, WALK_M_S)
        most_w = self._policy.physics.max_power_w(speed_m_s, shown.w_prime_j)
        aim_w = most_w if seen.mode is Mode.MAX else min(seen.target_w, most_w)
        # The first target is known before the start, so there is nothing to react to.
        effort_w = aim_w if self._effort_w is None else self._effort_w
        self._effort_w = effort_w + (aim_w - effort_w) * -math.expm1(-STEP_S / RESPONSE_S)
        kept = math.exp(-STEP_S / SCATTER_OVER_S)
        self._scatter = kept * self._scatter + self._random.gauss(0, SCATTER * math.sqrt(1 - kept**2))
        power_w = math.floor(10 * min(self._effort_w * (1 + self._scatter), most_w)) / 10
        cadence_rpm = USUAL_RPM + 10 * (power_w / cp_w - 1) + 40 * self._scatter if power_w > 10 else 0.0
        return Reading(STEP_S, power_w, None, None, round(cadence_rpm), self._heart(power_w))

    def _idle(self, shown: Update | None) -> Reading:
        self._effort_w = None
        self._seen.clear()
        return Reading(STEP_S, 0.0, None, None, 0.0, self._heart(0.0))

    def _heart(self, power_w: float) -> float:
        share = power_w / self._policy.planned_rider.cp_w
        aim_bpm = min(RESTING_BPM + (THRESHOLD_BPM - RESTING_BPM) * share, TOP_BPM)
        self._heart_bpm += (aim_bpm - self._heart_bpm) * STEP_S / HEART_OVER_S
        return round(self._heart_bpm)
