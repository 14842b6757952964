"""How far a sky model's monthly means lie from measurement.

The figures are those of atlases against flux towers, less the gridding's own error, so they
include the towers' error. docs/accuracy.md has the evidence.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..physics import radiation
from ..physics.models import DEFAULT_MODEL

TOO_COLD = (
    "In months colder than −12 °C, martin-berdahl's depression can be 4 to 9 K too large; "
    "--model calibrated does better there."
)
_COLD_BELOW, _TOO_COLD_BELOW = -5.0, -12.0
_HOURS_A_MONTH = 730


class _Error(NamedTuple):
    """Of a month's depression."""

    mild: float
    """In K."""
    per_degree: float
    """The growth of a second, independent part, in K for each degree below −5 °C."""


_SCORED = {DEFAULT_MODEL: _Error(2.0, 0.5), "calibrated": _Error(1.85, 0.3)}


def too_cold(model: str, air_temperature: np.ndarray) -> np.ndarray:
    """Which monthly mean temperatures, in °C, are so low that the model is far off."""
    return (np.asarray(air_temperature) < _TOO_COLD_BELOW) & (model == DEFAULT_MODEL)


def model_error(
    model: str, name: str, fields: Mapping[str, np.ndarray], emissivity: float = 1.0
) -> np.ndarray | None:
    """One standard deviation of the variable `name`. None if the model has not been scored.

    `fields` holds the gridded variables' values in arrays of one shape: by month, or for a
    variable of the summer, their means over it. `emissivity` is the radiator's.
    """
    if model not in _SCORED:
        return None
    air, depression = fields["air_temperature"], fields["sky_temperature_depression"]
    mild, per_degree = _SCORED[model]
    kelvin = np.hypot(mild, per_degree * np.maximum(_COLD_BELOW - air, 0))
    flux = kelvin * radiation.radiative_coefficient(air - depression)
    if name.startswith("sky_temperature"):
        return kelvin
    if name.startswith("net_longwave"):
        return flux
    if name.startswith("radiator_cooling_power"):
        return emissivity * flux
    if name == "night_cooling_energy":
        return flux * np.abs(fields[name]) / np.maximum(np.abs(fields["net_longwave_night"]), 1)
    if name == "sky_emissivity":
        return flux / radiation.black_body(air)
    if name == "selective_depression":
        return kelvin * fields[name] / np.maximum(depression, 1)
    if name == "cool_sky_hours":
        return _HOURS_A_MONTH * _share_error(fields["cool_sky_percent"] / 100, kelvin, fields)
    if name.endswith("cool_sky_percent"):
        return 100 * _share_error(fields[name] / 100, kelvin, fields)
    return 0 * air  # the weather itself owes nothing to the model


def _share_error(
    share: np.ndarray, kelvin: np.ndarray, fields: Mapping[str, np.ndarray]
) -> np.ndarray:
    """How far the share of hours below a threshold moves when the sky is shifted either way.

    The sky's temperature is taken to be logistic, through its 5th and 95th percentiles.
    """
    span = np.maximum(fields["sky_temperature_p95"] - fields["sky_temperature_p05"], 1)
    odds = np.exp(kelvin * 2 * np.log(95 / 5) / span)
    more, fewer = (share * by / (share * by + 1 - share) for by in (odds, 1 / odds))
    return (more - fewer) / 2
