"""Universal kriging with elevation and a nugget, on one set of stations.

Points are rows of x, y, z in km, elevation in m, and the share of sea nearby. Values have a column
for each month of each variable. The columns share the covariance's shape, so one factorisation
serves them all, but each has its own trend and variance.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

_TARGETS_AT_ONCE = 256


class Covariance(NamedTuple):
    """Matérn(d/regional_km) + local × exp(−|d/local_km, Δz/height_m, Δsea/sea|) + nugget."""

    regional_km: float = 1500.0
    local_km: float = 1000.0
    height_m: float = 2000.0
    sea: float = 2.0
    local: float = 0.3
    nugget: float = 0.05


_LOWEST = Covariance(30, 10, 50, 0.05, 1e-3, 2e-3)
_HIGHEST = Covariance(1e4, 1e5, 1e5, 100, 100, 100)
# A weak pull toward the defaults, in log units. It matters only where stations are few.
_PRIOR_WIDTH = 3.0


def _correlation(a: np.ndarray, b: np.ndarray, shape: Covariance) -> np.ndarray:
    # Chords rather than arcs, for which the Matérn form is not a valid covariance on a sphere.
    scale = 3**0.5 / shape.regional_km
    regional = cdist(a[:, :3] * scale, b[:, :3] * scale)
    lengths = np.array([*[shape.local_km] * 3, shape.height_m, shape.sea])
    local = cdist(a / lengths, b / lengths)
    return (1 + regional) * np.exp(-regional) + shape.local * np.exp(-local)


class _Trend:
    """Linear in elevation and position, as far as the stations can tell them."""

    def __init__(self, points: np.ndarray) -> None:
        self.centre = points.mean(axis=0)
        _, spread, axes = np.linalg.svd(points[:, :3] - self.centre[:3], full_matrices=False)
        spread = spread / np.sqrt(len(points))
        # The third direction is only the Earth's curve, unless the stations span continents.
        known = (spread > np.array([100, 100, 1000])[: len(spread)]) & (len(points) >= 15)
        directions = [np.append(axis, [0, 0]) for axis in axes[known]]
        if len(points) >= 8 and np.ptp(points[:, 3]) > 200:
            directions.append(np.array([0, 0, 0, 1, 0]))
        self.directions = np.reshape(directions, (-1, 5)).T / 1000

    def __call__(self, points: np.ndarray) -> np.ndarray:
        return np.column_stack([np.ones(len(points)), (points - self.centre) @ self.directions])


class Kriging:
    """A surface fitted to stations that all have every column.

    A column z is F β plus a field with covariance σ² K: F is the trend at the stations, and K
    their correlation plus the nugget. With K = L Lᵀ and L⁻¹ F = Q R,

        whiten = L⁻¹       basis = Q       unmix = R⁻¹
        coefficients β = R⁻¹ Qᵀ L⁻¹ z      weights w = K⁻¹ (z − F β)
        variance σ² = |L⁻¹ (z − F β)|² / freedom

    At a target with trend f, and correlation k with the stations, the mean is f β + k w. A new
    station's variance there is σ² times

        share = 1 + local + nugget − |L⁻¹ k|² + |f R⁻¹ − (L⁻¹ k)ᵀ Q|²
    """

    def __init__(
        self,
        points: np.ndarray,
        values: np.ndarray,
        shape: Covariance,
        correlation: np.ndarray | None = None,
    ) -> None:
        self.points, self.shape, self.trend = points, shape, _Trend(points)
        if correlation is None:
            correlation = _correlation(points, points, shape)
        matrix = correlation + shape.nugget * np.eye(len(points))
        lower, _ = lapack.dpotrf(matrix, lower=True, clean=True)
        self.whiten, _ = lapack.dtrtri(lower, lower=True)
        self.basis, triangle = np.linalg.qr(self.whiten @ self.trend(points))
        self.unmix = np.linalg.pinv(triangle)
        white = self.whiten @ values
        explained = self.basis.T @ white
        residual = white - self.basis @ explained
        self.coefficients = self.unmix @ explained
        self.weights = self.whiten.T @ residual
        self.freedom = len(points) - self.basis.shape[1]
        self.variance = (residual**2).sum(axis=0) / self.freedom
        self.log_determinant = 2 * np.log(np.abs([*np.diag(lower), *np.diag(triangle)])).sum()

    def predict(self, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The expected value, and the variance of a new station's value about it."""
        mean, share = np.empty((len(targets), len(self.variance))), np.empty(len(targets))
        # The variance is most of the work, and the nugget keeps it well within single precision.
        whiten = np.asfortranarray(self.whiten, np.float32)
        basis = self.basis.astype(np.float32)
        for start in range(0, len(targets), _TARGETS_AT_ONCE):
            rows = slice(start, start + _TARGETS_AT_ONCE)
            near = _correlation(targets[rows], self.points, self.shape)
            trend = self.trend(targets[rows])
            mean[rows] = trend @ self.coefficients + near @ self.weights
            white = blas.strmm(1, whiten, near.astype(np.float32).T, lower=True, overwrite_b=True)
            unsure_trend = trend @ self.unmix - white.T @ basis
            share[rows] = (unsure_trend**2).sum(axis=1) - np.einsum("ij,ij->j", white, white)
        share = np.maximum(1 + self.shape.local + share, 0) + self.shape.nugget
        return mean, np.outer(share, self.variance)

    def leave_one_out(self) -> tuple[np.ndarray, np.ndarray]:
        """Each station's value less its prediction from the others, and that error's variance."""
        precision = (self.whiten**2).sum(axis=0) - ((self.basis.T @ self.whiten) ** 2).sum(axis=0)
        precision = np.maximum(precision, 1e-9)
        return self.weights / precision[:, None], np.outer(1 / precision, self.variance)


def fit_covariance(blocks: Sequence[tuple[np.ndarray, np.ndarray]]) -> Covariance:
    """Restricted maximum likelihood, over blocks of points and values taken as independent."""
    separations = [
        [cdist(part, part, "sqeuclidean") for part in np.split(points, [3, 4], axis=1)]
        for points, _ in blocks
    ]
    default = np.log(Covariance())

    def cost(logs: np.ndarray) -> tuple[float, np.ndarray]:
        offset = (logs - default) / _PRIOR_WIDTH
        total, slope = offset @ offset, 2 * offset / _PRIOR_WIDTH
        for block, apart in zip(blocks, separations, strict=True):
            deviance, gradient = _deviance(*block, apart, Covariance(*np.exp(logs)))
            total, slope = total + deviance, slope + gradient
        return float(total), slope

    bounds = list(zip(np.log(_LOWEST), np.log(_HIGHEST), strict=True))
    found = minimize(cost, default, jac=True, bounds=bounds, options={"gtol": 0.05, "ftol": 0})
    # Rounded, so that another machine's last bits give the same grid.
    return Covariance(*(float(f"{value:.3g}") for value in np.exp(found.x)))


def _deviance(
    points: np.ndarray, values: np.ndarray, squares: list[np.ndarray], shape: Covariance
) -> tuple[float, np.ndarray]:
    """−2 log likelihood for a column, with its variance solved for, and its slope in log units."""
    scaled = np.sqrt(squares[0] * (3 / shape.regional_km**2))
    decay = np.exp(-scaled)
    lengths = shape.local_km, shape.height_m, shape.sea
    apart = np.sqrt(
        sum(square / length**2 for square, length in zip(squares, lengths, strict=True))
    )
    local = shape.local * np.exp(-apart)
    model = Kriging(points, values, shape, (1 + scaled) * decay + local)
    variance = model.variance + 1e-12
    inverse = np.tril(lapack.dlauum(model.whiten, lower=True)[0])
    taken = np.column_stack(
        [model.whiten.T @ model.basis, model.weights / np.sqrt(variance * len(variance))]
    )
    slope = inverse + np.tril(inverse, -1).T - taken @ taken.T
    local *= slope
    along = local / np.maximum(apart, 1e-12)
    gradient = (
        np.vdot(slope * decay, scaled**2),
        *(np.vdot(along, s) / length**2 for s, length in zip(squares, lengths, strict=True)),
        local.sum(),
        np.trace(slope) * shape.nugget,
    )
    return model.log_determinant + model.freedom * np.log(variance).mean(), np.array(gradient)
