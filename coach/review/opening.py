"""From a ride's file, and whatever is known of its plan, to its review."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from coach.files.content import blaming
from coach.formats.rides import load_ride
from coach.live.ride import LiveRide
from coach.recordings.format import is_recording
from coach.recordings.recording import Recording, load_recording
from coach.review.cutting import speed_from_distance
from coach.review.locating import ELSEWHERE, locate
from coach.review.own_route import Solver, guessed_rider, on_own_route
from coach.review.part import UNMARKED, Marks, Part
from coach.review.player import Player, ride_inputs
from coach.review.review import Review
from coach.review.trace import coached, trace_of
from coach.ride import Ride
from policies.errors import InputError
from policies.policy import Policy
from policies.rider import Rider
from policies.settings import Style
from policies.solve import solve

# A policy to set the ride against; a rider, for a policy on the ride's own route; or None, for a recording's
# own policy, and for any other ride a rider guessed from it.
Against = Policy | Rider | None


@dataclass(frozen=True, eq=False)
class RideFile:
    """A ride as it was read. `recording` is there if Derny coached it, and so has its plan."""

    path: Path
    content: Ride | Recording

    @classmethod
    def read(cls, path: Path) -> "RideFile":
        if is_recording(path) and (recording := load_recording(path)).problem is not None:
            return cls(path, recording)
        ride = load_ride(path)
        if ride.power_w is None or not np.nansum(ride.power_w):
            raise InputError(
                f"{path} holds no power, so its pacing cannot be judged. Choose a ride with a power meter."
            )
        return cls(path, ride)

    @property
    def has_plan(self) -> bool:
        return isinstance(self.content, Recording)

    def review(
        self,
        against: Against = None,
        marks: Marks = UNMARKED,
        solver: Solver = solve,
        style: Style | None = None,
    ) -> Review:
        """As `review_ride`. A recording keeps its course, and its own style unless another is given."""
        with blaming(self.path):
            if isinstance(self.content, Ride):
                return review_ride(self.content, against, marks, solver, style)
            return _review_recording(self.content, against, marks, solver, style)


def review_ride(
    ride: Ride, against: Against, marks: Marks = UNMARKED, solver: Solver = solve, style: Style | None = None
) -> Review:
    """Set a ride with power against a plan, and find where its time went.

    `against` is a Policy, whose course is then found in the ride; a Rider, for whom the ride's own route is
    planned; or None, for a rider guessed from the ride. `marks` are the race's start and end, in seconds on
    the ride's clock, where they are not to be found. `solver` makes any plan that is needed, in `style`:
    "race", "triathlon" or, by default, "limit". A Policy keeps its own style.

    Returns a Review, in seconds, metres, watts and joules. Raises InputError if the ride has no power on the
    course or covers under 10 m of it, or if the marks lie outside it.
    """
    if ride.power_w is None:
        raise InputError("The ride holds no power, so its pacing cannot be judged.")
    file_s, ride = ride.duration_s, marks.up_to_end(ride)
    if ride.latitude_deg is not None and ride.distance_m is not None:
        # Outdoors, a stored speed lags by seconds, and a GPX file has none.
        ride = replace(ride, speed_m_s=speed_from_distance(ride))
    if against is None:
        against = guessed_rider(ride)
        guess = (
            f"No rider was named, so this one is a guess: {against.mass_kg:.0f} kg, CP {against.cp_w:.0f} W."
        )
        ride = replace(ride, notes=(guess, *ride.notes))
    if isinstance(against, Rider):
        keep_tail = marks.start_s == 0 or marks.end_s is not None
        located, policy = on_own_route(ride, against, solver, marks.start_s, keep_tail, style)
        notes = (*ride.notes, *located.notes, *policy.warnings)
    else:
        located, policy = locate(ride, against, marks.start_s), against
        # The heights are the course's, so what was done to the ride's own is no matter.
        notes = (*(note for note in ride.notes if "elevation" not in note.lower()), *located.notes)
    inputs = ride_inputs(located.ride)
    trace = trace_of(policy, inputs, coached(policy, inputs))
    if located.ride.speed_m_s is not None and located.ride.speed_m_s[0] > trace.speed_m_s[0]:
        # A flying start.
        trace.speed_m_s[0] = located.ride.speed_m_s[0]
    own_route, elsewhere = isinstance(against, Rider), ELSEWHERE in located.notes
    part = Part(located.from_s, located.to_s, file_s, marks, own_route, elsewhere)
    return Review(
        ride.name, ride.started, policy, trace, lambda: Player(LiveRide(policy), inputs), part, notes
    )


def _review_recording(
    recording: Recording, against: Against, marks: Marks, solver: Solver, style: Style | None
) -> Review:
    assert recording.problem is not None
    heading, (course, rider, settings) = recording.heading, recording.problem
    if restyled := style not in (None, settings.plan_style):
        # The intensity and the rider's own terms belong to the style that was ridden.
        own_terms = dict.fromkeys(("intensity", "goal_time_s", "intensity_factor", "max_power_w"))
        settings = replace(settings, style=style, method="held", **own_terms)  # type: ignore[arg-type]
    policy = against if isinstance(against, Policy) else solver(course, against or rider, settings)
    its_own = (against is None and not restyled) or (
        policy.rider == rider
        and math.isclose(policy.plan.finish_time_s, heading.planned_s or 0, rel_tol=1e-4)
    )
    if its_own and not marks.start_s and marks.end_s is None:
        trace = trace_of(policy, recording.inputs, recording.shown, balance=recording.balance(policy))

        def player() -> Player:
            return Player(recording.live_ride(policy), recording.inputs)

        return Review(heading.name, heading.started, policy, trace, player, None, recording.notes)
    ride = recording.ride(pauses=False)
    other = "The ride was coached to another plan. These are the targets that this plan would have given."
    return review_ride(replace(ride, notes=ride.notes if its_own else (*ride.notes, other)), policy, marks)
