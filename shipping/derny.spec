# PyInstaller's recipe, for all three systems. shipping/build.py runs it.
# One folder, never one file: that would unpack somewhere new, and so compile the solver, at every start.
import sys
import sysconfig
from importlib.metadata import version
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

import assets
from coach.desktop.shortcut import MACOS_FACTS
from shipping.licences import write_licences

HERE = Path(SPECPATH)
ROOT = HERE.parent
# Commands, pages, sources and exports are imported by name, which the analysis cannot see.
ours = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in ("assets", "coach", "hardware", "policies")
    for path in (ROOT / package).rglob("*.py")
]
model = Path(sysconfig.get_path("data"), "share", "tessdata", "eng.traineddata")

found = Analysis(
    [str(HERE / "entry.py")],
    pathex=[str(ROOT)],
    hiddenimports=[*ours, *collect_submodules("usb.backend"), *collect_submodules("serial.urlhandler")],
    datas=[*collect_data_files("assets"), *copy_metadata("derny"), (str(model), "share/tessdata")],
    # What the tests and linters bring into the environment, and libraries would take up if they saw it.
    excludes=[
        *("bumble", "casadi", "hypothesis", "matplotlib", "mypy", "psutil", "pytest", "_pytest", "rich"),
        *("cryptography", "pygments", "setuptools", "pkg_resources", "tests", "tkinter", "yaml"),
    ],
    # numba compiles from source files, and its cache is named after them.
    module_collection_mode={"policies": "py"},
)
archive = PYZ(found.pure)


def program(name, console):
    return EXE(
        archive,
        found.scripts,
        # With no locale set, Python would take file names for ASCII.
        [("X utf8", None, "OPTION")],
        exclude_binaries=True,
        name=name,
        console=console,
        icon=str(assets.icon("derny.ico")) if sys.platform == "win32" else None,
        entitlements_file=str(HERE / "entitlements.plist"),
    )


programs = [program("derny", console=sys.platform != "darwin")]
if sys.platform == "win32":
    # A Windows program has a console or has none.
    programs.append(program("Derny App", console=False))

licences = Path(workpath, "LICENCES.txt")
write_licences([source for _, source, _ in (*found.pure, *found.binaries, *found.datas)], licences)
folder = COLLECT(*programs, found.binaries, found.datas, [(licences.name, str(licences), "DATA")], name="Derny")
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Derny.app",
        icon=str(assets.icon("derny.icns")),
        bundle_identifier=MACOS_FACTS["CFBundleIdentifier"],
        version=version("derny"),
        info_plist=MACOS_FACTS,
    )
