"""How near the fits come to simulated riders: in whole seasons, and in drag from one ride."""

from dataclasses import replace

import numpy as np

from coach.cli.output import print_table
from coach.fitting.record import record
from policies.bike import BIKE_PRESETS
from policies.fitting.drag import fit_drag
from policies.fitting.ride_summary import summarise
from policies.fitting.season import fit_season
from policies.fitting.trace import whole
from policies.rider import assumed_rider
from tests.policies.fitting.seasons import Truth, dated, race, training

GUESS = replace(assumed_rider("", 72.5, 280), bike=BIKE_PRESETS["road"])
# The hills of training, and the races' seconds and road.
KINDS = {
    "Flat 25 miles": (0.006, (3300, 3500), {"hills": 0.006}),
    "Rolling": (0.04, (1200, 2400), {"hills": 0.025}),
    "Hill climbs": (0.04, (240, 1500), {"hills": 0.015, "grade": 0.08, "start_m": 900}),
}
DAYS = {
    "Calm": {"wind_m_s": 0},
    "Wind of 2 m/s": {},
    "Wind of 4 m/s": {"wind_m_s": 4},
    "Flat, 3 m/s": {"wind_m_s": 3, "hills": 0},
    "A quarter drafting": {"drafts": 0.25},
}


def one_season(kind, seed):
    """18 rides with 4 races. Form varies by 2.2% a day, and no effort in training is quite all out."""
    random, (hills, race_s, road) = np.random.default_rng(seed), KINDS[kind]
    cp_w, w_prime_s, *rest = random.uniform((220, 45, 65, 0.3, 0.2, 0.0035), (340, 95, 95, 0.4, 0.26, 0.006))
    truth, traces = Truth(cp_w, cp_w * w_prime_s, *rest), []
    if "grade" in road:
        truth = replace(truth, race_cda_m2=truth.cda_m2)
    for day in range(18):
        form, wind_m_s, number = random.normal(1, 0.022), random.uniform(0, 3), 100 * seed + day
        if day >= 6 and day % 3 == 0:
            traces.append(race(truth, number, int(random.uniform(*race_s)), form, wind_m_s=wind_m_s, **road))
        else:
            effort = int(random.choice([0, 180, 300, 720, 1200])), form * random.uniform(0.9, 1)
            traces.append(
                training(
                    truth, number, *effort, hills=hills, wind_m_s=wind_m_s, drafts=random.choice([0, 0, 0.25])
                )
            )
    rides = [summarise(trace, started, GUESS) for trace, started in dated(traces, 4)]
    rider = fit_season(rides, GUESS).found.applied_to(GUESS)
    fitted = np.array([rider.cp_w, rider.w_prime_j, rider.mass_kg + rider.bike.mass_kg, rider.bike.cda_m2])
    races = [one for one in record(rides, [], GUESS, lambda share: None) if one.ride.effort.from_the_line]
    return fitted / (cp_w, truth.w_prime_j, truth.whole_kg, truth.race_cda_m2) - 1, races


def season_row(kind):
    errors, records = zip(*(one_season(kind, seed) for seed in range(10, 15)), strict=True)
    later = [one for races in records for one in races[1:]]
    misses = [np.mean([abs(one.miss) for one in races]) for races in ([races[0] for races in records], later)]
    return [
        kind,
        *(f"{share:.1%}" for share in (*np.abs(errors).mean(axis=0), *misses)),
        f"{sum(one.inside for one in later)} of {len(later)}",
    ]


def drag_row(day):
    traces = [training(Truth(), seed, **DAYS[day]) for seed in range(20, 40)]
    fits = [fit_drag(whole(one), GUESS, float(np.median(one.air_density_kg_m3))) for one in traces]
    errors = np.abs([fit.values["bike.cda_m2"].value / Truth.cda_m2 - 1 for fit in fits])
    return [day, f"{errors.mean():.1%}", f"{errors.max():.1%}", f"{(errors < 0.03).sum()} of {len(errors)}"]


if __name__ == "__main__":
    print_table(
        [
            ["Season", "CP", "W′", "Mass", "CdA", "First race", "Later races", "In range"],
            *map(season_row, KINDS),
        ]
    )
    print_table([["Day", "Mean", "Worst", "Within 3%"], *map(drag_row, DAYS)])
