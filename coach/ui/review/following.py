"""How a review follows the window's one state, so that it keeps no rider, course or plan of its own."""

from dataclasses import replace
from pathlib import Path

from coach.library import StoredRider
from coach.planning.state import State
from coach.planning.workbench import Workbench
from coach.review.opening import RideFile
from coach.review.request import Planning, Request, owners
from coach.ride import Ride
from policies.settings import Settings


def rider_of(request: Request, file: RideFile, state: State) -> StoredRider | None:
    """Who rode. A file that names nobody is the current rider's, until the user says otherwise."""
    by_path = {one.path: one for one in state.riders}
    if not isinstance(file.content, Ride):
        return state.rider_named(file.content.heading.rider)
    if isinstance(request.against, Path) and request.against in by_path:
        return by_path[request.against]
    if request.rider and request.rider.path in by_path:
        return by_path[request.rider.path]
    return state.rider_named(owners(state.preferences).get(request.ride.name, "")) or state.profiles.current


def as_things_stand(request: Request, file: RideFile, state: State) -> Request:
    """With today's rider, and the course as the Plan page has it."""
    rider, bench = rider_of(request, file, state), state.bench
    unchosen = request.against is None and not file.has_plan
    if not (unchosen or isinstance(request.against, Path)):
        return replace(request, rider=rider, planning=None)
    path = request.against if isinstance(request.against, Path) else bench.course_path
    course = bench.course if path == bench.course_path else None
    if course and rider and rider.path == state.rider_path and bench.problem:
        tried = replace(rider, rider=bench.problem.rider)
        return replace(request, rider=tried, planning=Planning(path, bench.settings, course=course))
    kept = Workbench()
    kept.course_path, kept.rider_path = path, rider.path if rider else None
    kept.settings = Settings(style="race")
    state.memory.recall_day(kept)
    state.memory.recall_terms(kept)
    return replace(request, rider=rider, planning=Planning(path, kept.settings, kept.smooth_m, course))
