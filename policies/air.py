"""The air's density, and what altitude and heat take from a rider's CP. docs/weather.md has the sources."""

import numpy as np

from policies.arrays import Floats

LAPSE_C_PER_M = 0.0065
# Above this, the loss grows as a square, through the loss measured outdoors at 36 °C.
MILD_C = 20.0
_LOSS_AT_36_C = {False: 0.16, True: 0.02}
_MOST_HEAT_LOSS = 0.30
# The body takes this long to heat through, so a hill climb loses little.
_WARMING_S = 20 * 60


def standard_pressure_pa(altitude_m: Floats) -> Floats:
    return 101_325 * (1 - 2.25577e-5 * np.clip(altitude_m, -500, 9000)) ** 5.25588


def density_kg_m3(pressure_pa: Floats, temperature_c: Floats | float, humidity: Floats | float) -> Floats:
    """Water vapour, at the pressure that Magnus's formula gives, is 37.8% lighter than dry air."""
    vapour_pa = humidity * 610.94 * np.exp(17.625 * temperature_c / (243.04 + temperature_c))
    return (pressure_pa - 0.378 * vapour_pa) / (287.05 * (temperature_c + 273.15))


def altitude_share(altitude_m: Floats, acclimatised: bool) -> Floats:
    """Of CP at sea level: Townsend's curve on arrival, and Bassett's after some weeks."""
    km = np.clip(altitude_m / 1000, 0, 5.5)
    on_arrival = 1.0025 - 0.027 * km - 0.0157 * km**2 + 0.0016 * km**3
    settled = 1 - 0.019 * km - 0.0112 * km**2
    return np.minimum(np.maximum(on_arrival, settled) if acclimatised else on_arrival, 1)


def heat_share(temperature_c: Floats | float, ridden_s: Floats, acclimatised: bool) -> Floats:
    """Of CP on a mild day."""
    loss = _LOSS_AT_36_C[acclimatised] * (np.maximum(temperature_c - MILD_C, 0) / (36 - MILD_C)) ** 2
    return 1 - np.minimum(loss, _MOST_HEAT_LOSS) * np.minimum(ridden_s / _WARMING_S, 1)
