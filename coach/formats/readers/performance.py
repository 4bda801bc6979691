"""The performance file (.3dp) of PerfPro and CompuTrainer 3D."""

import struct
from datetime import datetime

import numpy as np

from coach.files.content import cut_off
from coach.files.limits import require_points
from coach.formats.table import Table
from coach.units import MILE_M

_DATE_AT = 0x64
_RECORDS_AT = 0xF8
_RECORD = np.dtype(
    {
        "names": ["heart_rate", "cadence", "power", "speed", "ms", "grade", "km"],
        "formats": ["u1", "u1", "<u2", "<f4", "<u4", "<i2", "<f4"],
        "offsets": [0, 1, 2, 4, 8, 12, 16],
        "itemsize": 48,
    }
)
# Speed is stored in units of 160 mph.
_SPEED_UNIT_M_S = 160 * MILE_M / 3600


def is_3dp(content: bytes) -> bool:
    """A text file could have these letters there too, but not the zero before them."""
    return content[3:8] == b"\0perf"


def read_3dp(content: bytes) -> Table:
    if len(content) < _RECORDS_AT:
        raise cut_off("performance file")
    year, month, day, hour, minute, count = struct.unpack_from("<I4BI", content, _DATE_AT)
    if _RECORDS_AT + count * _RECORD.itemsize > len(content):
        raise cut_off("performance file")
    require_points(count)
    records = np.frombuffer(content, _RECORD, count, _RECORDS_AT)
    with np.errstate(invalid="ignore"):
        columns = {
            "time_s": records["ms"] / 1000,
            "power_w": records["power"].astype(float),
            "speed_m_s": records["speed"].astype(float) * _SPEED_UNIT_M_S,
            "distance_m": records["km"].astype(float) * 1000,
            "cadence_rpm": records["cadence"].astype(float),
            "heart_rate_bpm": records["heart_rate"].astype(float),
            "grade": records["grade"] / 10_000,
        }
    try:
        epoch = datetime(year, month, day, hour, minute)
    except (ValueError, OverflowError):
        epoch = None
    return Table("PerfPro performance", "ride", columns, epoch=epoch)
