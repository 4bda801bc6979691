import math

import numpy as np
import pytest

from coach.review.ghosts import load_ghost
from coach.ride import Ride
from coach.riding.playback import RidePlayback
from policies.course import Course
from policies.solve import solve
from tests.coach.live.riding import hill, whole_ride


def test_an_earlier_ride_is_raced():
    slow, session = whole_ride(
        played=RidePlayback(Ride("Slow", np.arange(900.0), np.full(900, 150.0)), math.inf)
    )
    raced, _ = whole_ride(ghost=load_ghost(str(session.recording_path), hill()))
    assert raced[-1].ghost_gap_s == pytest.approx(raced[-1].time_s - slow[-1].time_s, abs=0.05)
    assert raced[-1].summary == whole_ride()[0][-1].summary


def test_a_ghost_from_a_longer_file_sets_off_from_the_start_line(tmp_path):
    """It rides north at 8 m/s, from 800 m short of the course to 800 m past it."""
    rows = (f"{s},200,{8 * s},{48 + (8 * s - 800) / 111_195:.7f},8\n" for s in range(576))
    path = tmp_path / "with warm-up.csv"
    path.write_text("time_s,power_w,distance_m,latitude,longitude\n" + "".join(rows))
    ghost = load_ghost(str(path), hill())
    assert (ghost.time_at(1000), ghost.time_at(3000)) == pytest.approx((125, 375), abs=1)
    assert not ghost.notes


def test_a_ghost_from_another_course_is_raced_with_a_note():
    path = whole_ride(stop_after_s=5)[1].recording_path
    assert not load_ghost(str(path), hill()).notes
    shorter = solve(Course("Flat", np.array([0.0, 500]), np.zeros(2)), hill().rider)
    _, session = whole_ride(shorter, ghost=load_ghost(str(path), shorter), stop_after_s=1)
    assert "another course" in session.notes[0]
