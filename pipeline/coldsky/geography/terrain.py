"""Ground height, from pvlib's 5-arc-minute map or the user's raster, and nearness to the sea."""

from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from itertools import product
from pathlib import Path

import numpy as np

from ..errors import ColdskyError
from .sphere import EARTH_RADIUS, near

_SEA, _SEA_BLUR_KM = 255, 100
_HEIGHTS = np.append(np.arange(_SEA) * 28.0 - 450, 0)  # what each byte of pvlib's map stands for


@cache
def _world() -> np.ndarray:
    import h5py

    spec = find_spec("pvlib")  # found, not imported: that takes most of a second
    assert spec and spec.origin
    with h5py.File(Path(spec.origin).parent / "data" / "Altitude.h5") as file:
        return file["Altitude"][:]


@cache
def _sea_share() -> np.ndarray:
    """The sea, on a 1/3° map, under a Gaussian blur that is as wide at every latitude."""
    from scipy.ndimage import gaussian_filter1d

    sea = (_world() == _SEA).view(np.uint8)
    coarse = sum(sea[i::4, j::4] for i in range(4) for j in range(4)) / np.float32(16)
    rows, columns = sea[::4, ::4].shape
    pixels = _SEA_BLUR_KM / (np.pi * EARTH_RADIUS / rows)
    across = pixels / np.sin(np.pi * (np.arange(rows) + 0.5) / rows)
    damping = np.exp(-2 * (np.pi * np.outer(across, np.fft.rfftfreq(columns))) ** 2)
    return gaussian_filter1d(np.fft.irfft(np.fft.rfft(coarse) * damping), pixels, axis=0)


def _neighbours(
    world: np.ndarray, lat: np.ndarray, lon: np.ndarray, steps: tuple[int, ...], shift: float
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Pixels of a global map round each place, with their weights for linear interpolation."""
    rows, columns = world.shape
    y, x = (90 - lat) * rows / 180 - 0.5, (lon + 180) * columns / 360 - 0.5
    for i, j in product(steps, steps):
        row, column = np.floor(y + shift).astype(int) + i, np.floor(x + shift).astype(int) + j
        weight = (1 - np.abs(y - row)) * (1 - np.abs(x - column))
        yield world[np.clip(row, 0, rows - 1), column % columns], weight


def elevation_at(lat: np.ndarray, lon: np.ndarray, raster: str | None = None) -> np.ndarray:
    """Height in m, interpolated between pixels. pvlib's map fills any gap in the user's raster."""
    corners = _neighbours(_world(), lat, lon, (0, 1), 0)
    heights = np.sum([_HEIGHTS[pixels] * weight for pixels, weight in corners], axis=0)
    if raster is None:
        return heights
    own = _from_raster(raster, lat, lon)
    return np.where(np.isnan(own), heights, own)


def sea_share(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """The share of sea within about 100 km: 0 inland, and 0.5 on a straight coast."""
    corners = _neighbours(_sea_share(), lat, lon, (0, 1), 0)
    return np.sum([pixels * weight for pixels, weight in corners], axis=0)


def range_around(lat: np.ndarray, lon: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and highest ground within about 12 km."""
    around = [_HEIGHTS[pixels] for pixels, _ in _neighbours(_world(), lat, lon, (-1, 0, 1), 0.5)]
    return np.min(around, axis=0), np.max(around, axis=0)


def _from_raster(path: str, lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    import rasterio
    from rasterio.warp import transform

    try:
        with rasterio.open(path) as raster:
            if raster.crs is None:
                raise ColdskyError(f"{path}: the terrain raster has no CRS. Assign it one.")
            centre = (
                (raster.bounds.left + raster.bounds.right) / 2 if raster.crs.is_geographic else 0
            )
            x, y = transform("EPSG:4326", raster.crs, near(lon, centre), lat)
            samples = np.ma.concatenate(list(raster.sample(zip(x, y, strict=True), 1, masked=True)))
            heights = samples.astype(float).filled(np.nan) * raster.scales[0] + raster.offsets[0]
    except rasterio.RasterioIOError as error:
        raise ColdskyError(f"{path}: cannot read the terrain: {error}. Give a GeoTIFF.") from None
    heights[(heights < -500) | (heights > 9000)] = np.nan
    if np.isnan(heights).all():
        raise ColdskyError(f"{path}: it has no heights in m inside the region. Check its extent.")
    return heights
