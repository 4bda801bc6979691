"""Every ride in some files, folders and zips, such as the export of a Strava or Garmin account."""

import os
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from coach.files.archives import files_in, open_member, open_zip, unpacking
from coach.files.content import opened, read_content, read_member
from coach.files.limits import require_export_size, require_files
from coach.files.text import one_line
from coach.formats.detection import table_from
from coach.formats.rides import ride_from_table
from coach.formats.suffixes import RIDE_SUFFIXES
from coach.formats.table import NotARide
from coach.ride import Ride
from policies.errors import InputError

# Garmin's export is a zip of zips.
_MAX_NESTING = 1


@dataclass(frozen=True)
class FoundRide:
    """One file's ride, or else the reason that it gives none."""

    # For showing, as `export.zip/activities/1.fit.gz`. It is no path to open.
    name: str
    ride: Ride | None
    reason: str
    # True for a sound file of another kind, such as a route or a watch's record of sleep.
    passed_over: bool
    # This is file `number` of `total`, counted from 1.
    number: int
    total: int


_File = tuple[str, Callable[[], bytes]]


def read_rides(paths: Iterable[str | Path]) -> Iterator[FoundRide]:
    """The rides in files, folders and zips, one at a time, so that memory does not grow with their number.

    In a folder or a zip, only files with a ride's suffix are tried. A file that cannot be read is given with
    its reason, and the rest go on. Raises InputError, before any is read, if there are too many files.
    """
    given = [Path(path) for path in paths]
    total = 0
    for total, _ in enumerate(_files(given), 1):
        require_files(total)
    for number, (name, read) in enumerate(_files(given), 1):
        try:
            table = table_from(read(), name)
            # A GPX without sensors may be either, and is a ride if it has times.
            if table.kind == "course" and not (table.format == "GPX" and "time_s" in table.columns):
                raise NotARide("This is a course, not a recorded ride.")
            ride, reason, passed_over = ride_from_table(table), "", False
        except InputError as error:
            ride, reason, passed_over = None, str(error), isinstance(error, NotARide)
        yield FoundRide(name, ride, reason, passed_over, number, total)


def _files(paths: list[Path]) -> Iterator[_File]:
    for given in paths:
        for path in _in_folder(given) if os.path.isdir(given) else [given]:  # noqa: PTH112
            if path.suffix.lower() != ".zip":
                yield str(path), partial(read_content, path)
                continue
            try:
                with opened(path) as file:
                    yield from _in_zip(file, str(path), _MAX_NESTING)
            except InputError as error:
                yield str(path), partial(_refuse, error)


def _in_folder(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        is_export = _is_strava_export(names) and "activities" in folders
        folders[:] = ["activities"] if is_export else sorted(name for name in folders if name[0] != ".")
        if not is_export:
            yield from (Path(parent, name) for name in sorted(names) if name[0] != "." and _is_tried(name))


def _in_zip(file: IO[bytes], name: str, nesting: int) -> Iterator[_File]:
    with unpacking():
        archive = open_zip(file)
    members = [member for member in files_in(archive) if _is_tried(member.filename)]
    if _is_strava_export(member.filename.rpartition("/")[2] for member in members):
        members = [member for member in members if "activities/" in member.filename] or members
    require_export_size(sum(member.file_size for member in members))
    for member in sorted(members, key=lambda member: member.filename):
        inner = f"{name}/{one_line(member.filename)}"
        if not member.filename.lower().endswith(".zip"):
            yield inner, partial(read_member, archive, member)
            continue
        try:
            yield from _in_inner_zip(archive, member, inner, nesting)
        except InputError as error:
            yield inner, partial(_refuse, error)


def _in_inner_zip(
    archive: zipfile.ZipFile, member: zipfile.ZipInfo, name: str, nesting: int
) -> Iterator[_File]:
    if not nesting:
        raise InputError("This zip lies within two others. Unpack the outer one.")
    # A zip is read out of order, which a packed one cannot be. The copy has no name, and goes when closed.
    with tempfile.TemporaryFile() as copy:
        with unpacking(), open_member(archive, member) as packed:
            shutil.copyfileobj(packed, copy)
        yield from _in_zip(copy, name, nesting - 1)


def _is_tried(name: str) -> bool:
    return name.lower().removesuffix(".gz").endswith((*RIDE_SUFFIXES, ".zip"))


def _is_strava_export(names: Iterable[str]) -> bool:
    """Beside its rides it has routes, and dozens of sheets about the account."""
    return "activities.csv" in names


def _refuse(error: InputError) -> bytes:
    raise error
