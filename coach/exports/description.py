"""A plan in one line, for the formats that have a description."""

from coach.units import clock
from policies.finish_range import FinishRange, finish_range
from policies.policy import Policy


def likely_times(likely: FinishRange) -> str:
    """31:10 to 33:20. Seconds would claim too much of a range that is minutes wide."""
    width_s = likely.high_s - likely.low_s
    step_s = 60 if width_s > 600 else 10 if width_s > 60 else 1
    return " to ".join(clock(round(end_s / step_s) * step_s) for end_s in (likely.low_s, likely.high_s))


def description(policy: Policy) -> str:
    """The style, the finish and the cost. It is ASCII, since a head unit may have no other letters."""
    cost = policy.cost
    return (
        f"{policy.style.capitalize()} plan for {clock(policy.plan.finish_time_s)}, "
        f"likely {likely_times(finish_range(policy))}. NP {cost.normalized_power_w:.0f} W, "
        f"IF {cost.intensity_factor:.2f}, TSS {cost.tss:.0f}, VI {cost.variability_index:.2f}, "
        f"lowest W' {cost.lowest_w_prime_share:z.0%}."
    )
