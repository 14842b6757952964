"""Sunshine and longwave."""

from collections.abc import Iterator

import numpy as np

from ..physics import air, clear_sky
from ..physics.radiation import black_body
from ..record import Record
from .cloud import mostly_reported
from .gaps import fill_from, has_gaps


def ghi_from_its_parts(record: Record) -> None:
    values = record.values
    if "dni" in values and "dhi" in values and has_gaps(record, "ghi"):
        beam = values["dni"] * np.maximum(record.cos_zenith(record.sun_lag), 0)
        fill_from(record, "ghi", beam + values["dhi"], "ghi_from_its_parts")


def longwave_ignores_cloud(record: Record) -> Iterator[str]:
    """Clark and Allen's clear sky times a constant was computed, and from no cloud."""
    values = record.values
    if record.measured or mostly_reported(record) or {"dew_point", "longwave_down"} - values.keys():
        return
    clear = clear_sky.clark_allen(values["dew_point"], air.ZERO_CELSIUS)
    ratio = values["longwave_down"] / (clear * black_body(values["air_temperature"]))
    ratio = ratio[np.isfinite(ratio)]
    if not len(ratio) or np.mean(np.abs(ratio - np.median(ratio)) < 0.005) > 0.9:
        del values["longwave_down"]
        yield "its longwave was computed without cloud, so it is not used"
