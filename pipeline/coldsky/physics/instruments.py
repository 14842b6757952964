"""Berdahl and Fromberg's (1982) methods for their radiometer and pyrgeometer."""

import numpy as np

from .arrays import Array

_CLEAR_RATIO = {60: (0.0060, 0.57), 40: (0.0079, 0.42), 20: (0.0072, 0.38), 0: (0.0070, 0.36)}


def radiometer_cloud_threshold(dew_point: Array, zenith: int) -> Array:
    """Eq. 10: the 8.8 µm radiance, over that at 80°, above which a cloud is in view.

    The dew point is in °C, and the zenith angle is 0, 20, 40 or 60 degrees.
    """
    if zenith not in _CLEAR_RATIO:
        raise ValueError(f"the test is for zenith angles of 0, 20, 40 and 60°, not {zenith}")
    slope, intercept = _CLEAR_RATIO[zenith]
    return slope * dew_point + intercept + 0.14


def radiometer_sees_cloud(radiance_ratio: Array, dew_point: Array, zenith: int) -> Array:
    """Whether the ratio exceeds `radiometer_cloud_threshold`."""
    return radiance_ratio > radiometer_cloud_threshold(dew_point, zenith)


def pyrgeometer_offset(pyrgeometer: Array, radiometer: Array) -> float:
    """What to add to a pyrgeometer's emissivities so that it reads 1 when the radiometer does.

    Section 5: a line is fitted to the radiometer's daily means against the pyrgeometer's,
    cloudy days included, and moved to pass through (1, 1). NaN if the days define no line.
    """
    x, y = np.asarray(pyrgeometer, float), np.asarray(radiometer, float)
    both = np.isfinite(x) & np.isfinite(y)
    if both.sum() < 2 or np.ptp(x[both]) == 0 or np.ptp(y[both]) == 0:
        return np.nan
    slope, intercept = np.polyfit(x[both], y[both], 1)
    return float(1 - (1 - intercept) / slope)
