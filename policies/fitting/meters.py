"""Power meters that lie, as far as one ride shows it: spikes, stuck values, silence, and too much."""

from dataclasses import replace

import numpy as np

from policies.arrays import Floats
from policies.errors import InputError
from policies.fitting.trace import COASTING_W, Trace, bridged, running_mean
from policies.runs import runs

# A little above the best of professionals: W/kg without end, J/kg beyond that, and W/kg in a sprint.
_HUMAN_W_KG, _HUMAN_J_KG, _HUMAN_SPRINT_W_KG = 6.3, 500.0, 26.0
# A stated mass may be a guess, and heavier riders than this are no stronger.
_LIGHTEST_KG, _HEAVIEST_KG = 55.0, 85.0
_SPIKE_W_KG, _SPIKE_JUMP, _LONGEST_SPIKE_S = 16.0, 2.5, 30
_STUCK_S = 60
# With more than this share of its pedalling wrong, nothing in a ride is believed.
_MOST_WRONG = 0.2


def _body_kg(mass_kg: float | None) -> float:
    return min(max(mass_kg or _HEAVIEST_KG, _LIGHTEST_KG), _HEAVIEST_KG)


def span(seconds: float) -> str:
    """A duration, as it is said."""
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def require_human(name: str, durations_s: np.ndarray, curve_w: Floats, mass_kg: float | None) -> None:
    """Refuse a power-duration curve that nobody has. Under half a minute, a spike is known by its shape."""
    most_w = _body_kg(mass_kg) * (_HUMAN_W_KG + _HUMAN_J_KG / durations_s)
    over = np.where(durations_s >= _LONGEST_SPIKE_S, curve_w / most_w, 0)
    if over.max() > 1:
        raise InputError(
            f"{name} has {curve_w[over.argmax()]:.0f} W for {span(durations_s[over.argmax()])}, which is "
            "more than "
            f"any rider{f' of {mass_kg:.0f} kg' if mass_kg else ''} can give, so its power meter is wrong."
        )


def screened(trace: Trace, mass_kg: float | None) -> tuple[Trace, list[str]]:
    """The ride with false seconds made unknown, and what those were. Raises InputError if most is false."""
    _require_alive(trace)
    power_w, faults = trace.power_w.copy(), []
    for wrong, what in (
        (_spikes(trace.power_w, _body_kg(mass_kg)), "has spikes of up to {:.0f} W"),
        (_stuck(trace), "has its power stuck at {:.0f} W"),
    ):
        if wrong.any():
            fault = f"{trace.name} {what.format(trace.power_w[wrong].max())}, for {span(wrong.sum())} in all."
            if wrong.sum() > _MOST_WRONG * (trace.power_w > 0).sum():
                raise InputError(fault)
            faults.append(fault)
            power_w[wrong] = np.nan
    return replace(trace, power_w=power_w) if faults else trace, faults


def _spikes(power_w: Floats, body_kg: float) -> np.ndarray:
    """A sprint builds and fades. A spike comes from nowhere and goes at once, or is past any sprint."""
    padded_w, spiked = np.pad(bridged(power_w), 1), np.zeros(len(power_w), bool)
    for start, end in runs(power_w > _SPIKE_W_KG * body_kg):
        run_w = power_w[start:end]
        sudden = min(run_w[0], run_w[-1]) > _SPIKE_JUMP * max(padded_w[start], padded_w[end + 1])
        spiked[start:end] = end - start <= _LONGEST_SPIKE_S and (
            sudden or run_w.max() > _HUMAN_SPRINT_W_KG * max(body_kg, 80)
        )
    return spiked


def _stuck(trace: Trace) -> np.ndarray:
    """A trainer that holds a target repeats its power too, but then it does so all through the ride."""
    power_w, stuck = trace.power_w, np.zeros(trace.duration_s, bool)
    pedalling = power_w > COASTING_W
    same = np.append(False, np.abs(np.diff(power_w)) < 1e-3) & pedalling
    level = [(start - 1, end) for start, end in runs(same) if end - start >= _STUCK_S]
    for start, end in level:
        stuck[start:end] = True
    rest = pedalling & ~stuck
    if not level or (rest.sum() > 120 and same[rest].mean() < 0.6 and not trace.made_up_speed):
        return stuck
    # Failing that, power that goes on while the cranks or the wheels stand still.
    still = np.zeros(trace.duration_s, bool)
    if trace.cadence_rpm is not None:
        still |= trace.cadence_rpm == 0
    if trace.speed_m_s is not None:
        still |= trace.speed_m_s[1:] < 0.3
    for start, end in level:
        stuck[start:end] = still[start:end].sum() >= 10
    return stuck


def _require_alive(trace: Trace) -> None:
    """Nobody coasts uphill for minutes."""
    if trace.speed_m_s is None or trace.elevation_m is None or trace.duration_s < 600:
        return
    speed_m_s = running_mean(np.nan_to_num(trace.speed_m_s[1:]), 120)
    climbing = (speed_m_s > 2.5) & (
        running_mean(np.diff(bridged(trace.elevation_m)), 120) > 0.015 * speed_m_s
    )
    silent = running_mean(np.nan_to_num(trace.power_w), 120)[climbing] < COASTING_W
    if silent.sum() > max(180, 0.7 * len(silent)):
        raise InputError(
            f"{trace.name} has no power for {silent.mean():.0%} of its climbing, so its power meter dropped "
            "out."
        )
