"""A material under a sky of two bands. Temperatures in °C, wavelengths in µm, fluxes in W/m².

Outside the 8-13 µm window the sky is black at air temperature (Berdahl and Fromberg 1982), so
all of the net longwave loss passes through the window. Three numbers then describe a material:
its solar reflectance, and its emissivity inside and outside the window.
"""

import numpy as np

from . import sun
from .arrays import Array, elementwise
from .radiation import black_body
from .spectral import band_emission

_SETTLING_RANGE = (-150.0, 350.0)
"""K above the air: wider than any surface in sunshine or under the sky can go."""
_HALVINGS = 22


def power_at_air_temperature(
    net_longwave: Array, sunlight: Array, emissivity: float, solar_reflectance: float
) -> Array:
    """P = εw N − (1 − ρ) G for a horizontal surface, with εw its emissivity in the window.

    It is linear, so it holds for monthly means as it does for hours. A perfect reflector has a
    power even where the sunlight is unknown.
    """
    if solar_reflectance == 1:
        return emissivity * net_longwave
    return emissivity * net_longwave - (1 - solar_reflectance) * sunlight


def emission_outside_window(temperature: Array) -> Array:
    """(1 − fw) σ T⁴."""
    return black_body(temperature) - band_emission(temperature)


def settling_depression(
    power: Array,
    air_temperature: Array,
    emissivity: float,
    outside_emissivity: float | None,
    convection: float,
) -> Array:
    """T − Tr in K for an insulated surface that rejects `power` at air temperature T.

    It solves P + εw (Bw(Tr) − Bw(T)) + εo (Bo(Tr) − Bo(T)) + h (Tr − T) = 0, where Bw and Bo are
    a black body's emission inside and outside the window. Without εo the surface is grey.
    NaN where there is no balance.
    """
    if outside_emissivity is None:
        outside_emissivity = emissivity

    def shed(temperature: np.ndarray) -> np.ndarray:
        inside = band_emission(temperature)
        outside = black_body(temperature) - inside
        return emissivity * inside + outside_emissivity * outside + convection * temperature

    def solve(power: np.ndarray, air: np.ndarray) -> np.ndarray:
        wanted = shed(air) - power
        low, high = (air + offset for offset in _SETTLING_RANGE)
        balances = (shed(low) < wanted) & (wanted < shed(high))
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            too_warm = shed(middle) > wanted
            low, high = np.where(too_warm, low, middle), np.where(too_warm, middle, high)
        return np.where(balances, air - (low + high) / 2, np.nan)

    return elementwise(solve, power, air_temperature)


def daylight_share(lat: np.ndarray, day_of_year: np.ndarray) -> np.ndarray:
    """The share of a day for which the sun is up, from cos ω = −tan φ tan δ at sunset."""
    cos_sunset = -np.tan(np.radians(lat)) * np.tan(sun.declination(day_of_year))
    return np.arccos(np.clip(cos_sunset, -1, 1)) / np.pi
