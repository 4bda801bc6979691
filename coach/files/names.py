"""Names for new files that every system allows, and that overwrite nothing."""

import os
import unicodedata
from itertools import count
from pathlib import Path

# File systems allow 255 bytes, which must also hold a number and an extension.
_MAX_STEM_BYTES = 120
_WINDOWS_DEVICES = {
    "con",
    "prn",
    "aux",
    "nul",
    *(port + n for port in ("com", "lpt") for n in "123456789¹²³"),
}


def safe_stem(name: str, default: str = "untitled") -> str:
    """A name, in any script, as the start of a file's name on any system."""
    kept = (c if unicodedata.category(c)[0] in "LMN" or c in "-_,()" else " " for c in name[:1000])
    stem = unicodedata.normalize("NFC", " ".join("".join(kept).split()))
    stem = stem.encode()[:_MAX_STEM_BYTES].decode(errors="ignore").strip(" -,") or default
    return f"{stem}_" if stem.casefold() in _WINDOWS_DEVICES else stem


def unused_path(path: Path) -> Path:
    """`path`, or the first of NAME-2, NAME-3… that no file has."""
    names = (path.with_stem(f"{path.stem}-{number}") if number > 1 else path for number in count(1))
    return next(name for name in names if not os.path.lexists(name))
