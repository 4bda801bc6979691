"""The same problem for CasADi and IPOPT: direct transcription, with power free in each cell of the road."""

import time
from dataclasses import dataclass

import casadi
import numpy as np

G = 9.81
# One 10 m step from walking pace would be far out, so the first cell is cut finer.
START_SHARES = [0.02, 0.05, 0.1, 0.2, 0.35, 0.55, 0.75]


@dataclass
class Optimum:
    finish_time_s: float
    # The call that solves it, in which CasADi first builds the derivatives; and IPOPT's own part of that.
    solve_s: float
    iterating_s: float


@dataclass
class Race:
    """The terms of a race plan: its normalized power, and the plan, whose times place the floor under W′."""

    power_w: float
    plan: object
    # One power for each of the road's holds, as in a plan; or else one for each cell.
    held: bool = True


def normalized_power_w(time_s, power_w):
    """From samples a tenth of a second apart."""
    samples_w = np.asarray(power_w)[np.searchsorted(time_s, np.arange(0.05, time_s[-1], 0.1)) - 1]
    work = np.append(0, np.cumsum(samples_w))
    return float(np.mean(((work[300:] - work[:-300]) / 300) ** 4) ** 0.25)


def optimum(rider, road, reserve=0.0, start_speed_m_s=1.0, race=None):
    """With `race`: the least time at its normalized power, with no target over 1.3 times that, and with W′
    kept at 30% until it is let go over the last four minutes."""
    bike, limits, indoors = rider.bike, rider.max_power, road.physics == "computrainer"
    edges = np.insert(road.edges_m, 1, road.edges_m[1] * np.array(START_SHARES))
    cell = road.edges_m.searchsorted(edges[:-1], "right") - 1
    length, count = np.diff(edges), len(cell)
    sine = np.maximum(road.grade[cell], 0 if indoors else -1)
    slope = (rider.mass_kg + bike.mass_kg) * G * (sine + bike.crr * np.sqrt(1 - sine**2)) + 15.5 * indoors
    drag = road.air_density_kg_m3[cell] * bike.cda_m2 / 2 * (not indoors)
    if road.crosswind_m_s is not None:
        slope = slope + drag * road.crosswind_m_s[cell] ** 2 / 2
    share = np.ones(count) if road.cp_share is None else road.cp_share[cell]
    mass = rider.mass_kg + bike.mass_kg + 2 * bike.wheel_inertia_kg_m2 / bike.wheel_radius_m**2
    cp, full = rider.cp_w, rider.w_prime_j

    # Scaled to about 1: W′ as a share, and powers in CP. Power is the cell's CP + over − under.
    opti = casadi.Opti()
    v, tank = opti.variable(count + 1), opti.variable(count + 1)
    over, under = opti.variable(count), opti.variable(count)
    mean_v, mean_tank = (v[1:] + v[:-1]) / 2, (tank[1:] + tank[:-1]) / 2
    dt, power = length / mean_v, cp * (share + over - under)
    air = mean_v + road.headwind_m_s[cell]
    gained = bike.drivetrain_efficiency * power * dt - (slope + drag * air * casadi.fabs(air)) * length
    # Inequalities, since a rider may brake and a full tank overflows.
    opti.subject_to((v[1:] ** 2 - v[:-1] ** 2) / 2 <= gained / mass)
    spent = (tank[:-1] - tank[1:]) * full / cp
    if rider.recovery.model == "skiba":
        opti.subject_to(spent >= (over - under * (1 - mean_tank)) * dt)
    else:
        at_cp = max(0, 1 - rider.recovery.a - rider.recovery.b_w / cp) * share
        opti.subject_to(spent >= (over - under) * dt)
        opti.subject_to(spent >= (over - at_cp - rider.recovery.a * under) * dt)

    # The envelope of the gears: the peak itself between the lowest gear and the highest.
    top_rpm = limits.alpha_cadence_rpm_per_j * full * mean_tank + limits.fatigued_cadence_rpm
    spin = 60 * mean_v / (2 * np.pi * bike.wheel_radius_m) / top_rpm
    miss = casadi.fmax(0, 0.5 - spin / bike.gear_ratios[0]) + casadi.fmax(
        0, spin / bike.gear_ratios[-1] - 0.5
    )
    opti.subject_to(power / cp <= (share + limits.alpha_per_s * full / cp * mean_tank) * (1 - 4 * miss**2))

    limit = np.interp(edges, road.edges_m, road.speed_limit_m_s)
    opti.subject_to(opti.bounded(0.5, v[1:], limit[1:]))
    floor = np.append(np.zeros(count - 1), reserve)
    if race:
        plan = race.plan
        floor = 0.3 * np.minimum(
            np.interp(edges[1:], plan.distance_m, plan.time_s[-1] - plan.time_s) / 240, 1
        )
        opti.subject_to(power <= 1.3 * race.power_w)
        # The fourth power of each target stands in for that of the 30 s mean, and is put right below.
        strain_w = np.average(plan.target_w**4, weights=np.diff(plan.time_s)) ** 0.25
        budget = casadi.sum1(((power / strain_w) ** 4 - 1) * dt) <= 0
        opti.subject_to(budget)
        if race.held:
            # In the first hold, it is cadence that limits the power.
            within = [
                k for k in np.flatnonzero(~np.isin(cell, road.hold_cells)) if cell[k] > road.hold_cells[1]
            ]
            opti.subject_to(power[within] / cp == power[[k - 1 for k in within]] / cp)
    opti.subject_to(opti.bounded(floor, tank[1:], 1))
    opti.subject_to(opti.bounded(0, under, share))
    opti.subject_to([over >= 0, v[0] == start_speed_m_s, tank[0] == 1])
    opti.minimize(casadi.sum1(dt))
    opti.set_initial(v, np.minimum(9, 0.9 * limit))
    opti.set_initial(tank, np.linspace(1, reserve, count + 1))
    options = {"print_time": False, "record_time": True, "expand": True, "detect_simple_bounds": True}
    opti.solver("ipopt", options, {"print_level": 0, "sb": "yes"})
    started_s = time.perf_counter()
    solution = opti.solve()
    solve_s = time.perf_counter() - started_s
    finish_s = float(solution.value(opti.f))
    if race:
        found_w = normalized_power_w(np.append(0, np.cumsum(solution.value(dt))), solution.value(power))
        # The budget's multiplier says what the last fraction of a percent of power is worth.
        finish_s *= 1 - 4 * abs(solution.value(opti.dual(budget))) * np.log(race.power_w / found_w)
    return Optimum(finish_s, solve_s, solution.stats()["t_wall_total"])
