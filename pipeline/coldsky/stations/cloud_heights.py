"""The height of reported cloud, as the models take it."""

import numpy as np

from ..physics import clouds
from ..record import Record

_LOW_LAYERS = ("low_opaque_cover", "low_thin_cover")


def cloud_heights(record: Record) -> dict[str, np.ndarray]:
    """Opaque cloud lies where its layers put it, else at the ceiling, else at 2 km.

    An hour with no report of either takes the previous hour's, else the next hour's.
    """
    values = record.values
    height = values.get("ceiling", np.full(len(record.time), np.nan))
    if "cloud_height" in values:
        height = np.where(np.isnan(values["cloud_height"]), height, values["cloud_height"])
    report = np.arange(len(height))
    if (missing := np.isnan(height)).any():
        adjacent = np.diff(record.clock) == 1
        from_previous = np.append(False, adjacent & missing[1:] & ~missing[:-1])
        from_next = np.append(adjacent & missing[:-1] & ~missing[1:], False) & ~from_previous
        report = report - from_previous + from_next
        height = height[report]
        record.count("ceiling_from_neighbour", from_previous | from_next)
        record.count("ceiling_assumed", np.isnan(height))
    heights = {"cloud_height": np.where(np.isfinite(height), height, clouds.DEFAULT_CLOUD_HEIGHT)}
    if "thin_cloud_height" in values:
        thin = values["thin_cloud_height"][report]
        heights["thin_cloud_height"] = np.nan_to_num(thin, nan=clouds.CIRRUS_HEIGHT)
    layers = (name for name in _LOW_LAYERS if name in values)
    return heights | {name: np.nan_to_num(values[name][report]) for name in layers}
