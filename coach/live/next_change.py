"""The next change of target, as it looks from one state."""

from dataclasses import dataclass
from functools import cached_property

from coach.live.update import Change
from policies.plan import Mode, Target
from policies.policy import Policy

LOOK_AHEAD_M = 1000.0
MOST_HOLDS = 25
# A smaller step under the same word, as a share of CP, is not worth a rider's attention.
WORTH_SAYING = 0.06


@dataclass(frozen=True)
class NextChange:
    """Worked out only if it is shown, so that a seek or a review does not pay for it."""

    policy: Policy
    time_s: float
    distance_m: float
    speed_m_s: float
    w_prime_j: float
    target: Target

    def change_from(self, time_s: float, distance_m: float) -> Change | None:
        if self._change is None:
            return None
        target, at_m, after_s = self._change
        word = target.word(self.policy.planned_rider.cp_w)
        in_s = max(self.time_s + after_s - time_s, 0.0)
        return Change(word, target.power_w, target.mode, max(at_m - distance_m, 0.0), in_s)

    @cached_property
    def _change(self) -> tuple[Target, float, float] | None:
        holds = 1 + min(max(round(LOOK_AHEAD_M / self.policy.settings.hold_m), 1), MOST_HOLDS)
        plan = self.policy.plan_from(self.distance_m, self.speed_m_s, self.w_prime_j, self.target, holds)
        for hold, target in enumerate(plan.targets[1:], start=1):
            if self._differs(target):
                return target, float(plan.distance_m[hold]), float(plan.time_s[hold] - plan.time_s[0])
        return None

    def _differs(self, target: Target) -> bool:
        cp_w = self.policy.planned_rider.cp_w
        if target.word(cp_w) != self.target.word(cp_w):
            return True
        return target.mode is not Mode.MAX and abs(target.power_w - self.target.power_w) > WORTH_SAYING * cp_w
