"""The interval test: 2 minutes at CP4 = CP + W′/240, a recovery at P for T_rec, then a 3MT.

With A1 and A2 the work above CP in the two efforts, the recovery gave back w_rec = A1 + A2 − W′, as if the
rider had been at P_adj = CP − w_rec/T_rec. The line through the mean (P, P_adj) of each recovery power is
P_adj = a·P + b. If A2 is all of W′, the tank refilled some time before the recovery ended, and w_rec is only
a lower bound on what that recovery can give.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from policies.errors import InputError
from policies.fitting.all_out import LONGEST_S, SHORTEST_S, rides_on, sprints_held
from policies.fitting.line import Line, average, fit_line
from policies.fitting.result import Chart, Estimate, Fit, Series
from policies.fitting.trace import Bout, Trace, bridged, running_mean, scatter_w, widen
from policies.rider import Rider

FIRST_EFFORT_S = 120
RECOVERIES_S = (120, 360, 900)
SHORTEST_RECOVERY_S = 30
LONGEST_RECOVERY_S = 1800
ASSUMED_P_GET_OF_CP = 0.8


def cp4_w(rider: Rider) -> float:
    """The power that spends W′ in 4 minutes."""
    return rider.cp_w + rider.w_prime_j / 240


def recovery_powers_w(rider: Rider) -> tuple[float, float, float]:
    """The paper's 80 W, 0.9·P_GET, and midway between P_GET and CP. The first is lower for a low P_GET."""
    p_get_w = min(rider.p_get_w or ASSUMED_P_GET_OF_CP * rider.cp_w, 0.95 * rider.cp_w)
    return min(80.0, 0.6 * p_get_w), 0.9 * p_get_w, (p_get_w + rider.cp_w) / 2


def find_intervals(trace: Trace, rider: Rider) -> list[Bout]:
    """The two efforts of each interval test in a ride, in order."""
    power_w = bridged(trace.power_w)
    found: list[Bout] = []
    for last in sprints_held(trace):
        if (
            last.duration_s < SHORTEST_S
            or rides_on(last, power_w)
            or not _is_all_out(power_w[last.from_s : last.to_s], rider)
        ):
            continue
        first_s = max(found[-1].to_s if found else 0, last.from_s - LONGEST_RECOVERY_S - FIRST_EFFORT_S)
        last_s = max(last.from_s - SHORTEST_RECOVERY_S, first_s)
        means_w = running_mean(power_w[first_s:last_s], FIRST_EFFORT_S)
        if means_w.max(initial=0) < rider.cp_w + 0.3 * (cp4_w(rider) - rider.cp_w):
            continue
        start = first_s + int(means_w.argmax())
        middle, end = start + FIRST_EFFORT_S // 2, start + FIRST_EFFORT_S
        # Each edge lies where power crosses halfway to the level beside it.
        before_w = power_w[max(start - 60, 0) : start + 1].mean()
        after_w = power_w[end : last.from_s].mean()
        start, _ = widen(power_w, middle, (means_w.max() + before_w) / 2, max(first_s, start - 120), last_s)
        _, end = widen(power_w, middle, (means_w.max() + after_w) / 2, first_s, min(last_s, end + 120))
        recovery_w = power_w[end : last.from_s]
        if recovery_w.mean() < rider.cp_w and running_mean(recovery_w, 15).std() < 0.15 * rider.cp_w:
            found += [Bout(trace, start, end), last]
    if not found:
        raise InputError(
            f"{trace.name} has no interval test for a rider with a CP of {rider.cp_w:.0f} W. Ride 2 minutes "
            f"at {cp4_w(rider):.0f} W, recover below CP, and then ride 3 minutes all-out."
        )
    return found


def _is_all_out(power_w: np.ndarray, rider: Rider) -> bool:
    opening_w, end_w = running_mean(power_w[:40], 10).max(), power_w[-30:].mean()
    return bool(opening_w > 1.2 * max(end_w, rider.cp_w) and end_w > 0.75 * rider.cp_w)


@dataclass(frozen=True)
class Interval:
    """One test. `end_w` is the power at the end of its 3MT, which should be CP."""

    name: str
    recovery_w: float
    recovery_s: int
    recovered: Estimate
    adjusted: Estimate
    refilled: bool
    end_w: float


def measure_interval(first: Bout, last: Bout, rider: Rider) -> Interval:
    name = first.trace.name
    if first.trace is not last.trace or last.from_s - first.to_s < SHORTEST_RECOVERY_S:
        raise InputError(f"{name}: mark two efforts for each test, with a recovery of 30 s or more between.")
    if first.duration_s < 30 or not SHORTEST_S <= last.duration_s <= LONGEST_S:
        raise InputError(
            f"{name}: the efforts last {first.duration_s} s and {last.duration_s} s. Mark the 2 minutes at "
            "CP4, and then the 3 minutes all-out."
        )
    recovery = Bout(first.trace, first.to_s, last.from_s)
    if recovery.mean_power_w >= rider.cp_w or first.mean_power_w <= rider.cp_w:
        raise InputError(
            f"{name}: the first effort averages {first.mean_power_w:.0f} W and the recovery "
            f"{recovery.mean_power_w:.0f} W, but CP, {rider.cp_w:.0f} W, must lie between them. Check that "
            "this is the right rider."
        )
    first_j, last_j = (float(np.sum(bout.pedalled_w - rider.cp_w)) for bout in (first, last))
    first_error_j = scatter_w(first.pedalled_w) * np.sqrt(first.duration_s)
    last_error_j = scatter_w(last.pedalled_w[-90:]) * np.sqrt(last.duration_s)
    recovered = Estimate(first_j + last_j - rider.w_prime_j, float(np.hypot(first_error_j, last_error_j)))
    doubt_j = np.clip(2 * last_error_j, 0.05 * rider.w_prime_j, 0.15 * rider.w_prime_j)
    return Interval(
        name,
        recovery.mean_power_w,
        recovery.duration_s,
        recovered,
        Estimate(rider.cp_w - recovered.value / recovery.duration_s, recovered.error / recovery.duration_s),
        bool(last_j > rider.w_prime_j - doubt_j),
        float(last.pedalled_w[-30:].mean()),
    )


def _by_recovery_power(tests: Sequence[Interval], cp_w: float) -> list[list[Interval]]:
    levels: list[list[Interval]] = []
    for test in sorted(tests, key=lambda test: test.recovery_w):
        if not levels or test.recovery_w - levels[-1][-1].recovery_w > 0.05 * cp_w:
            levels.append([])
        levels[-1].append(test)
    return levels


def recovery_line(tests: Sequence[Interval], cp_w: float) -> Line | None:
    """Through the mean of the tests at each recovery power. None if there is only one such power."""
    levels = _by_recovery_power(tests, cp_w)
    if len(levels) < 2:
        return None
    adjusted = [average([test.adjusted for test in level]) for level in levels]
    return fit_line(
        np.array([np.mean([test.recovery_w for test in level]) for level in levels]),
        np.array([mean.value for mean in adjusted]),
        np.array([mean.error for mean in adjusted]),
    )


def fit_intervals(bouts: Sequence[Bout], rider: Rider) -> Fit:
    """`bouts` are the two efforts of each test. Too few tests give figures for each, but no line."""
    if len(bouts) % 2:
        raise InputError("Mark two efforts for each interval test: the 2 minutes, and the 3 minutes all-out.")
    tests = [
        measure_interval(first, last, rider) for first, last in zip(bouts[::2], bouts[1::2], strict=True)
    ]
    usable = [test for test in tests if not test.refilled]
    warnings = [warning for test in tests for warning in _doubts(test, rider)]
    if rider.origin("w_prime_j").kind == "assumed":
        warnings.append("This rider's W′ is assumed, and all of these figures rest on it. Test it first.")
    series = [
        Series(
            label,
            np.array([t.recovery_w for t in group]),
            np.array([t.adjusted.value for t in group]),
            dots=True,
        )
        for label, group in (("Tests", usable), ("Refilled", [test for test in tests if test.refilled]))
        if group
    ]
    values, details = {}, {}
    line = recovery_line(usable, rider.cp_w)
    if line is None:
        warnings.append(_missing_test(usable, rider))
    elif not (0 <= line.slope.value <= 1 and line.intercept.value >= 0):
        _, middle_w, high_w = recovery_powers_w(rider)
        warnings.append(
            f"No a or b: the tests' line has a slope of {line.slope.value:.2f}, which no rider has. Add "
            f"6-minute recoveries at {middle_w:.0f} W and {high_w:.0f} W."
        )
    else:
        values = {"recovery.a": line.slope, "recovery.b_w": line.intercept}
        details = {"r_squared": line.r_squared}
        if len(_by_recovery_power(usable, rider.cp_w)) == 2:
            warnings.append(
                "Two recovery powers always lie on their line. Add a test at a third to check it."
            )
        series.append(line.series("a·P + b", 0, rider.cp_w))
    series.append(Series("CP", np.array([0, rider.cp_w]), np.full(2, float(rider.cp_w))))
    figures = tuple(
        {
            "file": test.name,
            "recovery_w": test.recovery_w,
            "recovery_s": test.recovery_s,
            "recovered_j": test.recovered.value,
            "recovered_error_j": test.recovered.error,
            "p_adj_w": test.adjusted.value,
            "lower_bound": test.refilled,
        }
        for test in tests
    )
    chart = Chart("Adjusted recovery power", "Recovery power, W", "P_adj, W", tuple(series))
    return Fit(f"{len(usable)} interval tests", values, (chart,), figures, details, tuple(warnings))


def _doubts(test: Interval, rider: Rider) -> list[str]:
    doubts = []
    if test.refilled:
        doubts.append(
            f"{test.name}: the tank refilled, so the {test.recovered.value / 1000:.1f} kJ recovered is only "
            "a lower bound. The line leaves this test out."
        )
    if abs(test.end_w / rider.cp_w - 1) > 0.08:
        doubts.append(
            f"{test.name} ends at {test.end_w:.0f} W, far from the CP of {rider.cp_w:.0f} W. Either it was "
            "not all-out, or CP has changed and needs a new test."
        )
    return doubts


def _missing_test(usable: Sequence[Interval], rider: Rider) -> str:
    powers_w = recovery_powers_w(rider)
    if usable:
        wanted = f"{max(powers_w, key=lambda power_w: abs(power_w - usable[0].recovery_w)):.0f} W"
    else:
        wanted = f"{powers_w[0]:.0f} W, and another at {powers_w[2]:.0f} W"
    return (
        "No a or b yet: the line needs tests at two recovery powers in which the tank did not refill. "
        f"Add an interval test with a 2-minute recovery at {wanted}."
    )
