"""The `calibrated` model: coldsky's own fit to measured longwave.

`scripts/fit_calibrated.py` gives the coefficients, and docs/models.md the reasons for each term.
"""

from collections.abc import Sequence

import numpy as np

from .arrays import Array, where
from .clouds import cloudy_emissivity, martin_berdahl_cloud
from .sun import is_high

CLEAR_COEFFICIENTS = (0.6096, 0.0531, 0.2876, -0.0281, 0.0176, 0.0488)
CLOUD_COEFFICIENTS = (-0.7932, 2.4331, 2.3998, 1.0416, 2.2358, -2.9837, 0.9526)
COVER_EXPONENT, REPORTS_WEIGHT = 1.3, 0.7

# What stands in for an input that is not known: about the means of the fitted sites
USUAL_SWING, USUAL_CLEAR_SKY_INDEX = 2.7, 0.65


def calibrated_clear(
    vapour_pressure: Array,
    air_temperature: Array,
    pressure: Array,
    *coefficients: float,
    temperature_anomaly: Array = 0.0,
    noon_elevation: Array = 90.0,
) -> Array:
    """ε0 = a + b √e + c (P/1000 − 1) + d A/10 + F (f + g D), kept within 0.4-0.98.

    The last terms stand for an inversion, under which the sky is warmer than the air implies.
    A is the air temperature less its 25-hour mean. F = −T/10 in °C, within 0-3, is the frost.
    D = 1 − (the sun's elevation at noon)/24°, within 0-1, is the dark: a low sun cannot break
    the night's inversion, which then deepens for days.
    """
    a, b, c, d, f, g = coefficients or CLEAR_COEFFICIENTS
    frost = _within(-air_temperature / 10, 0, 3)
    dark = _within(1 - noon_elevation / 24, 0, 1)
    inversion = d / 10 * temperature_anomaly + frost * (f + g * dark)
    return _within(
        a + b * np.sqrt(vapour_pressure) + c * (pressure / 1000 - 1) + inversion, 0.4, 0.98
    )


def sunshine_cloud_amount(
    clear_sky_index: Array,
    daily_clear_sky_index: Array,
    cos_zenith: Array,
    relative_humidity: Array,
    temperature_swing: Array,
    temperature_anomaly: Array,
    coefficients: Sequence[float] = CLOUD_COEFFICIENTS,
) -> Array:
    """The infrared cloud amount C = 1 / (1 + exp(−x)), where

        x = a + b (1 − k) + d (1 − K) + f (RH/100)⁸ + g √(S/10) + c (1 − k) cos θ   sun above 10°
        x = a + b (1 − k) + d (1 − K) + f (RH/100)⁸ + g √(S/10) + h A/10            otherwise

    k and K are GHI over the clear sky's, in 3 and in 37 hours. A is the air temperature less its
    25-hour mean, and the swing S is the 25-hour mean of |A|.
    """
    a, b, c, d, f, g, h = coefficients
    shade = 1 - clear_sky_index
    x = (
        a
        + b * shade
        + d * (1 - daily_clear_sky_index)
        + f * (np.minimum(relative_humidity / 100, 1) ** 2) ** 4
        + g * np.sqrt(temperature_swing / 10)
        + where(is_high(cos_zenith), c * shade * cos_zenith, h / 10 * temperature_anomaly)
    )
    return 1 / (1 + np.exp(-x))


def calibrated_cloud(
    clear_emissivity: Array,
    relative_humidity: Array,
    *coefficients: float,
    clear_sky_index: Array = None,
    daily_clear_sky_index: Array = None,
    cos_zenith: Array = 0.5,
    temperature_swing: Array = USUAL_SWING,
    temperature_anomaly: Array = 0.0,
    **reports: Array,
) -> Array:
    """ε = ε0 + (1 − ε0) C, with C from reports, from sunshine, or 0.7 and 0.3 of the two.

    Reports are those of `martin_berdahl_cloud`, with the cover to the power 1.3: an observer sees
    the sides of scattered clouds, and so more cover than the ground feels.
    """
    if not reports and clear_sky_index is None:
        raise ValueError("this model needs total_cover and opaque_cover, or clear_sky_index")
    reported = seen = np.nan
    if reports:
        if lacking := {"total_cover", "opaque_cover"} - reports.keys():
            raise ValueError(f"this model needs {min(lacking)}")
        reported = martin_berdahl_cloud(0.0, exponent=COVER_EXPONENT, **reports)
    if clear_sky_index is not None:
        if daily_clear_sky_index is None:
            daily_clear_sky_index = clear_sky_index
        seen = sunshine_cloud_amount(
            _within(clear_sky_index, 0, 1),
            _within(daily_clear_sky_index, 0, 1),
            cos_zenith,
            relative_humidity,
            temperature_swing,
            temperature_anomaly,
            coefficients or CLOUD_COEFFICIENTS,
        )
    both = REPORTS_WEIGHT * reported + (1 - REPORTS_WEIGHT) * seen
    either = np.fmin(reported, seen)  # the one that is not NaN
    return cloudy_emissivity(clear_emissivity, where(np.isnan(both), either, both))


def _within(values: Array, low: float, high: float) -> Array:
    return np.minimum(np.maximum(values, low), high)
