"""What a file's own words say of its sport, and of whether it was done indoors."""

import re

from coach.ride import Sport

_SPORTS: dict[Sport, str] = {
    "e-bike": r"\be.?(mountain.?)?bik",
    "cycling": r"bik|cycl|ride|riding|spin",
    "running": r"run",
    "swimming": r"swim",
    "other": r"walk|hik|ski|row|yoga|weight",
}
_INDOORS = re.compile(r"(?i)virtual|indoor|trainer|zwift|rouvy|whoosh|fulgaz|bkool|kinomap|peloton")


def sport_in(words: str) -> Sport | None:
    return next((sport for sport, name in _SPORTS.items() if re.search(name, words[:100].lower())), None)


def says_indoors(*words: str) -> bool:
    """From a kind of activity, or the name of the program that recorded it."""
    return any(_INDOORS.search(text[:100]) for text in words)
