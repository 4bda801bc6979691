"""The few kilobytes of a ride that a season's fit needs, so that the rides themselves need not be kept."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property

import numpy as np

from policies.arrays import Floats
from policies.course import GRAVITY_M_S2
from policies.errors import InputError
from policies.fitting.best_efforts import DURATIONS_S
from policies.fitting.drag import HOP_S, RideDrag, Stretches, Work, cut_stretches
from policies.fitting.hard_efforts import HardEffort, cp_shares, hard_effort
from policies.fitting.meters import require_human, screened
from policies.fitting.trace import COASTING_W, Trace, best_means, running_mean, whole
from policies.fitting.trials import USUAL_W_PRIME_S
from policies.rider import Rider

DAY_S = 86_400
# The durations at which an effort shows CP, and those at which it shows how power fades.
TELLING = (DURATIONS_S >= 120) & (DURATIONS_S <= 4000)
FADING_S = 60 * np.array([90, 120, 150, 180, 240, 300])
BLOCK_S = 300
_CLIMB_GRADE = 0.035
_MOST_AIR_ON_CLIMBS = 0.35


@dataclass(frozen=True, eq=False)
class RideSummary:
    name: str
    started: datetime | None
    duration_s: int
    # The best mean power for each of DURATIONS_S, as ridden, and as it would be at sea level on a mild day.
    curve_w: Floats
    mild_curve_w: Floats
    # The best normalized power for each of FADING_S, likewise.
    fading_w: Floats
    # The median, while pedalling.
    cruising_w: float
    effort: HardEffort | None
    # Seconds that were left out, and why; and why the speed is of no use.
    faults: tuple[str, ...]
    made_up_speed: str
    in_a_group: bool
    # None without speed and heights from a road. A block is five minutes of pedalling.
    drag: RideDrag | None = None
    blocks: Work | None = None
    climbs: Work | None = None

    @property
    def start_s(self) -> float | None:
        """On one clock for all rides. A time with no zone is taken as UTC, which is near enough."""
        return self.started.replace(tzinfo=self.started.tzinfo or UTC).timestamp() if self.started else None

    @property
    def title(self) -> str:
        return f"{self.started.day} {self.started:%b %Y}" if self.started else self.name

    @cached_property
    def hardness_w(self) -> float:
        """The CP of a usual rider whom its best effort would exhaust. A short one may only show W′."""
        return float((_hardness_w(self.mild_curve_w) * np.where(DURATIONS_S < 480, 0.8, 1)).max())


def _hardness_w(curve_w: Floats) -> Floats:
    return curve_w / (1 + USUAL_W_PRIME_S / DURATIONS_S) * TELLING


def summarise(trace: Trace, started: datetime | None, rider: Rider, mass_known: bool = True) -> RideSummary:
    """Raises InputError, which names the ride, if its power cannot be believed."""
    mass_kg = rider.mass_kg if mass_known else None
    trace, faults = screened(trace, mass_kg)
    curve_w, starts_s = best_means(trace.power_w, DURATIONS_S)
    require_human(trace.name, DURATIONS_S, curve_w, mass_kg)

    # A best of many days would seize on a thermometer in the sun, and riders are used to their own weather.
    shares = np.append(0, np.cumsum(cp_shares(trace, 0, trace.duration_s, used_to_heat=True)))
    mild_w = (
        curve_w
        * DURATIONS_S
        / (shares[np.minimum(starts_s + DURATIONS_S, trace.duration_s)] - shares[starts_s])
    )
    fading_w = np.zeros(len(FADING_S))
    if trace.duration_s >= FADING_S[0]:
        smooth_w = running_mean(np.nan_to_num(trace.power_w) / np.diff(shares), 30)
        fading_w = best_means(smooth_w**4, FADING_S - 29)[0] ** 0.25

    drag = blocks = climbs = None
    with suppress(InputError):
        if not trace.made_up_speed:
            stretches = cut_stretches(whole(trace), rider, trace.air_density_kg_m3)
            drag = RideDrag.of(stretches, rider)
            blocks, climbs = _parts(stretches, drag, rider)
    effort, hardest = None, _hardness_w(mild_w).argmax()
    if curve_w[hardest] > 0 and TELLING[hardest]:
        seed = int(starts_s[hardest]), int(DURATIONS_S[hardest])
        effort = hard_effort(trace, *seed, rider, drag.wind_m_s if drag else 0j)
    pedalled_w = trace.power_w[trace.power_w > COASTING_W]
    return RideSummary(
        trace.name,
        started,
        trace.duration_s,
        curve_w,
        mild_w,
        fading_w,
        float(np.median(pedalled_w)) if pedalled_w.size else 0.0,
        effort,
        tuple(faults),
        trace.made_up_speed,
        whole(trace).in_a_group,
        drag,
        blocks,
        climbs,
    )


def _parts(stretches: Stretches, drag: RideDrag, rider: Rider) -> tuple[Work, Work | None]:
    """The work of each block, and of all the climbs together."""
    work, pedalled = stretches.work(drag.wind_m_s), stretches.pedalled
    count = max(pedalled.sum() * HOP_S // BLOCK_S, 1)
    block = (np.cumsum(pedalled) - 1) * count // pedalled.sum()
    blocks = work.total((block == np.arange(count)[:, None]) * pedalled)
    # Climbs are known by their power and speed. Chosen by the altimeter, they would gather its errors.
    mass_kg = rider.mass_kg + rider.bike.mass_kg
    wheel_j, _, length_m, air_j_m2 = (np.convolve(field, np.ones(7), "same") for field in work)
    air_j = rider.bike.cda_m2 * air_j_m2
    steep = wheel_j - air_j > _CLIMB_GRADE * mass_kg * GRAVITY_M_S2 * length_m
    climbs = work.total(pedalled & steep & (air_j < _MOST_AIR_ON_CLIMBS * wheel_j))
    return blocks, climbs if climbs.rise_m > max(25, 0.01 * float(climbs.length_m)) else None
