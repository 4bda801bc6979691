"""The text export of CompuTrainer 3D, Coaching Software and ErgVideo."""

import re
from datetime import datetime

from coach.files.content import cut_off
from coach.formats.readers.numbers import numbers
from coach.formats.table import Table
from coach.units import MILE_M
from policies.errors import InputError

_HEADING = re.compile(r"(?im)^[ \t]*ms[ \t]+speed[ \t]+watts\b.*")
_DATE = re.compile(r"(\d{4})-(\d\d)-(\d\d)[-@](\d\d)-(\d\d)-(\d\d)")


def is_computrainer_export(text: str) -> bool:
    return re.search(r"(?i)\[user data\]|number of records[ \t]*=", text[:10_000]) is not None


def read_computrainer_export(text: str, file_name: str) -> Table:
    heading = _HEADING.search(text)
    if not heading:
        raise InputError(
            "The export is cut off before its records, or lacks their heading (ms speed watts…). "
            "Export it again."
        )
    names = heading[0].lower().split()
    if "miles" not in names and "km" not in names:
        raise InputError("The export has no column named miles or KM. Export it again, with distance.")
    unit, unit_m = ("miles", MILE_M) if "miles" in names else ("km", 1000.0)
    # The column named `cadence` holds only zeros.
    wanted = {
        "ms": ("time_s", 0.001),
        "speed": ("speed_m_s", unit_m / 3600),
        "watts": ("power_w", 1),
        "rpm": ("cadence_rpm", 1),
        "hr": ("heart_rate_bpm", 1),
        "grade": ("grade", 0.01),
        unit: ("distance_m", unit_m),
    }
    places = {names.index(name): wanted[name] for name in wanted if name in names}
    width = max(places) + 1

    # The stated number of records is often wrong.
    rows = [_cells(line, width) for line in text[heading.end() :].split("\n") if line.strip()]
    if not rows or len(rows[-1]) < width:
        raise cut_off("CompuTrainer export")
    rows = [row for row in rows if len(row) == width]
    columns = {key: numbers([row[place] for row in rows]) * scale for place, (key, scale) in places.items()}
    return Table("CompuTrainer export", "ride", columns, epoch=_date(file_name))


def _cells(line: str, width: int) -> list[str]:
    """Rows are quoted and joined by commas, or bare and joined by spaces."""
    line = line.strip()
    if line.startswith('"'):
        return re.findall(r'"([^"]*)"', line)[:width]
    cells = line.split(None, width)
    return [cell.rstrip(",") for cell in (cells if len(cells) > 1 else line.split(",", width))[:width]]


def _date(file_name: str) -> datetime | None:
    if not (match := _DATE.search(file_name)):
        return None
    try:
        return datetime.strptime(" ".join(match.groups()), "%Y %m %d %H %M %S")
    except ValueError:
        return None
