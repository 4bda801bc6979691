"""The optional fields that a stored file uses. It lists them, or one that was lost would read as unused."""

from dataclasses import fields
from typing import Any

import numpy as np

from policies.errors import InputError


def used_fields(**parts: Any) -> list[str]:
    """Each field of these dataclasses that is not at its default, as `settings.style`."""
    return [
        f"{name}.{field.name}"
        for name, part in parts.items()
        for field in fields(part)
        if isinstance(field.default, int | float | None)
        and (isinstance(value := getattr(part, field.name), np.ndarray) or value != field.default)
    ]


def require_used(listed: object, **parts: Any) -> None:
    """Raises InputError unless the parts, as read, have every field that the file lists."""
    if not isinstance(listed, list):
        raise InputError("uses is not a list.")
    used = used_fields(**parts)
    if lost := [name for name in listed if name not in used]:
        raise InputError(f"{ascii(str(lost[0]))[1:-1][:40]} is missing.")
