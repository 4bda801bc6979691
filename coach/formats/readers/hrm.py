"""Polar's .hrm: a header that says which sensors were on, then a row of whole numbers at even intervals."""

import re
from contextlib import suppress
from datetime import datetime

import numpy as np

from coach.files.content import cut_off
from coach.formats.readers.numbers import numbers
from coach.formats.table import Table
from coach.units import FOOT_M, MILE_M
from policies.errors import InputError

_DATA = re.compile(r"(?i)\[HRData\]")
_SETTING = re.compile(r'(?m)^[ \t"]*(\w+)[ \t]*=[ \t]*([\d:.]+)')
# These intervals mean a row for each heartbeat, or for each lap.
_NOT_TIMED = (238, 204)


def is_hrm(text: str) -> bool:
    return re.search(r'(?im)^[ \t"]*\[Params\]', text[:2000]) is not None


def read_hrm(text: str) -> Table:
    if not (data := _DATA.search(text)):
        raise cut_off("Polar HRM file")
    settings = {key.lower(): value for key, value in _SETTING.findall(text[: data.start()])}
    interval = settings.get("interval", "")
    if not re.fullmatch(r"[1-9][0-9]{0,2}", interval) or int(interval) in _NOT_TIMED:
        raise InputError(
            "This Polar HRM file has no samples at even intervals. Export the ride as TCX or FIT."
        )
    scales = _scales(settings)
    body = text[data.end() :].partition("[")[0]
    rows = [cells for line in body.split("\n") if (cells := re.findall(r'[^\s,;"]+', line))]
    if not rows or len(rows[-1]) < len(rows[0]):
        raise cut_off("Polar HRM file")
    columns = {
        key: numbers([row[place] if place < len(row) else "" for row in rows]) * scale
        for place, (key, scale) in enumerate(scales.items())
    }
    columns["time_s"] = int(interval) * np.arange(len(rows), dtype=float)
    epoch = None
    with suppress(KeyError, ValueError):
        epoch = datetime.strptime(
            settings["date"] + settings["starttime"].partition(".")[0], "%Y%m%d%H:%M:%S"
        )
    return Table("Polar HRM", "ride", columns, epoch=epoch)


def _scales(settings: dict[str, str]) -> dict[str, float]:
    """The columns in their order, with their factors to SI."""
    if "smode" in settings:
        speed, cadence, height, power, *_, imperial = (flag == "1" for flag in settings["smode"].ljust(8)[:8])
    else:
        # Before version 1.06 a file had cadence or altitude, and never power.
        extra, cycling, units = list(settings.get("mode", "").ljust(3)[:3])
        speed, cadence, height, power, imperial = (
            cycling == "1",
            extra == "0",
            extra == "1",
            False,
            units == "1",
        )
    height_m = (FOOT_M if imperial else 1) * (10 if settings.get("version") == "102" else 1)
    columns = (
        ("heart_rate_bpm", True, 1),
        ("speed_m_s", speed, (MILE_M if imperial else 1000) / 36_000),
        ("cadence_rpm", cadence, 1),
        ("elevation_m", height, height_m),
        ("power_w", power, 1),
    )
    return {key: scale for key, present, scale in columns if present}
