"""The atlas's variables as fitted surfaces: `fit`, `predict` and `score`."""

from typing import NamedTuple, TypedDict

import numpy as np

from ..geography import sphere, terrain
from ..record import DAYS_IN_MONTH
from ..variables import FAMILIES, VARIABLES
from . import surface
from .kriging import Covariance
from .network import Network
from .surface import Mapper

_BOUNDS = {
    "cool_sky_percent": (0, 100),
    "summer_cool_sky_percent": (0, 100),
    "sky_emissivity": (0, np.inf),
}
_NINETY_PERCENT = 1.6449


class Fields(NamedTuple):
    points: np.ndarray
    values: dict[str, np.ndarray]
    """By station and month. The summer variable has one column."""
    covariances: dict[str, Covariance]


class Scores(TypedDict):
    values: int
    rmse: float
    bias: float
    percent_inside_90: float
    skill: float
    rmse_by_month: list[float | None]


def points_at(lat: np.ndarray, lon: np.ndarray, elevation: np.ndarray) -> np.ndarray:
    return np.column_stack([sphere.cartesian(lat, lon), elevation, terrain.sea_share(lat, lon)])


def _fit_one(task: tuple[np.ndarray, np.ndarray]) -> Covariance:
    return surface.fit(*task)


def fit(
    stations: Network, mapper: Mapper = map, known: dict[str, Covariance] | None = None
) -> Fields:
    """Surfaces through the stations. Covariances that are `known` are not fitted again."""
    points = points_at(stations["lat"], stations["lon"], stations["elevation"])
    values = {
        name: stations[name].astype(float).reshape(len(points), -1)
        for family in FAMILIES
        for name in family
    }
    leaders = [family[0] for family in FAMILIES]
    if known is None:
        fitted = mapper(_fit_one, [(points, values[name]) for name in leaders])
        known = dict(zip(leaders, fitted, strict=True))
    return Fields(points, values, known)


def predict(fields: Fields, targets: np.ndarray, mapper: Mapper = map) -> dict[str, np.ndarray]:
    """Each variable's value and standard deviation, by target and month."""
    results: dict[str, np.ndarray] = {}
    for family in FAMILIES:
        shape = fields.covariances[family[0]]
        stacked = surface.predict(fields.points, _stack(fields, family), shape, targets, mapper)
        results |= _unstack(fields, family, stacked)
    for name, limits in _BOUNDS.items():
        np.clip(results[name][0], *limits, out=results[name][0])
    for name, (mean, _) in results.items():  # first, so that derived values agree to the last bit
        mean[:] = _rounded(name, mean)
    return {
        name: _rounded(name, np.array([mean, np.sqrt(variance)]))
        for name, (mean, variance) in _with_derived(results).items()
    }


def _rounded(name: str, values: np.ndarray) -> np.ndarray:
    """To a binary fraction, a digit finer than is ever printed. It halves grid.nc."""
    scale = 2 ** int(np.ceil((VARIABLES[name].decimals + 1) * np.log2(10)))
    return np.round(values * scale) / scale


def score(fields: Fields, mapper: Mapper = map) -> dict[str, Scores]:
    """Leave-one-out scores of each variable."""
    results: dict[str, np.ndarray] = {}
    for family in FAMILIES:
        shape = fields.covariances[family[0]]
        stacked = surface.leave_one_out(fields.points, _stack(fields, family), shape, mapper)
        results |= _unstack(fields, family, stacked)
    for name, limits in _BOUNDS.items():
        values = fields.values[name]
        results[name][0] = values - np.clip(values - results[name][0], *limits)
    truth = _with_derived({name: np.array([v, v]) for name, v in fields.values.items()})
    return {
        name: _scores(error, np.sqrt(variance), truth[name][0])
        for name, (error, variance) in _with_derived(results).items()
        if np.isfinite(error).any()
    }


def _stack(fields: Fields, family: tuple[str, ...]) -> np.ndarray:
    return np.hstack([fields.values[name] for name in family])


def _unstack(fields: Fields, family: tuple[str, ...], stacked: np.ndarray) -> dict[str, np.ndarray]:
    ends = np.cumsum([fields.values[name].shape[1] for name in family])
    return dict(zip(family, np.split(stacked, ends[:-1], axis=-1), strict=True))


def _with_derived(results: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Adds the variables that must agree exactly with others."""
    air, depression = results["air_temperature"], results["sky_temperature_depression"]
    hours = (0.24 * DAYS_IN_MONTH).astype(air.dtype)
    percent = results["cool_sky_percent"]
    return results | {
        "sky_temperature": np.array([air[0] - depression[0], air[1] + depression[1]]),
        "cool_sky_hours": np.array([percent[0] * hours, percent[1] * hours**2]),
    }


def _scores(error: np.ndarray, deviation: np.ndarray, values: np.ndarray) -> Scores:
    known = np.isfinite(error)
    count = np.maximum(known.sum(axis=0), 1)
    squared = np.where(known, error**2, 0)
    anomaly = values - np.where(known, values, 0).sum(axis=0) / count
    inside = np.abs(error[known]) <= _NINETY_PERCENT * deviation[known] + 1e-6
    by_month = np.sqrt(squared.sum(axis=0) / count)
    return {
        "values": int(known.sum()),
        "rmse": _short(np.sqrt(squared.sum() / known.sum())),
        "bias": _short(-error[known].mean()),
        "percent_inside_90": _short(100 * inside.mean()),
        # The share of the stations' spread about each month's mean that the surface predicts
        "skill": _short(1 - squared.sum() / max((anomaly[known] ** 2).sum(), 1e-12)),
        "rmse_by_month": [
            _short(v) if n else None for v, n in zip(by_month, known.any(axis=0), strict=True)
        ],
    }


def _short(value: float) -> float:
    return float(f"{value:.4g}")
