"""Zip files, opened within limits. A name inside one is only ever a label: nothing is unpacked to it."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO, Any

from isal import isal_zlib

from coach.files.limits import MAX_FILES, require_files
from policies.errors import InputError

ZIP = b"PK\x03\x04"
_ENTRY, _END, _END_64 = b"PK\x01\x02", b"PK\x05\x06", b"PK\x06\x06"
# The end record, its comment, and the two records that a zip of over 4 GB puts before it.
_END_BYTES = 22 + 0xFFFF + 76
_ENTRY_BYTES = 200
_ERRORS: tuple[Any, ...] = (
    OSError,
    EOFError,
    ValueError,
    OverflowError,
    RuntimeError,
    zlib.error,
    isal_zlib.error,
    zipfile.BadZipFile,
)


@contextmanager
def unpacking() -> Iterator[None]:
    """Turn the many ways in which unpacking fails into one message."""
    try:
        yield
    except InputError:
        raise
    except _ERRORS as error:
        raise InputError(
            "The packed file is cut off, damaged or locked by a password. Download or export it again."
        ) from error


def open_zip(file: IO[bytes]) -> zipfile.ZipFile:
    """`zipfile` makes an object of every entry, so they are counted first, whatever count the zip claims."""
    size = file.seek(0, io.SEEK_END)
    file.seek(max(0, size - _END_BYTES))
    tail = file.read()
    listing_bytes = int.from_bytes(tail.rpartition(_END)[2][8:12], "little") if _END in tail else 0
    if _END_64 in tail:
        listing_bytes = int.from_bytes(tail.rpartition(_END_64)[2][36:44], "little")
    if listing_bytes < size:
        require_files(listing_bytes // _ENTRY_BYTES)
        if listing_bytes > 46 * MAX_FILES:
            file.seek(max(0, size - listing_bytes - _END_BYTES))
            require_files(sum(chunk.count(_ENTRY) for chunk in iter(lambda: file.read(1 << 20), b"")))
    return zipfile.ZipFile(file)


def files_in(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """Without folders, and without the hidden files that macOS adds."""
    return [
        member
        for member in archive.infolist()
        if not member.filename.endswith("/")
        and not member.filename.startswith("__MACOSX/")
        and not PurePosixPath(member.filename).name.startswith(".")
    ]


def open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    # The other methods unpack without a bound on memory.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("This zip is packed in an unusual way. Unpack it, and open the file inside.")
    return archive.open(member)


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "xl/workbook.xml" in archive.NameToInfo
