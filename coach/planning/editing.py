"""The state of the course editor: a course's edits, those to go back to, and their file in the library."""

import hashlib
import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from coach import library
from coach.files.content import blaming
from coach.files.folders import data_subfolder
from coach.formats.edited_course import (
    SUFFIX,
    EditedCourse,
    is_edited_course,
    read_edited_course,
    save_edited_course,
    source_of,
)
from policies.arrays import Floats
from policies.course import Course
from policies.doubts import Doubt, doubtful
from policies.edits import Edits, apply_edits
from policies.profile import clean_profile


def edited_or_same(path: Path) -> Path:
    """The library's edited course that was made from a file with these very bytes; else `path` itself."""
    sources = {
        entry.path: source_of(entry.path)
        for entry in library.entries("courses")
        if entry.path.suffix == SUFFIX
    }
    digest = _sha256(path) if sources else ""
    return next((edited for edited, source in sources.items() if digest and source == digest), path)


def _sha256(path: Path) -> str:
    with suppress(OSError), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
    return ""


class Editing:
    """Making one reads files, and `save` writes one. All else is quick."""

    def __init__(self, course: Course, path: Path | None, smooth_m: float | None = None) -> None:
        """`course` was read from `path` with that smoothing. One from inside a saved plan has no path."""
        # Where the edits are kept. Only a file in the library is ever written.
        self.path: Path | None = None
        self._title = Path(path.name.removesuffix(".gz")).stem if path else course.name
        if path and is_edited_course(path):
            with blaming(path):
                self.edited = read_edited_course(path)
            self.path = path if path.parent == data_subfolder("courses") else None
        else:
            self.edited = EditedCourse(_uncleaned(course, smooth_m), Edits(), _sha256(path) if path else "")
        self._undone: list[Edits] = []
        self._done: list[Edits] = []
        self._saving = threading.Lock()

    @property
    def edits(self) -> Edits:
        return self.edited.edits

    @property
    def length_m(self) -> float:
        """Of the whole course, uncut and once."""
        return self.edited.course.length_m

    @property
    def can_undo(self) -> bool:
        return bool(self._done)

    @property
    def can_redo(self) -> bool:
        return bool(self._undone)

    def change(self, edits: Edits) -> None:
        if edits != self.edits:
            self._done.append(self.edits)
            self._undone.clear()
            self.edited = replace(self.edited, edits=edits)

    def undo(self) -> None:
        self._step(self._done, self._undone)

    def redo(self) -> None:
        self._step(self._undone, self._done)

    def retract(self) -> bool:
        """Forget a change that could not be applied. False if there is none."""
        could = self.can_undo
        self._step(self._done, [])
        return could

    def _step(self, taken: list[Edits], left: list[Edits]) -> None:
        if taken:
            left.append(self.edits)
            self.edited = replace(self.edited, edits=taken.pop())

    def save(self) -> Path:
        """Writes the edits as they are by then, so that saves from several threads end on the newest."""
        with self._saving:
            path = self.path or library.new_path("courses", f"{self._title}, edited", SUFFIX)
            save_edited_course(self.edited, path)
            self.path = path
            return path


@dataclass(frozen=True, eq=False)
class Survey:
    """What the editor shows: the course uncut and once, in the direction ridden, and the file's heights."""

    edits: Edits
    whole: Course
    file_distance_m: Floats
    file_elevation_m: Floats
    doubts: list[Doubt]


def survey(edited: EditedCourse, smooth_m: float | None) -> Survey:
    course, edits = edited.course, edited.edits
    whole = apply_edits(course, Edits(edits.reverse, edits.levelled), smooth_m)
    at_m, height_m = course.distance_m, course.elevation_m
    if edits.reverse:
        at_m, height_m = course.length_m - at_m[::-1], height_m[::-1]
    return Survey(edits, whole, at_m, height_m, doubtful(whole))


def _uncleaned(course: Course, smooth_m: float | None) -> Course:
    """With the heights of its file, and without the warnings that cleaning them would give again."""
    raw_m = course.elevation_m if course.raw_elevation_m is None else course.raw_elevation_m
    bare = replace(course, elevation_m=raw_m, raw_elevation_m=None, warnings=())
    again = clean_profile(bare, smooth_m).warnings
    return replace(bare, warnings=tuple(one for one in course.warnings if one not in again))
