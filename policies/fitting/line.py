"""A least-squares line, and means of repeated measurements, with their standard errors."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from policies.arrays import Floats
from policies.fitting.result import Estimate, Series

# How much a rider's best power is taken to differ from one day to the next.
DAY_TO_DAY = 0.02


@dataclass(frozen=True)
class Line:
    slope: Estimate
    intercept: Estimate
    r_squared: float

    def series(self, label: str, from_x: float, to_x: float) -> Series:
        x = np.array([from_x, to_x], dtype=float)
        return Series(label, x, self.intercept.value + self.slope.value * x)


def fit_line(x: Floats, y: Floats, y_error: Floats | float = 0.0) -> Line:
    """A point is as uncertain as `y_error`, or as the scatter about the line if that is more.

    So two points, which always lie on their line, do not pass for a perfect measurement.
    """
    weights = np.linalg.pinv(np.column_stack((x - x.mean(), np.ones(len(x)))))
    weights[1] -= x.mean() * weights[0]
    slope, intercept = weights @ y
    unexplained = float(np.sum((y - slope * x - intercept) ** 2))
    variance = np.maximum(np.square(y_error), unexplained / max(len(x) - 2, 1))
    slope_error, intercept_error = np.sqrt(np.sum(weights**2 * variance, axis=1))
    total = float(np.sum((y - y.mean()) ** 2))
    return Line(
        Estimate(float(slope), float(slope_error)),
        Estimate(float(intercept), float(intercept_error)),
        1 - unexplained / total if total > 0 else 1.0,
    )


def average(estimates: Sequence[Estimate]) -> Estimate:
    """As uncertain as the tests say of themselves, or as they differ if that is more."""
    values = np.array([estimate.value for estimate in estimates])
    variance = np.mean([estimate.error**2 for estimate in estimates])
    if len(values) > 1:
        variance = max(variance, values.var(ddof=1))
    return Estimate(float(values.mean()), float(np.sqrt(variance / len(values))))


def pooled(estimates: Sequence[Estimate], weights: Sequence[float] | None = None) -> Estimate:
    """The mean by precision and `weights`, in which a value far from the rest counts less (Student's t)."""
    values, errors = np.array([(one.value, one.error) for one in estimates]).T
    precision = errors**-2 * (1 if weights is None else np.array(weights))
    order = values.argsort()
    mean = values[order][np.cumsum(precision[order]).searchsorted(precision.sum() / 2)]
    for _ in range(10):
        trusted = precision * np.minimum(5 / (4 + ((values - mean) / errors) ** 2), 1)
        mean = trusted @ values / trusted.sum()
    return Estimate(float(mean), float(trusted.sum() ** -0.5))


def blended(one: Estimate, other: Estimate) -> Estimate:
    """Two independent estimates of one value, as one."""
    share = other.error**2 / (one.error**2 + other.error**2)
    return Estimate(share * one.value + (1 - share) * other.value, one.error * share**0.5)
