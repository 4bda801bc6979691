"""The bytes of a user's file: found, unpacked, and within the size limit."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from isal import igzip, isal_zlib

from coach.files.limits import MAX_BYTES, measure, require_size
from policies.errors import InputError

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_CHUNK_BYTES = 1 << 20
_UNPACKING_ERRORS: tuple[Any, ...] = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    zlib.error,
    isal_zlib.error,
    zipfile.BadZipFile,
)


@contextmanager
def blaming(path: Path | str) -> Iterator[None]:
    """Put the file's name in front of any complaint about what it holds."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def cut_off(what: str) -> InputError:
    return InputError(f"The {what} is cut off before its end. Download or export it again.")


def read_content(path: Path) -> bytes:
    """A gzip file, or a zip of one file as Garmin Connect exports, gives what is inside."""
    try:
        if path.is_dir():
            raise InputError("This is a folder. Choose a file inside it.")
        require_size(path.stat().st_size)
        with path.open("rb") as file:
            # A pipe can be read only once, and may have no end.
            content = _unpacked(file if file.seekable() else io.BytesIO(file.read(MAX_BYTES + 1)))
    except FileNotFoundError:
        raise InputError("There is no such file. Check its name and folder.") from None
    except OSError as error:
        raise InputError(
            f"The file cannot be read: {error.strerror}. Close any program that has it open, or copy it."
        ) from error
    if not content or content.isspace():
        raise InputError("The file is empty. Download or export it again.")
    return content


def _unpacked(file: IO[bytes]) -> bytes:
    start = file.read(4)

    def from_start() -> IO[bytes] | igzip.IGzipFile:
        file.seek(0)
        if start.startswith(_GZIP):
            return igzip.IGzipFile(fileobj=file)
        return _only_member(file) if start == _ZIP else file

    try:
        # Measure first and keep nothing, so that a file past a limit costs no memory.
        stream = from_start()
        size = measure(iter(lambda: stream.read(_CHUNK_BYTES), b""))
        return from_start().read(size)
    except InputError:
        raise
    except _UNPACKING_ERRORS as error:
        if not start.startswith((_GZIP, _ZIP)):
            raise
        raise InputError(
            "The packed file is cut off, damaged or locked by a password. Download or export it again."
        ) from error


def _only_member(packed: IO[bytes]) -> IO[bytes]:
    archive = zipfile.ZipFile(packed)
    members = [
        member
        for member in archive.infolist()
        if not member.filename.endswith("/") and not member.filename.startswith("__MACOSX/")
    ]
    if any(member.filename in ("[Content_Types].xml", "mimetype") for member in members):
        raise InputError("This is a workbook or a document. In the spreadsheet, save the sheet as CSV.")
    if len(members) != 1:
        raise InputError(f"This zip holds {len(members)} files. Unpack it, and open the one that you want.")
    # The other methods unpack without a bound on memory.
    if members[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("This zip is packed in an unusual way. Unpack it, and open the file inside.")
    return archive.open(members[0])
