"""Finding the table in a CSV file: its separator, its headings and its rows."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from io import StringIO
from itertools import chain, islice
from operator import itemgetter

from coach.files.content import cut_off
from coach.files.limits import MAX_LINE, require_line
from coach.files.text import one_line
from coach.formats.readers.headings import UNITS, ColumnHeading, read_heading, unit_in
from coach.formats.readers.numbers import MISSING, number
from coach.formats.readers.time_columns import as_time
from coach.formats.table import counted
from policies.errors import InputError

# A comma comes late, since it may be a decimal mark; None is any run of spaces.
_SEPARATORS = ("\t", ";", "|", ",", None)
_HEAD_LINES = 200
_BATCH_ROWS = 250
# A comment, though not a spreadsheet's error such as #N/A; or a row of totals.
_NOT_DATA = re.compile(r"\s*(#(?![A-Z/0]+[!?]?$)|(?i:totals?|sum|average|mean)\b)")
_ONE_CELL = re.compile(r'(?m)^(?:"(?=[^\n]*[,;])((?:[^"\n]|"")++)";*|(?=[^\n]*,)([^;\n]++);+)$')
_DIGIT = re.compile(r"\d")
_NO_NUMBER = re.compile(r"\n(?!-?[0-9](?!/m))")
_UNCLOSED = "A quotation mark is never closed, or a value is endless. Export it again."
UNKNOWN = (
    "This is not a course or a ride that Derny can read. It reads GPX, TCX, FIT, KML, GeoJSON, PWX, .hrm, "
    ".crs, .3dc, .3dp, CompuTrainer exports, and CSV or .xlsx "
    "with headings such as distance_km,elevation_m or time_s,power_w."
)


@dataclass
class Column:
    title: str
    heading: ColumnHeading | None
    cells: list[str] = field(default_factory=list)


@dataclass
class Sheet:
    columns: list[Column]
    separator: str | None
    # The line in the file of each row.
    lines: list[int]
    notes: list[str]
    # The headings that mean nothing to Derny.
    unknown: list[str]


def read_sheet(text: str) -> Sheet:
    """Only the columns with a known heading; in a file without headings, all of them."""
    text = _out_of_one_column(text)
    head = [line[:MAX_LINE] for line in text[:1_000_000].split("\n", _HEAD_LINES)[:_HEAD_LINES]]
    separator, heading_line, titles = _find_headings(head) or _find_bare_numbers(head)
    columns = {place: Column(one_line(title), read_heading(title)) for place, title in enumerate(titles)}
    notes = []
    if heading_line >= 0 and (timed := _time_by_values(titles, head[heading_line + 1 :], separator)):
        place, columns[timed[0]].heading = timed
        title = columns[place].title or "A column with no heading"
        notes.append(f"{title} is taken as the time. If it is not, name the right one time_s.")
    unknown = [column.title for column in columns.values() if column.title and not column.heading]
    if heading_line >= 0:
        columns = _best_of_each(columns)

    sheet = Sheet(list(columns.values()), separator, [], notes, unknown if heading_line >= 0 else [])
    times = [
        at for at, column in enumerate(sheet.columns) if column.heading and column.heading.key == "time_s"
    ]
    skipped: list[int] = []
    widths: Counter[int] = Counter()
    row: list[str] = []
    for lines, rows in _batches(text, separator, heading_line + 1):
        if _all_data(rows, len(titles), min(columns)):
            line, row = lines[-1], rows[-1]
            widths[len(row)] += len(rows)
            sheet.lines.extend(lines)
            for place, column in columns.items():
                column.cells += map(itemgetter(place), rows)
            continue
        for line, row in _filled(lines, rows, separator):
            cells = [row[place] if place < len(row) else "" for place in columns]
            if not _is_data(row[0], cells) or any(
                _is_summary(row, cells[at].strip(), len(titles)) for at in times
            ):
                if not sheet.lines:
                    _take_units(sheet.columns, cells)
                elif row != titles and not row[0].lstrip().startswith("#"):
                    skipped.append(line)
                continue
            if len(row) > len(titles) and _DIGIT.search("".join(row[len(titles) :])):
                raise InputError(
                    f"Line {line} has {len(row)} values for {len(titles)} columns. If its numbers have "
                    "decimal commas, save the file with semicolons between the columns."
                )
            widths[len(row)] += 1
            sheet.lines.append(line)
            for column, cell in zip(sheet.columns, cells, strict=True):
                column.cells.append(cell)

    if not sheet.lines:
        raise InputError("The file has headings but no rows of numbers. Export it again.")
    short = len(row) < len(titles) or not row[-1]
    if short and not text.endswith("\n") and sheet.lines[-1] == line and _ends_early(sheet, widths, len(row)):
        raise cut_off("last row")
    if skipped:
        sheet.notes.append(
            f"Skipped {counted(len(skipped), 'row')} of text or totals, from line {skipped[0]}."
        )
    return sheet


def _out_of_one_column(text: str) -> str:
    """A spreadsheet set to semicolons opens a file of commas as one column, and saves it so."""
    lines = [line for line in text[:MAX_LINE].split("\n")[:-1] if line.strip(" ;")]
    if not lines or not all(_ONE_CELL.fullmatch(line) for line in lines):
        return text
    return _ONE_CELL.sub(lambda cell: cell[2] or cell[1].replace('""', '"'), text)


def _ends_early(sheet: Sheet, widths: Counter[int], last_width: int) -> bool:
    """Whether the last row lacks what every other row has."""
    if len(widths) > 1 and last_width == min(widths) and widths[last_width] == 1:
        return True
    return any(not column.cells[-1] and all(column.cells[:-1]) for column in sheet.columns[-1:])


def _is_data(first: str, cells: list[str]) -> bool:
    if _NOT_DATA.match(first):
        return False
    return any(_looks_numeric(cell) for cell in cells)


def _is_summary(row: list[str], time: str, width: int) -> bool:
    """A label and its value, as indoor bikes put between their samples. `time` is the row's cell for it."""
    is_word = time[:1].isalpha() and time.lower() not in MISSING and not _looks_numeric(time)
    return is_word and sum(bool(cell.strip()) for cell in row) <= min(max(2, width // 2), width - 1)


def _time_by_values(
    titles: list[str], below: list[str], separator: str | None
) -> tuple[int, ColumnHeading] | None:
    """Where sensors have no time beside them by name: the column of unknown name that runs like a clock."""
    headings = [read_heading(title) for title in titles[:300]]
    keys = {heading.key for heading in headings if heading}
    if "time_s" in keys or not keys & {"power_w", "speed_m_s", "heart_rate_bpm", "cadence_rpm"}:
        return None
    rows = [row for line in below[:40] if len(row := _split(line, separator)) >= len(headings)]
    columns = {place: [row[place].strip() for row in rows] for place in range(len(headings))}
    if any(
        heading and heading.key == "date" and ":" in "".join(columns[place])
        for place, heading in enumerate(headings)
    ):
        return None
    found = [
        (timed.rank, place, timed)
        for place, heading in enumerate(headings)
        if not heading
        and (timed := as_time(titles[place], list(filter(_looks_numeric, columns[place])), "power_w" in keys))
    ]
    return min(found)[1:] if found else None


def _looks_numeric(cell: str) -> bool:
    """A number or a date with its time, but not the unit 1/min."""
    cell = cell.lstrip(" '(+-−–.,")
    return (cell[:1].isdigit() and not cell.startswith("1/m")) or bool(re.search(r"\d:\d\d:\d\d", cell[:60]))


def _split(line: str, separator: str | None) -> list[str]:
    if separator is None:
        # A unit in brackets belongs to the word before it.
        return re.sub(r"(?<=[^\W\d])\s(?=[(\[])", "", line).replace('"', "").split()
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _blocks_of_lines(text: str) -> Iterator[list[str]]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + MAX_LINE) + 1 or len(text)
        # Only the last line of a block can be too long.
        require_line(end - max(start, text.rfind("\n", start, end - 1) + 1))
        yield StringIO(text[start:end]).readlines()
        start = end


def _batches(text: str, separator: str | None, first: int) -> Iterator[tuple[list[int], list[list[str]]]]:
    """The rows from line `first` (from 0), some at a time, with their lines as an editor counts."""
    source = islice(chain.from_iterable(_blocks_of_lines(text)), first, None)
    reader = csv.reader(source, delimiter=separator or " ", skipinitialspace=True)
    spaced = enumerate(source, first + 1)
    while True:
        lines, rows = [], []
        try:
            if separator:
                for row in islice(reader, _BATCH_ROWS):
                    lines.append(first + reader.line_num)
                    rows.append(row)
            else:
                for line, words in islice(spaced, _BATCH_ROWS):
                    lines.append(line)
                    rows.append(_split(words, None))
        except csv.Error as error:
            raise InputError(_UNCLOSED) from error
        if not rows:
            return
        yield lines, rows


def _all_data(rows: list[list[str]], width: int, place: int) -> bool:
    """Whether each row is whole, is no comment, and has a number at `place`."""
    if set(map(len, rows)) != {width} or "\n" in "".join(map(itemgetter(-1), rows)):
        return False
    cells = "\n".join(map(itemgetter(place), rows))
    return not _NO_NUMBER.search(f"\n{cells}") and not (
        place and any(map(_NOT_DATA.match, map(itemgetter(0), rows)))
    )


def _filled(
    lines: list[int], rows: list[list[str]], separator: str | None
) -> Iterator[tuple[int, list[str]]]:
    for line, row in zip(lines, rows, strict=True):
        if separator and row and "\n" in row[-1] and row[-1].count(separator) > 3:
            raise InputError(_UNCLOSED)
        if "".join(row).strip():
            yield line, row


def _find_headings(head: list[str]) -> tuple[str | None, int, list[str]] | None:
    """The line that names the most quantities. Of equals, the one nearest to the numbers."""
    best, found = (1, 0), None
    for separator in _SEPARATORS:
        for index, line in enumerate(head):
            titles = _split(line, separator)
            if len(titles) < 2 or sum(map(_looks_numeric, titles[:100])) > len(titles[:100]) / 2:
                continue
            if separator is None and len(titles) > 40:
                continue
            keys = {heading.key for title in titles[:300] if (heading := read_heading(title))}
            if separator is None and ((found and found[0]) or len(keys) < len(titles) / 2):
                continue
            if len(keys) == 1 and _time_by_values(titles, head[index + 1 :], separator):
                keys.add("time_s")
            if len(keys) > 1 and (len(keys), index) > best and not (found and found[2] == titles):
                best, found = (len(keys), index), (separator, index, titles)
    return found


def _find_bare_numbers(head: list[str]) -> tuple[str | None, int, list[str]]:
    lines = [line for line in head if line.strip(" \t;,")]
    for separator in _SEPARATORS:
        rows = [[cell for cell in _split(line, separator) if cell.strip()] for line in lines]
        widths = Counter(len(row) for row in rows if len(row) > 1 and all(map(_is_number, row)))
        if widths and widths.total() >= max(2, len(rows) / 2):
            width = widths.most_common(1)[0][0]
            titles = next((row for row in rows if len(row) == width), [])
            if not any(map(_looks_numeric, titles)):
                raise InputError(
                    f"The headings {one_line(', '.join(titles))} do not say what the columns are. Rename "
                    "them like distance_km,elevation_m or lat,lon,ele for a course, or time_s,power_w for a "
                    "ride."
                )
            return separator, -1, [f"column {place + 1}" for place in range(width)]
    titles = re.split(r"[\t;|,]", lines[0]) if lines else []
    if only := next(filter(None, map(read_heading, titles[:300])), None):
        raise InputError(
            f"Of the headings {one_line(', '.join(titles))}, Derny knows only the column {only.key}. "
            "A course needs distance and elevation, and a ride needs time and power."
        )
    raise InputError(UNKNOWN)


def _is_number(cell: str) -> bool:
    try:
        number(cell)
    except ValueError:
        return _looks_numeric(cell)
    return True


def _best_of_each(columns: dict[int, Column]) -> dict[int, Column]:
    best: dict[str, tuple[int, int]] = {}
    for place, column in columns.items():
        if heading := column.heading:
            # A stated unit beats a better name.
            choice = (heading.rank + (0 if heading.unit else 60), place)
            best[heading.key] = min(best.get(heading.key, choice), choice)
    return {place: columns[place] for place in sorted(place for _, place in best.values())}


def _take_units(columns: list[Column], cells: list[str]) -> None:
    """Units may have a row of their own, below the headings."""
    for column, cell in zip(columns, cells, strict=True):
        heading = column.heading
        if (
            heading
            and not heading.unit
            and cell.lower() not in MISSING
            and unit_in(cell) in UNITS[heading.key]
        ):
            column.heading = replace(heading, unit=unit_in(cell))
