"""One kind of fit on a set of rides, with the efforts that were found in them or marked by the user."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

import numpy as np

from coach.fitting.files import FitInput
from policies.errors import InputError
from policies.fitting.all_out import find_all_out, fit_all_out
from policies.fitting.best_efforts import fit_best_efforts
from policies.fitting.drag import fit_drag
from policies.fitting.intervals import find_intervals, fit_intervals
from policies.fitting.result import Fit
from policies.fitting.suspects import believed
from policies.fitting.trace import Bout, whole
from policies.fitting.trials import find_trials, fit_trials
from policies.fitting.twenty_minutes import find_twenty_minutes, fit_twenty_minutes
from policies.rider import Rider

# Rides further apart than this show a fitness that has since changed.
SEASON_DAYS = 120


@dataclass(frozen=True)
class FitKind:
    title: str
    needs: str


KINDS = {
    "20min": FitKind("20-minute test", "Twenty minutes as hard as you can, ridden evenly, give FTP and CP."),
    "3mt": FitKind(
        "3-minute all-out",
        "One or several 3-minute all-out tests give CP, W′ and sprint power.",
    ),
    "intervals": FitKind(
        "Interval tests", "Interval tests with two or more rests show how quickly your W′ refills."
    ),
    "trials": FitKind(
        "Trials to exhaustion",
        "Two or more steady efforts to exhaustion, of about 3 and 12 minutes, give CP and W′.",
    ),
    "rides": FitKind(
        "Ordinary rides", "The best efforts in a few weeks of rides give an estimate of CP and W′."
    ),
    "drag": FitKind(
        "Drag", "An outdoor ride, alone and with little braking, gives drag and rolling resistance."
    ),
}


@dataclass(frozen=True)
class Marked:
    """A ride and its efforts. `problem` says why none was found."""

    ride: FitInput
    bouts: tuple[Bout, ...]
    problem: str = ""

    def with_spans(self, spans_s: list[tuple[int, int]]) -> "Marked":
        return Marked(self.ride, tuple(Bout(self.ride.trace, *span) for span in sorted(spans_s)))


@dataclass(frozen=True)
class Measurement:
    """`intervals` and `drag` need the rider. `air_density_kg_m3` overrides that of the ride's height."""

    kind: str
    rider: Rider | None
    mass_kg: float | None = None
    air_density_kg_m3: float | None = None
    rides: tuple[Marked, ...] = ()

    def marked(self, ride: FitInput) -> Marked:
        try:
            return Marked(ride, tuple(self._find(ride)))
        except InputError as error:
            return Marked(ride, (), str(error))

    def with_rides(self, rides: list[FitInput]) -> "Measurement":
        return replace(self, rides=(*self.rides, *map(self.marked, rides)))

    def with_marks(self, index: int, marked: Marked | None) -> "Measurement":
        """None takes the ride out."""
        return replace(self, rides=(*self.rides[:index], *filter(None, [marked]), *self.rides[index + 1 :]))

    @property
    def bouts(self) -> list[Bout]:
        return [bout for marked in self.rides for bout in marked.bouts]

    @property
    def days(self) -> list[date]:
        """Of the rides that are used, as far as their files tell."""
        return sorted(one.ride.started.date() for one in self.rides if one.bouts and one.ride.started)

    @property
    def when(self) -> str:
        return max(self.days, default=date.today()).isoformat()

    def fit(self) -> Fit:
        bouts, problems = self.bouts, [marked.problem for marked in self.rides if marked.problem]
        if not bouts:
            raise InputError(problems[0] if problems else f"No effort is marked. {KINDS[self.kind].needs}")
        for before, after in pairwise(bouts):
            if before.overlaps(after):
                raise InputError(f"{before.trace.name}: two efforts overlap. Move or remove one of them.")
        fit = self._fit(bouts)
        warnings = [*fit.warnings, *(f"Left out: {problem}" for problem in problems)]
        if (days := self.days) and (days[-1] - days[0]).days > SEASON_DAYS:
            warnings.append(
                f"These rides run from {days[0]} to {days[-1]}, and fitness changes in less. Use recent ones."
            )
        return replace(fit, warnings=tuple(warnings))

    def likelier_kind(self) -> str | None:
        """For rides that hold none of these tests: another kind of test that every one of them holds."""
        for kind in ("intervals", "3mt", "trials"):
            if kind == self.kind or (kind == "intervals" and not self.rider):
                continue
            other = replace(self, kind=kind, rides=()).with_rides([marked.ride for marked in self.rides])
            with suppress(InputError):
                if all(marked.bouts for marked in other.rides) and other.fit():
                    return kind
        return None

    def _find(self, ride: FitInput) -> list[Bout]:
        match self.kind:
            case "20min":
                return find_twenty_minutes(ride.trace)
            case "3mt":
                return find_all_out(ride.trace)
            case "intervals":
                assert self.rider
                return find_intervals(ride.trace, self.rider)
            case "trials":
                return find_trials(ride.trace)
        return [whole(ride.trace)]

    def _fit(self, bouts: list[Bout]) -> Fit:
        match self.kind:
            case "20min":
                return fit_twenty_minutes(bouts, self.rider)
            case "3mt":
                return fit_all_out(bouts)
            case "trials":
                return fit_trials(bouts)
            case "rides":
                return self._fit_rides(bouts)
        assert self.rider
        if self.kind == "intervals":
            return fit_intervals(bouts, self.rider)
        if len(bouts) > 1:
            raise InputError(
                "Drag changes with the day and the kit, so fit one stretch of one ride at a time."
            )
        bout = bouts[0]
        density_kg_m3 = float(np.median(bout.trace.air_density_kg_m3[bout.from_s : bout.to_s]))
        return fit_drag(bout, self.rider, self.air_density_kg_m3 or density_kg_m3)

    def _fit_rides(self, bouts: list[Bout]) -> Fit:
        traces, reasons = believed([bout.trace for bout in bouts], self.rider, self.mass_kg)
        trusted = [replace(bout, trace=trace) for bout, trace in zip(bouts, traces, strict=True) if trace]
        if not trusted:
            raise InputError(
                f"No ride can be trusted. {' '.join(reasons[:3])} Check the power meter's zero offset."
            )
        left_out = [f"Left out: {reason}" for reason in reasons]
        try:
            fit = fit_best_efforts(trusted, self.rider.mass_kg if self.rider else self.mass_kg)
        except InputError as error:
            raise InputError(" ".join([str(error), *left_out[:3]])) from error
        return replace(fit, warnings=(*fit.warnings, *left_out))
