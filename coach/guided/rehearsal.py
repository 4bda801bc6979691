"""A simulated rider who does as a guided test says, to see one through without a trainer."""

import random
from collections.abc import Callable

from coach.guided.cue import Cue
from coach.riding.playback import STEP_S, Playback
from hardware.reading import Reading
from policies.rider import Rider
from policies.w_prime import WPrimeBalance

SCATTER = 0.04


class Rehearsal(Playback):
    def __init__(self, rider: Rider, cue: Callable[[], Cue], speed: float) -> None:
        super().__init__(speed)
        self._rider, self._cue = rider, cue
        self._balance = WPrimeBalance(rider, exact=True)
        self._random = random.Random(0)
        self._spent = False

    def _ride_on(self, shown: object) -> Reading:
        cue, most, left_j = self._cue(), self._rider.max_power, self._balance.w_prime_j
        if cue.target_w is None:
            power_w = self._rider.cp_w + most.alpha_per_s * left_j
            cadence_rpm = (most.alpha_cadence_rpm_per_j * left_j + most.fatigued_cadence_rpm) / 2
        else:
            self._spent = cue.target_w > self._rider.cp_w and (self._spent or left_j <= 0)
            power_w, cadence_rpm = (0.0, 0.0) if self._spent else (cue.target_w, 90.0)
        self._balance.step(power_w, STEP_S)
        wobble = self._random.gauss
        return Reading(STEP_S, power_w * wobble(1, SCATTER), cadence_rpm=cadence_rpm * wobble(1, SCATTER / 2))

    def _idle(self, shown: object) -> Reading:
        return Reading(STEP_S, 0.0, cadence_rpm=0.0)
