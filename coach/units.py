"""Numbers as riders read them. Everything inside is SI."""

import math
import re
from dataclasses import dataclass

from policies.errors import InputError

MILE_M = 1609.344
FOOT_M = 0.3048
POUND_KG = 0.45359237


def clock(seconds: float, decimals: int = 0) -> str:
    """31:58, or 1:02:03 from an hour on."""
    minutes, rest = divmod(round(abs(seconds), decimals), 60)
    hours, minutes = divmod(int(minutes), 60)
    tail = f"{rest:0{3 + decimals if decimals else 2}.{decimals}f}"
    return f"{hours}:{minutes:02d}:{tail}" if hours else f"{minutes}:{tail}"


def finish_clock(seconds: float) -> str:
    """A planned time deserves tenths only on a course short enough for them to decide a race."""
    return clock(seconds, int(seconds < 600))


def read_clock(text: str) -> float:
    """Seconds from 750, 12:30 or 1:02:03."""
    if not re.fullmatch(r"(\d{1,3}:[0-5]?\d(:[0-5]?\d)?|\d{1,7})([.,]\d+)?", text.strip()):
        raise InputError(
            f"{text[:40]!r} is not a time. Write minutes and seconds as 12:30, or seconds as 750."
        )
    parts = text.replace(",", ".").split(":")
    return sum(float(part) * 60**place for place, part in enumerate(reversed(parts)))


def read_number(text: str, limits: tuple[float, float], unit: str = "", size: float = 1.0) -> float:
    """In SI, from a number in the shown unit, which is `size` in SI. A decimal comma and the unit will do.

    The error's words are short enough to stand under a field.
    """
    typed = text.strip().lower().removesuffix(unit.lower()).strip().replace("−", "-")
    low, high = (limit / size for limit in limits)
    whole, comma, rest = typed.partition(",")
    if comma and len(rest) == 3 and whole.lstrip("-0") and high >= 1000:
        raise InputError("That can be read two ways. Leave out the comma.")
    # Round numbers inside the limits, unless the limits are round themselves.
    digits = 0 if high - low >= 20 else 4
    shown = math.ceil(round(low * 10**digits, 6)), math.floor(round(high * 10**digits, 6))
    between = f"between {shown[0] / 10**digits:g} and {shown[1] / 10**digits:g} {unit}".rstrip().replace(
        "-", "−"
    )
    try:
        number = float(typed.replace(",", "."))
    except ValueError:
        raise InputError(f"It must be {'a number ' * bool(typed)}{between}.") from None
    # A limit that was shown rounded is taken back.
    if not low - 1e-3 * min(abs(low), 1) <= number <= high + 1e-3 * min(abs(high), 1):
        raise InputError(f"It must be {between}.")
    return min(max(round(number * size, 9), limits[0]), limits[1])


def gap(seconds: float, decimals: int = 0) -> str:
    """+4 s, −12 s, or +1:40 from 100 s on."""
    size = round(abs(seconds), decimals)
    sign = "" if size == 0 else "+" if seconds > 0 else "−"
    return f"{sign}{size:.{decimals}f} s" if size < 100 else sign + clock(size)


def effort_word(word: str) -> str:
    """What a rider is shown for a target's word. "Max" may be fewer watts than "Push", once W′ is spent."""
    return {"Max": "All out", "CP": "Steady"}.get(word, word)


def round_step(least: float) -> float:
    """The smallest of …0.5, 1, 2, 5, 10… that is at least `least`."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(times * decade for times in (1, 2, 5, 10) if times * decade >= least * (1 - 1e-9))


@dataclass(frozen=True)
class Units:
    miles: bool = False
    pounds: bool = False

    @property
    def distance_unit(self) -> str:
        return "mi" if self.miles else "km"

    @property
    def distance_unit_m(self) -> float:
        return MILE_M if self.miles else 1000.0

    @property
    def speed_unit(self) -> str:
        return "mph" if self.miles else "km/h"

    @property
    def speed_unit_m_s(self) -> float:
        return self.distance_unit_m / 3600

    @property
    def height_unit(self) -> str:
        return "ft" if self.miles else "m"

    @property
    def height_unit_m(self) -> float:
        return FOOT_M if self.miles else 1.0

    @property
    def mass_unit(self) -> str:
        return "lb" if self.pounds else "kg"

    @property
    def mass_unit_kg(self) -> float:
        return POUND_KG if self.pounds else 1.0

    def distance(self, distance_m: float, decimals: int = 1) -> str:
        return f"{distance_m / self.distance_unit_m:.{decimals}f} {self.distance_unit}"

    def stretch(self, from_m: float, to_m: float) -> str:
        """km 2.1 to 3.4, with a second decimal where one would not tell the ends apart."""
        start, end = from_m / self.distance_unit_m, to_m / self.distance_unit_m
        decimals = 1 if round(start, 1) < round(end, 1) else 2
        return f"{'mile' if self.miles else 'km'} {start:.{decimals}f} to {end:.{decimals}f}"

    def speed(self, speed_m_s: float) -> str:
        return f"{speed_m_s / self.speed_unit_m_s:.1f} {self.speed_unit}"

    def mass(self, mass_kg: float) -> str:
        return f"{mass_kg / self.mass_unit_kg:.1f} {self.mass_unit}"


METRIC = Units()
