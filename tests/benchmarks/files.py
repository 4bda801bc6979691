"""Opening a six-hour ride in each format, beside a library that only parses it; how time and memory grow with
a file's size; and refusing a file. Name `openings`, `growth` or `refusals` to run only that."""

import csv
import gzip
import json
import math
import struct
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path
from xml.etree import ElementTree

import fitdecode
import numpy as np
import psutil

from coach.cli.output import print_table
from coach.formats.many_rides import read_rides
from coach.formats.readers.fit_messages import checksum
from coach.formats.rides import load_ride
from coach.live.inputs import Command
from coach.live.setup import Setup
from coach.riding.demo import demo_policy
from coach.riding.session import Session
from policies.settings import Settings
from policies.solve import solve
from tests.coach.formats.made import WRITERS, as_fit, kml, made_ride
from tests.coach.formats.samples import (
    FIT_START_S,
    course_3d,
    fit_messages,
    gpx,
    point,
    ride_files,
    track,
    zipped,
)

SECONDS = 6 * 3600
PEERS = {
    ".fit": ("fitdecode", lambda path: list(fitdecode.FitReader(path))),
    ".tcx": ("ElementTree", ElementTree.parse),
    ".gpx": ("ElementTree", ElementTree.parse),
    ".csv": ("csv", lambda path: list(csv.DictReader(path.read_text().splitlines()))),
    ".jsonl": ("json", lambda path: list(map(json.loads, path.read_text().splitlines()))),
}


def taken_s(read, path):
    start = time.perf_counter()
    read(path)
    return time.perf_counter() - start


def record(path):
    lap = demo_policy()
    policy = solve(lap.course, lap.rider, Settings(laps=14))
    session = Session(policy, Setup(speed=math.inf, record=path, stop_after_s=SECONDS), lambda update: None)
    session.send(Command.GO)
    session.open()
    while session.running:
        time.sleep(0.2)


def openings(folder):
    for name, content in ride_files(SECONDS).items():
        (folder / name).write_bytes(content)
    record(folder / "ride.jsonl")
    yield "Six-hour ride", "Peer", "MB", "Derny, s", "Peer, s"
    for path in sorted(folder.iterdir()):
        peer, read = PEERS.get(path.suffix, ("", None))
        peer_s = f"{taken_s(read, path):.2f}" if read else ""
        yield path.suffix, peer, f"{path.stat().st_size / 1e6:.1f}", f"{taken_s(load_ride, path):.2f}", peer_s


def cost(read, path):
    """CPU seconds, and peak megabytes in a second run, since tracing them slows the first."""
    start = time.process_time()
    read(path)
    cpu_s = time.process_time() - start
    tracemalloc.start()
    read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return cpu_s, peak / 1e6


def faulty_ride(seconds):
    """Every five minutes: a stalled wheel, a stray fix, a reading behind and a dropout."""
    ride = made_ride(seconds)
    within_s = ride["time"] % 300
    ride["dist"] = np.cumsum(np.diff(ride["dist"], prepend=0) * (within_s > 30)) - 40 * (within_s == 99)
    ride["lat"][within_s == 150] += 0.002
    ride["power"][within_s > 280] = 0
    return ride


def growth(folder):
    def export(seconds):
        ride = gzip.compress(as_fit(made_ride(1200)))
        return zipped({f"activities/{at}.fit.gz": ride for at in range(seconds // 120)})

    makers = {name: lambda seconds, write=write: write(made_ride(seconds)) for name, write in WRITERS.items()}
    makers |= {"faulty.fit": lambda seconds: as_fit(faulty_ride(seconds)), "export.zip": export}
    yield "Ten times the ride", "20 min: s", "MB", "200 min: s", "MB", "Time ×", "Memory ×"
    for name, make in makers.items():
        path, costs = folder / f"grown.{name}", []
        # The first, small one only loads the libraries.
        for seconds in (120, 1200, 12_000):
            content = make(seconds)
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
            costs.append(cost(lambda path: sum(found.ride.work_j for found in read_rides([path])), path))
        (small_s, small_mb), (large_s, large_mb) = costs[1:]
        figures = f"{small_s:.3f} {small_mb:.1f} {large_s:.3f} {large_mb:.1f}".split()
        yield name, *figures, f"{large_s / small_s:.1f}", f"{large_mb / small_mb:.1f}"


def long_fit(count, spare_bytes=0):
    """A ride with two records a second, 10 m apart."""
    records = np.zeros(count, [("header", "u1"), ("s", "<u4"), ("cm", "<u4"), ("spare", "u1", spare_bytes)])
    records["s"], records["cm"] = FIT_START_S + np.arange(count) // 2, 1000 * np.arange(count)
    fields = {253: "I", 5: "I"} | dict.fromkeys(range(14, 14 + spare_bytes), "B")
    body = fit_messages(20, fields, []) + records.tobytes()
    content = struct.pack("<BBHI4s", 12, 16, 2100, len(body), b".FIT") + body
    return content + struct.pack("<H", checksum(content))


def past_a_limit():
    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    yield "An empty file, for comparison", b""
    yield "3 GB in a gzip", gzip.compress(b" " * 10_000_000) * 300
    yield (
        "Entities that expand to 2 GB",
        f'<!DOCTYPE gpx [<!ENTITY e0 "ha">{laughs}]><gpx>&e9;</gpx>'.encode(),
    )
    yield (
        "1,010 km in 490,000 GPX points",
        gpx(track([point(2.06 * at, 100) for at in range(490_000)])).encode(),
    )
    rows = "distance_m,elevation_m\n" + "".join(f"{2.06 * at:.2f},{at % 90}.5\n" for at in range(490_000))
    yield "1,010 km in 490,000 CSV rows", rows.encode()
    yield "The same with decimal commas", rows.replace(",", ";").replace(".", ",").encode()
    rows = "lat,lon,ele\n" + "".join(f"{40 + 2e-5 * at:.6f},8.000000,{at % 90}.5\n" for at in range(490_000))
    yield "1,090 km in 490,000 CSV positions", rows.encode()
    yield "1.1 million FIT records", long_fit(1_100_000)
    yield "4,900 km in a FIT of 120 MB", long_fit(490_000, 236)
    yield "1.1 million legs in a .3dc", course_3d([(2, 0.5, 0, 0, 0)] * 1_100_000)
    yield "3 million GPX points", gzip.compress(gpx(track([point(0, 100)] * 3_000_000)).encode(), 1)
    yield "190 MB on one line", gzip.compress(b"1," * 5_000_000) * 19
    yield "190 MB of blank lines", gzip.compress(b"x") + gzip.compress(b"\r\n" * 5_000_000) * 19
    yield "190 MB of nested XML", gzip.compress(b"<gpx>") + gzip.compress(b"<a>" * 3_300_000) * 19
    yield "A zip of 150,000 files", zipped(dict.fromkeys((f"{at}.fit" for at in range(150_000)), ""))
    yield "A KMZ of 3 million points", zipped({"doc.kml": kml("<coordinates>" + "7.1,45.1,90 " * 3_000_000)})
    yield "GeoJSON of 3 million points", b'{"coordinates":[' + b"[7.1,45.1]," * 3_000_000
    yield (
        "A workbook of 600,000 rows",
        zipped({"xl/workbook.xml": "", "xl/worksheets/1.xml": "<row/>" * 600_000}),
    )


def refusal(*words):
    """The exit code, seconds and peak megabytes of a command, start-up included."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "-m", "coach", *words], stderr=subprocess.DEVNULL)
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.005)
    return str(process.returncode), f"{time.perf_counter() - start:.2f}", f"{peak / 1e6:.0f}"


def refusals(folder):
    path = folder / "refused"
    yield "Refused as a course", "inspect: exit", "s", "MB", "solve: exit", "s", "MB"
    for name, content in past_a_limit():
        path.write_bytes(content)
        solving = refusal("solve", path, "--rider", "subject-14", "-o", folder)
        yield name, *refusal("inspect", path, "--as", "course"), *solving


def main():
    with tempfile.TemporaryDirectory() as folder:
        for part in (openings, growth, refusals):
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                print_table(list(part(Path(folder))), text_columns=2 if part is openings else 1)
                print()


if __name__ == "__main__":
    main()
