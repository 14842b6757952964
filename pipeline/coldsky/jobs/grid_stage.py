"""The grid stage: stations.nc in, grid.nc and its insets out."""

import json
import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .. import netcdf
from ..geography import regions
from ..grid.build import grid_file
from ..grid.fitted import FittedAtlas
from ..grid.network import TooFewStations, read_network, select
from ..grid.point import compare_with_measured
from ..runtime.execution import Runner
from ..runtime.outputs import Outputs
from ..settings import Grid
from ..stations.sky import PYRGEOMETER
from .report import GridReport

_FEW_STATIONS = 300

log = logging.getLogger("coldsky")


def run_grid(
    settings: Grid, outputs: Outputs, runner: Runner
) -> tuple[list[str], GridReport | None, list[str]]:
    """The names of the files written, the stage's part of the report, and its notes."""
    outputs.check_free("grid.nc")
    network, attrs = read_network(outputs.folder / "stations.nc")
    count = len(network["station"])

    def mapper(function: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        return runner.map(function, items, "grid", small=count < _FEW_STATIONS)

    try:
        grid, about = grid_file(network, attrs, settings, mapper)
    except TooFewStations as reason:
        return [], None, [f"there is no grid and no map: {reason}"]
    insets = {}
    if settings.insets and about["region"] == regions.CONUS:
        for name, resolution in regions.INSETS.items():
            inset = replace(settings, region=f"state:{name}", resolution=resolution, terrain=None)
            with suppress(TooFewStations):
                insets[regions.inset_file(name)] = grid_file(network, attrs, inset, mapper)
    files = {"grid.nc": (grid, about)} | insets
    for name, contents in files.items():
        outputs.write(name, partial(netcdf.write_table, table=contents[0], attrs=contents[1]))

    report = _describe(grid, about)
    log.info("grid: %s, from %d of the %d stations", report["region"], report["stations"], count)
    measured = select(network, network["sky_source"] == PYRGEOMETER)
    fitted = FittedAtlas.of_grid(network, netcdf.values_of(grid), about)
    report["measured_stations"] = compare_with_measured(fitted, measured)
    report["insets"] = {name: _describe(*contents) for name, contents in insets.items()}
    return list(files), report, []


def _describe(grid: netcdf.Table, about: dict[str, Any]) -> GridReport:
    values = netcdf.values_of(grid)
    return {
        "region": regions.title(about["region"]),
        "resolution": round(float(values["lat"][1] - values["lat"][0]), 6),
        "cells": int(np.isfinite(values["elevation"]).sum()),
        "stations": int(about["station_count"]),
        "covariances": json.loads(about["covariances"]),
        "sources": json.loads(about["sources"]),
        "cross_validation": json.loads(about["cross_validation"]),
    }
