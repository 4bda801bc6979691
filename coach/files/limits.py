"""How large a user's file may be, checked as it streams by, before any of it is held or parsed."""

import codecs
import re
from collections.abc import Iterable

from policies.errors import InputError

MAX_BYTES = 200_000_000
MAX_POINTS = 500_000
MAX_LINE = 20_000
MAX_FILES = 100_000
MAX_EXPORT_BYTES = 10_000_000_000
# A workbook's XML is slow to read, and its text is all held at once.
MAX_WORKBOOK_BYTES = 100_000_000
MAX_CELLS = 5_000_000
NO_POINTS = "The XML is not laid out like a course or a ride. Export the file again."
_MARKS = codecs.BOM_UTF8 + codecs.BOM_UTF16
_TEXT = re.compile(rb"[^\x00-\x08\x0e-\x1f]*")
_POINT_TAGS = (b"<trkpt", b"<rtept", b"<Trackpoint", b"<sample>", b"<gx:coord>")
_GEOJSON = re.compile(rb'(?i)"(coordinates|features|geometry)"')


def require_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The file is over the limit of {MAX_BYTES // 1_000_000} MB, unpacked. "
            "Export only the course or ride that you need."
        )


def require_workbook_size(size: int) -> None:
    if size > MAX_WORKBOOK_BYTES:
        raise InputError(
            f"The workbook is over the limit of {MAX_WORKBOOK_BYTES // 1_000_000} MB, unpacked. "
            "Save the sheet that you need as CSV."
        )


def require_export_size(size: int) -> None:
    if size > MAX_EXPORT_BYTES:
        raise InputError(
            f"The zip's rides are over the limit of {MAX_EXPORT_BYTES // 10**9} GB, unpacked. "
            "Unpack the ones that you need into a folder."
        )


def require_files(count: int) -> None:
    if count > MAX_FILES:
        raise InputError(
            f"There are more than the limit of {MAX_FILES:,} files. Put the ones that you need in a folder."
        )


def require_points(count: int) -> None:
    if count > MAX_POINTS:
        raise InputError(
            f"The file holds more than the limit of {MAX_POINTS:,} points or lines. Export a shorter part."
        )


def require_json_size(containers: int, commas: int) -> None:
    """Each point is a list of a few numbers, and there are a few lists around them."""
    require_points(max(containers - 100, commas // 10))


def require_line(length: int) -> None:
    if length > MAX_LINE:
        raise InputError(f"A line is over {MAX_LINE:,} characters long. Export only the columns you need.")


def measure(chunks: Iterable[bytes]) -> int:
    """The size of a file, or a refusal as soon as it passes a limit. The readers then count exactly."""
    size = points = unclosed = containers = commas = 0
    opening, is_map = b"", False
    for chunk in chunks:
        size += len(chunk)
        require_size(size)
        if opening and not _TEXT.fullmatch(opening):
            continue
        # UTF-16 and UTF-32, without their zeros, are near enough to ASCII for counting.
        letters = chunk.replace(b"\0", b"")
        if not opening:
            opening = letters.lstrip(_MARKS).lstrip()[:1000]
            is_map = b"<kml" in opening or (
                opening.startswith((b"{", b"[")) and bool(_GEOJSON.search(letters))
            )
        if not opening or not _TEXT.fullmatch(opening):
            continue
        if opening.startswith(b"<"):
            if found := sum(map(letters.count, _POINT_TAGS)):
                points += found
            elif is_map and b"<" not in letters:
                # Within a KML path, where each point has two commas at the most.
                points += letters.count(b",") // 2
            else:
                unclosed += letters.count(b"<") - 2 * letters.count(b"</") - letters.count(b"/>")
            if unclosed > MAX_POINTS:
                raise InputError(NO_POINTS)
        elif is_map:
            containers, commas = containers + letters.count(b"["), commas + letters.count(b",")
            require_json_size(containers, commas)
        elif lines := letters.count(b"\n") or letters.count(b"\r"):
            points += lines
        # A recording holds its whole course on one line.
        elif not opening.startswith(b"{"):
            require_line(len(letters))
        require_points(points - 1)
    return size
