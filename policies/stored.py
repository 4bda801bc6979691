"""Riders, settings and courses as plain JSON values: the one form that policies and recordings both store.

Fields up to a type's last released one are always written, and are needed. A later field is written only
where it differs from its default, so a file that uses nothing new also opens in an earlier Derny.
"""

from collections.abc import Callable
from dataclasses import MISSING, Field, fields, is_dataclass
from functools import cache
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

import numpy as np
from pydantic import TypeAdapter, ValidationError

from policies.course import Course, require_rideable
from policies.errors import InputError

Value = TypeVar("Value")

_LAST_NEEDED = {
    "Bike": "sprockets",
    "Course": "warnings",
    "Heading": "planned_s",
    "Origin": "source",
    "Recovery": "b_w",
    "Rider": "origins",
    "Settings": "intensity",
}
_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)
_hints: Callable[[Any], dict[str, Any]] = cache(get_type_hints)


class NewerFormat(InputError):
    """A key that this release does not know. To ignore it would be to solve another problem."""


def to_plain(value: Any) -> Any:
    if is_dataclass(value):
        needed = _needed(type(value))
        return {
            field.name: to_plain(getattr(value, field.name))
            for field in fields(value)
            if field.name in needed or not _is_default(field, getattr(value, field.name))
        }
    if isinstance(value, dict):
        return {key: to_plain(part) for key, part in value.items()}
    if isinstance(value, tuple | list):
        return [to_plain(part) for part in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return _adapter(type(value)).dump_python(value, mode="json")


def from_plain(kind: type[Value], plain: Any) -> Value:
    """Raises NewerFormat for an unknown key, and InputError for one that is missing or impossible."""
    if not isinstance(plain, dict):
        raise InputError(f"{kind.__name__} is missing.")
    hints = _hints(kind)
    if missing := [name for name in _needed(kind) if name not in plain]:
        raise InputError(f"{kind.__name__}.{missing[0]} is missing.")
    if unknown := plain.keys() - hints.keys():
        raise NewerFormat(f"It has {kind.__name__}.{ascii(min(unknown))[1:-1][:40]}, from a newer Derny.")
    value = kind(**{key: _field(f"{kind.__name__}.{key}", hints[key], part) for key, part in plain.items()})
    if isinstance(value, Course):
        require_rideable("Course.elevation_m", value.distance_m, value.elevation_m)
    return value


def _field(key: str, hint: Any, plain: Any) -> Any:
    options = get_args(hint)
    if any(getattr(option, "__origin__", option) is np.ndarray for option in (hint, *options)):
        # The value that holds an array checks it.
        return plain
    if plain is None and type(None) in options:
        return None
    if isinstance(hint, type) and is_dataclass(hint):
        return from_plain(hint, plain)
    inner: Any = next((option for option in options if is_dataclass(option)), None)
    if inner:
        if get_origin(hint) is dict:
            return {name: from_plain(inner, part) for name, part in _field(key, dict, plain).items()}
        if Ellipsis in options:
            return tuple(from_plain(inner, part) for part in _field(key, list, plain))
        return from_plain(inner, plain)
    try:
        return _adapter(hint).validate_python(plain)
    except ValidationError as error:
        raise InputError(f"{key} is {ascii(plain)[:40]}: {error.errors()[0]['msg'].lower()}.") from error


def _needed(kind: Any) -> tuple[str, ...]:
    names = [field.name for field in fields(kind)]
    if kind.__name__ in _LAST_NEEDED:
        return tuple(names[: names.index(_LAST_NEEDED[kind.__name__]) + 1])
    return tuple(f.name for f in fields(kind) if f.default is MISSING and f.default_factory is MISSING)


def _is_default(field: Field[Any], value: Any) -> bool:
    default = field.default if field.default_factory is MISSING else field.default_factory()
    return not isinstance(value, np.ndarray) and bool(value == default)
