"""Built-in riders, sample courses, the typeface, icons, what Qt needs, and earlier releases' names."""

from pathlib import Path

FOLDER = Path(__file__).parent


def built_in_riders() -> dict[str, Path]:
    paths = sorted((FOLDER / "riders").glob("*.toml"), key=lambda path: (len(path.stem), path.stem))
    return {path.stem: path for path in paths}


def built_in_courses() -> dict[str, Path]:
    return {path.stem: path for path in sorted((FOLDER / "courses").iterdir())}


def icon(name: str) -> Path:
    return FOLDER / "icons" / name


def qt_packages() -> list[str]:
    """Debian's names for the libraries that Qt's wheel links and does not bring. start.py installs them."""
    return (FOLDER / "qt-packages.txt").read_text(encoding="utf-8").split()
