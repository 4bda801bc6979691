"""Checks on the arrays of a frozen value. The kernels check nothing, and can hang on what is impossible."""

from typing import Any

import numpy as np

from policies.errors import InputError


def check_array(
    owner: object,
    field: str,
    shape: int | tuple[int, ...] | None,
    low: float,
    high: float,
    dtype: Any = np.float64,
) -> np.ndarray:
    """Leave `owner.field` as an array of `dtype` between the limits. A `shape` of None is any list."""
    key = f"{type(owner).__name__}.{field}"
    try:
        given = np.asarray(getattr(owner, field))
    except ValueError:
        given = np.array(None)
    if given.dtype.kind not in "fiu":
        raise InputError(f"{key} must hold numbers, with none missing.")
    wanted = (given.size,) if shape is None else (shape,) if isinstance(shape, int) else shape
    if given.shape != wanted:
        raise InputError(f"{key} has {_size(given.shape)} values, but must have {_size(wanted)} in a row.")
    if given.size and not low <= given.min() <= given.max() <= high:
        bad = given.flat[(~((given >= low) & (given <= high))).argmax()]
        raise InputError(f"{key} holds {bad:g}, but each value must be between {low:g} and {high:g}.")
    values = np.ascontiguousarray(given, dtype)
    if values.dtype.kind != "f" and (values != given).any():
        raise InputError(f"{key} must hold whole numbers.")
    object.__setattr__(owner, field, values)
    return values


def check_optional(owner: object, field: str, count: int, low: float, high: float) -> None:
    if getattr(owner, field) is not None:
        check_array(owner, field, count, low, high)


def check_axis(
    owner: object, field: str, low: float, high: float, dtype: Any = np.float64, strictly: bool = True
) -> np.ndarray:
    """At least two values, which rise."""
    values, key = check_array(owner, field, None, low, high, dtype), f"{type(owner).__name__}.{field}"
    if len(values) < 2:
        raise InputError(f"{key} must have at least two values.")
    back = values[1:] <= values[:-1] if strictly else values[1:] < values[:-1]
    if back.any():
        at = int(back.argmax())
        raise InputError(f"{key} must rise, but goes from {values[at]:g} to {values[at + 1]:g}.")
    return values


def check_positions(owner: Any, count: int) -> None:
    if (owner.latitude_deg is None) != (owner.longitude_deg is None):
        raise InputError(f"{type(owner).__name__} needs both latitude_deg and longitude_deg, or neither.")
    check_optional(owner, "latitude_deg", count, -90, 90)
    check_optional(owner, "longitude_deg", count, -360, 360)


def _size(shape: tuple[int, ...]) -> str:
    return " × ".join(map(str, shape or (1,)))
