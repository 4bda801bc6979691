"""Six hours played at full speed: what an update costs in each hour, beside the first.

An update is the whole turn of a session: the reading, W′, the targets, the load and the recording.
"""

import math
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from coach.cli.output import print_table
from coach.live.ghost import plan_ghost
from coach.live.inputs import Command
from coach.live.setup import Setup
from coach.riding.demo import demo_policy
from coach.riding.session import Session
from policies.settings import Settings
from policies.solve import solve

HOURS = 6


def main():
    lap = demo_policy()
    policy = solve(lap.course, lap.rider, Settings(laps=14))
    # Filled in advance, so that the benchmark's own memory does not grow.
    cpu_s = np.full(HOURS * 3600 * 4 + 2, np.nan)
    memory_mb, process = {}, psutil.Process()

    def listen(update):
        cpu_s[round(update.time_s * 4)] = time.thread_time()
        if update.time_s % 3600 == 0:
            memory_mb[update.time_s // 3600] = process.memory_info().rss / 1e6

    with tempfile.TemporaryDirectory() as folder:
        record = Path(folder) / "ride.jsonl"
        setup = Setup(speed=math.inf, ghost=plan_ghost(policy.plan), record=record, stop_after_s=HOURS * 3600)
        session = Session(policy, setup, listen)
        session.send(Command.GO)
        session.open()
        while session.running:
            time.sleep(0.2)
        size_mb = record.stat().st_size / 1e6
    cost_ms = 1000 * np.diff(cpu_s[:-1]).reshape(HOURS, -1)
    rows = [("Hour", "Mean, ms", "99th percentile, ms", "Against hour 1", "Memory, MB")]
    for hour, costs in enumerate(cost_ms, start=1):
        figures = (
            f"{costs.mean():.3f}",
            f"{np.percentile(costs, 99):.2f}",
            f"{costs.mean() / cost_ms[0].mean():.2f}",
        )
        rows.append((str(hour), *figures, f"{memory_mb[hour]:.0f}"))
    print_table(rows)
    print(f"The recording is {size_mb:.1f} MB.")


if __name__ == "__main__":
    main()
