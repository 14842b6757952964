"""What pooling gains in builtin:north-america, at TMY2's sites with all their files left out.

python scripts/pool_scores.py
"""

import numpy as np

from coldsky import netcdf
from coldsky.geography import regions
from coldsky.grid import surface
from coldsky.grid.covariance import KIND
from coldsky.grid.fitted import FittedAtlas
from coldsky.grid.network import DEPRESSION


def errors(atlas: FittedAtlas, rows: np.ndarray, pooled: bool) -> np.ndarray:
    """Of the depression, from the given stations: as the atlas pools them, or as one kind."""
    points, values = atlas.fields.points[rows], atlas.fields.values[DEPRESSION][rows]
    shape = atlas.fields.fit.covariances[DEPRESSION]
    if not pooled:
        points[:, KIND] = 0
        shape = surface.fit(points, values)
    found = np.full((len(rows), 12), np.nan)
    found[rows] = surface.leave_one_out(points, values, shape)[0]
    return found


def scores(naive_too: bool = False) -> dict[str, dict[str, float]]:
    """RMS error in K, by the sites that are scored and by the method."""
    atlas = FittedAtlas.open(netcdf.NORTH_AMERICA)
    stations = atlas.fields.stations
    tmy2 = np.array([kind.startswith("tmy2") for kind in stations["kind"]])
    contiguous = tmy2 & regions.holds(regions.CONUS, stations["lat"], stations["lon"])
    everyone = np.ones_like(tmy2)
    methods = {"pooled": errors(atlas, everyone, pooled=True)}
    if naive_too:
        methods["every file as one kind"] = errors(atlas, everyone, pooled=False)
    return {
        f"{sites.sum()} sites {where}": {
            method: round(float(np.sqrt(np.nanmean(error[sites] ** 2))), 3)
            for method, error in (methods | {"TMY2 alone": errors(atlas, sites, False)}).items()
        }
        for where, sites in (("in the contiguous US", contiguous), ("in all", tmy2))
    }


if __name__ == "__main__":
    for sites, by_method in scores(naive_too=True).items():
        print(sites, by_method)
