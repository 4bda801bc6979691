"""Loading the solver on a thread without stalling the window.

numba is some 200,000 objects that live for ever. A full garbage collection walks them all while it holds the
GIL, which takes about 0.1 s, so they are set aside from the collector.
"""

import gc
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

from policies.problem import Problem

if TYPE_CHECKING:
    from policies.policy import Policy


def solve_brief(
    brief: Problem | None, progress: Callable[[float], None], on_compiling: Callable[[], None]
) -> "Policy | None":
    """With no brief yet, it only gets the solver ready."""
    _import_solver()
    from policies.kernels.compiled import on_compile
    from policies.solve import solve

    with on_compile(on_compiling):
        _load_kernels()
        return solve(brief.course, brief.rider, brief.settings, progress) if brief else None


@cache
def _import_solver() -> None:
    gc.disable()
    try:
        import policies.solve  # noqa: F401

        gc.freeze()
    finally:
        gc.enable()


@cache
def _load_kernels() -> None:
    from policies.solve import warm_up

    warm_up()
    gc.freeze()
