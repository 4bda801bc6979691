"""Targets, and the plan that a policy gives from one state to the finish."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from policies.arrays import Bytes, Floats
from policies.checks import check_array, check_axis
from policies.course import MAX_LENGTH_M


class Mode(IntEnum):
    """The paper's four modes, by its numbers. `steady` is any held power but 0 and CP."""

    COAST = 1
    CP = 2
    STEADY = 3
    MAX = 4

    @property
    def key(self) -> str:
        """The name in JSON and CSV."""
        return self.name.lower()


@dataclass(frozen=True)
class Target:
    """What a rider is asked for over one hold: a power in watts, and its mode.

    For `max`, the rider gives all that they can, and the power is the mean expected over the hold.
    """

    power_w: float
    mode: Mode

    @classmethod
    def held(cls, power_w: float, cp_w: float) -> "Target":
        """A held power, in the mode that it belongs to."""
        if abs(power_w - cp_w) < 0.01:
            return cls(float(cp_w), Mode.CP)
        return cls(float(power_w), Mode.STEADY) if power_w > 0 else cls(0.0, Mode.COAST)

    def word(self, cp_w: float) -> str:
        """What a rider is told in a `limit` plan: Coast, Ease, CP, Push or Max. See `Policy.word`."""
        if self.mode is Mode.STEADY:
            return "Push" if self.power_w > cp_w else "Ease"
        return "CP" if self.mode is Mode.CP else self.mode.key.capitalize()


def held_modes(power_w: Floats, cp_w: Floats | float) -> Bytes:
    """The mode that `Target.held` gives each power."""
    pedalled = np.where(np.abs(power_w - cp_w) < 0.01, np.uint8(Mode.CP), np.uint8(Mode.STEADY))
    return np.where(power_w > 0, pedalled, np.uint8(Mode.COAST))


@dataclass(frozen=True, eq=False)
class Plan:
    """One ride, hold by hold: the targets, and where following them leads, in metres, seconds and joules.

    For n holds, `target_w` and `mode` have n values. The others have n + 1, at the ends of the holds:
    `time_s` counts from the plan's start, and `w_prime_j` is the W′ left.
    Impossible values raise InputError, which names the field.
    """

    distance_m: Floats
    time_s: Floats
    speed_m_s: Floats
    w_prime_j: Floats
    target_w: Floats
    mode: Bytes

    def __post_init__(self) -> None:
        # A plan from the finish line has one hold, of no length.
        holds = len(check_axis(self, "distance_m", -MAX_LENGTH_M, 2 * MAX_LENGTH_M, strictly=False)) - 1
        check_array(self, "time_s", holds + 1, 0, 1e12)
        check_axis(self, "time_s", 0, 1e12, strictly=False)
        check_array(self, "speed_m_s", holds + 1, 0, 1000)
        check_array(self, "w_prime_j", holds + 1, -1e6, 1e6)
        check_array(self, "target_w", holds, 0, 30_000)
        check_array(self, "mode", holds, min(Mode), max(Mode), np.uint8)

    @classmethod
    def of(
        cls, edges_m: Floats, states: Sequence[tuple[float, float, float]], targets: Sequence[Target]
    ) -> "Plan":
        """Each state is the time since the state before, the speed and W′."""
        taken_s, speed_m_s, w_prime_j = np.array(states, float).T.copy()
        target_w = np.array([target.power_w for target in targets], float)
        mode = np.array([target.mode for target in targets], np.uint8)
        return cls(np.array(edges_m, float), np.cumsum(taken_s), speed_m_s, w_prime_j, target_w, mode)

    @property
    def finish_time_s(self) -> float:
        """Seconds from the plan's start to its end."""
        return float(self.time_s[-1])

    @cached_property
    def targets(self) -> list[Target]:
        """The target of each hold."""
        return [
            Target(float(power), Mode(mode)) for power, mode in zip(self.target_w, self.mode, strict=True)
        ]
