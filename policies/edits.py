"""What a rider changes in a course: its direction, false hills, start and finish, speed limits and laps."""

from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from policies.arrays import Floats
from policies.course import MAX_LENGTH_M, MIN_LENGTH_M, NO_LIMIT_M_S, Course, no_loop_warning
from policies.errors import InputError, require_range
from policies.profile import clean_profile

MIN_STRETCH_M = 5.0
MAX_STRETCHES = 500
MAX_LAPS = 1000
LIMIT_RANGE_KMH = (4, 130)
_MAX_POINTS = 500_000
# A new point this near to an old one would make a leg whose grade is only rounding.
_SAME_PLACE_M = 0.01
# A course's arrays: those that hold at each point, and those that hold on the leg that starts there.
_AT_POINTS = ("elevation_m", "raw_elevation_m", "latitude_deg", "longitude_deg")
_ON_LEGS = ("headwind_m_s", "speed_limit_m_s")
AnyStretch = TypeVar("AnyStretch", bound="Stretch")


@dataclass(frozen=True)
class Stretch:
    from_m: float
    to_m: float

    def __post_init__(self) -> None:
        require_range("The start of a stretch", self.from_m, 0, MAX_LENGTH_M, "m")
        # Rounded, so that a stretch of just the least length is still one when it is reversed.
        length_m = round(self.to_m - self.from_m, 2)
        require_range("The length of a stretch", length_m, MIN_STRETCH_M, MAX_LENGTH_M, "m")

    def overlaps(self, other: "Stretch") -> bool:
        return self.from_m < other.to_m and other.from_m < self.to_m


@dataclass(frozen=True)
class SpeedLimit(Stretch):
    speed_m_s: float

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("A speed limit", round(self.speed_m_s * 3.6, 6), *LIMIT_RANGE_KMH, "km/h")


@dataclass(frozen=True)
class Edits:
    """Distances run along the whole course, uncut, in the direction ridden. A lap is what the cuts leave.

    Impossible values raise InputError. The fields' names are keys in stored files.
    """

    reverse: bool = False
    # Each rises evenly from the height at one end to that at the other.
    levelled: tuple[Stretch, ...] = ()
    # Where they overlap, the lowest holds.
    limits: tuple[SpeedLimit, ...] = ()
    start_m: float = 0.0
    # None: the course's own.
    finish_m: float | None = None
    laps: int = 1

    def __post_init__(self) -> None:
        require_range("The number of edited stretches", len(self.levelled + self.limits), 0, MAX_STRETCHES)
        require_range("The start", self.start_m / 1000, 0, MAX_LENGTH_M / 1000, "km")
        if self.finish_m is not None and not self.finish_m - self.start_m >= MIN_LENGTH_M:
            raise InputError(f"The finish must be at least {MIN_LENGTH_M:g} m after the start.")
        require_range("The number of laps", self.laps, 1, MAX_LAPS)
        if self.laps % 1:
            raise InputError(f"The number of laps is {self.laps:g}, but must be whole.")
        object.__setattr__(self, "laps", int(self.laps))

    def with_levelled(self, stretch: Stretch) -> "Edits":
        """It becomes one with any levelled stretch that it overlaps."""
        met = [stretch, *filter(stretch.overlaps, self.levelled)]
        joined = Stretch(min(one.from_m for one in met), max(one.to_m for one in met))
        return replace(self, levelled=_in_order([joined, *(one for one in self.levelled if one not in met)]))

    def with_limit(self, limit: SpeedLimit) -> "Edits":
        """It takes the place of the limits that lie within it."""
        kept = [one for one in self.limits if one.from_m < limit.from_m or one.to_m > limit.to_m]
        return replace(self, limits=_in_order([*kept, limit]))

    def without(self, stretch: Stretch) -> "Edits":
        return replace(
            self,
            levelled=tuple(one for one in self.levelled if one != stretch),
            limits=tuple(one for one in self.limits if one != stretch),
        )

    def turned_round(self, length_m: float) -> "Edits":
        """The other way along a course of this length, with every edit where it was on the ground."""

        def mirrored(stretches: tuple[AnyStretch, ...]) -> tuple[AnyStretch, ...]:
            return _in_order(
                [replace(one, from_m=back(one.to_m), to_m=back(one.from_m)) for one in stretches]
            )

        def back(at_m: float) -> float:
            return max(round(length_m - at_m, 3), 0.0)

        start_m = 0.0 if self.finish_m is None else back(self.finish_m)
        finish_m = back(self.start_m) if self.start_m else None
        return Edits(
            not self.reverse, mirrored(self.levelled), mirrored(self.limits), start_m, finish_m, self.laps
        )


def _in_order(stretches: list[AnyStretch]) -> tuple[AnyStretch, ...]:
    return tuple(sorted(stretches, key=lambda one: (one.from_m, one.to_m)))


def apply_edits(course: Course, edits: Edits, smooth_m: float | None = None) -> Course:
    """The course as it is ridden. `course` is not cleaned yet, so a false hill goes before it is smoothed in.

    Raises InputError for an edit beyond the course's end, and for more laps than a course has room for.
    """
    ends_m = [edits.start_m + MIN_LENGTH_M, edits.finish_m or 0]
    if max(ends_m + [one.to_m for one in edits.levelled + edits.limits]) > course.length_m + _SAME_PLACE_M:
        raise InputError(f"An edit lies beyond the course's end, at km {course.length_m / 1000:.2f}.")
    if edits.reverse or edits.start_m:
        notes = (f"Along the file's own route: {one}" if "km " in one else one for one in course.warnings)
        course = replace(course, warnings=tuple(notes))
    if edits.reverse:
        course = _reversed(course)
    course = _levelled(course, edits.levelled)
    course = clean_profile(part_of(course, edits.start_m, edits.finish_m or course.length_m), smooth_m)
    return _in_laps(_limited(course, edits.limits, edits.start_m), edits.laps)


def part_of(course: Course, from_m: float, to_m: float) -> Course:
    """The road between two distances, as a course of its own."""
    at_m = _with_points(course.distance_m, [from_m, to_m])
    return _sampled(course, at_m[(at_m >= from_m - _SAME_PLACE_M) & (at_m <= to_m + _SAME_PLACE_M)])


def _with_points(distance_m: Floats, new_m: list[float]) -> Floats:
    for at_m in np.clip(new_m, 0, distance_m[-1]):
        after = int(distance_m.searchsorted(at_m))
        if abs(distance_m[max(after - 1, 0) : after + 1] - at_m).min() > _SAME_PLACE_M:
            distance_m = np.insert(distance_m, after, at_m)
    return distance_m


def _arrays(course: Course, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: values for name in names if (values := getattr(course, name)) is not None}


def _sampled(course: Course, at_m: Floats) -> Course:
    columns = _arrays(course, _AT_POINTS)
    for name, values in columns.items():
        if name == "longitude_deg" and np.ptp(values) > 180:
            columns[name] = (
                np.interp(at_m, course.distance_m, np.unwrap(values, period=360)) + 180
            ) % 360 - 180
        else:
            columns[name] = np.interp(at_m, course.distance_m, values)
    leg = course.distance_m.searchsorted(at_m, "right") - 1
    columns |= {name: values[leg] for name, values in _arrays(course, _ON_LEGS).items()}
    return replace(course, distance_m=at_m - at_m[0], **columns)


def _reversed(course: Course) -> Course:
    columns = {name: values[::-1] for name, values in _arrays(course, _AT_POINTS).items()}
    for name, values in _arrays(course, _ON_LEGS).items():
        columns[name] = np.append(values[-2::-1], values[0]) * (-1 if name == "headwind_m_s" else 1)
    return replace(course, distance_m=course.length_m - course.distance_m[::-1], **columns)


def _levelled(course: Course, stretches: tuple[Stretch, ...]) -> Course:
    ends_m = [at_m for one in stretches for at_m in (one.from_m, one.to_m)]
    course = _sampled(course, at_m := _with_points(course.distance_m, ends_m))
    good = np.ones(len(at_m), bool)
    for one in stretches:
        good &= (at_m <= one.from_m + _SAME_PLACE_M) | (at_m >= one.to_m - _SAME_PLACE_M)
    return replace(course, elevation_m=np.interp(at_m, at_m[good], course.elevation_m[good]))


def _limited(course: Course, limits: tuple[SpeedLimit, ...], start_m: float) -> Course:
    ends_m = [at_m - start_m for one in limits for at_m in (one.from_m, one.to_m)]
    course = _sampled(course, at_m := _with_points(course.distance_m, ends_m))
    middles_m = np.append((at_m[:-1] + at_m[1:]) / 2, at_m[-1]) + start_m
    limit_m_s = np.full(len(at_m), NO_LIMIT_M_S) if course.speed_limit_m_s is None else course.speed_limit_m_s
    for one in limits:
        within = (middles_m > one.from_m) & (middles_m < one.to_m)
        limit_m_s = np.where(within, np.minimum(limit_m_s, one.speed_m_s), limit_m_s)
    return replace(course, speed_limit_m_s=limit_m_s if limit_m_s.min() < NO_LIMIT_M_S else None)


def _in_laps(course: Course, laps: int) -> Course:
    """Each lap starts at the height where the last one ended, so that there is no step between them."""
    if laps == 1:
        return course
    legs = len(course.distance_m) - 1
    most = int(min(MAX_LENGTH_M / course.length_m, _MAX_POINTS / legs))
    if laps > most:
        raise InputError(
            f"{laps} laps are more than a course can hold, which is {MAX_LENGTH_M / 1000:,.0f} km and "
            f"{_MAX_POINTS:,} points. Set at most {max(most, 1)}."
        )
    lap, point = np.divmod(np.arange(laps * legs + 1), legs)
    lap[-1], point[-1] = laps - 1, legs
    columns = _arrays(course, ("distance_m", *_AT_POINTS, *_ON_LEGS))
    rise_m = course.elevation_m[-1] - course.elevation_m[0]
    gains = {"distance_m": course.length_m, "elevation_m": rise_m, "raw_elevation_m": rise_m}
    columns = {name: values[point] + lap * gains.get(name, 0) for name, values in columns.items()}
    return replace(course, warnings=(*course.warnings, *no_loop_warning(course)), **columns)
