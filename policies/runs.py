"""Runs of neighbouring samples, and what lies around each sample."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from policies.arrays import Floats

Flags = NDArray[np.bool_]


def runs(flags: Flags) -> list[tuple[int, int]]:
    """Each run of true flags, as the bounds of a slice."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def around(values: Floats, reach: int) -> Floats:
    """A row for each value, with `reach` others on either side. The ends are mirrored."""
    return sliding_window_view(np.pad(values, reach, "reflect"), 2 * reach + 1)


def bridged(along: Floats, values: Floats) -> Floats:
    """NaN is filled in along a straight line, and held level past either end. With no value at all, 0."""
    known = ~np.isnan(values)
    return np.interp(along, along[known], values[known]) if known.any() else np.zeros(len(along))
