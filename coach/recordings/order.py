"""What must hold from one reading of a recording to the next."""

import math

from coach.live.inputs import Command, Input
from coach.recordings.format import Shown
from hardware.reading import Reading
from policies.errors import require_range
from policies.problem import Problem

LONGEST_S = 7 * 24 * 3600.0
# A source stamps its own readings, which can so arrive after a later tick.
_LATE_S = 60.0
_ROUNDING = 0.01


class OrderCheck:
    """Given each input in turn, it raises InputError at one that cannot follow those before."""

    def __init__(self, length_m: float | None) -> None:
        self._length_m = length_m or 0.0
        self._first_s: float | None = None
        self._now_s = -math.inf
        # The last display, and the source's clock then.
        self._before: tuple[Shown, float] | None = None

    def check(self, event: Input, shown: Shown | None, problem: Problem | None) -> None:
        if event is Command.REOPEN:
            # The ride was worked out again, without any lines that the crash cost.
            self._before = None
        if not isinstance(event, Reading):
            return
        if self._first_s is None:
            self._first_s = self._now_s = event.time_s
        require_range("t", event.time_s, self._now_s - _LATE_S, self._first_s + LONGEST_S, "s")
        self._now_s = max(self._now_s, event.time_s)
        if shown is None or problem is None:
            return
        from_s, to_s, from_m = 0.0, self._now_s - self._first_s + _LATE_S, 0.0
        if self._before:
            before, then_s = self._before
            from_s, from_m = before.time_s, before.distance_m
            # After a fault, the display catches up on the time that it missed.
            to_s = to_s if before.stale else from_s + self._now_s - then_s
        require_range("shown time_s", shown.time_s, from_s, to_s + _ROUNDING, "s")
        require_range("shown distance_m", shown.distance_m, from_m, self._length_m + _ROUNDING, "m")
        require_range("shown w_prime_j", shown.w_prime_j, 0, problem.rider.w_prime_j + _ROUNDING, "J")
        self._before = shown, self._now_s
