"""What the Review page is asked to show, and the slow work of getting it."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from coach import library
from coach.files.preferences import Preferences
from coach.formats.courses import load_course
from coach.formats.kinds import kind_of
from coach.formats.riders import load_rider
from coach.review.comparison import Comparison, compare_with
from coach.review.locating import is_on_course
from coach.review.opening import Against, RideFile
from coach.review.own_route import Solver, guessed_rider
from coach.review.part import UNMARKED, Marks
from coach.review.review import Review
from coach.ride import Ride
from policies.course import Course
from policies.errors import InputError
from policies.policy_file import load_policy
from policies.problem import Problem
from policies.rider import Rider
from policies.settings import Settings

_CHOSEN = "reviews"
_RACE = Settings(style="race")


@dataclass(frozen=True)
class Planning:
    """How the Plan page has a course. Without `course`, that is read from `path`."""

    path: Path | None
    settings: Settings = _RACE
    smooth_m: float | None = None
    course: Course | None = None


@dataclass(frozen=True)
class Request:
    """`against` may also be the file of a policy, a rider or a course.

    `rider` is who rode, as they are today: a plan that is made here is theirs. `planning` is for the course
    in `against`. With nothing there, it is the open course, which is taken if the ride follows it.
    """

    ride: Path
    against: Against | Problem | Path = None
    marks: Marks = UNMARKED
    other: Path | None = None
    rider: library.StoredRider | None = None
    planning: Planning | None = None


@dataclass(frozen=True, eq=False)
class Answer:
    """Its `request` has the open course in `against`, if that was taken."""

    request: Request
    file: RideFile
    review: Review
    comparison: Comparison | None = None


def answer(
    request: Request, solver: Solver, before: Answer | None = None, file: RideFile | None = None
) -> Answer:
    """`before` gives its review if only the other ride changed. `file` is the ride, if it has been read."""
    if before and before.request.ride == request.ride:
        file = file or before.file
    file = file or RideFile.read(request.ride)
    if (
        before
        and request != before.request
        and replace(request, other=before.request.other) == before.request
    ):
        review = before.review
    else:
        against = _against(request, file, before)
        if isinstance(against, Problem):
            if request.against is None and request.planning:
                request = replace(request, against=request.planning.path)
            against = solver(*against)
        review = file.review(against, request.marks, solver, None if file.has_plan else "race")
    comparison = compare_with(review, RideFile.read(request.other), solver) if request.other else None
    return Answer(request, file, review, comparison)


def _against(request: Request, file: RideFile, before: Answer | None) -> Against | Problem:
    against, planning, content = request.against, request.planning, file.content
    rider = request.rider.rider if request.rider else None
    if against is None and isinstance(content, Ride):
        if rider and planning and planning.course:
            problem = Problem(planning.course, rider, planning.settings)
            return problem if is_on_course(content, problem) else rider
        return rider
    if not isinstance(against, Path):
        return against
    if request.rider and against == request.rider.path:
        return rider
    planning = planning if planning and planning.path == against else Planning(against)
    kind = "course" if planning.course else kind_of(against)
    if kind == "course":
        course = planning.course or load_course(against, planning.smooth_m)
        return Problem(course, rider or _whoever_rode(file, before), planning.settings)
    if kind not in ("policy", "rider"):
        raise InputError(f"{against} is a {kind}. Choose a course, a plan or a rider.")
    return load_policy(against) if kind == "policy" else load_rider(against)


def _whoever_rode(file: RideFile, before: Answer | None) -> Rider:
    if before and before.file is file:
        return before.review.policy.rider
    if isinstance(file.content, Ride):
        return guessed_rider(file.content)
    assert file.content.problem is not None
    return file.content.problem.rider


def remember(request: Request, preferences: Preferences) -> None:
    """Keep a ride's rider, plan, start and end for when it is next opened."""
    against = str(request.against) if isinstance(request.against, Path) else None
    rider = {"rider": request.rider.rider.name} if request.rider else {}
    _keep(request.ride, {"against": against, **asdict(request.marks), **rider}, preferences)


def forget(ride: Path, preferences: Preferences) -> None:
    """A deleted file's name may be given to another ride."""
    _keep(ride, {}, preferences)


def _keep(ride: Path, choices: dict[str, Any], preferences: Preferences) -> None:
    chosen = preferences.get(_CHOSEN, dict[str, object]())
    if chosen.get(ride.name) != choices:
        preferences.set(
            _CHOSEN, {name: kept for name, kept in (chosen | {ride.name: choices}).items() if kept}
        )


def owners(preferences: Preferences) -> dict[str, str]:
    """Who rode each added file, by the file's name."""
    chosen = preferences.get(_CHOSEN, dict[str, object]())
    return {name: str(kept.get("rider", "")) for name, kept in chosen.items() if isinstance(kept, dict)}


def first_request(ride: Path, has_plan: bool, preferences: Preferences) -> Request:
    """As it was last reviewed. Failing that, a ride with no plan is that of the user's only rider."""
    match preferences.get(_CHOSEN, dict[str, object]()).get(ride.name):
        case {"against": str() | None as against, **kept}:
            times_s = (kept.get(key) for key in asdict(UNMARKED))
            marks = Marks(*(time_s if isinstance(time_s, float | int) else None for time_s in times_s))
            return Request(ride, Path(against) if against and Path(against).is_file() else None, marks)
    riders = [] if has_plan else library.riders(built_in=False)[0]
    return Request(ride, rider=riders[0] if len(riders) == 1 else None)
