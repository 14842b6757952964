"""Emissivity of the cloudless sky.

Temperatures are in °C, vapour pressure and station pressure in hPa, solar time in hours.
In the equations T is the air temperature in K and Td the dew point in °C.
"""

import numpy as np

from .air import ZERO_CELSIUS
from .arrays import Array, where
from .radiation import black_body


def linear(dew_point: Array, a: float = 0.741, b: float = 0.0062) -> Array:
    """ε0 = a + b Td. The defaults are Berdahl and Fromberg's (1982, eq. 11) night values."""
    return a + b * dew_point


def quadratic(dew_point: Array, a: float = 0.711, b: float = 0.56, c: float = 0.73) -> Array:
    """ε0 = a + b (Td/100) + c (Td/100)², for any dew point: see `berdahl_martin`."""
    x = dew_point / 100
    return a + x * (b + c * x)


def berdahl_martin(dew_point: Array, a: float = 0.711, b: float = 0.56, c: float = 0.73) -> Array:
    """ε0 = 0.711 + 0.56 (Td/100) + 0.73 (Td/100)² (Berdahl and Martin 1984, eq. 2).

    A 24-hour mean, for dew points of −20 to 30 °C. Td is held at the parabola's vertex,
    −38.4 °C, below which drier air would seem to emit more.
    """
    vertex = -50 * b / c if c > 0 else -np.inf
    return quadratic(np.maximum(dew_point, vertex), a, b, c)


def martin_berdahl(dew_point: Array, solar_time: Array, pressure: Array) -> Array:
    """ε0 = `berdahl_martin` + 0.013 cos(2π t/24) + 0.00012 (P − 1000).

    Martin and Berdahl (1984), eqs. 1-3, for dew points of −20 to 30 °C.
    """
    hour_term = 0.013 * np.cos(solar_time * (np.pi / 12))
    return berdahl_martin(dew_point) + hour_term + pressure_term(pressure)


def pressure_term(pressure: Array) -> Array:
    """Δε = 0.00012 (P − 1000) (Martin and Berdahl 1984, eq. 3)."""
    return 0.00012 * (pressure - 1000)


def berdahl_fromberg(dew_point: Array, daytime: Array) -> Array:
    """ε0 = 0.741 + 0.0062 Td at night, 0.727 + 0.0060 Td by day.

    Berdahl and Fromberg (1982), eqs. 11 and 13, for dew points of −20 to 22 °C.
    """
    return where(daytime, linear(dew_point, 0.727, 0.0060), linear(dew_point))


def clark_allen(dew_point: Array, freezing_point: float = 273.0) -> Array:
    """ε0 = 0.787 + 0.764 ln((Td + 273)/273) (Berdahl and Fromberg 1982, eq. 3).

    EnergyPlus writes 273.15 for 273.
    """
    return 0.787 + 0.764 * np.log((dew_point + freezing_point) / freezing_point)


def angstrom(vapour_pressure: Array, a: float = 0.806, b: float = 0.236, c: float = 0.092) -> Array:
    """ε0 = a − b exp(−c e) (Berdahl and Fromberg 1982, eq. 1)."""
    return a - b * np.exp(-c * vapour_pressure)


def brunt(vapour_pressure: Array, a: float = 0.52, b: float = 0.065) -> Array:
    """ε0 = a + b √e (Berdahl and Fromberg 1982, eq. 2). The defaults are Brunt's of 1932."""
    return a + b * np.sqrt(vapour_pressure)


def idso(
    vapour_pressure: Array,
    air_temperature: Array,
    a: float = 0.70,
    b: float = 5.95e-5,
    c: float = 1500.0,
) -> Array:
    """ε0 = a + b e exp(c/T) (Idso 1981; eq. 3 of the 2019 EnergyPlus note)."""
    return a + b * vapour_pressure * np.exp(c / (air_temperature + ZERO_CELSIUS))


def swinbank(air_temperature: Array) -> Array:
    """ε0 = 9.365e-6 T² (Swinbank 1963)."""
    return 9.365e-6 * (air_temperature + ZERO_CELSIUS) ** 2


def idso_jackson(air_temperature: Array) -> Array:
    """ε0 = 1 − 0.261 exp(−7.77e-4 (273 − T)²) (Idso and Jackson 1969)."""
    return 1 - 0.261 * np.exp(-7.77e-4 * (273 - (air_temperature + ZERO_CELSIUS)) ** 2)


def brutsaert(
    vapour_pressure: Array, air_temperature: Array, a: float = 1.24, b: float = 7.0
) -> Array:
    """ε0 = 1.24 (e/T)^(1/7) (Brutsaert 1975)."""
    return a * np.power(vapour_pressure / (air_temperature + ZERO_CELSIUS), 1 / b)


def precipitable_water(vapour_pressure: Array, air_temperature: Array) -> Array:
    """w = 46.5 e/T, in cm (Prata 1996)."""
    return 46.5 * vapour_pressure / (air_temperature + ZERO_CELSIUS)


def prata(vapour_pressure: Array, air_temperature: Array, a: float = 1.2, b: float = 3.0) -> Array:
    """ε0 = 1 − (1 + w) exp(−√(1.2 + 3 w)), with w the `precipitable_water` (Prata 1996)."""
    water = precipitable_water(vapour_pressure, air_temperature)
    return 1 - (1 + water) * np.exp(-np.sqrt(a + b * water))


def dilley_obrien(
    vapour_pressure: Array,
    air_temperature: Array,
    a: float = 59.38,
    b: float = 113.7,
    c: float = 96.96,
) -> Array:
    """ε0 σT⁴ = 59.38 + 113.7 (T/273.16)⁶ + 96.96 √(w / 2.5 cm) (Dilley and O'Brien 1998)."""
    water = precipitable_water(vapour_pressure, air_temperature)
    warmth = (air_temperature + ZERO_CELSIUS) / 273.16
    return (a + b * warmth**6 + c * np.sqrt(water / 2.5)) / black_body(air_temperature)
