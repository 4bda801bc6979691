"""A fine integrator, written from the model's equations: small steps in time, in plain Python."""

import bisect
import math
from dataclasses import dataclass
from itertools import pairwise

G = 9.81
WALK_M_S = 0.5


@dataclass
class Ridden:
    time_s: float
    w_prime_j: float
    lowest_w_prime_j: float


def max_power_w(rider, speed, w):
    peak = rider.max_power.alpha_per_s * w + rider.cp_w
    top_rpm = rider.max_power.alpha_cadence_rpm_per_j * w + rider.max_power.fatigued_cadence_rpm
    share = 60 * speed / (2 * math.pi * rider.bike.wheel_radius_m) / top_rpm
    ratios = [ring / cog for ring in rider.bike.chainrings for cog in rider.bike.sprockets]
    return max(0, *(4 * peak * share / ratio * (1 - share / ratio) for ratio in ratios))


def w_prime_rate(rider, power, w):
    spare = rider.cp_w - power
    if spare <= 0:
        return spare
    if rider.recovery.model == "skiba":
        return spare * (rider.w_prime_j - w) / rider.w_prime_j
    return min(max(rider.cp_w - (rider.recovery.a * power + rider.recovery.b_w), 0), spare)


def ride(rider, road, starts_m, targets_w, speed=1.0):
    """Ride targets that begin at `starts_m`. A target of math.inf is `max`."""
    bike, indoors = rider.bike, road.physics == "computrainer"
    weight = (rider.mass_kg + bike.mass_kg) * G
    mass = rider.mass_kg + bike.mass_kg + 2 * bike.wheel_inertia_kg_m2 / bike.wheel_radius_m**2
    edges, heights, limits = road.edges_m.tolist(), road.elevation_m.tolist(), road.speed_limit_m_s.tolist()
    time, w = 0.0, rider.w_prime_j
    lowest = w
    for cell, (start, end) in enumerate(pairwise(edges)):
        sine = (heights[cell + 1] - heights[cell]) / (end - start)
        sine = max(sine, 0) if indoors else sine
        slope = weight * (sine + bike.crr * math.sqrt(1 - sine**2)) + (15.5 if indoors else 0)
        drag = 0 if indoors else float(road.air_density_kg_m3[cell]) * bike.cda_m2 / 2
        wind = float(road.headwind_m_s[cell])
        target = targets_w[bisect.bisect_right(starts_m, (start + end) / 2) - 1]

        if road.crosswind_m_s is not None:
            slope += drag * float(road.crosswind_m_s[cell]) ** 2 / 2
        here = rider if road.cp_share is None else rider.with_cp(rider.cp_w * float(road.cp_share[cell]))

        def rates(v, w, slope=slope, drag=drag, wind=wind, target=target, rider=here):
            power = min(target, max_power_w(rider, v, w))
            gain = (bike.drivetrain_efficiency * power / v - slope - drag * (v + wind) * abs(v + wind)) / mass
            return (0, 0) if v <= WALK_M_S and gain <= 0 else (gain, w_prime_rate(rider, power, w))

        def bounded(v, at_m, cell=cell, start=start, end=end):
            share = min((at_m - start) / (end - start), 1)
            limit = math.sqrt((1 - share) * limits[cell] ** 2 + share * limits[cell + 1] ** 2)
            return min(max(v, WALK_M_S), limit)

        at_m = start
        while at_m < end - 1e-6:
            dt = min(0.25, 0.04 * speed, (end - at_m) / speed)
            gain, rate = rates(speed, w)
            middle = bounded(speed + gain * dt / 2, at_m + speed * dt / 2)
            gain, rate = rates(middle, max(w + rate * dt / 2, 0))
            dt = min(dt, (end - at_m) / middle)
            at_m += middle * dt
            speed = bounded(speed + gain * dt, at_m)
            w += rate * dt
            lowest, w = min(lowest, w), min(max(w, 0), rider.w_prime_j)
            time += dt
    return Ridden(time, w, lowest)


def ride_plan(policy):
    plan = policy.plan
    targets_w = [math.inf if target.mode.key == "max" else target.power_w for target in plan.targets]
    starts_m = plan.distance_m[:-1].tolist()
    return ride(policy.planned_rider, policy.road, starts_m, targets_w, float(plan.speed_m_s[0]))
