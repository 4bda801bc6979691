"""The Team tab's table: who is quickest on each course, on the Plan page's day."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from coach.planning.figures import gain_s, mean_power_w
from coach.planning.options import for_another_course
from coach.planning.team import TeamPlan, solve_team
from policies.course import Course
from policies.rider import Rider
from policies.settings import Settings

if TYPE_CHECKING:
    from policies.policy import Policy

Progress = Callable[[float], None]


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


@dataclass(frozen=True)
class Lineup:
    """The riders' files, on the page's course and on the `others`, which are ridden whole and once."""

    course: Course
    settings: Settings
    others: tuple[Path, ...]
    riders: tuple[Path, ...]

    def entries(self, progress: Progress) -> Iterator[TeamPlan]:
        from coach.formats.courses import load_course
        from policies.solve import solve

        courses, begun = ["", *map(str, self.others)], count()

        def solver(course: Course, rider: Rider) -> "Policy":
            settings = self.settings if course is self.course else for_another_course(self.settings)
            done, pairs = next(begun), len(courses) * len(self.riders)
            return solve(course, rider, settings, lambda share: progress((done + share) / pairs))

        riders = list(map(str, self.riders))
        return solve_team(courses, riders, lambda path: load_course(path) if path else self.course, solver)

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
                )
            )
        ranked = (sorted(field, key=lambda one: one.finish_time_s) for field in by_course.values())
        return [one for field in ranked for one in field], list(problems.values())
