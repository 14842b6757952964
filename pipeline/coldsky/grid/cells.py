"""The cells of a grid: which lie in the region and near a station, and how high they are."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..errors import UsageError
from ..geography import regions, sphere

DEFAULT_RESOLUTION = 1 / 6
_RESOLUTIONS = (DEFAULT_RESOLUTION, 1 / 4, 1 / 3, 1 / 2, 1.0)
_MOST_BY_DEFAULT, _MOST_CELLS = 250_000, 5_000_000


class Cells(NamedTuple):
    lat: np.ndarray
    lon: np.ndarray
    used: np.ndarray

    def centres(self) -> tuple[np.ndarray, np.ndarray]:
        """Latitude and longitude of the cells in use."""
        rows, columns = np.nonzero(self.used)
        return self.lat[rows], self.lon[columns]


def lay_cells(
    region: str, resolution: float | None, lat: np.ndarray, lon: np.ndarray, max_distance: float
) -> Cells:
    """Cells that touch the region, so that coastal towns have one, and are near a station."""
    shape = regions.outline(region)
    if region.startswith("country:"):
        shape = _without_distant_territories(shape, lat, lon)
    west, south, east, north = shape.bounds
    step = resolution or _default_resolution(east - west, north - south)
    if (east - west) * (north - south) / step**2 > _MOST_CELLS:
        raise UsageError(
            f"a resolution of {step:g}° gives more than {_MOST_CELLS:,} cells. "
            "Choose a coarser one, or a smaller region."
        )
    lats, lons = _axis(south, north, step), _axis(west, east, step)
    shapely.prepare(shape)
    used = shapely.contains_xy(shape, lons[None, :], lats[:, None])
    x, y = shapely.get_coordinates(shapely.segmentize(shape.boundary, step / 4)).T
    used[index_in(lats, y), index_in(lons, x)] = True
    chord, _ = KDTree(sphere.cartesian(lat, lon)).query(
        sphere.cartesian(*Cells(lats, lons, used).centres())
    )
    used[used] = sphere.arc(chord) <= max_distance
    return Cells(lats, lons, used)


def index_in(axis: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The cell along an axis that is nearest to each value. An edge belongs to the higher cell."""
    index = np.floor((values - axis[0]) / (axis[1] - axis[0]) + 0.5 + 1e-9).astype(int)
    return np.clip(index, 0, len(axis) - 1)


def cell_at(cells: Cells, lat: float, lon: float) -> tuple[int, int] | None:
    """The row and column of the cell that holds a place, if that cell is in use."""
    place = np.array([lat]), sphere.near(np.array([lon]), cells.lon.mean())
    row, column = int(index_in(cells.lat, place[0])[0]), int(index_in(cells.lon, place[1])[0])
    half = (cells.lat[1] - cells.lat[0]) / 2 + 1e-9
    inside = abs(cells.lat[row] - lat) <= half and abs(cells.lon[column] - place[1][0]) <= half
    return (row, column) if inside and cells.used[row, column] else None


def _axis(low: float, high: float, step: float) -> np.ndarray:
    first, last = np.floor(low / step + 1e-9), np.ceil(high / step - 1e-9)
    return (np.arange(first, max(last, first + 2)) + 0.5) * step


def _default_resolution(width: float, height: float) -> float:
    if (longer := max(width, height)) < 12 * DEFAULT_RESOLUTION:
        return DEFAULT_RESOLUTION / 2 ** np.ceil(np.log2(12 * DEFAULT_RESOLUTION / longer))
    return next(step for step in _RESOLUTIONS if width * height / step**2 <= _MOST_BY_DEFAULT)


def _without_distant_territories(
    shape: shapely.Geometry, lat: np.ndarray, lon: np.ndarray
) -> shapely.Geometry:
    stations = shapely.multipoints(np.column_stack([sphere.near(lon, shape.centroid.x), lat]))
    parts = shapely.get_parts(shape)
    close = shapely.dwithin(parts, stations, 10)
    return shapely.MultiPolygon(list(parts[close])) if close.any() else shape
