"""The bytes of a user's file: found, unpacked, and within the size limit."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO

from isal import igzip

from coach.files.archives import ZIP, files_in, is_workbook, open_member, open_zip, unpacking
from coach.files.limits import MAX_BYTES, measure, require_size, require_workbook_size
from policies.errors import InputError

_GZIP = b"\x1f\x8b"
_CHUNK_BYTES = 1 << 20
_ENCLOSURE = re.compile(r"(?i)\.(png|jpe?g|gif|svg|bmp|dae|xsl|css|html?|pdf|md)$|(^|/)(readme|licen[cs]e)")
NOT_A_SHEET = (
    "This is a document, or a kind of workbook that Derny does not read. "
    "In the spreadsheet, save the sheet as CSV or .xlsx."
)


class SeveralFiles(InputError):
    """A folder, or a zip such as an account export, where one file was asked for."""


@contextmanager
def blaming(path: Path | str) -> Iterator[None]:
    """Put the file's name in front of any complaint about what it holds."""
    try:
        yield
    except InputError as error:
        kind = SeveralFiles if isinstance(error, SeveralFiles) else InputError
        raise kind(f"{path}: {error}") from error


def cut_off(what: str) -> InputError:
    return InputError(f"The {what} is cut off before its end. Download or export it again.")


@contextmanager
def opened(path: Path) -> Iterator[IO[bytes]]:
    try:
        if path.is_dir():
            raise SeveralFiles("This is a folder. Choose a file inside it.")
        with path.open("rb") as file:
            # A pipe can be read only once, and may have no end.
            yield file if file.seekable() else io.BytesIO(file.read(MAX_BYTES + 1))
    except FileNotFoundError:
        raise InputError("There is no such file. Check its name and folder.") from None
    except OSError as error:
        raise InputError(
            f"The file cannot be read: {error.strerror}. Close any program that has it open, or copy it."
        ) from error


def read_content(path: Path) -> bytes:
    """A gzip, a KMZ, or a zip of one file gives what is inside. A workbook is given as it is."""
    with opened(path) as file:
        if file.read(len(ZIP)) != ZIP:
            require_size(file.seek(0, io.SEEK_END))
            return _content(file)
        with unpacking():
            archive = open_zip(file)
            if not is_workbook(archive):
                return read_member(archive, _main_member(archive))
            require_workbook_size(sum(member.file_size for member in archive.infolist()))
            return _content(file)


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    require_size(member.file_size)
    with unpacking(), open_member(archive, member) as file:
        return _content(file)


def _content(file: IO[bytes]) -> bytes:
    def from_start() -> IO[bytes]:
        file.seek(0)
        return file

    if from_start().read(len(_GZIP)) == _GZIP:
        with unpacking():
            content = _measured(lambda: igzip.IGzipFile(fileobj=from_start()))
    else:
        content = _measured(from_start)
    if not content or content.isspace():
        raise InputError("The file is empty. Download or export it again.")
    return content


def _measured(from_start: Callable[[], IO[bytes] | igzip.IGzipFile]) -> bytes:
    """Measure first and keep nothing, so that a file past a limit costs no memory."""
    size = measure(iter(partial(from_start().read, _CHUNK_BYTES), b""))
    return from_start().read(size)


def _main_member(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    members = files_in(archive)
    if any(member.filename in ("[Content_Types].xml", "mimetype") for member in members):
        raise InputError(NOT_A_SHEET)
    # A KMZ holds pictures and models beside its map, and a race's download may hold a leaflet.
    main = [member for member in members if member.filename.lower() == "doc.kml"] or [
        member for member in members if not _ENCLOSURE.search(member.filename)
    ]
    main = main or members
    if len(main) != 1 or main[0].filename.lower().endswith(".zip"):
        raise SeveralFiles(
            f"This zip holds {len(members):,} files, not one course or ride. Unpack it, and open the one "
            "that you want; or, if it is an account export, fit a rider from the whole of it."
        )
    return main[0]
