"""Set Derny up if that is needed, and run it. It takes nothing but Python 3.11 to 3.14.

python start.py          open the app
python start.py demo     coach a simulated rider
python start.py test     run the tests; further words go to pytest
python start.py setup    install all that the tests and the linters need, and stop
python start.py package  build a Derny that needs no Python, in dist/
python start.py WORDS    the same as `derny WORDS`
"""

# So that an older Python gets as far as being told that it is too old.
from __future__ import annotations

import contextlib
import hashlib
import importlib.util
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent
WINDOWS = sys.platform == "win32"
OLDEST_PYTHON = (3, 11)
# The newest for which every library has a wheel: h5py sets it, and on an Intel Mac numba does.
NEWEST_PYTHON = (3, 13) if (sys.platform, platform.machine()) == ("darwin", "x86_64") else (3, 14)

# On Debian and Ubuntu: the libraries that Qt's wheel links and does not bring, and the tests' tools.
APP_PACKAGES = (ROOT / "assets" / "qt-packages.txt").read_text(encoding="utf-8").split()
TEST_PACKAGES = [
    "dbus-daemon",
    "fonts-liberation",
    "poppler-utils",
    "tesseract-ocr",
    "tesseract-ocr-eng",
    "xauth",
    "xvfb",
]
EXTRAS = {"test": ["test"], "setup": ["lint", "test"], "package": ["package"]}


def say(message: str) -> None:
    """On standard error, so that `--json` stays clean."""
    print(message, file=sys.stderr, flush=True)


def succeeds(*command: str | Path, quiet: bool = False) -> bool:
    output = subprocess.DEVNULL if quiet else sys.stderr.fileno()
    try:
        return subprocess.call(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output) == 0
    except OSError:
        return False


def missing_packages(wanted: list[str]) -> list[str]:
    """Empty on a system without apt. A package counts if another provides it, as renamed libraries do."""
    if not (shutil.which("dpkg-query") and shutil.which("apt-get")):
        return []
    query = ["dpkg-query", "--show", "--showformat=${db:Status-Status},${Package},${Provides}\n"]
    present: set[str] = set()
    for line in subprocess.run(query, capture_output=True, text=True).stdout.splitlines():
        status, *names = line.split(",")
        if status == "installed":
            present.update(name.split()[0] for name in names if name.strip())
    return [name for name in wanted if name not in present]


def install_packages(wanted: list[str]) -> None:
    """Where that is not allowed, it prints the line to run, and goes on: much works without them."""
    missing = missing_packages(wanted)
    if sys.platform == "win32" or not missing:
        return
    as_root = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if not as_root or succeeds(*as_root, "true", quiet=True):
        say(f"Installing system packages: {' '.join(missing)}")
        apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        succeeds(*apt, "update")
        install = [*apt, "install", "-y", "--no-install-recommends", *missing]
        result = subprocess.run(install, stdin=subprocess.DEVNULL, capture_output=True)
        if result.returncode == 0:
            return
        say(result.stderr.decode(errors="replace"))
    sudo = "sudo " if as_root and shutil.which("sudo") else ""
    who = "Have an administrator run this as root" if as_root and not sudo else "Run this"
    say(f"Derny needs system packages that it could not install. {who}:\n")
    say(f"    {sudo}apt-get update && {sudo}apt-get install {' '.join(missing)}\n")


def is_writable(folder: Path) -> bool:
    """By trying: on Windows, `os.access` says yes to every folder."""
    trial = folder / f".derny-{os.getpid()}"
    try:
        trial.mkdir(parents=True)
        trial.rmdir()
    except OSError:
        return False
    return True


def environment_folder() -> Path:
    """Beside this file, or in the user's cache if this folder is read-only."""
    if is_writable(ROOT):
        return ROOT / ".venv"
    cache = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    if not is_writable(Path(cache, "derny")):
        sys.exit(f"Derny can write neither in {ROOT} nor in {cache}. Copy it to a folder of your own.")
    return Path(cache, "derny", f"venv-{hashlib.sha256(os.fsencode(ROOT)).hexdigest()[:12]}")


def python_in(folder: Path) -> Path:
    return folder / "Scripts" / "python.exe" if WINDOWS else folder / "bin" / "python"


def has_venv() -> bool:
    """Debian's Python comes without the part of `venv` that gives an environment its pip."""
    importlib.invalidate_caches()
    return all(importlib.util.find_spec(name) for name in ("venv", "ensurepip"))


def make_environment(folder: Path) -> list[str | Path]:
    """Make it, unless a sound one is there. Returns the command for its pip."""
    python = python_in(folder)
    if succeeds(python, "-m", "pip", "--version", quiet=True):
        return [python, "-m", "pip"]
    if has_venv() and succeeds(sys.executable, "-m", "venv", "--clear", folder):
        return [python, "-m", "pip"]
    # The system's own pip can fill an environment that has none.
    if importlib.util.find_spec("pip") and succeeds(sys.executable, "-m", "venv", "--without-pip", folder):
        return [sys.executable, "-m", "pip", "--python", python]
    sys.exit("This Python cannot make an environment. Install its venv module, and start Derny again.")


def link_in_ascii(folder: Path) -> None:
    """pip links the environment to this folder in UTF-8, which Python before 3.12.4 misreads on Windows."""
    if str(ROOT).isascii():
        return
    for link in [*folder.glob("Lib/site-packages/*.pth"), *folder.glob("lib/*/site-packages/*.pth")]:
        if not link.read_bytes().isascii():
            link.write_text(f"import sys; sys.path.append({str(ROOT)!a})\n", encoding="ascii")


def supported_python() -> list[str]:
    """The command for another Python on this computer that Derny can use, the newest first."""
    oldest, newest = OLDEST_PYTHON[1], NEWEST_PYTHON[1]
    check = f"import sys; sys.exit(not {OLDEST_PYTHON} <= sys.version_info[:2] <= {NEWEST_PYTHON})"
    for minor in range(newest, oldest - 1, -1):
        for command in ([f"python3.{minor}"], ["py", f"-3.{minor}"]):
            if succeeds(*command, "-c", check, quiet=True):
                return command
    age = "new" if sys.version_info[1] > newest else "old"
    sys.exit(
        f"Python {sys.version_info[0]}.{sys.version_info[1]} is too {age}: Derny's libraries are made for "
        f"3.{oldest} to 3.{newest}. Install Python 3.{newest} beside it, and start Derny again."
    )


def prepare(extras: list[str]) -> Path:
    """Install whatever is missing, and return the environment's Python."""
    folder = environment_folder()
    python, stamp = python_in(folder), folder / "derny-installed.txt"
    recipe = (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    wanted = {hashlib.sha256(recipe).hexdigest(), *extras}
    installed = set(stamp.read_text(encoding="utf-8").split()) if stamp.exists() else set()
    ready = wanted <= installed and python.exists()

    packages = APP_PACKAGES + (TEST_PACKAGES if "test" in extras else [])
    if not (ready or has_venv()):
        packages.append(f"python{sys.version_info.major}.{sys.version_info.minor}-venv")
    install_packages(packages)
    if ready:
        return python

    pip = make_environment(folder)
    say(f"Installing Derny's libraries in {folder}. This takes a few minutes, and only the first time.")
    project = f"{ROOT}[{','.join(extras)}]" if extras else ROOT
    # Wheels only, since riders have no compiler. Most of the libraries' files are never loaded.
    options = ["--quiet", "--disable-pip-version-check", "--only-binary", ":all:", "--no-compile"]
    installed_well = succeeds(*pip, "install", *options, "--editable", project)
    link_in_ascii(folder)
    if not installed_well:
        sys.exit(
            "The libraries did not install; the reason is above. Check the network, and try again. "
            "docs/install.md lists the systems that they are made for."
        )
    stamp.write_text("\n".join(sorted(wanted)), encoding="utf-8")
    return python


def run_tests(python: Path, words: list[str]) -> None:
    # Compile the solver once now, or every worker would.
    with tempfile.TemporaryDirectory() as scratch:
        solve = ["solve", "flat-4k", "--rider", "subject-14", "-o", str(Path(scratch) / "flat.h5")]
        succeeds(python, "-P", "-m", "coach", *solve, quiet=True)
    os.chdir(ROOT)
    # On two cores, a third worker runs while another waits on a ride in real time.
    become(python, "-m", "pytest", "-n", "3", "--dist", "worksteal", *words)


def become(python: Path | str, *words: str) -> None:
    if not WINDOWS:
        os.execvp(python, [str(python), *words])
    # Windows has no exec. Ctrl+C reaches the child too, which must be left to finish its recording.
    child = subprocess.Popen([python, *words])
    while child.returncode is None:
        with contextlib.suppress(KeyboardInterrupt):
            child.wait()
    sys.exit(child.returncode)


def main(words: list[str]) -> None:
    if not OLDEST_PYTHON <= sys.version_info[:2] <= NEWEST_PYTHON:
        become(*supported_python(), str(ROOT / "start.py"), *words)
    first = words[0] if words else ""
    python = prepare(EXTRAS.get(first, []))
    if first == "test":
        run_tests(python, words[1:])
    elif first == "package":
        os.chdir(ROOT)
        become(python, "-m", "shipping.build")
    elif first == "setup":
        say(f"Ready. The environment's Python is {python}")
    else:
        # -P: a folder named `coach` or `policies` where the user stands must not be imported.
        become(python, "-P", "-m", "coach", *words)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
