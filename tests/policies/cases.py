"""Courses and riders for the solver's tests, plain and drawn by Hypothesis, and a measure of their plans."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from assets import built_in_riders
from coach.formats.riders import load_rider
from policies.course import EARTH_RADIUS_M, Course
from policies.rider import assumed_rider
from policies.settings import Settings

SUBJECT_14 = load_rider("subject-14")
CLUB = assumed_rider("Club", 72, 280, 20_000)
STILL_AIR = Settings(air_density_kg_m3=1.2, intensity=1)


def still_air(**changes):
    return replace(STILL_AIR, **changes)


def hills(*legs):
    """A course of (length, grade) legs."""
    lengths, grades = np.array(legs, float).T
    return Course("Hills", np.append(0, np.cumsum(lengths)), np.append(0, np.cumsum(lengths * grades)))


def route(north_m, east_m, distance_m=None):
    """A flat course through points, near 48° N."""
    north_m, east_m = np.asarray(north_m, float), np.asarray(east_m, float)
    if distance_m is None:
        distance_m = np.append(0, np.cumsum(np.hypot(np.diff(north_m), np.diff(east_m))))
    latitude = 48 + np.degrees(north_m / EARTH_RADIUS_M)
    longitude = 8 + np.degrees(east_m / EARTH_RADIUS_M) / np.cos(np.radians(48))
    return Course("Route", distance_m, np.zeros(len(distance_m)), latitude, longitude)


def peak_target_w(plan):
    """The first hold and the last minute aside."""
    return plan.target_w[1:][plan.time_s[1:-1] < plan.finish_time_s - 60].max(initial=0)


riders = st.one_of(
    st.sampled_from(sorted(built_in_riders())).map(load_rider),
    st.builds(
        assumed_rider, st.just("Any"), st.integers(50, 100), st.integers(180, 400), st.integers(8000, 30_000)
    ),
)


def courses(steepest=0.1):
    leg = st.tuples(st.integers(130, 700), st.integers(-100, round(steepest * 1000)).map(lambda g: g / 1000))
    return st.lists(leg, min_size=2, max_size=5).map(lambda legs: hills(*legs))
