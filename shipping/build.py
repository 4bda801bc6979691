"""`python start.py package`: build Derny for this system, try the result, and pack it for download."""

import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from importlib.metadata import version
from pathlib import Path

import assets

HERE = Path(__file__).parent
DIST = HERE.parent / "dist"
SYSTEM = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
TRIAL = (
    "solve valley-18k --rider subject-14 --style race -o plan.h5",
    "solve valley-18k --rider subject-14 --style race -o plan.h5",
    "export plan.h5 plan.pdf",
    "ride plan.h5 --source sim --speed max --no-window --stop-after 300 --record ride.jsonl",
    "review ride.jsonl",
    "ride plan.h5 --source file:ride.jsonl --speed 20 --stop-after 20",
)


def build() -> Path:
    """Returns the folder, or the macOS bundle, that a rider gets."""
    options = "--noconfirm", "--log-level", "WARN", "--distpath", DIST, "--workpath", HERE.parent / "build"
    subprocess.run([sys.executable, "-m", "PyInstaller", *map(str, options), HERE / "derny.spec"], check=True)
    if SYSTEM == "macos":
        return DIST / "Derny.app"
    folder = DIST / "Derny"
    (folder / "_internal" / "LICENCES.txt").replace(folder / "LICENCES.txt")
    if SYSTEM == "linux":
        shutil.copy(assets.icon("derny.svg"), folder)
        Path(shutil.copy(HERE / "derny.desktop", folder)).chmod(0o755)
    return folder


def try_out(package: Path) -> None:
    """As a new user would: a copy in another folder, an accented home, and no Python to be found."""
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch, "José Müller")
        copy = shutil.copytree(package, home / package.name, symlinks=True)
        program = copy / ("Contents/MacOS/derny" if SYSTEM == "macos" else "derny")
        env = {
            name: os.environ[name] for name in ("SYSTEMROOT", "DISPLAY", "XAUTHORITY") if name in os.environ
        }
        env |= {"HOME": str(home), "USERPROFILE": str(home), "TEMP": str(home), "PATH": ""}
        if SYSTEM == "windows":
            # It finds the user's folders without the environment.
            env |= {"DERNY_DATA": str(home / "data"), "NUMBA_CACHE_DIR": str(home / "cache")}
        elif SYSTEM == "linux" and "DISPLAY" not in env:
            env["QT_QPA_PLATFORM"] = "offscreen"
        for words in TRIAL:
            started_s = time.perf_counter()
            subprocess.run(
                [program, *words.split()],
                cwd=home,
                env=env,
                check=True,
                stdout=subprocess.DEVNULL,
                timeout=600,
            )
            print(f"{time.perf_counter() - started_s:5.1f} s  derny {words}", flush=True)


def pack(package: Path) -> Path:
    stem = str(DIST / f"Derny-{version('derny')}-{SYSTEM}-{platform.machine().lower()}")
    # A zip made by Python would lose the links, and on macOS the signature with them.
    return Path(shutil.make_archive(stem, "zip" if SYSTEM == "windows" else "gztar", DIST, package.name))


def main() -> None:
    package = build()
    try_out(package)
    size = sum(file.lstat().st_size for file in package.rglob("*"))
    archive = pack(package)
    print(f"{package}: {size / 1e6:.0f} MB\n{archive}: {archive.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
