"""Both solvers beside CasADi and IPOPT, and each style beside `limit`, on the same 18 km.

It uses ../shared/reference/rolling-18k.csv where that is present, and the built-in valley-18k otherwise.
"""

import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

from coach.cli.output import print_table
from coach.formats.courses import load_course
from coach.formats.riders import load_rider
from policies.policy_file import save_policy
from policies.settings import Settings
from policies.solve import solve
from tests.conftest import SHARED
from tests.peers import integrator, ipopt
from tests.policies.cases import CLUB, STILL_AIR

ROLLING = SHARED / "reference" / "rolling-18k.csv"
COURSE = str(ROLLING) if ROLLING.exists() else "valley-18k"


def solved(course, rider, runs, **settings):
    policies = [solve(course, rider, replace(STILL_AIR, **settings)) for _ in range(runs)]
    return policies[0], statistics.median(policy.solve_s for policy in policies)


def beside_ipopt(course, rider, folder):
    held, held_s = solved(course, rider, 15)
    four_mode, four_mode_s = solved(course, rider, 3, method="four-mode", hold_m=10)
    optima = [ipopt.optimum(rider, held.road) for _ in range(3)]
    ipopt_s = statistics.median(found.solve_s for found in optima)
    iterating_s = statistics.median(found.iterating_s for found in optima)
    rows = [["", "Time", "Of IPOPT's", "Of its iterations", "Over the optimum", "File"]]
    rows.append(["IPOPT, one trajectory", f"{ipopt_s:.2f} s", "1", "", "", ""])
    rows.append(["  its iterations alone", f"{iterating_s:.2f} s", "", "1", "", ""])
    for name, policy, solve_s in (("held", held, held_s), ("four-mode", four_mode, four_mode_s)):
        save_policy(policy, folder / "policy.h5")
        ratios = [f"1/{peer_s / solve_s:.3g}" for peer_s in (ipopt_s, iterating_s)]
        over = integrator.ride_plan(policy).time_s / optima[0].finish_time_s - 1
        size = f"{(folder / 'policy.h5').stat().st_size / 1e6:.1f} MB"
        rows.append([f"{name}, whole policy", f"{solve_s:.3f} s", *ratios, f"{over:.3%}", size])
    print(f"\n{rider.name}, {rider.recovery.model} recovery, on {course.name}")
    print_table(rows)
    target = held.plan.targets[40]
    decision_s = timeit.timeit(lambda: held.decide(4100, 9, 3000, target), number=1000) / 1000
    print(f"A decision takes {decision_s * 1e3:.3f} ms.")
    _, long_s = solved(course, rider, 7, laps=10)
    print(f"Ten laps take {long_s:.3f} s: {long_s / held_s:.1f} times one.")


def beside_limit(course, rider):
    """Whole calls of `solve`, taken in turn so that each meets the same machine."""
    race_s = solve(course, rider, Settings(style="race")).plan.finish_time_s
    cases = {"limit": {}, "race": {"style": "race"}, "triathlon": {"style": "triathlon"}}
    cases["goal time"] = {"goal_time_s": 1.05 * race_s}
    times_s = {name: [] for name in cases}
    for _ in range(15):
        for name, terms in cases.items():
            started_s = time.perf_counter()
            policy = solve(course, rider, Settings(**terms))
            times_s[name].append((time.perf_counter() - started_s, policy.solve_s))
    medians_s = {name: np.median(found, axis=0) for name, found in times_s.items()}
    rows = [["", "Whole solve", "Of limit's", "Passes and search", "Of limit's"]]
    for name, (whole_s, search_s) in medians_s.items():
        ratios = medians_s[name] / medians_s["limit"]
        rows.append([name, f"{whole_s:.3f} s", f"{ratios[0]:.2f}", f"{search_s:.3f} s", f"{ratios[1]:.2f}"])
    print_table(rows)
    policy = solve(course, rider, Settings(style="race"))
    best = ipopt.optimum(rider, policy.road, race=ipopt.Race(policy.cost.normalized_power_w, policy.plan))
    print(
        f"The race plan takes 1/{best.iterating_s / medians_s['race'][1]:.0f} of IPOPT's iterations for the "
        f"same problem, and is {policy.plan.finish_time_s / best.finish_time_s - 1:.2%} over its optimum."
    )


def peak_mb(*words):
    """The most memory that a command holds, polled every few milliseconds."""
    command = [sys.executable, "-m", "coach", *map(str, words)]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    peak = 0
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.003)
    return f"{peak / 1e6:.0f} MB" if process.returncode == 0 else "failed"


def memory(folder):
    solving = ["solve", COURSE, "--rider", "subject-14", "--intensity", 1, "-o", folder / "policy.h5"]
    riding = ["ride", folder / "policy.h5", "--source", "sim", "--no-window", "--speed", "max"]
    commands = {
        "held, 180 km: solve": [*solving, "--laps", 10],
        "four-mode, 18 km: solve": [*solving, "--method", "four-mode"],
        "four-mode, 18 km: ride": [*riding, "--record", folder / "ride.jsonl"],
        "four-mode, 18 km: review": ["review", folder / "ride.jsonl", "--policy", folder / "policy.h5"],
    }
    print()
    print_table([["", "Peak memory"], *([name, peak_mb(*words)] for name, words in commands.items())])


def main():
    course = load_course(COURSE, 0)
    with tempfile.TemporaryDirectory() as folder:
        for rider in (load_rider("subject-14"), CLUB):
            beside_ipopt(course, rider, Path(folder))
            beside_limit(course, rider)
        memory(Path(folder))


if __name__ == "__main__":
    main()
