"""Race plans on five real courses for three riders: how rideable each is, and how near to IPOPT's optimum."""

from itertools import product

import numpy as np

from coach.cli.output import print_table
from coach.formats.courses import load_course
from policies.rider import assumed_rider
from policies.settings import Settings
from policies.solve import solve
from tests.conftest import SHARED
from tests.peers import integrator, ipopt
from tests.policies.cases import CLUB, peak_target_w

COURSES = (
    "riderman_tt.gpx",
    "tokyo2020_itt_lon_lat_ele.csv",
    "gravenhurst_40k.3dc",
    "johannesburg_947.gpx",
    "ironman_kona.3dc",
)
RIDERS = assumed_rider("Light", 55, 200), CLUB, assumed_rider("Heavy", 95, 320)
HEADS = "Least W′", "Peak / NP", "VI", "Changes a minute", "Finish / NP", "Over IPOPT", "Promise"


def figures(policy):
    plan, cost = policy.plan, policy.cost
    ridden_s = integrator.ride_plan(policy).time_s
    best = ipopt.optimum(policy.planned_rider, policy.road, race=ipopt.Race(cost.normalized_power_w, plan))
    return [
        f"{cost.lowest_early_w_prime_share:.0%}",
        f"{peak_target_w(plan) / cost.normalized_power_w:.2f}",
        f"{cost.variability_index:.3f}",
        f"{60 * np.count_nonzero(np.diff(plan.target_w)) / plan.finish_time_s:.2f}",
        f"{plan.target_w[-1] / cost.normalized_power_w:.2f}",
        f"{ridden_s / best.finish_time_s - 1:.2%}",
        f"{plan.finish_time_s / ridden_s - 1:+.3%}",
    ]


def main():
    rows = [["", "", *HEADS]]
    for name, rider in product(COURSES, RIDERS):
        policy = solve(load_course(SHARED / "files" / "courses" / name), rider, Settings(style="race"))
        rows.append([name, rider.name, *figures(policy)])
    print_table(rows)


if __name__ == "__main__":
    main()
