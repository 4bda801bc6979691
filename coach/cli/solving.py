"""Solving from a terminal: say when the solver is compiling, and show progress when it is slow."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from tqdm import tqdm

from coach.cli.output import tell
from policies.course import Course
from policies.kernels.compiled import on_compile
from policies.policy import Policy
from policies.rider import Rider
from policies.settings import Settings
from policies.solve import solve, warm_up
from policies.sweep import Progress


def compile_notice() -> AbstractContextManager[None]:
    return on_compile(lambda: tell("Compiling the solver for this computer. This happens once."))


@contextmanager
def progress_bar(doing: str, delay_s: float) -> Iterator[Progress]:
    layout = doing + " {percentage:3.0f}%|{bar}| {remaining}"
    # Its monitor thread would outlive the bar.
    tqdm.monitor_interval = 0
    with tqdm(total=100, bar_format=layout, delay=delay_s, leave=False, mininterval=0.2) as bar:
        yield lambda share: bar.update(round(100 * share) - bar.n)


def solve_aloud(course: Course, rider: Rider, settings: Settings) -> Policy:
    with compile_notice():
        warm_up()
    with progress_bar("Solving", delay_s=0 if settings.method == "four-mode" else 1) as progress:
        return solve(course, rider, settings, progress)
