"""Units that a file or its user may name, and their conversion to ours."""

import re
from functools import lru_cache

import numpy as np

from ...errors import ColdskyError
from .text import DISPENSABLE, Text

# Spellings, then the scale and offset that give our unit
_TEMPERATURE = {
    "degC C celsius degcelsius ℃ oC": (1, 0),
    "degF F fahrenheit degfahrenheit ℉ oF": (5 / 9, -160 / 9),
    "K degK kelvin": (1, -273.15),
}
_IRRADIANCE = {"W/m2 Wm-2 watts/m2 watts/meter2": (1, 0), "kW/m2 kWm-2": (1000, 0)}
_COVER = {
    "fraction 1": (1, 0),
    "tenths": (0.1, 0),
    "oktas okta": (1 / 8, 0),
    "% percent": (0.01, 0),
}
_UNITS: dict[str, dict[str, tuple[float, float]]] = {
    "air_temperature": {**_TEMPERATURE},
    "dew_point": {**_TEMPERATURE},
    "relative_humidity": {"% percent pct %RH": (1, 0), "fraction 1": (100, 0)},
    "pressure": {
        "hPa mbar mb millibar millibars": (1, 0),
        "Pa": (0.01, 0), "kPa": (10, 0), "inHg": (33.8639, 0),
    },
    "longwave_down": {**_IRRADIANCE},
    "ghi": {**_IRRADIANCE, "Wh/m2": (1, 0)},
    "dni": {**_IRRADIANCE, "Wh/m2": (1, 0)},
    "dhi": {**_IRRADIANCE, "Wh/m2": (1, 0)},
    "total_cover": {**_COVER},
    "opaque_cover": {**_COVER},
    "ceiling": {"m metres meters masl": (1, 0), "km": (1000, 0), "ft feet": (0.3048, 0)},
    "wind_speed": {
        "m/s ms-1 meters/second": (1, 0), "km/h kph kmh": (1 / 3.6, 0),
        "knots kt kts": (0.514444, 0), "mph": (0.44704, 0),
    },
    "wind_direction": {"degrees deg": (1, 0)},
}  # fmt: skip
MEASUREMENTS = tuple(_UNITS)
_NUMBER_OR_DATE = re.compile(r"(?!1$|1/\D)[-+−]?[.,]?\d|[A-Za-z]{3,9}\.? \d\d?,? \d")
_NO_UNIT = ("", "-", "--", "na", "n/a", "nan", "avg", "smp", "min", "max", "tot", "wvc", "mean")


class UnknownUnit(ColdskyError):
    def __init__(self, variable: str, unit: str) -> None:
        known = ", ".join(choices(variable))
        super().__init__(f"'{unit}' is not a known unit of {variable}. Use {known}.")
        self.variable = variable


def split_heading(heading: str) -> tuple[str, str]:
    """The name and unit of a heading such as `Dry-bulb (C)`."""
    match = re.fullmatch(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]+\s*", heading)
    return (match[1], match[2].strip()) if match else (heading, "")


def units_rows(text: Text, headings: int) -> tuple[dict[int, str], int]:
    """The units that rows under the headings give, by column, and the index of the first data row.

    A logger writes a row of units and then one of what it did, such as `Avg`. Neither has a number.
    """
    delimiter, first_row = text.head[headings].delimiter, headings + 1
    found: dict[int, str] = {}
    for line in text.head[first_row : first_row + 3]:
        cells = line.cells(delimiter)
        if any(_NUMBER_OR_DATE.match(cell) for cell in cells):
            break
        if not line.text.startswith("#") or len(cells) == len(text.head[headings].cells()):
            given = enumerate(cell.strip("#()[] ") for cell in cells)
            found = {i: unit for i, unit in given if unit.lower() not in _NO_UNIT} | found
        first_row += 1
    return found, first_row


def converted(text: Text, values: dict[str, np.ndarray], unit_of: dict[str, str]) -> None:
    """Put `values` into our units. A column that we can do without may have an unknown one."""
    for name in list(values):
        try:
            values[name] = convert(name, values[name], unit_of[name])
        except UnknownUnit as error:
            if name not in DISPENSABLE:
                raise
            text.note("unused_column", f"its {name} is not used: {error}")
            del values[name]


def choices(name: str) -> list[str]:
    """The units that a measurement may have, ours first."""
    return [spellings.split()[0] for spellings in _UNITS[name]]


def convert(name: str, values: np.ndarray, unit: str) -> np.ndarray:
    """`values` in our unit. An empty `unit` is ours."""
    scale, offset = _conversion(name, unit)
    return values if (scale, offset) == (1, 0) else values * scale + offset


@lru_cache(maxsize=256)
def _conversion(name: str, unit: str) -> tuple[float, float]:
    spelt = re.sub(r"[\s^*._]", "", unit.lower()).replace("²", "2")
    spelt = re.sub("[°º]|degrees?", "deg", spelt)
    if not spelt:
        return 1, 0
    for spellings, conversion in _UNITS[name].items():
        if spelt in spellings.lower().split():
            return conversion
    raise UnknownUnit(name, unit)
