"""Reports of cloud cover."""

from collections.abc import Iterator

import numpy as np

from ..record import Record
from .gaps import LONGEST_FILLED_GAP, bridged, fill, fill_from, has_gaps

_EACH_WITH_THE_OTHER = (("total_cover", "opaque_cover"), ("opaque_cover", "total_cover"))


def mostly_reported(record: Record) -> bool:
    cover = record.values.get("opaque_cover")
    return cover is not None and np.isnan(cover).mean() <= 0.5


def one_cover_only(record: Record) -> Iterator[str]:
    for name, other in _EACH_WITH_THE_OTHER:
        if name not in record.values and other in record.values:
            record.values[name] = record.values[other].copy()
            yield f"it reports no {name}, so {other} is used for both"


def cover_blind_at_night(record: Record) -> Iterator[str]:
    """A sky camera sees no cloud in the dark."""
    cover = record.values.get("total_cover")
    if cover is None or len(cover) < 28 * 24 or (cover[record.calendar.hour == 1] > 0).any():
        return
    sun = record.cos_zenith(record.sun_lag)
    dark = sun < -0.2
    cloudy_by_day = np.count_nonzero(cover[record.daytime] > 0) > 0.25 * record.daytime.sum()
    if cloudy_by_day and dark.any() and not (cover[dark] > 0).any():
        for name in ("total_cover", "opaque_cover"):
            record.values[name][sun < np.sin(np.radians(10))] = np.nan
            fill(record, name, 24, 12)
        yield (
            "its cloud cover is 0 every night, as from a sky camera, "
            "so it is interpolated from dusk to dawn"
        )


def long_gaps_in_one_cover(record: Record) -> None:
    """A gap too long to interpolate takes the other cover, where that is reported."""
    if "total_cover" not in (values := record.values):
        return
    for name, other in _EACH_WITH_THE_OTHER:
        if has_gaps(record, name):
            unfillable = np.isnan(bridged(record.clock, values[name], LONGEST_FILLED_GAP))
            fill_from(record, name, np.where(unfillable, values[other], np.nan), f"{name}_copied")
    record.count("opaque_cover_above_total", values["opaque_cover"] > values["total_cover"])
