"""A fit's figures as rows of text, the same in the terminal and in the window."""

import re
from collections.abc import Callable
from typing import Any

from coach.units import Units, clock
from policies.fitting.result import Fit
from policies.marginal_gains import Worth

_COLUMNS: dict[str, tuple[str, Callable[[dict[str, Any]], str]]] = {
    "file": ("File", lambda test: test["file"]),
    "cp_w": ("CP", lambda test: f"{test['cp_w']:.0f} W"),
    "w_prime_j": ("W′", lambda test: f"{test['w_prime_j'] / 1000:.1f} kJ"),
    "peak_w": ("Peak", lambda test: f"{test['peak_w']:.0f} W"),
    "r_squared": ("R²", lambda test: f"{test['r_squared']:.2f}"),
    "duration_s": ("Duration", lambda test: clock(test["duration_s"])),
    "power_w": ("Power", lambda test: f"{test['power_w']:.0f} W"),
    "recovery_w": ("Recovery", lambda test: f"{clock(test['recovery_s'])} at {test['recovery_w']:.0f} W"),
    "recovered_j": (
        "Recovered",
        lambda test: (
            f"{'≥ ' * test['lower_bound']}{test['recovered_j'] / 1000:.1f} ± "
            f"{max(test['recovered_error_j'] / 1000, 0.1):.1f} kJ"
        ),
    ),
    "p_adj_w": ("As if at", lambda test: f"{'≤ ' * test['lower_bound']}{test['p_adj_w']:.1f} W"),
}


def short_keys(values: dict[str, Any]) -> dict[str, Any]:
    """`bike.cda_m2` is `cda_m2` in JSON."""
    return {key.rpartition(".")[2]: value for key, value in values.items()}


def each_test(fit: Fit) -> list[list[str]]:
    """A row of headings, and one for each test. Empty if the fit has no single tests."""
    if not fit.tests:
        return []
    columns = [_COLUMNS[key] for key in fit.tests[0] if key in _COLUMNS]
    return [[heading for heading, _ in columns], *([cell(test) for _, cell in columns] for test in fit.tests)]


def details(fit: Fit, units: Units) -> str:
    figures, parts = fit.details, []
    if "r_squared" in figures:
        parts.append(f"R² is {figures['r_squared']:.4f}.")
    if "used_s" in figures:
        density = figures["air_density_kg_m3"]
        parts.append(f"{clock(figures['used_s'])} of the ride was usable, in air of {density:.3f} kg/m³.")
    if "wind_m_s" in figures:
        parts.append(
            f"The wind fits as {units.speed(figures['wind_m_s'])} from {figures['wind_from_deg']:.0f}°."
        )
    return " ".join(parts)


def seconds(worth: Worth, key: str) -> str:
    return f"± {worth.seconds[key]:.0f} s" if worth.seconds[key] >= 0.5 else "under 1 s"


def worth_note(worth: Worth) -> str:
    return (
        f"± is one standard error. The seconds are how far that moves the best time on {worth.course}, "
        f"{clock(worth.finish_time_s)}."
    )


def parse_clock(text: str) -> int | None:
    """Seconds from 605, 10:05 or 1:10:05. None for anything else."""
    if not re.fullmatch(r"\d{1,6}(:[0-5]\d){0,2}", text.strip()):
        return None
    return sum(int(part) * 60**place for place, part in enumerate(reversed(text.split(":"))))
