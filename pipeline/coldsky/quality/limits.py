"""Checks that need nothing but a column's own values."""

from collections.abc import Iterator

import numpy as np

from ..errors import ColdskyError
from ..record import Record, extremes
from ..variables import VARIABLES

LOWEST_IMPLAUSIBLE_CEILING = 13_000
SHORTEST_PLACEHOLDER = 27 * 24


def wrong_unit(record: Record) -> None:
    """A fifth of a column outside its limits, or humidity as a fraction, spoils all of it."""
    for name, column in record.values.items():
        low, high = VARIABLES[name].limits or (-np.inf, np.inf)
        lowest, highest = extremes(column)
        wrong = name == "relative_humidity" and 0 < highest <= 1.1
        if lowest < low or highest > high:
            wrong |= ((column < low) | (column > high)).sum() > 0.2 * np.isfinite(column).sum()
        if wrong and name in record.remedies:
            raise ColdskyError(
                f"{name} runs from {lowest:g} to {highest:g}, which cannot be "
                f"{VARIABLES[name].units}. {record.remedies[name]}"
            )


def outside_limits(record: Record) -> Iterator[str]:
    """Impossible values are missing, and those just past a natural bound are brought to it."""
    for name, column in record.values.items():
        low, high = VARIABLES[name].limits or (-np.inf, np.inf)
        lowest, highest = extremes(column)
        if lowest < low or highest > high:
            outside = (column < low) | (column > high)
            count = record.count(f"{name}_outside_limits", outside)
            if count > 0.01 * len(column):
                yield (
                    f"{count} values of {name} are outside {low:g} to {high:g}, "
                    f"such as {column[outside][0]:g}, and count as missing"
                )
            column[outside] = np.nan
        if name in ("ghi", "dni", "dhi") and lowest < 0:
            record.count(f"{name}_below_zero", column < 0)
            np.maximum(column, 0, out=column)
        elif name == "relative_humidity" and highest > 100:
            record.count("relative_humidity_capped", column > 100)
            np.minimum(column, 100, out=column)
        elif name == "ceiling" and highest >= LOWEST_IMPLAUSIBLE_CEILING:
            implausible = (column >= LOWEST_IMPLAUSIBLE_CEILING) & np.isfinite(column)
            record.count("ceiling_outside_limits", implausible)
            column[implausible] = np.nan


def placeholder(record: Record) -> Iterator[str]:
    """A column that the file's maker filled with one number, for want of observations."""
    if np.ptp(record.clock) < SHORTEST_PLACEHOLDER:
        return
    for name in ("total_cover", "opaque_cover", "ceiling", "longwave_down"):
        if name not in record.values or (name == "longwave_down" and record.measured):
            continue
        lowest, highest = extremes(record.values[name])
        if lowest == highest:
            del record.values[name]
            value = "unlimited" if np.isinf(lowest) else f"{lowest:g}"
            yield f"{name} is always {value}: a placeholder, so it is not used"
