"""An atlas as fitted surfaces and the cells that they cover: made afresh, or read from files."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .. import netcdf
from ..geography.regions import title
from ..geography.terrain import elevation_at
from ..settings import Grid
from . import fields
from .cells import Cells
from .covariance import NO_KIND, Covariance
from .network import Network, TooFewStations, layout, read_network, shaping, within_reach
from .surface import Mapper

_CELLS = ("lat", "lon", "elevation")


class FittedAtlas(NamedTuple):
    stations: Network
    """All of them. Those that shape the surfaces are `fields.stations`."""
    attrs: Mapping[str, Any]
    cells: Cells
    heights: np.ndarray
    fields: fields.Fields
    name: str = ""
    """What it was opened as."""

    @classmethod
    def fit(
        cls, stations: Network, attrs: Mapping[str, Any], settings: Grid, mapper: Mapper = map
    ) -> "FittedAtlas":
        region, cells, used = layout(stations, settings)
        surfaces = fields.fit(used, mapper)
        if settings.max_distance is None:
            cells.used[cells.used] = fields.sure_enough(surfaces, *cells.centres(), mapper)
            if not cells.used.any():
                raise TooFewStations(
                    f"the stations are too far from {title(region)} to tell much about it. "
                    "Add nearer ones, or set grid.max_distance to map it all the same."
                )
            # Whoever reads the grid finds its stations from its cells, so these must be the same.
            surfaces = fields.through(within_reach(used, region, cells), surfaces.fit)
        heights = np.full(cells.used.shape, np.nan, np.float32)
        heights[cells.used] = elevation_at(*cells.centres(), settings.terrain)
        return cls(stations, {**attrs, "region": region}, cells, heights, surfaces)

    @classmethod
    def of_grid(
        cls, stations: Network, grid: Mapping[Any, Any], attrs: Mapping[str, Any]
    ) -> "FittedAtlas":
        """The surfaces that a grid was computed from."""
        lat, lon, heights = (np.asarray(grid[name]) for name in _CELLS)
        cells = Cells(lat, lon, np.isfinite(heights))
        used = shaping(stations, attrs["measured_stations"], cells)
        return cls(stations, attrs, cells, heights, fields.through(used, _stored_fit(attrs)))

    @classmethod
    def open(cls, name: str | Path | None) -> "FittedAtlas":
        """A built-in atlas, a run's folder, or a stations.nc, which is fitted as a run would."""
        name = str(name or netcdf.BUILTIN)
        path = netcdf.locate(name)
        if name.startswith("builtin:"):
            stations_file, grid_file = path, fit_file(path)
        elif path.is_file() and path.name != "grid.nc":
            stations_file, grid_file = path, None
        else:
            folder = path.parent if path.name == "grid.nc" else path
            stations_file, grid_file = folder / "stations.nc", folder / "grid.nc"
        stations, attrs = read_network(stations_file)
        if grid_file is None:
            return cls.fit(stations, attrs, Grid())._replace(name=name)
        grid, grid_attrs = netcdf.read_table(grid_file, "grid.nc", only=_CELLS)
        netcdf.check_same_run(grid_file.parent, attrs, grid_attrs)
        return cls.of_grid(stations, netcdf.values_of(grid), grid_attrs)._replace(name=name)


def fit_file(builtin: Path) -> Path:
    """The grid.nc of built-in stations, without its values. It saves fitting them again."""
    return builtin.with_stem(f"{builtin.stem}-fit")


def _stored_fit(attrs: Mapping[str, Any]) -> fields.Fit:
    covariances = {name: Covariance(**v) for name, v in json.loads(attrs["covariances"]).items()}
    if "sources" not in attrs:
        return fields.Fit(covariances, as_in_format_1=True)
    sources = json.loads(attrs["sources"])
    chosen = [number for number, source in enumerate(sources.values()) if source["reference"]]
    return fields.Fit(covariances, tuple(sources), chosen[0] if chosen else NO_KIND)
