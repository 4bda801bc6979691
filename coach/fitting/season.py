"""A season's files in, a rider and their record out. The rides are read one at a time, and not kept."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path, PurePath
from typing import Literal

import numpy as np

from coach.files.text import one_line
from coach.fitting.files import trace_of
from coach.fitting.record import Prediction, record
from coach.fitting.values import changed, doubts_about
from coach.formats.many_rides import read_rides
from policies.errors import InputError
from policies.fitting.best_efforts import LONG
from policies.fitting.findings import SEASON, Findings, counted
from policies.fitting.result import Estimate, with_values
from policies.fitting.ride_summary import DAY_S, RideSummary, summarise
from policies.fitting.season import RECENT_DAYS, Season, fit_season
from policies.rider import ASSUMED_W_PRIME_S, TYPICAL_ENDURANCE_EXPONENT, Origin, Rider
from policies.strain import holdable_power_w

Progress = Callable[[float], object]
# Of the time that a season takes.
_READING_SHARE = 0.8
_FEW_RIDES = 5


@dataclass(frozen=True)
class LeftOut:
    """`part` is what was not used: the ride, some false seconds, or the speed. `reason` names the file."""

    file: str
    part: Literal["ride", "seconds", "speed"]
    reason: str


@dataclass(frozen=True, eq=False)
class SeasonFit:
    """`season` was fitted for the rider on `bike`. `other_drag` is what it says of another of their bikes."""

    season: Season
    record: list[Prediction]
    left_out: list[LeftOut]
    bike: str
    other_drag: dict[str, Findings]
    warnings: list[str]

    @property
    def days(self) -> list[date]:
        return sorted(ride.started.date() for ride in self.season.rides if ride.started)

    def applied_to(self, rider: Rider) -> Rider:
        """The rider with the fitted values, still on the bike that they were on."""
        chosen, when = rider.bike_title, max(self.days, default=date.today()).isoformat()
        for bike, found in (self.other_drag | {self.bike: self.season.found}).items():
            rider = rider.on_bike(bike)
            values = {key: float(f"{estimate.value:.5g}") for key, estimate in found.values.items()}
            rider = changed(rider, values, Origin("measured"))
            rider = replace(rider, origins=rider.origins | found.origins(when))
        return rider.on_bike(chosen)


def fit_season_files(
    paths: Sequence[Path], rider: Rider, progress: Progress = lambda share: None
) -> SeasonFit:
    """From files, folders and account exports. `progress` is given 0 to 1, and may raise to cancel."""
    racer = rider.on_bike(min(rider.bikes, key=lambda name: rider.bikes[name].cda_m2))
    unfitted = _unfitted(racer)
    rides, left_out = _read(paths, unfitted, lambda share: progress(_READING_SHARE * share))
    season = fit_season(rides, racer)
    found = season.found
    if not found.values:
        raise InputError(f"These rides tell nothing of the rider: {found.kept['cp_w']}.")
    if "cp_w" in found.values and rider.ftp_w:
        hour_w = holdable_power_w(found.applied_to(racer), 3600)
        found.tell("ftp_w", Estimate(hour_w, found.values["cp_w"].error), "what this CP holds for an hour")
    for ride in rides:
        if ride in season.suspects:
            left_out.append(LeftOut(ride.name, "ride", season.suspects[ride]))
            continue
        left_out += [
            LeftOut(ride.name, "seconds", f"{fault} Those seconds are left out.") for fault in ride.faults
        ]
        if ride.made_up_speed:
            left_out.append(
                LeftOut(ride.name, "speed", f"{ride.name} {ride.made_up_speed}. Only its power counts.")
            )
    other_drag = _share_out_drag(season, racer)
    predictions = record(
        rides,
        list(season.suspects),
        unfitted,
        lambda share: progress(_READING_SHARE + (1 - _READING_SHARE) * share),
    )
    return SeasonFit(season, predictions, left_out, racer.bike_title, other_drag, _warnings(season, racer))


def _read(paths: Sequence[Path], rider: Rider, progress: Progress) -> tuple[list[RideSummary], list[LeftOut]]:
    rides: list[RideSummary] = []
    left_out, by_day = [], defaultdict[float, list[RideSummary]](list)
    for found in read_rides(paths):
        progress(found.number / found.total)
        name = one_line(PurePath(found.name).name)
        if found.ride is None:
            if not found.passed_over or found.total == 1:
                left_out.append(LeftOut(name, "ride", f"{name}: {found.reason}"))
            continue
        if found.ride.sport not in (None, "cycling") and found.ride.power_w is None:
            continue
        try:
            ride = summarise(trace_of(found.ride, name), found.ride.started_locally, rider)
        except InputError as error:
            left_out.append(LeftOut(name, "ride", str(error)))
            continue
        day = ride.start_s // DAY_S if ride.start_s else -ride.duration_s
        if first := next(
            (one for near in (day - 1, day, day + 1) for one in by_day[near] if _same(one, ride)), None
        ):
            left_out.append(
                LeftOut(name, "ride", f"{name} is the same ride as {first.name}, and counts once.")
            )
            continue
        by_day[day].append(ride)
        rides.append(ride)
        left_out += [
            LeftOut(name, "seconds", f"{name}: {note}") for note in found.ride.notes if "power spike" in note
        ]
    if not rides:
        reasons = " ".join(one.reason for one in left_out[:3])
        reasons = reasons or "Choose ride files, such as FIT or TCX, or a folder or zip of them."
        raise InputError(f"No ride can be used. {reasons}")
    return rides, left_out


def _same(one: RideSummary, other: RideSummary) -> bool:
    """A copy, perhaps on another clock; or the same hours from a second device."""
    both = (one.curve_w > 0) & (other.curve_w > 0)
    gap = float(np.median(np.abs(one.curve_w[both] / other.curve_w[both] - 1))) if both.any() else 1
    apart_s = abs((one.start_s or 0) - (other.start_s or 0))
    if abs(one.duration_s - other.duration_s) < 5 and gap < 1e-4:
        return one.start_s is None or apart_s < 0.6 * DAY_S
    return one.start_s is not None and apart_s < min(one.duration_s, other.duration_s) / 2 and gap < 0.03


def _unfitted(rider: Rider) -> Rider:
    """The rider without what an earlier season's fit gave them, perhaps from the very same races."""
    cp_w = max(round(rider.cp_w / 50) * 50, 50)
    plain = {
        "cp_w": cp_w,
        "w_prime_j": ASSUMED_W_PRIME_S * cp_w,
        "endurance_exponent": TYPICAL_ENDURANCE_EXPONENT,
        "mass_kg": round(rider.mass_kg / 10) * 10,
        "bike.cda_m2": 0.3,
        "bike.crr": 0.0045,
    }
    plain = {key: value for key, value in plain.items() if rider.origin(key).source.startswith(SEASON)}
    return replace(with_values(rider, plain), origins=rider.origins | dict.fromkeys(plain, Origin("assumed")))


def _share_out_drag(season: Season, racer: Rider) -> dict[str, Findings]:
    """With several bikes, the drag of rides that were not in a race position goes to the nearest in drag."""
    found, others = season.found, {one.name: one.bike.cda_m2 for one in racer.other_bikes}
    key, ordinary = "bike.cda_m2", season.positions.ordinary
    if not others or key not in found.values or (season.positions.racing and not ordinary):
        return {}
    drag, evidence = (
        (ordinary, "the rides that were not in a race position")
        if ordinary
        else (found.values[key], found.evidence[key])
    )
    nearest = min(others, key=lambda name: abs(others[name] - drag.value))
    if not ordinary:
        if abs(racer.bike.cda_m2 - drag.value) <= abs(others[nearest] - drag.value):
            return {}
        found.keep(key, f"the rides look like those of “{nearest}”, and none was in a race position")
    return {nearest: Findings({key: drag}, {key: evidence})}


def _warnings(season: Season, before: Rider) -> list[str]:
    after = season.found.applied_to(before)
    warnings = doubts_about(before, after)
    if abs(after.mass_kg - before.mass_kg) > 0.05 * before.mass_kg:
        warnings.append(
            f"You climb as if rider, bike and kit weighed {after.mass_kg + after.bike.mass_kg:.0f} kg, not "
            f"{before.mass_kg + before.bike.mass_kg:.0f} kg. If your scales disagree, your power meter reads "
            f"{'high' if after.mass_kg > before.mass_kg else 'low'}, and this weight makes up for it in "
            "plans."
        )
    counted_w, best_w = (
        holdable_power_w(after, 1200),
        max(ride.mild_curve_w[LONG[-1]] for ride in season.rides),
    )
    if "cp_w" in season.found.values and 0 < best_w < 0.95 * counted_w:
        warnings.append(
            f"This CP comes from short efforts. It counts on {counted_w:.0f} W for 20 minutes, and your "
            f"best is {best_w:.0f} W, so long plans may be too hard. A 20-minute test would settle it."
        )
    if len(season.rides) < _FEW_RIDES:
        warnings.append(
            f"This rests on only {counted(len(season.rides), 'ride')}, from the {RECENT_DAYS} days up to "
            "the last one."
        )
    return warnings
