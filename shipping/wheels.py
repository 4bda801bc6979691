"""Check that every library has a wheel for each system, on the oldest or newest Python that it supports."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from start import NEWEST_PYTHON, OLDEST_PYTHON, ROOT

# uv's name for the system, the version of macOS, and the Python.
SYSTEMS = (
    ("x86_64-pc-windows-msvc", "", OLDEST_PYTHON),
    ("x86_64-pc-windows-msvc", "", NEWEST_PYTHON),
    ("x86_64-manylinux_2_36", "", NEWEST_PYTHON),
    ("aarch64-manylinux_2_36", "", OLDEST_PYTHON),
    ("aarch64-apple-darwin", "15.0", NEWEST_PYTHON),
    ("aarch64-apple-darwin", "12.0", OLDEST_PYTHON),
    ("x86_64-apple-darwin", "15.0", (3, 13)),
    ("x86_64-apple-darwin", "12.0", OLDEST_PYTHON),
)


def why_not(system: str, macos: str, python: tuple[int, int]) -> str:
    """Empty if the libraries resolve."""
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", str(ROOT / "pyproject.toml")]
    command += [
        "--only-binary",
        ":all:",
        "--python-platform",
        system,
        "--python-version",
        "{}.{}".format(*python),
    ]
    with tempfile.TemporaryDirectory() as scratch:
        if macos == "12.0":
            # pyproject.toml leaves it out by the system's release, which uv does not imitate.
            (left_out := Path(scratch, "overrides.txt")).write_text("tesserocr; sys_platform == 'none'")
            command += ["--override", str(left_out)]
        env = os.environ | ({"MACOSX_DEPLOYMENT_TARGET": macos} if macos else {})
        result = subprocess.run(command, env=env, capture_output=True, text=True)
    return result.stderr if result.returncode else ""


def main() -> None:
    failed = False
    for system, macos, python in SYSTEMS:
        cause = why_not(system, macos, python)
        failed |= bool(cause)
        print(f"{system} {macos}".ljust(28), "Python {}.{}:".format(*python), cause or "wheels for all")
    sys.exit(failed)


if __name__ == "__main__":
    main()
