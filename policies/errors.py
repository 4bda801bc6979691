"""The error for input that a user can put right."""

from collections.abc import Sequence


class InputError(ValueError):
    """Input that a user can put right: a file, a setting or a goal.

    Its message names the file or value, the cause and the way out, and is shown as it is.
    """


def require_range(key: str, value: float, low: float, high: float, unit: str = "", hint: str = "") -> None:
    """Refuse a value outside [low, high], or one that is not a number."""
    if not low <= value <= high:
        limits = f"{low:g} and {high:g} {unit}".rstrip()
        raise InputError(f"{key} is {value:g}, but must be between {limits}. {hint}".rstrip())


def require_choice(key: str, value: object, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"{key} is {str(value)[:40]!r}, but must be one of {', '.join(choices)}.")
