"""`derny fit`: a rider from tests or rides."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from coach.cli.output import json_option, print_json, print_table, tell, warn
from coach.files.text import one_line
from coach.fitting import words
from coach.fitting.files import read_rides
from coach.fitting.measurement import KINDS, Measurement
from coach.fitting.values import VALUES, doubts_about, fitted_rider, new_rider, rounded
from coach.formats.courses import load_course
from coach.formats.riders import load_rider, save_rider
from coach.units import METRIC, clock
from policies.course import Course
from policies.errors import InputError, require_range
from policies.fitting.result import Fit
from policies.marginal_gains import DEFAULT_COURSE, Worth, worth_of_errors
from policies.rider import Origin, Rider
from policies.settings import Settings

_EFFORT = re.compile(r"(?:(.+)@)?([^@-]+)-([^@-]+)")
# Drag does not depend on CP, but a rider must have one. This one is never saved.
_ANY_CP_W_KG = 3.0
_ANY_MASS_KG = 75.0


@click.command()
@click.argument("kind", type=click.Choice(["season", *KINDS], case_sensitive=False))
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--mass", "mass_kg", type=float, metavar="KG", help="The rider's mass, without the bike.")
@click.option("--rider", "rider_name", metavar="RIDER", help="Whose other values to keep; intervals need it.")
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), metavar="RIDER", help="The rider file to write."
)
@click.option("--update", is_flag=True, help="Change the rider that -o names, and keep their other values.")
@click.option("--name", help="The name of the rider in the file.")
@click.option(
    "--effort",
    "efforts",
    multiple=True,
    metavar="[FILE@]FROM-TO",
    help="Use this stretch, such as 10:05-13:05, in place of the efforts found in that file. Give one for "
    "each effort. FILE is its name or number, and may be left out if there is only one.",
)
@click.option(
    "--air-density", type=float, metavar="KG_M3", help="For drag. By default, from the ride's height."
)
@click.option(
    "--course", help=f"Where to price the uncertainty in seconds. [{DEFAULT_COURSE}; none for a season]"
)
@click.option("--plot", type=click.Path(path_type=Path), metavar="PNG", help="Draw the efforts and the fit.")
@json_option
def command(
    kind: str,
    files: tuple[Path, ...],
    mass_kg: float | None,
    rider_name: str | None,
    output: Path | None,
    update: bool,
    name: str | None,
    efforts: tuple[str, ...],
    air_density: float | None,
    course: str | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Measure a rider from FILES, which are rides or folders of rides. The efforts are found unaided.

    \b
    season     power, drag and weight from a season of rides or an account's zip, with past races predicted
    20min      FTP and CP, from a 20-minute test
    3mt        CP, W′ and highest power, from 3-minute all-out tests
    intervals  the recovery line a and b, from interval tests
    trials     CP and W′, from two or more efforts to exhaustion
    rides      an estimate of CP and W′, from ordinary rides
    drag       CdA and rolling resistance, from an outdoor ride
    """
    before = _starting_rider(kind, rider_name, output, update, mass_kg)
    # Refuse the options before the slow part.
    Settings(air_density_kg_m3=air_density)
    road = load_course(course or DEFAULT_COURSE)
    if plot and plot.suffix.lower() != ".png":
        raise InputError(f"--plot draws a PNG, so {plot} must end in .png.")
    if kind == "season":
        if efforts or air_density:
            raise InputError(
                "A season's fit finds each ride's efforts and air itself. Leave out --effort and "
                "--air-density."
            )
        _fit_season(files, before, mass_kg, name, output, road if course else None, plot, as_json)
        return
    rides, notes = read_rides(files, strict=kind != "rides")
    warn(notes)
    stand_in = new_rider("", mass_kg, _ANY_CP_W_KG * mass_kg) if mass_kg and kind == "drag" else None
    measurement = _corrected(
        Measurement(kind, before or stand_in, mass_kg, air_density).with_rides(rides), efforts
    )
    for marked in measurement.rides:
        if marked.problem and marked.ride.named:
            other = measurement.likelier_kind()
            way = f"It looks like another kind of test: try `derny fit {other}`. " if other else ""
            raise InputError(f"{marked.problem} {way}If the test is in it, mark it with --effort FROM-TO.")
        if kind != "rides":
            warn(f"{marked.ride.trace.name}: {note}" for note in marked.ride.notes)
    fit = measurement.fit()

    rider = measurement.rider
    if rider is None and mass_kg:
        rider = new_rider(output.stem if output else "", mass_kg, fit.values["cp_w"].value)
    if rider:
        rider = fitted_rider(replace(rider, name=one_line(name or "") or rider.name), fit, measurement.when)
    if before and rider:
        fit = replace(fit, warnings=(*fit.warnings, *doubts_about(before, rider)))
    warn(fit.warnings)
    if plot:
        from coach.ui.rider.picture import save_picture

        save_picture(measurement, fit, plot)
    if output and rider and fit.values:
        save_rider(rider, output)
        tell(f"Saved {output}.")
    priced = _priced(fit, rider if before or not stand_in else None, road)
    if as_json:
        print_json(_as_json(measurement, fit, priced))
    else:
        _print(measurement, fit, priced)
    if output and not fit.values:
        raise InputError(f"{output} is not written, since these tests give no value to put in it yet.")
    if not output:
        tell("Nothing is saved without -o RIDER.")


def _fit_season(
    files: tuple[Path, ...],
    before: Rider | None,
    mass_kg: float | None,
    name: str | None,
    output: Path | None,
    course: Course | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    from coach.cli.fit_season import print_season, season_json
    from coach.cli.solving import compile_notice, progress_bar
    from coach.fitting.season import fit_season_files
    from coach.fitting.season_words import duration_chart

    start = before or new_rider(
        output.stem if output else "", mass_kg or _ANY_MASS_KG, _ANY_CP_W_KG * (mass_kg or _ANY_MASS_KG)
    )
    with compile_notice(), progress_bar("Reading the rides", delay_s=1) as progress:
        season = fit_season_files(files, start, progress)
    found = season.season.found
    warnings = [*(f"Left out: {one.reason}" for one in season.left_out), *season.warnings]
    warn(warnings)
    if not before and "cp_w" in found.kept:
        raise InputError(
            f"These rides give no CP: {found.kept['cp_w']}. For drag and weight alone, give --rider RIDER."
        )
    rider = replace(season.applied_to(start), name=one_line(name or "") or start.name)
    fit = Fit("", found.values, (duration_chart(season, rider),))
    if plot:
        from coach.ui.rider.picture import save_picture

        save_picture(Measurement("rides", rider), fit, plot)
    if output:
        save_rider(rider, output)
    priced = _priced(fit, rider.on_bike(season.bike), course) if course else None
    if as_json:
        print_json(season_json(season, rider) | {"worth": _worth_json(priced), "warnings": warnings})
    else:
        print_season(season, start)
        if priced:
            click.echo()
            print_table([[VALUES[key].title, words.seconds(priced, key)] for key in fit.values])
            click.echo(words.worth_note(priced))
    tell(f"Saved {output}." if output else "Nothing is saved without -o RIDER.")


def _starting_rider(
    kind: str, rider_name: str | None, output: Path | None, update: bool, mass_kg: float | None
) -> Rider | None:
    """Naming one file as both --rider and -o asks for it to change, as --update does."""
    if update and not output:
        raise InputError("--update needs -o RIDER, the file to change.")
    if output and output.is_file():
        same = rider_name is not None and Path(rider_name).resolve() == output.resolve()
        if not same and (rider_name or not update):
            way = "Name it as --rider too" if rider_name else "Add --update"
            raise InputError(
                f"{output} exists, and is left as it is. {way} to put the fit into it and keep its other "
                "values, or choose another name."
            )
        rider_name = str(output)
    if mass_kg is not None:
        require_range("--mass", mass_kg, 20, 250, "kg")
    if rider_name:
        rider = load_rider(rider_name)
        if mass_kg is None or math.isclose(mass_kg, rider.mass_kg):
            return rider
        return replace(rider, mass_kg=mass_kg, origins=rider.origins | {"mass_kg": Origin("entered")})
    if kind == "intervals":
        raise InputError(
            "Interval tests rest on the rider's CP and W′. Fit those first, and give --rider RIDER."
        )
    if kind == "drag" and output:
        raise InputError("Drag alone does not make a rider. Give --rider RIDER, or leave out -o.")
    if mass_kg is None and (output or kind == "drag"):
        raise InputError("The rider's mass is missing. Give --mass KG, or --rider RIDER.")
    return None


def _corrected(measurement: Measurement, efforts: tuple[str, ...]) -> Measurement:
    spans_s: dict[int, list[tuple[int, int]]] = {}
    for effort in efforts:
        match = _EFFORT.fullmatch(effort.strip())
        from_s, to_s = map(words.parse_clock, match.group(2, 3)) if match else (None, None)
        if not match or from_s is None or to_s is None:
            raise InputError(
                f"--effort {effort} is not a stretch. Write it as 10:05-13:05, or as test.fit@605-785."
            )
        named = [
            index
            for index, marked in enumerate(measurement.rides)
            if match[1] in (None, str(index + 1), marked.ride.path.name) or Path(match[1]) == marked.ride.path
        ]
        if len(named) != 1:
            raise InputError(
                f"--effort {effort} must name one of the {len(measurement.rides)} files, by name or number, "
                f"as in 1@{match[2]}-{match[3]}."
            )
        spans_s.setdefault(named[0], []).append((from_s, to_s))
    for index, spans in spans_s.items():
        measurement = measurement.with_marks(index, measurement.rides[index].with_spans(spans))
    return measurement


def _priced(fit: Fit, rider: Rider | None, course: Course) -> Worth | None:
    if not fit.values:
        return None
    if rider is None:
        needed = "--mass" if "cp_w" in fit.values else "--rider"
        tell(f"Give {needed} to see what the uncertainty is worth in seconds.")
        return None
    from coach.cli.solving import compile_notice

    with compile_notice():
        return worth_of_errors(fit, rider, course)


def _worth_json(priced: Worth | None) -> dict[str, Any] | None:
    if priced is None:
        return None
    return {
        "course": priced.course,
        "time_s": priced.finish_time_s,
        "seconds": words.short_keys(priced.seconds),
    }


def _as_json(measurement: Measurement, fit: Fit, priced: Worth | None) -> dict[str, Any]:
    rider = measurement.rider
    given = (
        {"cp_w": rider.cp_w, "w_prime_j": rider.w_prime_j}
        if rider and measurement.kind == "intervals"
        else {}
    )
    return {
        **given,
        **words.short_keys(rounded(fit)),
        **fit.details,
        "errors": words.short_keys({key: estimate.error for key, estimate in fit.values.items()}),
        "worth": _worth_json(priced),
        "efforts": [
            {"file": one.trace.name, "from_s": one.from_s, "to_s": one.to_s} for one in measurement.bouts
        ],
        "tests": fit.tests,
        "warnings": fit.warnings,
    }


def _print(measurement: Measurement, fit: Fit, priced: Worth | None) -> None:
    if measurement.kind not in ("rides", "drag"):
        rows = [
            [
                bout.trace.name,
                f"{clock(bout.from_s)}-{clock(bout.to_s)}",
                clock(bout.duration_s),
                f"{bout.mean_power_w:.0f} W",
            ]
            for bout in measurement.bouts
        ]
        print_table([["File", "Effort", "Duration", "Mean"], *rows])
        click.echo()
    if measurement.kind not in ("trials", "20min") and (tests := words.each_test(fit)):
        print_table(tests)
        click.echo()
    rows = [
        [VALUES[key].title, VALUES[key].show_estimate(estimate), words.seconds(priced, key) if priced else ""]
        for key, estimate in fit.values.items()
    ]
    if rows:
        print_table(rows, text_columns=2)
    for line in filter(None, (words.details(fit, METRIC), priced and words.worth_note(priced))):
        click.echo(line)
