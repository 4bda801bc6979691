"""A season's fit as text, rows and a chart, the same in the terminal and in the window."""

from dataclasses import replace

import numpy as np

from coach.fitting.season import SeasonFit
from coach.fitting.values import VALUES
from coach.units import Units, clock
from policies.fitting.best_efforts import DURATIONS_S
from policies.fitting.findings import Findings, counted
from policies.fitting.meters import span
from policies.fitting.model_charts import best_power_w
from policies.fitting.result import Chart, Series, value_of
from policies.fitting.ride_summary import RideSummary
from policies.rider import Rider

VALUE_HEADINGS = ["Value", "Before", "Fitted", "Likely range", "From"]
RECORD_HEADINGS = ["Race", "Length", "Power", "Real", "Predicted", "Likely range", "Miss"]
# The points of the power-duration curve that are named.
NAMED_S = (30, 120, 300, 1200, 3600, 10_800)
_SHORTEST_S = 25


def headline(fit: SeasonFit) -> str:
    season, days = fit.season, fit.days
    between = f", {days[0].day} {days[0]:%b} to {days[-1].day} {days[-1]:%b %Y}" if days else ""
    races = f", with {counted(len(season.races), 'race')}" if season.races else ""
    return f"{counted(len(season.rides), 'ride')}{between}{races}"


def value_rows(fit: SeasonFit, rider: Rider, units: Units) -> list[list[str]]:
    """Under VALUE_HEADINGS: each fitted value, and then each that stays."""

    def rows(found: Findings, bike: str) -> list[list[str]]:
        table = []
        for key in sorted(
            found.values.keys() | found.kept.keys(),
            key=lambda key: (key in found.kept, list(VALUES).index(key)),
        ):
            unit, size = VALUES[key].scale(units)
            value = replace(VALUES[key], unit=unit, size=size)
            title = value.title + (f", {bike}" if rider.other_bikes and key.startswith("bike.") else "")
            cells = ["stays", "", f"Not known: {found.kept[key]}"] if key in found.kept else []
            if estimate := found.values.get(key):
                low, high = estimate.range
                evidence = found.evidence[key]
                cells = [
                    value.show(estimate.value),
                    f"{value.number(low)} to {value.number(high)}",
                    f"From {evidence}",
                ]
            before = value_of(rider.on_bike(bike), key)
            table.append([title, "–" if before is None else value.show(before), *cells])
        return table

    return [
        row
        for bike, found in ({fit.bike: fit.season.found} | fit.other_drag).items()
        for row in rows(found, bike)
    ]


def position_note(fit: SeasonFit) -> str:
    racing, ordinary = fit.season.positions.racing, fit.season.positions.ordinary
    if not (racing and ordinary):
        return ""
    return (
        f"Drag is that of your race position, seen in {counted(len(racing), 'ride')}. "
        f"In the others it is {VALUES['bike.cda_m2'].show(ordinary.value)}."
    )


def record_rows(fit: SeasonFit, units: Units) -> list[list[str]]:
    """Under RECORD_HEADINGS."""
    return [
        [
            one.ride.title + ("" if one.ride.effort and one.ride.effort.from_the_line else " (hard effort)"),
            units.distance(one.length_m),
            f"{one.mean_w:.0f} W",
            clock(one.real_s),
            clock(one.predicted_s),
            f"{clock(one.low_s)} to {clock(one.high_s)}",
            f"{one.miss:+z.1%}",
        ]
        for one in fit.record
    ]


def mean_miss(fit: SeasonFit) -> float | None:
    return float(np.mean([abs(one.miss) for one in fit.record])) if fit.record else None


def record_note(fit: SeasonFit) -> str:
    if not fit.record:
        return "No race to check against: that needs an all-out ride outdoors, with earlier rides before it."
    return (
        "Each race is predicted from only the 90 days before it, in still air. The mean miss is "
        f"{mean_miss(fit):.1%}, "
        f"and {sum(one.inside for one in fit.record)} of {len(fit.record)} ended in their likely range."
    )


def best_efforts(fit: SeasonFit) -> list[tuple[int, float, RideSummary]]:
    """The power-duration curve: each duration, its best power, and the ride that gave it."""
    rides = fit.season.rides
    curves_w = np.array([ride.curve_w for ride in rides])
    best = zip(DURATIONS_S.tolist(), curves_w.max(axis=0).tolist(), curves_w.argmax(axis=0), strict=True)
    return [
        (seconds, power_w, rides[holder])
        for seconds, power_w, holder in best
        if power_w > 0 and seconds >= _SHORTEST_S
    ]


def named_efforts(fit: SeasonFit) -> list[tuple[int, float, RideSummary]]:
    curve = best_efforts(fit)
    return [
        min(curve, key=lambda point: abs(point[0] - seconds))
        for seconds in NAMED_S
        if seconds < 1.1 * curve[-1][0]
    ]


def describe_effort(seconds: int, power_w: float, ride: RideSummary) -> str:
    return f"{power_w:.0f} W for {span(seconds)}: {ride.title}" + f", {ride.name}" * bool(ride.started)


def duration_chart(fit: SeasonFit, rider: Rider) -> Chart:
    """`rider` has the fitted values."""
    seconds, power_w = np.array([point[:2] for point in best_efforts(fit)]).T
    model_s = np.geomspace(120, max(seconds[-1], 3600), 80)
    series = [
        Series("Your best", seconds, power_w),
        Series("What a plan counts on", model_s, best_power_w(rider, model_s)),
    ]
    if efforts := [race.effort for race in fit.season.races if race.effort]:
        raced_s, raced_w = np.array([(one.duration_s, one.mean_w) for one in efforts]).T
        series.append(Series("Races", raced_s, raced_w, dots=True))
    return Chart("Power against duration", "Duration", "W", tuple(series), durations=True)
