"""The policies behind easier and harder."""

from policies.policy import Policy
from policies.solve import solve_again

CP_STEP = 0.02
HARDEST_STEPS = 5
EASIEST_STEPS = -25


class AdjustedPolicies:
    """Each is solved when it is first asked for, which a live ride does on another thread."""

    def __init__(self, policy: Policy) -> None:
        self._policies = {0: policy}

    def policy(self, steps: int) -> Policy:
        if steps not in self._policies:
            base = self._policies[0]
            rider = base.rider.with_cp(base.rider.cp_w * (1 + CP_STEP * steps))
            self._policies[steps] = solve_again(base, rider)
        return self._policies[steps]
