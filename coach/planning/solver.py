"""Loading the solver on a thread without stalling the window."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from coach.desktop.collector import long_lived, set_aside
from policies.problem import Problem

if TYPE_CHECKING:
    from policies.policy import Policy


def solve_problem(
    problem: Problem | None, progress: Callable[[float], None], on_compiling: Callable[[], None]
) -> "Policy | None":
    """With no problem yet, it only gets the solver ready."""
    with long_lived("the solver"):
        from policies.kernels.compiled import on_compile
        from policies.solve import solve, warm_up

    with on_compile(on_compiling):
        warm_up()
        set_aside("the kernels")
        return solve(problem.course, problem.rider, problem.settings, progress) if problem else None
