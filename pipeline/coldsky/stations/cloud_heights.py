"""The height of reported cloud, as the models take it."""

import numpy as np

from ..physics import clouds
from ..record import Record

_LOW_LAYERS = ("low_opaque_cover", "low_thin_cover")


def cloud_heights(record: Record) -> dict[str, np.ndarray]:
    """A missing ceiling takes the previous hour's report, else the next hour's, else 2 km."""
    ceiling = record.values.get("ceiling", np.full(len(record.time), np.nan))
    report = np.arange(len(ceiling))
    if (missing := np.isnan(ceiling)).any():
        adjacent = np.diff(record.clock) == 1
        from_previous = np.append(False, adjacent & missing[1:] & ~missing[:-1])
        from_next = np.append(adjacent & missing[:-1] & ~missing[1:], False) & ~from_previous
        report = report - from_previous + from_next
        ceiling = ceiling[report]
        record.count("ceiling_from_neighbour", from_previous | from_next)
        record.count("ceiling_assumed", np.isnan(ceiling))
    heights = {"cloud_height": np.where(np.isfinite(ceiling), ceiling, clouds.DEFAULT_CLOUD_HEIGHT)}
    layers = (name for name in _LOW_LAYERS if name in record.values)
    return heights | {name: np.nan_to_num(record.values[name][report]) for name in layers}
