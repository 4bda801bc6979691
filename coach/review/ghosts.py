"""Someone to race, by name: the plan, a recording or any ride file."""

from pathlib import Path

import numpy as np

from coach.files.content import blaming
from coach.formats.rides import load_ride
from coach.live.ghost import Ghost, plan_ghost
from coach.recordings.format import is_recording
from coach.recordings.recording import load_recording
from coach.review.locating import ELSEWHERE, locate
from coach.ride import Ride
from policies.errors import InputError
from policies.policy import Policy

PLAN = "plan"
# Finer than this would only make the recording larger.
GHOST_STEP_S = 1.0


def load_ghost(name: str, policy: Policy) -> Ghost:
    if name == PLAN:
        return plan_ghost(policy.plan)
    path = Path(name).expanduser()
    ride, elsewhere = _on_course(path, policy)
    assert ride.distance_m is not None
    time_s = np.append(np.arange(0, ride.duration_s, GHOST_STEP_S), ride.duration_s)
    sampled_m = np.interp(time_s, ride.time_s, ride.distance_m)
    name = f"Ride of {ride.started.day} {ride.started:%b %Y}" if ride.started else ride.name
    notes = [f"{path.name} was ridden on another course, so it is raced by distance alone."] * elsewhere
    # Rounded up, so that a ride that reached the line still does.
    return Ghost(name, time_s, np.ceil(sampled_m * 100 + 0.1 * (time_s > 0)) / 100, tuple(notes))


def _on_course(path: Path, policy: Policy) -> tuple[Ride, bool]:
    """The ride from the start line, so that a warm-up is not raced, and whether that was another course's."""
    recording = load_recording(path) if is_recording(path) else None
    if recording and recording.heading.length_m:
        with blaming(path):
            return recording.ride(pauses=False), abs(recording.heading.length_m - policy.length_m) > 1
    ride = load_ride(path)
    with blaming(path):
        if ride.distance_m is None and ride.power_w is None:
            raise InputError("It has neither distance nor power, so it cannot be raced. Choose another ride.")
        located = locate(ride, policy)
    return located.ride, ELSEWHERE in located.notes
