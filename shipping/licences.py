"""The licences of all that the package carries, as one text."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).parent.parent
_LICENCE_FILE = re.compile(r"(?i)(licen[cs]e|copying|notice)(?!.*\.pyc?$)")
_QT = (
    "Qt and Qt for Python, by The Qt Company, are used under the GNU LGPL version 3. It follows,\n"
    "with the GPL that it adds to. Their libraries are separate files in this package, and may be\n"
    "replaced. Their source is at https://download.qt.io/."
)


def write_licences(carried: Iterable[str | None], path: Path) -> None:
    """`carried` are the files that go into the package."""
    files = {Path(name).resolve() for name in carried if name}
    qt = [_QT, *(_text(ROOT / "shipping" / "licences" / f"{name}-3.0.txt") for name in ("LGPL", "GPL"))]
    python = Path(sysconfig.get_path("stdlib"), "LICENSE.txt"), Path(sys.base_prefix, "LICENSE.txt")
    parts = [
        ("Derny", _text(ROOT / "LICENSE")),
        ("Derny Sans, a cut of Inter", _text(ROOT / "assets" / "fonts" / "OFL.txt")),
        (
            "Python",
            next((_text(one) for one in python if one.is_file()), "The Python Software Foundation License."),
        ),
        ("Qt", "\n\n".join(qt)),
        *_of_libraries(files),
        *_of_system_libraries(files),
    ]
    path.write_text(
        "".join(f"{'=' * 78}\n{name}\n{'=' * 78}\n{text}\n\n" for name, text in parts), encoding="utf-8"
    )


def _of_libraries(carried: set[Path]) -> Iterator[tuple[str, str]]:
    for library in sorted(metadata.distributions(), key=lambda library: library.name.lower()):
        own = [Path(str(file.locate())).resolve() for file in library.files or ()]
        # Its start-up code is in each program.
        if library.name == "pyinstaller" or (library.name != "derny" and not carried.isdisjoint(own)):
            keys = "License-Expression", "License", "Classifier"
            named = [
                line
                for key in keys
                for line in library.metadata.get_all(key, [])
                if key != "Classifier" or "License" in line
            ]
            texts = [_text(file) for file in own if _LICENCE_FILE.match(file.name) and file.is_file()]
            yield f"{library.name} {library.version}", "\n\n".join(dict.fromkeys([*named, *texts]))


def _of_system_libraries(carried: set[Path]) -> Iterator[tuple[str, str]]:
    """Those that PyInstaller takes from a Debian or Ubuntu that it builds on."""
    names = [f"*/{file.name}" for file in carried if file.is_relative_to("/usr/lib") and ".so" in file.name]
    if not (names and shutil.which("dpkg-query")):
        return
    owners = subprocess.run(["dpkg-query", "--search", *names], capture_output=True, text=True).stdout
    for package in sorted({line.partition(":")[0] for line in owners.splitlines()}):
        if (notice := Path("/usr/share/doc", package, "copyright")).is_file():
            yield package, _text(notice)


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
