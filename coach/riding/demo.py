"""The course and rider of the demo."""

from typing import TYPE_CHECKING

from coach.live.setup import Setup
from policies.rider import assumed_rider
from policies.settings import Settings

if TYPE_CHECKING:
    from policies.policy import Policy

COURSE = "valley-18k"
# Half an hour's race in a few minutes to watch, or in a few seconds to read.
WINDOW_SPEED = 10.0
TERMINAL_SPEED = 200.0


def demo_policy() -> "Policy":
    from coach.formats.courses import load_course
    from policies.solve import solve

    rider = assumed_rider("Club rider", mass_kg=72, cp_w=265, w_prime_j=20_000)
    return solve(load_course(COURSE), rider, Settings(style="race"))


def window_setup(policy: "Policy") -> Setup:
    from coach.live.ghost import plan_ghost

    return Setup("sim", speed=WINDOW_SPEED, ghost=plan_ghost(policy.plan), demo=True)
