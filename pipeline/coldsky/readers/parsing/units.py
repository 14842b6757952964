"""Units that a file or its user may name, and their conversion to ours."""

import re
from functools import lru_cache

import numpy as np

from ...errors import ColdskyError

# Spellings, then the scale and offset that give our unit
_TEMPERATURE = {
    "degC C celsius": (1, 0),
    "degF F fahrenheit": (5 / 9, -160 / 9),
    "K degK kelvin": (1, -273.15),
}
_IRRADIANCE = {"W/m2 Wm-2": (1, 0), "kW/m2": (1000, 0)}
_COVER = {
    "fraction 1": (1, 0),
    "tenths": (0.1, 0),
    "oktas okta": (1 / 8, 0),
    "% percent": (0.01, 0),
}
_UNITS: dict[str, dict[str, tuple[float, float]]] = {
    "air_temperature": {**_TEMPERATURE},
    "dew_point": {**_TEMPERATURE},
    "relative_humidity": {"% percent": (1, 0), "fraction 1": (100, 0)},
    "pressure": {"hPa mbar mb": (1, 0), "Pa": (0.01, 0), "kPa": (10, 0), "inHg": (33.8639, 0)},
    "longwave_down": {**_IRRADIANCE},
    "ghi": {**_IRRADIANCE, "Wh/m2": (1, 0)},
    "dni": {**_IRRADIANCE, "Wh/m2": (1, 0)},
    "dhi": {**_IRRADIANCE, "Wh/m2": (1, 0)},
    "total_cover": {**_COVER},
    "opaque_cover": {**_COVER},
    "ceiling": {"m": (1, 0), "km": (1000, 0), "ft": (0.3048, 0)},
    "wind_speed": {
        "m/s ms-1": (1, 0), "km/h": (1 / 3.6, 0), "knots kt": (0.514444, 0), "mph": (0.44704, 0),
    },
    "wind_direction": {"degrees degree deg": (1, 0)},
}  # fmt: skip
MEASUREMENTS = tuple(_UNITS)


def split_heading(heading: str) -> tuple[str, str]:
    """The name and unit of a heading such as `Dry-bulb (C)`."""
    match = re.fullmatch(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\s*", heading)
    return (match[1], match[2].strip()) if match else (heading, "")


def choices(name: str) -> list[str]:
    """The units that a measurement may have, ours first."""
    return [spellings.split()[0] for spellings in _UNITS[name]]


def convert(name: str, values: np.ndarray, unit: str) -> np.ndarray:
    """`values` in our unit. An empty `unit` is ours."""
    scale, offset = _conversion(name, unit)
    return values if (scale, offset) == (1, 0) else values * scale + offset


@lru_cache(maxsize=256)
def _conversion(name: str, unit: str) -> tuple[float, float]:
    spelt = re.sub(r"[\s^*]", "", unit.lower()).replace("²", "2").replace("°", "deg")
    if not spelt:
        return 1, 0
    for spellings, conversion in _UNITS[name].items():
        if spelt in spellings.lower().split():
            return conversion
    raise ColdskyError(f"'{unit}' is not a known unit of {name}. Use {', '.join(choices(name))}.")
