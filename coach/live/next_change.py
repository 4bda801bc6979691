"""The next change of target, as it looks from one state."""

from dataclasses import dataclass
from functools import cached_property

from coach.live.update import Change
from policies.plan import Mode, Plan, Target
from policies.policy import Policy
from policies.strain import Strain

LOOK_AHEAD_M = 1000.0
MOST_HOLDS = 25
# A smaller step under the same word, as a share of the plan's usual power, is not worth a rider's attention.
WORTH_SAYING = 0.06


@dataclass(frozen=True)
class NextChange:
    """Worked out only if it is shown, so that a seek or a review does not pay for it.

    `first` is the look ahead from the start of the hold. What that announced is kept if it is nearly right.
    """

    policy: Policy
    time_s: float
    distance_m: float
    speed_m_s: float
    w_prime_j: float
    target: Target
    strain: Strain | None = None
    first: "NextChange | None" = None

    def change_from(self, time_s: float, distance_m: float) -> Change | None:
        if self._change is None:
            return None
        target, at_m, after_s = self._change
        in_s = max(self.time_s + after_s - time_s, 0.0)
        word = self.policy.word(target, at_m)
        return Change(word, target.power_w, target.mode, max(at_m - distance_m, 0.0), in_s)

    def as_announced(self, target: Target) -> Target:
        """The next hold's target. Near ties are common, and a rider must get what was announced."""
        announced = (self.first or self)._announced
        if announced is None:
            return target
        near_w = WORTH_SAYING * max(self.policy.base_power_w, target.power_w)
        return announced if abs(announced.power_w - target.power_w) <= near_w else target

    @cached_property
    def _near(self) -> Plan:
        return self._plan(2)

    @cached_property
    def _announced(self) -> Target | None:
        target = self._near.targets[-1]
        return target if self._differs(target, self._near.distance_m[1]) else None

    @cached_property
    def _change(self) -> tuple[Target, float, float] | None:
        """The target, where it begins, and how long until then."""
        edge_m, edge_s = float(self._near.distance_m[1]), float(self._near.time_s[1])
        if self._differs(target := self.as_announced(self._near.targets[-1]), edge_m):
            return target, edge_m, edge_s
        later = (self.first or self)._later
        return later and (later[0], later[1], edge_s + later[2])

    @cached_property
    def _later(self) -> tuple[Target, float, float] | None:
        """The first change beyond the next hold, timed from the end of this one. Once in a hold is enough."""
        plan = self._plan(1 + min(max(round(LOOK_AHEAD_M / self.policy.settings.hold_m), 1), MOST_HOLDS))
        for hold, target in enumerate(plan.targets[2:], start=2):
            if self._differs(target, plan.distance_m[hold]):
                return target, float(plan.distance_m[hold]), float(plan.time_s[hold] - plan.time_s[1])
        return None

    def _plan(self, holds: int) -> Plan:
        state = self.distance_m, self.speed_m_s, self.w_prime_j
        return self.policy.plan_from(*state, self.target, holds, self.strain)

    def _differs(self, target: Target, at_m: float) -> bool:
        policy = self.policy
        if policy.word(target, at_m) != policy.word(self.target, self.distance_m):
            return True
        step_w = abs(target.power_w - self.target.power_w)
        return target.mode is not Mode.MAX and step_w > WORTH_SAYING * policy.base_power_w
