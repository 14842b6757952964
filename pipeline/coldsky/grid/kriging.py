"""Universal kriging on one set of stations."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from .covariance import HEIGHT, KIND, POSITION, SITE, Covariance

_TARGETS_AT_ONCE = 256
_MANY_STATIONS = 100


class _Trend:
    """Linear in elevation and position, as far as the stations can tell them."""

    def __init__(self, points: np.ndarray) -> None:
        self.centre = points[:, :KIND].mean(axis=0)
        places = points[:, POSITION] - self.centre[POSITION]
        _, spread, axes = np.linalg.svd(places, full_matrices=False)
        spread = spread / np.sqrt(len(points))
        # The third direction is only the Earth's curve, unless the stations span continents.
        known = (spread > np.array([100, 100, 1000])[: len(spread)]) & (len(points) >= 15)
        directions = [np.append(axis, [0, 0]) for axis in axes[known]]
        if len(points) >= 8 and np.ptp(points[:, HEIGHT]) > 200:
            directions.append(np.array([0, 0, 0, 1, 0]))
        self.directions = np.reshape(directions, (-1, 5)).T / 1000

    def __call__(self, points: np.ndarray) -> np.ndarray:
        terms = (points[:, :KIND] - self.centre) @ self.directions
        return np.column_stack([np.ones(len(points)), terms])


class Solution(NamedTuple):
    """For the columns that the same stations have. `Kriging` gives the equations."""

    columns: list[int]
    present: np.ndarray
    trend: _Trend
    basis: np.ndarray
    unmix: np.ndarray
    coefficients: np.ndarray
    weights: np.ndarray
    variance: np.ndarray
    freedom: int


def patterns(values: np.ndarray) -> list[tuple[np.ndarray, list[int]]]:
    """Which stations have a value, and the columns of which that is so."""
    columns: dict[bytes, list[int]] = {}
    for index, present in enumerate(np.isfinite(values).T):
        columns.setdefault(present.tobytes(), []).append(index)
    return [(np.frombuffer(key, bool), group) for key, group in columns.items()]


class Kriging:
    """A surface through stations, for each column of values: each month of each variable.

    A column y is modelled as F β + e. F holds the terms of the trend at the n stations, and e has
    the covariance s² K, with K from `Covariance`. The columns share K, so it is factorised once,
    but each has its own β and s².

        whiten        W, the inverse of K's Cholesky factor, so that K⁻¹ = Wᵀ W
        basis, unmix  U and R⁻¹, from the QR factorisation W F = U R
        coefficients  β = R⁻¹ Uᵀ W y
        weights       α = Wᵀ r, with the residual r = (I − U Uᵀ) W y
        variance      s² = |r|² / freedom, where freedom is n less the number of terms

    At a target with the trend's terms f, the covariances k with the stations, and k₀ with itself,

        mean = f β + k α        variance = s² (k₀ − |W k|² + |f R⁻¹ − (W k)ᵀ U|² + noise)

    A station that lacks a column gets a term of its own in that column's F, which is 1 there and 0
    everywhere else. The term absorbs whatever stands in for the value, so the result is exactly
    that of leaving the station out, and K need not be factorised again.
    """

    def __init__(
        self,
        points: np.ndarray,
        values: np.ndarray,
        shape: Covariance,
        matrix: np.ndarray | None = None,
    ) -> None:
        self.points, self.shape, self.width = points, shape, values.shape[1]
        if matrix is None:
            matrix = shape.among(points)
        # The matrix is symmetric, and its transpose is in the order that LAPACK works on in place.
        lower, _ = lapack.dpotrf(matrix.T, lower=True, clean=True, overwrite_a=True)
        self.whiten, _ = lapack.dtrtri(lower, lower=True, overwrite_c=True)
        white = self.whiten @ np.nan_to_num(values)
        self.solutions = [self._solve(white, *pattern) for pattern in patterns(values)]

    def _solve(self, white: np.ndarray, present: np.ndarray, columns: list[int]) -> Solution:
        trend, gaps = _Trend(self.points[present]), np.count_nonzero(~present)
        terms = np.hstack([self.whiten[:, ~present], self.whiten @ trend(self.points)])
        basis, triangle = np.linalg.qr(terms)
        unmix = np.linalg.pinv(triangle[gaps:, gaps:])  # the gaps' own terms are 0 at any target
        explained = basis.T @ white[:, columns]
        residual = white[:, columns] - basis @ explained
        freedom = len(self.points) - basis.shape[1]
        return Solution(
            columns,
            present,
            trend,
            basis,
            unmix,
            coefficients=unmix @ explained[gaps:],
            weights=self.whiten.T @ residual,
            variance=(residual**2).sum(axis=0) / freedom,
            freedom=freedom,
        )

    def predict(self, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The expected value, and the variance of a new station's value about it."""
        mean, variance = np.empty((2, len(targets), self.width))
        # With many stations the variance is most of the work, and the nugget keeps it well within
        # single precision.
        precision = np.float32 if len(self.points) > _MANY_STATIONS else np.float64
        whiten = np.asfortranarray(self.whiten, precision)
        bases = [solution.basis.astype(precision) for solution in self.solutions]
        multiply = blas.get_blas_funcs("trmm", [whiten])
        for start in range(0, len(targets), _TARGETS_AT_ONCE):
            rows = slice(start, start + _TARGETS_AT_ONCE)
            near = self.shape.between(targets[rows], self.points)
            white = multiply(1, whiten, near.astype(precision).T, lower=True, overwrite_b=True)
            unknown = self.shape.with_itself(targets[rows]) - np.einsum("ij,ij->j", white, white)
            noise = self.shape.noise_at(targets[rows])
            for solution, basis in zip(self.solutions, bases, strict=True):
                trend, columns = solution.trend(targets[rows]), solution.columns
                mean[rows, columns] = trend @ solution.coefficients + near @ solution.weights
                unsure = (white.T @ basis).astype(float)
                unsure[:, -trend.shape[1] :] -= trend @ solution.unmix
                share = np.maximum(unknown + (unsure**2).sum(axis=1), 0) + noise
                variance[rows, columns] = np.outer(share, solution.variance)
        return mean, variance

    def leave_one_out(self) -> tuple[np.ndarray, np.ndarray]:
        """Each station's value less its prediction from the other sites, and that error's variance.

        With Q = Wᵀ (I − U Uᵀ) W, the errors at the stations S of a site are Q[S, S]⁻¹ α[S], and
        their covariance is s² Q[S, S]⁻¹.
        """
        error, variance = np.full((2, len(self.points), self.width), np.nan)
        products = lapack.dlauum(self.whiten, lower=True)[0]  # the lower half of Wᵀ W
        for solution in self.solutions:
            taken = self.whiten.T @ solution.basis
            for sites in _sites_by_size(self.points, solution.present):
                i, j = sites[:, :, None], sites[:, None, :]
                precision = products[np.maximum(i, j), np.minimum(i, j)]
                precision -= taken[sites] @ taken[sites].transpose(0, 2, 1)
                spread = np.linalg.inv(precision + 1e-9 * np.eye(sites.shape[1]))
                error[i, solution.columns] = spread @ solution.weights[sites]
                own = np.diagonal(spread, axis1=1, axis2=2)[..., None]
                variance[i, solution.columns] = own * solution.variance
        return error, variance


def _sites_by_size(points: np.ndarray, present: np.ndarray) -> list[np.ndarray]:
    """For each number of stations that a site has, a table with a row of them for each site."""
    stations = np.flatnonzero(present)
    stations = stations[np.argsort(points[stations, SITE], kind="stable")]
    _, starts, sizes = np.unique(points[stations, SITE], return_index=True, return_counts=True)
    return [stations[starts[sizes == size, None] + np.arange(size)] for size in np.unique(sizes)]
