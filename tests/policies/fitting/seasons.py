"""Outdoor rides of a rider whose truth is known, with none of the product's physics."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache

import numpy as np

from policies.fitting.trace import Trace

FIRST_DAY = datetime(2025, 4, 1, 9)


@dataclass(frozen=True)
class Truth:
    cp_w: float = 280
    w_prime_j: float = 20_000
    whole_kg: float = 81
    cda_m2: float = 0.34
    race_cda_m2: float = 0.24
    crr: float = 0.0045

    def best_w(self, seconds):
        return (self.cp_w + self.w_prime_j / min(seconds, 2700)) * min(1, (seconds / 2700) ** -0.11)


def ride(truth, steps, seed, *, cda_m2=None, hills=0.035, grade=0.0, start_m=100, wind_m_s=2.0, drafts=0.0):
    """`steps` are (seconds, watts), and 0 W is a stop. The road is a rolling loop of 9 km, tilted by `grade`.

    The wind gusts, the rider brakes now and then, and shelters for a share of the time. Sensors are noisy.
    """
    random = np.random.default_rng(seed)
    target_w = np.concatenate([np.full(seconds, float(watts)) for seconds, watts in steps])
    count = len(target_w)

    def wandering(size, seconds):
        return size * np.convolve(
            random.normal(0, seconds**-0.5, count + seconds - 1), np.ones(seconds), "valid"
        )

    power_w = target_w * (1 + wandering(0.05, 15))
    gust_m_s = wind_m_s * (1 + wandering(0.25, 30))
    bearing, phase = random.uniform(0, 2 * math.pi, 2)
    braking = (np.arange(count) % 400 > 394) & (target_w < 0.85 * truth.cp_w)
    power_w[braking] = 0
    drag_m2 = (cda_m2 or truth.cda_m2) * np.where(np.arange(count) % 900 < 900 * drafts, 0.68, 1)
    radius_m, inertia_kg = 9000 / (2 * math.pi), truth.whole_kg + 2.4
    distance_m, speed, height_m, states = 0.0, 0.0, float(start_m), [(0.0, 0.0, start_m)]
    columns = (column.tolist() for column in (target_w, power_w, gust_m_s, braking, drag_m2))
    for target, power, gust, brakes, cda in zip(*columns, strict=True):
        slope = grade + hills * (math.sin(distance_m / 480 + phase) + 0.5 * math.sin(distance_m / 130))
        km = height_m / 1000
        density = 1.2041 * (1 - 0.0225577 * km) ** 5.25588
        power *= min(1, 1.0025 - 0.027 * km - 0.0157 * km**2 + 0.0016 * km**3)
        air = speed + gust * math.cos(distance_m / radius_m - bearing)
        force_n = (
            truth.whole_kg * 9.81 * (slope + truth.crr) + density / 2 * cda * air * abs(air) + 70 * brakes
        )
        coasting = speed - force_n / inertia_kg / 2
        mean = (coasting + math.sqrt(coasting**2 + 2 * 0.975 * power / inertia_kg)) / 2 if target else 0
        after = max(2 * mean - speed, 0)
        distance_m, height_m, speed = distance_m + mean, height_m + slope * mean, after
        power_w[len(states) - 1] = power
        states.append((distance_m, speed, height_m))
    along_m, speed_m_s, heights_m = np.array(states).T
    heights_m = np.pad(heights_m, (3, 0), "edge")[:-3] + random.normal(0, 0.2, count + 1)
    return Trace(
        f"ride-{seed}",
        np.round(power_w * random.normal(1, 0.06, count)),
        np.where(power_w > 0, random.normal(90, 3, count).round(), 0),
        np.maximum(speed_m_s + random.normal(0, 0.08, count + 1), 0) * (speed_m_s > 0),
        np.round(heights_m * 5) / 5,
        45 + np.degrees(radius_m * np.sin(along_m / radius_m) / 6_371_000),
        np.degrees(-radius_m * np.cos(along_m / radius_m) / 6_371_000) / math.cos(math.radians(45)),
        along_m,
    )


def training(truth, seed, effort_s=0, share=1.0, **day):
    """An easy hour, perhaps with one effort at a share of the rider's best."""
    easy = [(600, truth.cp_w * part) for part in np.random.default_rng(seed).uniform(0.55, 0.75, 6)]
    effort = [(effort_s, share * truth.best_w(effort_s))] if effort_s else []
    return ride(truth, [*easy[:3], *effort, *easy[3:]], seed, **day)


def race(truth, seed, seconds, form=1.0, **day):
    """A warm-up, a wait on the line from 300 s to 360 s, the race, and a roll home."""
    steps = [
        (300, 0.5 * truth.cp_w),
        (60, 0),
        (seconds, form * truth.best_w(seconds)),
        (120, 0.3 * truth.cp_w),
    ]
    return ride(truth, steps, seed, **{"cda_m2": truth.race_cda_m2} | day)


def dated(traces, days_apart=3):
    return [(trace, FIRST_DAY + timedelta(days=days_apart * number)) for number, trace in enumerate(traces)]


def save(trace, started, path):
    columns = (trace.distance_m, trace.speed_m_s, trace.elevation_m, trace.latitude_deg, trace.longitude_deg)
    rows = zip(np.append(0, trace.power_w), np.append(0, trace.cadence_rpm), *columns, strict=True)
    lines = [
        "{}Z,{:.0f},{:.0f},{:.1f},{:.2f},{:.1f},{:.6f},{:.6f}".format(
            (started + timedelta(seconds=second)).isoformat(), *row
        )
        for second, row in enumerate(rows)
    ]
    heading = "timestamp,power_w,cadence_rpm,distance_m,speed_m_s,elevation_m,latitude,longitude"
    path.write_text("\n".join([heading, *lines]), encoding="utf-8")
    return path


@cache
def short_season():
    """Five rides on a road bike, with all-out efforts of 3 and 12 minutes; then two races on aero bars."""
    truth = Truth()
    rides = [training(truth, seed, seconds) for seed, seconds in enumerate((180, 0, 720, 0, 0))]
    return dated([*rides, race(truth, 5, 1000, hills=0.02), race(truth, 6, 1300, hills=0.02)])


def saved_season(folder):
    for trace, started in short_season():
        save(trace, started, folder / f"{trace.name}.csv")
    return folder
