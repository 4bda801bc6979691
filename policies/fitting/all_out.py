"""The 3-minute all-out test (3MT).

CP is the mean power of the last 30 s, and W′ the work above CP. With w the W′ that is left, the power after
the peak is the line P = α·w + CP. The rider is taken to be at the top of the power-cadence parabola, so the
highest cadence is twice the one ridden, and its line is c_max = α_c·w + c_max,f.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from policies.arrays import Floats
from policies.errors import InputError
from policies.fitting.line import DAY_TO_DAY, Line, average, fit_line
from policies.fitting.result import Chart, Estimate, Fit, Series
from policies.fitting.trace import Bout, Trace, bridged, running_mean, scatter_w, widen

TEST_S = 180
END_S = 30
# By then power has nearly levelled off, so a test that ends a little early still counts.
SHORTEST_S = 165
LONGEST_S = 300
LEAST_W_PRIME_J = 2000.0
# Beyond this share, the error of W′ calls for another test.
DOUBTFUL_W_PRIME = 0.1
# Hard work this shortly before a test is not yet recovered from.
FRESH_S = 1200
HOW = "Ride a 3-minute all-out test: sprint from the first second, and never ease off."


def sprints_held(trace: Trace) -> Iterator[Bout]:
    """Each jump in power that is followed by up to 3 minutes without a rest, in order of time."""
    power_w = bridged(trace.power_w)
    # The padding lets a file start with its effort, and end with it.
    padded_w = np.concatenate((np.zeros(15), power_w, np.zeros(TEST_S)))
    means_w = running_mean(padded_w, 15)
    jump_w = means_w[15 : len(power_w) + 15] - means_w[: len(power_w)]
    held_w = running_mean(padded_w[15:], TEST_S)[: len(power_w)]
    for moment in np.flatnonzero((jump_w > 0.2 * held_w) & (held_w > 0.6 * held_w.max())).tolist():
        near = max(moment - 30, 0)
        if near + jump_w[near : moment + 30].argmax() != moment or moment + 120 > len(power_w):
            continue
        level_w = float(np.median(power_w[moment + 90 : moment + 150]))
        start = moment
        while start > max(moment - 15, 0) and power_w[start - 1] > level_w:
            start -= 1
        _, end = widen(power_w, start + 90, 0.7 * level_w, start, min(start + TEST_S, len(power_w)))
        if running_mean(power_w[start:end], 10).min() > 0.65 * level_w > 0:
            yield Bout(trace, start, end)


def find_all_out(trace: Trace) -> list[Bout]:
    """The 3MTs in a ride. If there is none, the error says what the nearest thing lacks."""
    power_w = bridged(trace.power_w)
    held = sorted(sprints_held(trace), key=lambda bout: -power_w[bout.from_s : bout.to_s].sum())
    found: list[Bout] = []
    reasons = []
    for bout in held:
        try:
            _check_it_is_a_test(measure_all_out(bout), power_w)
        except InputError as error:
            reasons.append(error)
            continue
        if not any(map(bout.overlaps, found)) and (
            not found or bout.mean_power_w > 0.85 * found[0].mean_power_w
        ):
            found.append(bout)
    if found:
        return sorted(found, key=lambda bout: bout.from_s)
    if reasons:
        raise reasons[0]
    raise InputError(f"{trace.name} has no sprint that goes on for 3 minutes without a rest. {HOW}")


@dataclass(frozen=True, eq=False)
class AllOut:
    """One test. `left_j` is the W′ left in the middle of each second, and `peak_s` the second of the peak.

    `decline` is the power after the peak against the kJ left.
    """

    bout: Bout
    cp: Estimate
    w_prime: Estimate
    left_j: Floats
    peak_s: int
    peak_w: float
    decline: Line


def measure_all_out(bout: Bout) -> AllOut:
    name = bout.trace.name
    if not SHORTEST_S <= bout.duration_s <= LONGEST_S:
        raise InputError(
            f"{name}: the effort lasts {bout.duration_s} s, and the test takes {TEST_S} s. {HOW}"
        )
    power_w = bout.pedalled_w
    cp_w = float(power_w[-END_S:].mean())
    spent_j = np.cumsum(power_w - cp_w)
    smooth_w = running_mean(power_w, 3)
    if cp_w < 0.25 * power_w.mean() or cp_w < 20:
        raise InputError(f"{name}: the rider had stopped before the effort's last 30 s. {HOW}")
    if spent_j[-1] < max(LEAST_W_PRIME_J, 12 * cp_w) or running_mean(power_w, 10)[:60].max() < 1.2 * cp_w:
        raise InputError(
            f"{name} has no all-out effort: the nearest averages {power_w.mean():.0f} W and ends at "
            f"{cp_w:.0f} W, so it was easy or evenly paced. {HOW}"
        )
    sigma_w = scatter_w(power_w[-90:])
    before_s = bout.duration_s - END_S
    left_j, peak_s = spent_j[-1] - spent_j + (power_w - cp_w) / 2, int(smooth_w[:90].argmax()) + 1
    decline = fit_line(left_j[peak_s:] / 1000, power_w[peak_s:])
    noise_j = sigma_w * np.sqrt(before_s + before_s**2 / END_S)
    missed_j = spent_j[-1] * _share_missed(decline.slope.value / 1000, bout.duration_s)
    return AllOut(
        bout,
        Estimate(cp_w, float(np.hypot(sigma_w / np.sqrt(END_S), DAY_TO_DAY * cp_w))),
        Estimate(float(spent_j[-1]), float(np.hypot(noise_j, missed_j))),
        left_j,
        peak_s,
        float(smooth_w[:90].max()),
        decline,
    )


def _share_missed(alpha_per_s: float, duration_s: int) -> float:
    """W′ falls as exp(−α·t), so some is left at the end, and the power that it gives is taken for CP."""
    alpha_per_s = max(alpha_per_s, 0)
    return float(np.exp(-alpha_per_s * (duration_s - END_S / 2)) * (1 + alpha_per_s * duration_s))


def _check_it_is_a_test(test: AllOut, ride_w: Floats) -> None:
    """Any ride has surges that fade. A test peaks early, is the ride's hardest part, and ends."""
    bout, cp_w = test.bout, test.cp.value
    faults = {
        f"peaks only after {test.peak_s} s, so it was paced": test.peak_s > 45,
        "is followed by more of the same": rides_on(bout, ride_w),
        "looks paced, and other parts of the ride are harder": bool(_signs_of_pacing(test))
        and running_mean(ride_w, 20).max() > 1.01 * running_mean(bout.pedalled_w, 20).max(),
    }
    # A ramp test on the same visit may beat a tired 3MT over a few minutes, but not for longer.
    for seconds, allowed in ((30, 1.25), (180, 1.25), (600, 1.08), (1200, 1.05)):
        best_w = running_mean(ride_w, seconds).max(initial=0)
        fault = f"ends at {cp_w:.0f} W, yet the ride holds {best_w:.0f} W for {seconds} s"
        faults[fault] = best_w > allowed * (cp_w + test.w_prime.value / seconds)
    for fault, seen in faults.items():
        if seen:
            raise InputError(f"{bout.trace.name} has no all-out effort: the nearest {fault}. {HOW}")


def rides_on(bout: Bout, ride_w: Floats) -> bool:
    """Whether the two minutes after an effort are about as hard as its end."""
    after_w = ride_w[bout.to_s : bout.to_s + 120]
    return len(after_w) == 120 and bool(after_w.mean() > 0.85 * ride_w[bout.to_s - END_S : bout.to_s].mean())


def _signs_of_pacing(test: AllOut) -> list[str]:
    power_w, cp_w = test.bout.pedalled_w, test.cp.value
    halves_w = running_mean(power_w, END_S)
    chance_w = 3 * scatter_w(power_w[-90:]) * np.sqrt(2 / END_S)
    rebound_w = np.max(halves_w - np.minimum.accumulate(halves_w))
    signs = {
        f"its peak is only {test.peak_w / cp_w:.1f} times its end power": test.peak_w < 1.6 * cp_w,
        f"its peak comes after {test.peak_s} s": test.peak_s > 20,
        f"power rises again by {rebound_w:.0f} W": rebound_w > max(0.07 * cp_w, chance_w),
        "power is still falling at the end": halves_w[-1 - END_S] - cp_w > max(0.07 * cp_w, chance_w),
    }
    return [sign for sign, seen in signs.items() if seen]


def _began_tired(test: AllOut) -> bool:
    """Whether two minutes, shortly before, spent a good part of W′."""
    bout = test.bout
    before_w = bridged(bout.trace.power_w[max(bout.from_s - FRESH_S, 0) : bout.from_s])
    return bool(
        120 * (running_mean(before_w, 120).max(initial=0) - test.cp.value) > 0.35 * test.w_prime.value
    )


def fit_all_out(bouts: Sequence[Bout]) -> Fit:
    """The mean of one or several tests."""
    each: list[dict[str, Estimate]] = []
    tests, warnings = [], []
    power_series: list[Series] = []
    cadence_series: list[Series] = []
    for number, test in enumerate(map(measure_all_out, bouts), 1):
        name, label = test.bout.trace.name, str(number)
        values = {"cp_w": test.cp, "w_prime_j": test.w_prime}
        if signs := _signs_of_pacing(test):
            warnings.append(
                f"{name} looks paced: {', and '.join(signs)}. That raises CP and shrinks W′. {HOW}"
            )
        if _began_tired(test):
            warnings.append(
                f"{name} has hard work just before the all-out effort, so W′ may read low. Ride the test "
                "fresh. If this is an interval test, fit it as one."
            )
        left_kj, power_w = test.left_j[test.peak_s :] / 1000, test.bout.pedalled_w[test.peak_s :]
        line = test.decline
        power_series += [Series(label, left_kj, power_w, dots=True), line.series("", 0, left_kj.max())]
        if 2 <= line.slope.value <= 300:
            values["max_power.alpha_per_s"] = _per_joule(line.slope, test)
        else:
            warnings.append(f"{name} gives no sprint power: its power does not fall along with W′. {HOW}")
        try:
            values |= _fit_cadence(test, label, cadence_series)
        except InputError as error:
            warnings.append(f"{name} gives no top cadence (no α_c): {error}")
        each.append(values)
        figures = {"cp_w": test.cp.value, "w_prime_j": test.w_prime.value, "peak_w": test.peak_w}
        tests.append({"file": name, **figures, "r_squared": line.r_squared, "paced": bool(signs)})

    keys = dict.fromkeys(key for values in each for key in values)
    charts = [Chart("Power after the peak", "W′ left, kJ", "W", tuple(power_series))]
    if cadence_series:
        charts.append(Chart("Highest cadence", "W′ left, kJ", "rpm", tuple(cadence_series)))
    cp_w = [values["cp_w"].value for values in each]
    if max(cp_w) > 1.1 * min(cp_w):
        warnings.append(
            f"The tests disagree: CP runs from {min(cp_w):.0f} to {max(cp_w):.0f} W. Leave out any that "
            "was a practice, or ridden tired."
        )
    means = {key: average([values[key] for values in each if key in values]) for key in keys}
    if (doubt := means["w_prime_j"].error / means["w_prime_j"].value) > DOUBTFUL_W_PRIME:
        warnings.append(f"W′ is uncertain by {doubt:.0%}. Add another all-out test, to be averaged in.")
    return Fit(
        "a 3-minute all-out test" if len(each) == 1 else f"{len(each)} all-out tests",
        means,
        tuple(charts),
        tuple(tests),
        warnings=tuple(warnings),
    )


def _per_joule(per_kj: Estimate, test: AllOut) -> Estimate:
    """A slope against w shares the error of the W′ that scales w."""
    error = np.hypot(per_kj.error, per_kj.value * test.w_prime.error / test.w_prime.value)
    return Estimate(per_kj.value / 1000, float(error) / 1000)


def _fit_cadence(test: AllOut, label: str, series: list[Series]) -> dict[str, Estimate]:
    bout = test.bout
    column = bout.trace.cadence_rpm
    cadence_rpm = np.zeros(1) if column is None else column[bout.from_s + test.peak_s : bout.to_s]
    turning = cadence_rpm > 20
    if turning.mean() < 0.7:
        raise InputError("it has no cadence. Repeat the test with a cadence sensor.")
    left_kj, highest_rpm = test.left_j[test.peak_s :][turning] / 1000, 2 * cadence_rpm[turning]
    line = fit_line(left_kj, highest_rpm)
    series += [Series(label, left_kj, highest_rpm, dots=True), line.series("", 0, left_kj.max())]
    if not (3 * line.slope.error + 0.1 < line.slope.value <= 300 and 60 <= line.intercept.value <= 300):
        raise InputError("cadence does not fall along with W′. Repeat the test in one gear, and not in ERG.")
    return {
        "max_power.alpha_cadence_rpm_per_j": _per_joule(line.slope, test),
        "max_power.fatigued_cadence_rpm": line.intercept,
    }
