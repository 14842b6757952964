"""Checks that need nothing but a column's own values."""

from collections.abc import Iterator

import numpy as np

from ..errors import ColdskyError
from ..record import Record, extremes
from ..variables import VARIABLES, printed_units
from .infrared import discard

MOST_OUTSIDE_LIMITS = 0.2
LOWEST_IMPLAUSIBLE_CEILING = 13_000
PLACEHOLDER_SHARE = 0.99
# For how many days real weather might keep one value
_LONGEST_CONSTANT = {
    "total_cover": 27, "opaque_cover": 27, "ceiling": 27, "longwave_down": 27,
    "relative_humidity": 27, "dew_point": 3,
}  # fmt: skip
_CLOUDLESS = {"total_cover": 0, "opaque_cover": 0, "ceiling": np.inf}
_LONGEST_CLOUDLESS_AT_AN_AIRPORT = 180
_NOT_FOR_THE_SKY = ("wind_speed", "wind_direction")


def outside_limits(record: Record) -> Iterator[str]:
    """Impossible values are missing. A column with many is in the wrong unit, all through."""
    for name, column in record.values.items():
        low, high = VARIABLES[name].limits or (-np.inf, np.inf)
        lowest, highest = extremes(column)
        if lowest < low or highest > high:
            outside = (column < low) | (column > high)
            count = record.count(f"{name}_outside_limits", outside)
            if count > MOST_OUTSIDE_LIMITS * np.count_nonzero(~np.isnan(column)):
                yield _in_wrong_unit(record, name, lowest, highest)
                column[:] = np.nan
                continue
            if count > 0.01 * len(column):
                yield (
                    f"{count} values of {name} are outside {low:g} to {high:g}, "
                    f"such as {column[outside][0]:g}, and count as missing"
                )
            column[outside] = np.nan
        _bring_to_bound(record, name, lowest, highest)


def _in_wrong_unit(record: Record, name: str, lowest: float, highest: float) -> str:
    """Refuses the record if it is useless without the column, or if its user can name the unit."""
    problem = f"{name} runs from {lowest:g} to {highest:g}"
    if name == "longwave_down" and np.nanmedian(record.values[name]) < 0 and lowest > -300:
        problem += ", which looks like a pyrgeometer's net signal, not the downwelling longwave"
        remedy = "Add σT⁴ of the instrument's body to it, or leave the column out."
    else:
        problem += f", which cannot be {printed_units(name) or 'a fraction'}"
        remedy = remedy_for(record, name)
    if name == "air_temperature" or (name in record.remedies and name not in _NOT_FOR_THE_SKY):
        raise ColdskyError(f"{problem}. {remedy}")
    return f"{problem}, so it is not used"


def remedy_for(record: Record, name: str) -> str:
    """What to do about a column that is in the wrong unit."""
    return record.remedies.get(name, "Convert that column, or get the file again from its maker.")


def _bring_to_bound(record: Record, name: str, lowest: float, highest: float) -> None:
    column = record.values[name]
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
    values, days = record.values, (record.clock[-1] - record.clock[0]) / 24
    for name, longest in _LONGEST_CONSTANT.items():
        if name not in values or days < longest or (usual := _usual(values[name])) is None:
            continue
        if name in ("dew_point", "relative_humidity"):
            if _usual(values["air_temperature"]) is not None:
                continue  # steady weather, made up on purpose
        elif "cloud_height" in values and usual == _CLOUDLESS.get(name):  # noqa: SIM102
            if days < _LONGEST_CLOUDLESS_AT_AN_AIRPORT:
                continue  # a desert's dry season
        column = values[name]
        strays = np.count_nonzero(~np.isnan(column) & (column != usual))
        value = "unlimited" if np.isinf(usual) else f"{usual:g}"
        but = f", but for {strays} stray rows" if strays else ""
        yield discard(record, f"{name} is always {value}{but}: a placeholder", [name])


def _usual(column: np.ndarray) -> float | None:
    """The value that nearly all of a column has, if there is one."""
    few = np.sort(column[:: 1 + len(column) // 50])  # enough to pass nearly every real column
    if len(few := few[~np.isnan(few)]) > 10 and few[len(few) // 5] != few[-len(few) // 5]:
        return None
    known = column[~np.isnan(column)]
    middle = np.sort(known)[len(known) // 2]
    return float(middle) if np.mean(known == middle) >= PLACEHOLDER_SHARE else None
