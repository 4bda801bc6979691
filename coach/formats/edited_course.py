"""An edited course: the points of the rider's file and the edits to them, in one JSON file of Derny's own."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from coach.files.content import read_content
from coach.files.limits import MAX_POINTS, require_points
from coach.files.text import decode, one_line
from policies.atomic import replacing
from policies.course import MAX_LENGTH_M, Course
from policies.edits import Edits, apply_edits
from policies.errors import InputError, require_range

FORMAT, VERSION, SUFFIX = "derny-course", 1, ".derny"
_OPENING_BYTES = 1000
_MARK = re.compile(rf'"format"\s*:\s*"{FORMAT}"')
_SOURCE = re.compile(r'"source_sha256"\s*:\s*"([0-9a-f]{64})"')
# More than a course of MAX_POINTS has, with every array.
_MAX_NUMBERS = 8 * MAX_POINTS


@dataclass(frozen=True)
class EditedCourse:
    """`course` is as it was read, not cleaned. `source_sha256` is of the file that it came from, or empty."""

    course: Course
    edits: Edits
    source_sha256: str = ""

    def ridden(self, smooth_m: float | None = None) -> Course:
        return apply_edits(self.course, self.edits, smooth_m)


def is_edited_course(path: Path) -> bool:
    return bool(_MARK.search(opening := _opening(path))) or (
        path.suffix == SUFFIX and opening.startswith("{")
    )


def source_of(path: Path) -> str:
    """An edited course's `source_sha256`, from its opening alone; empty for any other file."""
    return found[1] if (found := _SOURCE.search(_opening(path))) else ""


def _opening(path: Path) -> str:
    with suppress(OSError, InputError):
        # A pipe can be read only once.
        if path.is_file():
            with path.open("rb") as file:
                return decode(file.read(_OPENING_BYTES))
    return ""


def save_edited_course(edited: EditedCourse, path: Path) -> None:
    from policies.stored import to_plain

    parts = {
        "format": FORMAT,
        "version": VERSION,
        "source_sha256": edited.source_sha256,
        "edits": to_plain(edited.edits),
        "course": to_plain(edited.course),
    }
    lines = [f"{json.dumps(key)}: {json.dumps(part)}" for key, part in parts.items()]
    with replacing(path) as draft:
        draft.write_text("{" + ",\n".join(lines) + "}\n", encoding="utf-8")


def read_edited_course(path: Path) -> EditedCourse:
    """Raises InputError, without the file's name, for one that is damaged or from a newer Derny."""
    from policies.stored import NewerFormat, from_plain

    text = decode(read_content(path))
    if text.count(",") > _MAX_NUMBERS:
        require_points(MAX_POINTS + 1)
    try:
        parts = json.loads(text)
        require_range("Its version", parts["version"], 1, 1e9)
        if parts["version"] > VERSION:
            raise NewerFormat(f"This edited course is in format {parts['version']}, from a newer Derny.")
        course = _uncleaned(parts["course"])
        require_points(len(course.distance_m))
        require_range("Its length", course.length_m / 1000, 0, MAX_LENGTH_M / 1000, "km")
        return EditedCourse(course, from_plain(Edits, parts["edits"]), str(parts.get("source_sha256", "")))
    except NewerFormat as error:
        raise InputError(f"{error} Update Derny to open it.") from error
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError) as error:
        cause = f": {error}" if isinstance(error, InputError) else "."
        raise InputError(
            f"The edited course is cut off or damaged{cause} Copy it again, or delete it and edit anew."
        ) from error


def _uncleaned(plain: dict[str, list[float]]) -> Course:
    """A stored Course must be rideable, and heights as a file gives them need not be."""
    from policies.stored import from_plain

    course = from_plain(Course, {**plain, "elevation_m": [0.0] * len(plain["distance_m"])})
    return replace(course, name=one_line(course.name), elevation_m=plain["elevation_m"])  # type: ignore[arg-type]
