"""The atlas's answer for any site."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from .. import netcdf
from ..errors import ColdskyError
from ..settings import Grid
from ..variables import GRIDDED, VARIABLES
from . import fields, regions, sphere
from .build import fitted_fields, layout
from .cells import Cells, cell_at
from .terrain import elevation_at

_DEPRESSION = "sky_temperature_depression"
_NEAREST = 5


class FittedAtlas(NamedTuple):
    stations: xr.Dataset
    region: str
    cells: Cells
    heights: np.ndarray
    fields: fields.Fields

    @classmethod
    def of_grid(cls, stations: xr.Dataset, grid: xr.Dataset) -> "FittedAtlas":
        surfaces = fitted_fields(stations, grid)
        return cls(stations, grid.attrs["region"], Cells.of(grid), grid.elevation.values, surfaces)

    @classmethod
    def open(cls, name: str | Path | None) -> "FittedAtlas":
        """A run's folder, or a stations.nc, which is fitted as a default run would fit it."""
        path = netcdf.locate(name or netcdf.BUILTIN)
        if path.is_dir() or path.name == "grid.nc" or not path.exists():
            return cls.of_grid(*netcdf.load_run(path.parent if path.suffix == ".nc" else path))
        stations = netcdf.load_stations(path)
        region, cells, used = layout(stations, Grid())
        heights = np.full(cells.used.shape, np.nan, np.float32)
        heights[cells.used] = elevation_at(*cells.centres())
        return cls(stations, region, cells, heights, fields.fit(used))


def locate(atlas: FittedAtlas, lat: float, lon: float, elevation: float | None) -> np.ndarray:
    """Where to evaluate the atlas: the site at its own height, or else the middle of its cell."""
    if elevation is not None and not -500 <= elevation <= 9000:
        raise ColdskyError(f"an elevation of {elevation:g} m is outside -500 to 9000. Give metres.")
    if not (abs(lat) <= 90 and abs(lon) <= 360 and (cell := cell_at(atlas.cells, lat, lon))):
        raise ColdskyError(_refusal(atlas, lat, lon))
    if elevation is not None:
        return np.array([lat, lon, elevation])
    return np.array([atlas.cells.lat[cell[0]], atlas.cells.lon[cell[1]], atlas.heights[cell]])


def _refusal(atlas: FittedAtlas, lat: float, lon: float) -> str:
    problem = f"{lat:g}, {lon:g} is outside the atlas of {regions.title(atlas.region)}."
    guesses = {
        "West longitudes are negative.": [(lat, -lon)],
        "South latitudes are negative.": [(-lat, lon), (-lat, -lon)],
        "Latitude comes first.": [(lon, lat), (lon, -lat), (-lon, lat)],
    }
    for hint, places in guesses.items() if np.isfinite(lat + lon) else ():
        for place in places:
            if cell_at(atlas.cells, *place):
                return f"{problem} {hint} Did you mean {place[0]:g} {place[1]:g}?"
    return f"{problem} Make an atlas of its region with `coldsky run`, and name that with --atlas."


def answers(
    atlas: FittedAtlas, sites: list[tuple[float, float]], targets: np.ndarray
) -> list[dict[str, Any]]:
    """For each site, evaluated at its row of `targets`, twelve values of each variable."""
    results = fields.predict(atlas.fields, fields.points_at(*targets.T))
    highest = atlas.fields.points[:, 3].max()
    found = []
    for i, (lat, lon) in enumerate(sites):
        answer: dict[str, Any] = {
            "lat": lat,
            "lon": lon,
            "elevation": round(float(targets[i, 2]), 1),
            "extrapolated": bool(targets[i, 2] > highest),
            "source": atlas.stations.attrs["source"],
            "model": atlas.stations.attrs["model"],
            "cool_sky_threshold": float(atlas.stations.attrs["cool_sky_threshold"]),
            "month": list(range(1, 13)),
        }
        for name in GRIDDED:
            (mean, deviation), listed = results[name][:, i], _lister(name)
            if len(mean) == 12:
                answer |= {name: listed(mean), f"{name}_uncertainty": listed(deviation)}
        found.append(answer | {"nearest_stations": _nearest(atlas.stations, lat, lon)})
    return found


def _lister(name: str) -> Callable[[np.ndarray], list[float | None]]:
    digits = VARIABLES[name].decimals + 2
    return lambda values: [None if np.isnan(v) else round(float(v), digits) for v in values]


def _nearest(stations: xr.Dataset, lat: float, lon: float) -> list[dict[str, Any]]:
    apart = sphere.distance(stations.lat.values, stations.lon.values, lat, lon)
    return [
        {
            "station": str(stations.station.values[i]),
            "name": str(stations["name"].values[i]),
            "distance_km": round(float(apart[i]), 1),
            "elevation": float(stations.elevation.values[i]),
        }
        for i in np.argsort(apart, kind="stable")[:_NEAREST]
    ]


def compare_with_measured(atlas: FittedAtlas, measured: xr.Dataset) -> list[dict[str, Any]]:
    """Each measured month beside the atlas's depression there, at the station's own height."""
    lat, lon = measured.lat.values, measured.lon.values
    points = fields.points_at(lat, lon, measured.elevation.values)
    mapped, deviation = fields.predict(atlas.fields, points)[_DEPRESSION]
    observed = measured[_DEPRESSION].values
    return [
        {
            "station": str(measured.station.values[i]),
            "month": int(month + 1),
            "years": int(measured.valid_years[i, month]),
            "measured": round(float(observed[i, month]), 2),
            "atlas": round(float(mapped[i, month]), 2),
            "uncertainty": round(float(deviation[i, month]), 2),
            "difference": round(float(mapped[i, month] - observed[i, month]), 2),
        }
        for i, month in zip(*np.nonzero(np.isfinite(observed + mapped)), strict=True)
        if cell_at(atlas.cells, lat[i], lon[i])
    ]
