"""A policy for each pair of course and rider. One bad file does not stop the rest."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import count, product
from pathlib import Path
from typing import TYPE_CHECKING

from policies.course import Course
from policies.errors import InputError
from policies.rider import Rider

if TYPE_CHECKING:
    from policies.policy import Policy


@dataclass(frozen=True)
class TeamPlan:
    """A pair, by the names or paths that were given, with its policy or the reason for none."""

    course: str
    rider: str
    policy: "Policy | None" = None
    error: str = ""


def solve_team(
    courses: Sequence[str],
    riders: Sequence[str],
    load_course: Callable[[str], Course],
    solver: Callable[[Course, Rider], "Policy"],
) -> Iterator[TeamPlan]:
    """One by one, so that only one policy need be in memory."""
    from coach.formats.riders import load_rider

    course_of = cache(load_course)
    for course, rider in product(courses, riders):
        try:
            yield TeamPlan(course, rider, solver(course_of(course), load_rider(rider)))
        except InputError as error:
            yield TeamPlan(course, rider, error=str(error))


def policy_stem(course: str, rider: str) -> str:
    """From the two file names, not from the names inside them, which could hold anything."""
    return "-".join(Path(Path(name).name.removesuffix(".gz")).stem[:60] for name in (course, rider))


def save_team(entries: Iterable[TeamPlan], folder: Path) -> Iterator[tuple[TeamPlan, Path]]:
    """Each entry, and where its policy is saved. One that cannot be saved has that for its error."""
    from policies.policy_file import save_policy

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot use {folder} as the folder for the policies: {error.strerror}. Name another folder."
        ) from error
    taken = set[str]()
    for entry in entries:
        stems = (policy_stem(entry.course, entry.rider) + f"-{copy}" * (copy > 1) for copy in count(1))
        stem = next(stem for stem in stems if stem.casefold() not in taken)
        taken.add(stem.casefold())
        path = folder / f"{stem}.h5"
        try:
            if entry.policy:
                save_policy(entry.policy, path)
        except InputError as error:
            entry = replace(entry, policy=None, error=str(error))
        yield entry, path
