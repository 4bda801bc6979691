"""A FIT file as Garmin's FitCSVTool writes it out: a row of fields, values and units for each message."""

import csv
import re
from io import StringIO

import numpy as np

from coach.formats.readers.fit import FIT_EPOCH, SEMICIRCLES_PER_DEGREE, is_dated
from coach.formats.readers.numbers import numbers
from coach.formats.table import NotARide, Table
from policies.errors import InputError

_HEADING = re.compile(r'(?i)type"?[ ]*([,;\t|])[ "]*local number"?[ ]*\1[ "]*message')
# The enhanced fields come last, and so win.
_FIELDS = {
    "timestamp": "time_s",
    "position_lat": "latitude_deg",
    "position_long": "longitude_deg",
    "distance": "distance_m",
    "power": "power_w",
    "cadence": "cadence_rpm",
    "heart_rate": "heart_rate_bpm",
    "temperature": "temperature_c",
    "altitude": "elevation_m",
    "speed": "speed_m_s",
    "enhanced_altitude": "elevation_m",
    "enhanced_speed": "speed_m_s",
}


def is_fit_dump(text: str) -> bool:
    return _HEADING.search(text, 0, 5000) is not None


def read_fit_dump(text: str) -> Table:
    heading = _HEADING.search(text, 0, 5000)
    assert heading
    cells: dict[str, list[str]] = {key: [] for key in _FIELDS.values()}
    is_course = False
    try:
        for row in csv.reader(StringIO(text[heading.start() :]), delimiter=heading[1], skipinitialspace=True):
            words = [cell.strip().lower() for cell in row]
            is_course |= words[:3:2] == ["data", "course"]
            if words[:3:2] == ["data", "record"]:
                given = dict(zip(words[3::3], words[4::3], strict=False))
                record = {key: given[name] for name, key in _FIELDS.items() if given.get(name)}
                for key, column in cells.items():
                    column.append(record.get(key, ""))
    except csv.Error as error:
        raise InputError(
            "This FIT file, written out as CSV, is damaged. Open the .fit file itself."
        ) from error
    if not cells["time_s"]:
        raise NotARide(
            "This FIT file, written out as CSV, holds no records. Choose a course or a recorded ride."
        )
    columns = {key: numbers(column) for key, column in cells.items()}
    # The tool writes semicircles, unless it is asked for degrees.
    if (np.fmax(abs(columns["latitude_deg"]), abs(columns["longitude_deg"])) > 360).any():
        columns["latitude_deg"] /= SEMICIRCLES_PER_DEGREE
        columns["longitude_deg"] /= SEMICIRCLES_PER_DEGREE
    epoch = FIT_EPOCH if is_dated(columns["time_s"]) else None
    return Table("FIT as CSV", "course" if is_course else "ride", columns, epoch=epoch)
