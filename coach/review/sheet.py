"""A review as numbers: a row for each segment, as CSV or JSON."""

import csv
import math
from pathlib import Path
from typing import Any

import numpy as np

from coach.review import words
from coach.review.advice import advice
from coach.review.comparison import Comparison
from coach.review.losses import Cause
from coach.review.review import Review
from coach.units import METRIC
from policies.atomic import replacing


def segment_rows(review: Review, comparison: Comparison | None = None) -> list[dict[str, float | None]]:
    """Powers are means over the segment. Time, speed and W′ are at its end."""
    losses, plan = review.losses, review.policy.plan
    to_m = losses.edges_m[1:]
    columns = {
        "from_m": losses.edges_m[:-1],
        "to_m": to_m,
        "lost_s": losses.lost_s,
        **{f"{cause}_s": values for cause, values in losses.by_cause_s.items()},
        "time_s": losses.time_s[1:],
        "power_w": losses.power_w,
        "target_w": losses.target_w,
        "speed_m_s": losses.speed_m_s[1:],
        "w_prime_j": losses.w_prime_j[1:],
        "plan_power_w": plan.target_w[plan.distance_m.searchsorted(to_m) - 1],
        "plan_speed_m_s": np.interp(to_m, plan.distance_m, plan.speed_m_s),
        "plan_w_prime_j": np.interp(to_m, plan.distance_m, plan.w_prime_j),
    }
    if comparison:
        columns["behind_other_s"] = np.interp(to_m, comparison.edges_m, comparison.behind_s, right=np.nan)
    return [
        {
            key: None if math.isnan(value) else round(value, 5) + 0.0
            for key, value in zip(columns, row, strict=True)
        }
        for row in np.column_stack(list(columns.values())).tolist()
    ]


def save_csv(review: Review, path: Path, comparison: Comparison | None = None) -> None:
    rows = segment_rows(review, comparison)
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        # Never as 1e-05, which some spreadsheets take for text.
        writer.writerows(
            {
                key: "" if value is None else np.format_float_positional(value, trim="-")
                for key, value in row.items()
            }
            for row in rows
        )


def as_json(review: Review, comparison: Comparison | None = None) -> dict[str, Any]:
    summary = review.summary
    result = {
        "time_s": review.time_s,
        "planned_s": review.planned_s,
        "lost_s": review.lost_s,
        **{f"{cause}_s": review.losses.total_s(cause) for cause in Cause},
        "completed": summary.completed,
        "distance_m": summary.distance_m,
        "start_s": review.span_s[0],
        "end_s": review.span_s[1],
        "mean_power_w": summary.mean_power_w,
        "on_target_share": summary.on_target_share,
        "w_prime_left_j": summary.w_prime_j,
        "overdraft_j": summary.overdraft_j,
        "refit": review.needs_refit,
        "style": review.policy.style,
        "normalized_power_w": review.normalized_power_w,
        "plan_normalized_power_w": review.planned_normalized_w,
        "advice": advice(review),
        "costliest": [
            {
                "from_m": stretch.from_m,
                "to_m": stretch.to_m,
                "lost_s": stretch.lost_s,
                "text": words.describe(stretch, METRIC),
            }
            for stretch in review.stretches
        ],
        "findings": words.remarks(review, METRIC),
        "notes": list(review.notes),
        "segments": segment_rows(review, comparison),
    }
    if comparison:
        result["behind_other_s"] = float(comparison.behind_s[-1])
    return result
