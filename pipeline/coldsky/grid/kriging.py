"""Universal kriging on one set of stations."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from .covariance import HEIGHT, POSITION, SITE, Covariance

_TARGETS_AT_ONCE = 256
_MANY_STATIONS = 100


def _candidate_terms(points: np.ndarray) -> np.ndarray:
    """A constant, the position and the height, in thousands of km and of m."""
    return np.column_stack([np.ones(len(points)), points[:, : HEIGHT + 1] / 1000])


def _trend_among(points: np.ndarray) -> np.ndarray:
    """The terms that these stations can tell, each a column that mixes the `_candidate_terms`."""
    terms = [np.array([1, 0, 0, 0, 0])]
    if len(points) >= 15:
        variances, axes = np.linalg.eigh(np.cov(points[:, POSITION].T, bias=True))
        # The narrowest direction is only the Earth's curve, unless the stations span continents.
        terms += [np.pad(axis, 1) for axis in axes.T[variances > np.array([1000, 100, 100]) ** 2]]
    if len(points) >= 8 and np.ptp(points[:, HEIGHT]) > 200:
        terms.append(np.array([0, 0, 0, 0, 1]))
    return np.transpose(terms)


class Solution(NamedTuple):
    """For the columns that the same stations have. `Kriging` gives the equations."""

    columns: list[int]
    present: np.ndarray
    trend: np.ndarray
    basis: np.ndarray
    unmix: np.ndarray
    coefficients: np.ndarray
    residual: np.ndarray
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
        # Each product with W is a pass over a large matrix, so one is made for all the patterns.
        white, terms = self.whiten @ np.nan_to_num(values), self.whiten @ _candidate_terms(points)
        self.solutions = [self._solve(white, terms, *pattern) for pattern in patterns(values)]
        for solution in self.solutions:
            white[:, solution.columns] = solution.residual
        self.weights = self.whiten.T @ white

    def _solve(
        self, white: np.ndarray, white_terms: np.ndarray, present: np.ndarray, columns: list[int]
    ) -> Solution:
        trend, gaps = _trend_among(self.points[present]), np.count_nonzero(~present)
        terms = np.hstack([self.whiten[:, ~present], white_terms @ trend])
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
            residual=residual,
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
        bases = np.hstack([solution.basis for solution in self.solutions]).astype(precision)
        multiply = blas.get_blas_funcs("trmm", [whiten])
        for start in range(0, len(targets), _TARGETS_AT_ONCE):
            rows = slice(start, start + _TARGETS_AT_ONCE)
            near = self.shape.between(targets[rows], self.points)
            white = multiply(1, whiten, near.astype(precision).T, lower=True, overwrite_b=True)
            unknown = self.shape.with_itself(targets[rows]) - np.einsum("ij,ij->j", white, white)
            noise, terms = self.shape.noise_at(targets[rows]), _candidate_terms(targets[rows])
            mean[rows] = near @ self.weights
            for solution, unsure in self._split((white.T @ bases).astype(float)):
                trend, columns = terms @ solution.trend, solution.columns
                mean[rows, columns] += trend @ solution.coefficients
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
        bases = np.hstack([solution.basis for solution in self.solutions])
        for solution, taken in self._split(self.whiten.T @ bases):
            for sites in _sites_by_size(self.points, solution.present):
                i, j = sites[:, :, None], sites[:, None, :]
                precision = products[np.maximum(i, j), np.minimum(i, j)]
                precision -= taken[sites] @ taken[sites].transpose(0, 2, 1)
                spread = np.linalg.inv(precision + 1e-9 * np.eye(sites.shape[1]))
                error[i, solution.columns] = spread @ self.weights[i, solution.columns]
                own = np.diagonal(spread, axis1=1, axis2=2)[..., None]
                variance[i, solution.columns] = own * solution.variance
        return error, variance

    def _split(self, product: np.ndarray) -> Iterator[tuple[Solution, np.ndarray]]:
        """Each solution, with its part of a product with all their bases side by side."""
        ends = np.cumsum([solution.basis.shape[1] for solution in self.solutions])
        return zip(self.solutions, np.split(product, ends[:-1], axis=1), strict=True)


def _sites_by_size(points: np.ndarray, present: np.ndarray) -> list[np.ndarray]:
    """For each number of stations that a site has, a table with a row of them for each site."""
    stations = np.flatnonzero(present)
    stations = stations[np.argsort(points[stations, SITE], kind="stable")]
    _, starts, sizes = np.unique(points[stations, SITE], return_index=True, return_counts=True)
    return [stations[starts[sizes == size, None] + np.arange(size)] for size in np.unique(sizes)]
