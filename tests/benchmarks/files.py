"""Opening a six-hour ride in each format, beside a library that only parses it; and refusing a file."""

import csv
import gzip
import json
import math
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

import fitdecode
import numpy as np
import psutil

from coach.cli.output import print_table
from coach.formats.readers.fit_messages import checksum
from coach.formats.rides import load_ride
from coach.live.inputs import Command
from coach.live.setup import Setup
from coach.riding.demo import demo_policy
from coach.riding.session import Session
from policies.settings import Settings
from policies.solve import solve
from tests.coach.formats.samples import FIT_START_S, course_3d, fit_messages, gpx, point, ride_files, track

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
        print_table(list(openings(Path(folder))), text_columns=2)
        print()
        print_table(list(refusals(Path(folder))))


if __name__ == "__main__":
    main()
