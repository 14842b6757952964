"""The grid stage: a Dataset of stations in, a Dataset of cells out."""

import json

import numpy as np
import xarray as xr

from ..errors import ColdskyError
from ..settings import Grid
from ..variables import attributes
from . import fields
from .network import layout, network_of
from .surface import Mapper
from .terrain import elevation_at

_WGS84 = {
    "long_name": "coordinate reference system",
    "grid_mapping_name": "latitude_longitude",
    "semi_major_axis": 6378137.0,
    "inverse_flattening": 298.257223563,
    "longitude_of_prime_meridian": 0.0,
    "crs_wkt": 'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]',
}


def make_grid(stations: xr.Dataset, settings: Grid, mapper: Mapper = map) -> xr.Dataset:
    if stations.sizes.get("month") != 12 or "station" not in stations.dims:
        raise ColdskyError("a grid needs many stations and all twelve months.")
    region, cells, used = layout(network_of(stations.transpose("station", ...)), settings)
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
        station_count=np.int32(len(used["station"])),
        highest_station=float(used["elevation"].max()),
        measured_stations=settings.measured,
        insets=np.int32(settings.insets),
        max_distance=settings.max_distance,
        terrain=settings.terrain.rsplit("/", 1)[-1] if settings.terrain else "Mapzen, from pvlib",
        covariances=json.dumps({k: v._asdict() for k, v in surfaces.covariances.items()}),
        cross_validation=json.dumps(fields.score(surfaces, mapper)),
    )
