"""CSV: columns by name, with their units. A unit that has to be inferred is noted."""

import re
from contextlib import suppress
from datetime import datetime
from itertools import groupby

import numpy as np

from coach.files.text import one_line
from coach.formats.readers.fit import FIT_EPOCH
from coach.formats.readers.headings import UNITS, ColumnHeading, unit_in
from coach.formats.readers.inference import infer_units, span, tell_legs_from_totals
from coach.formats.readers.numbers import MISSING, decimal_mark, number, plain, plain_numbers
from coach.formats.readers.sheet import Column, Sheet, read_sheet
from coach.formats.readers.times import DAY_S, UNIX_EPOCH, read_times
from coach.formats.table import Table, legs_as_columns
from policies.arrays import Floats
from policies.errors import InputError

_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_UNIT_AFTER = re.compile(r"(?<=[\d.,])\s?([^\W\d][a-zA-Z/]{0,9}|%|°\s?[CF]?)\s*$")
_ONLY_FIGURES = re.compile(r"[-0-9.,|]*")
_SENSORS = ("power_w", "speed_m_s", "heart_rate_bpm", "cadence_rpm")
# A ride survives the loss of these, so they are never the reason to refuse one.
_EXTRAS = ("heart_rate_bpm", "cadence_rpm", "temperature_c")
# As Unix time these are from 1989 to 2011, and as FIT counts, from 2009 to 2031.
_FIT_TIMES_S = (6e8, 1.3e9)
# Finnish and Danish spreadsheets write 18.30.05.
_DOTTED_CLOCK = re.compile(r"(?<![\d.])(\d\d?)\.(\d\d)\.(\d\d)$")


def read_csv(text: str) -> Table:
    sheet = read_sheet(text)
    if not any(column.heading for column in sheet.columns):
        _name_bare_columns(sheet)
    named = {column.heading.key: column for column in sheet.columns if column.heading}
    date, time = named.pop("date", None), named.pop("time_s", None)
    columns, stated = {}, {}
    for key, column in named.items():
        try:
            columns[key], stated[key] = _in_si(column, sheet)
        except InputError as error:
            if key not in _EXTRAS:
                raise
            sheet.notes.append(f"{column.title} is left out. {error}")
    columns = {key: values for key, values in columns.items() if not np.isnan(values).all()}
    if "power_w" in columns and (time or date):
        # A ride does not use it, so its unit is not worth a warning.
        columns.pop("headwind_m_s", None)
    epoch = None
    if timed := time or date:
        columns["time_s"], epoch = _times(timed, date if time else None, sheet)
        if "power_w" in columns:
            _require_seconds(columns["time_s"], timed.title)
    infer_units(columns, stated, named, sheet.notes)

    is_ride = "time_s" in columns and any(key in columns for key in _SENSORS)
    if sheet.unknown and not columns.keys() & ({"power_w"} if is_ride else {"elevation_m", "grade"}):
        sheet.notes.append(
            f"These columns are not used: {one_line(', '.join(sheet.unknown))}. If one of them is the "
            + ("power, name it power_w." if is_ride else "elevation, name it elevation_m.")
        )
    if not is_ride:
        tell_legs_from_totals(columns, named, sheet.notes)
    from_legs = "leg_m" in columns and "distance_m" not in columns and "grade" in columns
    if from_legs:
        still = np.zeros(len(sheet.lines))
        wind = np.nan_to_num(columns.get("headwind_m_s", still))
        columns = legs_as_columns(columns["leg_m"], columns["grade"], wind)
    columns.pop("leg_m", None)

    return Table(
        "CSV",
        "ride" if is_ride and not from_legs else "course",
        columns,
        "",
        epoch,
        above_sea_level=not from_legs,
        notes=sheet.notes,
    )


def _in_si(column: Column, sheet: Sheet) -> tuple[Floats, str]:
    """A column's values, converted if its unit is stated, and that unit."""
    assert column.heading
    key, unit = column.heading.key, column.heading.unit
    try:
        values = plain_numbers(column.cells)
        # 1.234 may be over a thousand where commas are the decimal mark.
        quick = sheet.separator == "," or "." not in "".join(column.cells)
    except ValueError:
        quick = False
    if not quick:
        values, unit = _spelt_numbers(column, sheet)
    if unit and unit not in UNITS[key]:
        raise InputError(
            f"The unit of {column.title!r} is not one that Derny knows. "
            f"Convert the column, and put one of these in its heading: {', '.join(_examples(key))}."
        )
    if key == "temperature_c" and unit in ("f", "degf", "fahrenheit"):
        values = values - 32
    return values * UNITS[key].get(unit, 1), unit


def _examples(key: str) -> list[str]:
    """One spelling of each unit."""
    return [next(units) for _, units in groupby(UNITS[key], UNITS[key].get)]


def _spelt_numbers(column: Column, sheet: Sheet) -> tuple[Floats, str]:
    """Numbers with decimal commas, grouped thousands, or their unit after them."""
    assert column.heading
    unit, known = column.heading.unit, UNITS[column.heading.key]
    if _ONLY_FIGURES.fullmatch(joined := "|".join(column.cells)):
        with suppress(ValueError):
            if _decimal_mark(column.cells, column, sheet) == ".":
                return plain_numbers(column.cells), unit
            if "." not in joined and joined.count("|") < len(column.cells):
                return plain_numbers(joined.replace(",", ".").split("|")), unit
    cells = []
    for line, cell in zip(sheet.lines, column.cells, strict=True):
        after = None if cell[-1:].isdigit() else _UNIT_AFTER.search(cell[-20:])
        if after and (written := unit_in(after[1])) in (*known, ""):
            if written and unit and known[written] != known.get(unit):
                raise InputError(
                    f"Line {line} gives {column.title} in {after[1]}, unlike the rest. Convert it."
                )
            unit, cell = unit or written, cell.removesuffix(after[0])
        cells.append("" if cell.strip().lower() in MISSING else plain(cell))
    mark = _decimal_mark(cells, column, sheet)
    values = np.empty(len(cells))
    for index, cell in enumerate(cells):
        try:
            values[index] = number(cell, mark)
        except ValueError:
            raise InputError(
                f"Line {sheet.lines[index]} has {one_line(column.cells[index])!r} for {column.title}, "
                "which is not a number. Correct it, or leave it blank."
            ) from None
    return values, unit


def _decimal_mark(cells: list[str], column: Column, sheet: Sheet) -> str:
    """From the column itself, or else from the rest of the file."""
    assert column.heading
    marked = [cell for cell in cells if "," in cell or "." in cell]
    if not marked:
        return "."
    others = (plain(cell) for other in sheet.columns for cell in other.cells[:2000] if ":" not in cell)
    for evidence in (marked, others):
        if mark := next(filter(None, map(decimal_mark, evidence)), None):
            return mark
    # All that is left looks like 1,234. Thousands are grouped in every large number and in no small one.
    mark, other = ",." if "," in marked[0] else ".,"
    bare = [cell.lstrip("+-") for cell in cells if cell.lstrip("+-").isdigit() and cell.strip("+-0")]
    if any(len(cell) > 3 for cell in bare):
        return mark
    if any(len(cell) == 3 for cell in bare):
        return other
    # Nobody gives distances to the millimetre by hand, so 1.500 m may well be 1500.
    in_metres = column.heading.key == "distance_m" and UNITS["distance_m"].get(column.heading.unit) == 1
    if mark == "." and sheet.separator != ";" and not in_metres:
        return mark
    raise InputError(
        f"In {column.title}, {marked[0]!r} may have a decimal mark or a thousands separator. "
        "Save the column without thousands separators, or with another number of decimals."
    )


def _times(column: Column, date: Column | None, sheet: Sheet) -> tuple[Floats, datetime | None]:
    assert column.heading
    if column.heading.key == "time_s" and _DOTTED_CLOCK.search(column.cells[0]):
        column.cells = [_DOTTED_CLOCK.sub(r"\1:\2:\3", cell) for cell in column.cells]
    if any(":" in cell for cell in column.cells[:50]) or re.match(r"\d{8}T", column.cells[0]):
        cells = column.cells
        if date and all(len(cell) < 16 for cell in cells[:50]):
            cells = [f"{day} {time}" for day, time in zip(date.cells, cells, strict=True)]
        seconds, epoch, notes = read_times(cells)
        for line, cell, unread in zip(sheet.lines, cells, np.isnan(seconds), strict=True):
            if unread and cell.strip().lower() not in MISSING:
                raise InputError(
                    f"Line {line} has {one_line(cell)!r} for {column.title}, which is not a time. "
                    "Write it like 2025-06-24 18:30:05, 0:30:05, or in seconds."
                )
        sheet.notes += notes
        return seconds, epoch
    if column.heading.key == "date" and not column.cells[0].replace(".", "", 1).isdigit():
        return np.full(len(sheet.lines), np.nan), None

    column.heading = ColumnHeading("time_s", column.heading.unit, 0)
    values, unit = _in_si(column, sheet)
    known = values[~np.isnan(values)]
    steps = np.diff(known)
    if not (steps > 0).any():
        return values, None
    step = np.median(steps[steps > 0])
    if not unit and step < 0.002 and (known[0] > 20_000 or known.max() < 2):
        return np.round(values * DAY_S, 2), _SPREADSHEET_EPOCH if known[0] > 20_000 else None
    if not unit and (step >= 100 or known[0] > 1e11):
        values = values / 1000
        if known[0] < 1e11:
            sheet.notes.append(f"{column.title} has no unit, and is taken as milliseconds.")
    elif not unit and step < 0.09 and known[0] < 1e9:
        raise InputError(f"{column.title} may be in seconds or minutes. Name it time_s or time_min.")
    first_s = np.nanmin(values)
    return values, None if first_s < _FIT_TIMES_S[0] else FIT_EPOCH if first_s < _FIT_TIMES_S[
        1
    ] else UNIX_EPOCH


def _require_seconds(time_s: Floats, title: str) -> None:
    """A spreadsheet saves what it shows, which is often 18:30 for 18:30:05, or 1.74898E+12."""
    moments_s = np.unique(time_s[~np.isnan(time_s)])
    if len(time_s) > 10 * len(moments_s) > 0 and (np.diff(moments_s) >= 60).all():
        raise InputError(
            f"{title} stays the same for many rows, so its seconds were lost, as when a spreadsheet saves "
            "it. Open the original file; or show the seconds in the spreadsheet, and save it again."
        )


def _name_bare_columns(sheet: Sheet) -> None:
    """Without headings only coordinates can be recognised: they barely change from row to row."""
    for column in sheet.columns:
        column.heading = ColumnHeading("latitude_deg", "", 0)
    values = [_in_si(column, sheet)[0] for column in sheet.columns[:3]]
    reach = [np.max(np.nan_to_num(abs(column))) for column in values[:2]]
    if len(sheet.columns) > 3 or max(reach) > 180 or min(reach) > 90 or max(map(span, values[:2])) > 5:
        raise InputError(
            "The file has no headings, so its columns could be anything. Add a first line such as "
            "distance_km,elevation_m or lat,lon,ele for a course, or time_s,power_w for a ride."
        )
    if max(reach) <= 90:
        raise InputError(
            "The file has no headings, and either of its first two columns could be the latitude. "
            "Add a first line: lat,lon,ele or lon,lat,ele."
        )
    keys = ["latitude_deg", "longitude_deg"][:: 1 if reach[1] > 90 else -1]
    for column, key in zip(sheet.columns, [*keys, "elevation_m"], strict=False):
        column.heading = ColumnHeading(key, "", 0)
