"""A ride's share of one core in real time, from an emulated CompuTrainer, beside the bare driver.

Each row is a program of its own, measured once it is under way. The emulator runs outside it.
The window opens on the display that is there; `xvfb-run -a` gives one.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from coach.cli.output import print_table
from coach.desktop.display import has_display
from coach.riding.demo import demo_policy
from policies.policy_file import save_policy
from tests.emulators.computrainer import EmulatedCompuTrainer

# Long enough for the window's countdown.
SETTLE_S = 8
MEASURE_S = 20
BARE_DRIVER = """
import sys
from hardware.computrainer.source import CompuTrainer
source = CompuTrainer(sys.argv[1].partition(":")[2])
source.start()
while True:
    source.read(1)
"""


def measure(words, folder):
    with EmulatedCompuTrainer() as trainer:
        command = [sys.executable, *words, f"computrainer:{trainer.port}"]
        env = os.environ | {"DERNY_DATA": folder}
        process = psutil.Popen(command, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            while not trainer.streaming and process.poll() is None:
                time.sleep(0.1)
            time.sleep(SETTLE_S)
            share = process.cpu_percent(MEASURE_S)
            assert trainer.streaming and process.poll() is None, "the ride did not last"
            return f"{share:.1f}", f"{process.memory_info().rss / 1e6:.0f}"
        finally:
            process.kill()
            process.wait()


def main():
    with tempfile.TemporaryDirectory() as folder:
        policy = Path(folder) / "demo.h5"
        save_policy(demo_policy(), policy)
        # With a time limit, the window starts the ride by itself.
        ride = [
            "-m",
            "coach",
            "ride",
            str(policy),
            "--trainer",
            "erg",
            "--ghost",
            "plan",
            "--stop-after",
            "600",
        ]
        programs = {
            "The driver alone": ["-c", BARE_DRIVER],
            "A ride in the terminal": [*ride, "--json", "--source"],
        }
        if has_display():
            programs["A ride in the window"] = [*ride, "--source"]
        rows = [(name, *measure(words, folder)) for name, words in programs.items()]
    print_table([("", "% of one core", "Memory, MB"), *rows])


if __name__ == "__main__":
    main()
