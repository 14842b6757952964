"""The dew point and the relative humidity, each of which gives the other."""

import numpy as np

from ..physics import air
from ..record import Record
from ..variables import VARIABLES
from .gaps import fill_from, has_gaps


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
