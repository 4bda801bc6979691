"""`derny fit season`: what it prints."""

from typing import Any

import click

from coach.cli.output import print_table
from coach.fitting import season_words as words
from coach.fitting.season import SeasonFit
from coach.fitting.words import short_keys
from coach.units import METRIC
from policies.fitting.result import value_of
from policies.rider import Rider

_KEYS = ("cp_w", "w_prime_j", "endurance_exponent", "mass_kg", "bike.cda_m2", "bike.crr")


def season_json(fit: SeasonFit, rider: Rider) -> dict[str, Any]:
    """`rider` has the fitted values. One that the rides cannot tell is as it was, and named in `kept`."""
    season, found, rider = fit.season, fit.season.found, rider.on_bike(fit.bike)
    return {
        **short_keys({key: value_of(rider, key) for key in (*_KEYS, *found.values)}),
        "whole_mass_kg": round(rider.mass_kg + rider.bike.mass_kg, 3),
        "ordinary_cda_m2": season.positions.ordinary and season.positions.ordinary.value,
        "errors": short_keys({key: estimate.error for key, estimate in found.values.items()}),
        "ranges": short_keys({key: estimate.range for key, estimate in found.values.items()}),
        "evidence": short_keys({key: found.evidence[key] for key in found.values}),
        "kept": short_keys(found.kept),
        "rides": [ride.name for ride in season.rides],
        "race_position_rides": [ride.name for ride in season.positions.racing],
        "left_out": [vars(one) for one in fit.left_out],
        "efforts": [
            {"file": race.name, "from_s": race.effort.from_s, "to_s": race.effort.to_s}
            for race in season.races
            if race.effort
        ],
        "tests": [
            {"file": ride.name, "duration_s": seconds, "power_w": power_w}
            for seconds, power_w, ride in words.named_efforts(fit)
        ],
        "record": [
            {
                "file": one.ride.name,
                "date": one.ride.started and one.ride.started.date().isoformat(),
                **{
                    key: getattr(one, key)
                    for key in (
                        "from_s",
                        "to_s",
                        "length_m",
                        "real_s",
                        "predicted_s",
                        "low_s",
                        "high_s",
                        "miss",
                        "rides_before",
                    )
                },
            }
            for one in fit.record
        ],
        "mean_miss": words.mean_miss(fit),
    }


def print_season(fit: SeasonFit, before: Rider) -> None:
    click.echo(f"{words.headline(fit)}\n")
    rows = words.value_rows(fit, before, METRIC)
    print_table([row[:4] for row in (words.VALUE_HEADINGS, *rows)])
    click.echo()
    for line in filter(
        None, (*(f"{row[0]}: {row[4][0].lower()}{row[4][1:]}." for row in rows), words.position_note(fit))
    ):
        click.echo(line)
    click.echo()
    if fit.record:
        print_table([words.RECORD_HEADINGS, *words.record_rows(fit, METRIC)])
    click.echo(words.record_note(fit))
