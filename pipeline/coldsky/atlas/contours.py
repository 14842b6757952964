"""A grid as smooth outlines in longitude and latitude, for maps and for GIS."""

from typing import NamedTuple

import contourpy
import numpy as np
import shapely
from scipy import ndimage

from ..geography.regions import polygons

_SMOOTHING = 0.006
"""Of the map's width: 28 km across the US. Terrain is too rough to contour as it is."""
_SMALLEST_SPOT = 0.014
_FINEST = 600


class Field(NamedTuple):
    lon: np.ndarray
    lat: np.ndarray
    values: np.ndarray


def filled(values: np.ndarray, missing: np.ndarray) -> np.ndarray:
    """Missing cells take their nearest neighbour's value, so that bands reach the coast."""
    nearest = ndimage.distance_transform_edt(missing, return_distances=False, return_indices=True)
    return values[tuple(nearest)]


def smoothed(field: Field, strength: float = 1.0) -> Field:
    """Blurred, a cell wider all round, and fine enough that no corner shows."""
    values = np.pad(filled(field.values, np.isnan(field.values)), 1, mode="edge")
    sigma = max(_SMOOTHING * strength * max(values.shape), 0.6)
    values = ndimage.gaussian_filter(values, sigma, mode="nearest")
    if (zoom := _FINEST / max(values.shape)) > 1.8:
        values = ndimage.zoom(values, zoom, order=3, mode="nearest")
    step = field.lat[1] - field.lat[0]
    lat, lon = (
        np.linspace(axis[0] - step, axis[-1] + step, size)
        for axis, size in zip((field.lat, field.lon), values.shape, strict=True)
    )
    return Field(lon, lat, values)


def level_sets(field: Field, levels: np.ndarray, spot: float = 1.0) -> list[shapely.MultiPolygon]:
    """For each level, where the field is above it, without specks and pinholes."""
    generator = contourpy.contour_generator(*field, fill_type="ChunkCombinedOffsetOffset")
    smallest = (spot * _SMALLEST_SPOT * max(np.ptp(field.lon), np.ptp(field.lat))) ** 2
    sets = []
    for level in levels:
        (points,), (rings,), (outers,) = generator.filled(level, np.inf)  # type: ignore[misc]
        parts = []
        if points is not None:
            parts = shapely.from_ragged_array(shapely.GeometryType.POLYGON, points, (rings, outers))
        kept = [
            shapely.Polygon(
                part.exterior, [r for r in part.interiors if shapely.Polygon(r).area > smallest]
            )
            for part in parts
            if shapely.Polygon(part.exterior).area > smallest
        ]
        sets.append(polygons(shapely.make_valid(shapely.MultiPolygon(kept))))
    return sets


def where(field: Field, strength: float = 0.6, spot: float = 0.7) -> shapely.MultiPolygon:
    """The smooth outline of the cells that are 1, among those that are 0 or NaN."""
    if not (field.values == 1).any():
        return shapely.MultiPolygon()
    return level_sets(smoothed(field, strength), np.array([0.5]), spot)[0]


def covered(field: Field, outline: shapely.Geometry) -> shapely.Geometry:
    """The part of a region that has values: all but what is far from any station."""
    shapely.prepare(outline)
    inside = shapely.contains_xy(outline, field.lon[None, :], field.lat[:, None])
    known = ~np.isnan(field.values)
    if known[inside].all():
        return outline
    return polygons(outline & where(field._replace(values=np.where(inside | known, known, np.nan))))


def lines_of(above: shapely.Geometry, area: shapely.Geometry) -> list[shapely.LineString]:
    """The contour lines of a level set inside an area."""
    if above.is_empty:
        return []
    parts = shapely.get_parts(shapely.line_merge(above.boundary & area))
    return [part for part in parts if part.geom_type == "LineString" and not part.is_empty]
