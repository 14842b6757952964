"""The grid stage: stations in, the contents of grid.nc out."""

import json
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..netcdf import Table
from ..settings import Grid
from ..variables import attributes
from . import fields, scores
from .fitted import FittedAtlas
from .network import FURTHEST_KM, Network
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
    atlas = FittedAtlas.fit(network, attrs, settings, mapper)
    places = fields.points_at(*atlas.cells.centres(), atlas.heights[atlas.cells.used])
    results = fields.predict(atlas.fields, places, mapper)
    return _table(atlas, results), _about(atlas, settings, mapper)


def without_values(network: Network, attrs: Mapping[str, Any]) -> tuple[Table, dict[str, Any]]:
    """The default grid's cells and attributes, from which any of its values can be computed."""
    atlas = FittedAtlas.fit(network, attrs, Grid())
    return _table(atlas, {}), _about(atlas, Grid(), map)


def _table(atlas: FittedAtlas, results: dict[str, np.ndarray]) -> Table:
    cells = atlas.cells
    by_cell = {"elevation": atlas.heights[cells.used][:, None]}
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
        own = attributes(name, atlas.attrs["cool_sky_threshold"])
        own |= {"grid_mapping": "crs", "coordinates": "crs"}
        if name in results:
            own["ancillary_variables"] = f"{name}_uncertainty"
        if len(full) == 12:
            table[name] = (("month", "lat", "lon"), full, own)
        else:
            table[name] = (("lat", "lon"), full[0], own)

    return table


def _about(atlas: FittedAtlas, settings: Grid, mapper: Mapper) -> dict[str, Any]:
    surfaces = atlas.fields
    left_out = fields.leave_one_out(surfaces, mapper)
    skies = Counter(surfaces.stations["sky_source"].tolist())
    return {
        **atlas.attrs,
        "title": "coldsky grid of monthly sky temperature and radiative cooling",
        "station_count": np.int32(len(surfaces.points)),
        "sky_sources": json.dumps(dict(skies.most_common())),
        "highest_station": float(surfaces.stations["elevation"].max()),
        "measured_stations": settings.measured,
        "insets": np.int32(settings.insets),
        "max_distance": settings.max_distance or FURTHEST_KM,
        "terrain": Path(settings.terrain).name if settings.terrain else "Mapzen, from pvlib",
        "covariances": json.dumps({k: v._asdict() for k, v in surfaces.fit.covariances.items()}),
        "sources": json.dumps(scores.by_source(surfaces, left_out, mapper)),
        "cross_validation": json.dumps(scores.by_variable(surfaces, left_out)),
    }
