"""A ride in words, for a terminal."""

from coach.live.update import Phase, Summary, Update
from coach.units import Units, clock, gap


def describe_update(update: Update, units: Units) -> str:
    """One line, of at most 79 characters."""
    where = f"{clock(update.time_s):>7} {units.distance(update.distance_m, 2):>9}"
    if update.power_3s_w is None:
        return f"{where}  no data"
    if update.phase is Phase.PAUSED:
        return f"{where}  paused"
    parts = [
        where,
        f"{update.word.upper():<6} {update.target_w:4.0f} W",
        f"you {update.power_3s_w:4.0f} W",
        f"W′ {update.w_prime_share:4.0%}",
    ]
    if update.reason:
        parts.append(update.reason)
    elif update.ghost_gap_s is not None:
        parts.append(f"ghost {gap(update.ghost_gap_s)}")
    elif update.finish_s is not None and update.gap_s is not None:
        parts.append(f"finish {clock(update.finish_s)} {gap(update.gap_s)}")
    return "  ".join(parts)


def describe_summary(summary: Summary, units: Units) -> list[str]:
    if summary.mean_power_w is None:
        return ["The ride ended before any power was read."]
    opening = "Finished" if summary.completed else "Ended short of the line:"
    lines = [
        f"{opening} {units.distance(summary.distance_m, 2)} in {clock(summary.time_s, 1)}, "
        f"{gap(summary.gap_s, 1)} on the plan's {clock(summary.planned_s, 1)}.",
        f"Mean {summary.mean_power_w:.0f} W and {units.speed(summary.mean_speed_m_s)}; "
        f"on target {summary.on_target_share:.0%} of the time; {summary.w_prime_share:.0%} of W′ left.",
    ]
    if summary.overdrawn:
        lines.append(
            f"{summary.overdraft_j / 1000:.1f} kJ came from an empty tank: CP or W′ may be set too low."
        )
    if summary.paused_s >= 1:
        lines.append(f"Paused for {clock(summary.paused_s)}, which is not counted.")
    if summary.dropout_s >= 1:
        lines.append(f"There was no data for {clock(summary.dropout_s)} of that time.")
    return lines
