"""An air temperature that is within its limits, but not in °C."""

from collections.abc import Iterator

import numpy as np

from ..errors import ColdskyError
from ..record import Record
from ..variables import MONTH_NAMES
from .days import MID_MONTH, sunlight_outside
from .limits import remedy_for

LARGEST_MEAN_STEP = 4.0
"""K from one hour to the next. A desert's is about 2."""
_FEWEST_STEPS, _FEWEST_HOURS = 24, 14 * 24


def temperature_in_tenths(record: Record) -> None:
    rows = slice(0, 1500)  # two months tell as much as many years
    steps = np.abs(np.diff(record.values["air_temperature"][rows]))
    steps = steps[(np.diff(record.clock[rows]) == 1) & ~np.isnan(steps)]
    if len(steps) >= _FEWEST_STEPS and steps.mean() > LARGEST_MEAN_STEP:
        raise ColdskyError(
            f"air_temperature changes by {steps.mean():.0f} °C in an average hour, so it looks "
            "like tenths of a degree. Divide it and the dew point by ten."
        )


def warmest_month(sun: np.ndarray) -> np.ndarray:
    """A bound in °C on a month's mean, from the W/m² outside the atmosphere a month before.

    The first line lies above the mildest coasts in winter, and the second above the deserts.
    """
    return np.maximum(13 + 0.05 * sun, 1 + 0.1 * sun)


def temperature_in_fahrenheit(record: Record) -> Iterator[str]:
    """In a cold season °F lies within the limits of °C, but is too warm for the latitude."""
    every = 5  # which visits each hour of the day
    air, month = record.values["air_temperature"][::every], record.calendar.month[::every] - 1
    known = ~np.isnan(air)
    rows = np.bincount(month[known], minlength=12)
    means = np.bincount(month[known], air[known], 12) / np.maximum(rows, 1)
    sun = np.roll(sunlight_outside(record.site.lat, MID_MONTH), 1)
    excess = means - warmest_month(sun)
    excess[rows * every < _FEWEST_HOURS] = 0
    if excess[worst := excess.argmax()] > 0:
        yield (
            f"its mean air temperature in {MONTH_NAMES[worst]} is {means[worst]:.0f} °C, too warm "
            f"for latitude {record.site.lat:.0f}: it may be in °F, and then every result is wrong. "
            + remedy_for(record, "air_temperature").removesuffix(".")
        )
