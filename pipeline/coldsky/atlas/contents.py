"""What a run's folder holds, and the parts of it that one picture needs."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from .. import netcdf
from ..errors import ColdskyError
from ..geography.regions import INSETS, inset_file, title
from ..record import DAYS_IN_MONTH
from ..settings import Maps
from .style import Scale, base_name, in_units, make_scale

_LEAST_SKILL, _FEWEST_FOR_CONTOURS = 0.25, 10


@dataclass
class Atlas:
    grid: xr.Dataset
    stations: xr.Dataset | None = None
    insets: dict[str, xr.Dataset] = field(default_factory=dict)

    @classmethod
    def open(cls, folder: Path) -> "Atlas":
        stations = netcdf.load_stations(folder / "stations.nc")
        grid = netcdf.load_grid(folder / "grid.nc")
        netcdf.check_same_run(folder, stations.attrs, grid.attrs)
        paths = {name: folder / inset_file(name) for name in INSETS}
        insets = {name: netcdf.load_grid(path) for name, path in paths.items() if path.exists()}
        same_run = {k: v for k, v in insets.items() if v.stations_id == grid.stations_id}
        return cls(grid, stations, same_run)

    def only(self, variable: str) -> "Atlas":
        """Small enough to send to a worker with each picture."""
        names = [variable, "elevation"]
        stations = self.stations
        if stations is not None:
            stations = stations[[base_name(variable), "sky_source"]]
        return Atlas(self.grid[names], stations, {k: v[names] for k, v in self.insets.items()})

    def scale(self, variable: str, maps: Maps) -> Scale:
        if variable not in self.grid:
            raise ColdskyError(f"this grid has no {variable}.")
        values = in_units(self.grid[variable].values[..., ::2, ::2], variable, maps.units)
        return make_scale(variable, values, self.grid.cool_sky_threshold, maps)

    def months(self, variable: str, maps: Maps) -> list[int]:
        """The months that a series shows: for cool skies, the five warm ones."""
        if "month" not in self.grid[variable].dims:
            return []
        wanted = maps.months or (
            warm_months(float(self.grid.lat.mean())) if "cool_sky" in variable else range(1, 13)
        )
        return [month for month in wanted if self.grid[variable].sel(month=month).notnull().any()]


def warm_months(lat: float) -> tuple[int, ...]:
    return (5, 6, 7, 8, 9) if lat >= 0 else (11, 12, 1, 2, 3)


def of_month(values: xr.DataArray, month: int | None) -> np.ndarray:
    """One month, or for None the mean of the year, weighted by days."""
    if "month" not in values.dims:
        return values.values
    if month is not None:
        return values.sel(month=month).values
    weights = DAYS_IN_MONTH / DAYS_IN_MONTH.sum()
    return values.transpose(..., "month").values @ weights


def heading(grid: xr.Dataset) -> str:
    place = title(grid.attrs["region"])
    return "Sky temperature and radiative cooling" + (
        "" if place == "the region" else f" in {place}"
    )


def credit(grid: xr.Dataset) -> str:
    about = grid.attrs
    return (
        f"Data: {about['source']} ({about['station_count']:,} stations). Model: {about['model']}."
    )


def scores(grid: xr.Dataset, variable: str) -> dict[str, Any]:
    return json.loads(grid.attrs["cross_validation"]).get(base_name(variable), {})


def supports_contours(grid: xr.Dataset, variable: str) -> bool:
    """Whether the grid predicts a left-out station clearly better than the other stations' mean."""
    enough = grid.attrs["station_count"] >= _FEWEST_FOR_CONTOURS
    return bool(enough and scores(grid, variable).get("skill", 0) >= _LEAST_SKILL)
