"""Reading recordings: as inputs to replay, as a ride, and as a list."""

import json
import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from coach.files.content import blaming, read_content
from coach.files.folders import data_subfolder
from coach.files.text import decode
from coach.live.inputs import Input, RecordedTarget
from coach.live.position import PositionRule
from coach.live.sensors import HIDDEN_S, STALE_AFTER_S, plausible
from coach.live.setup import Setup
from coach.live.update import Phase
from coach.recordings import format as line_format
from coach.recordings.format import Heading, JsonLine, Shown
from coach.recordings.lock import is_locked
from coach.recordings.order import OrderCheck
from coach.ride import Ride
from coach.units import clock
from hardware.reading import Reading
from policies.arrays import Floats
from policies.errors import InputError, require_range
from policies.problem import Problem
from policies.stored import NewerFormat

if TYPE_CHECKING:
    from coach.live.ride import LiveRide
    from policies.policy import Policy
    from policies.w_prime import WPrimeBalance

TAIL_BYTES = 16_384
DAMAGE = (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError)


@dataclass(frozen=True, eq=False)
class Recording:
    """`shown` has an entry for each of `inputs`: None, unless that is a reading in a coached ride."""

    path: Path
    heading: Heading
    problem: Problem | None
    inputs: list[Input]
    shown: list[Shown | None]
    # False after a crash.
    ended: bool
    notes: tuple[str, ...] = ()

    @cached_property
    def policy(self) -> "Policy":
        """Solved again from what the recording holds."""
        from policies.solve import solve

        if self.problem is None:
            raise InputError(f"{self.path} was not ridden to a plan. Name a policy or a rider to go with it.")
        return solve(*self.problem)

    def live_ride(self, policy: "Policy | None" = None) -> "LiveRide":
        """The ride before its first input. With another policy, give it `inputs_without_targets`."""
        from coach.live.ride import LiveRide

        policy = policy or self.policy
        return LiveRide(policy, self.heading.position, self.heading.exact_w_prime, self.balance(policy))

    def balance(self, policy: "Policy") -> "WPrimeBalance":
        """A full tank, to be tracked as it was in this ride."""
        from coach.recordings.sampled_balance import SampledBalance
        from policies.w_prime import WPrimeBalance

        if self.heading.w_prime_by == "samples" and not self.heading.exact_w_prime:
            return SampledBalance(policy.planned_rider)
        return WPrimeBalance(policy.planned_rider, self.heading.exact_w_prime)

    @property
    def inputs_without_targets(self) -> list[Input]:
        """Without the targets that were given, so that the policy decides them afresh."""
        return [event for event in self.inputs if not isinstance(event, RecordedTarget)]

    def ride(self, pauses: bool = True) -> Ride:
        """From the start on. A pause is in it as a stop, or else cut out, as on the race clock."""
        rows, pauses_s = self._rows(pauses)
        if len(rows) < 2:
            raise InputError("The recording stops before any riding. Choose another.")
        time_s, *columns = np.array(rows, float).T.copy()
        power_w, speed_m_s, distance_m, cadence_rpm, heart_bpm = (
            None if np.isnan(column).all() else column for column in columns
        )
        if power_w is not None and self.problem and self.heading.position == PositionRule.ODOMETER:
            _fill_hidden(time_s, power_w)
        if distance_m is not None:
            # A coached ride starts on the line; a bare odometer starts anywhere.
            origin_m = 0.0 if self.heading.length_m else np.nanmin(distance_m)
            distance_m = np.fmax.accumulate(np.append(0.0, distance_m[1:] - origin_m))
        notes = [*self.notes]
        if paused_s := sum(to_s - from_s for from_s, to_s in pauses_s):
            notes.append(f"The ride was paused for {clock(paused_s)}, which counts as a stop.")
        started, offset = self.heading.started, self.heading.started.utcoffset()
        return Ride(
            self.heading.name,
            time_s - time_s[0],
            power_w,
            speed_m_s,
            distance_m,
            cadence_rpm,
            heart_bpm,
            *self._route(distance_m),
            started=started if offset is None else started.astimezone(UTC),
            indoors=True,
            notes=tuple(notes),
            utc_offset_s=None if offset is None else offset.total_seconds(),
            sport="cycling",
            pauses_s=tuple((from_s - time_s[0], to_s - time_s[0]) for from_s, to_s in pauses_s),
        )

    def _rows(self, pauses: bool) -> tuple[list[tuple[float | None, ...]], list[tuple[float, float]]]:
        """The samples, and when each pause began and ended."""
        pauses_s: dict[float, tuple[float, float]] = {}
        coached = any(self.shown)
        rows: list[tuple[float | None, ...]] = []
        paused_s, before_s, power_s, last_s = 0.0, math.inf, -math.inf, -math.inf
        for event, shown in zip(self.inputs, self.shown, strict=True):
            if not isinstance(event, Reading) or (coached and not shown):
                continue
            reading = plausible(event)
            passed_s, before_s = max(reading.time_s - before_s, 0.0), reading.time_s
            time_s, power_w = reading.time_s, reading.power_w
            speed_m_s, distance_m = reading.speed_m_s, reading.distance_m
            if shown:
                if shown.phase in (Phase.READY, Phase.COUNTDOWN):
                    continue
                if not rows and shown.time_s > 0:
                    rows.append((0.0, power_w, shown.speed_m_s, 0.0, None, None))
                speed_m_s, distance_m = shown.speed_m_s, shown.distance_m
                if shown.phase == Phase.PAUSED:
                    if pauses and passed_s:
                        from_s = pauses_s.get(shown.time_s, [shown.time_s + paused_s])[0]
                        paused_s += passed_s
                        pauses_s[shown.time_s] = from_s, shown.time_s + paused_s
                    power_w, speed_m_s = 0.0 if shown.stale else power_w, 0.0
                time_s = shown.time_s + paused_s
            if power_w is not None:
                power_s, covered_from_s = reading.time_s, time_s - (reading.covers_s or 0)
                while rows and rows[-1][1] is None and (rows[-1][0] or 0) > covered_from_s:
                    rows.pop()
            elif reading.time_s - power_s <= STALE_AFTER_S and not (shown and shown.phase == Phase.FINISHED):
                # The next reading with power covers this moment.
                continue
            if time_s > last_s:
                last_s = time_s
                rows.append(
                    (time_s, power_w, speed_m_s, distance_m, reading.cadence_rpm, reading.heart_rate_bpm)
                )
        return rows, list(pauses_s.values())

    def _route(self, distance_m: Floats | None) -> tuple[Floats | None, Floats | None, Floats | None]:
        """Elevation, latitude and longitude along the course."""
        if self.problem is None or distance_m is None:
            return None, None, None
        from policies.road import lay_road

        course, rider, settings = self.problem
        road = lay_road(course, settings, rider.top_speed_m_s)
        latitude, longitude = road.latitude_deg, road.longitude_deg
        if longitude is not None:
            longitude = (
                np.interp(distance_m, road.edges_m, np.unwrap(longitude, period=360)) + 180
            ) % 360 - 180
        return (
            np.interp(distance_m, road.edges_m, road.elevation_m),
            None if latitude is None else np.interp(distance_m, road.edges_m, latitude),
            longitude,
        )


def _fill_hidden(time_s: Floats, power_w: Floats) -> None:
    """Fill the short gaps that the live ride filled."""
    known = np.flatnonzero(~np.isnan(power_w))
    for gap in np.flatnonzero((np.diff(known) > 1) & (np.diff(time_s[known]) <= HIDDEN_S)):
        before, after = known[gap : gap + 2]
        if power_w[before] and power_w[after]:
            power_w[before + 1 : after] = (power_w[before] + power_w[after]) / 2


def load_recording(path: Path) -> Recording:
    """Read one of Derny's recordings: its heading, what its plan was solved from, and all its inputs.

    Returns a Recording, whose `ride()` is the ride in SI units and whose `live_ride()` replays it. A line
    that a crash cut short is left out, with a note. Raises InputError, naming the file and the cause, if the
    file is unreadable, no recording, from a newer Derny, or has a whole line with an impossible value.
    """
    with blaming(path):
        return parse_recording(decode(without_zeros(read_content(path))), path, strict=True)


def without_zeros(content: bytes) -> bytes:
    """A power cut can leave zeros in place of some lines, which would make the file look binary."""
    return re.sub(rb"\0+", b"\n", content) if content.startswith(b'{"format":') else content


def parse_recording(content: str, path: Path, strict: bool = False) -> Recording:
    """Unless `strict`, a whole line with an impossible value is left out like one that was cut short."""
    first, *rest = content.lstrip().split("\n")
    heading = _heading(first)
    order = OrderCheck(heading.length_m)
    problem, inputs, shown, ended, damaged = None, [], [], False, 0
    for number, text in enumerate(rest, start=2):
        try:
            line = json.loads(text)
        except DAMAGE:
            damaged += bool(text.strip())
            continue
        if isinstance(line, dict) and "t" not in line and {"course", "rider", "settings"} & line.keys():
            problem = _problem(line)
            continue
        try:
            if not (ended := "end" in line.keys()):  # noqa: SIM118 (a list has none)
                event, display = line_format.read_input(line)
                if strict:
                    order.check(event, display, problem)
                inputs.append(event)
                shown.append(display)
        except DAMAGE as error:
            if strict and problem and not heading.length_m:
                raise _refusal("its first line", InputError("Heading.length_m is missing.")) from error
            if strict:
                raise _refusal(f"line {number}", error, "Delete that line, or use a backup.") from error
            damaged += 1
    if heading.length_m and inputs and problem is None:
        raise _refusal("its plan", InputError("The line with the course is missing or cut short."))
    notes = [f"Left out {damaged} damaged line{'s' * (damaged > 1)}."] if damaged else []
    if not ended:
        notes.append("The recording stops without an ending, as after a crash.")
    return Recording(path, heading, problem, inputs, shown, ended, tuple(notes))


def _problem(line: JsonLine) -> Problem:
    try:
        return line_format.read_problem(line)
    except DAMAGE as error:
        raise _refusal("its plan", error) from error


def _refusal(where: str, error: Exception, way_out: str = "Use a backup, if there is one.") -> InputError:
    if isinstance(error, NewerFormat):
        return InputError(f"{error} Update Derny to open it.")
    cause = f": {error}" if isinstance(error, InputError) else ": a value is missing, or of the wrong kind."
    return InputError(f"The recording is damaged in {where}{cause} {way_out}")


def _heading(text: str) -> Heading:
    if not line_format.starts_a_recording(text):
        raise InputError(f"This is not one of Derny's recordings. Those are in {data_subfolder('rides')}.")
    try:
        line: JsonLine = json.loads(text)
        require_range("version", line["version"], 1, 1e9)
        if line["version"] <= line_format.VERSION:
            return line_format.read_heading(line)
    except DAMAGE as error:
        raise _refusal("its first line", error) from error
    raise InputError(
        f"This was recorded by a newer Derny (format {line['version']}). Update Derny to open it."
    )


@dataclass(frozen=True)
class Listed:
    """A recording at a glance, from its first and last lines."""

    path: Path
    heading: Heading
    time_s: float
    distance_m: float
    # It reached the line.
    completed: bool
    ended: bool


def list_recordings() -> list[Listed]:
    """Those in the data folder that can be read, newest first."""
    found = []
    for path in data_subfolder("rides").glob(f"*{line_format.SUFFIX}"):
        with suppress(OSError, InputError):
            found.append(_glance(path))
    return sorted(found, key=lambda listed: listed.heading.started.timestamp(), reverse=True)


def _glance(path: Path) -> Listed:
    with path.open("rb") as file:
        heading = _heading(decode(file.readline(TAIL_BYTES)))
        file.seek(max(path.stat().st_size - TAIL_BYTES, 0))
        tail = file.read().splitlines()
    ended = line_format.encode(line_format.END).strip() in tail[-1:]
    for text in reversed(tail):
        with suppress(*DAMAGE):
            reading, shown = line_format.read_input(json.loads(text))
            if shown:
                completed = shown.phase == Phase.FINISHED
                return Listed(path, heading, shown.time_s, shown.distance_m, completed, ended)
            if isinstance(reading, Reading) and heading.length_m is None:
                return Listed(path, heading, reading.time_s, 0.0, ended, ended)
    return Listed(path, heading, 0.0, 0.0, False, ended)


def unfinished_recording() -> Listed | None:
    """The latest coached ride that is over, if a crash cut it short. `resumed` goes on with it."""
    over = (listed for listed in list_recordings() if listed.heading.length_m and not is_locked(listed.path))
    latest = next(over, None)
    return latest if latest and latest.time_s > 0 and not (latest.ended or latest.completed) else None


def decline_resuming(path: Path) -> None:
    """Keep the recording as it is, and offer it no more."""
    with suppress(OSError), path.open("ab") as file:
        file.write(b"\n" + line_format.encode(line_format.END))


def resumed(path: Path) -> "tuple[Policy, Setup]":
    """What a Session needs to go on with a recording. It may have to solve, so it takes a moment."""
    recording = load_recording(path)
    heading = recording.heading
    return recording.policy, Setup(
        heading.source,
        heading.trainer,
        heading.strap,
        resume=path,
        sensors=heading.sensors,
        control=heading.control,
    )
