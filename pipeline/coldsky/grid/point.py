"""The atlas's answer for any site."""

import json
from collections.abc import Sequence
from typing import Any, TypeAlias, TypedDict

import numpy as np

from ..geography import sphere
from ..variables import GRIDDED, VARIABLES
from . import fields
from .cells import cell_at
from .fitted import FittedAtlas
from .model_error import model_error
from .network import DEPRESSION, Network

Answer: TypeAlias = dict[str, Any]
"""What `point --json` prints. Its keys depend on the atlas's variables; docs/grid.md lists them."""

_NEAREST = 5


def locate(
    atlas: FittedAtlas, lat: float, lon: float, elevation: float | None = None
) -> np.ndarray | None:
    """Where to evaluate the atlas: the site at its own height, or else the middle of its cell.

    It is None outside the atlas.
    """
    if not (abs(lat) <= 90 and abs(lon) <= 360 and (cell := cell_at(atlas.cells, lat, lon))):
        return None
    if elevation is not None:
        return np.array([lat, lon, elevation])
    return np.array([atlas.cells.lat[cell[0]], atlas.cells.lon[cell[1]], atlas.heights[cell]])


def answers(
    atlas: FittedAtlas, sites: Sequence[tuple[float, float]], targets: np.ndarray
) -> list[Answer]:
    """For each site, evaluated at its row of `targets`, twelve values of each variable."""
    columns = _monthly_columns(atlas, targets)
    highest = atlas.fields.stations["elevation"].max()
    return [
        {
            "lat": lat,
            "lon": lon,
            "elevation": round(float(targets[i, 2]), 1),
            "extrapolated": bool(targets[i, 2] > highest),
            "source": atlas.attrs["source"],
            "model": atlas.attrs["model"],
            "cool_sky_threshold": float(atlas.attrs["cool_sky_threshold"]),
            "month": list(range(1, 13)),
            **{key: rows[i] for key, rows in columns.items()},
            "atlas": atlas.name,
            "nearest_stations": _nearest(atlas.stations, lat, lon),
        }
        for i, (lat, lon) in enumerate(sites)
    ]


def _monthly_columns(atlas: FittedAtlas, targets: np.ndarray) -> dict[str, list[list[Any]]]:
    """Each monthly variable and its uncertainties, by target and month."""
    results = fields.predict(atlas.fields, fields.points_at(*targets.T))
    means = {name: mean for name, (mean, _) in results.items() if mean.shape[-1] == 12}
    emissivity = json.loads(atlas.attrs["radiator"])["emissivity"]
    columns = {}
    for name in dict.fromkeys((*GRIDDED, *means)):
        if name in means:
            gridding = results[name][1]
            model = model_error(atlas.attrs["model"], name, means, emissivity)
            total = np.hypot(gridding, np.nan if model is None else model)
            columns[name] = _listed(name, means[name])
            columns[f"{name}_uncertainty"] = _listed(name, gridding)
            columns[f"{name}_total_uncertainty"] = _listed(name, total)
    return columns


def _listed(name: str, values: np.ndarray) -> list[list[Any]]:
    digits = VARIABLES[name].decimals + 2
    return [[None if np.isnan(v) else round(v, digits) for v in row] for row in values.tolist()]


def _nearest(stations: Network, lat: float, lon: float) -> list[dict[str, Any]]:
    apart = sphere.distance(stations["lat"], stations["lon"], lat, lon)
    return [
        {
            "station": str(stations["station"][i]),
            "name": str(stations["name"][i]),
            "distance_km": round(float(apart[i]), 1),
            "elevation": float(stations["elevation"][i]),
        }
        for i in np.argsort(apart, kind="stable")[:_NEAREST]
    ]


class Comparison(TypedDict):
    station: str
    month: int
    years: int
    measured: float
    atlas: float
    uncertainty: float
    difference: float


def compare_with_measured(atlas: FittedAtlas, measured: Network) -> list[Comparison]:
    """Each measured month beside the atlas's depression there, at the station's own height."""
    lat, lon = measured["lat"], measured["lon"]
    points = fields.points_at(lat, lon, measured["elevation"])
    mapped, deviation = fields.predict(atlas.fields, points)[DEPRESSION]
    observed = measured[DEPRESSION]
    return [
        {
            "station": str(measured["station"][i]),
            "month": int(month + 1),
            "years": int(measured["valid_years"][i, month]),
            "measured": round(float(observed[i, month]), 2),
            "atlas": round(float(mapped[i, month]), 2),
            "uncertainty": round(float(deviation[i, month]), 2),
            "difference": round(float(mapped[i, month] - observed[i, month]), 2),
        }
        for i, month in zip(*np.nonzero(np.isfinite(observed + mapped)), strict=True)
        if cell_at(atlas.cells, lat[i], lon[i])
    ]
