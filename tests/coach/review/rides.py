"""Rides whose truth is known, made by riding the model a second at a time."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from coach.formats.courses import load_course
from coach.formats.riders import load_rider
from coach.live.inputs import Command, CpAdjusted, RecordedTarget
from coach.live.setup import Setup
from coach.live.update import Phase
from coach.ride import Ride
from coach.riding.journal import Journal
from hardware.reading import Reading
from policies.course import Course
from policies.physics import Physics
from policies.plan import Mode
from policies.settings import Settings
from policies.solve import solve
from policies.w_prime import WPrimeBalance

DEGREE_M = 111_195


@cache
def planned(course="two-hills-4k", rider="subject-14", **settings):
    return solve(load_course(course), load_rider(rider), Settings(**settings))


def mapped_course(north_m, east_m, elevation_m):
    distance_m = np.append(0, np.cumsum(np.hypot(np.diff(north_m), np.diff(east_m))))
    return Course("Mapped", distance_m, elevation_m, north_m / DEGREE_M, east_m / DEGREE_M)


@cache
def loop(laps=1):
    """A circle of 2 km with a hill on it."""
    angle, radius_m = np.linspace(0, 2 * math.pi, 201), 1000 / math.pi
    course = mapped_course(radius_m * np.sin(angle), radius_m * np.cos(angle), 8 * (1 - np.cos(angle)))
    return solve(course, load_rider("subject-14"), Settings(laps=laps))


@cache
def out_and_back():
    north_m = 1500 - np.abs(np.linspace(-1500, 1500, 301))
    return solve(mapped_course(north_m, 0 * north_m, north_m / 100), load_rider("subject-14"))


def ridden(policy, power=lambda distance_m, told_w: told_w, headwind_m_s=0.0, step_s=0.5, speed_m_s=1.0):
    """A rider who is told each target, and gives `power`. The last sample is just past the line."""
    road = policy.road
    physics = Physics(policy.planned_rider, replace(road, headwind_m_s=road.headwind_m_s + headwind_m_s))
    balance, rows = WPrimeBalance(policy.planned_rider), [(0.0, 0.0, speed_m_s, 0.0)]
    distance_m, hold, target = 0.0, -1, None
    while distance_m < policy.length_m:
        if policy.hold_at(distance_m) != hold:
            hold, target = (
                policy.hold_at(distance_m),
                policy.decide(distance_m, speed_m_s, balance.w_prime_j, target),
            )
        most_w = physics.max_power_w(speed_m_s, balance.w_prime_j)
        power_w = power(distance_m, most_w if target.mode is Mode.MAX else min(target.power_w, most_w))
        distance_m, speed_m_s = physics.advance(distance_m, speed_m_s, power_w, step_s)
        balance.step(power_w, step_s)
        rows.append((rows[-1][0] + step_s, power_w, speed_m_s, distance_m))
    ride = Ride("Test ride", *np.array(rows).T.copy())
    ride = replace(ride, elevation_m=np.interp(ride.distance_m, road.edges_m, road.elevation_m))
    if road.latitude_deg is None:
        return ride
    latitude, longitude = (
        np.interp(ride.distance_m, road.edges_m, deg) for deg in (road.latitude_deg, road.longitude_deg)
    )
    return replace(ride, latitude_deg=latitude, longitude_deg=longitude)


def finish_s(ride, policy):
    return np.interp(policy.length_m, ride.distance_m, ride.time_s)


def halved(from_m, to_m):
    return lambda distance_m, told_w: told_w / 2 if from_m <= distance_m < to_m else told_w


def steady(seconds, power_w, speed_m_s, start=None, end=None):
    """A level stretch, in a straight line between two (latitude, longitude) if they are given."""
    time_s, same = np.arange(seconds + 1.0), np.ones(seconds + 1)
    ride = Ride("Steady", time_s, power_w * same, speed_m_s * same, speed_m_s * time_s, elevation_m=0 * same)
    if start is None:
        return ride
    latitude, longitude = np.linspace(start, end or start, seconds + 1).T
    return replace(ride, latitude_deg=latitude, longitude_deg=longitude)


def place(ride, sample):
    return ride.latitude_deg[sample], ride.longitude_deg[sample]


def columns(ride):
    return {key: values for key, values in vars(ride).items() if isinstance(values, np.ndarray)}


def joined(first, *others):
    whole = columns(first)
    for ride in others:
        for key, values in whole.items():
            more = getattr(ride, key)
            carried = values[-1] - more[0] if key in ("time_s", "distance_m", "elevation_m") else 0
            whole[key] = np.append(values, more[1:] + carried)
    return replace(first, **whole)


def samples(ride, rows):
    return replace(ride, **{key: values[rows] for key, values in columns(ride).items()})


def save_csv(ride, path):
    table = columns(ride)
    np.savetxt(path, np.column_stack(list(table.values())), "%.7f", ",", header=",".join(table), comments="")
    return path


def record(policy, path, happenings=(), until_s=math.inf, share=1.0):
    """A recording of a rider with some scatter, and the update that each reading gave.

    `happenings` maps the number of a reading to the inputs that come before it; None silences that reading.
    """
    journal, random = Journal(policy, Setup(record=path)), np.random.default_rng(1)
    live, updates, happenings = journal.ride, [], {2: [Command.START], **dict(happenings)}

    def take(event):
        decisions = live.decisions
        update = live.step(event)
        if live.decisions != decisions:
            journal.write(RecordedTarget(live.target))
        journal.write(event, update)
        return update

    while live.phase is not Phase.FINISHED and live.time_s < until_s:
        due = happenings.get(len(updates), [])
        for event in due or []:
            take(event)
        power_w = round(share * live.target.power_w * random.normal(1, 0.03), 1) * (
            live.phase is Phase.RIDING
        )
        updates.append(take(Reading(len(updates) / 2, None if due is None else power_w)))
    take(Command.END)
    journal.close()
    return updates


# A pause of 20 s, a dropout of 5 s, and two presses of easier.
EVENTFUL = {
    100: [Command.PAUSE],
    140: [Command.START],
    **dict.fromkeys(range(300, 310)),
    500: [Command.EASIER, Command.EASIER, CpAdjusted(-2)],
}
