"""A review in plain words, the same in the terminal, on the page and on paper."""

import math

import numpy as np

from coach.review.comparison import Comparison
from coach.review.losses import Cause
from coach.review.review import Review
from coach.review.stretches import ON_TARGET_W, SLOPE, WORTH_SAYING_S, Stretch
from coach.units import Units, clock, finish_clock, gap
from policies.strain import holdable_power_w

_CAUSE_NAMES = {
    Cause.PACING: "Pacing",
    Cause.UNEXPLAINED: "Wind, position or bike",
    Cause.STOPS: "Stops",
    Cause.OVERDRAFT: "Stronger than planned",
    Cause.UNFINISHED: "W′ left at its end",
}
NOTHING_COSTLY = "No stretch cost as much as half a second in pacing."
# Unexplained speed under this share of the time needs no explaining.
_NOTABLE_SHARE = 0.005
_LIKELY_CDA_M2 = (0.15, 0.7)
_LEFT_OUT_S = 5.0
# With no power for this long, what was left of W′ is not known.
_MISSED_S = 10.0
# Of normalized power.
NOTABLE_LEVEL = 0.02


def signed(seconds: float, decimals: int = 1) -> str:
    """+6.2 s or, beyond a minute, −1:10: every difference of time in a review is written so."""
    if round(abs(seconds), decimals) <= 60:
        return gap(seconds, decimals)
    return ("+" if seconds > 0 else "−") + clock(seconds)


def span(seconds: float) -> str:
    """6 s, 1.5 s or 2:10, without a sign."""
    return signed(abs(seconds), int(abs(seconds) < 3)).lstrip("+")


def title(review: Review) -> str:
    started = review.started and review.started.astimezone()
    return f"{review.name}, {started.day} {started:%b %Y %H:%M}" if started else review.name


def subtitle(review: Review, units: Units) -> str:
    policy = review.policy
    course = "" if policy.course.name == review.name else f" on {policy.course.name}"
    return (
        f"{policy.rider.name}{course} · {units.distance(policy.length_m)} · "
        f"CP {policy.planned_rider.cp_w:.0f} W · W′ {policy.rider.w_prime_j / 1000:.1f} kJ · "
        f"{policy.style} plan"
    )


def verdict(review: Review, units: Units) -> str:
    lost_s, summary = review.lost_s, review.summary
    opening = "Finished" if summary.completed else f"Ended after {units.distance(summary.distance_m)},"
    against = (
        f"{span(lost_s)} {'behind' if lost_s > 0 else 'ahead of'}" if abs(lost_s) >= 0.05 else "level with"
    )
    return f"{opening} in {clock(review.time_s, 1)}, {against} the plan's {clock(review.planned_s, 1)}."


def causes(review: Review) -> list[tuple[str, str]]:
    """A name and a time for pacing and unexplained speed, and for the other causes where they matter."""
    names = _CAUSE_NAMES
    if review.policy.style == "triathlon":
        names = names | {Cause.OVERDRAFT: "Borrowed from the run"}
    elif review.policy.settings.reserve and not review.summary.overdrawn:
        names = names | {Cause.OVERDRAFT: "Spending the reserve"}
    totals = [(names[cause], review.losses.total_s(cause)) for cause in Cause]
    totals[2:] = [(name, total_s) for name, total_s in totals[2:] if abs(total_s) >= 0.05]
    decimals = int(all(abs(total_s) <= 60 for _, total_s in totals))
    return [(name, signed(total_s, decimals)) for name, total_s in totals]


def figures(review: Review, units: Units) -> list[tuple[str, str, str]]:
    """The headline numbers: a caption, a value and a note for each."""
    summary, plan = review.summary, review.policy.plan
    planned_j = float(np.interp(summary.distance_m, plan.distance_m, plan.w_prime_j))
    ended = "Time" if summary.completed else f"Time to {units.distance(summary.distance_m)}"
    return [
        (ended, finish_clock(review.time_s), f"plan {finish_clock(review.planned_s)}"),
        (
            "Against the plan",
            signed(review.lost_s),
            f"{review.lost_s / review.planned_s:+z.1%}".replace("-", "−"),
        ),
        ("Mean power", f"{summary.mean_power_w or 0:.0f} W", f"plan {review.planned_w:.0f} W"),
        ("Normalized", f"{review.normalized_power_w:.0f} W", f"plan {review.planned_normalized_w:.0f} W"),
        *[("On target", f"{summary.on_target_share:.0%}", "of the time")] * review.coached,
        (
            "W′ left",
            f"{summary.w_prime_j / 1000:.1f} kJ",
            f"{summary.w_prime_share:.0%}, plan {planned_j / review.policy.rider.w_prime_j:.0%}",
        ),
    ]


def describe(stretch: Stretch, units: Units) -> str:
    """km 2.1 to 3.4: 45 W over the target; cost 6 s."""
    off_w = stretch.power_w - stretch.against_w
    if stretch.due_w is not None:
        side = "over" if stretch.power_w > stretch.due_w else "under"
        what = f"{abs(off_w):.0f} W {side} the target"
        if abs(off_w) < ON_TARGET_W or (off_w > 0) != (side == "over"):
            what = "too hard for what was left" if side == "over" else "too easy for what was in hand"
    elif abs(off_w) >= ON_TARGET_W:
        what = f"{abs(off_w):.0f} W {'over' if off_w > 0 else 'under'} the target"
    elif stretch.cp_change < -0.005:
        what = f"the target made {-stretch.cp_change:.0%} easier"
    else:
        what = "uneven around the target"
    return _said(stretch, what, f"cost {span(stretch.lost_s)}", units)


def _said(stretch: Stretch, what: str, result: str, units: Units) -> str:
    way, percent = "climb" if stretch.grade > 0 else "descent", round(100 * abs(stretch.grade))
    ground = f" on {'an' if percent in (8, 11, 18) else 'a'} {percent}% {way}" * (abs(stretch.grade) >= SLOPE)
    return f"{units.stretch(stretch.from_m, stretch.to_m)}: {what}{ground}; {result}"


def stretch_lines(
    review: Review, units: Units, comparison: Comparison | None = None
) -> tuple[str, list[str]]:
    """A heading, and the stretches that matter most: against the plan, or else against the other ride."""
    if comparison:
        lines = [_difference(stretch, units) for stretch in comparison.stretches]
        return _comparison_verdict(comparison, units), lines
    return "The costliest stretches", [describe(stretch, units) for stretch in review.stretches]


def refit_hint(review: Review) -> str:
    if not review.needs_refit:
        return ""
    policy, least_w = review.policy, review.least_cp_w
    if not review.summary.overdrawn:
        holdable_w = holdable_power_w(policy.rider, review.time_s)
        return (
            f"Normalized power was {review.normalized_power_w:.0f} W, where this rider's values allow "
            f"{holdable_w:.0f} W for that long. Refit the rider."
        )
    opening = f"{review.summary.overdraft_j / 1000:.1f} kJ came from an empty tank"
    if least_w and least_w <= policy.rider.cp_w:
        return (
            f"{opening}. The plan counted on {policy.intensity:.0%} of CP, and the rider held "
            f"{least_w / policy.rider.cp_w:.0%}: plan with a higher intensity, or refit the rider."
        )
    needs = f" With this W′, the ride needs a CP of {math.ceil(least_w)} W or more." if least_w else ""
    return f"{opening}, so CP or W′ is set too low.{needs} Refit the rider."


def findings(review: Review, units: Units) -> list[str]:
    """What else a coach would point out."""
    said = (
        _part(review),
        _unexplained(review),
        _stops(review, units),
        _budget(review) or _tank(review),
        _unfinished(review),
    )
    return [sentence for sentence in said if sentence]


def remarks(review: Review, units: Units) -> list[str]:
    """With the hint to refit, where that has no banner of its own."""
    return list(filter(None, [refit_hint(review), *findings(review, units)]))


def _unexplained(review: Review) -> str:
    losses, cda_m2 = review.losses, review.apparent_cda_m2
    each_s = losses.by_cause_s[Cause.UNEXPLAINED] * losses.measured
    braking_s = float(each_s[losses.braking].sum())
    rest_s, notable_s = float(each_s.sum()) - braking_s, max(_NOTABLE_SHARE * review.planned_s, 1)
    said = []
    if braking_s >= notable_s:
        said.append(f"Braking and corners cost {span(braking_s)}.")
    else:
        rest_s += braking_s
    if abs(rest_s) >= notable_s:
        slower, own_m2 = rest_s > 0, review.policy.rider.bike.cda_m2
        why = "a headwind or a slow surface" if slower else "a tailwind or a draft"
        why += ", or wrong heights, weight or drag"
        # Time goes roughly as the cube root of drag, and the figure must account for much of what was lost.
        accounted = cda_m2 and (cda_m2 / own_m2 - 1) / 3 * review.planned_s / rest_s > 0.5
        if (
            cda_m2
            and accounted
            and abs(cda_m2 - own_m2) > 0.01
            and _LIKELY_CDA_M2[0] < cda_m2 < _LIKELY_CDA_M2[1]
        ):
            why = f"wind, wrong heights, or a drag area of {cda_m2:.2f} m² and not {own_m2:.2f}"
        said.append(
            f"{'Elsewhere the' if said else 'The'} ride was {span(rest_s)} "
            f"{'slower' if slower else 'faster'} than its power explains: {why}."
        )
    if review.summary.dropout_s >= 5:
        said.append(f"Power is missing for {span(review.summary.dropout_s)}.")
    return " ".join([*said, "None of that counts as pacing."]) if said else ""


def _stops(review: Review, units: Units) -> str:
    stopped_s, said = review.losses.stopped_s, []
    if stopped_s.any():
        at = units.distance(review.losses.edges_m[stopped_s.argmax()])
        where = "after" if np.count_nonzero(stopped_s) == 1 else "longest after"
        said.append(f"Stood still for {span(stopped_s.sum())}, {where} {at}.")
    if review.summary.paused_s >= 1:
        said.append(f"Paused for {span(review.summary.paused_s)}, off the clock.")
    return " ".join(said)


def _budget(review: Review) -> str:
    over = review.losses.level - 1
    if abs(over) < NOTABLE_LEVEL or review.needs_refit:
        return ""
    said = f"Normalized power was {abs(over):.0%} {'over' if over > 0 else 'under'} the plan's"
    raced = review.policy.style == "race"
    return f"{said}: there was more to give, or CP is set too high." if raced and over < 0 else f"{said}."


def _tank(review: Review) -> str:
    summary, policy = review.summary, review.policy
    kept_j = policy.plan.w_prime_j[-1]
    raced = summary.completed and policy.style != "triathlon" and summary.dropout_s < _MISSED_S
    if not raced or summary.w_prime_j - kept_j < 0.15 * policy.rider.w_prime_j:
        return ""
    doubt = "" if summary.overdrawn else ", or CP is set too high"
    kept = f", where the plan keeps {kept_j / 1000:.1f} kJ" * bool(kept_j >= 500)
    return f"{summary.w_prime_j / 1000:.1f} kJ of W′ went unspent{kept}: there was more to give{doubt}."


def _unfinished(review: Review) -> str:
    left_s = review.losses.total_s(Cause.UNFINISHED)
    if abs(left_s) < WORTH_SAYING_S:
        return ""
    if left_s > 0:
        return f"The ride ended with W′ or speed in hand, worth {span(left_s)} over the rest of the course."
    return f"The ride ended with less W′ or speed than the plan, which would have cost {span(left_s)} more."


def _part(review: Review) -> str:
    """Which part of the file this is, and why the rest is left out."""
    if (part := review.part) is None:
        return ""
    head, tail = part.from_s >= _LEFT_OUT_S, part.file_s - part.to_s >= _LEFT_OUT_S
    if not (head or tail):
        return ""
    said = f"Reviewed from {clock(part.from_s)} to {clock(part.to_s)} of the file's {clock(part.file_s)}."
    head &= part.marks.start_s is None
    tail &= part.marks.end_s is None or part.marks.end_s - part.to_s >= _LEFT_OUT_S
    if part.own_route:
        rest = ["a warm-up"] * head + ["a cool-down"] * tail
        why = f" The rest looks like {' and '.join(rest)}; a start of 0 takes the whole file."
    else:
        rest = ["before the course's start"] * head + ["after the finish"] * (
            tail and review.summary.completed
        )
        why = f" The rest was ridden {' and '.join(rest)}."
    return said + why if rest else said


def _comparison_verdict(comparison: Comparison, units: Units) -> str:
    behind_s = float(comparison.behind_s[-1])
    against = f"{span(behind_s)} {'slower' if behind_s > 0 else 'faster'} than"
    against = against if abs(behind_s) >= 0.05 else "level with"
    caution = "" if comparison.same_course else " The courses differ."
    other, rider = title(comparison.other), comparison.other.policy.rider.name
    other += "" if rider == comparison.first.policy.rider.name else f" ({rider})"
    return f"Over {units.distance(comparison.edges_m[-1])}, {against} {other}.{caution}"


def _difference(stretch: Stretch, units: Units) -> str:
    """km 2.1 to 3.4: 30 W less; 8 s slower."""
    more_w = stretch.power_w - stretch.against_w
    what = f"{abs(more_w):.0f} W {'more' if more_w > 0 else 'less'}" if abs(more_w) >= 1 else "the same power"
    if stretch.stop:
        what = "a stop" if stretch.lost_s > 0 else "a stop in the other ride"
    result = f"{span(stretch.lost_s)} {'slower' if stretch.lost_s > 0 else 'faster'}"
    return _said(stretch, what, result, units)
