"""The numbers that describe a plan: its headline, its splits, and how it compares with another."""

from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from coach.planning.efforts import lowest_at_finish
from coach.planning.options import settings_in_words
from coach.planning.what_if import WIND, dials
from coach.units import Units, clock, finish_clock, gap, round_step
from policies.arrays import Floats
from policies.fitting.result import value_of
from policies.plan import Plan

if TYPE_CHECKING:
    from policies.policy import Policy


@dataclass(frozen=True)
class Split:
    """A stretch that ends at `to_m`. `time_s` and `w_prime_j` are as at its end."""

    to_m: float
    time_s: float
    duration_s: float
    power_w: float
    speed_m_s: float
    rise_m: float
    w_prime_j: float


def splits(policy: "Policy", units: Units, most: int) -> list[Split]:
    """At round numbers of kilometres or miles, and at the finish."""
    plan, road = policy.plan, policy.road
    # The plan says nothing of what happens within a hold.
    least_m = max(policy.length_m / most, policy.settings.hold_m)
    step_m = round_step(least_m / units.distance_unit_m) * units.distance_unit_m
    # A last scrap joins the split before it.
    edges_m = np.append(np.arange(0, max(policy.length_m - step_m / 10, 1), step_m), policy.length_m)
    time_s, work_j, w_prime_j = (
        np.interp(edges_m, plan.distance_m, values) for values in (plan.time_s, _work_j(plan), plan.w_prime_j)
    )
    height_m = np.interp(edges_m, road.edges_m, road.elevation_m)
    return [
        Split(
            edges_m[end],
            time_s[end],
            (taken_s := time_s[end] - time_s[start]),
            (work_j[end] - work_j[start]) / taken_s,
            (edges_m[end] - edges_m[start]) / taken_s,
            height_m[end] - height_m[start],
            w_prime_j[end],
        )
        for start, end in pairwise(range(len(edges_m)))
    ]


def split_table(policy: "Policy", units: Units, most: int) -> tuple[list[str], list[list[str]]]:
    """Headings, and a row for each split."""
    rise = f"Rise, {units.height_unit}"
    return [units.distance_unit, "Time", "Split", "Watts", units.speed_unit, rise, "W′ left"], [
        [
            f"{round(split.to_m / units.distance_unit_m, 3 if policy.length_m < 1000 else 2):g}",
            clock(split.time_s),
            clock(split.duration_s),
            f"{split.power_w:.0f}",
            f"{split.speed_m_s / units.speed_unit_m_s:.1f}",
            _signed(split.rise_m / units.height_unit_m, 0),
            f"{split.w_prime_j / policy.rider.w_prime_j:z.0%}",
        ]
        for split in splits(policy, units, most)
    ]


def mean_power_w(plan: Plan) -> float:
    return float(_work_j(plan)[-1] / plan.finish_time_s)


def ascent_m(elevation_m: Floats) -> float:
    return float(np.diff(elevation_m).clip(0).sum())


def gain_s(policy: "Policy") -> float:
    """Over the policy's constant power."""
    return policy.constant_power_time_s - policy.plan.finish_time_s


def seconds(duration_s: float) -> str:
    """9.8 s, or 1:40 from 100 s on. Only a negative number has a sign."""
    return gap(duration_s, 1).removeprefix("+")


def headline(policy: "Policy", units: Units) -> list[tuple[str, str, str]]:
    """A caption, a value and a note for the finish time, the gain and the mean power."""
    plan = policy.plan
    speed = units.speed(policy.length_m / plan.finish_time_s)
    share = gain_s(policy) / policy.constant_power_time_s
    per_kg = f"{mean_power_w(plan) / policy.rider.mass_kg:.2f} W/kg"
    return [
        ("Finish time", finish_clock(plan.finish_time_s), f"{units.distance(policy.length_m)} at {speed}"),
        (
            "Gain over constant power",
            seconds(gain_s(policy)),
            f"{share:z.1%} on a {policy.constant_power_w:.0f} W target".replace("-", "−"),
        ),
        (
            "Mean power",
            f"{mean_power_w(plan):.0f} W",
            per_kg if policy.intensity == 1 else f"Planned at {policy.intensity:.0%} of CP",
        ),
    ]


def cost_figures(policy: "Policy") -> list[tuple[str, str, str]]:
    """A caption, a value and a note for each figure of what the plan costs."""
    cost, rider = policy.cost, policy.rider
    early = f"{cost.lowest_early_w_prime_share:z.0%} before the last 5 min"
    return [
        ("Normalized power", f"{cost.normalized_power_w:.0f} W", f"Mean {cost.mean_power_w:.0f} W"),
        (
            "Intensity factor",
            f"{cost.intensity_factor:.2f}",
            f"Of {'FTP' if rider.ftp_w else 'CP'} {rider.threshold_w:.0f} W",
        ),
        ("TSS", f"{cost.tss:.0f}", "An hour at FTP is 100"),
        ("Variability index", f"{cost.variability_index:.2f}", "1.00 is even"),
        ("Lowest W′", f"{cost.lowest_w_prime_share:z.0%}", early if lowest_at_finish(policy) else ""),
    ]


def lead_s(policy: "Policy", pinned: "Policy") -> Floats:
    """How far ahead of the pinned plan the policy's plan is at the end of each hold."""
    same_share_m = policy.plan.distance_m * pinned.length_m / policy.length_m
    return np.interp(same_share_m, pinned.plan.distance_m, pinned.plan.time_s) - policy.plan.time_s


def comparison(policy: "Policy", pinned: "Policy", units: Units) -> list[list[str]]:
    """Rows of a name, the pinned plan's value, this plan's, and the change: results, then what differs."""
    both = pinned, policy
    then_s, now_s = (one.plan.finish_time_s for one in both)
    rows = [["Finish time", finish_clock(then_s), finish_clock(now_s), gap(now_s - then_s, 1)]]

    def add(name: str, values: list[float], unit: str, size: float = 1, decimals: int = 0) -> None:
        shown = [f"{value / size:z.{decimals}f} {unit}".replace("-", "−") for value in values]
        rows.append([name, *shown, f"{_signed((values[1] - values[0]) / size, decimals)} {unit}"])

    speeds = [one.length_m / one.plan.finish_time_s for one in both]
    add("Mean speed", speeds, units.speed_unit, units.speed_unit_m_s, 1)
    add("Mean power", [mean_power_w(one.plan) for one in both], "W")
    if policy.pacing or pinned.pacing:
        add("Normalized power", [one.cost.normalized_power_w for one in both], "W")
    add("Work", [_work_j(one.plan)[-1] for one in both], "kJ", 1000)
    for key, dial in dials(units).items():
        values = [one.settings.wind_m_s if key == WIND else value_of(one.rider, key) for one in both]
        if values[0] != values[1]:
            add(dial.label, values, dial.unit, dial.size, dial.decimals)
    then, now = (
        {"Course": one.course.name, "Rider": one.rider.name} | settings_in_words(one.settings, None, units)
        for one in both
    )
    listed = [name for name, *_ in rows]
    return rows + [
        [name, then[name], now[name], ""] for name in now if then[name] != now[name] and name not in listed
    ]


def _work_j(plan: Plan) -> Floats:
    return np.append(0, np.cumsum(plan.target_w * np.diff(plan.time_s)))


def _signed(value: float, decimals: int) -> str:
    return f"{value:+.{decimals}f}".replace("-", "−") if round(value, decimals) else f"{0:.{decimals}f}"
