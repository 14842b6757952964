"""Projections, coasts and borders. They come from our own outlines, since cartopy's download."""

from functools import lru_cache
from typing import NamedTuple

import cartopy.crs as ccrs
import numpy as np
import shapely
from matplotlib.path import Path

from ..geography import regions

_DEGREES = ccrs.PlateCarree()


class Base(NamedTuple):
    """A region's unchanging parts. All but `outline` are in projected coordinates."""

    projection: ccrs.Projection
    outline: shapely.Geometry
    bounds: tuple[float, float, float, float]
    region: Path
    borders: Path
    surroundings: Path | None

    @property
    def aspect(self) -> float:
        west, south, east, north = self.bounds
        return (north - south) / (east - west)


def equal_area(region: str, bounds: tuple[float, ...]) -> ccrs.Projection:
    if region == regions.CONUS:
        return ccrs.AlbersEqualArea(-96, 37.5, standard_parallels=(29.5, 45.5))
    west, south, east, north = bounds
    centre = ((west + east) / 2 + 180) % 360 - 180
    if east - west > 180 and south < 40 and north > -40:
        return ccrs.EqualEarth(centre)
    polar = east - west > 180
    return ccrs.LambertAzimuthalEqualArea(
        centre, np.sign(north) * 90 if polar else (south + north) / 2
    )


def project_points(projection: ccrs.Projection, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    return projection.transform_points(_DEGREES, lon, np.clip(lat, -90, 90))[:, :2]


def project(projection: ccrs.Projection, shape: shapely.Geometry) -> shapely.Geometry:
    """Point by point, which cannot fail as cartopy's cutting of filled polygons can."""
    dense = shapely.segmentize(shape, 0.5)
    return shapely.transform(dense, lambda xy: project_points(projection, *xy.T))


def as_path(shape: shapely.Geometry | list[shapely.LineString]) -> Path:
    """Polygons, with their holes, or lines, as one path."""
    paths = []
    for part in shapely.get_parts(shapely.get_parts(shape)):
        if part.geom_type == "Polygon" and not part.is_empty:
            rings = shapely.get_rings(shapely.orient_polygons(part))
            paths += [Path(shapely.get_coordinates(ring), closed=True) for ring in rings]
        elif part.geom_type == "LineString" and not part.is_empty:
            paths.append(Path(shapely.get_coordinates(part)))
    return Path.make_compound_path(*paths)


@lru_cache(maxsize=16)
def base_map(
    region: str,
    extent: tuple[float, ...] | None = None,
    projection: ccrs.Projection | None = None,
    steps: int = 1600,
    alone: bool = False,
) -> Base:
    """`extent` crops the region, and detail finer than its width in `steps` is left out.

    A region drawn `alone` has no land round it.
    """
    outline = regions.outline(region)
    if extent:
        outline = regions.polygons(outline & shapely.box(*extent))
    west, south, east, north = outline.bounds
    projection = projection or equal_area(region, outline.bounds)
    detail = max(east - west, north - south) / steps
    left, bottom, right, top = project(projection, outline).bounds
    outline = shapely.make_valid(shapely.simplify(outline, detail))
    parts = shapely.get_parts(regions.polygons(outline))
    outline = shapely.MultiPolygon(
        list(parts[shapely.area(parts) >= min((3 * detail) ** 2, shapely.area(parts).max())])
    )
    shown = project(projection, outline)
    alone = alone or region == regions.CONUS
    margin = (0.004 if alone else 0.03) * max(right - left, top - bottom)
    bounds = (left - margin, bottom - margin, right + margin, top + margin)

    across = 0 if alone else max(east - west, north - south)
    wider = min(across, (360 - (east - west)) / 2 - 1e-6, 50)
    view = (west - wider, max(south - across, -90), east + wider, min(north + across, 90))
    layers = [] if alone else ["states", "countries"]
    if region == regions.CONUS:
        layers = ["states"]
    land = [
        regions.within_bounds(shape, view)
        for layer in layers
        for name, shape in regions.shapes(layer).items()
        if name != "United States of America"  # the states have a finer coast
    ]
    # Joined before they are simplified, so that a border between two states stays one line.
    edges = shapely.union_all([piece.boundary for piece in land if not piece.is_empty])
    if alone:
        edges = edges - regions.outline(region).boundary if layers else edges
    edges = shapely.simplify(shapely.line_merge(edges), detail)
    coarse_land = shapely.simplify(shapely.GeometryCollection(land), detail)
    surroundings = None if alone else as_path(project(projection, coarse_land))
    return Base(
        projection,
        outline,
        bounds,
        as_path(shown),
        as_path(project(projection, edges)),
        surroundings,
    )
