"""What a coach should know about a road before trusting a plan for it."""

import numpy as np

from policies.corners import is_velodrome
from policies.course import Course, no_loop_warning
from policies.doubts import doubtful
from policies.physics import Physics
from policies.settings import Settings

_LISTED_RAMPS = 4


def cautions(course: Course, settings: Settings, physics: Physics) -> list[str]:
    found = _steep_ramps(course, settings, physics)
    located = course.latitude_deg is not None
    if settings.wind_m_s and settings.physics == "computrainer":
        found.append("CompuTrainer physics has no air, so the wind is left out.")
    elif settings.wind_m_s and settings.physics == "game":
        found.append("An indoor game has no wind, so it is left out.")
    elif settings.wind_m_s and settings.wind_from_deg is not None and not (located or settings.out_and_back):
        found.append("The course has no coordinates, so the wind counts as a headwind all the way.")
    elif settings.wind_m_s and settings.wind_from_deg is None and located and not settings.forecast:
        found.append("The wind has no direction, so it counts as a headwind all the way.")
    if settings.laps > 1:
        found += no_loop_warning(course)
    if settings.physics == "road" and settings.grip_g and is_velodrome(course):
        found.append(
            "The course looks like a velodrome, so its bends count as banked and are ridden without braking. "
            "If they are flat, set a speed limit on the Plan page's Course tab."
        )
    if settings.physics != "road" and course.speed_limit_m_s is not None:
        found.append("Nobody brakes on a trainer, so the course's speed limits are left out.")
    if settings.to_m is not None and settings.to_m > course.length_m * settings.laps + 1:
        found.append(
            f"The course ends at km {course.length_m * settings.laps / 1000:.2f}, so the plan does too."
        )
    return found


def _steep_ramps(course: Course, settings: Settings, physics: Physics) -> list[str]:
    road, steep = physics.road, np.flatnonzero(physics.too_steep)
    # A likely tunnel or bridge has its own warning, and needs levelling, not a lower gear.
    for doubt in doubtful(course) if len(steep) else ():
        at_m = (road.edges_m[steep] + settings.from_m) % course.length_m
        steep = steep[(doubt.kind == "noise") | (at_m < doubt.from_m) | (at_m > doubt.to_m)]
    if not len(steep):
        return []
    ramps = np.split(steep, np.flatnonzero(np.diff(road.edges_m[steep]) > 100) + 1)
    worst = sorted(ramps, key=lambda ramp: -road.grade[ramp].sum())[:_LISTED_RAMPS]
    places = [
        f"km {road.edges_m[ramp[0]] / 1000:.2f} to {road.edges_m[ramp[-1] + 1] / 1000:.2f} "
        f"({road.grade[ramp].max():.0%})"
        for ramp in sorted(worst, key=lambda ramp: ramp[0])
    ]
    if len(ramps) > len(worst):
        places.append(f"{len(ramps) - len(worst)} more")
    return [
        f"Too steep to ride at CP in the lowest gear: {', '.join(places)}. "
        "The plan spends W′ there, and walks if it must. A lower gear would help."
    ]
