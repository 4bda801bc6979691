"""A ride as a FIT activity, to upload, or as CSV."""

from datetime import datetime
from pathlib import Path

import numpy as np

from coach.exports.fit_file import FitFile, fit_time_s
from coach.exports.sheets import write_csv
from coach.formats.readers.fit import SEMICIRCLES_PER_DEGREE
from coach.ride import Ride
from policies.arrays import Floats
from policies.errors import InputError

RIDE_FORMATS = {".fit": "FIT activity", ".csv": "Spreadsheet"}
_DECIMALS = {
    "time_s": 6,
    "power_w": 1,
    "speed_m_s": 3,
    "distance_m": 2,
    "cadence_rpm": 1,
    "heart_rate_bpm": 0,
    "elevation_m": 2,
    "latitude_deg": 7,
    "longitude_deg": 7,
    "temperature_c": 1,
}


def export_ride(ride: Ride, path: Path | str) -> list[str]:
    """Write a ride as a FIT activity or as CSV, by the ending of `path`, in place of any file there.

    The CSV has a row for each sample, in the units that its headings name. The activity has a record for
    each second outside `ride.pauses_s`, and stops its timer for each pause. Its time zone is the ride's,
    or else this computer's.

    Returns notes for the user, as sentences; usually none.
    Raises InputError for another ending, or if the file cannot be written. An old file then stays whole.
    """
    path = Path(path)
    if path.suffix.lower() not in RIDE_FORMATS:
        raise InputError(f"A ride cannot be saved as {path}. End the name in {' or '.join(RIDE_FORMATS)}.")
    if path.suffix.lower() == ".fit":
        return _write_activity(ride, path)
    columns = {key: getattr(ride, key) for key in _DECIMALS if getattr(ride, key) is not None}
    rows = np.column_stack([values.round(_DECIMALS[key]) for key, values in columns.items()])
    write_csv(path, [list(columns), *rows.tolist()])
    return []


def _write_activity(ride: Ride, path: Path) -> list[str]:
    """FIT counts whole seconds, so there is a record for each one in which the timer runs."""
    seconds = np.arange(max(round(ride.duration_s), 1) + 1.0)
    started = ride.started if ride.started and 1999 <= ride.started.year <= 2100 else None
    start_s = fit_time_s(started) if started else fit_time_s() - len(seconds)
    end_s = start_s + seconds[-1]
    # The sample that covers each second.
    covering = np.minimum(np.searchsorted(ride.time_s, seconds), len(ride.time_s) - 1)

    def held(values: Floats | None, scale: float = 1) -> Floats | None:
        return None if values is None else values[covering] * scale

    def between(values: Floats | None) -> Floats | None:
        return None if values is None else np.interp(seconds, ride.time_s, values)

    records = {
        "timestamp": start_s + seconds,
        "power": _power_each_second(ride, seconds, covering),
        "distance": between(ride.distance_m),
        "speed": held(ride.speed_m_s),
        "cadence": held(ride.cadence_rpm),
        "heart_rate": held(ride.heart_rate_bpm),
        "altitude": between(ride.elevation_m),
        "position_lat": held(ride.latitude_deg, SEMICIRCLES_PER_DEGREE),
        "position_long": held(ride.longitude_deg, SEMICIRCLES_PER_DEGREE),
        "temperature": held(ride.temperature_c),
    }
    timed_s = _timed_s(ride)
    totals = {
        "message_index": 0,
        "timestamp": end_s,
        "start_time": start_s,
        "event_type": "stop",
        "sport": "cycling",
        "total_elapsed_time": ride.duration_s,
        "total_timer_time": timed_s.sum(),
        "total_distance": None if ride.distance_m is None else ride.distance_m[-1],
    }
    if ride.power_w is not None and (known_s := timed_s[~np.isnan(ride.power_w[1:])].sum()):
        work_j = np.nansum(ride.power_w[1:] * timed_s)
        most_w = np.nan_to_num(np.asarray(records["power"])).max()
        totals |= {"total_work": work_j, "avg_power": work_j / known_s, "max_power": most_w}
    file = FitFile("activity", start_s)
    pauses_s = [at_s for pause in np.round(ride.pauses_s) if pause[0] < pause[1] for at_s in pause]
    for first, last in np.reshape([0, *pauses_s, seconds[-1]], (-1, 2)).astype(int):
        file.add("event", timestamp=start_s + first, event="timer", event_type="start", event_group=0)
        file.add(
            "record", **{key: part[first : last + 1] for key, part in records.items() if part is not None}
        )
        file.add("event", timestamp=start_s + last, event="timer", event_type="stop_all", event_group=0)
    file.add("lap", event="lap", **totals)
    # A trainer ride along a real road must not count on that road's leaderboards.
    sub_sport = "virtual_activity" if ride.indoors else "generic"
    file.add("session", event="session", sub_sport=sub_sport, first_lap_index=0, num_laps=1, **totals)
    file.add(
        "activity",
        timestamp=end_s,
        total_timer_time=timed_s.sum(),
        local_timestamp=end_s + _utc_offset_s(ride, started or datetime.now()),
        num_sessions=1,
        type="manual",
        event="activity",
        event_type="stop",
    )
    file.save(path)
    return [] if started else ["The ride has no date, so the FIT file says that it ended just now."]


def _timed_s(ride: Ride) -> Floats:
    """How long the timer ran between each sample and the next."""
    ends_s = np.array([0, *np.ravel(ride.pauses_s)])
    paused_s = np.append(0, np.cumsum(np.diff(ends_s) * (np.arange(len(ends_s) - 1) % 2)))
    return np.diff(ride.time_s - np.interp(ride.time_s, ends_s, paused_s))


def _utc_offset_s(ride: Ride, started: datetime) -> float:
    """A start in UTC says nothing of the rider's clock, so the likeliest one is this computer's."""
    if ride.utc_offset_s is not None:
        return ride.utc_offset_s
    offset = started.utcoffset() or started.astimezone().utcoffset()
    return offset.total_seconds() if offset else 0.0


def _power_each_second(ride: Ride, seconds: Floats, covering: np.ndarray) -> Floats | None:
    """The mean over the second before, which keeps the work."""
    if ride.power_w is None:
        return None
    work_j = np.append(0, np.nancumsum(ride.power_w[1:] * np.diff(ride.time_s)))
    power_w = np.append(ride.power_w[0], np.diff(np.interp(seconds, ride.time_s, work_j)))
    return np.where(np.isnan(ride.power_w[covering]) & (power_w == 0), np.nan, power_w)
