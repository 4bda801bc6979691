"""The ordinary 20-minute test. FTP is 95% of its power, and CP is what lets the rider's W′ just last."""

from collections.abc import Sequence

import numpy as np

from policies.errors import InputError
from policies.fitting.line import DAY_TO_DAY
from policies.fitting.meters import require_human
from policies.fitting.result import Chart, Estimate, Fit, Series
from policies.fitting.trace import Bout, Trace, bridged, running_mean
from policies.rider import ASSUMED_W_PRIME_S, Rider

TEST_S = 1200
FTP_SHARE = 0.95
# How far riders' true hour is from that share, and their W′ from the one that is counted on.
_FTP_SPREAD, _W_PRIME_SPREAD = 0.03, 0.3
# A file that is cut to the test may lack its first and last seconds.
_LEAST_S, _MOST_S = 1170, 1320
HOW = "Warm up, then ride 20 minutes as hard as you can, evenly and without a stop."


def find_twenty_minutes(trace: Trace) -> list[Bout]:
    """The hardest 20 minutes of a ride."""
    if trace.duration_s < _LEAST_S:
        raise InputError(f"{trace.name} lasts only {trace.duration_s // 60} minutes. {HOW}")
    seconds = min(TEST_S, trace.duration_s)
    start_s = int(running_mean(bridged(trace.power_w), seconds).argmax())
    bout = Bout(trace, start_s, start_s + seconds)
    smooth_w = running_mean(bout.power_w, 30)
    if np.mean(smooth_w < 0.6 * smooth_w.mean()) > 0.1 or smooth_w.std() > 0.25 * smooth_w.mean():
        raise InputError(f"{trace.name} has no 20-minute test: its hardest 20 minutes are not steady. {HOW}")
    return [bout]


def fit_twenty_minutes(bouts: Sequence[Bout], rider: Rider | None = None) -> Fit:
    """The best of the tests counts. It cannot tell W′, so the rider's stays."""
    for bout in bouts:
        if not _LEAST_S <= bout.duration_s <= _MOST_S:
            raise InputError(f"{bout.trace.name}: the effort lasts {bout.duration_s // 60} minutes. Mark 20.")
    best = max(bouts, key=lambda bout: bout.mean_power_w)
    power_w, seconds = best.mean_power_w, best.duration_s
    require_human(best.trace.name, np.array([seconds]), np.array([power_w]), rider.mass_kg if rider else None)
    w_prime_j = rider.w_prime_j if rider else ASSUMED_W_PRIME_S * power_w / (1 + ASSUMED_W_PRIME_S / seconds)
    cp = Estimate(
        power_w - w_prime_j / seconds,
        float(np.hypot(DAY_TO_DAY * power_w, _W_PRIME_SPREAD * w_prime_j / seconds)),
    )
    ftp = Estimate(FTP_SHARE * power_w, float(np.hypot(DAY_TO_DAY, _FTP_SPREAD)) * power_w)
    smooth_w, warnings = running_mean(best.power_w, 30), []
    first_w, last_w = smooth_w[:300].mean(), smooth_w[-300:].mean()
    if abs(last_w / first_w - 1) > 0.1:
        warnings.append(
            f"The first five minutes were at {first_w:.0f} W and the last at {last_w:.0f} W. Ridden evenly, "
            "the test would give more."
        )
    minutes = (np.arange(len(smooth_w)) + 15) / 60
    series = Series("Power", minutes, smooth_w), Series("Mean", minutes[[0, -1]], np.full(2, power_w))
    return Fit(
        "a 20-minute test",
        {"ftp_w": ftp, "cp_w": cp},
        (Chart("The test", "Time, min", "W", series),),
        tuple(
            {"file": one.trace.name, "duration_s": one.duration_s, "power_w": one.mean_power_w}
            for one in bouts
        ),
        warnings=tuple(warnings),
    )
