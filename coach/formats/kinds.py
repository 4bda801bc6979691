"""What a file is for, so that opening or dropping it does the right thing."""

from contextlib import suppress
from pathlib import Path
from typing import Literal

from assets import built_in_courses, built_in_riders
from coach.files.content import blaming
from coach.files.text import decode
from coach.formats.built_in import locate
from coach.formats.detection import read_table
from coach.formats.edited_course import is_edited_course
from coach.formats.riders import looks_like_rider
from policies.errors import InputError
from policies.policy_signature import is_policy

Kind = Literal["course", "ride", "policy", "rider"]


def kind_of(name_or_path: str | Path) -> Kind:
    """By content. A file that is none of them raises InputError, with the reason."""
    path = locate(name_or_path, built_in_courses() | built_in_riders(), "course or rider")
    if is_policy(path):
        return "policy"
    if is_edited_course(path):
        return "course"
    # Whatever goes wrong here, reading the table says it better.
    with suppress(OSError, InputError), path.open("rb") as file:
        if looks_like_rider(decode(file.read(20_000))):
            return "rider"
    with blaming(path):
        return read_table(path).kind
