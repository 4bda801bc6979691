"""All that a solve depends on, apart from the course and the rider."""

from dataclasses import dataclass
from typing import Literal

from policies.errors import InputError, require_choice, require_range
from policies.forecast import Forecast

PHYSICS = ("road", "computrainer", "game")
METHODS = ("held", "four-mode")
STYLES = ("race", "triathlon", "limit")
Style = Literal["race", "triathlon", "limit"]


@dataclass(frozen=True)
class Settings:
    """How a course is ridden and solved, in SI units. A share is from 0 to 1.

    A value out of range, or an unknown choice, raises InputError. The fields' names are keys in stored
    files, so a new one goes last and has a default.
    """

    physics: Literal["road", "computrainer", "game"] = "road"
    method: Literal["held", "four-mode"] = "held"
    hold_m: float = 100.0
    # None: the rider's own top speed.
    max_speed_m_s: float | None = None
    # None: from the course's altitude and `temperature_c`.
    air_density_kg_m3: float | None = None
    temperature_c: float = 20.0
    # For a course whose heights are only relative: the altitude of its start.
    altitude_m: float | None = None
    # At the rider's height. With no direction, or no coordinates, it is a headwind all the way.
    wind_m_s: float = 0.0
    wind_from_deg: float | None = None
    # The sideways acceleration that the rider will use in a corner, in g. 0 ignores corners.
    grip_g: float = 0.5
    laps: int = 1
    # The part to ride, measured along all the laps.
    from_m: float = 0.0
    to_m: float | None = None
    start_speed_m_s: float = 1.0
    # The share of W′ to have left at the finish.
    reserve: float = 0.0
    # The share of CP to plan with. None: from the ride's length.
    intensity: float | None = None
    # None: `race` if any of the next three is given, and else `limit`. Read it as `plan_style`.
    style: Style | None = None
    goal_time_s: float | None = None
    # Normalized power as a share of FTP.
    intensity_factor: float | None = None
    max_power_w: float | None = None
    # Relative humidity, as a share.
    humidity: float = 0.0
    # To altitude and heat. None: not, except that in a `limit` plan they then change only the air.
    acclimatised: bool | None = None
    # It takes the place of the wind, temperature and humidity above.
    forecast: Forecast | None = None
    # The share of a forecast's wind, which is at 10 m, that reaches the rider.
    shelter: float = 0.5
    # For a course with no coordinates: the wind is ahead for the first half of each lap, and then behind.
    out_and_back: bool = False

    @property
    def plan_style(self) -> Style:
        own_terms = (self.goal_time_s, self.intensity_factor, self.max_power_w)
        return self.style or ("limit" if own_terms == (None, None, None) else "race")

    def __post_init__(self) -> None:
        require_choice("physics", self.physics, PHYSICS)
        require_choice("method", self.method, METHODS)
        require_choice("style", self.plan_style, STYLES)
        require_range("The humidity", self.humidity * 100, 0, 100, "%")
        require_range(
            "Shelter", self.shelter, 0, 1, hint="It is the share of the wind that reaches the rider."
        )
        require_range("The hold", self.hold_m, 10, 2000, "m")
        if self.max_speed_m_s is not None:
            require_range("The top speed", self.max_speed_m_s * 3.6, 10, 130, "km/h")
        if self.air_density_kg_m3 is not None:
            require_range("Air density", self.air_density_kg_m3, 0.5, 1.6, "kg/m³")
        require_range("The temperature", self.temperature_c, -30, 55, "°C")
        if self.altitude_m is not None:
            require_range("The altitude", self.altitude_m, -500, 6000, "m")
        require_range("The wind", self.wind_m_s * 3.6, -100, 100, "km/h")
        if self.wind_from_deg is not None:
            require_range("The wind's direction", self.wind_from_deg, 0, 360, "degrees")
        if self.grip_g != 0:
            require_range("Grip", self.grip_g, 0.1, 1.2, "g", "0 ignores corners.")
        require_range("The number of laps", self.laps, 1, 1000)
        if self.laps % 1:
            raise InputError(f"laps is {self.laps:g}, but must be whole. For part of a lap, set to_m.")
        require_range("The start of the part to ride", self.from_m / 1000, 0, 1000, "km")
        if self.to_m is not None and not self.to_m > self.from_m:
            raise InputError("The part to ride must end after it starts.")
        require_range("The starting speed", self.start_speed_m_s * 3.6, 1.8, 130, "km/h")
        require_range("The reserve", self.reserve, 0, 0.95, hint="It is a share of W′: write 30% as 0.3.")
        if self.intensity is not None:
            require_range(
                "Intensity", self.intensity, 0.4, 1.2, hint="It is a share of CP: write 85% as 0.85."
            )
        self._check_own_terms()

    def _check_own_terms(self) -> None:
        if self.goal_time_s is not None:
            require_range("The goal time", self.goal_time_s, 5, 48 * 3600, "s", "Write H:MM:SS or MM:SS.")
        if self.intensity_factor is not None:
            hint = "It is a share of FTP: write 85% as 0.85."
            require_range("The intensity factor", self.intensity_factor, 0.3, 2, hint=hint)
        if self.max_power_w is not None:
            require_range("The max power", self.max_power_w, 30, 3000, "W")
        aim = "a goal time" if self.goal_time_s else "an intensity factor" if self.intensity_factor else ""
        if self.style == "limit" and aim:
            raise InputError(
                f"The limit style holds nothing back, which contradicts {aim}. Choose the race style, or "
                "leave one of the two out."
            )
        other = aim or ("a max power" if self.max_power_w else f"the {self.plan_style} style")
        if self.method == "four-mode" and (self.plan_style != "limit" or self.max_power_w):
            raise InputError(
                f"The four-mode method makes only the paper's limit plan, which contradicts {other}. Choose "
                "the held method, or leave one of the two out."
            )
