"""CPU time and memory of the grid alone, on invented stations over the world's land.

python benchmarks/ragged.py 1700 17000

Each count is gridded whole, and then with months missing from a tenth of its stations.
"""

import resource
import sys
import time

import numpy as np
import xarray as xr

import coldsky
from synthetic import missing_months, world_places


def world_stations(count: int) -> xr.Dataset:
    """Each place gets the months of a built-in station, chosen so that neighbours are alike."""
    real = coldsky.open_stations().sortby("lat")
    lat, lon = world_places(count)
    waves = np.sin(np.radians(4 * lon + 3 * lat)) + np.random.default_rng(0).normal(0, 0.1, count)
    rank = np.clip(np.abs(lat) / 70 + 0.15 * waves, 0, 1)
    stations = real.isel(station=(rank * (real.sizes["station"] - 1)).astype(int))
    return stations.assign_coords(
        station=np.arange(count).astype(str), lat=("station", lat), lon=("station", lon)
    )


def with_gaps(stations: xr.Dataset) -> xr.Dataset:
    gaps = xr.DataArray(missing_months(stations.sizes["station"]), dims=("station", "month"))
    monthly = [name for name, values in stations.data_vars.items() if values.dims == gaps.dims]
    return stations.assign({name: stations[name].where(~gaps) for name in monthly})


if __name__ == "__main__":
    for count in map(int, sys.argv[1:]):
        whole = world_stations(count)
        for label, stations in (("whole", whole), ("ragged", with_gaps(whole))):
            start = time.process_time()
            coldsky.make_grid(stations)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
            print(f"{count:6} {label:6} {time.process_time() - start:6.1f} s, peak {peak:.2f} GB")
