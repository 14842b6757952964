"""The grid stage: stations in, the contents of grid.nc out."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..geography.terrain import elevation_at
from ..netcdf import Table
from ..settings import Grid
from ..variables import attributes
from . import fields
from .network import Network, layout
from .surface import Mapper

_WGS84 = {
    "long_name": "coordinate reference system",
    "grid_mapping_name": "latitude_longitude",
    "semi_major_axis": 6378137.0,
    "inverse_flattening": 298.257223563,
    "longitude_of_prime_meridian": 0.0,
    "crs_wkt": 'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]',
}


def grid_file(
    network: Network, attrs: Mapping[str, Any], settings: Grid, mapper: Mapper = map
) -> tuple[Table, dict[str, Any]]:
    """Variables and attributes. `attrs` are those of the stations."""
    region, cells, used = layout(network, settings)
    lat, lon = cells.centres()
    elevation = elevation_at(lat, lon, settings.terrain).astype(np.float32)
    surfaces = fields.fit(used, mapper)
    results = fields.predict(surfaces, fields.points_at(lat, lon, elevation), mapper)
    by_cell = {"elevation": elevation[:, None]}
    for name, (mean, deviation) in results.items():
        by_cell |= {name: mean, f"{name}_uncertainty": deviation}

    table: Table = {
        "month": (("month",), np.arange(1, 13, dtype=np.int32), attributes("month")),
        "lat": (("lat",), cells.lat, attributes("lat") | {"axis": "Y"}),
        "lon": (("lon",), cells.lon, attributes("lon") | {"axis": "X"}),
        "crs": ((), np.array(0, np.int32), _WGS84),
    }
    for name, values in by_cell.items():
        full = np.full((values.shape[1], *cells.used.shape), np.nan, np.float32)
        full[:, cells.used] = values.T
        own = attributes(name, attrs["cool_sky_threshold"])
        own |= {"grid_mapping": "crs", "coordinates": "crs"}
        if name in results:
            own["ancillary_variables"] = f"{name}_uncertainty"
        if len(full) == 12:
            table[name] = (("month", "lat", "lon"), full, own)
        else:
            table[name] = (("lat", "lon"), full[0], own)

    return table, {
        **attrs,
        "title": "coldsky grid of monthly sky temperature and radiative cooling",
        "region": region,
        "station_count": np.int32(len(used["station"])),
        "highest_station": float(used["elevation"].max()),
        "measured_stations": settings.measured,
        "insets": np.int32(settings.insets),
        "max_distance": settings.max_distance or 400.0,
        "terrain": Path(settings.terrain).name if settings.terrain else "Mapzen, from pvlib",
        "covariances": json.dumps({k: v._asdict() for k, v in surfaces.covariances.items()}),
        "cross_validation": json.dumps(fields.score(surfaces, mapper)),
    }
