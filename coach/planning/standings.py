"""The Team tab's table: who is quickest on each course."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path

from coach.planning.figures import gain_s, mean_power_w
from coach.planning.options import for_another_course
from coach.planning.team import TeamPlan
from policies.course import Course
from policies.errors import InputError
from policies.problem import Problem
from policies.settings import Settings

Progress = Callable[[float], None]
# What to plan for a course's file (None for the page's own) and a rider's file: one problem for each bike.
Problems = Callable[[Path | None, Path], Sequence[Problem]]


@dataclass(frozen=True)
class Standing:
    """`course_path` is None for the page's own course."""

    course_path: Path | None
    rider_path: Path
    course: str
    rider: str
    finish_time_s: float
    speed_m_s: float
    mean_power_w: float
    gain_s: float
    bike: str = ""


@dataclass(frozen=True)
class Lineup:
    """The riders' files, on the page's course and on the `others`.

    Without `problems`, each rides their chosen bike, and the others are ridden whole and once.
    """

    course: Course
    settings: Settings
    others: tuple[Path, ...]
    riders: tuple[Path, ...]
    problems: Problems | None = field(default=None, compare=False)

    def entries(self, progress: Progress) -> Iterator[TeamPlan]:
        from policies.solve import solve

        pairs = list(product((None, *self.others), self.riders))
        for done, (course, rider) in enumerate(pairs):
            names = str(course or ""), str(rider)

            def report(_share: float, done: int = done) -> None:
                progress(done / len(pairs))

            try:
                for problem in (self.problems or self._plainly)(course, rider):
                    yield TeamPlan(*names, solve(problem.course, problem.rider, problem.settings, report))
            except InputError as error:
                yield TeamPlan(*names, error=str(error))

    def _plainly(self, course: Path | None, rider: Path) -> list[Problem]:
        from coach.formats.courses import load_course
        from coach.formats.riders import load_rider

        if course is None:
            return [Problem(self.course, load_rider(rider), self.settings)]
        return [Problem(load_course(course), load_rider(rider), for_another_course(self.settings))]

    def standings(self, progress: Progress) -> tuple[list[Standing], list[str]]:
        """Course by course, quickest first; and why any pair is missing."""
        by_course: dict[str, list[Standing]] = {}
        problems: dict[str, str] = {}
        for entry in self.entries(progress):
            if (policy := entry.policy) is None:
                problems.setdefault(entry.error, f"No plan for {Path(entry.rider).stem}. {entry.error}")
                continue
            time_s = policy.plan.finish_time_s
            by_course.setdefault(entry.course, []).append(
                Standing(
                    Path(entry.course) if entry.course else None,
                    Path(entry.rider),
                    policy.course.name,
                    policy.rider.name,
                    time_s,
                    policy.length_m / time_s,
                    mean_power_w(policy.plan),
                    gain_s(policy),
                    policy.rider.bike_title,
                )
            )
        ranked = (sorted(field, key=lambda one: one.finish_time_s) for field in by_course.values())
        return [one for field in ranked for one in field], list(problems.values())
