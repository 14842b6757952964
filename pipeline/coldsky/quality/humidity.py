"""The dew point and the relative humidity, each of which gives the other."""

from collections.abc import Iterator

import numpy as np

from ..errors import ColdskyError
from ..physics import air
from ..record import Record, extremes
from ..variables import VARIABLES
from .gaps import fill_from, has_gaps
from .infrared import discard
from .limits import remedy_for

LARGEST_DISAGREEMENT = 2.0
"""K, in the median hour. Sound files have under 0.7."""


def humidity_as_fraction(record: Record) -> Iterator[str]:
    humidity = record.values.get("relative_humidity")
    if humidity is None or (highest := extremes(humidity)[1]) > 1.1:
        return
    del record.values["relative_humidity"]
    if highest == 0:
        yield "relative_humidity is always 0: a placeholder, so it is not used"
        return
    problem = f"relative_humidity never passes {highest:g}, so it is a fraction and not %"
    if "relative_humidity" in record.remedies or "dew_point" not in record.values:
        raise ColdskyError(f"{problem}. {remedy_for(record, 'relative_humidity')}")
    yield f"{problem}, and is not used"


def dew_point_against_humidity(record: Record) -> Iterator[str]:
    """The humidity is believed: it is what is measured, and some "dew points" are wet bulbs."""
    values = record.values
    if "dew_point" not in values or "relative_humidity" not in values:
        return
    rows = slice(None, None, 23 if len(record.time) > 2000 else 1)  # 23 visits every hour
    temperature, dew_point, humidity = (
        values[name][rows] for name in ("air_temperature", "dew_point", "relative_humidity")
    )
    if not (apart := _disagreement(temperature, dew_point, humidity)) > LARGEST_DISAGREEMENT:
        return
    if _disagreement((temperature - 32) / 1.8, (dew_point - 32) / 1.8, humidity) < apart / 5:
        raise ColdskyError(
            "its air temperature and dew point agree with its humidity only if they are in °F. "
            + remedy_for(record, "air_temperature")
        )
    problem = f"its dew point is about {apart:.1f} K from what its relative humidity implies"
    yield discard(record, problem, ["dew_point"])


def _disagreement(temperature: np.ndarray, dew_point: np.ndarray, humidity: np.ndarray) -> float:
    # In hard frost the humidity may be over ice or over water.
    apart = np.abs(air.dew_point(temperature, humidity) - dew_point)[temperature > -10]
    apart = np.sort(apart[~np.isnan(apart)])
    return float(apart[len(apart) // 2]) if len(apart) >= 24 else np.nan


def dew_point_from_humidity(record: Record) -> None:
    values = record.values
    if "relative_humidity" in values and has_gaps(record, "dew_point"):
        derived = air.dew_point(values["air_temperature"], values["relative_humidity"])
        low, high = VARIABLES["dew_point"].limits or (-np.inf, np.inf)
        derived[(derived < low) | (derived > high)] = np.nan
        fill_from(record, "dew_point", derived, "dew_point_from_humidity")


def humidity_from_dew_point(record: Record) -> None:
    """The dew point is first capped at the air's temperature."""
    values = record.values
    if "dew_point" not in values:
        return
    too_high = values["dew_point"] > values["air_temperature"]
    if record.count("dew_point_capped", too_high):
        values["dew_point"] = np.where(too_high, values["air_temperature"], values["dew_point"])
    if has_gaps(record, "relative_humidity"):
        derived = air.relative_humidity(values["air_temperature"], values["dew_point"])
        fill_from(record, "relative_humidity", derived, "humidity_from_dew_point")
