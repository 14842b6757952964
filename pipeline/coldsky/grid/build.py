"""The grid stage: a Dataset of stations in, a Dataset of cells out."""

import json

import numpy as np
import xarray as xr
from scipy.spatial import KDTree

from ..errors import ColdskyError
from ..settings import Grid
from ..stations.sky import PYRGEOMETER
from ..variables import attributes
from . import fields, regions, sphere
from .cells import Cells, lay_cells
from .kriging import Covariance
from .surface import FEWEST_STATIONS, Mapper
from .terrain import elevation_at

_REACH = 500.0
"""Stations up to this many km outside the region still tell about it."""
_WGS84 = {
    "long_name": "coordinate reference system",
    "grid_mapping_name": "latitude_longitude",
    "semi_major_axis": 6378137.0,
    "inverse_flattening": 298.257223563,
    "longitude_of_prime_meridian": 0.0,
    "crs_wkt": 'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]',
}


class TooFewStations(ColdskyError):
    """No grid can be made. For a run this is a note, not a failure."""


def shaping(stations: xr.Dataset, measured: str) -> xr.Dataset:
    """The stations that may shape a grid."""
    wanted = stations.sky_temperature_depression.notnull().any("month").values
    if measured == "check":
        wanted = wanted & (stations.sky_source.values != PYRGEOMETER)
    return stations.isel(station=wanted)


def around(stations: xr.Dataset, lat: np.ndarray, lon: np.ndarray) -> xr.Dataset:
    """The stations within reach of some cells."""
    places = sphere.cartesian(stations.lat.values, stations.lon.values)
    chord, _ = KDTree(sphere.cartesian(lat, lon)).query(places, distance_upper_bound=_REACH)
    return stations.isel(station=np.isfinite(chord))


def layout(stations: xr.Dataset, settings: Grid) -> tuple[str, Cells, xr.Dataset]:
    """The region, its cells, and the stations that shape them."""
    used = shaping(stations, settings.measured)
    _require_enough(used, "", settings.measured == "check" and PYRGEOMETER in stations.sky_source)
    lat, lon = used.lat.values, used.lon.values
    region = regions.choose(settings.region, lat, lon)
    cells = lay_cells(region, settings.resolution, lat, lon, settings.max_distance)
    used = around(used, *cells.centres())
    _require_enough(used, f" in or near {regions.title(region)}", False)
    return region, cells, used


def _require_enough(used: xr.Dataset, where: str, measured_left_out: bool) -> None:
    most = int(used.sky_temperature_depression.count("station").max())
    if most < FEWEST_STATIONS:
        raise TooFewStations(
            f"a grid needs {FEWEST_STATIONS} stations with a complete month{where}, not {most}. "
            + 'Measured stations only check a grid, unless grid.measured is "shape". '
            * measured_left_out
            + "In the US, add builtin:us-tmy2 to the inputs."
        )


def make_grid(stations: xr.Dataset, settings: Grid, mapper: Mapper = map) -> xr.Dataset:
    region, cells, used = layout(stations, settings)
    lat, lon = cells.centres()
    elevation = elevation_at(lat, lon, settings.terrain).astype(np.float32)
    surfaces = fields.fit(used, mapper)
    results = fields.predict(surfaces, fields.points_at(lat, lon, elevation), mapper)
    threshold = stations.attrs["cool_sky_threshold"]

    def on_cells(name: str, values: np.ndarray) -> xr.Variable:
        full = np.full((values.shape[1], *cells.used.shape), np.nan, np.float32)
        full[:, cells.used] = values.T
        attrs = attributes(name, threshold) | {"grid_mapping": "crs"}
        if f"{name}_uncertainty" in wanted:
            attrs["ancillary_variables"] = f"{name}_uncertainty"
        variable = xr.Variable(("month", "lat", "lon"), full, attrs)
        return variable if len(full) == 12 else variable[0]

    wanted = {"elevation": elevation[:, None]}
    for name, (mean, deviation) in results.items():
        wanted |= {name: mean, f"{name}_uncertainty": deviation}
    axes = {"month": np.arange(1, 13, dtype=np.int32), "lat": cells.lat, "lon": cells.lon}
    grid = xr.Dataset(
        {name: on_cells(name, values) for name, values in wanted.items()},
        {name: (name, values, attributes(name)) for name, values in axes.items()},
        stations.attrs,
    )
    grid.lat.attrs["axis"], grid.lon.attrs["axis"] = "Y", "X"
    grid.coords["crs"] = ((), np.int32(0), _WGS84)
    return grid.assign_attrs(
        title="coldsky grid of monthly sky temperature and radiative cooling",
        region=region,
        station_count=np.int32(used.sizes["station"]),
        highest_station=float(used.elevation.max()),
        measured_stations=settings.measured,
        insets=np.int32(settings.insets),
        max_distance=settings.max_distance,
        terrain=settings.terrain.rsplit("/", 1)[-1] if settings.terrain else "Mapzen, from pvlib",
        covariances=json.dumps({k: v._asdict() for k, v in surfaces.covariances.items()}),
        cross_validation=json.dumps(fields.score(surfaces, mapper)),
    )


def fitted_fields(stations: xr.Dataset, grid: xr.Dataset) -> fields.Fields:
    """The surfaces that a grid was computed from."""
    cells = Cells.of(grid)
    used = around(shaping(stations, grid.attrs["measured_stations"]), *cells.centres())
    known = {name: Covariance(**v) for name, v in json.loads(grid.attrs["covariances"]).items()}
    return fields.fit(used, known=known)
