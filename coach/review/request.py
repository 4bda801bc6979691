"""What the Review page is asked to show, and the slow work of getting it."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path

from coach import library
from coach.files.preferences import Preferences
from coach.formats.courses import load_course
from coach.formats.kinds import kind_of
from coach.formats.riders import load_rider
from coach.review.comparison import Comparison, compare_with
from coach.review.opening import Against, RideFile
from coach.review.own_route import Solver
from coach.review.part import UNMARKED, Marks
from coach.review.review import Review
from policies.errors import InputError
from policies.policy_file import load_policy
from policies.settings import Settings

_CHOSEN = "reviews"


@dataclass(frozen=True)
class Request:
    """`against` may also be the file of a policy, a rider or a course."""

    ride: Path
    against: Against | Path = None
    marks: Marks = UNMARKED
    other: Path | None = None


@dataclass(frozen=True, eq=False)
class Answer:
    request: Request
    file: RideFile
    review: Review
    comparison: Comparison | None = None


def answer(
    request: Request, solver: Solver, before: Answer | None = None, file: RideFile | None = None
) -> Answer:
    """`before` gives a course its rider, and its review if only the other ride changed. `file` is read."""
    if before and isinstance(request.against, Path) and kind_of(request.against) == "course":
        # A plan in the library can be chosen again, and for other rides.
        policy = solver(load_course(request.against), before.review.policy.rider, Settings())
        request = replace(request, against=library.add_policy(policy))
    if (
        before
        and request != before.request
        and replace(request, other=before.request.other) == before.request
    ):
        file, review = before.file, before.review
    else:
        file = file or RideFile.read(request.ride)
        review = file.review(_loaded(request.against), request.marks, solver)
    comparison = compare_with(review, RideFile.read(request.other), solver) if request.other else None
    return Answer(request, file, review, comparison)


def remember(request: Request, preferences: Preferences) -> None:
    """Keep a ride's plan, start and end for when it is next opened."""
    against = str(request.against) if isinstance(request.against, Path) else None
    chosen = preferences.get(_CHOSEN, {}) | {request.ride.name: {"against": against, **asdict(request.marks)}}
    preferences.set(_CHOSEN, chosen)


def first_request(ride: Path, has_plan: bool, preferences: Preferences) -> Request:
    """As it was last reviewed. Failing that, a ride with no plan is that of the user's only rider."""
    match preferences.get(_CHOSEN, dict[str, object]()).get(ride.name):
        case {"against": str() | None as against, **kept} if against is None or Path(against).is_file():
            times_s = (kept.get(key) for key in asdict(UNMARKED))
            marks = Marks(*(time_s if isinstance(time_s, float | int) else None for time_s in times_s))
            return Request(ride, Path(against) if against else None, marks)
    riders = [] if has_plan else library.riders(built_in=False)[0]
    return Request(ride, riders[0].path if len(riders) == 1 else None)


def _loaded(against: Against | Path) -> Against:
    if not isinstance(against, Path):
        return against
    kind = kind_of(against)
    if kind not in ("policy", "rider"):
        raise InputError(f"{against} is a {kind}. Choose a course, a policy or a rider.")
    return load_policy(against) if kind == "policy" else load_rider(against)
