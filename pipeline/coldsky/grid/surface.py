"""Kriging for any number of stations, with gaps: split into patches and tiles, and blended.

Above `MOST_IN_ONE_PATCH` stations space is halved again and again. Each cut is soft, so the
patches' weights sum to one everywhere and change smoothly, and the surface has no seams.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .kriging import Covariance, Kriging, fit_covariance

FEWEST_STATIONS = 6
MOST_IN_ONE_PATCH = 2500
_PATCH_CORE, _PATCH_WITH_MARGIN = 400, 900
_FIT_BLOCK, _FIT_BLOCKS = 500, 4
_TILE = 8192

Mapper: TypeAlias = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
"""Like `map`, and perhaps parallel."""


class _Cut(NamedTuple):
    direction: np.ndarray
    position: float
    half_width: float

    def beyond(self, points: np.ndarray) -> np.ndarray:
        """Distance in km on the wrong side of the cut."""
        return points[:, :3] @ self.direction - self.position

    def weight(self, points: np.ndarray) -> np.ndarray:
        t = np.clip(0.5 - self.beyond(points) / (2 * self.half_width), 0, 1)
        return t * t * (3 - 2 * t)


def _halves(
    points: np.ndarray, members: np.ndarray, size: int, cuts: tuple[_Cut, ...] = ()
) -> Iterator[tuple[np.ndarray, tuple[_Cut, ...]]]:
    """Compact groups of at most `size` stations, and the cuts that bound each."""
    if len(members) <= size:
        yield members, cuts
        return
    places = points[members, :3]
    direction = np.linalg.eigh(np.cov(places.T))[1][:, -1]
    along = places @ direction
    order, middle = np.argsort(along, kind="stable"), len(members) // 2
    position = float(np.median(along))
    # The blend spans the stations nearest to the cut, which both patches will hold.
    nearest = np.sort(np.abs(along - position))[min(int(3 * np.sqrt(len(members))), middle)]
    half_width = max(float(nearest), 10.0)
    for side, sign in ((order[:middle], 1), (order[middle:], -1)):
        cut = _Cut(sign * direction, sign * position, half_width)
        yield from _halves(points, members[side], size, (*cuts, cut))


def _patches(points: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray, tuple[_Cut, ...]]]:
    """Each patch's stations, how many of the first are its own, and its cuts."""
    everyone = np.arange(len(points))
    if len(points) <= MOST_IN_ONE_PATCH:
        yield everyone, everyone, ()
        return
    for core, cuts in _halves(points, everyone, _PATCH_CORE):
        outside = np.linalg.norm([np.maximum(cut.beyond(points), 0) for cut in cuts], axis=0)
        outside[core] = -1
        members = np.argsort(outside, kind="stable")[:_PATCH_WITH_MARGIN]
        yield members, members[: len(core)], cuts


def _groups(values: np.ndarray) -> list[tuple[np.ndarray, list[int]]]:
    """The columns that the same stations have, with those stations, if they are enough."""
    columns: dict[bytes, list[int]] = {}
    for index, present in enumerate(np.isfinite(values).T):
        if present.sum() >= FEWEST_STATIONS:
            columns.setdefault(present.tobytes(), []).append(index)
    return [(np.flatnonzero(np.frombuffer(key, bool)), group) for key, group in columns.items()]


def fit(points: np.ndarray, values: np.ndarray) -> Covariance:
    """The covariance of the columns that vary, fitted on a few compact blocks of stations."""
    usable = [column for _, columns in _groups(values) for column in columns]
    if not usable:
        return Covariance()
    values = values[:, usable]
    spread = np.nanstd(values, axis=0)
    values = values[:, spread >= spread.max() / 3]  # not the months when every sky is cool
    stations = np.flatnonzero(np.isfinite(values).all(axis=1))
    fullest, columns = max(_groups(values), key=lambda group: len(group[0]))
    if len(stations) < max(0.7 * len(fullest), FEWEST_STATIONS):
        stations, values = fullest, values[:, columns]
    blocks = [members for members, _ in _halves(points, stations, _FIT_BLOCK)]
    chosen = np.unique(np.linspace(0, len(blocks) - 1, _FIT_BLOCKS).round().astype(int))
    return fit_covariance([(points[blocks[i]], values[blocks[i]]) for i in chosen])


def _tile(task: tuple[np.ndarray, np.ndarray, Covariance, np.ndarray]) -> np.ndarray:
    points, values, shape, targets = task
    return np.array(Kriging(points, values, shape).predict(targets), np.float32)


def _left_out(task: tuple[np.ndarray, np.ndarray, Covariance]) -> np.ndarray:
    return np.array(Kriging(*task).leave_one_out())


def predict(
    points: np.ndarray,
    values: np.ndarray,
    shape: Covariance,
    targets: np.ndarray,
    mapper: Mapper = map,
) -> np.ndarray:
    """Mean and variance, by target and column. A station missing in a column is left out of it."""
    result = np.full((2, len(targets), values.shape[1]), np.nan, np.float32)
    tasks, places = [], []
    for stations, columns in _groups(values):
        result[..., columns] = 0
        # Above the highest station the trend with height is unknown, so it is not followed.
        held = targets.copy()
        held[:, 3] = np.minimum(held[:, 3], points[stations, 3].max())
        for members, _, cuts in _patches(points[stations]):
            weight = np.prod([np.ones(len(held)), *(cut.weight(held) for cut in cuts)], axis=0)
            patch, reached = stations[members], np.flatnonzero(weight)
            for start in range(0, len(reached), _TILE):
                rows = reached[start : start + _TILE]
                tasks.append((points[patch], values[np.ix_(patch, columns)], shape, held[rows]))
                places.append((rows[:, None], columns, weight[rows, None].astype(np.float32)))
    for (rows, columns, weight), tile in zip(places, mapper(_tile, tasks), strict=True):
        result[:, rows, columns] += weight * tile
    return result


def leave_one_out(
    points: np.ndarray, values: np.ndarray, shape: Covariance, mapper: Mapper = map
) -> np.ndarray:
    """Error and its stated variance, by station and column."""
    result = np.full((2, *values.shape), np.nan)
    tasks, places = [], []
    for stations, columns in _groups(values):
        for members, core, _ in _patches(points[stations]):
            patch = stations[members]
            tasks.append((points[patch], values[np.ix_(patch, columns)], shape))
            places.append((stations[core][:, None], columns))
    for (rows, columns), scores in zip(places, mapper(_left_out, tasks), strict=True):
        result[:, rows, columns] = scores[:, : len(rows)]
    return result
