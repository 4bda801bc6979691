"""What a policy is solved from."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

from policies.course import Course
from policies.rider import Rider
from policies.settings import Settings


class _Solved(Protocol):
    @property
    def course(self) -> Course: ...
    @property
    def rider(self) -> Rider: ...
    @property
    def settings(self) -> Settings: ...


@dataclass(frozen=True)
class Problem:
    """Far smaller than its policy, and quick to solve again: `solve(*problem)`."""

    course: Course
    rider: Rider
    settings: Settings

    @classmethod
    def of(cls, policy: _Solved) -> "Problem":
        return cls(policy.course, policy.rider, policy.settings)

    def __iter__(self) -> Iterator[Any]:
        return iter((self.course, self.rider, self.settings))

    def __getitem__(self, index: int) -> Any:
        return tuple(self)[index]
