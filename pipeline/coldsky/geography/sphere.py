"""Places as points in space, so that distances are right across 180° and at the poles."""

import numpy as np

EARTH_RADIUS = 6371.0


def cartesian(lat: np.ndarray | float, lon: np.ndarray | float) -> np.ndarray:
    """x, y and z in km, along the last axis."""
    lat, lon = np.broadcast_arrays(np.radians(lat), np.radians(lon))
    return EARTH_RADIUS * np.stack(
        [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1
    )


def arc(chord: np.ndarray) -> np.ndarray:
    """The distance along the ground, in km, between points a straight `chord` apart."""
    return 2 * EARTH_RADIUS * np.arcsin(np.minimum(chord / (2 * EARTH_RADIUS), 1))


def distance(
    lat: np.ndarray | float, lon: np.ndarray | float, other_lat: float, other_lon: float
) -> np.ndarray:
    """Great-circle distance in km."""
    return arc(np.linalg.norm(cartesian(lat, lon) - cartesian(other_lat, other_lon), axis=-1))


def near(lon: np.ndarray, centre: float) -> np.ndarray:
    """The same longitudes, written within 180° of `centre`."""
    return lon - 360 * np.round((lon - centre) / 360)


def narrowest_span(lon: np.ndarray) -> tuple[float, float]:
    """West and east of the shortest arc that holds every longitude. East may exceed 180."""
    ordered = np.unique(near(lon, 0))
    gaps = np.diff(ordered, append=ordered[0] + 360)
    if gaps[-1] >= gaps.max():
        return float(ordered[0]), float(ordered[-1])
    return float(ordered[gaps.argmax() + 1]), float(ordered[gaps.argmax()] + 360)
