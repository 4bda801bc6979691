"""FIT activities and courses."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np

from coach.formats.readers.fit_messages import SESSION, TIMESTAMP, Messages
from coach.formats.table import NotARide, Table, counted
from coach.ride import Sport
from policies.arrays import Floats

FIT_EPOCH = datetime(1989, 12, 31, tzinfo=UTC)
_FILE_ID, _SPORT, _RECORD, _COURSE, _ACTIVITY, _HR = 0, 12, 20, 31, 34, 132
_WORKOUT_FILE, _COURSE_FILE = 5, 6
_CYCLING, _E_BIKING = 2, 21
# 0 is "generic", which says nothing.
_SPORTS: dict[float, Sport] = {_CYCLING: "cycling", _E_BIKING: "e-bike", 1: "running", 5: "swimming"}
# Spin, indoor cycling and virtual; and e-bikes, by fitness and mountain.
_INDOOR_SUB_SPORTS, _E_BIKE_SUB_SPORTS = (5, 6, 58), (28, 47)
# Bkool, Wattbike, Tacx, Zwift, TrainerRoad, The Sufferfest, Rouvy and MyWhoosh.
_INDOOR_MAKERS = (67, 73, 89, 260, 281, 282, 284, 331)
_MAX_UTC_OFFSET_S = 14 * 3600
# A strap's last beat stands for this long.
_BEAT_LASTS_S = 5
SEMICIRCLES_PER_DEGREE = 2**31 / 180
# Smaller timestamps count from when the device was switched on.
_FIRST_DATE_S = 0x10000000
# A column's fields, the enhanced one first, and the scale and offset that they are stored with.
_FIELDS: dict[str, tuple[tuple[int, ...], float, float]] = {
    "latitude_deg": ((0,), SEMICIRCLES_PER_DEGREE, 0),
    "longitude_deg": ((1,), SEMICIRCLES_PER_DEGREE, 0),
    "elevation_m": ((78, 2), 5, 500),
    "heart_rate_bpm": ((3,), 1, 0),
    "cadence_rpm": ((4,), 1, 0),
    "distance_m": ((5,), 100, 0),
    "speed_m_s": ((73, 6), 1000, 0),
    "power_w": ((7,), 1, 0),
    "temperature_c": ((13,), 1, 0),
}


def read_fit(content: bytes) -> Table:
    messages = Messages(content)
    file_type = messages.numbers(_FILE_ID, 0)[:1]
    if _WORKOUT_FILE in file_type:
        raise NotARide("This FIT file is a workout: it lists targets. Choose a course or a recorded ride.")
    columns = {"time_s": messages.times(_RECORD)}
    if not len(columns["time_s"]):
        raise NotARide("This FIT file holds no records. Choose a course or a recorded ride.")
    for key, (numbers, scale, offset) in _FIELDS.items():
        stored = messages.numbers(_RECORD, numbers[0])
        for number in numbers[1:]:
            stored = np.where(np.isnan(stored), messages.numbers(_RECORD, number), stored)
        columns[key] = stored / scale - offset
    for key, values in (_compressed(messages) | _from_strap(messages, columns["time_s"])).items():
        columns[key] = np.where(np.isnan(columns[key]), values, columns[key])

    notes = [] if messages.intact else ["The file fails its checksum, so some values may be damaged."]
    if not messages.closed:
        notes.append("The file was never closed, as when a head unit crashes. It is read as far as it goes.")
    if messages.leftover_bytes:
        notes.append(
            f"Left out {counted(messages.leftover_bytes, 'stray byte')} after the last whole message."
        )
    if _COURSE_FILE in file_type:
        return Table("FIT", "course", columns, messages.text(_COURSE, 5), notes=notes)
    # Old memory after the summary can look like whole records, of moments that are already past.
    late = messages.follows(_RECORD, SESSION)
    if (
        late.any()
        and (
            stale := late & (columns["time_s"] <= np.nan_to_num(columns["time_s"][~late]).max(initial=-1))
        ).any()
    ):
        notes.append(f"Left out {counted(int(stale.sum()), 'stray record')} after the ride's summary.")
        columns = {key: values[~stale] for key, values in columns.items()}
    columns = _cycling_only(columns, messages, notes)
    sport, indoors = _sport(messages)
    epoch = _local_epoch(messages) if is_dated(columns["time_s"]) else None
    return Table("FIT", "ride", columns, epoch=epoch, indoors=indoors, notes=notes, sport=sport)


def is_dated(time_s: Floats) -> bool:
    return bool((time_s >= _FIRST_DATE_S).any())


def _compressed(messages: Messages) -> dict[str, Floats]:
    """Older units pack speed and distance into three bytes, in which the distance starts again at 256 m."""
    speed, distance = messages.twelve_bits(_RECORD, 8, 2).T
    known = ~np.isnan(distance)
    distance[known] = np.cumsum(np.diff(distance[known], prepend=0) % 4096)
    return {"speed_m_s": speed / 100, "distance_m": distance / 16}


def _from_strap(messages: Messages, time_s: Floats) -> dict[str, Floats]:
    """Heart rate that a strap stored, and that is appended beat by beat on the strap's own clock.

    That clock ticks 1,024 times a second. Most beats give only its last 12 bits, and a message with a
    timestamp ties it to the watch's.
    """
    stamps_s = messages.numbers(_HR, TIMESTAMP) + np.nan_to_num(messages.numbers(_HR, 0)) / 32_768
    if np.isnan(stamps_s).all():
        return {}
    bpm, whole = (np.column_stack([messages.numbers(_HR, field, at) for at in range(10)]) for field in (6, 9))
    ticks = np.where(np.isnan(whole), messages.twelve_bits(_HR, 10, 10), whole)
    message, place = np.nonzero(~np.isnan(ticks + bpm))
    bpm, whole, ticks = bpm[message, place], whole[message, place], ticks[message, place]

    def latest(flags: np.ndarray) -> np.ndarray:
        return np.maximum.accumulate(np.where(flags, np.arange(len(flags)), 0))

    counted_on, full = np.cumsum(np.diff(ticks, prepend=0) % 4096), latest(~np.isnan(whole))
    ticks = ticks[full] + counted_on - counted_on[full]
    tied = latest(~np.isnan(stamps_s[message]) & (place == 0))
    beat_s = np.append(-np.inf, stamps_s[message[tied]] + (ticks - ticks[tied]) / 1024)
    order = np.argsort(beat_s)
    last = order[np.searchsorted(beat_s[order], time_s, "right") - 1]
    return {
        "heart_rate_bpm": np.where(
            time_s - beat_s[last] <= _BEAT_LASTS_S, np.append(np.nan, bpm)[last], np.nan
        )
    }


def _sport(messages: Messages) -> tuple[Sport | None, bool]:
    """Of several sports, cycling; and whether it was indoors."""
    sports = np.append(messages.numbers(SESSION, 5), messages.numbers(_SPORT, 0))
    kinds = np.append(messages.numbers(SESSION, 6), messages.numbers(_SPORT, 1))
    indoors = (
        np.isin(kinds, _INDOOR_SUB_SPORTS).any()
        or np.isin(messages.numbers(_FILE_ID, 1), _INDOOR_MAKERS).any()
    )
    if np.isin(kinds, _E_BIKE_SUB_SPORTS).any():
        return "e-bike", bool(indoors)
    other: Sport | None = "other" if (sports > 0).any() and not indoors else None
    return next((sport for number, sport in _SPORTS.items() if number in sports), other), bool(indoors)


def _local_epoch(messages: Messages) -> datetime:
    """The activity message gives one moment twice: in UTC, and on the rider's clock."""
    for offset_s in (messages.numbers(_ACTIVITY, 5) - messages.times(_ACTIVITY))[:1]:
        if abs(offset_s) <= _MAX_UTC_OFFSET_S:
            return FIT_EPOCH.astimezone(timezone(timedelta(minutes=15 * round(offset_s / 900)), "local"))
    return FIT_EPOCH


def _cycling_only(columns: dict[str, Floats], messages: Messages, notes: list[str]) -> dict[str, Floats]:
    sports = messages.numbers(SESSION, 5)
    cycling = np.isin(sports, (_CYCLING, _E_BIKING))
    if cycling.all() or not cycling.any():
        return columns
    starts_s, lengths_s = messages.numbers(SESSION, 2), messages.numbers(SESSION, 7) / 1000
    keep = np.zeros(len(columns["time_s"]), bool)
    for start_s, length_s in zip(starts_s[cycling][:100], lengths_s[cycling][:100], strict=True):
        keep |= (columns["time_s"] >= start_s) & (columns["time_s"] <= start_s + length_s)
    if keep.sum() < 2:
        return columns
    notes.append(f"The file holds {len(sports)} legs of several sports. Only the cycling is used.")
    return {key: values[keep] for key, values in columns.items()}
