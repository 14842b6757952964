"""The grid stage: stations.nc in, grid.nc and its insets out."""

import json
import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import xarray as xr

from .. import netcdf
from ..grid import regions
from ..grid.build import make_grid
from ..grid.network import TooFewStations, network_of, select
from ..grid.point import FittedAtlas, compare_with_measured
from ..settings import Grid
from ..stations.sky import PYRGEOMETER
from .execution import Runner
from .outputs import Outputs

_FEW_STATIONS = 100

log = logging.getLogger("coldsky")


def run_grid(settings: Grid, outputs: Outputs, runner: Runner) -> tuple[list[str], dict[str, Any]]:
    """The names of the files written, and the stage's part of the report."""
    outputs.check_free("grid.nc")
    stations = netcdf.load_stations(outputs.folder / "stations.nc")

    def mapper(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        return runner.map(function, items, "grid", small=stations.sizes["station"] < _FEW_STATIONS)

    try:
        grids = {"grid.nc": (grid := make_grid(stations, settings, mapper))}
    except TooFewStations as reason:
        return [], {"grid": None, "notes": [f"there is no grid and no map: {reason}"]}
    if settings.insets and grid.attrs["region"] == regions.CONUS:
        for name, resolution in regions.INSETS.items():
            inset = replace(settings, region=f"state:{name}", resolution=resolution, terrain=None)
            with suppress(TooFewStations):
                grids[regions.inset_file(name)] = make_grid(stations, inset, mapper)
    for name, dataset in grids.items():
        outputs.write(name, partial(netcdf.write_dataset, dataset=dataset))

    network = network_of(stations)
    measured = select(network, network["sky_source"] == PYRGEOMETER)
    report = _describe(grid) | {
        "insets": {name: _describe(inset) for name, inset in grids.items() if inset is not grid},
        "measured_stations": compare_with_measured(
            FittedAtlas.of_grid(network, grid, grid.attrs), measured
        ),
    }
    report["stations_not_used"] = stations.sizes["station"] - report["stations"]
    log.info(
        "grid: %s, from %d of the %d stations",
        report["region"], report["stations"], stations.sizes["station"],
    )  # fmt: skip
    return list(grids), {"grid": report, "notes": []}


def _describe(grid: xr.Dataset) -> dict[str, Any]:
    return {
        "region": regions.title(grid.attrs["region"]),
        "resolution": round(float(grid.lat[1] - grid.lat[0]), 6),
        "cells": int(grid.elevation.count()),
        "stations": int(grid.attrs["station_count"]),
        "covariances": json.loads(grid.attrs["covariances"]),
        "cross_validation": json.loads(grid.attrs["cross_validation"]),
    }
