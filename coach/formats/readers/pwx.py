"""TrainingPeaks' PWX: samples in SI units, at seconds from the workout's start."""

import numpy as np

from coach.formats.readers.sports import sport_in
from coach.formats.readers.times import read_times
from coach.formats.readers.xml_points import Dialect
from coach.formats.table import NotARide, Table

_PWX = Dialect(
    groups=("workout",),
    points=("sample",),
    values={
        "timeoffset": "offset_s",
        "lat": "latitude_deg",
        "lon": "longitude_deg",
        "alt": "elevation_m",
        "dist": "distance_m",
        "spd": "speed_m_s",
        "pwr": "power_w",
        "cad": "cadence_rpm",
        "hr": "heart_rate_bpm",
        "temp": "temperature_c",
    },
)


def read_pwx(text: str) -> Table:
    workouts = _PWX.read(text)
    if not workouts:
        raise NotARide(
            "The PWX file holds a summary or a planned workout, and no samples. Choose a recorded ride."
        )
    cycling = [each for each in workouts if sport_in(each.details.get("sporttype", "")) == "cycling"]
    chosen = max(cycling or workouts, key=lambda workout: len(workout.points))
    columns, _, _ = _PWX.columns([chosen])
    columns["time_s"] = columns.pop("offset_s")
    (start_s,), epoch, notes = read_times([chosen.details.get("time", "")])
    if len(workouts) > 1:
        longest = "longest cycling one" if cycling else "longest"
        notes.append(f"The file holds {len(workouts)} workouts. Only the {longest} is used.")
    if not np.isnan(start_s):
        columns["time_s"] += start_s
    return Table(
        "PWX",
        "ride",
        columns,
        chosen.details.get("title", ""),
        None if np.isnan(start_s) else epoch,
        notes=notes,
        sport=sport_in(chosen.details.get("sporttype", "")),
    )
