"""One ride set against a plan."""

from collections.abc import Callable
from datetime import datetime
from functools import cached_property

import numpy as np

from coach.live.tally import OVERDRAWN_SHARE
from coach.review.cutting import running_total, time_at
from coach.review.hints import apparent_cda_m2, least_cp_w
from coach.review.losses import find_losses
from coach.review.part import Part
from coach.review.player import Player
from coach.review.stretches import costliest
from coach.review.trace import DisplayTrace, summary_of
from policies.policy import Policy
from policies.strain import holdable_power_w, normalized_power_w

# A rider's power varies by this much from race to race.
_BEYOND = 1.03


class Review:
    """One ride set against a plan. `review_ride` and `RideFile.review` make one; all values are SI.

    `time_s` is the ride's time, `planned_s` the plan's over the same distance, and `lost_s` the difference,
    positive if the ride was slower. `losses` splits that by cause, for each segment of about 100 m, and
    `stretches` are the three where pacing cost most. `summary` has the totals, and `trace` the ride as
    columns. `least_cp_w` is the CP that would explain an overdrawn ride, and `apparent_cda_m2` the drag area
    that would explain its speed; either may be None. `notes` say what was done to the file. `part` is where
    in its file the ride lies, or None for a recording that is reviewed as it was ridden.
    """

    def __init__(
        self,
        name: str,
        started: datetime | None,
        policy: Policy,
        trace: DisplayTrace,
        make_player: Callable[[], Player],
        part: Part | None,
        notes: tuple[str, ...],
    ) -> None:
        self.name, self.started, self.policy, self.trace = name, started, policy, trace
        self.part, self.notes, self._make_player = part, notes, make_player
        self.least_cp_w = None
        if trace.overdraft_j[-1] >= OVERDRAWN_SHARE * policy.rider.w_prime_j:
            # On the player's clock, so that a pause is a rest.
            work_j = running_total(trace.time_s, trace.power_w)
            self.least_cp_w = least_cp_w(policy.planned_rider, trace.playing_s, work_j)
        self.losses = find_losses(policy, trace, self.least_cp_w)
        self.summary = summary_of(trace, policy, self.losses.planned_s)
        self.time_s, self.planned_s, self.lost_s = (
            self.summary.time_s,
            self.summary.planned_s,
            self.summary.gap_s,
        )
        self.stretches = costliest(self.losses, policy, self.coached)
        self.apparent_cda_m2 = apparent_cda_m2(policy, self.losses)

    @cached_property
    def normalized_power_w(self) -> float:
        """Over the time that has power."""
        known = ~np.isnan(self.trace.power_w[1:])
        time_s = np.append(0, np.diff(self.trace.time_s)[known].cumsum())
        return normalized_power_w(time_s, self.trace.power_w[1:][known])

    @property
    def planned_normalized_w(self) -> float:
        """The plan's, as far as the ride got."""
        plan = self.policy.plan
        return normalized_power_w(np.minimum(plan.time_s, self.planned_s), plan.target_w)

    @property
    def needs_refit(self) -> bool:
        """The ride was more than the rider's values allow, and not just more than a plan chose to ask."""
        if self.summary.overdrawn or self.policy.style == "limit" or not self.summary.completed:
            return self.summary.overdrawn
        return self.normalized_power_w > _BEYOND * holdable_power_w(self.policy.rider, self.time_s)

    @property
    def coached(self) -> bool:
        """Whether the rider saw these targets."""
        return self.part is None

    @property
    def planned_w(self) -> float:
        """The plan's mean power, as far as the ride got."""
        plan = self.policy.plan
        return float(plan.target_w @ np.diff(np.minimum(plan.time_s, self.planned_s))) / self.planned_s

    @property
    def span_s(self) -> tuple[float, float]:
        """When in its file the reviewed ride starts and ends."""
        return (self.part.from_s, self.part.to_s) if self.part else (0.0, self.time_s)

    @cached_property
    def player(self) -> Player:
        """For a long ride, this takes seconds the first time."""
        return self._make_player()

    def playing_s(self, distance_m: float) -> float:
        """When, on the player's clock, the rider got this far."""
        return float(time_at(self.trace.playing_s, self.trace.distance_m, np.array([distance_m]))[0])
