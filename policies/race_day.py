"""The road as one rider will meet it: a forecast and the heat depend on when they reach each place."""

from functools import partial
from typing import Any

import numpy as np

from policies.air import MILD_C
from policies.course import Course
from policies.physics import Physics
from policies.rider import Rider
from policies.road import Road, lay_road
from policies.settings import Settings
from policies.styles import budget_w

# A game has no need of brakes.
GAME_TOP_SPEED_M_S = 25.0
_TIMING_POINTS = 41


def road_for(course: Course, rider: Rider, settings: Settings) -> Road:
    top_m_s = settings.max_speed_m_s or (
        GAME_TOP_SPEED_M_S if settings.physics == "game" else rider.top_speed_m_s
    )
    road = lay_road(course, settings, top_m_s)
    if settings.forecast is None and (road.cp_share is None or settings.temperature_c <= MILD_C):
        return road
    # A steady ride is within minutes of the plan, and a forecast goes by the hour. The second ride is in
    # the weather that the first one met.
    at_m, duration_s = np.linspace(0, road.length_m, _TIMING_POINTS), road.length_m / 10
    for _ in range(2):
        asked_w = settings.intensity_factor and settings.intensity_factor * rider.threshold_w
        power_w = asked_w or budget_w(rider, settings, duration_s) * (settings.intensity or 1)
        time_s = Physics(rider, road).ride(at_m, np.full(len(at_m) - 1, power_w)).time_s
        duration_s = settings.goal_time_s or float(time_s[-1])
        arrival_s: Any = partial(np.interp, xp=at_m, fp=time_s * duration_s / time_s[-1])
        road = lay_road(course, settings, top_m_s, arrival_s)
    return road
