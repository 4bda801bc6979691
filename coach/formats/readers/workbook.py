"""Excel's .xlsx. A sheet is written out as CSV and read as one, so that both take the same headings."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any

from coach.files.archives import is_workbook, open_member, open_zip, unpacking
from coach.files.limits import MAX_CELLS, require_points, require_workbook_size
from coach.files.text import one_line
from coach.formats.readers.spreadsheet import read_csv
from coach.formats.readers.xml_points import refuse_declaration
from coach.formats.table import Table
from coach.units import clock
from policies.errors import InputError

_CHUNK_BYTES = 1 << 20
_MAX_SHEETS = 100
# openpyxl streams the sheets, but holds the workbook's texts, and builds all its other parts, whole.
_MAX_TEXTS_BYTES, _MAX_OTHER_BYTES = 20_000_000, 3_000_000
_WAY_OUT = "Save the sheet that you need as CSV."


def read_workbook(content: bytes) -> Table:
    """The first sheet that holds a course or a ride, beginning with the one that was open."""
    with unpacking():
        archive = open_zip(io.BytesIO(content))
        if not is_workbook(archive):
            raise InputError("This is a zip within another packed file. Unpack it, and open the file inside.")
        _require_within_limits(archive)
    refusals = []
    for title, text, others in _sheets(content):
        try:
            table = read_csv(text)
        except InputError as error:
            refusals.append((len(text), f"Sheet {title!r}: {error}"))
            continue
        if others:
            table.notes.append(f"The workbook has {others + 1} sheets. Only {title!r} is read.")
        table.format = "Excel workbook"
        return table
    raise InputError(
        max(refusals)[1] if refusals else "The workbook is empty. Fill it in, and save it again."
    )


def _require_within_limits(archive: zipfile.ZipFile) -> None:
    require_workbook_size(sum(member.file_size for member in archive.infolist()))
    other_bytes = rows = 0
    for member in archive.infolist():
        name = member.filename.lower()
        if "/media/" in name or name.endswith(("calcchain.xml", ".bin")):
            continue
        is_sheet, is_texts = "/worksheets/" in name and name.endswith(".xml"), "sharedstrings" in name
        other_bytes += 0 if is_sheet or is_texts else member.file_size
        if other_bytes > _MAX_OTHER_BYTES or (is_texts and member.file_size > _MAX_TEXTS_BYTES):
            raise InputError(f"The workbook's text, styles or charts are over the limit of size. {_WAY_OUT}")
        with open_member(archive, member) as part:
            tail = b""
            for chunk in iter(partial(part.read, _CHUNK_BYTES), b""):
                if b"<!DOCTYPE" in (tail + chunk).replace(b"\0", b""):
                    refuse_declaration()
                tail, found = chunk[-40:], chunk.count(b"<row") + chunk.count(b":row ")
                require_points((rows := rows + found * is_sheet) - 1)
                if is_sheet and not found and len(chunk) == _CHUNK_BYTES:
                    raise InputError(f"A row of the workbook is endless. {_WAY_OUT}")


def _sheets(content: bytes) -> Iterator[tuple[str, str, int]]:
    """Each sheet that is not empty: its title, its rows as CSV, and the number of other sheets."""
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        cells = 0
        for sheet in sorted(sheets, key=lambda sheet: sheet is not book.active)[:_MAX_SHEETS]:
            # A sheet's stated size is often wrong.
            sheet.reset_dimensions()
            text = io.StringIO()
            writer = csv.writer(text, lineterminator="\n")
            with warnings.catch_warnings(action="ignore"):
                for row in sheet.iter_rows():
                    if (cells := cells + 1 + len(row)) > MAX_CELLS:
                        raise InputError(f"The workbook is over the limit of {MAX_CELLS:,} cells. {_WAY_OUT}")
                    writer.writerow(map(_as_text, row))
            if text.getvalue().strip(",\n"):
                yield one_line(sheet.title), text.getvalue(), len(sheets) - 1
    except InputError:
        raise
    # openpyxl passes on whatever its XML parser and its own classes raise.
    except Exception as error:
        raise InputError(f"The workbook is damaged. Open it in the spreadsheet. {_WAY_OUT}") from error


def _as_text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, (datetime, date, time)):
        return value.isoformat()
    if isinstance(value, timedelta):
        return clock(value.total_seconds(), 3)
    if isinstance(value, (int, float)) and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return f"{100 * value:.10g}%"
    return " ".join(str(value).split())
