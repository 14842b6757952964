"""The atlas as one web page that needs nothing else."""

import base64
import html
import json
import zlib
from importlib.resources import files
from typing import Any

import numpy as np
import shapely
import xarray as xr
from matplotlib.colors import to_hex

from ..geography import regions, sphere
from ..settings import Maps
from ..stations.sky import PYRGEOMETER
from ..variables import MONTH_NAMES, VARIABLES
from .charts import station_label
from .contents import Atlas, credit, heading, scores
from .maps import describe_radiator
from .panel import base_of
from .style import in_units

# In order of importance: a very large grid keeps as many as fit.
_VARIABLES = (
    "sky_temperature_depression", "sky_temperature", "cool_sky_percent", "net_longwave",
    "net_longwave_night", "night_cooling_energy", "radiator_cooling_power", "selective_depression",
    "sky_emissivity", "air_temperature", "sky_temperature_p05", "sky_temperature_p95",
)  # fmt: skip
_BUDGET_BYTES = 7_000_000
_MISSING = -(2**30)


def _packed(values: np.ndarray, decimals: int) -> str:
    """Whole numbers, as differences, byte plane by byte plane, deflated. page.js undoes this."""
    scaled = np.round(np.asarray(values, float).ravel() * 10**decimals)
    steps: np.ndarray = np.diff(
        np.where(np.isnan(scaled), _MISSING, scaled).astype(np.int32), prepend=np.int32(0)
    )
    zigzag = ((steps << 1) ^ (steps >> 31)).astype("<i4")
    return base64.b64encode(
        zlib.compress(zigzag.view(np.uint8).reshape(-1, 4).T.tobytes())
    ).decode()


def _rings(shape: shapely.Geometry, tolerance: float) -> list[list[list[float]]]:
    simple = shapely.segmentize(regions.polygons(shapely.simplify(shape, tolerance)), 1)
    return [
        np.round(ring.coords, 3).tolist() for ring in shapely.get_rings(shapely.get_parts(simple))
    ]


def _variable(atlas: Atlas, stations: xr.Dataset, name: str, maps: Maps) -> dict[str, Any]:
    used, scale = atlas.grid.elevation.notnull().values, atlas.scale(name, maps)
    decimals, spread = VARIABLES[name].decimals, f"{name}_uncertainty"

    def pack(values: np.ndarray, variable: str) -> str:
        return _packed(in_units(values.astype(float), variable, maps.units), decimals)

    return {
        "name": name,
        "title": scale.title,
        "unit": scale.unit,
        "decimals": decimals,
        "levels": scale.levels.tolist(),
        "colours": [to_hex(colour) for colour in scale.colours],
        "note": describe_radiator(atlas.grid.attrs["radiator"])
        if name == "radiator_cooling_power"
        else "",
        "grid": pack(atlas.grid[name].values[:, used], name),
        "uncertainty": pack(atlas.grid[spread].values[:, used], spread),
        "stations": pack(stations[name].values, name),
    }


def atlas_page(atlas: Atlas, maps: Maps) -> bytes:
    grid, stations = atlas.grid, atlas.stations
    assert stations is not None
    outline = base_of(grid).outline
    west, south, east, north = outline.bounds
    tolerance = max(east - west, north - south) / 2500
    layer = "states" if grid.attrs["region"] == regions.CONUS else "countries"
    borders = (
        regions.within_bounds(shape, outline.bounds) for shape in regions.shapes(layer).values()
    )
    lon = sphere.near(stations.lon.values, (west + east) / 2)
    on_map = regions.holds(grid.attrs["region"], stations.lat.values, lon)
    labels = stations[["state"]]
    data: dict[str, Any] = {
        "months": MONTH_NAMES,
        "fahrenheit": maps.units == "F",
        "lat": [float(grid.lat[0]), grid.sizes["lat"]],
        "lon": [float(grid.lon[0]), grid.sizes["lon"]],
        "step": float(grid.lat[-1] - grid.lat[0]) / (grid.sizes["lat"] - 1),
        "highest": grid.attrs["highest_station"],
        "elevation": _packed(grid.elevation.values, 0),
        "outline": _rings(outline, tolerance),
        "borders": [ring for shape in borders for ring in _rings(shape, tolerance)],
        "stations": [
            {
                "id": str(stations.station.values[i]),
                "name": station_label(labels.isel(station=i)),
                "lat": round(float(stations.lat.values[i]), 3),
                "lon": round(float(lon[i]), 3),
                "elevation": round(float(stations.elevation.values[i])),
                "measured": bool(stations.sky_source.values[i] == PYRGEOMETER),
                "onMap": bool(on_map[i]),
            }
            for i in range(stations.sizes["station"])
        ],
        "histograms": _packed(stations.depression_histogram.values, 1),
        "below": _packed(stations.sky_temperature_below.values, 0),
        "variables": [],
    }
    size = len(json.dumps(data))
    for name in _VARIABLES:
        if grid[name].notnull().any():
            variable = _variable(atlas, stations, name, maps)
            size += len(json.dumps(variable))
            if size > _BUDGET_BYTES and data["variables"]:
                break
            data["variables"].append(variable)

    error = scores(grid, _VARIABLES[0])["rmse"]
    parts = {
        "TITLE": html.escape(heading(grid)),
        "CAPTION": html.escape(
            f"{credit(grid)} At left-out stations the monthly depression is in "
            f"error by {error:.1f} K RMS."
        ),
        # Escaped, so that no station's name can end the script element.
        "DATA": json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        "SCRIPT": files(__package__).joinpath("page.js").read_text("utf-8"),
    }
    pieces = files(__package__).joinpath("page.html").read_text("utf-8").split("@@")
    return "".join(parts[p] if i % 2 else p for i, p in enumerate(pieces)).encode()
