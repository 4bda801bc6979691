"""The one thing to do differently next time: the habit that cost most, over the whole ride."""

import numpy as np
from numpy.typing import NDArray

from coach.review.losses import Cause
from coach.review.review import Review
from coach.review.stretches import SLOPE, off_target_w
from coach.review.words import NOTABLE_LEVEL, span
from policies.arrays import Floats

# Of the plan's time. The scatter of a good rider's power costs this much.
_WELL_PACED_SHARE = 0.003
# Once the gain from an empty tank is this share of the pacing's cost, the targets were not this rider's.
_UPSET_SHARE = 0.33
_RACED_SHARE = 0.8
_SPENT_LEVEL = 0.995
_OPENING_SHARE = 0.2
# One kind of road is named if it holds this share of the cost, and more than its share of the time.
_MOSTLY_SHARE = 0.6
_OUT_OF_PROPORTION = 1.2


def advice(review: Review) -> str:
    losses = review.losses
    pacing_s, off_w = losses.by_cause_s[Cause.PACING], off_target_w(losses)
    if np.diff(losses.time_s)[losses.judged].sum() < review.time_s / 2:
        return "Too little of this ride was ridden freely, with power, to advise on its pacing."
    if review.policy.style == "triathlon" and losses.level - 1 >= NOTABLE_LEVEL:
        return (
            f"Next time, hold back: the effort was {losses.level - 1:.0%} over the plan's, and the run pays."
        )
    # Against a budget, a stronger rider's pacing is still judged, at their own level.
    upset = review.summary.overdrawn and losses.due_w is None
    if upset and -losses.total_s(Cause.OVERDRAFT) > _UPSET_SHARE * pacing_s.sum():
        return "The rider was stronger than this plan assumed. Put that right before judging the pacing."
    if pacing_s.sum() < max(_WELL_PACED_SHARE * review.planned_s, 1):
        return "Well paced: there is little to gain by riding it differently."
    if (share := (review.summary.mean_power_w or 0) / review.planned_w) < _RACED_SHARE:
        return (
            f"At {share:.0%} of the plan's power, either this was no race or the rider's CP is set too high."
        )
    under_s, over_s, level_s = (pacing_s * (np.sign(off_w) == side) for side in (-1, 1, 0))
    if level_s.sum() > max(under_s.sum(), over_s.sum()):
        if any(stretch.cp_change < 0 for stretch in review.stretches):
            return (
                "Most of the time went on targets that were made easier. If they had to be, refit the rider."
            )
        return f"Next time, hold the target more steadily: wavering around it cost {span(level_s.sum())}."
    action, side, cost_s = "push harder", "under", under_s
    if over_s.sum() > under_s.sum() or _surged(review):
        action, side, cost_s = "hold back", "over", over_s
    place, there = _place(review, cost_s)
    # Other segments may have won a little back.
    total_s = min(cost_s[there].sum(), pacing_s.sum())
    spent = review.policy.style != "limit" and losses.level > _SPENT_LEVEL
    if spent and side == "under" and place in ("", " on the flat"):
        # Harder all the way is no answer.
        return f"Next time, ride more evenly: the lulls{place} cost {span(total_s)}."
    return (
        f"Next time, {action}{place}: riding {side} the target{' there' * bool(place)} cost {span(total_s)}."
    )


def _surged(review: Review) -> bool:
    """The worst stretch was an early surge, for which a budget makes the rider pay later."""
    if review.policy.style == "limit" or not review.stretches:
        return False
    worst = review.stretches[0]
    return worst.from_m < review.policy.length_m / 2 and worst.power_w > (worst.due_w or worst.against_w)


def _place(review: Review, cost_s: Floats) -> tuple[str, NDArray[np.bool_]]:
    """Where the cost is most concentrated, if anywhere: in words, and as segments."""
    edges_m, road = review.losses.edges_m, review.policy.road
    grade = np.diff(np.interp(edges_m, road.edges_m, road.elevation_m)) / np.diff(edges_m)
    places = {
        " at the start": edges_m[:-1] < _OPENING_SHARE * road.length_m,
        " towards the finish": edges_m[1:] > (1 - _OPENING_SHARE) * road.length_m,
        " on the climbs": grade >= SLOPE,
        " on the descents": grade <= -SLOPE,
        " on the flat": np.abs(grade) < SLOPE,
    }
    for place, there in places.items():
        time_share = np.diff(review.losses.time_s)[there].sum() / review.time_s
        if cost_s[there].sum() >= max(_MOSTLY_SHARE, _OUT_OF_PROPORTION * time_share) * cost_s.sum():
            return place, there
    return "", np.ones(len(cost_s), bool)
