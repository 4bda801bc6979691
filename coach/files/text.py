"""Users' text files, however they were saved."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from coach.files.content import blaming, read_content
from policies.errors import InputError

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w-]{1,30})["']""")
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_MAX_NAME = 120


def read_text(path: Path) -> str:
    with blaming(path):
        return decode(read_content(path))


def decode(content: bytes) -> str:
    """Text with plain newlines and spaces, from UTF-8, UTF-16 or UTF-32, or else from a code page."""
    # Old DOS programs end a file with Ctrl-Z.
    text = _decoded(content).lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text or len(_CONTROLS.findall(text, 0, 4096)) > 8:
        raise InputError("This is not a text file, or it is damaged. Export it again.")
    for old, new in (("\xa0", " "), ("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n")):
        text = text.replace(old, new)
    return text


def one_line(text: str) -> str:
    """A name out of a file, fit to show: no control characters, and not endless."""
    return " ".join(_UNPRINTABLE.sub(" ", text[: 4 * _MAX_NAME]).split())[:_MAX_NAME]


def _decoded(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, errors="replace")
    head = content[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return content.decode("utf-16-be" if even > odd else "utf-16-le", errors="replace")
    with suppress(UnicodeDecodeError):
        return content.decode("utf-8")
    if (declared := _DECLARED.match(head)) and not declared[1].lower().startswith((b"utf", b"puny", b"idna")):
        with suppress(LookupError, ValueError):
            return content.decode(declared[1].decode())
    # Code pages agree on digits and plain letters, so a wrong guess can only misspell a name.
    return content.decode("cp1252", errors="replace")
