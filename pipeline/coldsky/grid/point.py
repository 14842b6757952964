"""The atlas's answer for any site."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypedDict

import numpy as np

from .. import netcdf
from ..errors import ColdskyError
from ..geography import regions, sphere
from ..geography.terrain import elevation_at
from ..settings import Grid
from ..variables import GRIDDED, VARIABLES
from . import fields
from .cells import Cells, cell_at
from .kriging import Covariance
from .network import Network, layout, network_of, shaping

_DEPRESSION = "sky_temperature_depression"
_NEAREST = 5
_CELLS = ("lat", "lon", "elevation")


class FittedAtlas(NamedTuple):
    stations: Network
    attrs: Mapping[str, Any]
    cells: Cells
    heights: np.ndarray
    fields: fields.Fields

    @classmethod
    def of_grid(
        cls, stations: Network, grid: Mapping[Any, Any], attrs: Mapping[str, Any]
    ) -> "FittedAtlas":
        """The surfaces that a grid was computed from."""
        lat, lon, heights = (np.asarray(grid[name]) for name in _CELLS)
        cells = Cells(lat, lon, np.isfinite(heights))
        known = {name: Covariance(**v) for name, v in json.loads(attrs["covariances"]).items()}
        used = shaping(stations, attrs["measured_stations"], cells)
        return cls(stations, attrs, cells, heights, fields.fit(used, known=known))

    @classmethod
    def open(cls, name: str | Path | None) -> "FittedAtlas":
        """A run's folder, or a stations.nc, which is fitted as a default run would fit it."""
        path = netcdf.locate(name or netcdf.BUILTIN)
        folder = path.parent if path.name == "grid.nc" else None if path.is_file() else path
        table, attrs = netcdf.read_table(folder / "stations.nc" if folder else path, "stations.nc")
        stations = network_of(netcdf.values_of(table))
        if folder:
            grid, grid_attrs = netcdf.read_table(folder / "grid.nc", "grid.nc", only=_CELLS)
            netcdf.check_same_run(folder, attrs, grid_attrs)
            return cls.of_grid(stations, netcdf.values_of(grid), grid_attrs)
        region, cells, used = layout(stations, Grid())
        heights = np.full(cells.used.shape, np.nan, np.float32)
        heights[cells.used] = elevation_at(*cells.centres())
        return cls(stations, attrs | {"region": region}, cells, heights, fields.fit(used))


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
    problem = f"{lat:g}, {lon:g} is outside the atlas of {regions.title(atlas.attrs['region'])}."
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
            "source": atlas.attrs["source"],
            "model": atlas.attrs["model"],
            "cool_sky_threshold": float(atlas.attrs["cool_sky_threshold"]),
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
    mapped, deviation = fields.predict(atlas.fields, points)[_DEPRESSION]
    observed = measured[_DEPRESSION]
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
