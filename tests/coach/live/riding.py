"""Small courses, and ways to ride them, for the tests of the live ride."""

import math
import queue
import time
from functools import cache

import numpy as np

from coach.formats.courses import load_course
from coach.formats.riders import load_rider
from coach.live.inputs import Command
from coach.live.position import PositionRule
from coach.live.ride import LiveRide
from coach.live.setup import Setup
from coach.live.update import Phase
from coach.riding.session import Session
from hardware.reading import Reading
from hardware.source import Status
from policies.course import Course
from policies.rider import assumed_rider
from policies.settings import Settings
from policies.solve import solve
from tests.emulators.watching import wait_until

CP_W, W_PRIME_J = 242, 7841
RIDER = assumed_rider("Rider", 75, 260)


@cache
def hill(physics="road"):
    """3 km: flat, up at 5%, down at 5%, flat; running north."""
    distance_m = np.array([0.0, 1000, 1600, 2200, 3000])
    course = Course(
        "Test hill", distance_m, np.array([0.0, 0, 30, 0, 0]), 48 + distance_m / 111_195, np.full(5, 8.0)
    )
    return solve(course, load_rider("subject-14"), Settings(physics, air_density_kg_m3=1.2, intensity=1))


@cache
def race(course, style="race"):
    """RIDER's plan for a built-in course, or for a flat 15 km."""
    road = load_course(course) if course != "flat" else Course("Flat", np.array([0, 15e3]), np.zeros(2))
    return solve(road, RIDER, Settings(style=style))


def started(policy=None, rule=PositionRule.MODEL, odometer_m=None, **options):
    ride = LiveRide(policy or hill(), rule, **options)
    ride.apply(Reading(0.0, 0.0, distance_m=odometer_m))
    ride.apply(Command.GO)
    return ride


def pedal(ride, seconds, power_w=None, step_s=0.25, **values):
    """The updates of a steady stretch. With no values at all, it is silence."""
    from_s = ride.sensors.now_s or 0.0
    steps = range(1, round(seconds / step_s) + 1)
    return [ride.step(Reading(from_s + step * step_s, power_w, **values)) for step in steps]


def follow(ride, share=1.0, until_m=np.inf):
    """The updates of a rider who gives a share of each target, as far as they can."""
    updates = [ride.update()]
    while updates[-1].phase is not Phase.FINISHED and updates[-1].distance_m < until_m:
        shown = updates[-1]
        most_w = ride.policy.physics.max_power_w(ride.position.speed_m_s, shown.w_prime_j)
        power_w = most_w if shown.word == "Max" else min(shown.target_w, most_w)
        updates += pedal(ride, 0.25, share * power_w)
    return updates


def whole_ride(policy=None, played=None, **setup):
    """The updates of a session played at full speed, and the session."""
    updates = []
    session = Session(policy or hill(), Setup(speed=math.inf, **setup), updates.append, played)
    session.send(Command.GO)
    session.open()
    wait_until(lambda: not session.running)
    return updates, session


class Bench:
    """A source on the real clock whose rider is the test: it gives `power_w` at 20 Hz."""

    def __init__(self):
        self.power_w = 200.0
        self.state = Status(connected=True, controls_load=True)
        self.buttons = queue.SimpleQueue()
        self.loads = []
        self.faults = 0
        self.stopped = False

    def start(self):
        pass

    def read(self, timeout_s):
        time.sleep(timeout_s)
        if self.faults:
            self.faults -= 1
            raise RuntimeError("a fault in a driver")
        if self.power_w is None:
            return None
        pressed = () if self.buttons.empty() else (self.buttons.get(),)
        return Reading(time.monotonic(), self.power_w, 9.0, None, 90.0, None, pressed)

    def status(self):
        return self.state

    def set_load(self, load):
        self.loads.append(load)

    def stop(self):
        self.stopped = True
