"""Fitting a season beside only reading its files, each in a process of its own; and ten times the rides.

Name a folder to measure that in place of the simulated seasons."""

import subprocess
import sys
import tempfile
import time
from datetime import UTC, timedelta
from pathlib import Path

import psutil

from coach.cli.output import print_table

RIDES = 30


def write_season(folder, count):
    """Hours of training as FIT files, two days apart, and a race in every ten."""
    import numpy as np

    from coach.exports.rides import export_ride
    from coach.ride import Ride
    from tests.policies.fitting.seasons import FIRST_DAY, Truth, race, training

    efforts_s = (180, 0, 720, 0, 0)
    traces = [
        race(Truth(), seed, 2400) if seed % 10 == 9 else training(Truth(), seed, efforts_s[seed % 5])
        for seed in range(RIDES)
    ]
    folder.mkdir()
    for number in range(count):
        trace = traces[number % RIDES]
        states = ("speed_m_s", "distance_m", "elevation_m", "latitude_deg", "longitude_deg")
        ride = Ride(
            trace.name,
            np.arange(trace.duration_s + 1.0),
            np.append(0, trace.power_w),
            **{key: getattr(trace, key) for key in states},
            started=FIRST_DAY.replace(tzinfo=UTC) + timedelta(days=2 * number),
        )
        export_ride(ride, folder / f"{number}.fit")
    return folder


def work(job, folder):
    """Prints the CPU seconds of the job, with all that it loads, and the megabytes held at its end."""
    start_s = time.process_time()
    if job == "read":
        from coach.formats.many_rides import read_rides

        kept = sum(1 for _ in read_rides([folder]))
    else:
        from coach.fitting.season import fit_season_files
        from coach.fitting.values import new_rider

        kept = fit_season_files([folder], new_rider("", 72, 250))
    assert kept
    print(time.process_time() - start_s, psutil.Process().memory_info().rss / 1e6)


def measured(folder):
    (read_s, _), (fit_s, megabytes) = (
        map(float, subprocess.check_output([sys.executable, "-m", __spec__.name, job, folder]).split())
        for job in ("read", "fit")
    )
    count = len(list(folder.iterdir()))
    return [str(count), f"{read_s:.1f} s", f"{fit_s:.1f} s", f"{fit_s / read_s:.1f}", f"{megabytes:.0f} MB"]


def main():
    from policies.solve import warm_up

    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(word) for word in sys.argv[1:]] or [
            write_season(Path(scratch, str(count)), count) for count in (RIDES, 10 * RIDES)
        ]
        # Compiling the solver happens once, and is no part of a fit.
        warm_up()
        print_table([["Rides", "Reading", "Fitting", "Ratio", "Memory"], *map(measured, folders)])


if __name__ == "__main__":
    work(sys.argv[1], Path(sys.argv[2])) if sys.argv[1:2] in (["read"], ["fit"]) else main()
